"""The workers of a sweep on this machine: threads for a moment's work, and else processes."""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from typing import IO

from engine.runtime.edits import require_unedited
from engine.runtime.long_calls import NO_THREAD
from engine.sweeps.work import Rows, Task

# Ctrl-C reaches the whole process group, and it is for the parent to say what it means.
_PROGRAM = """
import signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
sys.path[:] = sys.argv[1:]
from engine.sweeps.workers import serve
serve()
"""

ATTEMPTS = 2
"""How often a task may kill its process before it counts as failed."""


class Workers:
    """The interface of whatever does a sweep's tasks: threads, processes or a cluster."""

    backlog: int
    """The number of unfinished tasks that keeps all workers busy."""

    def submit(self, task: Task) -> Future[Rows]:
        """Queue a task, and return the future of its rows."""
        raise NotImplementedError

    def watch(self, suspicious: bool) -> None:
        """Check on the workers, and raise an error if the sweep cannot go on.

        The sweep calls this often. `suspicious` says that a task has just failed, so that the
        check must not be put off.
        """

    def close(self) -> None:
        """Abandon all unfinished tasks, and release the workers."""
        raise NotImplementedError


class Threads(Workers):
    """Workers in `jobs` threads, which start at once but share the interpreter's lock."""

    def __init__(self, jobs: int) -> None:
        self.backlog = 4 * jobs
        self._pool, self._closed = ThreadPoolExecutor(jobs), threading.Event()

    def submit(self, task: Task) -> Future[Rows]:
        return self._pool.submit(self._do, task)

    def close(self) -> None:
        self._closed.set()
        self._pool.shutdown(cancel_futures=True)

    def _do(self, task: Task) -> Rows:
        return task(self._closed.is_set)


class Processes(Threads):
    """Workers in `jobs` child processes, which end when this process does, however it ends.

    One thread feeds each child. The pools of `multiprocessing` would run the user's script again
    in every process, and lose all their tasks when one process dies.
    """

    def __init__(self, jobs: int) -> None:
        require_unedited()
        super().__init__(jobs)
        self._children: dict[int, subprocess.Popen[bytes]] = {}
        self._lock, self._refused = threading.Lock(), False

    def watch(self, suspicious: bool) -> None:
        if self._refused:
            raise RuntimeError(f"A worker process cannot run: {NO_THREAD}")

    def close(self) -> None:
        with self._lock:
            self._closed.set()
            for child in self._children.values():
                child.kill()
        super().close()
        for child in self._children.values():
            _kill_and_reap(child)

    def _do(self, task: Task) -> Rows:
        for _ in range(ATTEMPTS):
            try:
                child = self._child()
            except BlockingIOError:  # the system allows no further process
                self._refused = True
                raise
            assert child.stdin
            assert child.stdout
            try:
                _send(task, child.stdin)
                answer: Rows | Exception = pickle.load(child.stdout)
            except (OSError, EOFError, pickle.UnpicklingError):
                _kill_and_reap(child)
                continue
            if isinstance(answer, Exception):
                self._refused |= NO_THREAD in str(answer)
                raise answer
            return answer
        raise ChildProcessError(f"Its process died twice, with exit code {child.returncode}.")

    def _child(self) -> "subprocess.Popen[bytes]":
        """Return the calling thread's child process, starting one if it has none that lives."""
        with self._lock:
            if self._closed.is_set():
                raise ChildProcessError("The sweep has ended.")
            child = self._children.get(thread := threading.get_ident())
            if child is None or child.returncode is not None:
                require_unedited()
                child = self._children[thread] = subprocess.Popen(
                    [sys.executable, "-P", "-c", _PROGRAM, *map(str, sys.path)],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
                )
            return child


def _send(message: object, pipe: IO[bytes]) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _kill_and_reap(child: "subprocess.Popen[bytes]") -> None:
    child.kill()
    with contextlib.suppress(OSError), child:  # leaving it closes the pipes
        child.wait()


def serve() -> None:
    """Answer each task on standard input with its rows or its exception, until the input ends."""
    tasks = queue.SimpleQueue[Task]()
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # On Windows, loading NumPy or SciPy hangs while another thread waits on standard input. A task
    # may load them at any time, so the waiting is done on a descriptor that they do not look at.
    with open(os.devnull, "rb") as nothing:  # noqa: PTH123
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)  # whatever a library prints must not get among the answers

    def work() -> None:
        try:
            while True:
                task = tasks.get()
                try:
                    answer: Rows | Exception = task()
                except Exception as error:
                    answer = error
                _send(answer, answers)
        finally:
            os._exit(1)

    try:
        threading.Thread(target=work).start()
        while True:
            tasks.put(pickle.load(requests))
    except RuntimeError as error:  # no thread can be started
        _send(error, answers)
    finally:
        os._exit(1)
