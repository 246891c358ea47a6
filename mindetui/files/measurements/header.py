"""Finding the header row, and which column is what."""

import itertools
import re
import unicodedata
from typing import NamedTuple

from engine.errors import InputError, match_name
from engine.fitting.measurements import QUANTITIES
from mindetui.files.measurements.grid import UNSPLIT, Grid, Row
from mindetui.files.measurements.hints import ROLES, Hints
from mindetui.files.measurements.numbers import is_number
from mindetui.files.measurements.units import UNIT_WORDS

LOOKED_AT = 200
"""Rows from the top, among which the header must be."""

_NAMES = {
    "period": r"(oscillation|osc|oscillating|measured|min ?d?)? ?(periods?|periode|cycle time)",
    "amplitude": r"(oscillation|osc|max|maximum|measured)? ?"
    r"(amplitudes?|(min ?d )?(polar )?(zone|polymer) (lengths?|size)|zonelength|polar zone)",
    "cell": r"(cell|bacterium|track) ?(id|identifier|index|number|no|nr|name|label)?",
    "cell_length": r"cell ?(length|len|size)|l cell|length of (the )?cell",
}
_SHORT_NAMES = {"period": r"t|t osc", "amplitude": r"amp|a|zone|l ?c", "cell": r"id"}
"""These count only where no column has a full name for that role."""
_EITHER_LENGTH = r"length|len|l"

_UNIT = re.compile(r"(.*?)\s*(?:[(\[]\s*(?:in\s)?(.*?)\s*[)\]]|(?:/|,|\sin\s)\s*(\S+))\W*")


class Column(NamedTuple):
    """Its place from 0, its heading as written, and the unit that the heading names."""

    place: int
    heading: str
    unit: str | None


class Layout(NamedTuple):
    """How a file is to be read. `header` is None for a bare column."""

    grid: Grid
    header: Row | None
    columns: dict[str, Column]


def split_heading(heading: str) -> tuple[str, str | None]:
    """The name in plain lower-case words, and the unit if there is one."""
    name, unit = unicodedata.normalize("NFKC", heading).casefold(), None
    if match := _UNIT.fullmatch(name):
        name, unit = match[1], match[2] or match[3]
    words = re.findall(r"[^\W_]+", name)
    if unit is None and len(words) > 1 and words[-1] in UNIT_WORDS:
        unit = words.pop()
    return " ".join(words), unit


def find_layout(grids: list[Grid], hints: Hints) -> Layout:
    """The one way of reading the file that has a header with numbers under it."""
    if hints.sheet is not None:
        if not grids[0].sheet:
            raise InputError("--sheet is for workbooks, and this is a text file.")
        name = match_name(hints.sheet, [grid.sheet or "" for grid in grids], "sheet")
        grids = [grid for grid in grids if grid.sheet == name]
    tops = [(grid, _top(grid, strict=grid is grids[-1])) for grid in grids]
    if hints.bare:
        filled = [grid for grid, top in tops if top]
        _refuse_several_sheets(filled)
        return Layout(filled[-1] if filled else grids[-1], None, {hints.bare: Column(0, "", None)})

    found = [(grid, header) for grid, top in tops if (header := _header_in(top, hints))]
    _refuse_several_sheets([grid for grid, _ in found])
    if not found:
        raise InputError(
            _why_no_header([top for grid, top in tops if grid.separator != " "], hints)
        )
    grid, header = min(found, key=lambda one: _doubt(*one))
    return Layout(grid, header, _columns(header[1], hints))


def _doubt(grid: Grid, header: Row) -> int:
    """Spaces also occur inside headings, and commas under a single heading are decimal marks."""
    if grid.separator == " ":
        return 2
    if grid.separator == UNSPLIT:
        return 1
    return 3 if grid.separator == "," and len(header[1]) == 1 else 0


def _top(grid: Grid, strict: bool) -> list[Row]:
    try:
        return list(itertools.islice(grid.rows(), LOOKED_AT))
    except InputError:
        if strict:
            raise
        return []


def _refuse_several_sheets(grids: list[Grid]) -> None:
    if len(grids) > 1 and grids[0].sheet:
        names = ", ".join(repr(grid.sheet) for grid in grids)
        raise InputError(f"the sheets {names} all hold measurements. Choose one with --sheet NAME.")


