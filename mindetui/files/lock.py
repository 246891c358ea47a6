"""Keeping two live processes from working on one file."""

import contextlib
import os
import time
from collections.abc import Iterator
from pathlib import Path

from engine.support.errors import InputError
from mindetui.files import owners
from mindetui.files.atomic import hidden_beside, is_stream
from mindetui.system.locks import try_lock

TOUCHES_AWAITED = 5
"""An owner on another machine counts as dead once it has missed so many touches of its lock."""
SURELY_STALE = 600.0
"""The seconds without a touch that no difference between two clocks would explain."""
SETTLING_TIME = 0.05
"""The seconds in which a process that began at the same instant has written its name too."""

_dead_owners: set[str] = set()


@contextlib.contextmanager
def locked(path: Path, holder: str) -> Iterator[None]:
    """Hold the lock of `path` during the block, or raise `InputError` if a live process has it.

    `holder` is `run` or `sweep`, for the message that others get. The lock is a hidden file beside
    `path`, so `path` may be replaced or missing. A lock that a dead process left is taken over.
    """
    marker = hidden_beside(path, "lock")
    descriptor = None if is_stream(path) else _open(marker)
    if descriptor is None:
        yield
        return
    taken = False
    try:
        if not (taken := _take(marker, descriptor, holder)):
            other = "sweep" if _read(descriptor)[0] == "sweep" else "run"
            raise InputError(
                f"Another {other} is writing {path}. Wait for it, or stop it. If there is none, "
                f"delete {marker}."
            )
        with owners.owning(marker):
            yield
    finally:
        if taken:
            _remove(marker)  # while it is locked, so that nobody takes a lock that then vanishes
        os.close(descriptor)
        if taken and os.name == "nt":  # which deletes no open file
            _remove(marker)


def refuse_if_locked(path: Path) -> None:
    """Raise `InputError` if a live process holds the lock of `path`."""
    if hidden_beside(path, "lock").exists():
        with locked(path, "run"):
            pass


def _take(marker: Path, descriptor: int, holder: str) -> bool:
    """Put this process's name into the open lock file, unless it is in use. Returns if it did."""
    lock, owner = try_lock(descriptor), _read(descriptor)[1]
    if lock is False or not _is_at(marker, descriptor):
        return False
    settled_by_lock = lock and owners.is_on_this_machine(owner)
    if owner and not settled_by_lock and _is_in_use(marker, owner):
        return False
    try:
        os.lseek(descriptor, 0, os.SEEK_SET)
        os.write(descriptor, f"{holder} {owners.this_owner()}".ljust(40).encode())
        if lock:
            return True
        os.fsync(descriptor)
    except OSError:  # another user's lock file, or a full disk
        return True
    time.sleep(SETTLING_TIME)
    return _read(descriptor)[1] == owners.this_owner()


def _is_in_use(marker: Path, owner: str) -> bool:
    """Say whether `owner` lives. On another machine, wait and see if it touches `marker`."""
    if (lives := owners.owner_lives(owner, marker)) is not None:
        return lives
    try:
        if owner in _dead_owners or owners.seconds_untouched(marker) > SURELY_STALE:
            return False
        before = owners.last_touched(marker)
        for _ in range(10 * TOUCHES_AWAITED):
            time.sleep(owners.TOUCH_INTERVAL / 10)
            if owners.last_touched(marker) != before:
                return True
    except FileNotFoundError:  # the owner has just finished, and so was alive
        return True
    _dead_owners.add(owner)
    return False


def _read(descriptor: int) -> tuple[str, str]:
    """Return the kind of holder and the owner's name from a lock file; empty if it has none."""
    os.lseek(descriptor, 0, os.SEEK_SET)
    holder, _, owner = os.read(descriptor, 40).decode(errors="replace").strip().partition(" ")
    return holder, owner


def _is_at(marker: Path, descriptor: int) -> bool:
    """Say whether the open file still has the name `marker`, which its last holder may remove."""
    try:
        return os.path.samestat(os.fstat(descriptor), marker.stat())
    except FileNotFoundError:
        return False


def _open(marker: Path) -> int | None:
    """Open or create a lock file. None if that fails, which the write that follows will report."""
    for flags in (os.O_RDWR | os.O_CREAT, os.O_RDONLY):  # the second, if it is another user's
        with contextlib.suppress(OSError):
            return os.open(marker, flags, 0o666)
    return None


def _remove(marker: Path) -> None:
    with contextlib.suppress(OSError):
        marker.unlink()
