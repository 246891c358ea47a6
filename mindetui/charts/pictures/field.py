"""The picture of a field: the share of cells in each regime against time, and against a spread."""

import dataclasses
import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from engine.model.parameters import SPECS, assignments
from engine.population.course import ANSWERING, answers
from engine.population.field import Field
from engine.statistics.pooling import FEWEST_FOR_SCATTER
from engine.support.arrays import Floats
from mindetui.charts.chart import Chart, ResultPicture, Series, Style
from mindetui.charts.heat_map import axis_label
from mindetui.charts.inks import Ink
from mindetui.charts.pictures.labels import PERIOD, REGIMES, TIME
from mindetui.charts.pictures.run import change_marks, setup_label
from mindetui.words.numbers import brief, counted, percent, seconds, with_error
from mindetui.words.setups import repeated, setup_flags

Rows = Sequence[Mapping[str, Any]]

SHARES = (0.0, 1.02)
"""The range of an axis of shares, with room for a curve that runs along the top."""

MOST_DESCRIBED = 4
"""More changes than this are drawn as a dose against time, and their responses are left out."""

_INKS = REGIMES | {"stalled": Ink.VALUE}

_STAGES = [(Ink.THEORY, "●"), (Ink.DATA, "■"), (Ink.VALUE, "◆")]
"""The ink and the glyph of each stage of a protocol in turn."""


def field_picture(found: Field) -> ResultPicture:
    """Return a field's time course and what depends on its spread, with the half times beneath."""
    title = f"{counted(found.size, 'simulated cell')}: {setup_label(found.setup)}"
    notes = [f"Cells differ in {spread_text(found.spread)}."] if found.spread else []
    if len(found.responses) <= MOST_DESCRIBED:
        notes += map(response_text, found.responses)
    if len({row["until"] for row in found.dependence}) > 1:
        notes.append("Points are classes of cells, in each stage of the protocol.")
    notes.append(f"Bands{' and bars' * bool(found.spread)} are one standard error.")
    doses, course = dose_charts(found), field_chart(found)
    if len(doses) == len({name for change in found.setup.protocol for name in change.values}):
        # The charts of doses show every change, so the marks on the course need no labels.
        course = dataclasses.replace(course, marks=dict.fromkeys(course.marks, ""))
    charts = *doses, course, *dependence_charts(found.dependence)
    command = ["field", *setup_flags(found.setup, found.duration), "--cells", str(found.size)]
    command += ["--step", str(found.step), *repeated("--spread", assignments(found.spread))]
    return ResultPicture(
        title,
        charts,
        (*notes, *found.notes),
        setup=found.setup,
        varied=tuple(found.spread),
        command=() if found.setup.replicate else command,  # the command starts at replicate 0
    )


def spread_text(spread: Mapping[str, float]) -> str:
    """Name the parameters that are spread with their sizes, as in `length (CV 10%)`."""
    return ", ".join(f"{name} (CV {brief(100 * size)}%)" for name, size in spread.items())


def stage_text(row: Mapping[str, Any]) -> str:
    """Name the stage of a row of `Field.dependence`, as in `0–1000 s`."""
    return f"{brief(row['since'], 5)}–{brief(row['until'], 5)} s"


def field_chart(found: Field) -> Chart:
    """Return the time course of a field, with its changes and the half of each response marked."""
    limits = found.setup.burn_in, found.duration
    chart = course_chart([row for row in found.course if row["time"] >= limits[0]] or found.course)
    few = len(found.responses) <= MOST_DESCRIBED
    halves = {
        (row["time"] + one["half_time"], (one["before"] + one["after"]) / 2): one["half_time"]
        for row in found.responses
        for one in answers(row).values()
        if one["half_time"] is not None and few
    }
    x, y = np.reshape(list(halves), (-1, 2)).T
    callouts = {at: f"+{seconds(time)}" for at, time in halves.items()}
    return dataclasses.replace(
        chart,
        series=(*chart.series, Series("half response", x, y, "points", Ink.THEORY, "●")),
        x_range=limits,
        marks=change_marks(found.setup.protocol, limits) if few else {},
        callouts=callouts,
    )


def dose_charts(found: Field) -> list[Chart]:
    """Return each changing parameter against time, if marks on the course cannot tell of them."""
    protocol, limits = found.setup.protocol, (found.setup.burn_in, found.duration)
    if len(found.responses) <= MOST_DESCRIBED and all(one.until is None for one in protocol):
        return []
    times, stages = zip(*found.setup.stages(), strict=True)
    edges = np.repeat([*times, found.duration], 2)[1:-1].clip(*limits)
    charts: dict[bytes, Chart] = {}
    for name in dict.fromkeys(name for change in protocol for name in change.values):
        if not SPECS[name].choices:
            doses = np.repeat([getattr(one, name) for one in stages], 2)
            series, top = (Series("", edges, doses, "path", Ink.THEORY),), 1.1 * doses.max() or 1
            chart = Chart("Dose", TIME, axis_label(name), series, limits, (0, top), shape="strip")
            charts.setdefault((doses / top).round(6).tobytes(), chart)  # one for each course
    return list(charts.values())


