"""Wrong input, and the checks that most input goes through."""

import difflib
import math
import numbers
import re
from collections.abc import Collection
from typing import Any

from engine.support.user_text import printable, to_integer, to_number


class InputError(ValueError):
    """A value that the user can correct. The message names the value, the cause and the fix."""

    def __str__(self) -> str:
        return printable(super().__str__())


def match_name(name: object, known: Collection[str], what: str) -> str:
    """Return the one of `known` that `name` spells, in any letter case and with `-` or `_`.

    If there is none, the error calls the name a `what`, such as a preset.
    """
    if type(name) is str and name in known:
        return name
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
    return printable(name.strip()).lower().replace("-", "_")


def check_number(name: str, value: object, low: float, high: float, unit: str = "") -> float:
    """Return `value`, a number or its text, as a float from `low` to `high`; or raise an error."""
    if type(value) is float and low <= value <= high:
        return value + 0.0
    allowed = f"Use a number from {low:g} to {high:g}{' ' if unit else ''}{unit}."
    if isinstance(value, str) and re.fullmatch(r"\s*-?\d*,\d+\s*", value):
        raise InputError(f"{name} = {value!r} has a comma. Write a decimal point, as in 1.5.")
    if isinstance(value, bool) or not isinstance(value, str | numbers.Real):
        raise InputError(f"{name} = {value!r} is not a number. {allowed}")
    try:
        number = to_number(value) if isinstance(value, str) else float(value)
    except OverflowError:
        number = math.inf
    if math.isnan(number):
        shown = "NaN" if str(value).lower() == "nan" else repr(value)
        raise InputError(f"{name} = {shown} is not a number. {allowed}")
    if not low <= number <= high:
        cause = "too large" if number > high else "negative" if number < 0 else "too small"
        raise InputError(f"{name} = {number:g} is {cause}. {allowed}")
    return number + 0.0  # -0.0 becomes 0.0


def check_integer(name: str, value: object, low: int, high: int) -> int:
    """Return `value` as a whole number from `low` to `high`, or raise an error. 7.0 will do."""
    whole = None
    if isinstance(value, str):
        whole = to_integer(value)
    elif isinstance(value, numbers.Integral) and not isinstance(value, bool):
        whole = int(value)
    elif isinstance(value, numbers.Real) and not isinstance(value, bool):
        number = float(value)
        if number.is_integer() and 2**53 <= number <= high:
            raise InputError(f"{name} = {value} has lost digits as a float. Give it as an integer.")
        whole = int(number) if number.is_integer() else None
    if whole is not None and low <= whole <= high:
        return whole
    raise InputError(f"{name} = {value} is not allowed. Use a whole number from {low} to {high}.")


def as_mapping(value: object) -> dict[str, Any] | None:
    """Return a dict, a pandas row or a named tuple as a dict by name; None for anything else."""
    if isinstance(value, type):
        return None
    if isinstance(value, tuple) and hasattr(value, "_asdict"):
        value = value._asdict()
    return {str(name): item for name, item in value.items()} if hasattr(value, "items") else None


def as_row(value: Any) -> dict[str, Any] | None:
    """Return a row of results as a dict, or None if `value` is not one.

    A result such as a `Recording` stands for its `row()`, and a data frame for its only row.
    """
    if type(value).__module__.startswith("engine.") and hasattr(value, "row"):
        value = value.row()
    if not isinstance(value, type) and hasattr(value, "iterrows"):
        if len(value) != 1:
            raise InputError(
                f"The data frame has {len(value):,} rows. Choose one, as in frame.iloc[0]."
            )
        value = value.astype(object).iloc[0]  # as floats, a seed could lose digits
    return as_mapping(value)


def as_list(value: Any) -> list[Any]:
    """Return the items of `value` as a list, or `value` alone in a list if it has none."""
    try:
        items = iter(value)
    except TypeError:
        return [value]
    return list(items)


def is_empty(value: object) -> bool:
    """Return whether `value` is how Python, a CSV file or pandas gives an empty cell."""
    return value is None or str(value).strip().lower() in ("", "nan", "<na>")


def exact_text(value: float | str) -> str:
    """Return the shortest text that reads back as exactly `value`."""
    return value if isinstance(value, str) else repr(float(value)).removesuffix(".0")
