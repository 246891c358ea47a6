"""Turning a text file, a workbook or a data frame into sheets of text."""

import csv
import datetime
import functools
import io
import itertools
import os
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from engine.support.arrays import Indices
from engine.support.errors import InputError
from mindetui.files.text import SEPARATORS, decode, guess_separator, join_units, read_bytes

from .foreign import refuse_foreign
from .numbers import Texts, is_number
from .options import SheetRange, TableOptions
from .workbook import MOST_CELLS, Workbook

LARGEST_FILE = 5 * 10**8
MOST_ROWS = 5_000_000
LOOKED_AT = 200  # The header must be among this many rows from the top.

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_NumberedRows = Iterator[tuple[int, list[str]]]


class SheetText(NamedTuple):
    """The rows of one sheet that are not empty, as a matrix of texts, with their numbers."""

    name: str
    texts: Texts
    numbers: Indices
    hidden: Collection[int] | None = ()
    struck: Collection[tuple[int, int]] = ()
    hidden_places: Collection[range] = ()

    def hides(self, place: int) -> bool:
        """Say whether the column at a place is hidden."""
        return any(place in span for span in self.hidden_places)

    def filled_rows(self, area: SheetRange) -> Indices:
        """Return the indices of the rows that hold anything within a range."""
        rows = slice(*np.searchsorted(self.numbers, [area.top, area.bottom + 1]))
        filled = (self.texts[rows, area.left : area.right + 1] != "").any(axis=1)
        return np.asarray(np.flatnonzero(filled) + rows.start)


class TableFile(NamedTuple):
    """An opened table. A text file or a data frame has one sheet, whose name is empty."""

    names: list[str]
    sheet: Callable[[str], SheetText]
    """Returns the sheet with a name, and reads it only when it is first asked for."""
    separator: str | None = None
    hidden: Collection[str] = ()  # the names of the hidden sheets


def open_table(source: object, options: TableOptions) -> TableFile:
    """Open a path or a data frame. Text is split at the stated separator, or the likeliest."""
    if not isinstance(source, str | os.PathLike):
        sheet = SheetText("", *_matrix(_numbered(_frame_rows(source))))
        return TableFile([""], lambda name: sheet)
    path = Path(source).expanduser()
    refuse_foreign(path)
    content = read_bytes(path, LARGEST_FILE)
    if content.startswith(_WORKBOOKS):
        book = Workbook(path, content)
        load = functools.cache(functools.partial(_workbook_sheet, book))
        return TableFile(book.names, load, hidden=book.hidden)
    text, separator = decode(content, path), options.separator
    if declared := re.match(r'"?sep=(.)"?\n', text):  # a hint for Excel
        text = text[declared.end() - 1 :]
        separator = separator or {v: k for k, v in SEPARATORS.items()}.get(declared[1])
    top = itertools.islice(filter(str.strip, _lines(text)), 2 * LOOKED_AT)
    separator = separator or guess_separator(top, several=bool(options.wide))
    mark = declared[1] if declared and not options.separator else SEPARATORS[separator]
    rows = _split(text, mark)
    read = functools.cache(lambda name: SheetText("", *_matrix(_without_index(rows))))
    return TableFile([""], read, separator)


def _lines(text: str) -> Iterator[str]:
    """Iterate over the lines of a text, without a copy of the whole in memory."""
    pieces = re.finditer(r"(?s).{1,100000}[^\n]*\n?", text)
    return itertools.chain.from_iterable(io.StringIO(piece[0]) for piece in pieces)


def _split(text: str, separator: str) -> _NumberedRows:
    """Yield the number and the fields of each row of a text that is not empty."""
    lines = _spaced(_lines(text)) if separator == " " else _lines(text)
    reader, start = csv.reader(lines, delimiter=separator, skipinitialspace=separator != "\t"), 1
    try:
        for fields in reader:
            if reader.line_num > start + 20:
                raise csv.Error("a quotation mark is not closed")
            if "".join(fields).strip():
                yield start, fields
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"row {start} cannot be read ({error}). Mend that row.") from None