def response_text(response: Mapping[str, Any]) -> str:
    """Say in a sentence how the shares of cells answer a change, from its row of responses."""
    parts = []
    for state, one in answers(response).items():
        subject = f"the share that {'oscillates' if state == 'oscillating' else 'is stalled'}"
        if one["half_time"] is None:
            parts.append(f"{subject} does not clearly change")
            continue
        course = f"from {percent(one['before'])} to {percent(one['after'])}"
        half = with_error(one["half_time"], one["half_time_se"])
        ending = "" if one["settled"] else ", and has not settled"
        parts.append(f"{subject} goes {course}, half way in {half} s{ending}")
    return f"After {seconds(response['time'])} {'; '.join(parts)}."


def course_chart(course: Rows) -> Chart:
    """Return the share of cells in each state against time: frozen and stalled only if any are."""
    times, series = _column(course, "time"), []
    for state, ink in _INKS.items():
        shares, errors = (_column(course, f"{state}_fraction{end}") for end in ("", "_se"))
        if state in ("oscillating", "cytosolic") or (shares > 0).any():
            kind: Style = "line" if len(times) > 1 else "points"
            series.append(Series(state, times, shares, kind, ink, error=errors))
    return Chart("Regimes", TIME, "share of cells", tuple(series), y_range=SHARES, shape="tall")


def responses_chart(responses: Rows) -> Chart:
    """Return the half time of the response to each change, against the time of that change."""
    times, series = _column(responses, "time"), []
    for state, prefix in ANSWERING.items():
        halves, errors = (_column(responses, f"{prefix}half_time{end}") for end in ("", "_se"))
        series.append(Series(state, times, halves, "points", _INKS[state], "●", errors))
    return Chart("Responses", "time of the change (s)", "half time (s)", tuple(series))


def dependence_charts(classes: Rows, share: str = "share of cells") -> list[Chart]:
    """Return two charts for each spread parameter, from rows like those of `Field.dependence`.

    One has the `share` that oscillates against the parameter, and the other the period. Each stage
    of the protocol is a series.
    """
    charts = []
    for name, group in itertools.groupby(classes, lambda row: row["parameter"]):
        stages = [list(rows) for _, rows in itertools.groupby(group, lambda row: row.get("until"))]
        x = _column(stages[0], "value")
        log = 0 < 20 * x.min() < x.max()
        wider = 0.06 * np.ptp(x) or 0.1 * x[0] or 1.0
        limits = (x.min() / 1.3, x.max() * 1.3) if log else (x.min() - wider, x.max() + wider)
        oscillating = "Oscillating at end" if share == "share of cells" else "Oscillating"
        for title, column, label, heights in (
            (oscillating, "oscillating_fraction", share, SHARES),
            ("Period", "oscillating_period_mean", PERIOD, None),
        ):
            series = _stage_series(stages, column)
            charts.append(
                Chart(title, axis_label(name), label, series, limits, heights, log, shape="half")
            )
    return charts


def _stage_series(stages: Sequence[Rows], column: str) -> tuple[Series, ...]:
    """Return a column against the classes' values, as a series for each stage."""
    looks = _STAGES if len(stages) > 1 else [(Ink.OSCILLATING, "●")]
    series = []
    for rows, (ink, glyph) in zip(stages, itertools.cycle(looks)):
        x, y, error = (_column(rows, name) for name in ("value", column, f"{column}_se"))
        label = stage_text(rows[0]) if len(stages) > 1 else ""
        series.append(Series(label, x, y, "joined", ink, glyph, error, no_error="too few cells"))
    return tuple(series)


def cells_picture(cells: Rows, varied: Sequence[str]) -> ResultPicture:
    """Return how the time oscillating and the period of cells depend on the parameters `varied`."""
    shares, periods, counts = (
        _column(cells, f"oscillating_{name}") for name in ("fraction", "period_mean", "periods")
    )
    classes = []
    for name in varied:
        values = _column(cells, name)
        for members in np.array_split(np.argsort(values), min(max(len(cells) // 40, 2), 10)):
            row = {"parameter": name, "value": values[members].mean()}
            row |= _mean("oscillating_fraction", shares[members], np.ones(len(members)))
            classes.append(
                row | _mean("oscillating_period_mean", periods[members], counts[members])
            )
    note = "Each point is a class of cells, with one standard error."
    charts = dependence_charts(classes, "share of time")
    return ResultPicture(f"Field of {counted(len(cells), 'cell')}", tuple(charts), (note,))


def _mean(name: str, values: Floats, weights: Floats) -> dict[str, Any]:
    """Return the weighted mean of the values that are known and its error, as two columns."""
    known = np.isfinite(values) & (weights > 0)
    if not (count := int(known.sum())):
        return {}
    values, weights = values[known], weights[known] / weights[known].sum()
    mean = weights @ values
    scatter = np.square(weights * (values - mean)).sum() * count / max(count - 1, 1)
    return {name: mean, f"{name}_se": np.sqrt(scatter) if count >= FEWEST_FOR_SCATTER else None}


def _column(rows: Rows, name: str) -> Floats:
    """Return one column of rows as numbers, with NaN where a row has none."""
    return np.array([row.get(name) for row in rows], float)
