"""The description of a picture. `printing` shows it in a terminal, and `figure` in a file."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

import numpy as np

from engine.runs.setup import Setup
from engine.support.arrays import Floats
from mindetui.charts.heat_map import HOLLOW, HeatMap
from mindetui.charts.inks import Ink
from mindetui.files.tables import About, open_table

INKS_IN_TURN = (Ink.MIN_D, Ink.MIN_E, Ink.THEORY, Ink.OSCILLATING, Ink.CYTOSOLIC, Ink.FROZEN)
"""The inks for series that stand for nothing with an ink of its own, in the order of use."""

Range = tuple[float, float]

Style = Literal[
    "line", "trace", "dotted", "dashed", "path", "points", "joined", "bars", "area", "backdrop"
]


@dataclass(frozen=True)
class Series:
    """Points with a label for the legend. Points that are not finite are left out when drawn.

    The `kind` says how they are drawn:

    - `line`: a smooth curve. Several on one chart differ in their dashes as well as their ink.
    - `trace`: a quantity against time, which may swing faster than a terminal can follow.
    - `dotted`: a curve to compare others with. `dashed`: one that is not to be trusted.
    - `path`: a thin line that may turn back, such as the steps of an iteration.
    - `points`: separate values. `joined` adds a line through them.
    - `bars`: a histogram, with each point at the middle of the top of its bar.
    - `area`: the region between `base` and `y`. `backdrop` is the same in a pale tint.

    Of several series with one label the legend shows the first, and it shows none without a label.
    """

    label: str
    x: Floats
    y: Floats
    kind: Style = "line"
    ink: Ink = Ink.MIN_D
    glyph: str | None = None
    """The mark for points, in place of the usual one: `●`, `○`, `■`, `◆`, `>` or `<`."""
    error: Floats | None = None
    """The standard error of each `y`. A point for which this is NaN is drawn hollow."""
    base: Floats | None = None
    """The other edge of an area; zero if left out."""
    no_error: str | Sequence[str] = "too few samples"
    """Why an error is NaN, for the legend: one reason for all points, or one for each."""

    @property
    def errors(self) -> Floats:
        """The standard error of each `y`, with zero where there is none."""
        if self.error is None:
            return np.zeros(len(self.y))
        return np.where(np.isfinite(self.error), self.error, 0.0)

    def parted(self) -> list["Series"]:
        """Return the series to draw for this one, with the points that lack an error set apart."""
        if self.error is None or not (lacks := np.isfinite(self.y) & np.isnan(self.error)).any():
            return [self]
        parts = [Series("", self.x, self.y, "dotted", self.ink)] * (self.kind == "joined")
        parts.append(replace(self, y=np.where(lacks, np.nan, self.y)))
        reasons = np.broadcast_to(self.no_error, len(self.y))
        name = f"{self.label}, " if self.label and np.isnan(parts[-1].y).all() else ""
        for reason in dict.fromkeys(reasons[lacks]):
            chosen, label = lacks & (reasons == reason), f"{name}no error: {reason}"
            parts.append(Series(label, self.x[chosen], self.y[chosen], "points", self.ink, HOLLOW))
        return parts

    @property
    def filled(self) -> bool:
        """Whether the series is of bars, or is an area in full strength."""
        return self.kind in ("bars", "area")

    def heights_at(self, x: Floats) -> Floats:
        """Return the height of the bar, or else of the curve, at each `x`: NaN beyond the ends."""
        if self.kind != "bars" and len(self.x):
            return np.asarray(np.interp(x, self.x, self.y, np.nan, np.nan))
        with np.errstate(invalid="ignore"):
            return np.concatenate([[np.nan], self.y, [np.nan]])[np.searchsorted(self.bar_edges, x)]

    @property
    def bar_edges(self) -> Floats:
        """The edges of the bars, each of which reaches half way to its neighbours' middles."""
        x = self.x
        if len(x) < 2:
            return np.repeat(x, 2)
        middles = (x[:-1] + x[1:]) / 2
        return np.concatenate([[2 * x[0] - middles[0]], middles, [2 * x[-1] - middles[-1]]])


@dataclass(frozen=True)
class Chart:
    """Series on shared axes, drawn from the first to the last. A range left out is fitted."""

    title: str
    x_label: str
    y_label: str
    series: tuple[Series, ...]
    x_range: Range | None = None
    y_range: Range | None = None
    log_x: bool = False
    log_y: bool = False
    marks: Mapping[float, str] = field(default_factory=dict)
    """Upright lines by their x, each with its label, such as the changes of a protocol."""
    callouts: Mapping[tuple[float, float], str] = field(default_factory=dict)
    """A few words by the x and y of the point that they stand beside."""
    x_names: Mapping[float, str] = field(default_factory=dict)
    """Names by their x, to label the axis with in place of numbers."""
    shape: Literal["usual", "tall", "strip", "square", "half"] = "usual"
    """The room that a figure gives the chart. Two of the shape `half` stand side by side."""

    @property
    def has_errors(self) -> bool:
        """Whether any point has a standard error."""
        return any(one.errors.any() for one in self.series)

    def as_drawn(self) -> "Chart":
        """Return the chart with each series `parted`. Every way of drawing begins with this."""
        return replace(self, series=tuple(part for one in self.series for part in one.parted()))

    def legend(self) -> list[Series]:
        """Return the series that the legend names: the first one of each label that has points."""
        named: dict[str, Series] = {}
        for one in sorted(self.series, key=lambda one: one.kind == "backdrop"):
            if one.label and np.isfinite(one.y).any():
                named.setdefault(one.label, one)
        return list(named.values())


Panel = Chart | HeatMap


@dataclass(frozen=True)
class ResultPicture:
    """The panels that show one result, with a title above them and sentences beneath."""

    title: str
    panels: tuple[Panel, ...]
    notes: tuple[str, ...] = ()
    columns: int = 1
    """The width of the figure, in columns of a journal."""
    setup: Setup | None = None
    """The parameters and the seed behind the whole picture, if one set is."""
    varied: tuple[str, ...] = ()
    """The parameters in which the picture's cells or points depart from `setup`."""
    command: Sequence[str] = ()
    """The arguments of the command that gives this result, if it needs no file to do so."""


def write_curves(path: Path, charts: Iterable[Chart], about: About | None = None) -> None:
    """Write a table with a row for every point of the charts. `about` is the file's metadata."""
    columns = ("panel", "series", "x_quantity", "y_quantity", "x", "y", "y_se")
    with open_table(path, columns, about) as table:
        for chart in charts:
            for one in chart.series:
                names = chart.title, one.label, chart.x_label, chart.y_label
                errors = [math.nan] * len(one.x) if one.error is None else one.error
                table.add(
                    (*names, *map(_finite, point))
                    for point in zip(one.x, one.y, errors, strict=True)
                )


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
