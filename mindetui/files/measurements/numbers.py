"""Numbers as people and spreadsheets write them."""

import math
import re
from collections.abc import Sequence

from engine.errors import InputError

_MISSING = {
    "",
    "na",
    "n/a",
    "n.a.",
    "#n/a",
    "nan",
    "null",
    "none",
    "nd",
    "n.d.",
    "-",
    "--",
    "–",
    "—",
    "?",
    ".",
}
_NUMBER = re.compile(r"[+−-]?(\d[\d.,'’\s]*|[.,]\d+)([eE][+-]?\d+)?")
_GROUP_OR_FRACTION = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_SPELLINGS = {
    mark: re.compile(
        rf"[+-]?(\d*|[1-9]\d{{0,2}}([{other}'’\s]\d{{3}})+)(\{mark}\d*)?([eE][+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
_GROUPING = {mark: re.compile(rf"[{other}'’\s]") for mark, other in (".,", ",.")}


def is_missing(text: str) -> bool:
    """Whether a cell says that there is no value."""
    return text.casefold() in _MISSING


def is_number(text: str) -> bool:
    """Whether a cell looks like a number in any convention."""
    return _NUMBER.fullmatch(text) is not None


def decimal_mark(texts: Sequence[str]) -> tuple[str, bool]:
    """The mark that most of a column uses, and whether it could separate thousands instead."""
    marked = [text for text in texts[:100_000] if "." in text or "," in text]
    plain = [text for text in marked if not _GROUP_OR_FRACTION.fullmatch(text)]
    commas = sum(text.rfind(",") > text.rfind(".") for text in plain or marked)
    return "," if 2 * commas > len(plain or marked) else ".", bool(marked) and not plain


def parse(text: str, mark: str) -> float:
    """A finite number with the given decimal mark, or NaN for a missing one."""
    if is_missing(text):
        return math.nan
    plain = text.replace("−", "-")
    if _SPELLINGS[mark].fullmatch(plain) and is_number(plain):
        value = float(_GROUPING[mark].sub("", plain).replace(",", "."))
        if math.isfinite(value):
            return value
    elif is_number(plain):
        name = "comma" if mark == "," else "point"
        raise InputError(
            f"does not fit the decimal {name} of its column. Mend it, or set --decimal"
        )
    raise InputError("is not a number. Mend it, or write NA")
