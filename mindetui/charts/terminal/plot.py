"""A pair of axes on a canvas, and what can be drawn between them."""

import numpy as np
from numpy.typing import ArrayLike

from engine.support.arrays import Floats, Indices
from mindetui.charts.chart import Range
from mindetui.charts.inks import Ink
from mindetui.charts.terminal.canvas import LEVELS, Canvas
from mindetui.charts.terminal.paths import THIN, cells_along
from mindetui.charts.terminal.scale import Scale

GUTTER = 6
"""The columns left of a picture, for its labels."""


def has_room(canvas: Canvas) -> bool:
    """Say whether a canvas is large enough for a plot with its labels."""
    return canvas.width >= GUTTER + 6 and canvas.height >= 3


def across(canvas: Canvas, limits: Range, log: bool = False) -> Scale:
    """Return the horizontal scale that spans `limits` for a plot that fills `canvas`."""
    scale = Scale.fit(*limits, canvas.width - GUTTER, 7, log)
    if (gap := max(map(len, scale.ticks().values()), default=0) + 2) > scale.every:
        return Scale.fit(*limits, scale.cells, gap, log)
    return scale


def upwards(canvas: Canvas, limits: Range, log: bool = False) -> Scale:
    """Return the vertical scale that spans `limits` for a plot that fills `canvas`."""
    return Scale.fit(*limits, canvas.height - 1, 2, log)


def draw_ruler(row: Canvas, ticks: dict[int, str]) -> None:
    """Draw a horizontal axis in one row. Each label follows a tick at its column's left edge."""
    if not row.palette.fine:
        row.write(0, 0, [("▔" * row.width, Ink.RULE)])
    end = 0
    for x, label in ticks.items():
        if end <= x < row.width - len(label):
            row.write(x, 0, [(f"▏{label} ", Ink.FAINT)])
            end = x + len(label) + 2


def draw_tick(gutter: Canvas, place: float, label: str) -> None:
    """Draw a labelled tick of a vertical axis, `place` rows above the bottom, to half a row."""
    row = min(int(place + 1e-6), gutter.height - 1)
    glyph = "▁─▔"[round(2 * (place - row))]
    if len(label) < gutter.width:
        gutter.write_right(gutter.height - 1 - row, [(label + glyph, Ink.FAINT)])


class Plot:
    """A pair of axes, drawn on a canvas, with methods that draw values in the `area` between them.

    What lies outside the scales is left out.
    """

    def __init__(self, canvas: Canvas, x: Scale, y: Scale, gutter: int = GUTTER) -> None:
        self.x, self.y, self.gutter = x, y, gutter
        self.area = canvas.part(gutter, 0, x.cells, y.cells)
        self.area.fill(Ink.PLOT)
        self._kept = np.zeros((y.cells, x.cells), bool)
        """The cells that no line may cover, since they show a height. Rows count upwards."""
        for row, label in y.ticks().items():
            draw_tick(canvas.part(0, 0, gutter, y.cells), row + 0.5 * bool(y.names), label)
        draw_ruler(canvas.part(gutter, y.cells, x.cells, 1), x.ticks())

    @property
    def centres(self) -> Floats:
        """The value of x in the middle of each column."""
        return self.x.value_at(np.arange(self.x.cells) + 0.5)

    def paint(self, pixels: Indices) -> None:
        """Cover the area with inks of shape (8 × rows, columns), the lowest level first.

        Lines that are drawn later spare the cells in which an edge lies.
        """
        self.area.paint(pixels)
        stacks = pixels.reshape(self.y.cells, LEVELS, self.x.cells)
        self._kept = (stacks != stacks[:, :1]).any(axis=1)

    def line(self, x: ArrayLike, y: ArrayLike, ink: int, glyphs: str = THIN) -> None:
        """Draw a line through the points in their order, in a set from `paths` or in one glyph."""
        places = self.x.place(x), self.y.place(y)
        columns, rows, sides = cells_along(*places, self.x.cells, self.y.cells)
        self._mark(columns, rows, np.array(list(glyphs))[sides % len(glyphs)], ink)

    def dots(self, x: ArrayLike, y: ArrayLike, ink: int, glyphs: str, floor: float = 0.0) -> None:
        """Draw a dotted line through the points, whose x must rise, with one dot in each column.

        `glyphs` are dots at evenly spaced heights within a cell, the lowest first. No dot is drawn
        below `floor` rows.
        """
        if not np.size(x):
            return
        middles = np.arange(self.x.cells) + 0.5
        places = np.interp(middles, self.x.place(x), self.y.place(y), np.nan, np.nan)
        columns = np.flatnonzero((places >= floor) & (places < self.y.cells))
        rows, heights = np.divmod((places[columns] * len(glyphs)).astype(int), len(glyphs))
        self._mark(columns, rows, np.array(list(glyphs))[heights], ink)

    def points(self, x: ArrayLike, y: ArrayLike, ink: int, glyph: str) -> None:
        """Draw each point as `glyph`, in the cell that holds it, over whatever is there."""
        columns, rows = np.atleast_1d(self.x.place(x)), np.atleast_1d(self.y.place(y))
        width, height = self.x.cells, self.y.cells
        inside = (np.abs(columns / width - 0.5) < 0.5 + 1e-9) & (
            np.abs(rows / height - 0.5) < 0.5 + 1e-9
        )
        columns = np.minimum(columns[inside].astype(int), width - 1)
        rows = np.minimum(rows[inside].astype(int), height - 1)
        self.area.mark(columns, height - 1 - rows, glyph, ink)

    def _mark(self, columns: np.ndarray, rows: np.ndarray, glyphs: np.ndarray, ink: int) -> None:
        free = ~self._kept[rows, columns]
        self.area.mark(columns[free], self.y.cells - 1 - rows[free], glyphs[free], ink)
