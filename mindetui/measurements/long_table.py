"""Unfolding the regions of a layout, whatever their shape, into a table with a row per beat."""

import contextlib
import functools
import itertools
import re
from collections.abc import Iterable

import numpy as np

from engine.support.arrays import Indices
from engine.support.errors import InputError

from .headings import called, is_temperature, split_heading, words_of
from .labels import LabelColumn, combined
from .layout import TableRegion
from .numbers import Mask, Texts, each, listed
from .options import SheetRange, letters_of
from .sheets import SheetText, TableFile

# The labels that are not columns of the file. The prefix is the `WT` of a cell called `WT_3`.
SHEET, BLOCK, PREFIX, HEADING = "(sheet)", "(block)", "(cell prefix)", "(heading)"
STRUCK, HIDDEN, ROW, COLUMN = "(struck)", "(hidden)", "(row)", "(column)"


class LongTable:
    """The fields of all regions, rearranged so that each row is one beat. All are still text.

    `texts` has the labels by name, and the values under `=role`. `indices` has the `ROW` number,
    the `COLUMN` and the `BLOCK` in which each beat stands within its `region`.
    """

    def __init__(self, file: TableFile, regions: tuple[TableRegion, ...]) -> None:
        self.regions, self.wide = regions, regions[0].wide
        self.sheets = list(map(file.sheet, dict.fromkeys(one.area.sheet for one in regions)))
        counters = {sheet.name: itertools.count(1) for sheet in self.sheets}
        parts = [_unfold(file.sheet(r.area.sheet), r, counters[r.area.sheet]) for r in regions]
        self.region = np.repeat(np.arange(len(parts)), [len(at[ROW]) for _, at in parts])
        self.indices = {key: np.concatenate([at[key] for _, at in parts]) for key in parts[0][1]}
        self.texts: dict[str, Texts] = {}
        for name in dict.fromkeys(name for texts, _ in parts for name in texts):
            given = [(np.asarray(texts.get(name, ""), object), len(at[ROW])) for texts, at in parts]
            pieces = [np.broadcast_to(*pair) for pair in given]
            self.texts[name] = np.concatenate(pieces) if pieces[1:] else pieces[0]
        self.numbers, self.label = self.indices[ROW], functools.cache(self._label)
        if not len(self.numbers):
            raise InputError("no row under its header holds a beat.")

    @property
    def names(self) -> list[str]:
        """The names of the labels, from left to right."""
        return [name for name in self.texts if not name.startswith("=")]

    def find(self, asked: str, positions: bool = False) -> str:
        """Return the label that the user means. With `positions`, `row` and `column` are labels."""
        own = [name for name in self.names + [ROW, COLUMN] * positions if name[0] == "("]
        real, number = [n for n in self.names if n not in own], asked.removeprefix("column_")
        by_place = {p: name for one in self.regions[::-1] for p, name in one.label_names.items()}
        found = [real[place] for place in called(asked, real)]
        if number.isdecimal():
            found = [name for place, name in by_place.items() if place + 1 == int(number[:9])]
        found = found or [name for name in own if words_of(name) == words_of(asked)]
        if found == [BLOCK] and not positions and not self.label(BLOCK).levels[1:]:
            found = [name for name, _ in self.regions[0].label_rows[:1]] or found
        if not found and is_temperature(asked):
            found = [n for n in real if is_temperature(n) or split_heading(n) == ("t", None)]
        if len(found) != 1 and asked not in own:
            known = [n.strip("()") if n in own else n for n in self.names if self.texts[n].any()]
            raise InputError(
                f"there is {'more than one' if found else 'no'} column {asked!r} besides those of "
                f"the values. Give the heading or the number of one of {listed(known)}."
            )
        return asked if asked in own else found[0]

    def spelling(self, name: str) -> str:
        """Return a short way for the user to write a label, which `find` leads back to it."""
        number = [str(p + 1) for p, one in self.regions[0].label_names.items() if one == name]
        for text in ((split_heading(name)[0] or words_of(name)).replace(" ", "_"), name, *number):
            with contextlib.suppress(InputError):
                if not re.search("(?i)[,=]|^none$", text) and self.find(text, True) == name:
                    return text
        return name

    def add_prefix(self, cell: str) -> None:
        """Add the label `PREFIX`: the names under the label `cell`, without their final number."""
        names = self.label(cell, True)
        stems = [re.sub(r"[\W_]*\d+$", "", name) for name in names.levels]
        self.texts[PREFIX] = np.array(stems, object)[names.codes]

    def ignore_case(self, name: str) -> None:
        """Respell the texts of a label that differ only in letter case as the first of them."""
        first = {text.casefold(): text for text in reversed(dict.fromkeys(self.texts[name]))}
        self.texts[name] = each(lambda text: first[text.casefold()], self.texts[name], object)
        self.label.cache_clear()

    def _label(self, name: str, of_cells: bool = False) -> LabelColumn:
        """Encode a label. A blank continues the text above, unless the column repeats its texts."""
        texts = self.texts[name]
        if not (given := texts != "").all():
            repeats = given[1:] & (texts[1:] == texts[:-1]) & (np.diff(self.numbers) != 0)
            if of_cells or (given[0] and not repeats.any()):
                texts = texts[np.maximum.accumulate(np.where(given, np.arange(len(texts)), 0))]
        return LabelColumn.of(name, texts, exact=of_cells)

    def positions(self, name: str) -> Indices:
        """Number the different blocks, rows or columns that the beats stand in, from 0."""
        return combined(self.region, self.indices[name])

    def within(self, areas: Iterable[SheetRange]) -> Mask:
        """Return for each row whether one of its values stands in one of these ranges."""
        found = np.zeros(len(self.numbers), bool)
        for area, (index, region) in itertools.product(areas, enumerate(self.regions)):
            sets = [one.columns for one in region.sets if area.is_in(region.area.sheet)]
            hit = [s[0].place for s in sets if any(area.left <= c.place <= area.right for c in s)]
            rows = (area.top <= self.numbers) & (self.numbers <= area.bottom)
            found |= rows & (self.region == index) & np.isin(self.indices[COLUMN], hit)
        return found

    def reference(self, row: int) -> str:
        """Return where a row's value is in the file, as `--skip` takes it: `12`, `D7`, `One!D7`."""
        sheet = f"{self.regions[self.region[row]].area.sheet}!" if self.sheets[1:] else ""
        letters = letters_of(self.indices[COLUMN][row]) if self.wide or self.regions[1:] else ""
        return f"{sheet}{letters}{self.numbers[row]}"

    def locate(self, row: int) -> str:
        """Return where a row's value is in the file, for a message: `row 12`, or `row 7 (D7)`."""
        reference = self.reference(row)
        return f"row {self.numbers[row]}" + ("" if reference.isdecimal() else f" ({reference})")


