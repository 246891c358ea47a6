"""What labs call their columns, and finding a column by its role or by the user's name for it."""

import functools
import re
import unicodedata
from collections.abc import Sequence

from engine.support.errors import InputError
from engine.support.user_text import printable

from .numbers import listed
from .options import TIMES, VALUES, TableOptions
from .units import UNIT_WORDS

Fields = Sequence[str]

_PEAK = r"(peak|max|maximum|maxima|capping)"
_SWITCH = r"(switch(e|ing)?|reversal)"
NAMES = {
    "period": r"(oscillation|osc|oscillating|measured|min ?d?)? ?(periods?|periode|cycle time)",
    "amplitude": r"(oscillation|osc|max|maximum|measured)? ?"
    r"(amplitudes?|(min ?d )?(polar )?(zone|polymer) (lengths?|size)|zonelength|polar zone)",
    "peak_time": rf"(peak|capping) (times?|frames?)|(t|times?|frames?) (of |at )?{_PEAK}s?",
    "switch_time": rf"(pole )?{_SWITCH} (times?|frames?)|(t|times?|frames?) (of )?{_SWITCH}s?",
    "cell": r"(cell|bacterium|track) ?(id|identifier|index|number|no|nr|name|label)?",
    "cell_length": r"cell ?(length|len|size)|l cell|length of (the )?cell",
}
_SHORT_NAMES = {  # These count only where no column has a full name for the role.
    "period": r"t|t osc",
    "amplitude": r"amp|a|zone|l ?c",
    "cell": r"id|zelle|cellule|c[eé]lula",
}

MEAN = r"(mean|average|averaged|avg|ave)"
CLOCK = r"(elapsed |rel )?(t|time|zeit|frames?|slice|time ?point|position t)( no| number| index)?"
ORDINAL = r"(beat|cycle|oscillation|peak|switch)( no| nr| number| index)?|index"
CELL_NAME = r"\b(cell|bacterium|track|roi|zelle)( no| nr| id)?( ?\d+| [a-z])\b"
_PLAIN = r"mean|average|avg|median|s\.? ?d|st(an)?d?(ard)?\.? ?(dev|err)\w*|std|s\.? ?e\.? ?m"
_PLAIN += r"|variance|minimum|maximum|total|sum|count|mittelwert|stabw\w*|moyenne"
SHORT_SUMMARY = r"n|min|max|s\.? ?e|cv|var|media"  # also a pole, a protein, a cell or `no`
SUMMARY = re.compile(rf"({_PLAIN}|{SHORT_SUMMARY})\.?\s*([:=±(+].*)?", re.IGNORECASE)

_INTENSITY = re.compile(  # as ImageJ's Multi Measure numbers or names its regions, or in words
    r"(Mean|(Raw)?IntDen)(\d+|\(.+\))|(?i:.*(intensit|fluorescen|gr[ae]y.?value).*)"
)
_IMAGEJ = r"(area|mean|min|max|std dev|median|mode|(raw )?int den|x|y|label|ch|slice)\d*"
_UNIT = re.compile(r"(.*?)\s*(?:[(\[]\s*(?:in\s)?(.*?)\s*[)\]]|(?:/|,|\sin\s)\s*(\S+))\W*")
_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Zμ])")
_DEGREES = re.compile(r"[°oº]\s?[cf]|c|deg(rees?)? ?c?|celsius|kelvin|\W+c")


@functools.lru_cache(4096)
def words_of(text: str) -> str:
    """Reduce a text to lower-case words between single spaces, also splitting camelCase."""
    return " ".join(re.findall(r"[^\W_]+", _folded(text)))


def _folded(text: str) -> str:
    return _CAMEL.sub(" ", unicodedata.normalize("NFKC", text[:300])).casefold()


