"""A progress bar for the long calls of the Python API, in a notebook or a console."""

import contextlib
import functools
import html
import inspect
import multiprocessing
import sys
import threading
import time
from collections.abc import Callable
from typing import Any

from engine.runtime.compiled import is_compiling
from engine.runtime.long_calls import listening
from mindetui.words.numbers import clock_time

FIRST_WAIT, REFRESH = 0.7, 0.25
"""The seconds before a bar appears, and between two drawings of it."""
WIDTH = 24


def with_progress_bar(function: Callable[..., Any]) -> Callable[..., Any]:
    """Return `function` with a progress bar, and the keyword `quiet` to do without."""

    @functools.wraps(function)
    def call(*args: Any, quiet: bool = False, **kwargs: Any) -> Any:
        if quiet or (bar := _bar_for_this_user()) is None:
            return function(*args, **kwargs)
        share, running, drawing = [0.0], threading.Lock(), threading.Lock()

        def draw() -> None:
            began = time.monotonic()
            with drawing, contextlib.suppress(OSError, ValueError):
                while not running.acquire(timeout=REFRESH if bar.shown else FIRST_WAIT):
                    bar.show(share[0], _words(function.__name__, share[0], began))
                bar.clear()

        try:
            with running, listening(lambda done: share.__setitem__(0, done)):
                threading.Thread(target=draw, daemon=True).start()
                return function(*args, **kwargs)
        finally:
            with drawing:  # the bar is gone before anything else is printed
                pass

    signature = inspect.signature(function)
    quiet = inspect.Parameter("quiet", inspect.Parameter.KEYWORD_ONLY, default=False)
    ordered = sorted([*signature.parameters.values(), quiet], key=lambda one: one.kind)
    call.__signature__ = signature.replace(parameters=ordered)  # type: ignore[attr-defined]
    note = "In a notebook or on a terminal it shows its progress, unless `quiet` is true."
    call.__doc__ = f"{inspect.getdoc(function)}\n\n{note}"
    call.__module__ = "mindetui"  # where pickle finds it
    return call


def _words(name: str, share: float, began: float) -> str:
    spent = time.monotonic() - began
    if is_compiling():
        return f"{name}: compiling, for this first run only ({clock_time(spent)})"
    if not 0 < share < 1:
        return f"{name}: {clock_time(spent)} so far"
    return f"{name}: {share:.0%}, about {clock_time(spent * (1 - share) / share)} left"


class _TerminalBar:
    """One line on standard error, in plain ASCII."""

    shown = 0
    """The length of the longest line so far."""

    def show(self, share: float, words: str) -> None:
        line = f"[{'#' * round(share * WIDTH):-<{WIDTH}}] {words}"[:79]
        self.shown = max(self.shown, len(line))
        self._write(line.ljust(self.shown))

    def clear(self) -> None:
        if self.shown:
            self._write(" " * self.shown + "\r")

    def _write(self, text: str) -> None:
        sys.stderr.write("\r" + text)
        sys.stderr.flush()


class _NotebookBar:
    """An HTML bar in the output of the running cell. It needs no widget extension."""

    shown: Any = None
    """IPython's handle on the output, once there is one."""

    def show(self, share: float, words: str) -> None:
        markup = f'<progress value="{share:.3f}"></progress> {html.escape(words)}'
        content = {"text/html": markup, "text/plain": words}
        if self.shown:
            self.shown.update(content, raw=True)
        else:
            self.shown = sys.modules["IPython.display"].display(content, raw=True, display_id=True)

    def clear(self) -> None:
        if self.shown:
            self.shown.update({"text/plain": ""}, raw=True)


def _bar_for_this_user() -> _TerminalBar | _NotebookBar | None:
    """Return the kind of bar that suits where the call was made, or None for a pipe or a log.

    A worker process gets none: its bar would collide with those of the other workers, and a
    Jupyter kernel logs a warning for each display that comes from a fork.
    """
    if multiprocessing.parent_process():
        return None
    shell = sys.modules["IPython"].get_ipython() if "IPython.display" in sys.modules else None
    if shell and hasattr(shell, "get_parent"):  # a Jupyter kernel
        # Consoles, such as Qt's, never update a display. Their requests, unlike those of a
        # notebook, name no cell, and unlike those of a notebook run in batch, allow input.
        request = shell.get_parent()
        interactive = request.get("content", {}).get("allow_stdin")
        in_console = interactive and "cellId" not in request.get("metadata", {})
        return _TerminalBar() if in_console else _NotebookBar()
    return _TerminalBar() if sys.stderr is not None and sys.stderr.isatty() else None
