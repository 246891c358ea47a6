"""The result of a sweep as a curve or a heat map."""

import itertools
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from engine.model.lab_units import as_given, overridden
from engine.model.parameters import LAB_SPECS, NAMED, Parameters, Value, assignments
from engine.runs.setup import as_setup
from engine.statistics.summary import LEAST_UNDECIDED
from engine.support.errors import InputError, match_name
from engine.sweeps.dwells import Dwells
from engine.sweeps.grid import Axis, Sweep
from engine.sweeps.work import PointValue, Runs, Work
from mindetui.charts.chart import Chart, Panel, ResultPicture, Series, Style
from mindetui.charts.heat_map import HOLLOW, HeatMap, Position, axis_label
from mindetui.charts.inks import Ink
from mindetui.charts.pictures.labels import statistic_label, statistic_name
from mindetui.words.numbers import brief, counted, seconds

MOST_ON_A_CURVE, MOST_ON_A_SIDE = 1000, 128
MOST_POOLED = 5000
MEAN = "mean ± standard error"
MARKS = {">": "lower bound", "<": "upper bound", "∞": "never ends"}

Rows = Mapping[int, Mapping[str, Any]]


def _mark(point: PointValue) -> str:
    """Return the key in `MARKS` for what is known at a point, or "" for a plain value."""
    return "∞" if point.value == math.inf else point.relation.strip("=")


def rows_picture(rows: Sequence[Mapping[str, Any]], show: Sequence[str] = ()) -> ResultPicture:
    """Return the statistics `show`, or the usual ones, of a sweep that is known by its rows."""
    lacking = {name: None for name in LAB_SPECS if any(row.get(name) is None for row in rows)}
    whole, rows = rows[0], [as_given({**row, **lacking}) for row in rows]
    names = [name for name in NAMED if name in rows[0] and name not in lacking]
    values = {name: list(dict.fromkeys(row[name] for row in rows)) for name in names}
    axes = [Axis(name, tuple(each)) for name, each in values.items() if len(each) > 1]
    # The parameter that was given first is the one that changes last from row to row.
    axes.sort(key=lambda a: -next(i for i, row in enumerate(rows) if row[a.name] != a.values[0]))
    groups: dict[tuple[int, ...], list[Mapping[str, Any]]] = {}
    places = {axis.name: {value: i for i, value in enumerate(axis.values)} for axis in axes}
    for row in rows:
        groups.setdefault(tuple(at[row[name]] for name, at in places.items()), []).append(row)

    first, runs = rows[0], "replicate" in rows[0]
    work: Work = Runs(first["duration"]) if runs else Dwells(first["precision"], first["window"])
    replicates = max(map(len, groups.values()))
    held = {name: first[name] for name in LAB_SPECS if name not in lacking}
    sweep = Sweep(as_setup({**whole, **first}), axes, work, replicates, held)
    numbered = {
        sweep.index(dict(zip(places, position, strict=True))) + number: row
        for position, group in groups.items()
        for number, row in enumerate(group)
    }
    names = [match_name(one, work.statistics, "statistic") for one in show or work.usually_shown]
    return sweep_picture(sweep, [sweep_plot(sweep, numbered, name) for name in names])


def sweep_picture(sweep: Sweep, plots: Sequence[Panel]) -> ResultPicture:
    """Return charts from `sweep_plot` as one picture, with words in place of column names."""
    panels: list[Panel] = []
    for plot in plots:
        title = re.sub(r"^\w+", lambda column: statistic_name(column[0]), plot.title)
        if isinstance(plot, Chart):
            series = (replace(one, label="") if one.label == MEAN else one for one in plot.series)
            plot = replace(plot, series=tuple(series))
        panels.append(replace(plot, title=title))
    varied = {axis.name for axis in sweep.axes if len(axis.values) > 1}
    first, given = sweep.base, sweep.given(0)
    changes = overridden(first.parameters.changes_from(Parameters()), given).items()
    held = assignments({name: value for name, value in changes if name not in varied})
    title = f"Sweep: standard{' with ' * bool(held)}{', '.join(held)}, seed {first.seed}"
    notes = []
    if isinstance(sweep.work, Runs):
        runs = counted(sweep.replicates, "run")
        notes.append(f"Each point is from {runs} of {seconds(sweep.work.duration)}.")
    if any(isinstance(plot, Chart) and plot.has_errors for plot in plots):
        notes.append("Bars are one standard error.")
    return ResultPicture(title, tuple(panels), tuple(notes), columns=1 if len(panels) < 4 else 2)


