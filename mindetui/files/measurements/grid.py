"""From a file to numbered rows of text cells, whatever its format."""

import csv
import functools
import io
import itertools
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from engine.errors import InputError
from mindetui.files.text import decode, read_bytes

LARGEST = 5 * 10**8
"""In bytes."""

SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_BEFORE_UNIT = re.compile(r" +(?=[(\[])")
UNSPLIT = "\0"
"""As a separator this keeps each line whole, since no text holds it."""

Row = tuple[int, list[str]]
"""The number that an editor or a spreadsheet shows, and the cells up to the last that is filled."""


class Grid(NamedTuple):
    """One way to read a file: one sheet of a workbook, or the text split at one separator."""

    description: str
    rows: Callable[[], Iterator[Row]]
    """Those that are not empty."""
    sheet: str | None = None
    separator: str | None = None


def grids_of(path: Path) -> list[Grid]:
    """Every way. For text, the last does not split lines at all."""
    content = read_bytes(path, LARGEST)
    if content.startswith(_WORKBOOKS):
        return _sheets(path, content)
    text = decode(content, path)
    separators = [mark for mark in SEPARATORS if mark in text[:100_000]]
    if declared := re.match(r'"?sep=(.)"?\n', text):  # a hint for Excel
        text, separators = text[declared.end() - 1 :], [declared[1]]
    return [
        Grid(
            f"separated by {SEPARATORS.get(mark, mark)}" if mark != UNSPLIT else "one column",
            functools.partial(_split, text, mark),
            separator=mark,
        )
        for mark in [*separators, UNSPLIT]
    ]


def _split(text: str, separator: str) -> Iterator[Row]:
    lines = io.StringIO(text)
    reader = csv.reader(
        (_BEFORE_UNIT.sub("", line).lstrip(" ") for line in lines) if separator == " " else lines,
        delimiter=separator,
        skipinitialspace=separator != "\t",
    )
    start = 1
    try:
        for cells in reader:
            if reader.line_num > start + 20:
                raise csv.Error("a quotation mark is not closed")
            if cells := _trimmed([cell.strip() for cell in cells]):
                yield start, cells
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"row {start} cannot be read ({error}). Mend that row.") from None


def _trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _sheets(path: Path, content: bytes) -> list[Grid]:
    from python_calamine import CalamineError, CalamineWorkbook

    unreadable = InputError(
        f"{path} cannot be opened as a workbook. It may be cut off, protected or another kind of "
        "file; save it again as xlsx or CSV."
    )
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    except CalamineError:
        raise unreadable from None

    @functools.lru_cache(maxsize=1)
    def cells_of(name: str) -> list[list[object]]:
        try:
            return list(
                map(list, workbook.get_sheet_by_name(name).to_python(skip_empty_area=False))
            )
        except CalamineError:
            raise unreadable from None

    def rows(name: str) -> Iterator[Row]:
        for number, cells in zip(itertools.count(1), cells_of(name)):
            if texts := _trimmed([_as_text(cell) for cell in cells]):
                yield number, texts

    return [
        Grid(f"sheet {name!r}", functools.partial(rows, name), name)
        for name in workbook.sheet_names
    ]


def _as_text(cell: object) -> str:
    """A number gets an exponent, so that its point cannot be taken for a thousands separator."""
    if isinstance(cell, float) and not cell.is_integer():
        return repr(cell) if "e" in repr(cell) else f"{cell!r}e0"
    return str(int(cell) if isinstance(cell, float) else cell).strip()
