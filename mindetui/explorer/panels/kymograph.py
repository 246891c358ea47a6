"""Position along the cell against time."""

import itertools
import math

import numpy as np

from engine.support.digits import round_step
from mindetui.charts.inks import BOLD, Ink, tint
from mindetui.charts.terminal.canvas import LEVELS, Canvas, fitting, joined, width_of
from mindetui.charts.terminal.plot import GUTTER, draw_ruler, draw_tick
from mindetui.charts.terminal.polymers import COVER, EPISODE_GROUNDS, cover_inks, polymer_inks
from mindetui.explorer.legends import introduction, mark, swatch
from mindetui.explorer.panels.panel import draw_heading
from mindetui.explorer.panels.scrubbing import TimePanel
from mindetui.explorer.session.frame import REGIMES, Frame, Picture
from mindetui.words.numbers import brief, seconds

TALL = 14
"""In a panel of at least this many rows, the marks of the log have a row of their own."""


def picture_rows(height: int) -> tuple[int, int]:
    """Return the first row and the number of rows of the picture, in a panel of `height` rows."""
    top = 2 if height >= TALL else 1
    return top, max(height - top - 1, 1)


class KymographPanel(TimePanel):
    """Shows the polymers against time, with the left pole at the bottom and marks on top."""

    def on_resize(self) -> None:
        if self.size.area:
            columns = max(self.size.width - self.margin - GUTTER, 1)
            self.scene.send(lambda controls: controls.viewport.resize(columns))

    def draw(self, canvas: Canvas) -> None:
        if self.scene.frame:
            super().draw(canvas)
            return
        width = min(canvas.width - 2, 70)
        lines = [*introduction(canvas.palette, width), [], [("Starting…", Ink.FAINT)]]
        middle = canvas.part((canvas.width - width) // 2, (canvas.height - len(lines)) // 2)
        middle.write_lines(lines)

    def draw_frame(self, canvas: Canvas, frame: Frame) -> None:
        picture, (top, rows) = frame.picture, picture_rows(canvas.height)
        self._head(canvas, picture)
        area = canvas.part(GUTTER, top, picture.window.columns, rows)
        if area.width < picture.window.columns or area.height < rows:
            return  # the worker has not heard of the new size yet
        ground = EPISODE_GROUNDS[np.maximum(picture.regimes, 0)]
        inks_for = cover_inks if picture.averaged else polymer_inks
        area.paint(inks_for(picture.lengths, LEVELS * rows, ground))

        length = frame.parameters.length
        for share, label in ((0, "0"), (0.5, "mid"), (1, f"{brief(length)} µm")):
            label = label if len(label) < GUTTER else brief(length)
            draw_tick(canvas.part(0, top, GUTTER, rows), share * rows, label)
        ticks = time_ticks(picture.first, area.width, picture.window.step)
        draw_ruler(canvas.part(GUTTER, top + rows, area.width, 1), ticks)
        _draw_marks(area, canvas.part(GUTTER, 1, area.width, 1) if top > 1 else None, frame)

    def _head(self, canvas: Canvas, picture: Picture) -> None:
        palette, focus = canvas.palette, picture.window.focus
        key = [swatch(palette, Ink.MIN_D, "MinD"), swatch(palette, Ink.MIN_E, "MinE")]
        if picture.averaged:
            inks = [tint(Ink.MIN_D, strength) for strength in COVER.values()]
            shades = [swatch(palette, ink, "")[0] for ink in inks]
            key = [[("MinD seldom ", Ink.FAINT), *shades, (" mostly", Ink.FAINT)]]
        stopped = [one for one in (1, 2) if one in picture.regimes] or [1]
        grounds = [swatch(palette, EPISODE_GROUNDS[one], REGIMES[one]) for one in stopped]
        keys = joined([*key, *grounds]), joined(key)
        if focus is None:
            draw_heading(canvas, "Kymograph", "position against time", *keys)
        else:
            draw_heading(canvas, f"Looking back at {seconds(focus)}", "", *keys)


def _draw_marks(area: Canvas, above: Canvas | None, frame: Frame) -> None:
    """Mark the log's entries in the row `above` the picture, or without one, across `area`."""
    picture, middle = frame.picture, area.height // 2
    kinds = _kinds_by_column(frame)
    shown = sorted(column for column in kinds if column < area.width)
    for column, following in zip(shown, [*shown[1:], area.width + 1], strict=False):
        kind, (glyph, ink) = kinds[column], mark(kinds[column])
        named = len(kind) + 2 < following - column and not picture.averaged
        if kind == "change":
            _draw_upright(area, column, Ink.FAINT)
        if above and (kind == "change" or len(shown) < area.width / 4):
            above.write(column, 0, [(f"{glyph} {kind}" if named else glyph, ink)])
        elif named and kind == "collapse":
            area.write(column + 1, middle, [(kind, ink)])
    for cause in frame.forecasts.causes:
        column = picture.column_of(cause.time)
        if above and 0 <= column < area.width:
            blank = len(text := "".join(above.glyphs[0, : column + 1])) - len(text.rstrip())
            name = "early capping" if cause.early else "this capping"
            label = fitting(blank - 1, [(f"{name} ▼", Ink.TEXT)], [("▼", Ink.TEXT)])
            above.write(column + 1 - width_of(label), 0, label)
    draw_focus(area, picture)


def _kinds_by_column(frame: Frame) -> dict[int, str]:
    """Return the kind of log entry to mark in each column of the kymograph.

    Of the transitions in one column, the first and the last are marked. A transition whose column
    is taken moves to the right, so that the marks always tell of the regimes in their order.
    """
    picture = frame.picture
    entries = [(picture.column_of(entry.time), entry.kind) for entry in frame.log]
    entries = [(column, kind) for column, kind in entries if 0 <= column < picture.window.columns]
    kinds = {column: kind for column, kind in entries if kind == "change"}
    transitions, free = (one for one in entries if one[1] != "change"), 0
    for column, group in itertools.groupby(transitions, lambda one: one[0]):
        names = [kind for _, kind in group]
        for kind in dict.fromkeys([names[0], names[-1]]):
            free = next(one for one in itertools.count(max(column, free)) if one not in kinds)
            kinds[free] = kind
    return kinds


def draw_focus(area: Canvas, picture: Picture) -> None:
    """If the user is looking back, draw a line through `area` at the moment in view."""
    if (focus := picture.window.focus) is not None:
        _draw_upright(area, picture.column_of(focus), Ink.TEXT | BOLD)


def _draw_upright(area: Canvas, column: int, ink: int) -> None:
    """Draw a vertical line, but only through cells of one ink, so that it hides no edge."""
    if 0 <= column < area.width:
        area.mark(column, np.flatnonzero(np.isin(area.glyphs[:, column], [" ", "·"])), "│", ink)


def time_ticks(first: int, columns: int, step: float) -> dict[int, str]:
    """Return by column the labels of a time axis that starts at `first` columns of `step` s."""
    spacing = round_step(step * (len(f"{(first + columns) * step:,.0f}") + 7))
    while (spacing / step + 1e-6) % 1 > 1e-3:
        spacing = round_step(1.5 * spacing)
    every, decimals = round(spacing / step), max(-math.floor(math.log10(spacing)), 0)
    return {
        column: f"{(first + column) * step:,.{decimals}f} s"
        for column in range(max(-first, -first % every), columns, every)
    }
