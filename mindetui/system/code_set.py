"""Whether the user's locale, and so their terminal, encodes text as UTF-8."""

import functools
import locale
import os
from pathlib import Path

from mindetui.system.posix import is_posix


def locale_is_utf8() -> bool:
    """Return whether the locale that the user chose has the code set UTF-8.

    A name that says so is believed, since it tells of the terminal even if this host lacks that
    locale. For any other name, such as `en_IN`, the system is asked.
    """
    if not is_posix():
        return True
    name = os.environ.get("LC_ALL") or _users_lc_ctype() or os.environ.get("LANG") or "C"
    return any("utf8" in one.lower().replace("-", "") for one in (name, _code_set_of(name)))


def _users_lc_ctype() -> str:
    """Return LC_CTYPE as the user set it. Python sets it to C.UTF-8 where the locale is C."""
    name = os.environ.get("LC_CTYPE", "")
    if name != "C.UTF-8":
        return name
    try:
        at_start = Path("/proc/self/environ").read_bytes().split(b"\0")
    except OSError:  # as on macOS, whose terminals all have UTF-8
        return name
    values = [one.removeprefix(b"LC_CTYPE=") for one in at_start if one.startswith(b"LC_CTYPE=")]
    return os.fsdecode(values[0]) if values else ""


@functools.cache
def _code_set_of(name: str) -> str:
    """Return the code set of the locale `name`, or "" if this host does not have that locale."""
    before = locale.setlocale(locale.LC_CTYPE)
    try:
        locale.setlocale(locale.LC_CTYPE, name)
        return locale.nl_langinfo(locale.CODESET)
    except (locale.Error, ValueError):
        return ""
    finally:
        locale.setlocale(locale.LC_CTYPE, before)
