"""Doing the runs of a sweep, the costliest first, so that no failure costs the others."""

import queue
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.support.errors import InputError
from engine.sweeps.grid import Sweep
from engine.sweeps.work import Rows, Task
from engine.sweeps.workers import Workers

MOST_PILOTS = 200
PILOT_BLOCKS, MOST_BLOCKS_A_POINT = 400, 20
COST_PER_PILOT_BLOCK, LONGEST_PILOT = 50.0, 128
"""A run that looks costly is worth a longer look: its pace may still be rising."""
LEAST_COST = 3e-5
BATCH_COST, LARGEST_BATCH, FEWEST_BATCHES = 0.2, 2000, 16
"""Handing over a task costs milliseconds, so short runs go in batches."""


class Outcome(NamedTuple):
    """The rows of some runs, or why the only one has none."""

    numbers: list[int]
    rows: Rows
    problem: str = ""
    refused: bool = False
    """Whether the run's values are not allowed, so that it can never be done."""


@dataclass(frozen=True)
class SweepPlan:
    """The runs to do, in the order in which to begin them."""

    order: NDArray[np.intp]
    piloted: dict[int, float]
    """Estimated seconds on one core, by the first run of each point that had a pilot."""
    costs: NDArray[np.float64]
    """Estimated seconds for every run: the mean where there was no pilot, and 0 if done."""

    def batches(self) -> Iterator[list[int]]:
        """Yield the numbers of the runs in order, in groups that are each a task for one worker."""
        start, largest = 0, min(len(self.order) // FEWEST_BATCHES, LARGEST_BATCH)
        while start < len(self.order):
            size = max(min(int(BATCH_COST / self.costs[self.order[start]]), largest), 1)
            yield self.order[start : start + size].tolist()
            start += size


def make_plan(
    sweep: Sweep, missing: NDArray[np.intp], time_limit: float | None, stop: Callable[[], bool]
) -> SweepPlan:
    """Order the `missing` runs by their cost, which a few milliseconds of each point reveal.

    Among very many points, a sample gives the mean cost and the corners of the grid the likely
    worst. Those points are shuffled, which keeps the estimate of the time remaining fair.
    """
    rng, replicates = np.random.default_rng(0), sweep.replicates
    points = rng.permutation(np.unique(missing // replicates))
    blocks = min(max(PILOT_BLOCKS // len(points), 2), MOST_BLOCKS_A_POINT)
    piloted = {}
    sample = (points[:MOST_PILOTS] * replicates).tolist()
    corners = [run for run in islice(sweep.corners(), MOST_PILOTS) if run // replicates in points]
    for first in dict.fromkeys(sample + corners):
        cost = LEAST_COST + (0.0 if stop() else _pilot(sweep, first, blocks))
        piloted[first] = min(cost, time_limit or cost)
    costs = np.zeros(sweep.size)
    if len(points) > MOST_PILOTS:
        costs[missing] = np.mean([piloted[first] for first in sample])
        turns = np.argsort(points)[np.searchsorted(np.sort(points), missing // replicates)]
        return SweepPlan(missing[np.argsort(turns, kind="stable")], piloted, costs)
    for first, cost in piloted.items():
        costs[missing[missing // replicates == first // replicates]] = cost
    return SweepPlan(missing[np.argsort(-costs[missing], kind="stable")], piloted, costs)


def _pilot(sweep: Sweep, index: int, blocks: int) -> float:
    """Estimate the seconds that run `index` takes, with a longer look if it seems costly."""
    if sweep.refuses(index):  # the run itself will say so
        return 0.0
    setup = sweep.setup(index)
    cost = sweep.work.cost(setup, blocks)
    while (worth := min(int(cost / COST_PER_PILOT_BLOCK), LONGEST_PILOT)) >= 2 * blocks:
        cost, blocks = sweep.work.cost(setup, worth), worth
    return cost


def run_sweep(
    sweep: Sweep,
    batches: Iterator[list[int]],
    workers: Workers,
    time_limit: float | None,
    stop: Callable[[], bool],
) -> Iterator[Outcome]:
    """Yield the runs as they finish, until all have or `stop` says so.

    The runs of a batch that fails are tried again one by one.
    """
    busy: dict[Future[Rows], list[int]] = {}
    finished, suspects = queue.SimpleQueue[Future[Rows]](), deque[int]()
    while not stop():
        workers.watch(suspicious=False)
        if finished.empty() and len(busy) < workers.backlog:
            if batch := [suspects.popleft()] if suspects else next(batches, None):
                future = _submit(sweep, batch, workers, time_limit)
                busy[future] = batch
                future.add_done_callback(finished.put)
                continue
            if not busy:
                return
        try:
            future = finished.get(timeout=0.1)
        except queue.Empty:
            continue
        batch = busy.pop(future)
        if future.cancelled() or isinstance(error := future.exception(), CancelledError):
            raise ConnectionError("The connection to the workers was lost")
        if error is None:
            yield Outcome(batch, future.result())
            continue
        if not isinstance(error, InputError):
            workers.watch(suspicious=True)
        if len(batch) > 1:
            suspects.extend(batch)
        else:
            plain = isinstance(error, InputError | ChildProcessError)
            problem = f"{'' if plain else type(error).__name__ + ': '}{error}"
            yield Outcome(batch, [], problem, isinstance(error, InputError))


def _submit(
    sweep: Sweep, batch: list[int], workers: Workers, time_limit: float | None
) -> Future[Rows]:
    """Hand the runs numbered `batch` to the workers, and return the future of their rows."""
    try:
        return workers.submit(Task(sweep.work, sweep.points(batch), time_limit))
    except InputError as error:  # values that are refused together
        refused = Future[Rows]()
        refused.set_exception(error)
        return refused
