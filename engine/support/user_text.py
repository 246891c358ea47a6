"""The rules for text from a user: which texts are numbers, and how any text is shown safely."""

import decimal
import math
import re

_WIDE = 0xFEE0  # what Unicode adds to an ASCII character for its wide form
_PLAIN = {ord(one) + _WIDE: one for one in "0123456789.+-"} | {ord("−"): "-"}
_THOUSANDS = re.compile(r"\s*[0-9]{1,3}(_[0-9]{3})+(\.[0-9]*)?\s*")
_CONTROL = re.compile(
    r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def plain_digits(text: str) -> str:
    """Return `text` with wide digits, points and signs, and the typeset minus, in ASCII."""
    return text if text.isascii() else text.strip().translate(_PLAIN)


def to_number(text: str) -> float:
    """Return the number that a text such as `1.5` or `-2e3` spells, or NaN if it spells none.

    Python's `float` would also read `1_5` as 15, and an Arabic zero that looks like a point as 0.
    Here the digits are 0 to 9, or the wide forms of these that East Asian keyboards type, and `_`
    only sets off thousands.
    """
    text = plain_digits(text)
    if not text.isascii() or ("_" in text and not _THOUSANDS.fullmatch(text)):
        return math.nan
    try:
        return float(text)
    except ValueError:
        return math.nan


def to_integer(text: str) -> int | None:
    """Return the whole number that a text such as `7`, `7.0` or `1e6` spells exactly, or None."""
    if not abs(to_number(text)) < 1e30:
        return None
    try:
        exact = decimal.Decimal(plain_digits(text))  # a float would lose a seed's last digits
    except decimal.InvalidOperation:
        return None
    return int(exact) if exact == int(exact) else None


def printable(text: str) -> str:
    r"""Return `text` with each control character but tab and newline spelt out, as in `\x1b`.

    A terminal would obey such a character, and XML forbids most of them.
    """
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], text)
