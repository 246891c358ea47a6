"""A histogram of a run, counted in whole events, with theory and measurements over it."""

from typing import TYPE_CHECKING

import numpy as np

from engine.support.arrays import Floats
from engine.theory.distribution import Distribution
from mindetui.charts.inks import Ink
from mindetui.charts.terminal.canvas import Canvas
from mindetui.charts.terminal.plot import Plot, across, upwards

if TYPE_CHECKING:
    from engine.statistics.histogram import Histogram

THEORY, DATA = "•", "o"
OUTLINE, OUTLINE_SAMPLE = Ink.TEXT, "╭╮"
FEW = 150
"""Below this many events, a bar is two columns wide."""


def draw_histogram(
    canvas: Canvas,
    histogram: "Histogram",
    top: float,
    *,
    log: bool = False,
    oscillating: "Histogram | None" = None,
    theory: Distribution | float | None = None,
    data: Floats | None = None,
    before: "Histogram | None" = None,
) -> Plot:
    """Draw `histogram` from zero to at least `top`, with counts on a `log` or a linear axis.

    Over it go `theory` (a distribution, or the one value that it predicts), the sorted `data`, and
    the outline of an earlier histogram, `before`. All are scaled to the histogram's count. If its
    `oscillating` part is given, a bar that is mostly of the rest gets the cytosolic regime's ink.
    Returns the plot, with its scales.
    """
    x = across(canvas, (0, top))
    column = float(x.value_at(1))
    wide = max(2 if histogram.total < FEW else 1, int(histogram.width / column))
    edges = x.value_at(np.arange(0, x.cells + wide, wide))

    def bars(one: "Histogram") -> Floats:
        return np.repeat(np.diff(np.rint(one.cdf(edges) * one.total)), wide)[: x.cells]

    counts, centres = bars(histogram), x.value_at(np.arange(x.cells) + 0.5)
    total = histogram.total or (len(data) if data is not None else before.total if before else 0)
    overlays = []
    if isinstance(theory, Distribution):
        half = wide * column / 2
        expected = total * (theory.cdf(centres + half) - theory.cdf(centres - half))
        overlays.append((expected, Ink.THEORY, THEORY))
    if data is not None:
        # Measurements are few and often rounded, so they get a wider window than the bars.
        half = max(top / 40, wide * column / 2)
        inside = np.searchsorted(data, centres + half) - np.searchsorted(data, centres - half)
        overlays.append((total * inside / len(data) * wide * column / (2 * half), Ink.DATA, DATA))

    earlier = np.zeros(x.cells)
    if before:
        earlier = np.repeat(np.diff(before.cdf(edges)) * total, wide)[: x.cells]

    highest = max(3.0, counts.max(), earlier.max(), *(heights.max() for heights, _, _ in overlays))
    y = upwards(canvas, (0.5 if log else 0.0, highest), log, whole=True)
    plot = Plot(canvas, x, y)
    stopped = oscillating is not None and 2 * bars(oscillating) < counts
    plot.bars(counts, np.where(stopped, Ink.CYTOSOLIC, Ink.OSCILLATING))
    if before:
        _draw_outline(plot, earlier)
    if isinstance(theory, float):
        plot.line([theory, theory], y.value_at([0, y.cells]), Ink.THEORY, THEORY)
    for heights, ink, glyph in overlays:
        plot.line(centres, np.where(y.place(heights) > 0.2, heights, np.nan), ink, glyph)
    return plot


def _draw_outline(plot: Plot, heights: Floats) -> None:
    """Trace the tops of bars of these heights, one in each column, where they are worth drawing."""
    places = np.nan_to_num(plot.y.place(heights), neginf=0.0)
    standing = np.convolve(places > 0.2, [1, 1, 1], "same") > 0
    tops = plot.y.value_at(np.maximum(places, 0.0))
    plot.line(plot.centres, np.where(standing, tops, np.nan), OUTLINE)