def sweep_plot(sweep: Sweep, rows: Rows, statistic: str) -> Chart | HeatMap:
    """Return one statistic over the first two axes that vary, with replicates pooled.

    Any further axis is held at its first value. `rows` are by the number of the run, and only those
    that are drawn are looked up.
    """
    whole = [axis for axis in sweep.axes if len(axis.values) > 1][:2] or [sweep.axes[0]]
    most = MOST_ON_A_CURVE if len(whole) == 1 else MOST_ON_A_SIDE
    steps = {axis.name: math.ceil(len(axis.values) / most) for axis in whole}
    shown = [replace(axis, values=axis.values[:: steps[axis.name]]) for axis in whole]

    found, cut, undecided = {}, 0, 0
    for position in itertools.product(*(range(len(axis.values)) for axis in shown)):
        spread = zip(steps.items(), position, strict=True)
        first = sweep.index({name: place * step for (name, step), place in spread})
        runs = range(first, first + min(sweep.replicates, MOST_POOLED))
        if group := [rows[index] for index in runs if index in rows]:
            found[position] = _pooled(sweep, first, group, statistic)
            cut += sum(bool(row.get("timed_out")) for row in group)
            silent = np.mean([row.get("undecided_fraction") or 0 for row in group])
            undecided += statistic.endswith("_fraction") and bool(silent >= LEAST_UNDECIDED)

    held = [f"{a.name} = {brief(a.values[0])}" for a in sweep.axes if a not in whole]
    some = [f"the first {MOST_POOLED:,} replicates"] if sweep.replicates > MOST_POOLED else []
    short = [f"{counted(cut, 'run')} cut short"] if cut else []
    title = ", ".join([statistic, *held, *some, *short])
    if undecided:
        title += f"\nat {counted(undecided, 'point')}, runs end in an undecided silence"
    label = statistic_label(statistic)
    if len(shown) == 1:
        points = {shown[0].values[i]: one for (i,), one in found.items()}
        return _curve(title, label, shown[0], points)
    return _heat_map(title, label, shown, {(x, y): one for (x, y), one in found.items()})


def _pooled(
    sweep: Sweep, index: int, rows: list[Mapping[str, object]], statistic: str
) -> PointValue:
    """Pool one statistic over `rows`, which are those of the point whose first run is `index`."""
    try:
        point = sweep.work.figure(rows, statistic)
        return point._replace(value=None if point.value is None else float(point.value))
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(
            f"A row at {sweep.place(index)} has lost a number that the plot needs ({error}). "
            "Restore the file, or start anew without --resume."
        ) from None


def _heat_map(
    title: str, label: str, axes: list[Axis], found: dict[Position, PointValue]
) -> HeatMap:
    marks = {at: _mark(one) for at, one in found.items() if _mark(one)}
    values = {
        at: one.value for at, one in found.items() if one.value is not None and not _mark(one)
    }
    key = ", ".join(f"{mark} {words}" for mark, words in MARKS.items() if mark in marks.values())
    if reasons := {at: found[at].no_error for at in values if found[at].error is None}:
        lines = (f"{HOLLOW} no error: {reason}" for reason in dict.fromkeys(reasons.values()))
        key, marks = "\n".join([key, *lines]).strip(), marks | dict.fromkeys(reasons, HOLLOW)
    return HeatMap(f"{title}\n{key}".strip(), axes[0], axes[1], values, marks, label)


def _curve(title: str, y_label: str, axis: Axis, found: dict[Value, PointValue]) -> Chart:
    """Return the chart of a statistic over one axis, with bounds apart from values."""
    if endless := [brief(at) for at, one in found.items() if _mark(one) == "∞"]:
        title += f"\nnever ends at {', '.join(endless[:5])}{', …' if endless[5:] else ''}"
    drawn = [one.value for one in found.values() if one.value is not None and one.value < math.inf]
    log_y = bool(drawn) and 0 < 100 * min(drawn) < max(drawn)
    heights = None
    if y_label in ("share of time", "share of cells") and drawn and max(drawn) > 0.5:
        log_y = log_y and min(drawn) < 1e-4
        heights = None if log_y else (0.0, 1.03)

    choices = bool(NAMED[axis.name].choices)  # side by side, and named along the axis
    series = []
    for mark in ("", ">", "<"):
        places = ((i if choices else at, one) for i, (at, one) in enumerate(found.items(), 1))
        if chosen := sorted((at, one) for at, one in places if _mark(one) == mark):
            x, y, error = np.array([(at, one.value, one.error) for at, one in chosen], float).T
            if mark:
                series.append(Series(MARKS[mark], x, y, "points", Ink.THEORY, mark))
            else:
                kind: Style = "points" if choices or len(x) == 1 else "joined"
                reasons = [one.no_error for _, one in chosen]
                label = MEAN if np.isfinite(error).any() else ""
                series.append(Series(label, x, y, kind, Ink.VALUE, "●", error, no_error=reasons))
    if choices:
        names = {float(place): str(mode) for place, mode in enumerate(found, 1)}
        span = 0.4, len(found) + 0.6
        return Chart(
            title, axis.name, y_label, tuple(series), span, heights, log_y=log_y, x_names=names
        )
    ends = [float(at) for at in found]
    whole = (min(ends), max(ends)) if len(ends) > 1 and not drawn else None
    log_x = axis.log or _in_even_ratios(sorted(map(float, axis.values)))
    return Chart(title, axis_label(axis), y_label, tuple(series), whole, heights, log_x, log_y)


def _in_even_ratios(values: list[float]) -> bool:
    """Say whether rising values are more evenly spaced on a log scale, and span a decade."""
    if len(values) < 3 or not 0 < 10 * values[0] <= values[-1]:
        return False
    steps, ratios = np.diff(values), np.diff(np.log(values))
    return bool(ratios.max() / ratios.min() < steps.max() / steps.min())
