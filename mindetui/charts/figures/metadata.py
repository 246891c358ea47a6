"""What a figure file says of itself: the version, the command that makes it again, the caption."""

from collections.abc import Sequence
from typing import Any

from engine.support.shell import shell_line
from engine.support.user_text import printable
from engine.version import __version__
from mindetui.system.invocation import NAME

_KEYS = {
    "png": ("Software", "Comment", "Description"),
    "gif": ("Software", "Comment", "Description"),
    "pdf": ("Creator", "Subject", "Title"),
    "svg": ("Creator", "Source", "Description"),
}
"""The keys under which each format holds the three."""

_DATES = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


def metadata_for(
    form: str, command: Sequence[str], captioned: bool, caption: str
) -> dict[str, Any]:
    """Return the metadata of a file in the format `form`, whose result the `command` gives.

    They hold no date, nor the file's own name, so that one result always gives the same bytes.
    """
    files = (
        ["--out", ".", "--format", form]
        if "reproduce" in command[:1]
        else ["--figure", f"figure.{form}"]
    )
    line = shell_line([NAME, *command, *files, *["--no-captions"] * (not captioned)])
    texts = f"{NAME} {__version__}", printable(line) if command else "", caption
    held = {key: text for key, text in zip(_KEYS.get(form, ()), texts, strict=False) if text}
    return held | _DATES.get(form, {})
