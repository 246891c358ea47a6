"""All that only POSIX systems have."""

import contextlib
import math
import os
import signal
import stat
from collections.abc import Callable
from pathlib import Path


def is_posix() -> bool:
    """Return whether terminals here have a TERM, a locale and job control, unlike on Windows."""
    return os.name == "posix"


def stop_signals() -> list[signal.Signals]:
    """Return the signals that ask the program to end, less any that `nohup` or a shell mutes."""
    posix = [getattr(signal, name) for name in ("SIGHUP", "SIGQUIT") if hasattr(signal, name)]
    heard = [number for number in posix if signal.getsignal(number) != signal.SIG_IGN]
    return [signal.SIGINT, signal.SIGTERM, *heard]


def catch_suspension(handler: Callable[[], object]) -> None:
    """Have SIGTSTP call `handler`, in place of stopping the process. Windows has no such signal."""
    if is_posix():
        signal.signal(signal.SIGTSTP, lambda *_: handler())
        signal.signal(signal.SIGCONT, signal.SIG_DFL)


def suspend_job() -> None:
    """Stop the program and whatever wraps it, such as `make`, until continued, as Ctrl-Z does.

    The system ignores this where no shell is there to continue the job. POSIX only.
    """
    handler = signal.signal(signal.SIGTSTP, signal.SIG_DFL)
    try:
        os.killpg(os.getpgrp(), signal.SIGTSTP)
    finally:
        signal.signal(signal.SIGTSTP, handler)


def in_background() -> bool:
    """Return whether the terminal belongs to another job just now. POSIX only."""
    try:
        return os.tcgetpgrp(0) != os.getpgrp()
    except OSError:  # it is gone, or does not control this process
        return False


def address_space_limit() -> float:
    """Return the bytes of memory that `ulimit -v` allows this process, which may be infinite."""
    with contextlib.suppress(ImportError):
        import resource

        if (limit := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
            return limit
    return math.inf


def user_id() -> int:
    """Return the number of the user that this process runs as, or 0 on Windows."""
    return os.geteuid() if is_posix() else 0


def is_private_folder(path: Path) -> bool:
    """Return whether `path` is a real folder that nobody but this user can write to."""
    status = path.lstat()
    shared = status.st_uid != user_id() or status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)
    return stat.S_ISDIR(status.st_mode) and not (is_posix() and shared)


def may_replace(path: Path) -> bool:
    """Return whether the folder of the file `path` lets this user put another in its place.

    A sticky folder, such as /tmp, refuses that for another user's file, even a writable one.
    """
    folder = path.parent.stat()
    if not (hasattr(os, "geteuid") and folder.st_mode & stat.S_ISVTX):
        return True
    return os.geteuid() in (0, folder.st_uid, path.stat().st_uid)


def copy_owner(source: Path, target: Path) -> None:
    """Give `target` the group and the owner of `source`, as far as the system allows."""
    if hasattr(os, "chown"):
        status = source.stat()
        for owner, group in ((-1, status.st_gid), (status.st_uid, -1)):
            with contextlib.suppress(OSError):
                os.chown(target, owner, group)