def _spaced(lines: Iterable[str]) -> Iterator[str]:
    """Prepare lines to be split at spaces: neither a unit nor NumPy's `#` is a column."""
    tidy = (join_units(line).lstrip(" ") for line in lines)
    for line, below in itertools.pairwise(itertools.chain(tidy, [""])):
        heads = line.startswith("# ") and len(line.split()) == len(below.split()) + 1
        yield f"#{line[1:].lstrip(' ')}" if heads else line


def _without_index(rows: _NumberedRows) -> _NumberedRows:
    """Drop the running number that R writes before each row, for which the header has no field."""
    top = list(itertools.islice(rows, LOOKED_AT + 20))
    first = next((i for i, (_, fields) in enumerate(top) if fields[0] == "1"), 0)
    header, below = top[first - 1][1] if first else [], top[first : first + 20]
    counted = all(fields[0] == str(i) for i, (_, fields) in enumerate(below, 1))
    longer = all(len(fields) == len(header) + 1 for _, fields in below)
    if header[1:] and counted and longer and not any(map(is_number, header)):
        shifted = ((number, fields[1:]) for number, fields in itertools.chain(top[first:], rows))
        return itertools.chain(top[:first], shifted)
    return itertools.chain(top, rows)


def _matrix(rows: _NumberedRows) -> tuple[Texts, Indices]:
    """Collect rows into one matrix of stripped texts, and return it with the rows' numbers."""
    chunks, numbers, count, width, filled = [], [np.zeros(0, np.intp)], 0, 1, 0
    seen: dict[str, str] = {}  # so that a text which recurs is in memory only once
    while chunk := list(itertools.islice(rows, 500)):
        at, lines = zip(*chunk, strict=True)
        sizes, seen = np.array(list(map(len, lines))), seen if len(seen) < 50_000 else {}
        count, width, filled = count + len(chunk), max(width, sizes.max()), filled + sizes.sum()
        if count > MOST_ROWS + LOOKED_AT or count * width > max(MOST_CELLS, 2 * filled):
            raise InputError(f"it is over the limit of {MOST_ROWS:,} rows or {MOST_CELLS:,} cells.")
        flat = list(map(str.strip, itertools.chain.from_iterable(lines)))
        chunks.append((sizes, np.array(list(map(seen.setdefault, flat, flat)), object)))
        numbers.append(np.array(at))
    texts, start = np.full((count, width), "", object), 0
    for sizes, fields in chunks:
        texts[start : (start := start + len(sizes))][np.arange(width) < sizes[:, None]] = fields
    return texts, np.concatenate(numbers)


def _workbook_sheet(book: Workbook, name: str) -> SheetText:
    sheet = book.sheet(name)
    texts, numbers = _matrix(_numbered(sheet.rows))
    return SheetText(name, texts, numbers, sheet.hidden, sheet.struck, sheet.hidden_places)


def _frame_rows(frame: Any) -> Iterable[Iterable[object]]:
    """Return a data frame's header and rows. Its index counts as columns if it has names."""
    if not hasattr(frame, "itertuples"):
        raise InputError(f"Cannot read from {type(frame).__name__}. Pass a path or a data frame.")
    frame = frame.reset_index() if any(frame.index.names) else frame
    header = [" ".join(map(str, one)) if isinstance(one, tuple) else one for one in frame.columns]
    rows = frame.astype(object).where(frame.notna(), "").itertuples(index=False)
    return itertools.chain([header], rows)


def _numbered(rows: Iterable[Iterable[object]]) -> _NumberedRows:
    """Yield the number and the texts of each row of Python values that is not empty."""
    for number, values in enumerate(rows, 1):
        if any(texts := [_as_text(value) for value in values]):
            yield number, texts


def _as_text(value: object) -> str:
    """Write a value as text. A float gets an exponent, so that its point cannot mean thousands."""
    if isinstance(value, float):
        text = str(int(value) if value.is_integer() else value)
        return f"{text}e0" if "." in text and "e" not in text else text
    if isinstance(value, datetime.datetime) and value.year <= 1904:  # a time on day 0
        value = value.time()
    if isinstance(value, datetime.timedelta) and value.days >= 0:
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return str(value).strip()
