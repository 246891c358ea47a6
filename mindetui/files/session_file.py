"""Saved sessions and checkpoints, which are one format."""

import hashlib
import json
import math
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

from engine.runs.setup import Setup
from engine.support.errors import InputError
from engine.version import __version__
from mindetui.files.atomic import write_text
from mindetui.files.text import check_version, decode, read_bytes

FORMAT = "mindetui-session"
VERSION = 1
LARGEST = 3 * 10**8
"""The bytes of the largest session that is read."""

RunState = dict[str, Any]
"""The saved state of one run, as data that JSON can hold.

It always has `simulation` and `profile`. The explorer adds what it shows of the past. A headless
run adds `parts`, which says how far each event file had come. While it repeats its past for a file
that lacks it, `replay` is a second such state, at the time that the repetition has reached.
"""


def time_of(state: RunState) -> float:
    """Return the simulated seconds that a saved run has reached."""
    return float(state["simulation"]["time"])


class Saved(NamedTuple):
    """The content of a session: the state of each replicate begun, and what was asked for."""

    runs: list[RunState]
    replicates: int = 1
    duration: float | None = None
    written: Mapping[str, str] = MappingProxyType({})
    """The fingerprints of the files that a headless run has written, by `Job.key`."""
    complete: Sequence[str] = ()
    """The keys of those written files that reach to the end of `duration`."""

    @property
    def setup(self) -> Setup:
        """The setup of the first replicate. The others differ in their replicate number alone."""
        return Setup.from_columns(self.runs[0]["simulation"]["setup"])

    @property
    def time(self) -> float:
        """The simulated seconds that the furthest replicate has reached."""
        return max(map(time_of, self.runs))

    @property
    def finished(self) -> bool:
        """Whether all that was asked for is done. A session of the explorer has no end."""
        times = [time_of(run.get("replay", run)) for run in self.runs]
        return len(times) == self.replicates and min(times) >= (self.duration or math.inf)


def write_session(path: Path, saved: Saved) -> None:
    """Write a session as strict JSON, with a checksum of its content."""
    content = saved._asdict()
    content |= {"written": dict(sorted(saved.written.items())), "complete": sorted(saved.complete)}
    if not saved.written:  # so that releases up to 0.2.0 can open the explorer's sessions
        del content["written"], content["complete"]
    header = {"format": FORMAT, "format_version": VERSION, "version": __version__}
    document = {**header, "sha256": _checksum(content), "content": content}
    write_text(path, json.dumps(document, allow_nan=False, separators=(",", ":")) + "\n")


def refuse_if_unfinished(flag: str, path: Path) -> None:
    """Raise `InputError` if the output `flag` would replace an unfinished or damaged session."""
    try:
        if not _is_session(path) or read_session(path).finished:
            return
    except InputError as error:
        raise InputError(f"{flag} would replace a session that cannot be read. {error}") from None
    raise InputError(
        f"{flag} {path} holds an unfinished run. Name another file, or delete it, or go on with "
        f"it: give run --resume {path} --checkpoint {path}."
    )


def _is_session(path: Path) -> bool:
    """Say whether `path` is a file that begins like a session, even a damaged one."""
    if not (path.is_file() and os.access(path, os.R_OK)):
        return False
    with path.open("rb") as file:
        return f'"{FORMAT}"'.encode() in file.read(200)


def read_session(path: Path) -> Saved:
    """Read a session or checkpoint. Raises `InputError` unless it is whole and unchanged."""
    foreign = InputError(
        f"{path} is not a mindetui session. Sessions come from --checkpoint, or from the "
        "explorer's save key."
    )
    damaged = InputError(f"{path} is a session, but is cut off or changed. Use another copy.")
    raw = read_bytes(path, LARGEST)
    try:
        text = decode(raw, path)
    except InputError:
        raise foreign from None
    try:
        document = json.loads(text)
    except (ValueError, RecursionError):
        raise (damaged if FORMAT in text[:200] else foreign) from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise foreign
    check_version(path, document.get("format_version"), VERSION)
    if document.get("sha256") != _checksum(document.get("content")):
        raise damaged
    return Saved(**document["content"])


def _checksum(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
