"""Carrying out a sweep: from Python in one call, or step by step, and taking one up again."""

import contextlib
import itertools
import logging
import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.model.lab_units import RELATIVE_TO
from engine.model.parameters import Parameters, with_implied
from engine.model.presets import is_row
from engine.runs.protocol import LONGEST_RUN, Change, as_protocol
from engine.runs.setup import LAST_REPLICATE, Setup, SetupLike, as_setup, row_value
from engine.runs.spread import Spread
from engine.runtime.cores import cores_for
from engine.runtime.long_calls import interrupted, interruptible, report_progress
from engine.support.errors import InputError, as_mapping, check_integer, check_number, exact_text
from engine.support.table import Table
from engine.sweeps.cluster import Cluster
from engine.sweeps.grid import MOST_RUNS, Axis, Sweep, base_and_held, listed_axes
from engine.sweeps.runner import SweepPlan, make_plan, run_sweep
from engine.sweeps.work import Runs, Work, as_nominal
from engine.sweeps.workers import Processes, Threads, Workers
from engine.version import __version__
from mindetui.files.atomic import STDOUT
from mindetui.files.journal import Journal, open_journal
from mindetui.files.outputs import check_outputs
from mindetui.files.table_reader import read_table
from mindetui.files.tables import write_table
from mindetui.jobs.resuming import refuse_changes
from mindetui.words.numbers import clock_time, counted

MOST_FAILURES_LISTED = 10
SHORT_WORK = 2.0
"""Work of fewer seconds than this is done in threads, since processes take too long to start."""
LONG_WORK = 60.0
"""From so many seconds of waiting on, the user is told what to expect."""

_log = logging.getLogger("mindetui")


@dataclass(frozen=True)
class Resources:
    """What a sweep may use: local cores or a Dask scheduler, and wall-clock seconds per run."""

    jobs: int | None = None
    scheduler: object = None
    time_limit: float | None = None

    def __post_init__(self) -> None:
        if self.jobs is not None:
            if self.scheduler is not None:
                raise InputError(
                    "jobs counts local processes, and a scheduler brings its own. Drop one."
                )
            object.__setattr__(self, "jobs", cores_for(self.jobs))
        if self.time_limit is not None:
            limit = check_number("time-limit", self.time_limit, 1e-3, 1e9, "s")
            object.__setattr__(self, "time_limit", limit)


def sweep(
    parameters: SetupLike,
    vary: Mapping[str, object] | None = None,
    duration: float | None = None,
    *,
    points: object = None,
    spread: Mapping[str, float] | None = None,
    seed: int | None = None,
    replicates: int = 1,
    jobs: int | None = None,
    scheduler: object = None,
    time_limit: float | None = None,
    out: str | os.PathLike[str] | None = None,
    resume: bool = False,
    dwell: bool = False,
    precision: float | None = None,
    window: float | None = None,
    **options: Any,
) -> Table:
    """Run every combination of the values in `vary`, and return the rows of `mindetui sweep`.

    Args:
        parameters: What is held fixed: a preset's name, a mapping, `Parameters`, a `Setup` or a
            row of results.
        vary: The values for each parameter, as a list, a range, an array, or text such as
            `"0.05:2:16:log"`.
        duration: The simulated seconds of each run; 1e6 if left out.
        points: In place of `vary`, a list of points: dicts, a data frame, or the path of a table.
        spread: How the replicates differ, as the cells of a `field` do.
        seed: The seed that all points share; drawn if left out.
        replicates: The number of runs at each point.
        jobs: The number of local cores to use; all allotted ones if left out.
        scheduler: A Dask scheduler's address or a `Client`, to run there instead.
        time_limit: The seconds on the clock after which a run is cut short.
        out: A file for the rows (.csv, .csv.gz, .json or .parquet). Progress is kept beside it.
        resume: Do only the runs that `out` still lacks.
        dwell: Measure dwell times at each point, in place of a run.
        precision: With `dwell`, the relative error to reach; 0.1 if left out.
        window: With `dwell`, the seconds of a film whose outcomes are to be added.
        **options: The other fields of `Setup`, such as `burn_in`.

    Returns:
        A row for each run, in the order of the grid, which `pandas.DataFrame` takes as it is. A run
        that fails has no row, and is named in a warning. Other messages go to the logger
        `mindetui`. After an interrupt, `interrupted_result()` gives the rows that were finished.
    """
    if (vary is None) == (points is None):
        raise InputError("Give either vary, as in {'k_cap': [0.1, 0.2]}, or points.")
    axes = _crossed_axes(vary) if points is None else axes_of_points(points)
    held: dict[str, Any] = {}
    if isinstance(parameters, Mapping) and not is_row(parameters):
        parameters, held = base_and_held(Parameters(), parameters)
    if "protocol" in options:
        options["protocol"] = as_protocol(options["protocol"])
        _check_shared_protocol(options["protocol"], {*held, *(axis.name for axis in axes)})
    base = as_setup(parameters, **options, **({} if seed is None else {"seed": seed}))
    if dwell:
        precision = row_value(parameters, "precision", precision)
        window = row_value(parameters, "window", window)
    else:
        duration = row_value(parameters, "duration", duration)
    work = choose_work(duration, spread, dwell, precision, window)
    grid = Sweep(base, axes, work, replicates, held, listed=points is not None)
    resources, path = Resources(jobs, scheduler, time_limit), None if out is None else _as_path(out)
    any_seed = row_value(parameters, "seed", seed) is None and not isinstance(parameters, Setup)
    problems: list[str] = []
    rows = _carry_out(grid, resources, path, resume, any_seed, problems.append)
    for problem in filter(None, problems):
        warnings.warn(problem, stacklevel=3)
    return rows


