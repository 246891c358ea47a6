"""Wrong input, and the checks that most input goes through."""

import difflib
import math
import numbers
import re
from collections.abc import Iterable


class InputError(ValueError):
    """A value that the user can correct. The message names the value, the cause and the fix."""


def match_name(name: object, known: Iterable[str], what: str) -> str:
    """The one of `known` that `name` spells, in any letter case and with `-` or `_`."""
    spellings = {_plain(option): option for option in known}
    wanted = _plain(str(name))
    if wanted in spellings:
        return spellings[wanted]
    close = difflib.get_close_matches(wanted, spellings, n=1)
    hint = f"Did you mean {spellings[close[0]]}? " if close else ""
    raise InputError(
        f"Unknown {what} {str(name)!r}. {hint}Choose from: {', '.join(spellings.values())}."
    )


def _plain(name: str) -> str:
    return name.strip().lower().replace("-", "_")


def check_number(name: str, value: object, low: float, high: float, unit: str = "") -> float:
    """`value`, a number or the text of one, as a float between `low` and `high` inclusive."""
    allowed = f"Use a number from {low:g} to {high:g}{' ' if unit else ''}{unit}."
    if isinstance(value, str) and re.fullmatch(r"\s*-?\d*,\d+\s*", value):
        raise InputError(f"{name} = {value!r} has a comma. Write a decimal point, as in 1.5.")
    if isinstance(value, bool) or not isinstance(value, str | numbers.Real):
        raise InputError(f"{name} = {value!r} is not a number. {allowed}")
    try:
        number = float(value)
    except ValueError:
        raise InputError(f"{name} = {value!r} is not a number. {allowed}") from None
    except OverflowError:
        number = math.inf
    if math.isnan(number):
        raise InputError(f"{name} = NaN is not a number. {allowed}")
    if not low <= number <= high:
        cause = "too large" if number > high else "negative" if number < 0 else "too small"
        raise InputError(f"{name} = {number:g} is {cause}. {allowed}")
    return number + 0.0  # -0.0 becomes 0.0


def check_integer(name: str, value: object, low: int, high: int) -> int:
    """`value` as a whole number between `low` and `high` inclusive."""
    if isinstance(value, numbers.Integral) and low <= int(value) <= high:
        return int(value)
    raise InputError(f"{name} = {value} is not allowed. Use a whole number from {low} to {high}.")


def exact_text(value: float | str) -> str:
    """The shortest text that reads back as exactly `value`."""
    return value if isinstance(value, str) else repr(float(value)).removesuffix(".0")
