"""Telling whether the process that made a hidden file still lives, without the help of `flock`.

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

from mindetui.system.locks import process_exists

TOUCH_INTERVAL = 2.0
"""The seconds between two touches of a file by its owner."""

OWNER = re.compile(r"([0-9a-f]{8})-(\d+)")
"""The name of an owner: a hash of its machine, and its process id."""

_owned: set[Path] = set()


def this_owner() -> str:
    """Return the name under which this process owns files."""
    return f"{_this_machine()}-{os.getpid()}"


def is_on_this_machine(owner: str) -> bool:
    """Say whether `owner` ran where this process runs, so that they see the same process ids."""
    return owner.startswith(_this_machine())


def owner_lives(owner: str, path: Path) -> bool | None:
    """Say whether `owner` may still be using `path`; None if this machine cannot tell."""
    if owner == this_owner():  # after a restart in a container, the same id comes round again
        return path in _owned
    named = OWNER.fullmatch(owner)
    return process_exists(int(named[2])) if named and is_on_this_machine(owner) else None


def seconds_untouched(path: Path) -> float:
    """Return the seconds since `path` was last written or touched."""
    return time.time() - last_touched(path)


def last_touched(path: Path) -> float:
    """Return the modification time of `path`. Opening it makes NFS ask the server, not a cache."""
    with path.open("rb") as file:
        return os.fstat(file.fileno()).st_mtime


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


def _this_machine() -> str:
    """Return a hash of the host's name and, on Linux, of the container's set of process ids."""
    name = platform.node()
    with contextlib.suppress(OSError):
        name += str(Path("/proc/self/ns/pid").readlink())
    return f"{zlib.crc32(os.fsencode(name)):08x}"
