"""Carrying out a sweep: what is left to do, what that will cost, and the record of it."""

import contextlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.runs.protocol import LONGEST_RUN
from engine.runtime.cores import cores_for
from engine.support.errors import InputError, check_number
from engine.sweeps.cluster import Cluster
from engine.sweeps.grid import Sweep
from engine.sweeps.runner import SweepPlan, make_plan, run_sweep
from engine.sweeps.work import Runs, Work
from engine.sweeps.workers import Processes, Threads, Workers
from engine.version import __version__
from mindetui.files.atomic import STDOUT
from mindetui.files.journal import Journal, open_journal
from mindetui.files.tables import write_table
from mindetui.jobs import sweep_resuming
from mindetui.words.numbers import clock_time, counted

MOST_FAILURES_LISTED = 10
SHORT_WORK = 2.0
"""Work of fewer seconds than this is done in threads, since processes take too long to start."""
LONG_WORK = 60.0
"""From so many seconds of waiting on, the user is told what to expect."""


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


def choose_work(
    duration: float | None, dwell: bool, precision: float | None, window: float | None
) -> Work:
    """Return what a sweep does at each point: a run of `duration` seconds, or a dwell measurement.

    `precision` is the relative error and `window` the seconds of a film, both for `dwell`. Each
    number is None where the user gave nothing.
    """
    if not dwell:
        if precision is not None or window is not None:
            raise InputError("precision and window belong to dwell. Add dwell, or drop them.")
        if duration is None:
            return Runs()
        return Runs(check_number("duration", duration, 1e-6, LONGEST_RUN, "s"))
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
            for index, row, problem, refused in outcomes:
                if row is None:
                    self._fail(index, problem)
                    self.refused += refused
                else:
                    self._keep(index, row)
                done += plan.costs[index]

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

    def _keep(self, index: int, row: Mapping[str, Any]) -> None:
        """Record a run. If it is cut short again, and sooner than before, the longer row stays."""
        earlier = self.rows.get(index) if row.get("timed_out") else None
        if earlier and earlier.get("duration", 0) > row.get("duration", 0):
            row = {**earlier, "time_limit": row["time_limit"]}
        self.rows.add(index, row)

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
            sweep = sweep_resuming.from_journal(sweep, journal.settings, any_seed)
        elif finished:
            sweep = sweep_resuming.from_output(sweep, finished, journal, any_seed)
        else:
            sweep_resuming.refuse_to_overwrite(journal)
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
