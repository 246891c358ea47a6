"""What the system can say about who is using a file."""

import os

from mindetui.system.posix import is_posix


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


def process_exists(pid: int) -> bool | None:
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
