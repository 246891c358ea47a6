"""The workers of a running Dask scheduler, which reruns the tasks of any that it loses."""

import contextlib
import math
import pickle
import pkgutil
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from typing import cast

from engine.support.errors import InputError
from engine.support.shell import install_command
from engine.sweeps.work import Rows, Task
from engine.sweeps.workers import Workers
from engine.version import __version__

CONNECT_TIME = 10
WATCH_INTERVAL = 2.0
LEAST_BACKLOG = 500

LOST = "The connection to the Dask scheduler was lost"


class Cluster(Workers):
    """The workers of a Dask cluster.

    `scheduler` is an address, or a `distributed.Client`, which is left open afterwards. `tell` is
    called with messages for the user.
    """

    def __init__(self, scheduler: object, tell: Callable[[str], None]) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                f"A scheduler needs Dask. Install it with: {install_command('distributed')}"
            ) from None
        self._own, self._tell = isinstance(scheduler, str), tell
        if isinstance(scheduler, str):
            try:
                scheduler = Client(scheduler, timeout=CONNECT_TIME, set_as_default=False)
            except (OSError, ValueError) as error:
                raise InputError(
                    f"No Dask scheduler answers at {scheduler} ({error}). Give the address that "
                    "'dask scheduler' prints, such as tcp://HOST:8786."
                ) from None
        if not isinstance(scheduler, Client) or scheduler.status != "running":
            raise InputError(
                f"scheduler = {scheduler!r:.60} is neither an address, such as 'tcp://HOST:8786', "
                "nor an open distributed.Client."
            )
        self.backlog = LEAST_BACKLOG
        self._client, self._executor = scheduler, scheduler.get_executor(pure=False)
        self._watched, self._approved, self._deserted = -math.inf, set[str](), False

    def submit(self, task: Task) -> Future[Rows]:
        if self._client.status != "running":
            raise ConnectionError(LOST)
        return cast(Future[Rows], self._executor.submit(pickle.loads, pickle.dumps(_Sealed(task))))

    def watch(self, suspicious: bool) -> None:
        if not suspicious and time.monotonic() < self._watched + WATCH_INTERVAL:
            return
        try:
            threads = self._client.nthreads()
            self._approve([address for address in threads if address not in self._approved])
        except (OSError, RuntimeError, AttributeError):  # the last two come from a closed client
            raise ConnectionError(LOST) from None
        if not threads and not self._deserted:
            self._tell(
                "The Dask scheduler has no worker, so the sweep waits for one. Start it with: "
                f"dask worker {self._client.scheduler.address}"
            )
        self.backlog = max(LEAST_BACKLOG, 4 * sum(threads.values()))
        self._watched, self._deserted = time.monotonic(), not threads

    def close(self) -> None:
        with contextlib.suppress(OSError):
            if self._client.status == "running":
                self._executor.shutdown(wait=False)
            if self._own:
                self._client.close(timeout=1)

    def _approve(self, addresses: list[str]) -> None:
        """Raise an `InputError` unless the workers at `addresses` have this release of mindetui."""
        if not addresses:
            return
        versions = self._client.run(
            pkgutil.resolve_name, "engine.version:__version__", workers=addresses, on_error="return"
        )
        for address, version in versions.items():
            if version == __version__:
                self._approved.add(address)
            elif not isinstance(version, OSError):  # which a worker gives that has just left
                has = f"mindetui {version}" if isinstance(version, str) else "no mindetui"
                raise InputError(
                    f"The Dask worker {address} has {has}. Install mindetui {__version__} where it "
                    "runs, and start it again."
                )


@dataclass(frozen=True)
class _Sealed:
    """A wrapper that runs its task when it is unpickled, and so turns into the task's rows.

    Dask unpickles its own tasks on the scheduler and in a worker's event loop, where a missing
    mindetui hangs the work. Sealed, a task is plain bytes until it runs, and fails in plain sight.
    """

    task: Task

    def __reduce__(self) -> tuple[Callable[[Task], Rows], tuple[Task]]:
        return _do, (self.task,)


def _do(task: Task) -> Rows:
    """Run a task on a Dask worker and return its rows, giving up if Dask marks it as cancelled.

    Dask cannot end a running task itself. It only marks it once nobody waits for the result.
    """
    from distributed import Reschedule, get_worker

    worker = get_worker()
    state = worker.state.tasks[worker.get_current_task()]
    abandoned = False

    def stop() -> bool:
        nonlocal abandoned
        abandoned = abandoned or state.state == "cancelled"
        return abandoned

    rows = task(stop)
    if abandoned:  # Dask may yet take the task up again, and must not get half a run for it
        raise Reschedule
    return rows
