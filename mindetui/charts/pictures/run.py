"""The picture of a run: a kymograph, the free concentrations, and histograms under the theory."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from engine.microscope.irregular import irregular_run
from engine.model.parameters import Parameters
from engine.model.scope import has_theory
from engine.runs.protocol import Change
from engine.runs.replicates import pool
from engine.runs.setup import Setup
from engine.statistics.histogram import Histogram
from engine.statistics.summary import Statistics
from engine.support.arrays import Floats, Records
from engine.support.errors import InputError, exact_text
from engine.theory.amplitude_map import deterministic_map
from engine.theory.distribution import Distribution
from engine.theory.distribution_map import predict
from mindetui.charts.chart import Chart, Range, ResultPicture, Series
from mindetui.charts.inks import Ink
from mindetui.charts.pictures.labels import REGIMES, TIME, density_labels, parameters_text
from mindetui.charts.pictures.replay import Replay, choose_stretch, replay
from mindetui.charts.pictures.statistics import (
    bar_width,
    histogram_bars,
    replicates_chart,
    visible_range,
)
from mindetui.words.numbers import brief, counted, seconds
from mindetui.words.setups import setup_flags

POSITION, FREE = "position (µm)", "conc. (µM)"


class Theory(NamedTuple):
    """What theory says of a run's histograms, and whether it `holds` at the run's parameters."""

    predicted: Mapping[str, Distribution | float] = {}
    """By `amplitude` and `period`: the distribution, or without noise the only value."""
    holds: bool = True


def run_picture(
    setup: Setup,
    duration: float,
    statistics: Statistics,
    histograms: Mapping[str, Histogram],
    stretch: Range | None = None,
) -> ResultPicture:
    """Return the picture of a run of `duration` s, whose kymograph shows `stretch`, also in s."""
    charts, notes = _stretch_charts(setup, duration, statistics, stretch)
    counting = f"from {seconds(setup.burn_in)} to " if setup.burn_in else "in "
    if not histograms["amplitude"].total:
        notes.append(
            f"There are no histograms, since nothing was capped {counting}{seconds(duration)}."
        )
    else:
        theory, doubt = _theory(setup, duration, histograms["oscillating_amplitude"].total)
        charts += [_histogram_chart(one, histograms, theory) for one in ("amplitude", "period")]
        cappings = counted(statistics.cappings, "capping")
        notes.append(
            f"The histograms hold {cappings} {counting}{seconds(duration)}. {doubt}".strip()
        )
    notes += irregular_run(setup, duration, statistics.oscillating_fraction) + statistics.caveats()
    replicate = f", replicate {setup.replicate}" if setup.replicate else ""
    title = f"Simulated cell: {setup_label(setup)}{replicate}"
    command = _command(setup, duration, stretch)
    return ResultPicture(title, tuple(charts), tuple(notes), setup=setup, command=command)


def replicates_picture(
    rows: Sequence[Mapping[str, Any]], stretch: Range | None = None
) -> ResultPicture:
    """Return a stretch of the first of some replicates, and how their rows scatter."""
    together, setup = pool(rows), Setup.from_columns(rows[0])
    charts, notes = _stretch_charts(setup, rows[0]["duration"], pool(rows[:1]), stretch)
    charts[0] = dataclasses.replace(charts[0], title=f"Replicate {setup.replicate}")
    period = "oscillating_period_mean" if together.oscillating_period_mean else "period_mean"
    switches = 0 < (together.oscillating_fraction or 0) < 0.995
    for column in (period, "oscillating_fraction" if switches else "amplitude_mean"):
        charts.append(replicates_chart(column, rows, getattr(together, column)))
    errors = "Bars are one standard error. " * any(chart.has_errors for chart in charts)
    notes += f"{errors}Dotted lines are all replicates pooled.", *together.caveats()
    notes += irregular_run(setup, rows[0]["duration"], together.oscillating_fraction)
    title = f"{counted(len(rows), 'replicate')} of {seconds(rows[0]['duration'])}"
    picture = ResultPicture(f"{title}: {setup_label(setup)}", tuple(charts), tuple(notes), 1, setup)
    if not are_replicates(rows):
        return picture
    command = [*_command(setup, rows[0]["duration"], stretch), "--replicates", str(len(rows))]
    return dataclasses.replace(picture, command=command)


def are_replicates(rows: Sequence[Mapping[str, Any]]) -> bool:
    """Say whether rows of one set of parameters are runs that one command makes, in its order."""
    shared = "seed", "duration", "burn_in", "protocol", "start", "method"
    return all(
        row["replicate"] == number and all(row.get(name) == rows[0].get(name) for name in shared)
        for number, row in enumerate(rows, int(rows[0]["replicate"]))
    )


def _command(setup: Setup, duration: float, stretch: Range | None) -> list[str]:
    chosen = ["--stretch", ":".join(map(exact_text, stretch))] if stretch else []
    return ["run", "--headless", *setup_flags(setup, duration), *chosen]


def change_marks(protocol: Sequence[Change], limits: Range) -> dict[float, str]:
    """Return the marks for a chart of those changes that lie within `limits`, in s.

    The end of a ramp has a mark without a label.
    """
    labels: dict[float, dict[str, str]] = {}
    for change in protocol:
        sign = "=" if change.until is None else "→"
        new = {name: f"{name} {sign} {brief(value, 4)}" for name, value in change.values.items()}
        labels.setdefault(change.time, {}).update(new or {"": "branch"})
        labels.setdefault(change.until or change.time, {})
    return {t: ", ".join(new.values()) for t, new in labels.items() if limits[0] <= t <= limits[1]}


def kymograph_series(trace: Records, length: float, rings: bool = True) -> list[Series]:
    """Return the areas that MinD and MinE cover in a cell of `length` µm, from `TRACE` records."""
    time, series = trace["time"], []
    for label, ink in (("MinD", Ink.MIN_D), ("MinE", Ink.MIN_E))[: 1 + rings]:
        for side, pole, direction in (("left", 0.0, 1), ("right", length, -1)):
            tip = pole + direction * trace[f"{side}_d"]
            ring = tip - direction * trace[f"{side}_e"]
            base = ring if ink == Ink.MIN_E else np.full(len(time), pole)
            series.append(Series(label, time, tip, "area", ink, base=base))
    return series


def free_series(trace: Records, lowest: Records | None = None) -> tuple[Series, ...]:
    """Return free MinD and MinE against time: as curves, or as bands down to `lowest`."""
    proteins = ("MinD", "c_d", Ink.MIN_D), ("MinE", "c_e", Ink.MIN_E)
    if lowest is None:
        return tuple(
            Series(label, trace["time"], trace[c], "trace", ink) for label, c, ink in proteins
        )
    return tuple(
        Series(label, trace["time"], trace[c], "area", ink, base=lowest[c])
        for label, c, ink in proteins
    )


def setup_label(setup: Setup, describe: Callable[[Parameters], str] = parameters_text) -> str:
    """Name a setup by its parameters, its seed, and its start and method where they are unusual."""
    parts = [describe(setup.parameters)]
    if setup.start != Setup.start:
        parts.append(f"start {brief(setup.start)}{'' if isinstance(setup.start, str) else ' µm'}")
    if setup.method != Setup.method:
        parts.append(f"{setup.method.title()} steps of {seconds(setup.dt)}")
    return ", ".join([*parts, f"seed {setup.seed}"])


def _stretch_charts(
    setup: Setup, duration: float, statistics: Statistics, stretch: Range | None
) -> tuple[list[Chart], list[str]]:
    """Return the kymograph and the chart of free MinD and MinE, and notes on them."""
    if not duration:
        raise InputError("The run has not begun, so there is nothing to draw. Advance it first.")
    stretch = stretch or choose_stretch(setup, duration, statistics)
    found, length = replay(setup, duration, stretch), setup.parameters.length
    polymers = kymograph_series(found.highest, length, rings=found.lowest is None)
    series = (*_episode_backdrops(found, length), *polymers)
    marks = change_marks(setup.protocol, stretch)
    free = free_series(found.highest, found.lowest)
    top = 1.05 * max(found.highest["c_d"].max(), found.highest["c_e"].max(), 1e-3)
    unnamed = dict.fromkeys(marks, "")
    charts = [
        Chart("Kymograph", TIME, POSITION, series, stretch, (0, length), marks=marks),
        Chart("Free protein", TIME, FREE, free, stretch, (0, top), marks=unnamed, shape="strip"),
    ]
    if found.lowest is None:
        return charts, []
    step = seconds(np.diff(found.highest["time"][:2])[0])
    return charts, [
        f"Beats are too many to draw, so each {step} shows how far MinD reaches, and the range of "
        "free MinD and MinE."
    ]


def _episode_backdrops(found: Replay, length: float) -> list[Series]:
    """Return a pale area for the cytosolic episodes, and one for the frozen ones."""
    series = []
    for regime in ("cytosolic", "frozen"):
        spans = [(a, a, b, b) for a, b, name in found.episodes if name == regime]
        if spans:
            heights = np.tile([0, length, length, 0], len(spans))
            series.append(Series(regime, np.ravel(spans), heights, "backdrop", REGIMES[regime]))
    return series


def _theory(setup: Setup, duration: float, oscillating: int) -> tuple[Theory, str]:
    """Return what theory says of a run's histograms, and a sentence if it is silent or wrong."""
    first = setup.parameters_at(setup.burn_in)
    if any(one != first for time, one in setup.stages() if setup.burn_in < time < duration):
        return Theory(), "They span changes of parameters, so no theory is drawn."
    if not oscillating:
        return Theory(), "No theory is drawn, since the cell did not oscillate."
    theory = _theory_for(first)
    if not theory.predicted:
        return theory, "No theory is drawn, since it predicts nothing here."
    return theory, "" if theory.holds else "The theory is dashed, since it does not hold here."


