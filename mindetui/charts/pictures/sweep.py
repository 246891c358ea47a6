"""The result of a sweep as a curve or a heat map."""

import itertools
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from operator import itemgetter
from typing import Any

import numpy as np

from engine.microscope.irregular import irregular_notes
from engine.model.lab_units import as_given, overridden
from engine.model.parameters import LAB_SPECS, NAMED, Parameters, Value, assignments
from engine.runs.setup import as_setup
from engine.runs.spread import Spread
from engine.statistics.summary import LEAST_UNDECIDED
from engine.support.errors import InputError, exact_text, match_name
from engine.sweeps.dwells import Dwells
from engine.sweeps.grid import Axis, Sweep
from engine.sweeps.work import PointValue, Runs, Work, as_nominal
from mindetui.charts.chart import Chart, Panel, ResultPicture, Series, Style
from mindetui.charts.heat_map import HOLLOW, HeatMap, Position, axis_label
from mindetui.charts.inks import Ink
from mindetui.charts.pictures.field import spread_text
from mindetui.charts.pictures.labels import (
    parameter_name,
    parameters_text,
    statistic_label,
    statistic_name,
)
from mindetui.charts.pictures.run import are_replicates
from mindetui.words.numbers import brief, counted, seconds
from mindetui.words.setups import repeated, setup_flags

MOST_ON_A_CURVE, MOST_ON_A_SIDE = 1000, 128
MOST_POOLED = 5000
MOST_SCATTERED = 4
"""Listed points are drawn against so many of their parameters at most."""
MEAN = "mean ± standard error"
MARKS = {">": "lower bound", "<": "upper bound", "∞": "never ends"}

Rows = Mapping[int, Mapping[str, Any]]
Place = tuple[int, ...]


def _mark(point: PointValue) -> str:
    """Return the key in `MARKS` for what is known at a point, or "" for a plain value."""
    return "∞" if point.value == math.inf else point.relation.strip("=")


def rows_picture(rows: Sequence[Mapping[str, Any]], show: Sequence[str] = ()) -> ResultPicture:
    """Return the statistics `show`, or the usual ones, of a sweep that is known by its rows."""
    lacking = {name: None for name in LAB_SPECS if any(row.get(name) is None for row in rows)}
    wholes = list(map(as_nominal, rows))
    rows = [as_given(row | lacking) for row in wholes]
    names = [name for name in NAMED if name in rows[0] and name not in lacking]
    values = {name: list(dict.fromkeys(row[name] for row in rows)) for name in names}
    axes = [Axis(name, tuple(each)) for name, each in values.items() if len(each) > 1]
    # The parameter that was given first is the one that changes last from row to row.
    axes.sort(key=lambda a: -next(i for i, row in enumerate(rows) if row[a.name] != a.values[0]))
    groups: dict[tuple[int, ...], list[Mapping[str, Any]]] = {}
    places = {axis.name: {value: i for i, value in enumerate(axis.values)} for axis in axes}
    for row, whole in zip(rows, wholes, strict=True):
        position = tuple(at[row[name]] for name, at in places.items())
        groups.setdefault(position, []).append({**whole, **row})

    first, runs = rows[0], "replicate" in rows[0]
    work: Work = (
        Runs(first["duration"], Spread(first.get("spread")))
        if runs
        else Dwells(first["precision"], first["window"])
    )
    replicates = max(map(len, groups.values()))
    held = {name: first[name] for name in LAB_SPECS if name not in lacking}
    if listed := 2 * len(groups) < math.prod(len(axis.values) for axis in axes):
        axes = [Axis(a.name, tuple(group[0][a.name] for group in groups.values())) for a in axes]
    sweep = Sweep(as_setup({**wholes[0], **first}), axes, work, replicates, held, listed)
    numbered: dict[int, Mapping[str, Any]] = {}
    for number, (position, group) in enumerate(groups.items()):
        at = (
            number * replicates if listed else sweep.index(dict(zip(places, position, strict=True)))
        )
        numbered |= dict(enumerate(group, at))
    names = [match_name(one, work.statistics, "statistic") for one in show or work.usually_shown]
    picture = sweep_picture(sweep, sweep_plots(sweep, numbered, names))
    # Rows that were picked from a sweep, or joined from several, are of no one command.
    complete = len(rows) == sweep.size and len({row["seed"] for row in rows}) == 1
    if complete and (not runs or all(map(are_replicates, groups.values()))):
        return picture
    return replace(picture, command=())


