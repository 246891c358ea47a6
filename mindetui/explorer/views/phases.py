"""The phase diagram of two parameters."""

import math
import textwrap
import time

import numpy as np
from textual import events

from engine.model.parameters import SPECS, Parameters
from engine.model.scope import DWELL
from engine.support.arrays import Floats
from engine.sweeps.grid import Axis
from mindetui.charts.heat_map import Position, axis_label
from mindetui.charts.inks import BOLD, REVERSE, Ink, tint
from mindetui.charts.terminal import phases
from mindetui.charts.terminal.canvas import Canvas, Words, fitting, wrapped
from mindetui.charts.terminal.plot import GUTTER, Plot, has_room
from mindetui.charts.terminal.shading import BOUND, Shading, paint_between, resample, shade
from mindetui.explorer.dialogs import Choice, named_lines
from mindetui.explorer.in_order import Typed, key_of
from mindetui.explorer.legends import compiling_note, swatch
from mindetui.explorer.panels.panel import Pace, Panel, arrow_of
from mindetui.explorer.panels.view import View, ViewKey
from mindetui.explorer.scene import Scene
from mindetui.explorer.session import compiling
from mindetui.explorer.session.diagram import (
    COLUMNS,
    DWELLS,
    IRREGULAR,
    ROWS,
    TRAPPED,
    Diagram,
    axis_around,
)
from mindetui.explorer.session.frame import Frame
from mindetui.words.numbers import brief, rough

READINGS = {
    "oscillating_dwell_mean": ("Oscillates for", " s", Ink.OSCILLATING),
    "cytosolic_dwell_mean": ("Cytosolic for", " s", Ink.CYTOSOLIC),
    "oscillating_fraction": ("Share oscillating", "", Ink.OSCILLATING),
    "oscillating_period_mean": ("Period", " s", Ink.VALUE),
    "skipped_beat_fraction": ("Skipped beats", "", Ink.VALUE),
}
"""The statistics of a point, each with its label, its unit and its ink."""
SKIPPED = "the share of all cappings that repeat the last pole"

COLOURINGS = (None, *READINGS)
"""The statistics that can colour the diagram. None stands for colouring by region."""

LEGEND_WIDTH = 28
REDRAW_INTERVAL = 0.5


