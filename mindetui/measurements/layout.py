"""The complete, immutable description of how a table is read."""

import itertools
from collections.abc import Callable
from typing import Any, NamedTuple

from .options import DECIMAL_MARKS, VALUES, SheetRange


class ValueColumn(NamedTuple):
    """A column of periods, amplitudes or times, with the unit that its headings name, if any."""

    role: str
    place: int
    heading: str
    unit: str | None


class ColumnSet(NamedTuple):
    """Columns whose values in one row belong to one beat. Only a wide table has several sets."""

    columns: tuple[ValueColumn, ...]
    group: str = ""  # what a merged heading above them says, such as the strain


class TableRegion(NamedTuple):
    """One table within a sheet: where its values are, and which of its rows hold none."""

    area: SheetRange
    start: int  # the number of the first row under the headings
    headings: tuple[str, ...]  # for each place from column A on
    sets: tuple[ColumnSet, ...]
    wide: str | None = None  # one of `SHAPES` if it has many columns of one quantity
    label_rows: tuple[tuple[str, int], ...] = ()  # name and number of rows that label the columns
    skipped: tuple[tuple[int, str], ...] = ()  # number of each row without a beat, and the reason
    blocks: tuple[tuple[int, str], ...] = ()  # first row number and title of each stacked block
    titled: bool = False  # whether those titles are plainly meant to set the blocks apart

    @property
    def columns(self) -> list[ValueColumn]:
        """All columns of values, set by set."""
        return [column for one in self.sets for column in one.columns]

    @property
    def label_names(self) -> dict[int, str]:
        """The name of each place that holds no values: its heading, or else such as `column 3`."""
        names, used = dict[int, str](), {column.place for column in self.columns}
        for place in sorted(set(range(self.area.left, self.area.right + 1)) - used):
            heading = self.headings[place].lstrip("=")
            names[place] = f"column {place + 1}" if heading in ("", *names.values()) else heading
        return names


class NumberFormat(NamedTuple):
    """How the numbers of one role are written."""

    role: str
    mark: str
    unit: str  # or its size in s or µm; a unit that is typed after a value overrides it
    assumed: bool = False  # whether neither the table nor the user named that unit


class TableLayout(NamedTuple):
    """Which fields hold which quantity, in what unit, of which cell and condition.

    Labels have the names that they have in the `LongTable` of the regions.
    """

    separator: str | None
    sheets: tuple[str, ...]  # their names, or the one word `all`
    regions: tuple[TableRegion, ...]
    formats: tuple[NumberFormat, ...] = ()
    cell: str | None = None
    cell_length: str | None = None
    pole: str | None = None
    cells: tuple[str, ...] = ()  # the labels that together identify a cell; see `identify_cells`
    beats: int | str = 1  # how many beats each row is the mean of, or the label that says so
    skip: tuple[SheetRange, ...] = ()
    where: tuple[tuple[str, str], ...] = ()
    by: tuple[tuple[str, str], ...] = ()  # the user's name for each label, and the label
    pool: tuple[str, ...] = ()

    @property
    def selectors(self) -> set[str]:
        """The labels that `--where`, `--by` and `--pool` name."""
        return {*dict(self.where), *dict(self.by).values(), *self.pool}

    def keywords(self, spelling: Callable[[str], str]) -> dict[str, Any]:
        """Return the keywords that state this layout. `spelling` writes a label for the user."""
        first, marks = self.regions[0], {one.mark for one in self.formats}
        bare = not any(first.headings) and first.area.left == first.area.right
        columns = {role: self._spelled(role) for role in VALUES if not bare}
        timed = any(columns.get(role) for role in VALUES[2:])
        columns = {k: v or "none" for k, v in columns.items() if v or k in VALUES[timed:2]}
        labels = {"cell": self.cell, "cell_length": self.cell_length}
        labels |= {"pole": self.pole} if timed else {}
        labels |= {"beats": self.beats} if isinstance(self.beats, str) else {}
        areas = [region.area for region in self.regions]
        shared = [area._replace(sheet="") for area in areas]
        areas = shared if len(set(shared)) * len({a.sheet for a in areas}) == len(areas) else areas
        keywords = {
            "separator": self.separator,
            "sheet": list(self.sheets),
            "range": ",".join(dict.fromkeys(map(str, areas))),
            "wide": first.wide,
            "bare": bare and first.columns[0].role,
            "column": columns | {k: spelling(v) if v else "none" for k, v in labels.items()},
            "unit": {one.role: one.unit for one in self.formats},
            "decimal": next((name for name, mark in DECIMAL_MARKS.items() if marks == {mark}), ""),
            "cells": ",".join(map(spelling, self.cells)) or "none",
            "beats": isinstance(self.beats, int) and self.beats,
            "skip": ",".join(map(str, self.skip)),
            "where": [f"{spelling(name)}={value}" for name, value in self.where],
            "by": [called for called, _ in self.by],
            "pool": list(map(spelling, self.pool)),
        }
        return {name: value for name, value in keywords.items() if value}

    def _spelled(self, role: str) -> str:
        """Name the columns of a role by their common heading, or else by numbers such as `2-9`."""
        columns = [(r, one) for r in self.regions for one in r.columns if one.role == role]
        headings = {one.heading for _, one in columns}
        unique = all(not r.wide and r.headings.count(one.heading) <= 1 for r, one in columns)
        if len(headings) == 1 and unique and any(map(str.isalpha, heading := headings.pop())):
            return heading
        numbers = sorted({one.place + 1 for _, one in columns})
        spans = [list(g) for _, g in itertools.groupby(enumerate(numbers), lambda x: x[1] - x[0])]
        return ",".join(f"{s[0][1]}-{s[-1][1]}" if s[1:] else str(s[0][1]) for s in spans)