def sweep_picture(sweep: Sweep, plots: Sequence[Panel]) -> ResultPicture:
    """Return charts from `sweep_plots` as one picture, with words in place of column names."""
    panels: list[Panel] = []
    for plot in plots:
        title = re.sub(r"^\w+", lambda column: statistic_name(column[0]), plot.title)
        if isinstance(plot, Chart):
            if plot.y_label == "share of cells":
                title = re.sub(r"^Time\b", "Cells", title)
            series = (replace(one, label="") if one.label == MEAN else one for one in plot.series)
            plot = replace(plot, series=tuple(series))
        panels.append(replace(plot, title=title))
    varied = {axis.name for axis in sweep.axes if len(axis.values) > 1}
    first, given = sweep.base, sweep.given(0)
    changes = overridden(first.parameters.changes_from(Parameters()), given).items()
    held = parameters_text({name: value for name, value in changes if name not in varied})
    names = [parameter_name(axis.name) for axis in sweep.axes if axis.name in varied]
    subject = " and ".join(names) if 0 < len(names) < 3 else counted(len(names), "parameter")
    title = f"Simulated effect of {subject}: {held}, seed {first.seed}"
    notes = []
    if isinstance(sweep.work, Runs):
        spread, burn_in = sweep.work.spread.variation, first.burn_in
        runs = counted(sweep.replicates, "cell" if spread else "run")
        after = f", without the first {seconds(burn_in)}" if burn_in else ""
        notes.append(f"Each point is from {runs} over {seconds(sweep.work.duration)}{after}.")
        notes += [f"Cells differ in {spread_text(spread)}."] if spread else []
        varied |= {*spread}
    if any(isinstance(plot, Chart) and plot.has_errors for plot in plots):
        notes.append("Bars are one standard error.")
    notes += irregular_points(sweep)
    shown = dict.fromkeys(re.split(r"\W", plot.title)[0] for plot in plots)
    columns, command = 1 if len(panels) < 4 else 2, _command(sweep, shown)
    return ResultPicture(title, tuple(panels), tuple(notes), columns, first, (*varied,), command)


