"""Finding the setup of a run from its flags, a saved session or a row of results."""

import dataclasses
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from engine.runs.protocol import LONGEST_RUN
from engine.runs.setup import EpisodeRule, Setup, as_setup
from engine.support.errors import InputError, check_number
from engine.version import __version__
from mindetui.files.repetition import OTHER_MACHINE, difference
from mindetui.files.session_file import Saved, read_session
from mindetui.files.table_reader import read_table
from mindetui.words.numbers import counted
from mindetui.words.setups import command_for


class RepeatedRow(NamedTuple):
    """A row of a file of statistics, and the run that it describes."""

    path: Path
    number: int
    cells: dict[str, Any]
    setup: Setup
    duration: float

    @classmethod
    def read(cls, place: str) -> "RepeatedRow":
        """Read the row that `place` names: `FILE:ROW`, counted from 1, or a `FILE` of one row."""
        numbered = re.fullmatch(r"(.+):([+-]?\d{1,18})", place)
        path, number = (Path(numbered[1]), int(numbered[2])) if numbered else (Path(place), None)
        row = _read_row(path, number)
        cells = {"_".join(key.lower().split()): cell for key, cell in row.items()}
        try:
            if "precision" in cells:
                raise InputError(
                    f"It is of dwell, not of a run. Repeat it with: {_dwell_line(cells)}"
                )
            setup = Setup.from_columns(cells)
            duration = check_number("duration", cells.get("duration"), 0, LONGEST_RUN, "s")
        except InputError as error:
            raise InputError(f"{path}, row {number or 1}: {error}") from None
        return cls(path, number or 1, cells, setup, duration)

    def __str__(self) -> str:
        return f"Row {self.number} of {self.path}"

    def discrepancy(self, row: Mapping[str, Any]) -> str | None:
        """Return a warning if `row` is of the same run and yet has other figures, or else None."""
        if row["duration"] != self.duration or Setup.from_columns(row) != self.setup:
            return None
        if not (found := difference(self.cells, row)):
            return None
        cause = OTHER_MACHINE
        # A spreadsheet keeps 15 digits at most, and writes a long seed as 4.12E+09.
        numbers = [cell for cell in self.cells.values() if isinstance(cell, float)]
        if isinstance(self.cells["seed"], float) or all(float(f"{x:.15g}") == x for x in numbers):
            cause = f"Was the file rounded by a spreadsheet? {OTHER_MACHINE}"
        if (version := self.cells.get("version", __version__)) != __version__:
            cause += f" It is also from release {version}, and this is {__version__}."
        return f"{self} has {found}. {cause}"


def setup_from(
    resume: Path | None, original: RepeatedRow | None = None, **flags: Any
) -> tuple[Setup, Saved | None]:
    """Return the setup that the flags describe, and the session in the file `resume` if any.

    `flags` are fields of `Setup` or of its rule, and None where the user gave nothing. A session or
    an `original` row brings its own setup. Flags may repeat that, as a batch script will, but a
    flag that changes it raises `InputError`.
    """
    saved = read_session(resume) if resume else None
    source = original or saved
    setup = _with_flags(source.setup if source else Setup(), flags)
    if original:
        advice = "Leave that option out, or --repeat."
        refuse_changes(f"{original} was run", original.setup.columns(), setup.columns(), advice)
    if saved:
        refuse_changes(f"{resume} was saved", saved.setup.columns(), setup.columns())
    return setup, saved


def _with_flags(base: Setup, flags: Mapping[str, Any]) -> Setup:
    """Return `base`, changed by those of `flags` that are not None."""
    given = {name: value for name, value in flags.items() if value is not None}
    rule = {f.name: given.pop(f.name) for f in dataclasses.fields(EpisodeRule) if f.name in given}
    setup = base.replace(rule=dataclasses.replace(base.rule, **rule), **given)
    if "dt" in given and setup.method != "euler":
        raise InputError("--dt is the step of --method euler. The exact method has none.")
    return setup


def refuse_changes(
    origin: str,
    before: dict[str, Any],
    now: dict[str, Any],
    advice: str = "Resume with the same settings, or start anew without --resume.",
) -> None:
    """Raise `InputError` naming the first setting that differs between `before` and `now`.

    The message begins with `origin`, such as "run.json was saved", and ends with `advice`.
    """
    for name in {**before, **now}:
        if before.get(name) != now.get(name):
            was, is_now = (f"{settings.get(name)!s:.80}" for settings in (before, now))
            raise InputError(f"{origin} with {name} = {was}, not {is_now}. {advice}")


def _dwell_line(cells: Mapping[str, Any]) -> str:
    """Return the `mindetui dwell` command that gave the row with these cells."""
    asked = [name for name in ("precision", "window") if cells.get(name) is not None]
    flags = [word for name in asked for word in (f"--{name}", str(cells[name]))]
    return command_for(as_setup(cells), 0.0, *flags, verb="dwell")


def _has_numbers(row: Mapping[str, Any]) -> bool:
    """Say whether a row has any number, unlike a line of units or remarks that someone added."""
    return any(re.fullmatch(r"[\d.]+", str(value)) for value in row.values())


def _read_row(path: Path, number: int | None) -> dict[str, Any]:
    """Return row `number` of a table, counted from 1, or for None its only row."""
    count, row = 0, dict[str, Any]()
    for count, row in enumerate(filter(_has_numbers, read_table(path)), 1):
        if count == number:
            return row
    if count == 0:
        raise InputError(f"{path} has no rows. Use a file from --out of a run or a sweep.")
    if number is not None or count > 1:
        raise InputError(
            f"{path} has {counted(count, 'row')}, counted from 1 below the header. "
            f"Name one, as in --repeat {path}:{count}."
        )
    return row
