"""A batch of short runs, from their setups to their rows, and a series of batches on all cores."""

import itertools
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from engine.model.cell import EVENT
from engine.model.rates import Rates
from engine.runs.kernel import (
    CELL_SWITCH,
    NEVER,
    PERIODS,
    STAGE,
    STALL,
    Cohort,
    Workspace,
    run_cells,
)
from engine.runs.setup import Setup
from engine.runs.simulation import Row
from engine.runtime.long_calls import interrupted
from engine.runtime.threads import ThreadRunner
from engine.solvers.random import new_streams
from engine.solvers.trajectory import first_event
from engine.statistics.columns import columns_of
from engine.statistics.episodes import Levels, first_regime
from engine.statistics.reliability import Circumstances
from engine.statistics.summary import COLUMNS
from engine.statistics.tally import TOTALS
from engine.support.arrays import Floats, Indices, Records
from engine.version import __version__

FEWEST_RUNS, LONGEST_SHORT_RUN = 64, 3000
"""Batches pay from so many runs on, where each lasts at most so many period scales."""

FIRST_BATCH, LARGEST_BATCH = 8, 1024
BATCH_TIME = 0.1
"""The seconds of work that a batch should take, which is all that an interrupt can lose."""


def can_batch(setup: Setup) -> bool:
    """Return whether `Batch` can run this setup: by the exact method, and with no branch."""
    return setup.method == "exact" and all(change.seed is None for change in setup.protocol)


def worth_batching(setup: Setup, duration: float, runs: int) -> bool:
    """Return whether so many runs like this one are done faster in batches than one by one."""
    short = duration <= LONGEST_SHORT_RUN * Rates.of(setup.parameters).period_scale
    return runs >= FEWEST_RUNS and short and can_batch(setup)


