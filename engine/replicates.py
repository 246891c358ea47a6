"""Independent runs of one setup: advancing them on all cores, and pooling their results."""

import dataclasses
import html
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any, Generic, TypeVar

from engine.cores import cores_for
from engine.errors import InputError, as_list, as_mapping, check_integer, check_number, is_empty
from engine.long_calls import thread_pool
from engine.pooling import FEWEST_FOR_SCATTER, pool_rows
from engine.protocol import LONGEST_RUN
from engine.run_setup import Setup, SetupLike, as_setup, row_value
from engine.simulation import Simulation
from engine.statistics.summary import Statistics
from engine.table import Table

Run = TypeVar("Run")

SLICE = 0.1
"""Seconds of work between two looks at the progress."""

MOST_REPLICATES = 10**6


class Crew(Generic[Run]):
    """Works through `runs` on `jobs` threads; the kernels release the GIL.

    `steps` gives the remaining work of a run as an iterator of short pieces.
    """

    def __init__(
        self, runs: Iterable[Run], steps: Callable[[Run], Iterator[object]], jobs: int
    ) -> None:
        self._waiting = ((run, steps(run)) for run in runs)
        self._begun: deque[tuple[Run, Iterator[object]]] = deque()
        self._jobs = jobs

    @property
    def unfinished(self) -> list[Run]:
        """The runs that were begun and are not done."""
        return [run for run, _ in self._begun]

    def work(self, pause: Callable[[], bool]) -> Iterator[tuple[Run, bool]]:
        """Yield each run, and whether it is done, after every slice of its work.

        Once `pause` says so, this returns with every run at rest. It can then be called again.
        """
        busy: dict[Future[bool], tuple[Run, Iterator[object]]] = {}
        with thread_pool(self._jobs) as threads:
            while True:
                while len(busy) < self._jobs and not pause() and (task := self._next_task()):
                    busy[threads.submit(_work_a_slice, task[1])] = task
                if not busy:
                    return
                for future in wait(busy, return_when=FIRST_COMPLETED).done:
                    task, done = busy.pop(future), future.result()
                    if not done:
                        self._begun.append(task)
                    yield task[0], done

    def _next_task(self) -> tuple[Run, Iterator[object]] | None:
        return self._begun.popleft() if self._begun else next(self._waiting, None)


def _work_a_slice(steps: Iterator[object]) -> bool:
    deadline = time.monotonic() + SLICE
    return all(time.monotonic() < deadline for _ in steps)


class Replicates(Table):
    """A row of the statistics file for each replicate."""

    @property
    def statistics(self) -> Statistics:
        """Of all replicates together, as in the summary of `mindetui run`."""
        return pool_rows(self)

    def __repr__(self) -> str:
        return f"{super().__repr__()}\nPooled: {self.statistics!r}" if self else super().__repr__()

    def _repr_html_(self) -> str:
        pooled = f"<pre>Pooled: {html.escape(repr(self.statistics))}</pre>" if self else ""
        return super()._repr_html_() + pooled


def replicate(
    parameters: SetupLike = None,
    duration: float | None = None,
    *,
    replicates: int = FEWEST_FOR_SCATTER,
    jobs: int | None = None,
    **options: Any,
) -> Replicates:
    """Independent runs of `duration` seconds, by default 1e6, on `jobs` threads or all cores.

    `options` are the other fields of `Setup`. Its `replicate` is the number of the first run.
    """
    first = as_setup(parameters, **options)
    until = first.check_duration(row_value(parameters, "duration", duration, 1e6))
    count = check_integer("replicates", replicates, 1, MOST_REPLICATES)
    threads = cores_for(jobs)
    first.replace(replicate=first.replicate + count - 1)  # refused now, and not after all the work
    runs = (Simulation(first, replicate=first.replicate + number) for number in range(count))
    work = Crew(runs, lambda run: run.stream(until), threads).work(lambda: False)
    rows = {run.setup.replicate: run.row() for run, done in work if done}
    return Replicates(rows[number] for number in sorted(rows))


def pool(rows: object) -> Statistics:
    """The statistics of replicates together, from their rows: dicts, or a data frame."""
    if hasattr(rows, "iterrows"):
        rows = [row for _, row in rows.iterrows()]
    if not (listed := [rows] if as_mapping(rows) else as_list(rows)):
        raise InputError("There are no rows to pool.")
    setups = [Setup.from_columns(row) for row in listed]
    columns = setups[0].columns()
    for setup in setups:
        for name, value in setup.columns().items():
            if value != columns[name] and name not in ("seed", "replicate"):
                raise InputError(f"The rows differ in {name}. Pool each of its values on its own.")
    if len({(setup.seed, setup.replicate) for setup in setups}) < len(setups):
        raise InputError(
            "Two rows have the same seed and replicate, so they are one run. Keep one."
        )
    return pool_rows([_figures(*pair) for pair in zip(listed, setups, strict=True)])


def _figures(row: object, setup: Setup) -> dict[str, object]:
    """A row with numbers for text, and None for empty cells."""
    given = {name.strip().lower(): value for name, value in (as_mapping(row) or {}).items()}
    figures: dict[str, object] = {**setup.columns()}
    for field in dataclasses.fields(Statistics):
        required = field.default is dataclasses.MISSING
        if required and (
            field.name not in given or (field.type is int and is_empty(given[field.name]))
        ):
            raise InputError(f"A row lacks {field.name}. Use whole rows of runs that succeeded.")
        if field.name != "withheld":
            value = given.get(field.name)
            figures[field.name] = (
                None if is_empty(value) else check_number(field.name, value, 0, 1e18)
            )
    return figures | {
        "duration": check_number("duration", given.get("duration"), 0, LONGEST_RUN, "s")
    }
