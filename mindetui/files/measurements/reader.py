"""From rows of text to measurements, with an account of what was read and skipped."""

import itertools
import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from engine.errors import InputError
from engine.fitting.measurements import QUANTITIES, Measurements
from engine.parameters import SPECS
from engine.theory.half_period import Floats
from mindetui.files.measurements.grid import Row, grids_of
from mindetui.files.measurements.header import Layout, find_layout, split_heading
from mindetui.files.measurements.hints import MEASURED, Hints
from mindetui.files.measurements.numbers import decimal_mark, is_missing, is_number, parse
from mindetui.files.measurements.units import SCALES, UNIT_WORDS, factor_of, plain_unit
from mindetui.words import counted

MOST_ROWS = 5_000_000

_SUMMARY = re.compile(
    r"(mean|average|avg|median|sd|std|stdev|std\.? dev\.?|standard deviation|sem?"
    r"|min|max|total|sum|count|n)\s*[:=]?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Reading:
    """The measurements, and sentences that say what they were read from."""

    data: Measurements
    account: tuple[str, ...]


def read_measurements(path: Path, hints: Hints | None = None) -> Reading:
    """Read CSV, TSV or a workbook. Whatever is ambiguous is refused, with the flag to settle it."""
    grids, hints = grids_of(path), hints or Hints()
    try:
        return _Reader(find_layout(grids, hints), hints).read(path)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


class _Reader:
    def __init__(self, layout: Layout, hints: Hints) -> None:
        self._layout, self._hints = layout, hints
        self._units = {role: column.unit for role, column in layout.columns.items()}
        self._numbers: list[int] = []
        self._texts: dict[str, list[str]] = {role: [] for role in layout.columns}
        self._skipped: dict[str, list[int]] = defaultdict(list)
        self._account: list[str] = []

    def read(self, path: Path) -> Reading:
        self._collect()
        values = {role: self._values(role) for role in MEASURED if role in self._texts}
        lengths = values.pop("cell_length", None)
        cells = self._cells(lengths)
        if lengths is not None:
            lengths = self._filled(lengths, cells)
        for name in [name for name in values if np.isnan(values[name]).all()]:
            self._account.append(f"The {name} column is empty, and is left out.")
            del values[name]
        if not values:
            raise InputError("it holds no values.")
        usable = np.logical_or.reduce([~np.isnan(column) for column in values.values()])
        self._skip(~usable, "without a value")
        if lengths is not None:
            self._skip(usable & np.isnan(lengths), "without a cell length")
            usable &= ~np.isnan(lengths)

        order = np.flatnonzero(usable)
        order = order[np.argsort(cells[order], kind="stable")]
        data = Measurements(
            {name: values[name][order] for name in QUANTITIES if name in values},
            cells[order],
            None if lengths is None else lengths[order],
        )
        source = f"{counted(len(data), 'row')} of {counted(len(np.unique(data.cells)), 'cell')}"
        first = f"Read {source} from {path} ({self._layout.grid.description})."
        if header := self._layout.header:
            used = {column.place for column in self._layout.columns.values()}
            others = [
                repr(name) for place, name in enumerate(header[1]) if name and place not in used
            ]
            self._account += [
                f"Not used: {', '.join(others[:12])}{', ...' * (len(others) > 12)}."
            ] * bool(others)
        return Reading(data, (first, *self._account, *self._skipped_in_words()))

    def _collect(self) -> None:
        """Sort the rows into data and everything else."""
        header, columns = self._layout.header, self._layout.columns
        places = [column.place for role, column in columns.items() if role in QUANTITIES]
        shift, widest = self._unnamed_index(), len(header[1]) if header else 1
        for number, cells in self._layout.grid.rows():
            if header and number <= header[0]:
                self._skipped["above the header"] += [number] * (number < header[0])
                continue
            cells = cells[shift:] or [""]
            if reason := self._reason_to_skip(cells, places):
                self._skipped[reason].append(number)
                continue
            if len(cells) > widest and any(map(is_number, cells[widest:])):
                raise InputError(
                    f"row {number} has {len(cells)} cells under {counted(widest, 'heading')}. Name "
                    "every column; with decimal commas, separate them by semicolons."
                )
            if len(self._numbers) == MOST_ROWS:
                raise InputError(f"it has more than the limit of {MOST_ROWS:,} rows.")
            self._numbers.append(number)
            for role, column in columns.items():
                self._texts[role].append(cells[column.place] if column.place < len(cells) else "")

    def _unnamed_index(self) -> int:
        """1 if every row starts with a running number for which the header has no place."""
        header = self._layout.header
        if header is None:
            return 0
        rows = (row for row in self._layout.grid.rows() if row[0] > header[0])
        top: list[Row] = list(itertools.islice(rows, 20))
        longer = sum(len(cells) == len(header[1]) + 1 for _, cells in top) > len(top) / 2
        return int(longer and all(cells[0] == str(i) for i, (_, cells) in enumerate(top, 1)))

    def _reason_to_skip(self, cells: list[str], places: list[int]) -> str | None:
        header = self._layout.header
        if cells[0].startswith("#") and not is_missing(cells[0]) and 0 not in places:
            return "that are comments"
        if any(cell[:1].isalpha() and _SUMMARY.fullmatch(cell) for cell in cells[:2]) and any(
            map(is_number, cells)
        ):
            return "that summarise others"
        if header and cells == header[1]:
            return "that repeat the header"
        if self._numbers:
            return None
        if header is None:
            return (
                None
                if is_number(cells[0]) or is_missing(cells[0]) or cells[0][0].isdigit()
                else "above the numbers"
            )
        units = {
            role: cells[column.place]
            for role, column in self._layout.columns.items()
            if column.place < len(cells)
        }
        units = {role: unit for role, unit in units.items() if plain_unit(unit) in UNIT_WORDS}
        if units and not any(map(is_number, cells)):
            self._units |= units
            return "with the units"
        return None

    def _values(self, role: str) -> Floats:
        """One column, in s or µm."""
        texts, scale, heading = self._texts[role], SCALES[role], self._layout.columns[role].heading
        unit = self._hints.units.get(role) or self._units[role]
        factor = factor_of(role, unit, role in self._hints.units) if unit else 1.0
        mark, maybe_thousands = (
            (self._hints.decimal, False) if self._hints.decimal else decimal_mark(texts)
        )
        values = np.empty(len(texts))
        for index, text in enumerate(texts):
            try:
                values[index] = value = parse(text, mark) * factor
                if value < 0 or (value == 0 and role != "amplitude") or value > 1e6 * scale.high:
                    raise InputError(f"is no possible {role}. Mend it, or write NA")
            except InputError as error:
                raise InputError(f"row {self._numbers[index]}: {text[:40]!r} {error}.") from None
        known = values[~np.isnan(values)]
        if len(known):
            median = float(np.median(known))
            if maybe_thousands and scale.low <= 1000 * median <= scale.high:
                example = next(text for text in texts if mark in text)
                raise InputError(
                    f"{example!r} under {heading!r} may be a fraction or in the thousands. "
                    "Name the decimal mark with --decimal point or --decimal comma."
                )
            if not unit and not scale.low <= median <= scale.high:
                raise InputError(
                    f"the {role} has no unit, and {median:g} {scale.base} is an unlikely median. "
                    f"Give the unit with --unit {role}=UNIT."
                )
            self._refuse_lookalikes(role, known, mark)
        source = f"column {heading!r}" if heading else "the bare column"
        notes = [f"in {unit}" if unit else f"taken to be in {scale.base}"]
        notes += ["with decimal commas"] * (mark == ",")
        notes += [f"{len(values) - len(known):,} missing"] * (len(known) < len(values))
        self._account.append(
            f"{role.replace('_', ' ').capitalize()}: {source}, {', '.join(notes)}."
        )
        return values

    def _refuse_lookalikes(self, role: str, values: Floats, mark: str) -> None:
        """A column that only ever rises is a clock, or a running number and a comma."""
        heading = self._layout.columns[role].heading
        rising = (
            len(values) >= 5
            and np.all(np.diff(np.floor(values)) >= 0)
            and values[-1] >= values[0] + 2
        )
        if rising and split_heading(heading)[0] == "t" and role not in self._hints.columns:
            raise InputError(
                f"{heading!r} only ever rises, as a clock does. If it does hold periods, say "
                f"--column period={self._layout.columns[role].place + 1}."
            )
        if (
            rising
            and mark == ","
            and self._layout.grid.separator == "\0"
            and not self._hints.decimal
        ):
            raise InputError(
                "its commas may be decimal marks, or may follow a running number. Say --decimal "
                "comma, or name both columns in a header."
            )

    def _cells(self, lengths: Floats | None) -> np.ndarray:
        """Numbers in the order of first appearance. A blank identifier continues the one above."""
        if "cell" in self._texts:
            names: dict[str, int] = {}
            name, numbers = "", []
            for text in self._texts["cell"]:
                name = text or name
                numbers.append(names.setdefault(name, len(names)))
            self._account.append(f"Cell: column {self._layout.columns['cell'].heading!r}.")
            return np.array(numbers, np.intp)
        if lengths is None:
            self._account.append(
                "With no cell column, all rows count as successive beats of one cell."
            )
            return np.zeros(len(self._numbers), np.intp)
        self._account.append("With no cell column, each new length begins a new cell.")
        carried_lengths = self._filled(lengths, np.zeros(len(lengths), np.intp))
        return np.cumsum(np.diff(carried_lengths, prepend=np.nan) != 0)

    def _filled(self, lengths: Floats, cells: np.ndarray) -> Floats:
        """A missing length is the last one given for that cell, or else its first."""
        spec, filled = SPECS["length"], lengths.tolist()
        for index in np.flatnonzero((lengths < spec.low) | (lengths > spec.high))[:1]:
            raise InputError(
                f"row {self._numbers[index]}: a cell length must be {spec.allowed} µm."
            )
        known = ~np.isnan(lengths)
        latest = dict(zip(cells[known][::-1].tolist(), lengths[known][::-1].tolist(), strict=True))
        for index, (cell, given) in enumerate(zip(cells.tolist(), known.tolist(), strict=True)):
            if given:
                latest[cell] = filled[index]
            filled[index] = latest.get(cell, np.nan)
        return np.array(filled)

    def _skip(self, where: np.ndarray, reason: str) -> None:
        self._skipped[reason] += [self._numbers[index] for index in np.flatnonzero(where)]

    def _skipped_in_words(self) -> list[str]:
        return [
            f"Skipped {counted(len(numbers), 'row')} {reason}: "
            f"{', '.join(map(str, numbers[:8]))}{', ...' * (len(numbers) > 8)}."
            for reason, numbers in self._skipped.items()
            if numbers
        ]
