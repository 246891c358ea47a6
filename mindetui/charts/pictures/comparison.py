"""The pictures of measurements: alone, under the model's histograms, and with fitted values."""

import dataclasses
import math
from collections.abc import Sequence

import numpy as np

from engine.fitting.comparison import Comparison, Match
from engine.fitting.estimation import Fit, estimate_warnings, unit_of
from engine.fitting.measurements import Measurements, Microscope
from engine.runs.setup import Setup
from engine.support.arrays import Floats
from engine.support.digits import round_step
from mindetui.charts.chart import Chart, Range, ResultPicture, Series
from mindetui.charts.inks import Ink
from mindetui.charts.pictures.labels import density_labels, parameters_text
from mindetui.words.numbers import brief

MOST_CONDITIONS = 12
"""The histograms of further conditions are left out of a picture."""
STRAY = 1.6
"""Visible periods above so many times their median may lie beyond the axis."""


def comparison_chart(name: str, match: Match, microscope: Microscope) -> Chart:
    """Return the measured histogram of a quantity under the model's, in equal bins."""
    sides = match.measured, match.model
    frame = microscope.frame_interval if name == "period" else 0.0
    shown = [side.values for side in sides]
    if name == "visible_period":  # stray values reach up to the length of the film
        shown = [np.minimum(values, STRAY * np.median(values)) for values in shown]
    edges, limits = _bins(shown, frame)
    measured, model = (np.histogram(s.values, edges, weights=s.weights)[0] for s in sides)
    middles, width = (edges[:-1] + edges[1:]) / 2, edges[1] - edges[0]
    series = (
        Series("measured", middles, measured / width, "bars", Ink.DATA),
        Series("model", middles, model / width, ink=Ink.THEORY),
    )
    return Chart(_title(name), *density_labels(name), series, limits)


def measurements_picture(conditions: Sequence[Measurements]) -> ResultPicture:
    """Return the histograms of what was measured under each condition."""
    rows = []
    for data in conditions[:MOST_CONDITIONS]:
        charts = []
        for name in data.values:
            values = data.present(name)
            edges, limits = _bins([values], rounding_step(values))
            heights = np.histogram(values, edges)[0] / (len(values) * (edges[1] - edges[0]))
            bars = Series("", (edges[:-1] + edges[1:]) / 2, heights, "bars", Ink.DATA)
            title = f"{_title(name)}, n = {len(values):,}"
            charts.append(Chart(title, *density_labels(name), (bars,), limits))
        rows.append(charts)
    title = f"Measurements: {conditions[0].outline}" if len(conditions) == 1 else "Measurements"
    return ResultPicture(title, _arranged(rows, conditions), _warning_notes(conditions))


def comparison_picture(found: Sequence[Comparison]) -> ResultPicture:
    """Return the measured and the model's histograms for each condition, with the verdicts."""
    shown, conditions = found[:MOST_CONDITIONS], [one.data for one in found]
    rows = [
        [
            dataclasses.replace(
                comparison_chart(name, match, one.microscope),
                title=f"{_title(name)}, n = {len(match.measured.values):,}",
            )
            for name, match in one.matches.items()
        ]
        for one in shown
    ]
    said = [one.data.labelled(text) for one in shown for text in (one.verdict, *one.notes)]
    notes = (*said, *_warning_notes(found))
    setup = Setup(found[0].parameters, found[0].seed)
    title = "Measurements and the model"
    if all(one.parameters == setup.parameters for one in found):
        title += f": {parameters_text(setup.parameters)}"
    return ResultPicture(title, _arranged(rows, conditions), notes, setup=setup)


def fit_picture(fits: Sequence[Fit]) -> ResultPicture:
    """Return the comparison at each condition's best fit, with the estimates and the warnings.

    Where there are several conditions, a chart for each free parameter sets them side by side.
    """
    picture = comparison_picture([one.comparison for one in fits])
    if len(fits) == 1:
        estimates: tuple[Chart, ...] = ()
        notes = [
            f"{name} = {brief(value, 4)} {unit_of(name)}".rstrip()
            + f" (95% interval: {brief(low, 4)} to {brief(high, 4)})."
            for name, (value, low, high) in fits[0].estimates.items()
        ]
    else:
        names = dict.fromkeys(name for one in fits for name in one.estimates)
        estimates, notes = tuple(_estimate_chart(name, fits) for name in names), []
    warnings = [
        one.comparison.data.labelled(text) for one in fits for text in estimate_warnings(one)
    ]
    return ResultPicture(
        "Measurements and the fitted model",
        (*estimates, *picture.panels),
        (*notes, *picture.notes, *warnings),
        setup=picture.setup,
        varied=tuple(name for one in fits for name in one.estimates),
    )