def _unfold(
    sheet: SheetText, region: TableRegion, counter: Iterable[int]
) -> tuple[dict[str, Texts | str], dict[str, Indices]]:
    """Return the `texts` and `indices` of one region. The `counter` numbers untitled blocks."""
    rows, sets = _beats(sheet, region)
    numbers, firsts = sheet.numbers[rows], np.array([one.columns[0].place for one in region.sets])
    texts: dict[str, Texts | str] = {n: sheet.texts[rows, p] for p, n in region.label_names.items()}
    for name, number in region.label_rows:  # a merged field stands in the first of its columns
        fields = sheet.texts[np.searchsorted(sheet.numbers, number), firsts.min() :]
        merged = np.maximum.accumulate(np.where(fields != "", np.arange(len(fields)), 0))
        texts[name] = fields[merged[firsts - firsts.min()]][sets]
    for role in dict.fromkeys(column.role for column in region.columns):
        found = [[*(c.place for c in one.columns if c.role == role), -1][0] for one in region.sets]
        places = np.array(found)[sets]
        texts[f"={role}"] = np.where(places >= 0, sheet.texts[rows, places], "")

    titles = [title or str(n) for (_, title), n in zip(region.blocks, counter, strict=False)]
    groups = LabelColumn.of("", np.array([one.group or "1" for one in region.sets], object))
    if groups.levels[1:]:
        titles = [f"{one} {g}" if titles[1:] else g for one in titles for g in groups.levels]
    blocks = np.searchsorted([first for first, _ in region.blocks], numbers, "right") - 1
    blocks = blocks * len(groups.levels) + groups.codes[sets]
    texts |= {SHEET: sheet.name, BLOCK: np.array(titles, object)[blocks]}
    if sheet.name:
        width, answers = sheet.texts.shape[1], np.array(["no", "yes"], object)
        own = firsts[sets] if region.wide else 0  # in a long table, any field marks its row
        marks = [(n, p) for n, p in sheet.struck if region.area.left <= p <= region.area.right]
        struck = [number * width + place * bool(region.wide) for number, place in marks]
        texts[STRUCK] = answers[np.isin(numbers * width + own, struck) * 1]
        unseen = [region.wide and any(sheet.hides(c.place) for c in s.columns) for s in region.sets]
        hidden = np.isin(numbers, list(sheet.hidden or ())) | np.array(unseen, bool)[sets]
        texts[HIDDEN] = answers[hidden * 1]
    return texts, {ROW: numbers, COLUMN: firsts[sets], BLOCK: blocks}


def _beats(sheet: SheetText, region: TableRegion) -> tuple[Indices, Indices]:
    """Return the index of the sheet's row and of the column set for each beat, cell by cell."""
    rows = sheet.filled_rows(region.area._replace(top=region.start))
    rows = rows[~np.isin(sheet.numbers[rows], [number for number, _ in region.skipped])]
    if not region.wide:
        return rows, np.zeros(len(rows), np.intp)
    places = [[column.place for column in one.columns] for one in region.sets]
    filled = np.array([(sheet.texts[:, one][rows] != "").any(axis=1) for one in places])
    filled = filled.T if region.wide == "rows" else filled
    # Cells differ in their number of beats, so blanks after a cell's last value are no beats.
    outer, inner = np.nonzero(np.logical_or.accumulate(filled[:, ::-1], axis=1)[:, ::-1])
    return (rows[outer], inner) if region.wide == "rows" else (rows[inner], outer)
