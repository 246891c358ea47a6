"""Times, counts and estimates as people read them. `engine.support.digits` rounds them."""

import math

from engine.support.digits import brief, significant, with_error
from engine.support.user_text import printable

__all__ = [
    "brief",
    "clock_time",
    "counted",
    "estimate_or_bound",
    "failure",
    "percent",
    "rough",
    "seconds",
    "significant",
    "with_error",
]

DAY = 86400.0
YEAR = 365.25 * DAY


def seconds(time: float) -> str:
    """Write a time in s with its unit, such as `12.5 s`, `23,636 s` or `2e9 s`."""
    return f"{time:,.0f} s" if 100 <= time < 1e7 else f"{brief(time)} s"


def clock_time(time: float) -> str:
    """Write a time in s roughly, in the unit that suits it: `40 s`, `12 min` or `6.1 h`."""
    if time < 90:
        return f"{time:.0f} s"
    if time < 90 * 60:
        return f"{time / 60:.0f} min"
    if time < 2 * DAY:
        return f"{time / 3600:.1f} h"
    return f"{time / DAY:.0f} days" if time < 2 * YEAR else f"{rough(time / YEAR)} years"


def rough(value: float) -> str:
    """Write a number to two significant digits, such as `0.32`, `1,700` or `2.5e8`."""
    value = significant(value, 2)
    return f"{value:,.0f}" if 100 <= abs(value) < 1e5 else brief(value)


def percent(share: float) -> str:
    """Write a share in whole percent, but never as `0%` or `100%` unless it is none or all."""
    if 1e-9 < share <= 0.005:
        return "<1%"
    return ">99%" if 0.995 <= share < 1 - 1e-9 else f"{share:.0%}"


def estimate_or_bound(relation: str, value: float, error: float | None) -> str:
    """Write an estimate (`relation` is `=`), a bound (`<` or `>`), or `unknown` (for `?`).

    A share that would round to one is written by its distance from one, as in `1 − 3e-9`.
    """
    if relation == "?" or value == math.inf:
        return "unknown" if relation == "?" else "infinite"
    near_one = 1e-14 < 1 - value < 1e-5
    number = f"1 − {brief(1 - value, 2)}" if near_one else brief(value)
    if relation != "=":
        return f"{relation} {brief(value, 5) if 1e-5 <= 1 - value < 0.01 else number}"
    if not error or error < 1e-12 * value:
        return number
    return f"{number} ± {brief(error, 2)}" if near_one else with_error(value, error)


def counted(number: int, noun: str) -> str:
    """Write a count with its noun, such as `1 collapse` or `2,000 cappings`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def failure(error: OSError) -> str:
    """Say in one sentence which file could not be read or written, and why."""
    name = "standard output" if error.filename == "-" else error.filename
    place = f"{name}: " if name else ""
    return printable(f"{place}{error.strerror or error}.")
