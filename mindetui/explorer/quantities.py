"""A parameter's name and value as the explorer shows them, and as its user types them."""

import re
import unicodedata
from decimal import Decimal

from engine.model.parameters import NAMED, Value
from engine.support.errors import InputError
from mindetui.words.numbers import brief
from mindetui.words.setups import in_words

POWERS = ({"nM": -9, "µM": -6, "mM": -3}, {"nm": -9, "µm": -6, "mm": -3})
"""Families of units that can stand in for each other, with their powers of ten."""

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?"
_WITH_UNIT = re.compile(rf"\s*({_NUMBER})\s*(1?/.*|[^\W\d_eE].*)")


def unit_of(name: str) -> str:
    """Return a parameter's unit, with any cooperativity in it shortened to n."""
    return re.sub(r"\^n_\w+", "^n", NAMED[name].unit)


def value_text(value: Value) -> str:
    """Write a parameter's value to at most four digits."""
    return value if isinstance(value, str) else brief(value, 4 if 1e-3 <= value < 1e5 else 3)


def without_unit(name: str, text: str) -> str:
    """Return a typed value as text in the parameter's own unit: `1900 nM` gives `1.900`.

    A unit of another kind raises `InputError`. Any other text is left for `Parameters` to judge.
    """
    if NAMED[name].choices or not (match := _WITH_UNIT.fullmatch(text)):
        return text
    (number, typed), own = match.groups(), unit_of(name)
    family = next((one for one in POWERS if own in one), {own: 0, NAMED[name].unit: 0})
    for unit, power in family.items():
        if unit and _plain(unit) == _plain(typed):
            return str(Decimal(number).scaleb(power - family[own]))
    instead = f"is in {own}" if own else "has no unit"
    raise InputError(f"{in_words(name)} {instead}, not {typed.strip()}.")


def _plain(unit: str) -> str:
    """Return one spelling for all those of a unit, such as `1/(µM·s)`, `/uM/s` and `µM⁻¹ s⁻¹`."""
    text = unicodedata.normalize("NFKC", unit).casefold().replace("μ", "u").strip()
    text, inverses = re.subn(r"^1?/|\^?[-−]1", " ", text)
    return "/" * bool(inverses) + " ".join(sorted(re.findall(r"[^\s()·*/]+", text)))