def _check_shared_protocol(protocol: Iterable[Change], varied: set[str]) -> None:
    """Refuse a count or time scale in a protocol that would set other values at each point."""
    for name in (name for change in protocol for name in change.values):
        if clash := varied.intersection(RELATIVE_TO.get(name, ())):
            raise InputError(
                f"All points share one protocol, but what its {name} sets depends on {min(clash)}. "
                "Give the protocol concentrations or rates."
            )


@interruptible
def _carry_out(
    grid: Sweep,
    resources: Resources,
    out: Path | None,
    resume: bool,
    any_seed: bool,
    warn: Callable[[str], None],
) -> Table:
    """Do a sweep and return its rows. If interrupted, return those done, and skip `out`."""
    check_outputs({"out": out}, stdout=False)
    opening = open_sweep(grid, resources, _log.warning, out=out, resume=resume, any_seed=any_seed)
    with opening as job:
        grid.work.prepare(grid.base)
        job.run(interrupted, report_progress)
        if not interrupted():
            if not job.rows:
                raise InputError(job.failures())
            if out:
                job.write(out)
            warn(job.timeouts())
            warn(job.failures())
        return Table(job.rows.in_order())


def _crossed_axes(vary: Any) -> list[Axis]:
    if not (values := as_mapping(vary)):
        raise InputError(
            f"vary = {vary!r:.60} names no parameter with its values. Use a dict such as "
            "{'k_cap': [0.1, 0.2]}."
        )
    if hasattr(vary, "iterrows") and min(vary.shape) > 1:
        message = "vary runs every combination of its columns. For its rows alone, give points=."
        warnings.warn(message, stacklevel=4)
    return [Axis.of(name, each) for name, each in values.items()]


def axes_of_points(points: object) -> list[Axis]:
    """Return the axes of a list of points, which may be the path of a table with a row for each."""
    if not isinstance(points, str | os.PathLike):
        return listed_axes(points)
    rows = list(itertools.islice(read_table(_as_path(points)), MOST_RUNS + 1))
    try:  # pandas and R write their row numbers into a column without a name
        return listed_axes([{name: v for name, v in row.items() if name} for row in rows])
    except InputError as error:
        raise InputError(f"{points}: {error}") from None


def _as_path(out: str | os.PathLike[str]) -> Path:
    """Return `out` as a path with `~` expanded, or raise `InputError`."""
    try:
        return Path(out).expanduser()
    except RuntimeError:
        raise InputError(
            f"out = {out!r:.60} begins with ~, and that home folder is not known. Give a full path."
        ) from None
    except TypeError:
        raise InputError(
            f"out = {out!r:.60} is not a path. Name a file, such as 's.csv'."
        ) from None


