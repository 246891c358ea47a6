"""Units of time and length, and the values that are believable in them."""

import unicodedata
from typing import NamedTuple

import numpy as np

from engine.support.arrays import Floats
from engine.support.errors import InputError

from .numbers import duration, is_missing, rough
from .options import TIMES

_MICRONS = ("μm", "um", "micron", "micrometer", "micrometre", "microns", "micrometers")
_GARBLED = ("âμm", "î1\u20444m", "æm", "\ufffdm")  # "μm" read with the wrong code page
_LENGTHS = {
    **dict.fromkeys((*_MICRONS, "micrometres", *_GARBLED), 1.0),
    **dict.fromkeys(("nm", "nanometer", "nanometre"), 1e-3),
    "mm": 1e3,
}
_TIMES = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 60.0),
    **dict.fromkeys(("ms", "msec"), 1e-3),
    "h": 3600.0,
}
MINUTES_AND_SECONDS = ("mm:ss", "m:ss", "min:s", "min:ss", "min:sec", "mm:ss.0")
HOURS_AND_MINUTES = ("hh:mm", "h:mm", "h:min")
CLOCK_FORMATS = (*MINUTES_AND_SECONDS, *HOURS_AND_MINUTES, "hh:mm:ss", "h:mm:ss")
UNIT_WORDS = {*_LENGTHS, *_TIMES, *CLOCK_FORMATS, "px", "pixel", "pixels", "frame", "frames"}


class UnitScale(NamedTuple):
    """The units of one role as factors to its `base` unit, and the range of believable medians."""

    base: str
    factors: dict[str, float]
    low: float
    high: float


SCALES = {
    **dict.fromkeys(("period", *TIMES), UnitScale("s", _TIMES, 5, 2000)),
    "amplitude": UnitScale("µm", _LENGTHS, 0.05, 10),
    "cell_length": UnitScale("µm", _LENGTHS, 0.5, 15),
}


def plain_unit(text: str) -> str:
    """Return a unit without brackets or capitals, and with one kind of micro sign."""
    return unicodedata.normalize("NFKC", text).casefold().strip("()[]. ")


def factor_of(role: str, unit: str, stated: bool = True) -> float:
    """Return the s or µm in one `unit`. A `stated` unit may be that number, as for pixels."""
    scale = SCALES[role]
    factor = scale.factors.get(plain_unit(unit), rough(unit) if stated else 0)
    if not factor > 0:
        raise InputError(
            f"{unit!r} is no known unit for the {role}. Say how many {scale.base} one of them is "
            f"with --unit {role}=NUMBER, or leave the column out with --column {role}=none."
        )
    return factor


def clock_seconds(text: str, clock_format: str) -> float:
    """Read a time such as 1:30 in seconds. Only the formats such as `h:mm` take it for hours."""
    if (value := np.nan if is_missing(text) else duration(text)) is None:
        raise InputError("is no time like 1:30, as others are. Mend it, or write NA")
    return value * (60 if clock_format in HOURS_AND_MINUTES and text.count(":") == 1 else 1)


def are_whole_minutes(seconds: Floats) -> bool:
    """Say whether times look as if a spreadsheet had stored a typed 1:30 as an hour and a half."""
    known = seconds[~np.isnan(seconds)]
    return len(known) > 0 and not np.any(known % 60) and bool(np.median(known) > 600)
