"""Drawing values over a plane in five shades: heat maps, and the phase diagram."""

import itertools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from engine.support.arrays import Floats, Indices
from mindetui.charts.heat_map import HeatMap
from mindetui.charts.inks import BOLD, Ink, Palette, tint
from mindetui.charts.terminal.canvas import LEVELS, Canvas, Words
from mindetui.charts.terminal.plot import GUTTER, Plot
from mindetui.charts.terminal.scale import Scale
from mindetui.words.numbers import brief, significant

SHADES = 5
BOUND = "/"

_TINTS = np.array([0.25, 0.4, 0.55, 0.7, 0.85])
_TEXTURES = np.array([0.25, 0.4, 0.6, 0.8, 1.0])
"""The strengths of the shades where colour is not enough. Each has a glyph of its own."""


def shade(ink: ArrayLike, shares: Floats, fine: bool = True) -> Indices:
    """Return one of five shades of `ink` for each share from 0 to 1, and bare ground for NaN.

    Unless the palette is `fine`, the shades are those that differ in texture.
    """
    steps = (np.clip(np.nan_to_num(shares), 0, 0.999) * SHADES).astype(int)
    return np.where(np.isnan(shares), Ink.PLOT, tint(ink, (_TINTS if fine else _TEXTURES)[steps]))


def paint_between(plot: Plot, low: Indices, high: Indices, ink: ArrayLike) -> None:
    """Paint the shades on which the least and the most that a value can be agree.

    Where they do not, there is only a bound. That is no value to shade, so it is hatched in `ink`.
    """
    plot.area.paint(np.where(low == high, low, Ink.PLOT))
    bounded = (low != high).reshape(plot.y.cells, LEVELS, -1).all(axis=1)[::-1]
    rows, columns = np.nonzero(bounded & (np.indices(bounded.shape).sum(axis=0) % 2 == 0))
    inks = np.broadcast_to(ink, low.shape)[LEVELS // 2 :: LEVELS][::-1]
    plot.area.glyphs[rows, columns], plot.area.inks[rows, columns] = BOUND, inks[rows, columns]


def resample(plot: Plot, x: ArrayLike, y: ArrayLike, values: Floats, smooth: bool = True) -> Floats:
    """Return the value at each level and column of a plot, from `values` of shape (y, x).

    `x` and `y` are the rising coordinates of the grid. Between them the values are interpolated if
    `smooth`, and else the nearest one is taken.
    """

    def along(places: np.ndarray, known: Floats, lines: Floats) -> Floats:
        if smooth:
            return np.array([np.interp(places, known, line) for line in lines])
        return lines[:, np.searchsorted((known[:-1] + known[1:]) / 2, places)]

    wide = along(np.arange(plot.x.cells) + 0.5, plot.x.place(x), values)
    return along((np.arange(LEVELS * plot.y.cells) + 0.5) / LEVELS, plot.y.place(y), wide.T).T


@dataclass(frozen=True)
class Shading:
    """Five shades of an ink for the values from `low` to `high`, in even steps or even ratios."""

    ink: Ink
    low: float
    high: float
    log: bool = False

    def inks(self, values: Floats, palette: Palette) -> Indices:
        """Return the shade of each of `values`."""
        with np.errstate(divide="ignore"):
            low, high, at = (np.log(v) if self.log else v for v in (self.low, self.high, values))
        return shade(self.ink, np.asarray((at - low) / (high - low or 1)), palette.fine)

    def key(self, palette: Palette, unit: str = "") -> list[Words]:
        """Return a line for each shade, the lowest first, with the values that it stands for."""
        edges = (np.geomspace if self.log else np.linspace)(self.low, self.high, SHADES + 1)
        span = self.high - self.low
        alike = math.log10(abs(self.high) / span) if span and self.high else 0
        digits = min(2 + max(round(alike), 0), 6) if span else 3
        labels = [brief(significant(edge, digits), digits) for edge in edges]
        between = [f"{a} to {b}" for a, b in itertools.pairwise(labels[1:-1])]
        texts = [f"under {labels[1]}", *between, f"over {labels[-2]}"] if span else labels[:1]
        inks = shade(self.ink, (np.arange(len(texts)) + 0.5) / SHADES, palette.fine)
        return [
            [("■" if palette.fine else 2 * palette.texture(ink), ink), (f" {text}{unit}", Ink.TEXT)]
            for ink, text in zip(inks.tolist(), texts, strict=True)
        ]


def shading_of(picture: HeatMap) -> Shading:
    """Return the shades for the values of a heat map."""
    return Shading(Ink.VALUE, *picture.limits, picture.log)


def draw_heat_map(canvas: Canvas, picture: HeatMap) -> Plot:
    """Draw the boxes and both axes. Of a grid finer than the canvas, a sample is shown."""
    gutter = max(GUTTER, *(len(brief(value)) + 1 for value in picture.y.values))
    x = Scale.of_names(list(map(brief, picture.x.values)), canvas.width - gutter, 12, across=True)
    y = Scale.of_names(list(map(brief, picture.y.values)), canvas.height - 1, 3, across=False)
    plot = Plot(canvas, x, y, gutter)
    middles = (np.arange(len(axis.values)) + 0.5 for axis in (picture.x, picture.y))
    values = resample(plot, next(middles), next(middles), picture.array(), False)
    plot.area.paint(shading_of(picture).inks(values, canvas.palette))
    for (i, j), mark in picture.marks.items():
        plot.points(i + 0.5, j + 0.5, Ink.TEXT | BOLD, mark)
    return plot
