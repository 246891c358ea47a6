"""Working through many pieces of work on several threads, with pauses between slices of it."""

import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Generic, TypeVar

from engine.runtime.long_calls import thread_pool

Run = TypeVar("Run")

SLICE = 0.1
"""Seconds of work between two looks at the progress."""


class ThreadRunner(Generic[Run]):
    """Works through `runs` on `jobs` threads; the kernels release the GIL.

    `steps` gives the remaining work of a run as an iterator of short pieces.
    """

    def __init__(
        self, runs: Iterable[Run], steps: Callable[[Run], Iterator[object]], jobs: int
    ) -> None:
        self._waiting = ((run, steps(run)) for run in runs)
        self._begun: deque[tuple[Run, Iterator[object]]] = deque()
        self._jobs = jobs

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
    """Take steps for `SLICE` seconds, and return whether they have run out."""
    deadline = time.monotonic() + SLICE
    return all(time.monotonic() < deadline for _ in steps)