class Batch:
    """Runs of `duration` seconds that are simulated together, in order.

    Run i has the setup `setups[variants[i]]` and the number `replicates[i]`. The setups may differ
    in their parameters, and in the values that their protocols set. With `runs_on`, `transitions`
    gives all that are dated up to `duration`, including those that are recognised only later.
    It also lets `periods` hold each run's `PERIODS` in each of `spans`, a start and an end in s.
    """

    def __init__(
        self,
        setups: Sequence[Setup],
        variants: Indices,
        replicates: Indices,
        duration: float,
        runs_on: bool = False,
        spans: Floats | None = None,
    ) -> None:
        self.setups, self.variants, self.replicates = setups, variants, replicates
        self._duration, self._runs_on = duration, runs_on
        self._spans = np.empty((0, 2)) if spans is None else spans
        self.periods = np.zeros((len(variants), len(self._spans)), PERIODS)
        self._work, self._totals = Workspace.empty(), np.empty(len(variants), TOTALS)
        self._transitions: list[Records] = [np.empty(0, CELL_SWITCH)]
        self._stalls: list[Records] = [np.empty(0, STALL)]
        self._rates = [[Rates.of(one) for one in setup.schedule().stages] for setup in setups]
        self.seconds_spent = 0.0

    @classmethod
    def of_replicates(
        cls, setup: Setup, replicates: range, duration: float, runs_on: bool = False
    ) -> "Batch":
        """Make a batch of runs that differ only in their replicate numbers."""
        numbers = np.arange(replicates.start, replicates.stop)
        return cls([setup], np.zeros(len(numbers), np.intp), numbers, duration, runs_on)

    @classmethod
    def of_setups(cls, setups: Sequence[Setup], duration: float) -> "Batch":
        """Make a batch of runs that differ only in their parameters and replicate numbers."""
        distinct = {id(setup.parameters): setup for setup in setups}
        places = {key: place for place, key in enumerate(distinct)}
        variants = np.array([places[id(setup.parameters)] for setup in setups])
        replicates = np.array([setup.replicate for setup in setups])
        return cls(list(distinct.values()), variants, replicates, duration)

    @property
    def finished(self) -> int:
        """How many of the runs are complete. They are the first ones."""
        return int(self._work.cursor["cell"][0])

    def steps(self) -> Iterator[None]:
        """Do the runs, and yield after every few milliseconds of work."""
        cohort, found = self._cohort(), np.empty(4096, CELL_SWITCH)
        while self.finished < len(self._totals):
            began = time.perf_counter()
            if count := run_cells(cohort, self._work, self._totals, found):
                self._transitions.append(found[:count].copy())
            self._stalls.append(self._work.stalls[: self._work.cursor["stalls"][0]].copy())
            self.seconds_spent += time.perf_counter() - began
            yield

    def transitions(self) -> Records:
        """Return the transitions of the finished runs, as `CELL_SWITCH` records."""
        found = np.concatenate(self._transitions)
        return found[found["cell"] < self.finished]

    def stalls(self) -> Records:
        """Return the `STALL` records of the finished runs. Only `runs_on` looks for them."""
        found = np.concatenate(self._stalls)
        return found[found["cell"] < self.finished]

    def columns(self) -> dict[str, list[Any]]:
        """Return each column of `Statistics`, with a value for each finished run."""
        first, variants = self.setups[0], self.variants[: self.finished]
        stage = sum(change.time <= self._duration for change in first.protocol)
        circumstances = Circumstances(
            self._duration - first.burn_in,
            np.array([rates[stage].period_scale for rates in self._rates])[variants],
            np.array([rates[stage].random for rates in self._rates])[variants],
        )
        return columns_of(self._totals[: self.finished], circumstances)

    def rows(self) -> list[Row]:
        """Return the row of results of each finished run."""
        common = {"duration": self._duration, "version": __version__, **dict.fromkeys(COLUMNS)}
        blanks: list[Row] = [{**setup.columns(), **common} for setup in self.setups]
        rows = [blanks[variant].copy() for variant in self.variants[: self.finished].tolist()]
        columns = {"replicate": self.replicates[: len(rows)].tolist(), **self.columns()}
        for name, values in columns.items():
            if values.count(None) < len(rows):  # short runs leave many a column empty
                for row, value in zip(rows, values, strict=True):
                    row[name] = value
        return rows

    def _cohort(self) -> Cohort:
        first = self.setups[0]
        ends = [*(change.time for change in first.protocol), NEVER]
        stages = [
            [
                (one, Levels.of(first.rule, one), one.period_scale, end)
                for one, end in zip(rates, ends, strict=True)
            ]
            for rates in self._rates
        ]
        starts = map(first_event, (one.start for one in self.setups), (r[0] for r in self._rates))
        return Cohort(
            np.array(stages, STAGE),
            np.frombuffer(bytearray().join(one.tobytes() for one in starts), EVENT),
            self.variants,
            new_streams(first.seed, self.replicates),
            first_regime(first.start).value,
            first.burn_in,
            self._duration,
            self._runs_on,
            self._spans,
            self.periods,
        )


def run_in_batches(
    make: Callable[[range], Batch], replicates: range, jobs: int, stop: Callable[[], bool]
) -> Iterator[Batch]:
    """Do the runs numbered `replicates` on `jobs` threads, and yield their batches in order.

    `make` gives the batch for some of the numbers. After `stop` or an interrupt, the runs that were
    yielded are the first ones without a gap, and the last batch may be partly finished.
    """
    size, made = FIRST_BATCH, dict[Batch, bool]()

    def batches() -> Iterator[Batch]:
        rest = replicates
        while rest:
            fair = max(len(rest) // (2 * jobs - 1), FIRST_BATCH if len(replicates) > 99 else 1)
            made[batch := make(rest[: min(size, fair)])] = False
            rest = rest[len(batch.replicates) :]
            yield batch

    for batch, done in ThreadRunner(batches(), Batch.steps, jobs).work(
        lambda: stop() or interrupted()
    ):
        made[batch] = done
        pace = batch.finished / max(batch.seconds_spent, 1e-9)
        size = max(min(int(BATCH_TIME * pace), 8 * size, LARGEST_BATCH), 1)
        for ready in list(itertools.takewhile(made.get, made)):
            del made[ready]
            yield ready
    yield from (batch for batch in itertools.islice(made, 1) if batch.finished)


def warm_up() -> None:
    """Compile the kernel for batches, or load it from the cache."""
    next(Batch.of_replicates(Setup(seed=0), range(1), 1.0).steps())
