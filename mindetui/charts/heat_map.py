"""Values over a grid of two parameters, in five shades: for the explorer and for sweeps."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Floats, Indices
from engine.parameters import SPECS
from engine.sweeps.grid import Axis
from mindetui.charts.canvas import LEVELS, Canvas, Words
from mindetui.charts.inks import BOLD, Ink, Palette, tint
from mindetui.charts.plot import GUTTER, Plot
from mindetui.charts.scale import Scale
from mindetui.words.numbers import brief, significant

SHADES = 5

HOLLOW = "○"
"""The mark of a value that has no standard error."""

_TINTS = np.array([0.25, 0.4, 0.55, 0.7, 0.85])
_TEXTURES = np.array([0.25, 0.4, 0.6, 0.8, 1.0])
"""The strengths of the shades where colour is not enough. Each has a glyph of its own."""

Position = tuple[int, int]
"""Indices into the x and the y axis."""


def axis_label(axis: Axis | str) -> str:
    """Return a parameter's name with its unit, such as `c_d_total (µM)`."""
    name = axis if isinstance(axis, str) else axis.name
    return f"{name} ({SPECS[name].unit})" if SPECS[name].unit else name


def shade(ink: ArrayLike, shares: Floats, fine: bool = True) -> Indices:
    """Return one of five shades of `ink` for each share from 0 to 1, and bare ground for NaN.

    Unless the palette is `fine`, the shades are those that differ in texture.
    """
    steps = (np.clip(np.nan_to_num(shares), 0, 0.999) * SHADES).astype(int)
    return np.where(np.isnan(shares), Ink.PLOT, tint(ink, (_TINTS if fine else _TEXTURES)[steps]))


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

    def paint(self, plot: Plot, values: Floats) -> None:
        """Cover a plot with the shades of `values`, which are as `resample` returns them."""
        with np.errstate(divide="ignore"):
            low, high, at = (np.log(v) if self.log else v for v in (self.low, self.high, values))
        shares = np.asarray((at - low) / (high - low or 1))
        plot.area.paint(shade(self.ink, shares, plot.area.palette.fine))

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


@dataclass(frozen=True)
class HeatMap:
    """A box for each point of a grid, all of one size. A position without a value is blank."""

    title: str
    x: Axis
    y: Axis
    values: Mapping[Position, float]
    marks: Mapping[Position, str] = field(default_factory=dict)
    """Single characters that stand in the boxes, as `>` does for a lower bound."""
    value_label: str = ""
    """What the values are, with their unit."""

    @property
    def log(self) -> bool:
        """Whether the values span so many decades that the shades are spaced by ratio."""
        low, high = min(self.values.values(), default=0), max(self.values.values(), default=0)
        return low > 0 and high > 100 * low and high > 1

    @property
    def shading(self) -> Shading:
        """The shades that span the values. Shares that come near both 0 and 1 get all of that."""
        low, high = min(self.values.values(), default=0), max(self.values.values(), default=1)
        if 0 <= low < 0.2 and 0.8 < high <= 1:
            low, high = 0, 1
        return Shading(Ink.VALUE, low, high, self.log)

    def array(self) -> Floats:
        """Return the values in the shape (y, x), with NaN where there is none."""
        grid = np.full((len(self.y.values), len(self.x.values)), np.nan)
        for (i, j), value in self.values.items():
            grid[j, i] = value
        return grid

    def draw(self, canvas: Canvas) -> Plot:
        """Draw the boxes and both axes. Of a grid finer than the canvas, a sample is shown."""
        gutter = max(GUTTER, *(len(brief(value)) + 1 for value in self.y.values))
        x = Scale.of_names(list(map(brief, self.x.values)), canvas.width - gutter, 12, across=True)
        y = Scale.of_names(list(map(brief, self.y.values)), canvas.height - 1, 3, across=False)
        plot = Plot(canvas, x, y, gutter)
        middles = (np.arange(len(axis.values)) + 0.5 for axis in (self.x, self.y))
        self.shading.paint(plot, resample(plot, next(middles), next(middles), self.array(), False))
        for (i, j), mark in self.marks.items():
            plot.points(i + 0.5, j + 0.5, Ink.TEXT | BOLD, mark)
        return plot
