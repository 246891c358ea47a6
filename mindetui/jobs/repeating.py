"""Running a row of results again."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from engine.model.parameters import assignments
from engine.runs.protocol import LONGEST_RUN
from engine.runs.setup import Setup, as_setup
from engine.support.errors import InputError, check_number
from engine.version import __version__
from mindetui.files.repetition import OTHER_MACHINE, difference
from mindetui.files.table_reader import read_table
from mindetui.system.invocation import command
from mindetui.words.numbers import counted


class Original(NamedTuple):
    """A row of a file of statistics, and the run that it describes."""

    path: Path
    number: int
    cells: dict[str, Any]
    setup: Setup
    duration: float

    @classmethod
    def read(cls, place: str) -> "Original":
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


def _dwell_line(cells: Mapping[str, Any]) -> str:
    """Return the `mindetui dwell` command that gave the row with these cells."""
    setup, usual = as_setup(cells), Setup(seed=0)
    changes = assignments(setup.parameters.changes_from(usual.parameters))
    words = [word for change in changes for word in ("--set", change)]
    asked = {name: cells.get(name) for name in ("seed", "precision", "window")}
    asked |= {name: v for name, v in vars(setup.rule).items() if v != getattr(usual.rule, name)}
    for name, value in asked.items():
        if value is not None:
            words += [f"--{name.replace('_', '-')}", str(value)]
    return command("dwell", *words)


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
