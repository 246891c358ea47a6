"""The first rows of a range, which are all that is needed to find its headings."""

from statistics import mode
from typing import NamedTuple

import numpy as np

from engine.support.arrays import Floats

from ..headings import CLOCK, MEAN, NAMES, ORDINAL, SUMMARY, is_named, places
from ..numbers import is_number, is_running, rough, roughly, shown, split_unit
from ..options import VALUES, SheetRange, TableOptions
from ..sheets import LOOKED_AT, SheetText
from .kinds import is_known_label, pattern_of


class Preview(NamedTuple):
    """The first rows of a range and the rows above it, with all other columns left blank.

    The row with index 0 is made up and empty. It serves as the header of a table that has none.
    """

    sheet: SheetText
    area: SheetRange  # cut to the width of the sheet
    rows: list[list[str]]
    values: Floats  # the same fields as numbers, with NaN for text
    numbers: list[int]
    first: int  # the index of the first row that lies inside the range

    @classmethod
    def of(cls, sheet: SheetText, area: SheetRange) -> "Preview":
        """Look at a range of a sheet."""
        above = sheet.filled_rows(area._replace(top=0, bottom=area.top - 1))
        above = np.union1d(above[:LOOKED_AT], above[-LOOKED_AT:])
        rows = np.concatenate([above, sheet.filled_rows(area)[:LOOKED_AT]])
        area = area._replace(right=min(area.right, sheet.texts.shape[1] - 1), sheet=sheet.name)
        texts = np.vstack([[""] * sheet.texts.shape[1], sheet.texts[rows]])[:, : area.right + 1]
        texts[:, : area.left] = ""
        values, numbers = np.transpose(list(map(roughly, texts.T))), sheet.numbers[rows].tolist()
        # A column that is too short to show that its values have units follows the one before it.
        for row, place in np.argwhere(np.isnan(values[:, 1:]) & (texts[:, 1:] != "")):
            (_, before), (number, unit) = map(split_unit, texts[row, place : place + 2])
            if unit == before and not np.isnan(values[row, place]):
                values[row, place + 1] = rough(number)
        return cls(sheet, area, texts.tolist(), values, [-1, *numbers], len(above) + 1)

    def count(self, index: int) -> int:
        """Return how many numbers the row with this index holds."""
        return int(np.sum(~np.isnan(self.values[index])))

    def next_numbers(self, start: int, least: int = 1) -> int:
        """Return the first index in the range, from `start` on, with `least` numbers; or else 0."""
        indices = range(max(start, self.first), len(self.rows))
        return next((index for index in indices if self.count(index) >= least), 0)

    def words(self, index: int, place: int) -> str:
        """Return the words that a row has to the left of a place, even just outside the range."""
        row = self.sheet.texts[np.searchsorted(self.sheet.numbers, self.numbers[index])]
        texts = row[max(self.area.left - 1, 0) : place] if index else []
        return shown(" ".join(text for text in texts if not is_number(text)))

    def column(self, place: int, start: int) -> Floats:
        """Return the numbers in a column from the row with the index `start` on."""
        values = self.values[start:, place]
        return np.asarray(values[~np.isnan(values)])

    def touching(self, index: int) -> list[int]:
        """Return the indices of the rows above this one, upwards as far as an empty row."""
        above = range(index - 1, max(index - 13, -1), -1)
        return [i for i in above if self.numbers[index] - self.numbers[i] == index - i]

    def numeric_places(self, header: int, start: int, options: TableOptions) -> list[int]:
        """Return the columns of numbers that do not count rows, and have no other role by name."""
        headings, found = self.rows[header], []
        others = {*places("cell", headings, options), *places("cell_length", headings, options)}
        for place, heading in enumerate(headings):
            numbers = self.column(place, start)
            few = len(np.unique(numbers)) <= len(numbers) / 2 and options.wide != "conditions"
            other = is_named(rf"{CLOCK}|{ORDINAL}|{NAMES['cell']}|length|.*\b{MEAN}\b.*", heading)
            other = other or bool(SUMMARY.fullmatch(heading)) or (few and is_known_label(heading))
            counts = is_running(numbers) and (place == self.area.left or numbers[0] <= 1)
            found += [place] if len(numbers) and not (other or counts or place in others) else []
        return found

    def after_labels(self, start: int) -> int:
        """Return the index of the first row of values, passing rows such as `Position,12,14,20`.

        Such a row is unlike those under it: in its words on the left, or in its numbers' size.
        """
        while len(later := range(start + 1 + (len(self.rows) - start) // 4, len(self.rows))) > 2:
            found = np.flatnonzero(~np.isnan(self.values[start]))
            row, body = self.values[start, found], self.values[later][:, found]
            far = np.mean((row < np.fmin.reduce(body) / 1.5) | (row > np.fmax.reduce(body) * 1.5))
            whole, label = not np.any(row % 1), self.words(start, found[0])
            usual = [pattern_of(self.words(index, found[0])) for index in later]
            unlike = usual.count(mode(usual)) > len(usual) / 2 and pattern_of(label) != mode(usual)
            if label and unlike and not is_named("|".join(NAMES[role] for role in VALUES), label):
                known = is_known_label(label) or is_named(NAMES["cell"], label)
                labels = far > 0.6 or (whole and (known or (len(row) > 3 and np.any(body % 1 > 0))))
            else:  # the first of rising times is far from the rest too
                labels = whole and len(row) > 2 and far > 0.7 and np.any(np.diff(body, axis=0) < 0)
            if not labels or not (following := self.next_numbers(start + 1)):
                break
            start = following
        return start