def choose_work(
    duration: float | None,
    spread: object,
    dwell: bool,
    precision: float | None,
    window: float | None,
) -> Work:
    """Return what a sweep does at each point: a run of `duration` seconds, or a dwell measurement.

    `precision` is the relative error and `window` the seconds of a film, both for `dwell`. Each
    number is None where the user gave nothing.
    """
    if not dwell:
        if precision is not None or window is not None:
            raise InputError("precision and window belong to dwell. Add dwell, or drop them.")
        duration = Runs.duration if duration is None else duration
        return Runs(check_number("duration", duration, 1e-6, LONGEST_RUN, "s"), Spread(spread))
    if Spread(spread):
        raise InputError("dwell is of one cell, and takes no spread. Drop one of the two.")
    if duration is not None:
        raise InputError("dwell runs for as long as its precision needs. Drop the duration.")
    from engine.sweeps.dwells import Dwells

    return Dwells(window=window) if precision is None else Dwells(precision, window)


class SweepJob:
    """A sweep with the rows that it has so far. `tell` is called with messages for the user."""

    def __init__(
        self, sweep: Sweep, resources: Resources, rows: Journal, tell: Callable[[str], None]
    ) -> None:
        self.sweep, self.rows = sweep, rows
        self._resources, self._tell = resources, tell
        self._failed, self._problems = 0, dict[int, str]()
        self.refused = 0
        """The number of runs whose values are not allowed, so that no start can do them."""
        self.changed = True
        """Whether the output file, if there is one, lacks any of the rows."""

    @property
    def missing(self) -> NDArray[np.intp]:
        """The indices of the runs that have no row, or were cut short by a lower time limit."""
        cut = self.rows.cut_after[: self.sweep.size]
        again = (cut > 0) & (cut < (self._resources.time_limit or np.inf))
        return np.flatnonzero(~self.rows.held[: self.sweep.size] | again)

    def run(
        self,
        stop: Callable[[], bool] = lambda: False,
        report: Callable[[float], None] = lambda share: None,
    ) -> None:
        """Do the missing runs until `stop` says so, telling `report` the share that is done."""
        sweep, limit = self.sweep, self._resources.time_limit
        if not (missing := self.missing).size:
            return
        self.changed = True
        plan = make_plan(sweep, missing, limit, stop)
        if stop():
            return
        cores = min(cores_for(self._resources.jobs), len(missing))
        total, done = float(plan.costs.sum()), 0.0

        def look() -> bool:
            report(done / total)  # also while nothing finishes, or the time left would stand still
            return stop()

        with contextlib.closing(self._start_workers(cores, total)) as workers:
            self._announce(plan, cores)
            outcomes = run_sweep(sweep, plan.batches(), workers, limit, look)
            for numbers, rows, problem, refused in outcomes:
                if problem:
                    self._fail(numbers[0], problem)
                    self.refused += refused
                else:
                    self._keep(dict(zip(numbers, rows, strict=True)))
                done += plan.costs[numbers].sum()

    def write(self, out: Path) -> None:
        """Write all rows to `out` in the order of the grid, unless it has them already."""
        if self.rows and self.changed:
            write_table(out, self.rows.in_order(), self.sweep.settings())
            self.changed = False

    def failures(self) -> str:
        """Return a message that lists the first failed runs and counts all; empty if none did."""
        lines = [
            f"Failed at {self.sweep.place(index)}, replicate {self.sweep.replicate(index)}: {why}"
            for index, why in sorted(self._problems.items())
        ]
        total = f"{counted(self._failed, 'run')} of {self.sweep.size:,} failed."
        return "\n".join([*lines, total]) if lines else ""

    def timeouts(self) -> str:
        """Return a message that counts the runs cut short by the time limit; empty if none was."""
        if not (cut := np.flatnonzero(self.rows.cut_after)).size:
            return ""
        return (
            f"{counted(len(cut), 'run')} of {self.sweep.size:,} reached the time limit, the first "
            f"at {self.sweep.place(int(cut[0]))}. Such rows have timed_out = 1."
        )

    def _keep(self, rows: dict[int, dict[str, Any]]) -> None:
        """Record runs. If one is cut short again, and sooner than before, the longer row stays."""
        in_lab_units = bool(self.sweep.lab_columns(0))
        for index, row in rows.items():
            earlier = self.rows.get(index) if row.get("timed_out") else None
            if earlier and earlier.get("duration", 0) > row.get("duration", 0):
                rows[index] = {**earlier, "time_limit": row["time_limit"]}
            elif in_lab_units:
                rows[index] = self.sweep.lab_columns(index) | row
        self.rows.add(rows)

    def _start_workers(self, cores: int, cost: float) -> Workers:
        """Return the workers that suit `cost` seconds of computing on so many cores."""
        if self._resources.scheduler is not None:
            return Cluster(self._resources.scheduler, self._tell)
        return Threads(cores) if cost < SHORT_WORK else Processes(cores)

    def _announce(self, plan: SweepPlan, cores: int) -> None:
        """Tell the user how long the sweep will take, if that is long."""
        total = float(plan.costs.sum())
        worst, longest = max(plan.piloted.items(), key=lambda item: item[1])
        if self._resources.scheduler is None:
            wait = max(total / cores, longest)
            text = f"This will take roughly {clock_time(wait)} on {counted(cores, 'core')}."
        else:
            wait = total
            text = f"This is roughly {clock_time(total)} of work for one core like this one."
        if longest >= LONG_WORK and longest > 2 * min(plan.piloted.values()):
            text += f" A run at {self.sweep.place(worst)} takes {clock_time(longest)}."
        if longest >= LONG_WORK and not self._resources.time_limit:
            text += " --time-limit SECONDS cuts long runs short."
        if wait >= LONG_WORK:
            self._tell(text)

    def _fail(self, index: int, problem: str) -> None:
        self._failed += 1
        self._problems[index] = problem
        if len(self._problems) > MOST_FAILURES_LISTED:
            del self._problems[max(self._problems)]


