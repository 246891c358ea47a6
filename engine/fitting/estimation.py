"""Estimating parameters by the method of simulated moments, and saying how far to trust them."""

import contextvars
import html
import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

import numpy as np

from engine.fitting.comparison import Comparison, check_arguments, check_seed_and_jobs, compare
from engine.fitting.films import FilmedCells
from engine.fitting.measurements import Measurements, Microscope
from engine.fitting.moments import Moments
from engine.fitting.search import Search
from engine.fitting.space import CV, Space
from engine.fitting.synthetic import NoOscillationError
from engine.microscope.traces import Traces
from engine.model.parameters import SPECS, Parameters, assignments
from engine.model.presets import ParametersLike, as_parameters
from engine.runtime.long_calls import (
    interruptible,
    listening,
    raise_if_interrupted,
    report_progress,
    thread_pool,
)
from engine.support.arrays import Floats
from engine.support.digits import brief
from engine.support.errors import InputError, as_row, is_empty
from engine.support.table import Summarised, Summary
from engine.version import __version__

FEWEST_VALUES, FEWEST_CELLS = 20, 10
MOST_ANCHORS = 4
HOPELESS = 16
"""The unit of χ² from which a fit is so bad that precise simulations would be wasted on it."""
VAGUE = 5
INSEPARABLE = 0.98
"""The correlation from which two estimates are said to stand in for each other."""


class Estimate(NamedTuple):
    """A value and its 95% interval."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Fit(Summarised):
    """The result of `fit`: all `parameters` at the best fit, and `estimates` of the free ones."""

    parameters: Parameters
    estimates: dict[str, Estimate]
    comparison: Comparison
    method: str
    """What gave the model's side at the estimate: `distribution map` or `simulator`."""
    warnings: tuple[str, ...]
    """Doubts about the table, and then about the estimates."""
    request: dict[str, str | None] = field(default_factory=dict, compare=False)
    """What the search depended on besides the data and the comparison's settings, as columns."""

    def __repr__(self) -> str:
        return f"{self.comparison!r}\n{super().__repr__()}"

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self.comparison))}</pre>{super()._repr_html_()}"

    def _summary(self) -> Summary:
        lines = {
            name: "{} ({} to {}) {}".format(*(brief(x, 4) for x in found), unit_of(name)).rstrip()
            for name, found in self.estimates.items()
        }
        return "Estimates, with 95% intervals", lines, estimate_warnings(self)

    def row(self) -> dict[str, object]:
        """Return the estimates, the comparison and the settings as a row that `fit` can repeat."""
        row: dict[str, object] = {**self.comparison.condition_columns()}
        for name, (value, low, high) in self.estimates.items():
            row |= {name: value, f"{name}_low": low, f"{name}_high": high}
        notes = {"fitted_by": self.method, "warnings": " ".join(self.warnings) or None}
        settings = {**self.parameters.as_dict(), "version": __version__}
        return row | settings | self.comparison.row() | notes | self.request


def estimate_warnings(found: Fit) -> list[str]:
    """Return the warnings of a fit that are about its estimates, and not about the table."""
    return [one for one in found.warnings if one not in found.comparison.warnings]


def unit_of(name: str) -> str:
    """Return the unit of a free parameter, which is empty for `time_scale`, a count or a spread."""
    return SPECS[name].unit if name in SPECS else ""


@interruptible
def fit(
    data: Measurements | Traces,
    start: ParametersLike = None,
    free: str | Sequence[str] = (),
    microscope: Microscope | None = None,
    *,
    bounds: Mapping[str, tuple[object, object]] | None = None,
    spread: object = None,
    seed: int | None = 1,
    jobs: int = 1,
    report: Callable[[float], None] = lambda share: None,
) -> Fit:
    """Estimate up to three parameters from measurements, each with a 95% interval.

    `data` comes from `read_measurements` or `Measurements`, or is `Traces`. `start` gives the
    parameters that stay fixed and the first guesses, and `free` names those to estimate;
    `time_scale` multiplies all rates, and `NAME_cv` is the spread of a parameter. With no `free`,
    `start` may be an earlier fit or its row, which is then repeated. `microscope` says how beats
    were filmed. `bounds` gives (low, high) for free parameters, in their units. `spread` says how
    cells differ, as in `field`. The simulations use `seed` and `jobs` threads, and `report` is told
    the share of the work that is done.
    """
    if not free and not is_empty((earlier := as_row(start) or {}).get("free")):
        return _fit_again(data, earlier, jobs, report)
    space = Space(as_parameters(start), free, bounds or {}, spread)
    seed, jobs = check_seed_and_jobs(seed, jobs)
    data, microscope = check_arguments(data, microscope, space.base)
    check_fit(data, space)
    moments, count = Moments(data, microscope, space.cells_differ, seed, jobs), len(space.names)
    progress = _Progress(report)

    with thread_pool(jobs) as threads, listening(lambda share: None):
        search = Search(space, moments, threads, progress.tick)
        progress.head_for(0.3, 30 * count)
        best = search.explore(seed)
        if not search.possible(best):
            raise NoOscillationError(
                f"The model oscillates nowhere in the range of {', '.join(space.names)}. Start "
                "from other parameters, or free others."
            )
        progress.head_for(0.5, 10 * count)
        for _ in range(MOST_ANCHORS):
            moments.anchor(*space.model(best), rough=search.unit(best) > HOPELESS)
            search, before = Search(space, moments, threads, progress.tick), best
            best = search.descend(best)
            if search.chi_square(before) - search.chi_square(best) < search.unit(best):
                break
        ends = np.array([best, best])
        for axis, (row, direction) in itertools.product(range(len(best)), enumerate((-1, 1))):
            progress.head_for(0.5 + 0.45 * (2 * axis + row + 1) / ends.size, 3 * count**2)
            ends[row, axis] = search.interval_end(best, axis, direction)
        covariance = search.covariance(best)
        parameters, spread = space.model(best)
        comparison = compare(data, parameters, microscope, seed, jobs, spread=spread)

    values, low, high = map(space.values, (best, *ends))
    return Fit(
        parameters,
        {name: Estimate(values[name], low[name], high[name]) for name in space.names},
        comparison,
        "distribution map" if moments.map_holds(parameters) else "simulator",
        (*comparison.warnings, *_warnings(space, best, ends, covariance, comparison)),
        {
            "free": ",".join(space.names),
            "started_from": " ".join(assignments(space.base.changes_from(parameters))) or None,
            "bounds": " ".join(f"{k}={low}:{high}" for k, (low, high) in (bounds or {}).items())
            or None,
            "poles_asked": microscope.poles,
            "spread_asked": str(space.spread) or None,
        },
    )


