"""Reading back the tables that the program wrote, also after a spreadsheet has saved them."""

import csv
import gzip
import io
import itertools
import json
import re
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

from engine.model.parameters import NAMED
from engine.support.errors import InputError
from mindetui.files.paths import ending, missing_library
from mindetui.files.text import SEPARATORS, guess_separator, marked_encoding

LONGEST_ROW = 10**7
"""The longest row that is read, in characters. A protocol can make a row long."""

_WORDS = {"": None, "na": None, "nan": None, "true": True, "false": False}
_INTEGER = re.compile(r"[+-]?\d{1,30}", re.ASCII)
_DECIMAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)


def read_table(path: Path, kind: str | None = None) -> Iterator[dict[str, Any]]:
    """Yield the rows of a CSV, JSON or Parquet file as dicts, with None for an empty field.

    `kind` is the ending of the file's format, if its name has another.
    """
    kind = kind or ending(path)
    if problem := missing_library(kind):
        raise InputError(f"{path}: {problem}")
    try:
        file = path.open("rb")
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    try:
        with file:
            if kind == ".parquet":
                from mindetui.files.parquet import parquet_rows

                yield from parquet_rows(file)
                return
            raw = gzip.GzipFile(fileobj=file) if kind.endswith(".gz") else file
            encoding = marked_encoding(raw.peek(4)) or "utf-8"
            with io.TextIOWrapper(raw, encoding, errors="replace") as text:
                yield from (_json_rows if kind == ".json" else _csv_rows)(text)
    except (ValueError, OSError, EOFError, RecursionError, csv.Error, zlib.error) as error:
        cause = str(error).rstrip(". \n")
        raise InputError(f"{path} is not a whole table: {cause}. Use another copy.") from None


def _csv_rows(text: IO[str]) -> Iterator[dict[str, Any]]:
    """Yield the rows under the header of a CSV file, with numbers and booleans restored."""
    csv.field_size_limit(max(csv.field_size_limit(), LONGEST_ROW))
    lines = map(_checked, iter(lambda: text.readline(LONGEST_ROW), ""))
    header = next(filter(_may_be_header, lines), "")
    separator = SEPARATORS[guess_separator([header], several=True)]
    reader = csv.reader(
        itertools.chain([header], lines), delimiter=separator, strict=True, skipinitialspace=True
    )
    names = [name.strip() for name in next(reader)]
    filled = (cells for cells in reader if "".join(cells).strip("\x1a \t"))
    for number, cells in enumerate(filled, 1):
        if len(cells) < len(names) or any(cells[len(names) :]):
            raise ValueError(f"row {number} has {len(cells)} cells and the header {len(names)}")
        yield {name: _typed(cell, separator) for name, cell in zip(names, cells, strict=False)}


def _may_be_header(line: str) -> bool:
    """Say whether a line can be the header, rather than a title, a comment or `sep=;`."""
    cells = [cell for cell in re.split(r"[,;\t]", line) if cell.strip()]
    return (len(cells) > 1 or line.strip('",\r\n ').lower() in NAMED) and not line.startswith("#")


def _checked(line: str) -> str:
    """Return the line, unless it holds a null character as binary files do."""
    if "\0" in line:
        raise ValueError("it is not text")
    return line


def _typed(cell: str, separator: str) -> object:
    """Convert one field of a CSV file to a number, a boolean or None, or else keep its text."""
    text = cell.strip()
    if _INTEGER.fullmatch(text):
        return int(text)
    number = text if separator == "," else text.replace(",", ".")
    return float(number) if _DECIMAL.fullmatch(number) else _WORDS.get(text.lower(), text)


def _json_rows(text: IO[str]) -> Iterator[dict[str, Any]]:
    """Yield the objects of a JSON list, holding only a piece of the file in memory at a time."""
    decode, gap = json.JSONDecoder().raw_decode, re.compile(r"[\s,]*")
    piece, at = text.read(1 << 16).lstrip(), 1
    if not piece.startswith("["):
        raise ValueError("it is not a list of rows")
    while True:
        at = gap.match(piece, at).end()  # type: ignore[union-attr]
        if piece.startswith("]", at):
            return
        try:
            row, at = decode(piece, at)
        except ValueError:
            if len(piece) - at > LONGEST_ROW or not (more := text.read(1 << 18)):
                raise ValueError("its JSON is cut off or mistyped") from None
            piece, at = piece[at:] + more, 0
            continue
        if not isinstance(row, dict):
            raise ValueError("it is not a list of rows")
        yield row