@contextlib.contextmanager
def open_sweep(
    sweep: Sweep,
    resources: Resources,
    tell: Callable[[str], None],
    *,
    out: Path | None = None,
    resume: bool = False,
    any_seed: bool = False,
) -> Iterator[SweepJob]:
    """Yield the job of a sweep, whose progress file stays until `out` holds every possible run.

    With `resume` the job has the rows of any earlier start. With `any_seed` it then takes their
    seed too. `tell` is called with messages for the user.
    """
    kept = None if out == STDOUT else out
    if resume and not kept:
        raise InputError("--resume needs --out FILE, beside which the progress is kept.")
    for reason in sweep.idle_axes():
        tell(f"Warning: {reason}")
    with open_journal(kept) as journal:
        finished = kept if resume and journal.settings is None and kept and kept.is_file() else None
        if resume and journal.settings is not None:
            sweep = _from_journal(sweep, journal.settings, any_seed)
        elif finished:
            sweep = _from_output(sweep, finished, journal, any_seed)
        else:
            _refuse_to_overwrite(journal)
            journal.begin(sweep.settings())
        job = SweepJob(sweep, resources, journal, tell)
        job.changed = not finished
        if journal:
            others = ", ".join(sorted(map(str, journal.versions - {__version__})))
            done = f"{sweep.size - len(job.missing):,} of {counted(sweep.size, 'run')} are done"
            tell(f"{done} already{others and f', with rows of mindetui {others}'}.")
        try:
            yield job
        finally:
            left = len(job.missing) - job.refused
            if not journal or (not job.changed and all(map(sweep.refuses, map(int, job.missing)))):
                journal.clear()
            elif kept and (left or job.changed):
                saved = f"{sweep.size - len(job.missing):,} of {sweep.size:,} runs are kept."
                tell(f"{saved} Add --resume to {'do the rest' if left else 'write them'}.")


def _refuse_to_overwrite(journal: Journal) -> None:
    """Raise `InputError` if starting anew would discard finished runs in `journal`."""
    if journal:
        raise InputError(
            f"{journal.path} holds {counted(len(journal), 'finished run')} of a sweep. Add "
            "--resume to go on with it, or delete that file to start anew."
        )


def _from_journal(sweep: Sweep, settings: dict[str, Any], any_seed: bool) -> Sweep:
    """Return the sweep that goes on from a journal, or refuse if it had other `settings`.

    With `any_seed` the user named no seed, and the sweep takes that of the journal.
    """
    sweep = _seeded(sweep, settings.get("seed")) if any_seed else sweep
    _refuse_other_work("This sweep was begun", settings, sweep)
    refuse_changes("This sweep was begun", settings, sweep.settings())
    return sweep


