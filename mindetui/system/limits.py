"""Recognising an error that comes from a limit on memory or threads, such as `ulimit` sets."""

import re

_SIGNS = {
    "can't start new thread": (
        "No further thread or process could be started. Raise the limit on memory (ulimit -v) or "
        "on processes (ulimit -u), or use fewer --jobs."
    ),
    "MemoryError|Cannot allocate memory|failed to map segment|cannot map zero-fill|bad_alloc": (
        "Out of memory. Ask for less, or for more memory (see ulimit -v)."
    ),
}


def exceeded_limit(traceback: str) -> str | None:
    """Return a message for the user if the text of a traceback shows that a limit was reached.

    Libraries wrap such errors in others, or only quote them, so their types do not tell.
    """
    errors = "\n".join(line for line in traceback.splitlines() if not line.startswith(" "))
    return next((text for sign, text in _SIGNS.items() if re.search(sign, errors)), None)
