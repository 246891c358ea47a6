"""A note of the session that was last cut off, so that the next start can offer to go on from it.

When a connection drops, the message that says where the session went is lost with it.
"""

import contextlib
import json
import time
from pathlib import Path
from typing import NamedTuple

from engine.support.errors import InputError
from mindetui.files.atomic import write_text
from mindetui.files.session_file import Saved, read_session
from mindetui.system.folders import state_folder
from mindetui.words.numbers import clock_time, seconds

NOTE = "cut-off-session.json"


class Offer(NamedTuple):
    """A session that was cut off: its content, its file, and a sentence that describes it."""

    saved: Saved
    path: Path
    text: str


def note_cut_off(path: Path) -> None:
    """Note that a session was cut off and saved to `path`. A failure to do so is ignored."""
    with contextlib.suppress(OSError):
        note = {"path": str(path.absolute()), "time": time.time()}
        write_text(state_folder() / NOTE, json.dumps(note) + "\n")


def find_offer() -> Offer | None:
    """Return the session that was last cut off, or None if there is none that can still be read."""
    try:
        path, when = _read_note()
        saved = read_session(path)
    except (OSError, InputError):
        return None
    ago = clock_time(max(time.time() - when, 0))
    return Offer(saved, path, f"A session was cut off {ago} ago, at {seconds(saved.time)}.")


def withdraw(offer: Offer) -> None:
    """See that `offer` is not made again. The session's file stays, and so does a newer note."""
    with contextlib.suppress(OSError):
        if _read_note()[0] == offer.path:
            (state_folder() / NOTE).unlink()


def _read_note() -> tuple[Path, float]:
    """Return the session's path and when it was saved. Raises OSError if no note can be read."""
    try:
        note = json.loads((state_folder() / NOTE).read_bytes())
        return Path(note["path"]), float(note["time"])
    except (ValueError, TypeError, KeyError) as error:
        raise OSError(f"{NOTE} is damaged") from error
