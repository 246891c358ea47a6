"""Talking to the user while a command works: messages, progress and interruption."""

import contextlib
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from time import monotonic
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import (
    BarColumn,
    Progress,
    ProgressColumn,
    Task,
    TaskProgressColumn,
    TextColumn,
    TimeElapsedColumn,
    TimeRemainingColumn,
)
from rich.table import Table
from rich.text import Text

from engine.support.user_text import printable
from mindetui.charts.terminal.abilities import colour_system, colours_shown
from mindetui.files.atomic import STDOUT
from mindetui.files.stops import stop_requests as stop_requests
from mindetui.files.stops import tell as tell
from mindetui.words.numbers import clock_time, failure

FAILED, INTERRUPTED = 1, 130

COMPILING = "Compiling, for this first run only"

FIRST_LOG_GAP, LONGEST_LOG_GAP = 30.0, 900.0
"""The first and the longest wait for a line of progress in a log, in seconds. Each wait doubles."""


class _TextConsole(Console):
    """A console that spells out the control characters in all that it prints."""

    def render_str(self, text: str, **options: Any) -> Text:
        return super().render_str(printable(text), **options)


def results(outputs: Iterable[Path | None] = ()) -> Console:
    """Return the console for results: standard output, or standard error if an output is `-`."""
    stderr = STDOUT in outputs
    system = colour_system(colours_shown()) if Console(stderr=stderr).color_system else None
    return _TextConsole(
        stderr=stderr, color_system=system, markup=False, emoji=False, highlight=False
    )


def complain(error: OSError) -> None:
    """Print the message of a file error that does not end the command."""
    tell(f"Error: {failure(error)}")


def table(*headings: str) -> Table:
    """Return an empty table with these headings, in the plain style of all commands."""
    return Table(*headings, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)


@contextlib.contextmanager
def progress_bar(label: str, total: float | None) -> Iterator[Callable[[float], None]]:
    """Show progress during the block, and yield a function that takes the amount done of `total`.

    A terminal gets a bar, which only pulses if `total` is None. A log gets an occasional line.
    """
    with (_bar if sys.stderr.isatty() else _log)(label, total) as report:
        yield report


@contextlib.contextmanager
def _log(label: str, total: float | None) -> Iterator[Callable[[float], None]]:
    """Print a line with the share done and the time left, at ever longer gaps."""
    began, over = monotonic(), threading.Event()
    reports: list[tuple[float, float]] = []  # the first and the latest: resumed work starts ahead

    def report(done: float) -> None:
        reports[1:] = [(monotonic(), done)]

    def line() -> str:
        doing = COMPILING if _is_compiling() else label
        text = f"{doing}: {clock_time(monotonic() - began)} so far"
        if total and reports:
            (start, before), (now, done) = reports[0], reports[-1]
            text += f", {done / total:.1%} done"
            if before < done < total:
                left = (now - start) * (total - done) / (done - before)
                text += f", about {clock_time(left)} left"
        return text + "."

    def write() -> None:
        gap = FIRST_LOG_GAP
        while not over.wait(gap):
            tell(line())
            gap = min(2 * gap, LONGEST_LOG_GAP)

    writer = threading.Thread(target=write, daemon=True)
    writer.start()
    try:
        yield report
    finally:
        over.set()
        writer.join()


def _is_compiling() -> bool:
    """Say whether machine code is being made. A command that has not loaded numba need not."""
    ask = getattr(sys.modules.get("engine.runtime.compiled"), "is_compiling", None)
    return bool(ask and ask())


class _Label(ProgressColumn):
    """The label of a progress bar, which says so whenever the work waits for the compiler."""

    def render(self, task: Task) -> Text:
        return Text(COMPILING if _is_compiling() else task.description)


@contextlib.contextmanager
def _bar(label: str, total: float | None) -> Iterator[Callable[[float], None]]:
    """Show a bar on the terminal. Without a `total` it counts the time spent, not the time left."""
    times = [TimeElapsedColumn()] if total is None else [TimeRemainingColumn(), TextColumn("left")]
    columns = [_Label(), BarColumn(), TaskProgressColumn(), *times]
    bar = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
    task = bar.add_task(label, total=total)
    bar.start()
    try:
        yield lambda done: bar.update(task, completed=done)
    finally:
        with contextlib.suppress(OSError):  # the terminal may be gone, and the results still count
            bar.stop()


def compile_kernels(
    method: str | None, stop: threading.Event | None = None, more: Callable[[], None] = lambda: None
) -> bool:
    """Load or compile the simulator for any `method`, call `more` too, and say if that finished.

    It returns early with False once `stop` is set. A terminal shows that it is compiling, and a
    pipe gets nothing.
    """
    from engine.runs.simulation import warm_up

    def prepare() -> None:
        if method:
            warm_up(method)
        more()

    thread = threading.Thread(target=prepare, name="mindetui-compiler", daemon=True)
    thread.start()

    def wait(until: Callable[[], bool]) -> None:
        while thread.is_alive() and not (until() or (stop and stop.is_set())):
            thread.join(0.05)

    wait(until=_is_compiling)
    shown = thread.is_alive() and sys.stderr.isatty() and not (stop and stop.is_set())
    with _bar(COMPILING, None) if shown else contextlib.nullcontext():
        wait(until=lambda: False)
    return not thread.is_alive()
