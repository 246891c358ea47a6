"""Keeping two live processes from working on one file, and telling what a dead one left behind.

Some cluster file systems have no `flock`, and others have one that does not reach between nodes. So
each draft and lock file also names its owner, who touches it every few seconds.
"""

import contextlib
import os
import platform
import re
import threading
import time
import zlib
from collections.abc import Iterator
from pathlib import Path

from engine.support.errors import InputError
from mindetui.files.paths import hidden_beside, is_stream
from mindetui.system.posix import is_posix

OWNER = re.compile(r"([0-9a-f]{8})-(\d+)")
"""The name of an owner: a hash of its machine, and its process id."""

TOUCH_INTERVAL = 2.0
"""The seconds between two touches of a file by its owner."""
TOUCHES_AWAITED = 5
"""An owner on another machine counts as dead once it has missed so many touches of its lock."""
SURELY_STALE = 600.0
"""The seconds without a touch that no difference between two clocks would explain."""
ABANDONED_AFTER = 86_400.0
"""The seconds without a touch after which the draft of another machine is deleted."""
SETTLING_TIME = 0.05
"""The seconds in which a process that began at the same instant has written its name too."""

_owned: set[Path] = set()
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
        with owning(marker):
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


def is_abandoned(draft: Path, owner: str | None) -> bool:
    """Say whether no live process can be using a draft. Releases up to 0.2.0 name no `owner`."""
    with draft.open("r+b") as file:
        lock = try_lock(file.fileno())
    if lock is False:
        return False
    if not is_posix() or (lock and not owner):  # Windows spares a live draft, as any open file
        return True
    lives = _owner_lives(owner or "", draft)
    return lives is False or (lives is None and _seconds_untouched(draft) > ABANDONED_AFTER)


@contextlib.contextmanager
def owning(path: Path) -> Iterator[None]:
    """Keep touching `path` during the block, so that other machines can see that it is in use."""
    over = threading.Event()

    def touch() -> None:
        while not over.wait(TOUCH_INTERVAL):
            with contextlib.suppress(OSError):
                os.utime(path)

    try:
        _owned.add(path)
        threading.Thread(target=touch, daemon=True).start()
        yield
    finally:
        over.set()
        _owned.discard(path)


def this_owner() -> str:
    """Return the name under which this process owns files."""
    return f"{_this_machine()}-{os.getpid()}"


def try_lock(descriptor: int) -> bool | None:
    """Lock an open file until it is closed, without waiting.

    Returns True on success, False if someone else has the lock, and None where there are no such
    locks: on Windows and on some cluster file systems.
    """
    try:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    except (ImportError, OSError):
        return None
    return True


def _take(marker: Path, descriptor: int, holder: str) -> bool:
    """Put this process's name into the open lock file, unless it is in use. Returns if it did."""
    lock, owner = try_lock(descriptor), _read(descriptor)[1]
    if lock is False or not _is_at(marker, descriptor):
        return False
    settled_by_lock = lock and _is_on_this_machine(owner)
    if owner and not settled_by_lock and _is_in_use(marker, owner):
        return False
    try:
        os.lseek(descriptor, 0, os.SEEK_SET)
        os.write(descriptor, f"{holder} {this_owner()}".ljust(40).encode())
        if lock:
            return True
        os.fsync(descriptor)
    except OSError:  # another user's lock file, or a full disk
        return True
    time.sleep(SETTLING_TIME)
    return _read(descriptor)[1] == this_owner()


def _is_in_use(marker: Path, owner: str) -> bool:
    """Say whether `owner` lives. On another machine, wait and see if it touches `marker`."""
    if (lives := _owner_lives(owner, marker)) is not None:
        return lives
    try:
        if owner in _dead_owners or _seconds_untouched(marker) > SURELY_STALE:
            return False
        before = last_touched(marker)
        for _ in range(10 * TOUCHES_AWAITED):
            time.sleep(TOUCH_INTERVAL / 10)
            if last_touched(marker) != before:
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


def _owner_lives(owner: str, path: Path) -> bool | None:
    """Say whether `owner` may still be using `path`; None if this machine cannot tell."""
    if owner == this_owner():  # after a restart in a container, the same id comes round again
        return path in _owned
    named = OWNER.fullmatch(owner)
    return _process_exists(int(named[2])) if named and _is_on_this_machine(owner) else None


def _is_on_this_machine(owner: str) -> bool:
    """Say whether `owner` ran where this process runs, so that they see the same process ids."""
    return owner.startswith(_this_machine())


def _this_machine() -> str:
    """Return a hash of the host's name and, on Linux, of the container's set of process ids."""
    name = platform.node()
    with contextlib.suppress(OSError):
        name += str(Path("/proc/self/ns/pid").readlink())
    return f"{zlib.crc32(os.fsencode(name)):08x}"


def _seconds_untouched(path: Path) -> float:
    """Return the seconds since `path` was last written or touched."""
    return time.time() - last_touched(path)


def last_touched(path: Path) -> float:
    """Return the modification time of `path`. Opening it makes NFS ask the server, not a cache."""
    with path.open("rb") as file:
        return os.fstat(file.fileno()).st_mtime


def _process_exists(pid: int) -> bool | None:
    """Say whether this machine has a process with that id; None on Windows, which cannot tell."""
    if not is_posix():
        return None
    try:
        os.kill(pid, 0)
    except (ProcessLookupError, OverflowError):
        return False
    except PermissionError:  # it belongs to another user
        pass
    return True