def _title(quantity: str) -> str:
    return quantity.replace("_", " ").capitalize()


def _estimate_chart(name: str, fits: Sequence[Fit]) -> Chart:
    """Return the estimate of the parameter `name` with its interval, for each condition."""
    value, low, high = np.array([one.estimates.get(name, (np.nan,) * 3) for one in fits]).T
    places = np.arange(len(fits), dtype=float)
    ends = np.column_stack([low, high, np.full(len(fits), np.nan)]).ravel()
    series = (
        Series("", np.repeat(places, 3), ends, "path", Ink.THEORY),
        Series("", places, value, "points", Ink.THEORY, "●"),
    )
    conditions = [one.comparison.data.condition for one in fits]
    return Chart(
        "Estimates with 95% intervals",
        ", ".join(conditions[0]) or "fit",
        f"{name} ({unit_of(name)})" if unit_of(name) else name,
        series,
        (-0.6, len(fits) - 0.4),
        x_names={float(i): ", ".join(c.values()) or str(i + 1) for i, c in enumerate(conditions)},
    )


def _arranged(rows: list[list[Chart]], conditions: Sequence[Measurements]) -> tuple[Chart, ...]:
    """Return the charts of all conditions, titled by those, and on one range for each quantity."""
    ranges: dict[str, list[float]] = {}
    for chart in (chart for row in rows for chart in row):
        ranges.setdefault(chart.x_label, []).extend(chart.x_range or ())
    charts = []
    for row, data in zip(rows, conditions, strict=False):
        condition = ", ".join(f"{name} {value}" for name, value in data.condition.items())
        for chart in row:
            ends = ranges[chart.x_label]
            title = f"{condition}, {chart.title.partition(', ')[2]}" if condition else chart.title
            chart = dataclasses.replace(chart, title=title, x_range=(min(ends), max(ends)))
            if len(rows) > 1:
                short = chart.y_label.removeprefix("probability ")
                chart = dataclasses.replace(chart, y_label=short, shape="half")
            charts.append(chart)
    return tuple(charts)


def _warning_notes(conditions: Sequence[Measurements | Comparison]) -> tuple[str, ...]:
    """Return the warnings on how the tables were read, and a note on any histograms left out."""
    notes = [*dict.fromkeys(f"Warning: {text}" for one in conditions for text in one.warnings)]
    if len(conditions) > MOST_CONDITIONS:
        notes.append(
            f"Histograms are of the first {MOST_CONDITIONS} of {len(conditions):,} conditions."
        )
    return tuple(notes)


def rounding_step(values: Floats) -> float:
    """Return the step to which many values were evidently rounded, or else zero."""
    steps = np.diff(np.unique(values.round(6)))
    return float(steps.min()) if len(values) > 3 * len(steps) > 0 else 0.0


def _bins(samples: Sequence[Floats], step: float) -> tuple[Floats, Range]:
    """Return bin edges for all samples, suited to the size of the first, and the range to show.

    Values that come in multiples of a `step` get bins that each hold equally many of those.
    """
    shares = 0.005, 0.02  # the model's many values have a long, thin tail of short beats
    low = min(float(np.quantile(*pair)) for pair in zip(samples, shares, strict=False))
    high = max(float(np.quantile(values, 0.995)) for values in samples)
    # Seen from zero, a narrow peak would fill only a bar or two.
    margin = 0.2 * (high - low) or 0.15 * high or 1.0
    bottom, top = (low - margin if low > high / 2 else 0.0), high + margin
    bins = np.clip(2 * math.sqrt(len(samples[0])), 12, 70)
    width, offset = round_step((top - bottom) / bins), 0.0
    if step:
        width, offset = step * math.ceil(width / step), -step / 2
    return np.arange(bottom // width * width + offset, top + 2 * width, width), (bottom, top)
