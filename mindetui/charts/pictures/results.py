"""Finding the picture for any result of the API."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from engine.bistability.result import Dwell
from engine.fitting.comparison import Comparison
from engine.fitting.estimation import Fit
from engine.fitting.measurements import Measurements
from engine.microscope.rhythm import CellRhythms, Rhythm, rhythm
from engine.microscope.traces import Traces
from engine.model.parameters import SPECS, with_implied
from engine.population.field import Field
from engine.runs.recording import Recording
from engine.runs.simulation import Simulation
from engine.statistics.histogram import Histogram
from engine.statistics.summary import Statistics
from engine.support.errors import InputError, as_list, is_empty
from engine.theory.amplitude_map import AmplitudeMap
from engine.theory.distribution import Distribution
from engine.theory.distribution_map import Prediction
from mindetui.charts.chart import Chart, ResultPicture
from mindetui.charts.heat_map import HeatMap
from mindetui.charts.pictures import comparison, field, records, run, statistics, theory
from mindetui.charts.pictures.dwell import dwell_picture
from mindetui.charts.pictures.rhythm import cells_picture, rhythm_picture
from mindetui.charts.pictures.stretch import check_stretch
from mindetui.charts.pictures.sweep import rows_picture

Rows = Sequence[Mapping[str, Any]]

_OF_ONE: dict[type, Callable[[Any], ResultPicture]] = {
    ResultPicture: lambda picture: picture,
    AmplitudeMap: theory.map_picture,
    Prediction: theory.prediction_picture,
    Field: field.field_picture,
    Dwell: dwell_picture,
    Rhythm: rhythm_picture,
    CellRhythms: cells_picture,
    Traces: lambda traces: cells_picture(rhythm(traces)),
    Statistics: statistics.statistics_picture,
}
"""What makes the picture of each kind of result that has no options."""

_OF_SEVERAL: dict[type | tuple[type, ...], Callable[[list[Any]], ResultPicture]] = {
    Measurements: comparison.measurements_picture,
    Comparison: comparison.comparison_picture,
    Fit: comparison.fit_picture,
    Histogram: lambda found: _panels(statistics.histogram_chart(h, h.quantity) for h in found),
    Distribution: lambda found: _panels(
        theory.distribution_chart(one.quantity.replace("_", " ").capitalize(), one) for one in found
    ),
    (Chart, HeatMap): lambda found: _panels(found),
}
"""The same for the kinds of which a list or a dict makes one picture."""


_TELLING = ("seed", "version", "oscillating_fraction", "half_time")
"""A dict with any of these keys is a row of results."""

_OF_COLUMNS: dict[tuple[str, ...], Callable[[Rows], list[Chart]]] = {
    ("time", "oscillating_fraction"): lambda rows: [field.course_chart(rows)],
    ("time", "half_time"): lambda rows: [field.responses_chart(rows)],
    ("parameter", "value", "oscillating_fraction"): field.dependence_charts,
}
"""What makes the charts of each table of a field, by the columns that tell it from the others."""


def picture_of(result: object, *, stretch: object = None, show: object = None) -> ResultPicture:
    """Return the picture of a result, or raise `InputError`. The arguments are those of `plot`."""
    if rows := _as_rows(result):
        return _of_rows(rows, stretch, show)
    _refuse_options(show=show)
    if isinstance(result, Recording):
        limits = check_stretch(stretch, result.duration)
        return run.run_picture(
            result.setup, result.duration, result.statistics, result.histograms, limits
        )
    if isinstance(result, Simulation):
        limits = check_stretch(stretch, result.time)
        return run.run_picture(
            result.setup, result.time, result.statistics(), result.histograms(), limits
        )
    picture = _of_plain(result)
    _refuse_options(stretch=stretch)
    return picture


def _of_plain(result: object) -> ResultPicture:
    """Return the picture of a result that takes no options."""
    for kind, make in _OF_ONE.items():
        if isinstance(result, kind):
            return make(result)
    if isinstance(result, np.ndarray) and (picture := records.records_picture(result)):
        return picture
    members = list(result.values()) if isinstance(result, dict) else result
    several = list(members) if isinstance(members, list | tuple) else [members]
    for kinds, make_of_all in _OF_SEVERAL.items():
        if several and all(isinstance(one, kinds) for one in several):
            return make_of_all(several)
    what = f"an empty {type(result).__name__}" if not several else f"this {type(result).__name__}"
    raise InputError(
        f"There is no picture of {what}. Pass plot a result, such as that of simulate, replicate, "
        "sweep, field, dwell, rhythm, deterministic_map, predict, compare or fit."
    )


def _of_rows(rows: Rows, stretch: object, show: object) -> ResultPicture:
    """Return the picture of a table, whose kind is told from its columns and from what varies."""
    for columns, make in _OF_COLUMNS.items():
        if all(name in rows[0] for name in columns):
            _refuse_options(stretch=stretch, show=show)
            return _panels(make(rows))
    rows = _of_setups(rows)
    if varied := [name for name in SPECS if any(row[name] != rows[0][name] for row in rows)]:
        _refuse_options(stretch=stretch)
        # The points of a sweep share their replicate numbers, and the cells of a field do not.
        if show is None and len({row.get("replicate") for row in rows}) == len(rows):
            return field.cells_picture(rows, varied)
        return rows_picture(rows, [show] if isinstance(show, str) else _names(show))
    _refuse_options(show=show)
    if "cappings" not in rows[0]:
        raise InputError(
            "These rows are not of runs, and no parameter varies among them. Pass plot the result "
            "that they came from."
        )
    limits = check_stretch(stretch, rows[0]["duration"])
    if len(rows) > 1:
        return run.replicates_picture(rows, limits)
    again = Simulation(rows[0])  # for the histograms, which no row holds
    again.advance_to(rows[0]["duration"])
    return picture_of(again, stretch=limits)


def _panels(charts: Iterable[Chart | HeatMap]) -> ResultPicture:
    panels = tuple(charts)
    return ResultPicture(
        "",
        panels,
        columns=1 if sum(getattr(one, "shape", "") != "half" for one in panels) < 4 else 2,
    )


def _as_rows(result: Any) -> Rows:
    """Return a table, a data frame or one row as dicts of numbers, and else an empty list."""
    if hasattr(result, "iterrows"):
        result = result.to_dict("records")
    given = result if isinstance(result, Sequence) else [result]
    rows = []
    for one in given:
        row = one.to_dict() if hasattr(one, "iloc") else one
        if not (isinstance(row, Mapping) and any(name in row for name in _TELLING)):
            return []
        rows.append({name: _cell(name, value) for name, value in row.items()})
    return rows


def _of_setups(rows: Rows) -> Rows:
    """Return rows with every parameter, or refuse them if they do not say what was simulated."""
    rows = [with_implied(dict(row)) for row in rows]
    needed = [*SPECS, "seed", "duration" if "replicate" in rows[0] else "precision"]
    if missing := [name for name in needed if any(row.get(name) is None for row in rows)]:
        raise InputError(
            f"There is no picture of rows that lack {missing[0]}. Pass plot whole rows of runs, of "
            "a sweep or of a field, or else the result that they came from."
        )
    return rows


def _cell(name: str, value: Any) -> Any:
    """Return a cell as the API gives it, although pandas or a CSV reader may have changed it."""
    if isinstance(value, float):
        return None if value != value else value
    if not isinstance(value, str | int) and is_empty(value):
        return None
    if isinstance(value, str) and name != "seed":
        try:
            return None if is_empty(value) else float(value)
        except ValueError:
            pass
    return value


def _names(show: object) -> list[str]:
    return [] if show is None else list(map(str, as_list(show)))


def _refuse_options(**options: object) -> None:
    uses = {"stretch": "the kymograph of a run", "show": "the statistics of a sweep"}
    for name, value in options.items():
        if value is not None:
            raise InputError(f"{name} chooses {uses[name]}, and this result is none. Leave it out.")