def _header_in(top: list[Row], hints: Hints) -> Row | None:
    """The last row that names a quantity before numbers begin under it. Titles may name one too."""
    header: Row | None = None
    places: list[int] = []
    for row in top:
        cells = row[1]
        if any(place < len(cells) and is_number(cells[place]) for place in places):
            return header
        named = [p for role in QUANTITIES for p in _places(role, cells, hints)]
        if named and not any(map(is_number, cells)):
            header, places = row, named
    return None


def _places(role: str, headings: list[str], hints: Hints) -> list[int]:
    """The columns that could have this role."""
    names = [split_heading(heading)[0] for heading in headings]
    if (asked := hints.columns.get(role)) is None:
        claimed = {p for other in hints.columns for p in _places(other, headings, hints)}
        for pattern in filter(None, (_NAMES[role], _SHORT_NAMES.get(role))):
            if places := [
                p
                for p, name in enumerate(names)
                if re.fullmatch(pattern, name) and p not in claimed
            ]:
                return places
        return []
    if asked.lower() == "none":
        return []
    if asked.isdecimal():
        return [place for place in range(len(headings)) if place + 1 == int(asked[:9])]
    exact = [
        place for place, heading in enumerate(headings) if heading.casefold() == asked.casefold()
    ]
    return exact or [place for place, name in enumerate(names) if name == split_heading(asked)[0]]


def _columns(headings: list[str], hints: Hints) -> dict[str, Column]:
    chosen = {}
    for role in ROLES:
        places, asked = _places(role, headings, hints), hints.columns.get(role, "none")
        if len(places) > 1:
            listed = " and ".join(f"{headings[place]!r} (column {place + 1})" for place in places)
            raise InputError(
                f"{listed} could each be the {role}. Choose with --column {role}=NUMBER."
            )
        if places:
            chosen[role] = places[0]
        elif asked.lower() != "none":
            raise InputError(f"there is no column {asked!r}. The columns are {_listed(headings)}.")
    if len(set(chosen.values())) < len(chosen):
        raise InputError("one column is given two roles. Give each --column its own.")
    for place, heading in enumerate(headings):
        vague = place not in chosen.values() and re.fullmatch(
            _EITHER_LENGTH, split_heading(heading)[0]
        )
        if not vague or "cell_length" in chosen or "cell_length" in hints.columns:
            continue
        if "amplitude" not in chosen and "amplitude" not in hints.columns:
            raise InputError(
                f"{heading!r} could be the cell's length or the zone's. Say --column "
                f"cell_length={place + 1} or --column amplitude={place + 1}, or leave it out with "
                "--column cell_length=none."
            )
        chosen["cell_length"] = place
    return {
        role: Column(p, headings[p], split_heading(headings[p])[1]) for role, p in chosen.items()
    }


def _listed(headings: list[str]) -> str:
    return ", ".join(repr(heading[:40]) for heading in headings[:12])


def _why_no_header(tops: list[list[Row]], hints: Hints) -> str:
    if not any(tops):
        return "it is empty."
    if tops[-1] and len(first := tops[-1][0][1]) == 1 and is_number(first[0]):
        return "it has no header. For one column of numbers, add --bare period or --bare amplitude."
    for top in tops:
        for (_, cells), (number, below) in itertools.pairwise([*top, (0, [])]):
            places = [place for role in QUANTITIES for place in _places(role, cells, hints)]
            if places and not any(map(is_number, cells)):
                found = "".join(
                    f"; row {number} has {text[:40]!r}" for text in below[places[0] :][:1]
                )
                return f"there are no plain numbers under {cells[places[0]]!r}{found}."
    worded = (
        cells
        for top in tops
        for (_, cells), (_, below) in itertools.pairwise(top)
        if not any(map(is_number, cells)) and any(map(is_number, below))
    )
    if (headings := next(worded, None)) is None:
        return "it has no header above its numbers. Add one that names them, such as 'Period (s)'."
    asked = "".join(f" {name!r}" for name in hints.columns.values())
    return (
        f"there is no{asked or ' period or amplitude'} column among {_listed(headings)}. Name one "
        "with --column period=NAME or --column amplitude=NAME."
    )