@functools.lru_cache(4096)
def split_heading(heading: str) -> tuple[str, str | None]:
    """Split a heading such as `Period (s)` into its lower-case words and its unit or None."""
    name, unit = _folded(heading), None
    if match := _UNIT.fullmatch(name):
        name, unit = match[1], match[2] or match[3]
    words = words_of(name).split()
    if unit is None and len(words) > 1 and words[-1] in UNIT_WORDS:
        unit = words.pop()
    if unit is None and words and words[-1] in ("frame", "frames"):
        unit = "frames"
    return " ".join(words), unit


def is_named(pattern: str, heading: str) -> bool:
    """Say whether a heading's words, without its unit, match a regular expression."""
    return re.fullmatch(pattern, split_heading(heading)[0]) is not None


def called(asked: str, headings: Fields) -> list[int]:
    """Return the places of the columns that the user means by a heading, or by `2` or `2,5-8`."""
    if re.fullmatch(r"\d{1,9}([,-]\d{1,9})*", asked):
        spans = [list(map(int, span.split("-"))) for span in asked.split(",")]
        return sorted({p for s in spans for p in range(len(headings))[max(s[0] - 1, 0) : s[-1]]})
    wanted = printable(asked).casefold()  # a heading may be copied from a message
    exact = [p for p, text in enumerate(headings) if printable(text).casefold() == wanted]
    name = split_heading(asked)[0]
    return exact or [p for p, one in enumerate(headings) if name and split_heading(one)[0] == name]


def places(role: str, headings: Fields, options: TableOptions, means: bool = False) -> list[int]:
    """Return the places of the columns that may have a role. `means` admits `Mean period` too."""
    if (asked := options.column.get(role)) is not None:
        return [] if asked.lower() == "none" else called(asked, headings)
    if role not in NAMES or (role == "period" and set(TIMES) & set(options.named_values)):
        return []
    if role in TIMES and "period" in options.column:
        return []
    taken = {p for other in options.column for p in places(other, headings, options)}
    free = [(p, t) for p, t in enumerate(headings) if t and not (p in taken or is_temperature(t))]
    name = NAMES[role]
    averaged = rf"{MEAN} ({name})|({name}) {MEAN}" if means else None
    for pattern in filter(None, (name, _SHORT_NAMES.get(role), averaged)):
        # In `Peak frame` the last word is both the unit and a part of the name.
        found = [p for p, t in free if is_named(pattern, t) or re.fullmatch(pattern, words_of(t))]
        if found:
            return found
    return []


def only_place(role: str, found: list[int], headings: Fields, options: TableOptions) -> int | None:
    """Return the one place `found` for a role. Refuses several, and none if the user named one."""
    if found[1:]:
        both = " and ".join(f"{headings[p]!r} (column {p + 1})" for p in found[:3])
        wide = ", or read all with --wide columns, rows or conditions" * (role in VALUES)
        raise InputError(f"{both} could each be the {role}. Say --column {role}=NUMBER{wide}.")
    if not found and (asked := options.column.get(role, "none")).lower() != "none":
        raise InputError(f"there is no column {asked!r} among {listed([*filter(None, headings)])}.")
    return found[0] if found else None


def is_intensity(heading: str) -> bool:
    """Say whether a heading names a brightness, and no period, time or length."""
    name, unit = split_heading(heading)
    other = unit in UNIT_WORDS or re.search("period|time|zone|length", name)
    return bool(_INTENSITY.fullmatch(heading)) and not other


def are_traces(header: Fields) -> bool:
    """Say whether a header names intensities, and besides only what a film's export has."""
    names = {split_heading(text)[0] for text in header}
    paired = {"left", "right", "time"} <= names or {"area", "mean"} <= names
    usual = rf"{_IMAGEJ}|{CLOCK}|{NAMES['cell']}|left|right|length"
    others = [text for text in header if not is_intensity(text)]
    return (paired or len(others) < len(header)) and all(is_named(usual, text) for text in others)


def is_temperature(heading: str) -> bool:
    """Say whether a heading's name or unit is that of a temperature."""
    name, unit = split_heading(heading)
    degrees = _DEGREES.fullmatch(unit or "") or (name, unit) == ("t", "k")
    return bool(re.search(r"\btemp([eé]r\w+)?\b", name) or degrees)