def irregular_points(sweep: Sweep) -> list[str]:
    """Return a sentence that names the points whose oscillation is irregular, if there are any."""

    def case(point: int) -> tuple[str, Parameters] | None:
        if sweep.refuses(index := point * sweep.replicates):
            return None
        return f"at {sweep.place(index)}", sweep.setup(index).parameters

    return irregular_notes(sweep.size // sweep.replicates, case)


def _command(sweep: Sweep, shown: Iterable[str]) -> list[str]:
    """Return the arguments of the command for a sweep, or none if it is more than a grid."""
    work, base = sweep.work, sweep.base
    if sweep.listed or base.protocol or base.replicate:
        return []
    words = ["sweep", *repeated("--vary", map(_axis_text, sweep.axes))]
    words += setup_flags(base, work.duration if isinstance(work, Runs) else 0)
    words += repeated("--set", assignments(sweep.held))
    if isinstance(work, Runs):
        words += repeated("--spread", assignments(work.spread.variation))
        words += ["--replicates", str(sweep.replicates)]
    elif isinstance(work, Dwells):
        words += ["--dwell", "--precision", str(work.precision)]
        words += repeated("--window", filter(None, [work.window]))
    return [*words, *repeated("--show", shown)]


def _axis_text(axis: Axis) -> str:
    """Write an axis as `--vary` takes it: as a range if it is one."""
    first, last, count = axis.values[0], axis.values[-1], len(axis.values)
    if (count > 3 or axis.log) and axis == Axis.spanning(
        axis.name, float(first), float(last), count, axis.log
    ):
        return f"{axis.name}={exact_text(first)}:{exact_text(last)}:{count}{':log' * axis.log}"
    return f"{axis.name}={','.join(map(exact_text, axis.values))}"


def sweep_plots(sweep: Sweep, rows: Rows, statistics: Sequence[str]) -> list[Panel]:
    """Return the charts of some statistics, with replicates pooled.

    `rows` are by the number of the run, and only those that are drawn are looked up.
    """
    varied = [axis for axis in sweep.axes if len(set(axis.values)) > 1] or [sweep.axes[0]]
    if sweep.listed:
        return [one for name in statistics for one in _scatter(sweep, varied, rows, name)]
    return [_over_grid(sweep, varied[:2], rows, name) for name in statistics]


def _scatter(sweep: Sweep, axes: list[Axis], rows: Rows, statistic: str) -> Iterator[Chart]:
    """Yield a statistic at the first listed points, against one parameter after another."""
    count = min(len(axes[0].values), MOST_ON_A_CURVE)
    firsts: dict[Place, int] = {(i,): i * sweep.replicates for i in range(count)}
    some = [f"the first {count:,} points"] if count < len(axes[0].values) else []
    title, label, found = _gathered(sweep, firsts, rows, statistic, some)
    for axis in axes[:MOST_SCATTERED]:
        chart = _curve(title, label, axis, [(axis.values[i], one) for (i,), one in found.items()])
        yield replace(chart, series=tuple(replace(one, kind="points") for one in chart.series))


def _over_grid(sweep: Sweep, axes: list[Axis], rows: Rows, statistic: str) -> Chart | HeatMap:
    """Return a statistic over one or two `axes`. Any others are held at their first value."""
    most = MOST_ON_A_CURVE if len(axes) == 1 else MOST_ON_A_SIDE
    steps = {axis.name: math.ceil(len(axis.values) / most) for axis in axes}
    shown = [replace(axis, values=axis.values[:: steps[axis.name]]) for axis in axes]
    firsts = {
        position: sweep.index({n: i * steps[n] for n, i in zip(steps, position, strict=True)})
        for position in itertools.product(*(range(len(axis.values)) for axis in shown))
    }
    held = [f"{a.name} = {brief(a.values[0])}" for a in sweep.axes if a not in axes]
    title, label, found = _gathered(sweep, firsts, rows, statistic, held)
    if len(shown) == 1:
        points = [(shown[0].values[i], one) for (i,), one in found.items()]
        return _curve(title, label, shown[0], points)
    return _heat_map(title, label, shown, {(x, y): one for (x, y), one in found.items()})


def _gathered(
    sweep: Sweep, firsts: Mapping[Place, int], rows: Rows, statistic: str, remarks: list[str]
) -> tuple[str, str, dict[Place, PointValue]]:
    """Return a title, an axis label, and a statistic at each point whose first run is given."""
    found, cut, undecided = {}, 0, 0
    for place, first in firsts.items():
        runs = range(first, first + min(sweep.replicates, MOST_POOLED))
        if group := [rows[index] for index in runs if index in rows]:
            found[place] = _pooled(sweep, first, group, statistic)
            cut += sum(bool(row.get("timed_out")) for row in group)
            silent = np.mean([row.get("undecided_fraction") or 0 for row in group])
            undecided += statistic.endswith("_fraction") and bool(silent >= LEAST_UNDECIDED)
    some = [f"the first {MOST_POOLED:,} replicates"] if sweep.replicates > MOST_POOLED else []
    short = [f"{counted(cut, 'run')} cut short"] if cut else []
    title, label = ", ".join([statistic, *remarks, *some, *short]), statistic_label(statistic)
    if undecided:
        title += f"\nat {counted(undecided, 'point')}, runs end in an undecided silence"
    if isinstance(sweep.work, Runs) and sweep.work.spread:
        label = label.replace("share of time", "share of cells")
    return title, label, found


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


def _curve(title: str, y_label: str, axis: Axis, found: list[tuple[Value, PointValue]]) -> Chart:
    """Return the chart of a statistic over one axis, with bounds apart from values."""
    if endless := [brief(at) for at, one in found if _mark(one) == "∞"]:
        title += f"\nnever ends at {', '.join(endless[:5])}{', …' if endless[5:] else ''}"
    drawn = [one.value for _, one in found if one.value is not None and one.value < math.inf]
    log_y = bool(drawn) and 0 < 100 * min(drawn) < max(drawn)
    heights = None
    if y_label in ("share of time", "share of cells") and drawn and max(drawn) > 0.5:
        log_y = log_y and min(drawn) < 1e-4
        heights = None if log_y else (0.0, 1.03)

    choices = [*dict.fromkeys(axis.values)] if NAMED[axis.name].choices else []
    series = []
    for mark in ("", ">", "<"):
        places = ((choices.index(at) + 1 if choices else float(at), one) for at, one in found)
        if chosen := sorted((pair for pair in places if _mark(pair[1]) == mark), key=itemgetter(0)):
            x, y, error = np.array([(at, one.value, one.error) for at, one in chosen], float).T
            if mark:
                series.append(Series(MARKS[mark], x, y, "points", Ink.THEORY, mark))
            else:
                kind: Style = "points" if choices or len(x) == 1 else "joined"
                reasons = [one.no_error for _, one in chosen]
                label = MEAN if np.isfinite(error).any() else ""
                series.append(Series(label, x, y, kind, Ink.VALUE, "●", error, no_error=reasons))
    if choices:  # side by side, and named along the axis
        names = {float(place): str(mode) for place, mode in enumerate(choices, 1)}
        span = 0.4, len(choices) + 0.6
        return Chart(
            title, axis.name, y_label, tuple(series), span, heights, log_y=log_y, x_names=names
        )
    ends = [float(at) for at, _ in found]
    whole = (min(ends), max(ends)) if len(ends) > 1 and not drawn else None
    log_x = axis.log or _in_even_ratios(sorted(set(map(float, axis.values))))
    return Chart(title, axis_label(axis), y_label, tuple(series), whole, heights, log_x, log_y)


def _in_even_ratios(values: list[float]) -> bool:
    """Say whether rising values are more evenly spaced on a log scale, and span a decade."""
    if len(values) < 3 or not 0 < 10 * values[0] <= values[-1]:
        return False
    steps, ratios = np.diff(values), np.diff(np.log(values))
    return bool(ratios.max() / ratios.min() < steps.max() / steps.min())
