"""Reading numbers as people and spreadsheets write them."""

import itertools
import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.support.arrays import Floats
from engine.support.errors import InputError
from engine.support.user_text import plain_digits, printable, to_number

Texts = NDArray[np.object_]  # fields, each a `str`
Mask = NDArray[np.bool_]

UNCOMPUTED = "=…"  # stands for a workbook's formula whose value was not stored
GROUP_OR_FRACTION = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")  # such as 1,234

_MISSING = re.compile(r"|#?n/?a|n\.a\.|nan|null|none|nd|n\.d\.|--?|[–—?.]", re.IGNORECASE)
_DURATION = re.compile(r"(?:(\d{1,4}):(?=\d\d:))?(\d{1,4}):([0-5]\d(?:[.,]\d+)?)")
_WITH_UNIT = re.compile(r"(.{0,30}\d)\s*([^\W\d_]{1,12})\.?")
_MARKS = (".", ","), (",", ".")  # each decimal mark M, with the mark G that then groups the digits
_SPELLING = r"[+-]?(?=M?\d)(\d*|[1-9]\d{0,2}([G'’\s]\d{3})+)(M\d*)?([eE][+-]?\d+)?"
_SPELLINGS = {m: re.compile(_SPELLING.replace("M", f"[{m}]").replace("G", g)) for m, g in _MARKS}
_GROUPING = {mark: re.compile(rf"[{other}'’\s]") for mark, other in _MARKS}


def each(function: Callable[[str], Any], texts: Iterable[str], dtype: type = bool) -> NDArray[Any]:
    """Return an array of `function(text)` for all texts, calling it once for each different one."""
    items = texts.tolist() if isinstance(texts, np.ndarray) else list(texts)
    results = {text: function(text) for text in dict.fromkeys(items)}
    return np.fromiter(map(results.__getitem__, items), dtype, len(items))


def is_missing(text: str) -> bool:
    """Say whether a field is empty or says that there is no value, as `NA` does."""
    return _MISSING.fullmatch(text) is not None


def duration(text: str) -> float | None:
    """Return the seconds in a time written as m:ss or h:mm:ss, or None for any other text."""
    if match := _DURATION.fullmatch(text):
        hours, minutes, seconds = (to_number(one.replace(",", ".")) for one in match.groups("0"))
        return None if math.isnan(total := 3600 * hours + 60 * minutes + seconds) else total
    return None


def split_unit(text: str) -> tuple[str, str]:
    """Split a field such as `97.9 sec` into its number and its unit, which may be empty."""
    parts = None if text[-1:].isdigit() else _WITH_UNIT.fullmatch(text)
    return (parts[1], parts[2]) if parts and is_number(parts[1]) else (text, "")


def rough(text: str) -> float:
    """Read a number or a time in any convention, or return NaN. This is looser than `parse`."""
    if math.isnan(value := to_number(text.replace(",", "."))):
        text = plain_digits(text)
        marks = [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(text)]
        seconds = duration(text)
        value = _value(text, marks[0]) if marks else math.nan if seconds is None else seconds
    return value if abs(value) < 1e100 else math.nan


def usual_mark(texts: list[str]) -> str:
    """Return the decimal mark of most of these numbers. In a tie it is the point."""
    commas = sum(text.rfind(",") > text.rfind(".") for text in texts)
    return "," if 2 * commas > len(texts) else "."


def is_number(text: str) -> bool:
    """Say whether a field is a number in some convention, or a time such as 1:30."""
    return not math.isnan(rough(text))


def roughly(texts: Iterable[str]) -> Floats:
    """Read a column with `rough`. Units are ignored if most of its varied values have one."""
    texts = texts if isinstance(texts, np.ndarray) else np.array(list(texts), object)
    values = each(rough, texts, float)
    if 2 * len(worded := texts[np.isnan(values) & (texts != "")]) > np.sum(~np.isnan(values)):
        top = [pair for pair in map(split_unit, worded[:200]) if pair[1]]
        changes = sum(a != b for a, b in itertools.pairwise(top))  # labels come in stretches
        if len({unit for _, unit in top}) <= 3 and changes > min(len(worded) / 4, 6):
            return each(lambda text: rough(split_unit(text)[0]), texts, float)
    return values


def parse(text: str, mark: str) -> float:
    """Read a finite number that has the decimal `mark`. Returns NaN for a missing value."""
    if mark == "." and text.isascii() and text.replace(".", "", 1).isdigit() and len(text) < 99:
        return float(text)  # the usual case, for speed
    plain = plain_digits(text)
    if _SPELLINGS[mark].fullmatch(plain) and math.isfinite(value := _value(plain, mark)):
        return value
    if is_missing(text):
        return math.nan
    if text == UNCOMPUTED:
        raise InputError("is a formula with no stored value. Compute and save the workbook again")
    if text.endswith("e0") and is_number(text):  # a workbook's own number, among typed ones
        return rough(text)
    if is_number(text):
        name = "comma" if mark == "," else "point"
        raise InputError(f"does not fit the decimal {name} of its column. Mend it; see --decimal")
    raise InputError("is not a number. Mend it, or write NA")


def _value(text: str, mark: str) -> float:
    """Convert a well-formed number with this decimal mark, whose digits may be grouped."""
    return to_number(_GROUPING[mark].sub("", text).replace(",", "."))


def is_running(values: Floats) -> bool:
    """Say whether values count up in ones, or mostly do so and begin at 0 or 1."""
    ones = np.diff(values) == 1
    return len(ones) > 0 and bool(ones.all() or (ones.mean() >= 0.5 and np.any(values <= 1)))


def shown(text: str) -> str:
    """Return a field as the user sees it, with one plain space for any kind or number of them."""
    text = unicodedata.normalize("NFC", text)
    text = printable(" ".join(re.sub("[\u200b\u2060\ufeff]", "", text).split()))
    return text.removesuffix("e0") if "." in text and is_number(text) else text


def listed(texts: list[str], most: int = 12) -> str:
    """Quote up to `most` headings or labels for a message."""
    more = " and more" if len(texts) > most else ""
    return ", ".join(repr(shown(text)[:40]) for text in texts[:most]) + more
