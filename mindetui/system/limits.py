"""Recognising an error that comes from a limit on memory or threads, such as `ulimit` sets."""

import math

from engine.runtime.long_calls import NO_THREAD
from mindetui.system.posix import address_space_limit

_OUT_OF_MEMORY = ["MemoryError", "Cannot allocate memory", "failed to map segment", "zero-fill"]
if address_space_limit() < math.inf:  # Python can then be too short of memory to name the error
    _OUT_OF_MEMORY.append("SystemError")


def exceeded_limit(traceback: str) -> str | None:
    """Return a message for the user if the text of a traceback shows that a limit was reached.

    Libraries wrap such errors in others, or only quote them, so their types do not tell.
    """
    errors = "\n".join(line for line in traceback.splitlines() if not line.startswith(" "))
    if NO_THREAD in errors:
        return (
            "No further thread or process could be started. Raise the limit on memory (ulimit -v) "
            "or on processes (ulimit -u), or use fewer --jobs."
        )
    if any(sign in errors for sign in _OUT_OF_MEMORY):
        return "Out of memory. Ask for less, or for more memory (see ulimit -v)."
    return None
