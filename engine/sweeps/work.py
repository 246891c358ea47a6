"""What a sweep does at each of its points."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple, Protocol

from engine.runs.batch import Batch, worth_batching
from engine.runs.setup import Setup
from engine.runs.simulation import Row, Simulation, warm_up
from engine.statistics.pooling import pooled
from engine.statistics.summary import BOOKKEEPING, COLUMNS

Rows = list[Row]

PILOT_TIME, PILOT_SHARE = 2e4, 0.05
"""A pilot covers this many seconds or this share of a run, whichever is more."""


class PointValue(NamedTuple):
    """What is known of a statistic at one point: a value, or with `<` or `>` a bound on it."""

    value: float | None
    error: float | None = None
    no_error: str = ""
    """Why a value has no error."""
    relation: str = "="


class Work(Protocol):
    """A kind of work that turns a setup into a row. It travels to the workers by pickle."""

    @property
    def statistics(self) -> tuple[str, ...]:
        """The columns of its rows that can be plotted."""

    @property
    def usually_shown(self) -> tuple[str, ...]:
        """The statistics that are plotted unless the user chooses others."""

    def columns(self, setup: Setup) -> Row:
        """Return all that a setup's row depends on, as it stands in that row."""

    def check(self, base: Setup, replicates: int) -> None:
        """Raise `InputError` if the work cannot be done with this setup or so many replicates."""

    def prepare(self, base: Setup) -> None:
        """Compile the kernels that the work needs, or load them from the cache."""

    def cost(self, setup: Setup, blocks: int) -> float:
        """Estimate one setup's seconds on one core, from at most so many `blocks` of events."""

    def do(self, setup: Setup, stop: Callable[[], bool]) -> tuple[Row, bool]:
        """Do the work for one setup. Returns the row, and whether `stop` cut the work short."""

    def figure(self, rows: Sequence[Mapping[str, Any]], name: str) -> PointValue:
        """Return the value of the statistic `name` at one point, from that point's rows."""


@dataclass(frozen=True)
class Runs:
    """The work of a plain sweep: one simulation of `duration` seconds, and its statistics."""

    duration: float = 1e6

    statistics = tuple(name for name in COLUMNS if name not in BOOKKEEPING)
    usually_shown = ("oscillating_period_mean", "oscillating_fraction")

    def columns(self, setup: Setup) -> Row:
        return {**setup.columns(), "duration": self.duration}

    def check(self, base: Setup, replicates: int) -> None:
        base.check_duration(self.duration)

    def prepare(self, base: Setup) -> None:
        warm_up(base.method)

    def cost(self, setup: Setup, blocks: int) -> float:
        simulation = Simulation(setup)
        until = min(self.duration, max(PILOT_TIME, PILOT_SHARE * self.duration))
        marks = [(time.thread_time(), 0.0)]
        marks += [(time.thread_time(), s.end) for s in islice(simulation.stream(until), blocks)]
        # A cell may begin with a quiet beat and then collapse for good, so the later pace counts.
        since = 0 if simulation.time == until else (len(marks) - 1) // 2
        spent, covered = (now - then for now, then in zip(marks[-1], marks[since], strict=True))
        rest = (self.duration - simulation.time) * spent / max(covered, 1e-9)
        return marks[-1][0] - marks[0][0] + rest

    def do(self, setup: Setup, stop: Callable[[], bool]) -> tuple[Row, bool]:
        simulation = Simulation(setup)
        if any(stop() for _ in simulation.stream(self.duration, reuse=True)):
            simulation.advance(0)  # the rest of this instant, so that the row can be run again
        return simulation.row(), simulation.time < self.duration

    def figure(self, rows: Sequence[Mapping[str, Any]], name: str) -> PointValue:
        return PointValue(*pooled(rows, name))


@dataclass(frozen=True)
class Task:
    """Some setups for one worker. Calling the task does them, and returns their rows.

    `time_limit` is in seconds on the clock, for each of the setups.
    """

    work: Work
    setups: tuple[Setup, ...]
    time_limit: float | None = None

    def __call__(self, abandoned: Callable[[], bool] = lambda: False) -> Rows:
        work, first = self.work, self.setups[0]
        if self.time_limit:
            work.prepare(first)  # a new worker's start must not count
        elif isinstance(work, Runs) and worth_batching(first, work.duration, len(self.setups)):
            batch = Batch.of_setups(self.setups, work.duration)
            for _ in batch.steps():
                if abandoned():
                    break
            return batch.rows()
        return [self._row(setup, abandoned) for setup in self.setups if not abandoned()]

    def _row(self, setup: Setup, abandoned: Callable[[], bool]) -> Row:
        deadline = time.monotonic() + (self.time_limit or math.inf)
        row, cut = self.work.do(setup, lambda: abandoned() or time.monotonic() > deadline)
        if self.time_limit:
            return {**row, "time_limit": self.time_limit, "timed_out": int(cut)}
        return row
