"""What a sweep does at each of its points."""

import itertools
import math
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np

from engine.runs.batch import RunGroup
from engine.runs.many import SingleRun, run_many
from engine.runs.setup import Setup
from engine.runs.simulation import Row, Simulation, warm_up
from engine.runs.spread import Spread
from engine.statistics.pooling import FEWEST_FOR_SCATTER, pooled
from engine.statistics.summary import BOOKKEEPING, COLUMNS

Rows = list[Row]
Points = Sequence[tuple[Setup, int]]
"""Runs, as the setup of the first at each point and the number of replicates from there on."""

NOMINAL = "_nominal"
PILOT_TIME, PILOT_SHARE = 2e4, 0.05
"""A pilot covers this many seconds or this share of a run, whichever is more."""
EVENT_TIME = 1e-7
"""Roughly the seconds that simulating one event takes."""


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

    def do(
        self, points: Points, stop: Callable[[], bool], limit: float
    ) -> Iterator[tuple[Row, bool]]:
        """Yield the row of each run until `stop` says so, and whether it was cut short.

        That happens to a run which takes more than `limit` seconds on the clock.
        """

    def figure(self, rows: Sequence[Mapping[str, Any]], name: str) -> PointValue:
        """Return the value of the statistic `name` at one point, from that point's rows."""


@dataclass(frozen=True)
class Runs:
    """The work of a plain sweep: one simulation of `duration` seconds, and its statistics.

    With a `spread` the replicates are cells that differ. A row then has its cell's own values, and
    what the cells of its point share in columns that end in `_nominal`.
    """

    duration: float = 1e6
    spread: Spread = field(default_factory=Spread)

    statistics = tuple(name for name in COLUMNS if name not in BOOKKEEPING)
    usually_shown = ("oscillating_period_mean", "oscillating_fraction")

    def columns(self, setup: Setup) -> Row:
        spread = {"spread": str(self.spread)} if self.spread else {}
        return {**setup.columns(), "duration": self.duration, **spread}

    def check(self, base: Setup, replicates: int) -> None:
        base.check_duration(self.duration)
        self.spread.check(base)

    def prepare(self, base: Setup) -> None:
        warm_up(base.method)

    def cost(self, setup: Setup, blocks: int) -> float:
        simulation = Simulation(setup)
        until = min(self.duration, max(PILOT_TIME, PILOT_SHARE * self.duration))
        marks, events = [(time.thread_time(), 0.0)], 0
        for stretch in itertools.islice(simulation.stream(until, reuse=True), blocks):
            marks.append((time.thread_time(), stretch.end))
            events += len(stretch.events)
        if simulation.time == self.duration and setup.method == "exact":
            return events * EVENT_TIME  # the clock would see mostly calls, which batches save
        # A cell may begin with a quiet beat and then collapse for good, so the later pace counts.
        since = 0 if simulation.time == until else (len(marks) - 1) // 2
        spent, covered = (now - then for now, then in zip(marks[-1], marks[since], strict=True))
        rest = (self.duration - simulation.time) * spent / max(covered, 1e-9)
        return marks[-1][0] - marks[0][0] + rest

    def do(
        self, points: Points, stop: Callable[[], bool], limit: float
    ) -> Iterator[tuple[Row, bool]]:
        def begin(setup: Setup, duration: float) -> SingleRun:
            return SingleRun(Simulation(setup), duration, limit)

        groups = [RunGroup(setup, self.duration, count, self.spread) for setup, count in points]
        shared = (one for group in groups for one in [_nominal(group)] * group.count)
        for piece in run_many(groups, 1, stop, begin=begin if limit < math.inf else None):
            cut = not piece.complete
            for row in piece.rows():
                row |= next(shared)
                yield row, cut

    def figure(self, rows: Sequence[Mapping[str, Any]], name: str) -> PointValue:
        point = PointValue(*pooled(rows, name))
        if self.spread and len(rows) < FEWEST_FOR_SCATTER:
            return PointValue(point.value, None, "too few cells")
        if self.spread and name in ("oscillating_fraction", "frozen_fraction"):
            # Cells that differ may never switch, and their scatter is the error all the same.
            shares = np.array([row[name] or 0.0 for row in rows])
            return PointValue(
                point.value, max(shares.std(ddof=1) / len(rows) ** 0.5, 2 / len(rows))
            )
        return point


def _nominal(group: RunGroup) -> Row:
    """Return the columns that say what the cells of a group share, if they have a spread."""
    if not group.spread:
        return {}
    shared = group.setup.columns()
    own = group.spread.draw(group.setup, group.replicates[:1]).columns(group.setup)
    return {"spread": str(group.spread)} | {name + NOMINAL: shared[name] for name in own}


def as_nominal(row: Mapping[str, Any]) -> dict[str, Any]:
    """Return a sweep's row with the values of its point in place of those of its own cell."""
    return {**row, **{n.removesuffix(NOMINAL): v for n, v in row.items() if n.endswith(NOMINAL)}}


@dataclass(frozen=True)
class Task:
    """Some runs for one worker. Calling the task does them, and returns their rows.

    `time_limit` is in seconds on the clock, for each of the runs.
    """

    work: Work
    points: Points
    time_limit: float | None = None

    def __call__(self, abandoned: Callable[[], bool] = lambda: False) -> Rows:
        if not (limit := self.time_limit):
            return [row for row, _ in self.work.do(self.points, abandoned, math.inf)]
        self.work.prepare(self.points[0][0])  # a new worker's start must not count
        done = self.work.do(self.points, abandoned, limit)
        return [{**row, "time_limit": limit, "timed_out": int(cut)} for row, cut in done]
