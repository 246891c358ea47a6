"""Rounding numbers for people to read. `errors.exact_text` is for text that is read back."""

import math


def significant(value: float, digits: int) -> float:
    """Return `value` rounded to so many significant digits."""
    return float(f"{value:.{digits}g}")


def round_step(least: float) -> float:
    """Return the smallest of 1, 2 and 5 times a power of ten that is at least `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(digit * power for digit in (1, 2, 5, 10) if digit * power >= least * (1 - 1e-9))


def brief(value: float | str, digits: int = 3) -> str:
    """Write a number to so many significant digits, such as `0.357`, `2500` or `1.2e-7`.

    A whole part of up to five digits is written out. Text is returned as it is.
    """
    if isinstance(value, str):
        return value
    if 10**digits <= abs(significant(value, digits)) < 1e5:
        return f"{value:.0f}"
    mantissa, _, exponent = f"{value:.{digits}g}".partition("e")
    return f"{mantissa}e{int(exponent)}" if exponent else mantissa


def with_error(value: float | None, error: float | None) -> str:
    """Write a value and its standard error, both rounded to the error's second digit.

    An error of None is unknown, and the value gets four digits. With an error of zero the value is
    exact, and gets six. Very large and very small values get an exponent, and one digit less.
    """
    if value is None:
        return "no samples"
    if error is None or not math.isfinite(error + value):
        return brief(value, 4)
    if error <= 1e-9 * abs(value):
        return brief(value, 6)
    last = math.floor(math.log10(significant(error, 2))) - 1
    if error < 1e4 and max(abs(value), error) >= 1e-4:
        return f"{value:.{max(-last, 0)}f} ± {error:.{max(-last, 0)}f}"
    digits = math.floor(math.log10(abs(value) or error)) - last
    return f"{brief(value, max(digits, 2))} ± {brief(error, 2)}"