class PhasePanel(Panel):
    """Shows the diagram. Arrows or a click move a cursor, and Enter or a double click loads it."""

    hints = "←→↑↓ choose|enter load|v colour by|X/Y axes"
    pace = Pace.SLOW

    def __init__(self, scene: Scene) -> None:
        super().__init__(scene)
        self._names = ["c_d_total", "c_e_total"]
        self._colouring: str | None = None
        self._cursor: Position | None = None
        """The point of the grid that the cursor is on, or None while it is on the user's cell."""
        self._plot: Plot | None = None
        self._redraw_due = 0.0
        self.diagram: Diagram | None = None

    async def take(self, typed: Typed) -> bool:
        if (arrow := arrow_of(typed)) and (diagram := self.diagram):
            at = self._at_cursor(diagram)
            x, y = map(_next_point, (diagram.x, diagram.y), at.values(), arrow)
            self._cursor = x, y
            self.redraw()
        elif key_of(typed) == "enter":
            self._load()
        return bool(arrow) or key_of(typed) == "enter"

    def action_next_colouring(self) -> None:
        self._colouring = COLOURINGS[(COLOURINGS.index(self._colouring) + 1) % len(COLOURINGS)]

    async def action_choose_axis(self, axis: int) -> None:
        """Ask the user for the parameter across (`axis` 0) or up (1) the diagram."""

        def take(name: str) -> None:
            if name == self._names[1 - axis]:
                self._names[1 - axis] = self._names[axis]
            self._names[axis], self._cursor = name, None
            self.redraw()

        numeric = {name: spec.meaning for name, spec in SPECS.items() if not spec.choices}
        title = ("Across", "Up")[axis] + " the phase diagram"
        await self.app.push_screen(Choice(title, named_lines(numeric), self._names[axis], take))

    def on_click(self, event: events.Click) -> None:
        if (plot := self._plot) is None or (diagram := self.diagram) is None:
            return
        x, y = event.x - GUTTER + 0.5, plot.y.cells - (event.y - 2) - 0.5
        if 0 < x < plot.x.cells and 0 < y < plot.y.cells:
            self._cursor = (
                _next_point(diagram.x, float(plot.x.value_at(x)), 0),
                _next_point(diagram.y, float(plot.y.value_at(y)), 0),
            )
            self.redraw()
            if event.chain == 2:
                self._load()

    def _at_cursor(self, diagram: Diagram) -> dict[str, float]:
        """Return the values of the diagram's two parameters at the cursor."""
        if self._cursor:
            return diagram.values_at(self._cursor)
        return {
            one.name: getattr(self.scene.parameters, one.name) for one in (diagram.x, diagram.y)
        }

    def _load(self) -> None:
        if self.diagram and self._cursor:
            values = self._at_cursor(self.diagram)
            self.scene.send(lambda controls: controls.edits.change(values))

    def on_hide(self) -> None:
        self._cursor = None
        if self.diagram:
            self.diagram.keep_filling(False)

    on_unmount = on_hide

    def draw_frame(self, canvas: Canvas, frame: Frame) -> None:
        refusal = DWELL.refusal(frame.parameters)
        outdated = self.diagram and not self.diagram.fits(frame.parameters)
        if outdated and frame.ramping and not frame.paused:
            refusal = "A ramp keeps changing the diagram. Pause with space, or wait for its end."
        if refusal:
            self.on_hide()
            self._plot = None
            body = self.head(canvas, "Phase diagram").part(1, 1)
            body.write_lines(wrapped(refusal, body.width))
            return
        diagram = self._diagram_for(frame.parameters)
        stage = [(f"refining {diagram.progress:.0%}", Ink.FAINT)] if diagram.progress < 1 else []
        waited = compiling.waited_for(compiling.survey)
        note = "" if waited is None else compiling_note(waited)
        body = self.head(canvas, "Phase diagram", note, stage)
        width = body.width - LEGEND_WIDTH if body.width >= LEGEND_WIDTH + 40 else body.width
        picture = body.part(0, 1, width, body.height - 2)
        if not has_room(picture):
            return
        self._plot = plot = phases.phase_plot(picture, diagram.x, diagram.y)
        body.write(1, 0, _axis_title(diagram.y, plot.x.cells))
        body.part(0, 0, GUTTER + plot.x.cells).write_right(
            plot.y.cells + 2, _axis_title(diagram.x, plot.x.cells)
        )

        def values(name: str, presume: float = 1.0) -> Floats:
            return resample(plot, diagram.x.values, diagram.y.values, diagram.values(name, presume))

        def limits(name: str) -> Floats:
            side = resample(plot, diagram.x.values, diagram.y.values, diagram.bounds(name))
            return np.where([side < -0.5, side > 0.5], [[[0.0]], [[np.inf]]], values(name))

        if self._colouring is None:
            oscillating, cytosolic = (values(name, phases.PRESUMED) for name in DWELLS)
            frozen, trapped = values("frozen_fraction"), values(TRAPPED) > 0
            irregular = values(IRREGULAR) > 0.5
            regions = phases.regions_of(oscillating, cytosolic, frozen, trapped, irregular)
            phases.paint_regions(plot, regions, np.fmax(*map(limits, DWELLS)))
            plot.line(*diagram.border, Ink.THEORY)
            phases.name_regions(plot, regions, getattr(frame.parameters, diagram.y.name))
            key = _key_to_regions(canvas, set(np.unique(regions).tolist()))
            if np.isfinite(diagram.border[0]).any():
                key.append([("─", Ink.THEORY), (" border without noise", Ink.FAINT)])
        else:
            key = _paint_statistic(plot, self._colouring, limits(self._colouring))
        if BOUND in plot.area.glyphs:
            key.append([(BOUND, Ink.TEXT), (" only a bound is known", Ink.FAINT)])
        live = [getattr(frame.parameters, axis.name) for axis in (diagram.x, diagram.y)]
        at = list(self._at_cursor(diagram).values())
        plot.points(live[0], live[1], Ink.TEXT | BOLD, "●")
        plot.points(at[0], at[1], Ink.TEXT | BOLD | REVERSE, "●" if at == live else "+")
        if width < body.width:
            legend = body.part(GUTTER + plot.x.cells + 2, 0)
            lines = [*self._readout(diagram), [], *key]
            lines.append([("●", Ink.TEXT), (" your cell", Ink.FAINT)])
            legend.write_lines(lines if len(lines) <= legend.height else filter(None, lines))

    def _readout(self, diagram: Diagram) -> list[Words]:
        x, y = (
            (f" {name} {brief(value, 4)}", Ink.TEXT | BOLD)
            for name, value in self._at_cursor(diagram).items()
        )
        lines: list[Words] = [[("+", Ink.TEXT | BOLD | REVERSE), x], [(" ", Ink.TEXT), y]]
        found = diagram.readings.get(self._cursor) if self._cursor else diagram.readings_of_cell()
        for name, (label, unit, _) in READINGS.items():
            reading, text = (found or {}).get(name), "…" if found is None else "unknown"
            if reading and reading.value == math.inf:
                text = "ever"
            elif reading and reading.relation != "?":
                text = f"{reading.relation.strip('=')}{rough(reading.value)}{unit}"
            if name == "oscillating_period_mean" and found and found[IRREGULAR].value:
                label = "Irregular period"
            label = label if len(label) + len(text) < LEGEND_WIDTH - 2 else label.split()[0]
            lines.append(
                [(label, Ink.FAINT), (text.rjust(LEGEND_WIDTH - 2 - len(label)), Ink.TEXT)]
            )
        return [
            *lines,
            *([("  ", Ink.FAINT), *line] for line in wrapped(SKIPPED, LEGEND_WIDTH - 4, Ink.FAINT)),
        ]

    def _diagram_for(self, parameters: Parameters) -> Diagram:
        """Return the diagram in hand if the cell is still on it, and otherwise start a new one."""
        old = self.diagram
        axes = [
            axis_around(n, getattr(parameters, n), count)
            for n, count in zip(self._names, (COLUMNS, ROWS), strict=True)
        ]
        if old and [old.x.name, old.y.name] == self._names and old.covers(parameters):
            axes = [old.x, old.y]
        if not (old and old.fits(parameters) and [old.x, old.y] == axes):
            if old:
                old.keep_filling(False)
            old = self.diagram = Diagram(parameters, axes[0], axes[1], self._point_done)
            self._cursor = None
        old.cell = parameters
        old.keep_filling(True)
        return old

    def _point_done(self) -> None:
        """Redraw soon, but not too often. The diagram's thread calls this after each point."""
        if time.monotonic() > self._redraw_due or (self.diagram and self.diagram.progress == 1):
            self._redraw_due = time.monotonic() + REDRAW_INTERVAL
            self.call_later(self.redraw)


