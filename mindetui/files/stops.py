"""The rule that a stopped command destroys nothing, for all commands and all their outputs.

A stop that comes first replaces no file: new ones go beside the old, or are dropped if a checkpoint
holds the work. A stop that comes after the first file was replaced is too late, and the command
finishes. So a command's files are either all old or all new.
"""

import contextlib
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from engine.support.user_text import printable
from mindetui.files.paths import unused
from mindetui.system.posix import stop_signals


def tell(message: str) -> None:
    """Print a message on standard error. It is lost if the terminal is gone."""
    with contextlib.suppress(OSError):
        sys.stderr.write(printable(message) + "\n")


@dataclass
class OverwritePolicy:
    """Decides where the new versions of one command's outputs go."""

    outputs: set[Path] = field(default_factory=set)
    """The files that the user named, less unfinished ones that the command's checkpoint wrote."""
    stop: threading.Event = field(default_factory=threading.Event)
    """Set by Ctrl-C, SIGTERM or a hang-up."""
    finishing: bool = False
    """Whether the work is whole, so that a stop comes too late."""
    covers: str = ""
    """How much of the work a partial result covers, as in `312 of 1000 cells`."""
    label: str = ""
    """Why no file may be replaced, as the word that is added to the new files' names."""
    checkpointed: bool = False
    """Whether a checkpoint holds the work, so that nothing need be written beside a file."""
    spared: set[Path] = field(default_factory=set)
    """The outputs that were left as they were."""

    def end_work(self, covers: str | None) -> None:
        """Note that the work is over: cut short with what it `covers`, or whole for None."""
        if covers:
            self.covers, self.label = covers, "interrupted"
        self.finishing = True

    def destination(self, path: Path) -> Path | None:
        """Return where the new version of `path` goes, or None to drop it, and tell the user."""
        if path not in self.outputs or not path.is_file():
            return path
        if self.stop.is_set() and not self.finishing:
            self.label = "interrupted"
        self.finishing = True
        if not self.label:
            return path
        self.spared.add(path)
        if self.checkpointed:
            tell(f"{path} is left as it was. The checkpoint holds the new work.")
            return None
        other = unused(path, f"-{self.label}")
        tell(f"{path} is left as it was. The new file is {other}.")
        return other


_running: list[OverwritePolicy] = []


def policy() -> OverwritePolicy:
    """Return the policy of the running command. A call from Python gets one that spares nothing."""
    return _running[-1] if _running else OverwritePolicy()


@contextlib.contextmanager
def command_policy() -> Iterator[None]:
    """Give a command its policy. Any stop raises `KeyboardInterrupt`, unless it comes too late."""

    def interrupt() -> None:
        if not policy().finishing:
            raise KeyboardInterrupt

    _running.append(OverwritePolicy())
    try:
        with _handling_stops(interrupt):
            yield
    finally:
        _running.pop()


@contextlib.contextmanager
def stop_requests() -> Iterator[threading.Event]:
    """Yield an event that Ctrl-C, SIGTERM or a hang-up sets, in place of ending the command."""
    stop = policy().stop
    with _handling_stops(stop.set):
        yield stop


@contextlib.contextmanager
def _handling_stops(handler: Callable[[], None]) -> Iterator[None]:
    before = {number: signal.signal(number, lambda *_: handler()) for number in stop_signals()}
    try:
        yield
    finally:
        for number, earlier in before.items():
            signal.signal(number, earlier)
