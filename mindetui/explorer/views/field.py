"""Many cells side by side, as under a microscope."""

import math
from typing import NamedTuple

import numpy as np
from textual import events

from engine.model.parameters import NAMED, Parameters
from mindetui.charts.inks import REVERSE, Ink, tint
from mindetui.charts.terminal.canvas import LEVELS, Canvas, Words, fitting, joined, width_of
from mindetui.charts.terminal.plot import GUTTER, draw_ruler, draw_tick
from mindetui.charts.terminal.polymers import cytosol_inks, outline, rod_inks, rod_width
from mindetui.explorer.in_order import Typed, key_of
from mindetui.explorer.legends import mark
from mindetui.explorer.panels.kymograph import time_ticks
from mindetui.explorer.panels.panel import Panel, arrow_of, draw_heading
from mindetui.explorer.panels.view import View
from mindetui.explorer.session.frame import REGIMES, FieldView, Frame
from mindetui.words.numbers import brief

NAMES = (*REGIMES, "undecided")


class Slots(NamedTuple):
    """The places of the cells: `across` in a row, each `wide` by `high`, for a rod and a mark."""

    across: int = 1
    wide: int = 1
    high: int = 1
    rod_width: int = 1
    rod_rows: int = 1
    left: int = 0

    @classmethod
    def of(cls, cells: int, width: int, height: int, slenderness: float) -> "Slots":
        """Lay out the largest rods that fit, each `slenderness` times as long as wide."""
        for rows in range(height - 1, 0, -1):
            rod = min(max(rod_width(rows, slenderness), 2), 2 * rows)
            across = math.ceil(cells / (height // (rows + 1)))
            if across * (rod + 1 + rod // 6) <= width:
                break
        else:
            rows, rod, across = 1, 2, max(width // 3, 1)
        high = max(height // math.ceil(cells / across), rows + 1)
        return cls(across, width // across, high, rod, rows, width % across // 2)

    def corner_of(self, number: int) -> tuple[int, int]:
        """Return the column and the row of the upper left corner of rod `number`."""
        row, column = divmod(number, self.across)
        return (
            self.left + column * self.wide + (self.wide - self.rod_width + 1) // 2,
            row * self.high + (self.high - self.rod_rows) // 2,
        )

    def number_at(self, x: int, y: int) -> int | None:
        """Return the number of the slot at a place on the screen. It may be an empty one."""
        column = (x - self.left) // self.wide
        return y // self.high * self.across + column if 0 <= column < self.across else None


class FieldPanel(Panel):
    """Shows the cells. Arrows or a click choose one, and Enter or a double click opens it."""

    hints = "←→↑↓ choose|enter open the cell|p parameters|space pause"
    _chosen, _cells, _slots = 0, 1, Slots()

    async def take(self, typed: Typed) -> bool:
        if arrow := arrow_of(typed):
            self._chosen = (self._chosen + arrow[0] - arrow[1] * self._slots.across) % self._cells
        elif key_of(typed) == "enter":
            await self._open()
        return bool(arrow) or key_of(typed) == "enter"

    async def _open(self) -> None:
        chosen = self._chosen
        self.scene.send(lambda controls: controls.edits.open_cell(chosen))
        await self.app.run_action("view('histograms')")

    def on_click(self, event: events.Click) -> None:
        number = self._slots.number_at(event.x, event.y - 2)
        if event.y > 1 and number is not None and number < self._cells:
            self._chosen = number
            self.redraw()
            if event.chain == 2:
                self.call_later(self._open)

    def draw_frame(self, canvas: Canvas, frame: Frame) -> None:
        if (field := frame.field) is None:
            return
        self._cells, counts = len(field.regimes), np.bincount(field.regimes, minlength=len(NAMES))
        key = [
            [mark(name), (f" {count} {name}", Ink.FAINT)]
            for name, count in zip(NAMES, counts, strict=True)
            if count or name in ("oscillating", "cytosolic")
        ]
        note = f"{counts[0] / self._cells:.0%} of {self._cells} cells oscillate"
        note += " irregularly" * (self.scene.irregular and not frame.ramping)
        if field.start_progress < 1:
            note = f"letting the cells drift apart: {field.start_progress:.0%}"
        body = self.head(canvas, "Field", note, joined(key), [])
        chosen = _about_cell(field, self._chosen)
        wordings = [[(one, Ink.TEXT)] for one in describe(frame.parameters, field)]
        line = fitting(body.width - width_of(chosen[1]) - 3, *wordings)
        body.write(1, 0, line := line or fitting(body.width - 1, wordings[-1]))
        body.write_right(0, fitting(body.width - width_of(line) - 3, *chosen))
        body = body.part(0, 1)
        history = 0 if body.height < 12 else 4 if body.height < 29 else 7
        slide = body.part(0, 0, height=body.height - history)
        length, diameter = field.sizes.max(axis=0)
        self._slots = Slots.of(self._cells, slide.width, slide.height, length / diameter)
        _draw_cells(slide, self._slots, field, self._chosen)
        if history:
            _draw_history(body.part(0, slide.height), field)


def describe(shared: Parameters, field: FieldView) -> tuple[str, ...]:
    """Say what sets the field's cells apart, in fewer and fewer words."""
    for name, values in field.values.items():
        span = f"from {brief(values[0])} to {brief(values[-1])} {NAMED[name].unit}".strip()
        others = " and ".join(list(field.values)[1:])
        text = f"The cells are in order of {name}, {span}."
        return (f"{text} They differ in {others} too.", text) if others else (text,)
    random = "stochastic" in (shared.nucleation, shared.capping)
    apart = "Only chance sets these cells apart" if random else "Nothing sets these cells apart"
    return f"{apart}, and half of them lie upside down.", f"{apart}."


def _about_cell(field: FieldView, place: int) -> list[Words]:
    """Name the cell at `place` with its own values, in fewer and fewer words."""
    own = [f" {name}={brief(values[place])}" for name, values in field.values.items()]
    number = f"cell {field.numbers[place]}"
    return [[(number + "".join(some), Ink.FAINT)] for some in (own, own[:1], [])]


def _draw_cells(slide: Canvas, slots: Slots, field: FieldView, chosen: int) -> None:
    """Draw each cell on its mark, at a size that is to scale with the others."""
    largest = np.array([slots.rod_rows, slots.rod_width])
    shapes = np.maximum(np.rint(field.sizes / field.sizes.max(axis=0) * largest), 1).astype(int)
    # Shading, or a glow that follows free MinD, would cost too many bytes for so many cells.
    cytosol = cytosol_inks(0.5, field.regimes)
    pixels, drawn = np.zeros((LEVELS * slide.height, slide.width), int), []
    for rows, width in np.unique(shapes, axis=0).tolist():
        places = np.flatnonzero((shapes == (rows, width)).all(axis=1))
        rods = rod_inks(rows, width, field.lengths[places].T, cytosol[places], shaded=False)
        for place, rod in zip(places.tolist(), rods, strict=True):
            x, y = slots.corner_of(place)
            x, y = x + (slots.rod_width - width) // 2, y + slots.rod_rows - rows
            if y + rows < slide.height and 0 <= x <= slide.width - width:
                pixels[::-1][LEVELS * y : LEVELS * (y + rows), x : x + width] = rod[::-1]
                drawn.append((place, x, y, width, rows))
    slide.paint(pixels)
    for place, x, y, width, rows in drawn:
        outline(slide.part(x, y, width, rows))
        glyph, ink = mark(NAMES[field.regimes[place]])
        slide.write(x, y + rows, [(glyph.center(width), ink | REVERSE * (place == chosen))])


def _draw_history(canvas: Canvas, field: FieldView) -> None:
    """Draw the share of the cells that oscillate against time, with the changes marked."""
    changes = [one.time for one in field.setup.protocol if one.time <= field.time]
    key = [("◆", Ink.TEXT), (" change", Ink.FAINT)] if changes else []
    body = draw_heading(canvas, "Share oscillating", "against time", key)
    band = body.part(GUTTER, 0, height=body.height - 1)
    if not band.width:
        return
    latest = field.shares[-band.width :]
    first = field.first + len(field.shares) - len(latest)
    shares = np.pad(latest, (0, band.width - len(latest)), constant_values=np.nan)
    known = np.where(np.isnan(shares), Ink.PAPER, Ink.PLOT)
    band.paint_bars(shares, tint(Ink.OSCILLATING, 0.7 if canvas.palette.fine else 1), known)
    band.mark([int(time // field.step) - first for time in changes], 0, "◆", Ink.TEXT)
    for place, label in ((0, "0"), (band.height, "100%")):
        draw_tick(body.part(0, 0, GUTTER, band.height), place, label)
    draw_ruler(body.part(GUTTER, band.height), time_ticks(first, band.width, field.step))


VIEW = View("Field", "Field of cells", [FieldPanel], room="whole", field=True)