def _axis_title(axis: Axis, room: int) -> Words:
    label = axis_label(axis), Ink.FAINT
    return fitting(room, [(f"{SPECS[axis.name].meaning} ", Ink.TEXT), label], [label])


def _next_point(axis: Axis, value: float, direction: int) -> int:
    """Return the index of the axis's next value above (1) or below (-1) `value`, or its nearest."""
    values = np.array(axis.values)
    distances = np.abs(values - value)
    beyond = (values - value) * direction > 0
    return int(np.where(beyond, distances, np.inf).argmin() if beyond.any() else distances.argmin())


def _key_to_regions(canvas: Canvas, present: set[int]) -> list[Words]:
    """Return the key to those of `phases.REGIONS` whose indices are `present`."""
    palette, shares = canvas.palette, np.arange(phases.FAINTEST, 1, 0.2)
    regions = [region for number, region in enumerate(phases.REGIONS) if number in present]
    lines: list[Words] = []
    if shaded := [region for region in regions if not region.meaning and palette.fine]:
        lines += wrapped("How long it lasts, in s", LEGEND_WIDTH, Ink.TEXT)
        lines += [[("▄" * 6, ink) for ink in shade(one.ink, shares)] for one in shaded]
        powers = np.linspace(*phases.DECADES, 6)[2:5]
        lines += [[(" " * 6 + "".join(f"▏1e{power:<3.0f}" for power in powers), Ink.FAINT)], []]
    for region in (one for one in regions if one not in shaded):
        solid = int(shade(region.ink, np.array(region.share)))
        ink = solid if palette.fine else tint(region.ink, region.texture)
        text = f"{region.name}: {region.meaning}" if region.meaning else region.name
        first, *rest = textwrap.wrap(text, LEGEND_WIDTH - 4)
        lines += [swatch(palette, ink, first), *([(f"  {line}", Ink.FAINT)] for line in rest)]
    return lines


def _paint_statistic(plot: Plot, name: str, limits: Floats) -> list[Words]:
    """Colour the plot by the statistic `name`, given its two `limits`, and return the key."""
    label, unit, ink = READINGS[name]
    known, dwell = limits[0][np.isfinite(limits[0]) & (limits[0] == limits[1])], name in DWELLS
    low, high = phases.DECADES if dwell else (0.0, 1.0)
    if name != "oscillating_fraction" and not dwell and len(known) and np.ptp(known):
        low, high = np.quantile(known, [0.0, 0.98])
    if dwell:
        low, high, limits = 10**low, 10**high, 10**limits
    shading = Shading(ink, low, high, log=dwell)
    least, most = shading.inks(limits, plot.area.palette)
    paint_between(plot, least, most, ink)
    return [[(label, Ink.TEXT)], *shading.key(plot.area.palette, unit)[::-1]]


VIEW = View(
    "Phases",
    "Phase diagram",
    [PhasePanel],
    room="whole",
    keys=[
        ViewKey("v", "next_colouring", "Phase diagram: colour by"),
        ViewKey("X", "choose_axis(0)", "Phase diagram: choose x"),
        ViewKey("Y", "choose_axis(1)", "Phase diagram: choose y"),
    ],
)
