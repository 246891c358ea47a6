"""The one way to run many cells: on all cores, in order, with progress, and ready to stop."""

import contextlib
import itertools
import math
import time
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from engine.model.rates import Rates
from engine.runs.batch import Batch, RunGroup, Watch, can_batch
from engine.runs.setup import Setup
from engine.runs.simulation import Row, Simulation
from engine.runtime.long_calls import interrupted, report_progress
from engine.runtime.threads import ThreadRunner

FEWEST_RUNS, LONGEST_SHORT_RUN = 64, 3000
"""Batches pay from so many runs on, where each lasts at most so many period scales."""

FIRST_BATCH, LARGEST_BATCH = 8, 2048
BATCH_TIME = 0.1
"""The seconds of work that a batch should take, which is all that an interrupt can lose."""


class SingleRun:
    """A `Simulation` on its way to `duration`, which may take `time_limit` seconds on the clock."""

    def __init__(
        self, simulation: Simulation, duration: float, time_limit: float = math.inf
    ) -> None:
        self.simulation, self.duration, self._time_limit = simulation, duration, time_limit

    @property
    def complete(self) -> bool:
        """Whether the run has reached its duration."""
        return self.simulation.next_time > self.simulation.time == self.duration

    @property
    def simulated(self) -> float:
        """The simulated seconds so far."""
        return self.simulation.time

    def steps(self) -> Iterator[None]:
        """Do the run, and yield after every few milliseconds of work."""
        deadline = time.monotonic() + self._time_limit
        for _ in self.simulation.stream(self.duration, reuse=True):
            if time.monotonic() > deadline:
                self.simulation.advance(0)  # the rest of this instant, so that the row can be rerun
                return
            yield

    def rows(self) -> list[Row]:
        """Return the row of results for the time reached, in a list."""
        return [self.simulation.row()]


Piece = Batch | SingleRun
"""One thread's work at a time. Both kinds give the same rows."""


class Checkpoints(NamedTuple):
    """A call of `save` after `every` so many seconds on the clock, while all runs are at rest.

    It is given the pieces that have been begun and not yet yielded.
    """

    every: float = math.inf
    save: Callable[[list[Piece]], None] = lambda pieces: None


def run_many(
    groups: Sequence[RunGroup],
    jobs: int,
    stop: Callable[[], bool] = lambda: False,
    *,
    watch: Watch | None = None,
    begin: Callable[[Setup, float], SingleRun] | None = None,
    checkpoints: Checkpoints = Checkpoints(),  # noqa: B008
) -> Iterator[Piece]:
    """Do the runs of `groups` on `jobs` threads, and yield them in order, in pieces with `rows()`.

    Many short runs go into batches, as do all that are filmed or under a `watch`. The others are
    single runs. With `begin` all are, and it makes each from its setup and duration.

    The share that is done goes to `report_progress`. After `stop` or an interrupt, the pieces that
    were begun follow as they are, up to the first batch that is not `complete`.
    """
    supply, total = _Supply(groups, jobs, watch, begin), sum(g.count * g.duration for g in groups)
    pending, done, simulated = dict[Piece, float](), set[Piece](), 0.0

    def pieces() -> Iterator[Piece]:
        for piece in supply:
            pending[piece] = 0.0
            yield piece

    def stopped() -> bool:
        return stop() or interrupted()

    runner = ThreadRunner(pieces(), _steps, jobs)
    while True:
        due = time.monotonic() + checkpoints.every
        for piece, ended in runner.work(lambda: stopped() or time.monotonic() > due):  # noqa: B023
            worked = piece.duration if ended and isinstance(piece, SingleRun) else piece.simulated
            simulated, pending[piece] = simulated + worked - pending[piece], worked
            report_progress(simulated / total)
            supply.learn_from(piece)
            done |= {piece} if ended else set()
            for ready in list(itertools.takewhile(done.__contains__, pending)):
                done.remove(ready)
                del pending[ready]
                yield ready
        if stopped() or not (pending or supply.left):
            break
        checkpoints.save(list(pending))
    for piece in pending:
        if isinstance(piece, SingleRun) or piece.finished:
            yield piece
        if isinstance(piece, Batch) and not piece.complete:
            return


def _steps(piece: Piece) -> Iterator[None]:
    with contextlib.suppress(KeyboardInterrupt):  # how a `Simulation` answers `interrupted`
        yield from piece.steps()


class _Supply:
    """Cuts groups of runs into pieces. The size of batches follows the pace of the earlier ones."""

    def __init__(
        self,
        groups: Sequence[RunGroup],
        jobs: int,
        watch: Watch | None,
        begin: Callable[[Setup, float], SingleRun] | None,
    ) -> None:
        self._groups, self._jobs, self._watch, self._begin = groups, jobs, watch, begin
        self.left = self._count = sum(group.count for group in groups)
        """How many runs are in no piece yet."""
        self._size = FIRST_BATCH

    def __iter__(self) -> Iterator[Piece]:
        for batched, groups in itertools.groupby(self._groups, self._goes_into_batches):
            cut = self._batches if batched else self._single_runs
            yield from cut(groups)

    def learn_from(self, piece: Piece) -> None:
        """Choose the size of the next batch, so that it takes about `BATCH_TIME`."""
        if isinstance(piece, Batch):
            pace = piece.finished / max(piece.seconds_spent, 1e-9)
            self._size = max(min(int(BATCH_TIME * pace), LARGEST_BATCH), 1)

    def _goes_into_batches(self, group: RunGroup) -> bool:
        if self._watch or group.frame_interval:
            return True
        if self._begin or self._count < FEWEST_RUNS or not can_batch(group.setup):
            return False
        return group.duration <= LONGEST_SHORT_RUN * Rates.of(group.setup.parameters).period_scale

    def _single_runs(self, groups: Iterator[RunGroup]) -> Iterator[SingleRun]:
        begin = self._begin or (lambda setup, duration: SingleRun(Simulation(setup), duration))
        for group in groups:
            for number in group.replicates:
                (cell,) = group.spread.cells(group.setup, range(number, number + 1))
                self.left -= 1
                yield begin(cell.setup, group.duration)

    def _batches(self, groups: Iterator[RunGroup]) -> Iterator[Batch]:
        parts, room = list[RunGroup](), 0
        for group in groups:
            taken = 0
            while taken < group.count:
                room = room or self._room()
                parts.append(part := group.part(taken, room))
                taken += part.count
                room -= part.count
                self.left -= part.count
                if not room:
                    yield Batch(parts, self._watch)
                    parts = []
        if parts:
            yield Batch(parts, self._watch)

    def _room(self) -> int:
        """Return the size of the next batch, which leaves the other threads a fair share."""
        least = FIRST_BATCH if self._count > 99 else 1
        return min(self._size, max(self.left // (2 * self._jobs - 1), least))
