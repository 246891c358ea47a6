"""Long calls that survive Ctrl-C and can tell their progress.

Python raises `KeyboardInterrupt` in the main thread, between any two instructions: in the middle of
an import, or while a lock is held. So a long call does its work in a thread of its own. The main
thread only waits, and the work stops at a point of its own choosing.
"""

import contextlib
import contextvars
import functools
import importlib
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, ParamSpec, TypeVar, cast

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_stop = contextvars.ContextVar[Callable[[], bool]]("stop", default=lambda: False)
_listener = contextvars.ContextVar[Callable[[float], None]]("listener", default=lambda share: None)
_salvaged: list[Any] = [None]

POLL = 0.05
"""Seconds between looks at a waiting lock. On Windows, Ctrl-C does not end a wait."""

NO_THREAD = "can't start new thread"
"""What Python's `RuntimeError` says when the system allows no further thread."""


def interrupted() -> bool:
    """Return whether the long call that this thread works for has been interrupted."""
    return _stop.get()()


def raise_if_interrupted() -> None:
    """Raise `KeyboardInterrupt` if the long call that this thread works for was interrupted."""
    if interrupted():
        raise KeyboardInterrupt


def thread_pool(threads: int) -> ThreadPoolExecutor:
    """Make a pool of threads in which `interrupted` gives the same answer as in the caller."""
    return ThreadPoolExecutor(threads, initializer=_stop.set, initargs=(_stop.get(),))


def interruptible(
    function: Callable[Arguments, Result], salvage: bool = True
) -> Callable[Arguments, Result]:
    """Decorate a function so that an interrupt reaches it only through `interrupted`.

    The caller gets the interrupt once the function has ended. If the function still returned a
    result, such as the rows that it had finished, and `salvage` is true, then `interrupted_result`
    gives that afterwards.
    """

    @functools.wraps(function)
    def call(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        work = functools.partial(function, *args, **kwargs)
        if threading.current_thread() is not threading.main_thread():
            return work()
        background = BackgroundCall(work)
        try:
            return cast(Result, background.run())
        except BaseException as error:
            while True:
                try:
                    background.join()
                    break
                except KeyboardInterrupt:  # an impatient second press
                    pass
            if salvage and isinstance(error, KeyboardInterrupt):
                _salvaged[0] = background.results[0] if background.results else None
                if background.results:
                    error.add_note("mindetui.interrupted_result() gives what was finished.")
            raise

    return call


def interrupted_result() -> Any:
    """Return what the most recently interrupted `replicate`, `sweep` or `field` had finished.

    The result is of the call's usual type, and holds only the runs that were complete. It is None
    if no call has been interrupted, or if that call had nothing to give.
    """
    return _salvaged[0]


class BackgroundCall:
    """One piece of work in a thread of its own, which counts as interrupted once nobody waits.

    Only bare locks are used, since `Event`, `Future` and `Thread.join` are written in Python and
    an interrupt can leave them locked for good.
    """

    def __init__(self, work: Callable[[], Any], daemon: bool = False) -> None:
        self.results: list[Any] = []
        self._errors: list[BaseException] = []
        self._work, self._daemon = work, daemon
        self._awaited, self._working, self._pending = (threading.Lock() for _ in range(3))

    def run(self) -> Any:
        """Start the work, wait for it, and return its result or raise its exception."""
        context = contextvars.copy_context()
        self._pending.acquire()
        with self._awaited:
            threading.Thread(target=context.run, args=(self._do,), daemon=self._daemon).start()
            while not self._pending.acquire(timeout=POLL):
                raise_if_interrupted()
        if self._errors:
            raise self._errors.pop()
        return self.results[0]

    def join(self) -> None:
        """Wait until the work has ended, after `run` was interrupted."""
        with self._working:
            pass

    def _do(self) -> None:
        _stop.set(lambda: not self._awaited.locked())
        with self._working:
            try:
                raise_if_interrupted()
                self.results.append(self._work())
            except BaseException as error:
                self._errors.append(error)
        self._pending.release()


def load(module: str, name: str) -> Any:
    """Import a name from a module. An interrupt waits for that, since half an import is lasting."""
    return interruptible(lambda: getattr(importlib.import_module(module), name), salvage=False)()


def report_progress(share: float) -> None:
    """Tell whoever listens what share of the present call's work is done, from 0 to 1."""
    _listener.get()(share)


@contextlib.contextmanager
def listening(listener: Callable[[float], None]) -> Iterator[None]:
    """Within this block, pass each `report_progress` to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
