"""Protocol files: timed parameter changes, in TOML or JSON."""

import json
from collections.abc import Iterable
from pathlib import Path

from engine.runs.protocol import Change
from engine.support.errors import InputError
from mindetui.files.atomic import write_text
from mindetui.files.text import pop_any_case, read_document

VERSION = 1


def read_protocol(path: Path) -> tuple[Change, ...]:
    """Return the timed changes in a protocol file, which has a `[[change]]` table for each."""
    document = read_document(path, VERSION)
    tables = pop_any_case(document, "change", [])
    if document or not isinstance(tables, list) or not all(isinstance(t, dict) for t in tables):
        stray = f"{next(iter(document))!r} is outside a change" if document else "not a protocol"
        raise InputError(
            f"{path}: {stray}. Begin each change with a line [[change]], then time = SECONDS and "
            "the new values."
        )
    changes = []
    for number, table in enumerate(tables, 1):
        try:
            if (time := pop_any_case(table, "time")) is None:
                raise InputError("It has no time. Add time = SECONDS.")
            changes.append(Change(time, table))
        except InputError as error:
            raise InputError(f"{path}, change {number}: {error}") from None
    return tuple(changes)


def write_protocol(path: Path, changes: Iterable[Change]) -> None:
    """Write timed changes as a protocol file in TOML."""
    lines = [f"format_version = {VERSION}"]
    for change in changes:
        values = {"time": change.time if change.until is None else change.when, **change.values}
        lines += ["", "[[change]]", *(f"{name} = {json.dumps(v)}" for name, v in values.items())]
    write_text(path, "\n".join(lines) + "\n")
