"""Where the program keeps files from one start to the next."""

import contextlib
import os
import tempfile
from pathlib import Path

import platformdirs

from mindetui.system.invocation import NAME
from mindetui.system.posix import is_private_folder, user_id


def state_folder() -> Path:
    """Return a folder of the user's own that can be written to, and make it if need be.

    On Linux it is `~/.local/state/mindetui`. With no home folder, or one that is read-only, it
    lies among the temporary files. Raises OSError if that fails too.
    """
    with contextlib.suppress(OSError, RuntimeError, KeyError):  # the last two: there is no home
        folder = platformdirs.user_state_path(NAME)
        if folder.is_absolute():  # an unknown home can also stay a literal ~
            folder.mkdir(parents=True, exist_ok=True)
            if os.access(folder, os.W_OK):
                return folder
    folder = Path(tempfile.gettempdir(), f"{NAME}-{user_id()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    if not is_private_folder(folder):
        raise PermissionError(f"{folder} is open to other users")
    return folder
