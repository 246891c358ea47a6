"""Labels as arrays of codes, and the arithmetic of grouping rows by them."""

import enum
import math
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from engine.support.arrays import Floats, Indices

from .numbers import Texts, each, is_missing, is_number, rough, shown

BLANK = "(blank)"
FEW = 12  # A column with more different numbers is a measurement, not a setting.
STRETCH = 2.5  # Groups that have fewer rows on average are not whole cells.


class LabelKind(enum.Enum):
    """What it means if two rows differ in a label."""

    CONDITION = enum.auto()
    MOVIE = enum.auto()
    BATCH = enum.auto()  # separates cells as a movie does, unless it changes from beat to beat
    POLE = enum.auto()
    NOTE = enum.auto()  # something that was seen or measured, and not set
    UNKNOWN = enum.auto()


class LabelColumn(NamedTuple):
    """A label's different texts as `levels`, and for each row the index of its text as `codes`."""

    name: str
    codes: Indices
    levels: list[str]
    kind: LabelKind = LabelKind.UNKNOWN

    @classmethod
    def of(cls, name: str, texts: Texts, exact: bool = False) -> "LabelColumn":
        """Encode a column. Letter case counts. Unless `exact`, `37` is `37.0`."""
        tidy = {text: shown(text) or BLANK for text in dict.fromkeys(texts.tolist())}
        keys = {text: seen if exact else level_key(seen) for text, seen in tidy.items()}
        spellings = {keys[text]: tidy[text] for text in reversed(tidy)}
        codes = {key: code for code, key in enumerate(dict.fromkeys(keys.values()))}
        rows = each(lambda text: codes[keys[text]], texts, np.intp)
        return cls(name, rows, [spellings[key] for key in codes])

    @property
    def title(self) -> str:
        """How a message calls the label, such as `the column 'Strain'` or `the block`."""
        return f"the {self.name[1:-1]}" if self.name[0] == "(" else f"the column {self.name!r}"

    @property
    def worded(self) -> bool:
        """Whether any level is more than a number."""
        return any(not (is_number(text) or is_blank(text)) for text in self.levels)

    def take(self, rows: Indices) -> "LabelColumn":
        """Return the label for these rows only."""
        return self._replace(codes=self.codes[rows])

    def present(self) -> list[str]:
        """Return the levels that occur in at least one row."""
        return [self.levels[code] for code in np.flatnonzero(np.bincount(self.codes))]


def is_blank(level: str) -> bool:
    """Say whether a level of a label stands for an empty field or a missing value."""
    return level == BLANK or is_missing(level)


def level_key(text: str) -> Hashable:
    """Return what two spellings of one level share: their number, or their tidied text."""
    return shown(text).replace("−", "-") if math.isnan(n := rough(text)) else n


def combined(*codes: Indices) -> Indices:
    """Number each row's combination of codes from 0, in the order of first appearance."""
    joint = np.zeros(len(codes[0]), np.intp)
    for one in codes:
        _, firsts, joint = np.unique(joint * (one.max() + 1) + one, True, True)
    return np.argsort(np.argsort(firsts))[joint]


def runs(codes: Indices | Floats) -> Indices:
    """Number the stretches of equal neighbours from 0, and return each row's stretch."""
    return np.cumsum(np.concatenate([[False], codes[1:] != codes[:-1]]))


def is_constant(codes: Indices, within: Indices) -> bool:
    """Say whether all rows that have the same `within` also have the same code."""
    last = np.zeros(within.max() + 1, codes.dtype)
    last[within] = codes
    return bool(np.all(last[within] == codes))


def steps(values: Floats, cells: Indices, lag: int = 1) -> Floats:
    """Return the changes from each value to the one `lag` later in its cell. NaNs are left out."""
    known = np.flatnonzero(~np.isnan(values))
    order = known[np.argsort(cells[known], kind="stable")]
    values, cells = values[order], cells[order]
    return np.asarray((values[lag:] - values[:-lag])[cells[lag:] == cells[:-lag]])