def _from_output(sweep: Sweep, out: Path, journal: Journal, any_seed: bool) -> Sweep:
    """Copy the finished output `out` into `journal`, and return the sweep that it belongs to.

    Raises `InputError` if it was made with other settings. With `any_seed` the user named no seed,
    and the sweep takes that of `out`.
    """
    rows = (
        with_implied({name.lower(): cell for name, cell in row.items()}) for row in read_table(out)
    )
    first = next(rows, {})
    if not first.keys() >= {"seed", "version"}:
        raise InputError(f"{out} is not the result of a sweep, so there is nothing to resume.")
    sweep = _seeded(sweep, first["seed"]) if any_seed else sweep
    _refuse_other_work(f"{out} was made", first, sweep)
    with journal.copying(sweep.settings()):
        _copy(sweep, itertools.chain([first], rows), journal, f"{out} was made")
    return sweep


def _refuse_other_work(origin: str, earlier: Mapping[str, Any], sweep: Sweep) -> None:
    """Raise `InputError` unless the earlier work and `sweep` agree on `--dwell`."""
    if (before := "precision" in earlier) != ("precision" in sweep.work.columns(sweep.base)):
        raise InputError(
            f"{origin} {'with' if before else 'without'} --dwell. Resume it in the same way, or "
            "start anew without --resume."
        )


def _seeded(sweep: Sweep, seed: object) -> Sweep:
    return replace(sweep, base=sweep.base.replace(seed=seed))


def _copy(sweep: Sweep, rows: Iterable[Mapping[str, Any]], journal: Journal, origin: str) -> None:
    """Add `rows` to `journal`, or raise `InputError` naming a setting in which they differ."""
    fixed, own = {"spread": None, **sweep.work.columns(sweep.base)}, sweep.own_values()
    wanted = {name: [value] for name, value in fixed.items() if name != "replicate"} | own
    seen: dict[str, dict[Any, None]] = {name: {} for name in wanted}
    count, first, last, misplaced = 0, LAST_REPLICATE, 0, None
    index = 0
    for count, own_row in enumerate(rows, 1):
        row = as_nominal(own_row)
        for name, values in seen.items():
            if not (name == "duration" and row.get("timed_out")):
                values[row.get(name)] = None
        replicate = check_integer("replicate", row.get("replicate", 0), 0, LAST_REPLICATE)
        first, last = min(first, replicate), max(last, replicate)
        while index < sweep.size and not _is_row_of(sweep, index, row) and sweep.refuses(index):
            index += 1
        if index < sweep.size and not misplaced:
            if _is_row_of(sweep, index, row):
                journal.add({index: dict(own_row)})
            else:
                misplaced = count
        index += 1

    in_place = not misplaced and count < sweep.size and index <= sweep.size
    if in_place and all(map(sweep.refuses, range(index, sweep.size))):
        count = sweep.size  # the rest can never run, and some values may have no row at all
        seen |= {name: {} for name in own}
    for name, values in seen.items():
        if values and list(values) != wanted[name]:
            refuse_changes(origin, {name: _listed(values)}, {name: _listed(wanted[name])})
    refuse_changes(
        origin,
        {"replicates": last - first + 1, "the number of runs": count},
        {"replicates": sweep.replicates, "the number of runs": sweep.size},
    )
    refuse_changes(origin, {"replicate": first}, {"replicate": sweep.base.replicate})
    if misplaced:
        raise InputError(
            f"{origin} with another order of --vary, or has been sorted: row {misplaced:,} is not "
            f"{sweep.place(misplaced - 1)}. Restore the order, or start anew without --resume."
        )


def _is_row_of(sweep: Sweep, index: int, row: Mapping[str, Any]) -> bool:
    there = all(row.get(name) == value for name, value in sweep.own_columns(index).items())
    return there and row.get("replicate", 0) == sweep.replicate(index)


def _listed(values: Iterable[object]) -> str:
    return ",".join(exact_text(v) if isinstance(v, float) else str(v) for v in values)