def _theory_for(parameters: Parameters) -> Theory:
    if not has_theory(parameters):
        return Theory()
    if parameters.nucleation == parameters.capping == "threshold":
        found = deterministic_map(parameters)
        if found.stable_amplitude and found.period:
            return Theory(
                {"amplitude": found.stable_amplitude, "period": found.period}, found.holds
            )
        return Theory()
    prediction = predict(parameters, check=False)
    return Theory(prediction.distributions, prediction.holds_within_episodes)


def _histogram_chart(quantity: str, histograms: Mapping[str, Histogram], theory: Theory) -> Chart:
    """Return the histogram of all beats, with the oscillating ones in front and theory over them.

    The many short beats of a collapsed cell would flatten the rest, so with them the scale is log.
    """
    every, oscillating = histograms[quantity], histograms[f"oscillating_{quantity}"]
    x_label, y_label = density_labels(quantity)
    labels = quantity.title(), x_label, y_label.removeprefix("probability ")
    if not every.total:
        return Chart(*labels, (), shape="half")
    predicted = theory.predicted.get(quantity)
    label = "theory" if theory.holds else "theory (does not hold)"
    ends = [*visible_range(oscillating)] if 0 < oscillating.total < every.total else []
    if isinstance(predicted, Distribution):
        ends += predicted.quantile([0.005, 0.995]).tolist()
    elif predicted:
        ends.append(predicted)
    limits = visible_range(every, *ends)
    # The bins of both are one width times powers of two, so their bars can share their edges.
    width = bar_width(limits, oscillating.total or every.total)
    width = max(round(width / every.width), 1) * every.width
    whole = histogram_bars(every, width, every.total, "not oscillating", Ink.CYTOSOLIC)
    series, marks, heights = [whole] * (oscillating.total < every.total), {}, None
    if oscillating.total:
        series.append(front := histogram_bars(oscillating, width, every.total, "oscillating"))
        if whole.y.max() > 3 * front.y.max():
            heights = _log_range(whole.y, front.y)
        elif len(series) > 1 and oscillating.total > 0.995 * every.total:  # too few to be seen
            series[0] = dataclasses.replace(whole, label="")
    if isinstance(predicted, Distribution):
        x = np.linspace(*limits, 240)
        inside = predicted.cdf(x + width / 2) - predicted.cdf(x - width / 2)
        expected = inside / width * oscillating.total / every.total
        series.append(Series(label, x, expected, "line" if theory.holds else "dashed", Ink.THEORY))
    elif predicted:
        marks[predicted] = label
    return Chart(
        *labels, tuple(series), limits, heights, log_y=bool(heights), marks=marks, shape="half"
    )


def _log_range(every: Floats, oscillating: Floats) -> Range:
    """Return a range from the highest bar down to a fiftieth of the highest oscillating one."""
    return max(oscillating.max() / 50, every[every > 0].min() / 2), 1.5 * every.max()
