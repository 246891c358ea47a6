"""The picture of dwell times: their means and distributions, and the shares that follow."""

import math
from dataclasses import replace

import numpy as np

from engine.bistability.result import Dwell
from engine.runs.setup import Setup
from engine.statistics.reliability import NO_SCATTER
from mindetui.charts.chart import Chart, ResultPicture, Series
from mindetui.charts.inks import Ink
from mindetui.charts.pictures.labels import REGIMES, TIME, parameters_text
from mindetui.charts.pictures.statistics import share_chart
from mindetui.words.numbers import estimate_or_bound, seconds
from mindetui.words.setups import setup_flags

FEWEST_EPISODES = 100
LONGEST_LEFT_OUT = 10
"""The very longest episodes are too few to give a share."""


def dwell_charts(found: Dwell) -> list[Chart]:
    """Return a chart of the share that outlasts each time, for each regime with enough episodes."""
    charts = []
    for regime, lengths in found.lengths.items():
        if len(lengths) < FEWEST_EPISODES or np.ptp(lengths) < 0.01 * lengths.mean():
            continue
        lengths = np.sort(lengths)
        times = np.linspace(0, lengths[-LONGEST_LEFT_OUT], 200)
        longer = 1 - np.searchsorted(lengths, times, side="right") / len(lengths)
        exponential = np.exp(-times / lengths.mean())
        series = (
            Series("exponential, same mean", times, exponential, "dotted", Ink.THEORY),
            Series(f"{len(lengths):,} simulated episodes", times, longer, ink=REGIMES[regime]),
        )
        title = f"{regime.title()} episodes"
        charts.append(Chart(title, TIME, "share that lasts longer", series, log_y=True))
    return charts


def dwell_picture(found: Dwell) -> ResultPicture:
    """Return the mean dwell times, their distributions where known, and what films would show."""
    charts = [_means_chart(found), *dwell_charts(found)]
    films = {
        name.removeprefix("window_"): (value, error)
        for name, (relation, value, error) in found.readings.items()
        if name.startswith("window_") and relation == "="
    }
    if found.window and films:
        title = f"Cells filmed for {seconds(found.window)}"
        charts.append(share_chart(title, "share of cells", films, NO_SCATTER))
    share = estimate_or_bound(*found.readings["oscillating_fraction"])
    title = f"Dwell times: {parameters_text(found.parameters)}, seed {found.seed}"
    notes = f"Share of time oscillating: {share}.", *found.notes
    setup = Setup(found.parameters, found.seed, rule=found.rule)
    command = ["dwell", *setup_flags(setup, 0), "--precision", str(found.precision)]
    command += ["--window", str(found.window)] if found.window else []
    return ResultPicture(title, tuple(charts), notes, setup=setup, command=command)


def _means_chart(found: Dwell) -> Chart:
    """Return the mean of each regime as a point, or a bound as a triangle, named with its value."""
    series, names = [], {}
    for place, regime in enumerate(found.methods):
        relation, value, error = found.readings[f"{regime}_dwell_mean"]
        text = estimate_or_bound(relation, value, error)
        names[float(place)] = f"{regime}\n{text}{' s' if math.isfinite(value) else ''}"
        x, y, errors = np.array([[place], [value], [error]], float)
        point = Series("", x, y, "points", REGIMES[regime], "●", errors, no_error=NO_SCATTER)
        series.append(replace(point, glyph=relation, error=None) if relation in "<>" else point)
    known = [one.y[0] for one in series if 0 < one.y[0] < math.inf] or [10.0]
    margin = max((max(known) / min(known)) ** 0.15, 4)
    limits = (-0.6, len(names) - 0.4), (min(known) / margin, max(known) * margin)
    labels = "Mean episode", "", "dwell time (s)"
    return Chart(*labels, tuple(series), *limits, log_y=True, x_names=names, shape="strip")
