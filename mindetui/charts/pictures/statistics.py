"""The pictures of statistics: of one run or many together, and of replicates one by one."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from engine.statistics.histogram import Histogram
from engine.statistics.summary import Statistics, why_no_error
from engine.support.digits import round_step
from mindetui.charts.chart import Chart, Range, ResultPicture, Series
from mindetui.charts.inks import Ink
from mindetui.charts.pictures.labels import (
    AMPLITUDE,
    PERIOD,
    REGIMES,
    density_labels,
    statistic_label,
    statistic_name,
)
from mindetui.words.numbers import counted

MOST_ONE_BY_ONE = 40
"""More replicates than this are shown as a histogram."""


def share_chart(
    title: str, y_label: str, shares: Mapping[str, tuple[float, float | None]], no_error: str
) -> Chart:
    """Return a chart with a bar for each share and its standard error, which are given by name.

    `no_error` says why an error is None.
    """
    series = []
    for place, (name, (share, _)) in enumerate(shares.items()):
        x, ink = np.array([place - 0.3, place + 0.3]), REGIMES.get(name, Ink.FAINT)
        series.append(Series("", x, np.full(2, share), "area", ink))
    x, (y, errors) = np.arange(float(len(shares))), np.array([*shares.values()], float).T
    series.append(Series("", x, y, "points", Ink.THEORY, "●", errors, no_error=no_error))
    span, names = (-0.6, len(shares) - 0.4), {float(i): name for i, name in enumerate(shares)}
    return Chart(title, "", y_label, tuple(series), span, (0, 1), x_names=names, shape="strip")


def statistics_picture(found: Statistics) -> ResultPicture:
    """Return the share of time in each regime, and the mean and spread of amplitude and period."""
    values, charts = vars(found), []
    for name, label in (("amplitude", AMPLITUDE), ("period", PERIOD)):
        means, spreads = (
            np.array([values[f"{name}_{figure}"], values[f"oscillating_{name}_{figure}"]], float)
            for figure in ("mean", "sd")
        )
        series = (Series("", np.arange(2.0), means, "points", Ink.THEORY, error=spreads),)
        names = {0.0: "all", 1.0: "oscillating"}
        limits = (-0.6, 1.6), (0, 1.1 * np.nan_to_num([means, spreads]).sum(axis=0).max() or 1)
        charts.append(
            Chart(name.title(), "beats", label, series, *limits, x_names=names, shape="half")
        )
    oscillating = math.nan if found.oscillating_fraction is None else found.oscillating_fraction
    frozen, error = found.frozen_fraction, found.oscillating_fraction_se
    shares = {
        "oscillating": (oscillating, error),
        "cytosolic": (abs(1 - oscillating - (frozen or 0)), None if frozen else error),
    }
    if frozen:
        shares["frozen"] = frozen, found.frozen_fraction_se
    reason = why_no_error(values, "oscillating_fraction") or why_no_error(values, "cytosolic")
    return ResultPicture(
        f"Statistics of {counted(found.cappings, 'capping')}",
        (share_chart("Regimes", "share of time", shares, reason), *charts),
        ("Shares have one standard error, and means one standard deviation.", *found.caveats()),
    )


def visible_range(histogram: Histogram, *also: float) -> Range:
    """Return the range of values to show of a histogram, which takes in the values `also`.

    It leaves out the thinnest tails, and begins at zero unless the peak is narrow.
    """
    low = min([histogram.quantile(0.005) - histogram.width, *also])
    high = max([histogram.quantile(0.998), *also])
    margin = max(0.1 * (high - low), 0.03 * high)
    return (low - margin if low > high / 3 else 0.0), high + margin


def histogram_bars(
    histogram: Histogram, width: float, total: int, label: str = "", ink: Ink = Ink.OSCILLATING
) -> Series:
    """Return a histogram as bars of about `width`, as a density among `total` values."""
    factor = max(round(width / histogram.width), 1)
    counts = np.pad(histogram.counts, (0, 2 * factor - len(histogram.counts) % factor))
    counts, width = counts.reshape(-1, factor).sum(axis=1), factor * histogram.width
    middles = (np.arange(len(counts)) + 0.5) * width
    return Series(label, middles, counts / (max(total, 1) * width), "bars", ink)


def bar_width(limits: Range, count: int) -> float:
    """Return the width of the bars that show `count` values well between `limits`."""
    return (limits[1] - limits[0]) / float(np.clip(3 * math.sqrt(count), 20, 60))


def histogram_chart(histogram: Histogram, quantity: str) -> Chart:
    """Return the chart of one histogram of a quantity, such as `oscillating_period`."""
    title = f"{quantity.replace('_', ' ').capitalize() or 'Histogram'}, n = {histogram.total:,}"
    if not histogram.total:
        return Chart(title, *density_labels(quantity), ())
    limits = visible_range(histogram)
    ink = Ink.OSCILLATING if quantity.startswith("oscillating") else Ink.VALUE
    bars = histogram_bars(histogram, bar_width(limits, histogram.total), histogram.total, ink=ink)
    return Chart(title, *density_labels(quantity), (bars,), limits)


def replicates_chart(column: str, rows: Sequence[Mapping[str, Any]], pooled: float | None) -> Chart:
    """Return the chart of one column in each replicate's row, beside its `pooled` value."""
    numbers, values, errors = (
        np.array([row.get(name) for row in rows], float)
        for name in ("replicate", column, f"{column}_se")
    )
    title, label = statistic_name(column), statistic_label(column)
    known = values[np.isfinite(values)]
    if len(rows) > MOST_ONE_BY_ONE and len(known) and np.ptp(known) > 1e-9 * known.max():
        width = round_step(np.ptp(known) / 40)
        edges = np.arange(known.min() // width - 1, known.max() // width + 3) * width
        counts = np.histogram(known, edges)[0].astype(float)
        bars = Series("", edges[:-1] + width / 2, counts, "bars", Ink.OSCILLATING)
        marks = {} if pooled is None else {pooled: "pooled"}
        return Chart(title, label, "replicates", (bars,), marks=marks, shape="half")
    ends = np.array([numbers.min() - 0.7, numbers.max() + 0.7])
    reasons = [why_no_error(row, column) for row in rows]
    series = (
        Series("", ends, np.full(2, pooled, float), "dotted", Ink.THEORY),
        Series("", numbers, values, "points", Ink.OSCILLATING, "●", errors, no_error=reasons),
    )
    step = max(round_step(len(rows) / 5), 1)
    names = {number: f"{number:.0f}" for number in numbers.tolist() if number % step == 0}
    return Chart(title, "replicate", label, series, tuple(ends), x_names=names, shape="half")
