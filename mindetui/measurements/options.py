"""What the user can state about a table, and how columns, ranges and options are written."""

import re
import shlex
from collections.abc import Collection, Iterable, Mapping
from typing import Any, NamedTuple

from engine.fitting.measurements import MOST_AVERAGED, QUANTITIES
from engine.model.parameters import Parameters
from engine.support.errors import InputError, check_integer, match_name
from engine.support.user_text import printable
from mindetui.files.text import SEPARATORS

TIMES = ("peak_time", "switch_time")
VALUES = (*QUANTITIES, *TIMES)
LABEL_ROLES = ("cell", "cell_length", "beats", "pole")
DECIMAL_MARKS = {"point": ".", "comma": ","}
SHAPES = ("columns", "rows", "conditions")
END = 10**9  # A row number or place beyond every sheet, which stands for an open end.

Names = str | Iterable[str] | None
Pairs = Mapping[str, Any] | Names  # a mapping, or texts such as `period=min`

_CORNER = r"([A-Z]{0,4})(\d{0,9})"
_RANGE = re.compile(rf"(?:(.+)!)?{_CORNER}(?:([:-]){_CORNER})?", re.IGNORECASE)


class SheetRange(NamedTuple):
    """A rectangle from row number `top` to `bottom`, and from place `left` to `right`."""

    top: int = 1
    bottom: int = END
    left: int = 0
    right: int = END
    sheet: str = ""  # empty if the range applies to every chosen sheet

    @classmethod
    def parse(cls, text: str) -> "SheetRange":
        """Read a range such as `B3:F40`, `B3:F`, `12:15`, `D7`, `12` or `Results!B3:F40`."""
        if match := _RANGE.fullmatch(text.strip().replace("$", "")):
            sheet, left, top, colon, right, bottom = match.groups("")
            right, bottom = (right, bottom) if colon else (left, top)
            places = place_of(left or "A"), place_of(right) if right else END
            found = cls(int(top or 1), int(bottom or END), *places, sheet.strip("'"))
            if (top or (left and colon)) and found.top <= found.bottom and places[0] <= places[1]:
                return found
        raise InputError(f"{text!r} is no range. Write it like B3:F40, B3:F, 12:15 or D7.")

    def __str__(self) -> str:
        end = (letters_of(self.right) if self.right < END else "") + str(self.bottom % END or "")
        return f"{self.sheet}{'!' * bool(self.sheet)}{letters_of(self.left)}{self.top}:{end}"

    def is_in(self, sheet: str) -> bool:
        """Say whether the range applies to the sheet with this name."""
        return printable(self.sheet).casefold() in ("", printable(sheet).casefold())


def place_of(reference: str) -> int:
    """Return the place of the column in a spreadsheet's reference: 0 for A7, and 26 for AA7."""
    letters = reference.upper().rstrip("0123456789")[::-1]
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(letters)) - 1


def letters_of(place: int) -> str:
    """Return a spreadsheet's letters for the column at a place: A for 0, and AA for 26."""
    return (letters_of(place // 26 - 1) if place >= 26 else "") + chr(ord("A") + place % 26)


class TableOptions:
    """The keywords of `read_measurements`, checked. None or empty means that nothing was stated."""

    def __init__(self, keywords: Mapping[str, Any]) -> None:
        given = {name: value for name, value in keywords.items() if value is not None}

        def choice(name: str, known: Collection[str], what: str) -> str | None:
            return match_name(given[name], known, what) if name in given else None

        def items(name: str) -> list[str]:
            return [item.strip() for text in _texts(given.get(name)) for item in text.split(",")]

        columns = _pairs("--column", given.get("column"), "period='T [min]'")
        units, beats = _pairs("--unit", given.get("unit"), "period=min"), given.get("beats")
        self.column = {match_name(k, VALUES + LABEL_ROLES, "role"): name for k, name in columns}
        self.unit = {match_name(k, (*VALUES, "cell_length"), "role"): unit for k, unit in units}
        self.bare, self.wide = choice("bare", VALUES, "quantity"), choice("wide", SHAPES, "shape")
        self.decimal = choice("decimal", DECIMAL_MARKS, "decimal mark")
        self.separator, self.cells = choice("separator", SEPARATORS, "separator"), items("cells")
        self.range, self.skip = (tuple(map(SheetRange.parse, items(k))) for k in ("range", "skip"))
        self.sheet, self.by, self.pool = (_texts(given.get(k)) for k in ("sheet", "by", "pool"))
        self.beats = None if beats is None else check_integer("beats", beats, 1, MOST_AVERAGED)
        self.where = _pairs("--where", given.get("where"), "strain=WT")
        self.length = Parameters(length=given.get("length", Parameters().length)).length

    @property
    def named_values(self) -> list[str]:
        """The roles among periods, amplitudes and times whose column the user has named."""
        return [role for role in VALUES if self.column.get(role, "none").lower() != "none"]


def as_flags(keywords: Mapping[str, Any]) -> str:
    """Write keywords of `read_measurements` as the options of a command line, quoted for sh."""
    words = [(name, text) for name, value in keywords.items() for text in _texts(value)]
    return " ".join(f"--{name} {shlex.quote(printable(text))}" for name, text in words)


def _texts(given: object) -> tuple[str, ...]:
    """Return an option's one or several values as texts. A mapping gives `NAME=VALUE` texts."""
    if isinstance(given, Mapping):
        return tuple(f"{name}={text}" for name, value in given.items() for text in _texts(value))
    if isinstance(given, Iterable) and not isinstance(given, str):
        return tuple(map(str, given))
    return () if given is None else (str(given),)


def _pairs(flag: str, given: Pairs, example: str) -> tuple[tuple[str, str], ...]:
    """Return the names and values in an option that is a mapping or `NAME=VALUE` texts."""
    if isinstance(given, Mapping):
        return tuple((str(name), text) for name, value in given.items() for text in _texts(value))
    pairs = tuple(text.partition("=")[::2] for text in _texts(given or None))
    for name, value in pairs:
        if not value:
            raise InputError(f"{flag} {name!r} is not NAME=VALUE. Write it like {flag} {example}.")
    return pairs