class _Progress:
    """The share of a fit that is done, which moves with every misfit that is computed."""

    def __init__(self, report: Callable[[float], None]) -> None:
        self._report, self._done, self._goal, self._pace = report, 0.0, 0.0, 0.0
        self._context = contextvars.copy_context()
        """Holds the caller's progress listener, which `fit` mutes for its simulations."""

    def head_for(self, goal: float, usual: int) -> None:
        """Begin a stage that ends at the share `goal`, after about `usual` misfits."""
        self._done, self._goal, self._pace = self._goal, goal, 1 / usual

    def tick(self) -> None:
        """Count one misfit, and stop here if the fit was interrupted."""
        raise_if_interrupted()
        self._done += (self._goal - self._done) * self._pace
        self._report(self._done)
        self._context.copy().run(report_progress, self._done)


def _fit_again(
    data: Measurements | Traces, row: Mapping[str, Any], jobs: int, report: Callable[[float], None]
) -> Fit:
    """Repeat the fit whose `row()` this is."""

    def pairs(column: str) -> dict[str, str]:
        words = [] if is_empty(row.get(column)) else str(row[column]).split()
        return dict(word.partition("=")[::2] for word in words)

    optics = {one.name: row.get(one.name, one.default) for one in fields(Microscope)}
    return fit(
        data,
        as_parameters(row).replace(**pairs("started_from")),
        row["free"],
        Microscope(**optics | {"poles": row.get("poles_asked")}),  # type: ignore[arg-type]
        bounds={name: text.partition(":")[::2] for name, text in pairs("bounds").items()},
        spread=pairs("spread_asked"),
        seed=row.get("seed"),
        jobs=jobs,
        report=report,
    )


def check_fit(data: Measurements, space: Space) -> None:
    """Raise `InputError` if the measurements cannot give the free parameters of `space`."""
    if "length" in space.names and data.lengths is not None:
        raise InputError("length cannot be free, since the measurements give it. Free another.")
    films, cells = isinstance(data, FilmedCells), data.cells[-1] + 1
    if (films or space.cells_differ) and cells < FEWEST_CELLS:
        raise InputError(
            f"A fit {'of traces' if films else 'with a spread'} needs {FEWEST_CELLS} cells, not "
            f"{cells}."
        )
    for name in () if films else data.values:
        if (count := len(data.present(name))) < FEWEST_VALUES:
            raise InputError(f"A fit needs {FEWEST_VALUES} values of the {name}, not {count}.")


def _warnings(
    space: Space, best: Floats, ends: Floats, covariance: Floats, comparison: Comparison
) -> Iterator[str]:
    """Yield a sentence for each reason to distrust the estimate `best` or its intervals' `ends`."""
    errors = np.sqrt(np.diag(covariance))
    for a, b in itertools.combinations(range(len(best)), 2):
        if abs(correlation := covariance[a, b] / (errors[a] * errors[b])) > INSEPARABLE:
            yield (
                f"The data can hardly tell {space.names[a]} and {space.names[b]} apart: one makes "
                f"up for the other (correlation {correlation:+.3f}). Fix one, or measure more."
            )
    for axis, name in enumerate(space.names):
        limits = {"lower": space.low[axis], "upper": space.high[axis]}
        reached = [
            side for side, end in zip(limits, ends[:, axis], strict=True) if end == limits[side]
        ]
        on = [side for side, limit in limits.items() if abs(best[axis] - limit) < 2e-3]
        low, high = (space.values(end)[name] for end in ends)
        if len(reached) == 2:
            yield f"The data do not determine {name}: its interval is the whole range searched."
        elif low == 0:
            yield f"The data need no spread in {name.removesuffix(CV)}: its interval begins at 0."
        elif on:
            yield f"{name} sits on its {on[0]} bound, and the best value may lie beyond it."
        elif reached:
            yield f"The data set no {reached[0]} limit on {name}: its interval ends at the bound."
        elif (span := high / low) > VAGUE:
            yield f"The data hardly determine {name}: its interval spans a factor of {span:.0f}."
    if comparison.rejected:
        yield (
            f"Even the best fit fails the comparison (p = {comparison.p_value:.3f}). The intervals "
            "assume that the model is right, so do not rely on them."
        )
