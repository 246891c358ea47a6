"""Tables as CSV, compressed CSV or JSON.

A table consists of sections, such as the rows of one replicate. The bytes of a section depend only
on its rows, and not on the batches in which they came or on the sections around it. So a section
can be stored apart, extended later, and copied into the table. In compressed CSV, the header and
each section are a gzip member of their own, and an empty member ends the file.
"""

import csv
import gzip
import io
import itertools
import json
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import orjson

from mindetui.files.deflate import GZIP_HEADER, GzipMember

Rows = Iterable[Sequence[object]] | dict[str, Any]
"""Rows of values with None for an empty cell or, much faster, a NumPy array for each column."""

_as_json = json.JSONEncoder(allow_nan=False, ensure_ascii=False).encode


class TextSection:
    """Turns the rows of one section into bytes, in the format of files with this `ending`.

    `state` is what `to_data` gave when the section was last written to.
    """

    def __init__(
        self, ending: str, columns: Sequence[str], state: Mapping[str, Any] | None = None
    ) -> None:
        self._ending, self._columns = ending, columns
        self._gzip = GzipMember(state) if ending == ".csv.gz" else None

    def encode(self, rows: Rows) -> bytes:
        """Return the bytes that `rows` add. Compressed CSV holds some back until `rest`."""
        if self._ending == ".json":
            if isinstance(rows, dict):
                rows = zip(*(column.tolist() for column in rows.values()), strict=True)
            objects = (dict(zip(self._columns, row, strict=True)) for row in rows)
            return "".join(",\n" + _as_json(one) for one in objects).encode()
        text = _csv_of_columns([*rows.values()]) if isinstance(rows, dict) else _csv_of_rows(rows)
        return self._gzip.feed(text) if self._gzip else text

    def rest(self) -> bytes:
        """Return the bytes that end the section here, and let another follow it."""
        return self._gzip.end() + GZIP_HEADER if self._gzip and self._gzip.length else b""

    def to_data(self) -> dict[str, Any] | None:
        """Return the state from which the section can go on, if its format has any."""
        return self._gzip.to_data() if self._gzip else None


def _csv_of_rows(rows: Iterable[Sequence[object]]) -> bytes:
    lines = io.StringIO()
    csv.writer(lines, lineterminator="\n").writerows(rows)
    return lines.getvalue().encode()


def _csv_of_columns(columns: list[Any]) -> bytes:
    """Return lines of CSV from arrays of finite numbers, or of words that need no quotes.

    orjson writes the shortest digits that read back as each number, as `repr` does, but far faster.
    """
    if not len(columns[0]):
        return b""
    parts: list[Iterable[bytes]] = []
    for kind, neighbours in itertools.groupby(columns, lambda column: column.dtype.kind):
        same = list(neighbours)
        if kind == "U":
            parts += [map(str.encode, column.tolist()) for column in same]
        else:
            text = orjson.dumps(np.column_stack(same), option=orjson.OPT_SERIALIZE_NUMPY)
            if len(same) == len(columns):
                return text.replace(b"],[", b"\n")[2:-2] + b"\n"
            parts.append(text[2:-2].split(b"],["))
    return b"\n".join(map(b",".join, zip(*parts, strict=True))) + b"\n"


class TextWriter:
    """Writes a table to an open file. JSON is a list with one object for each row."""

    def __init__(self, file: BinaryIO, ending: str, columns: Sequence[str]) -> None:
        self._file, self._ending, self._columns = file, ending, columns
        self._section = TextSection(ending, columns)
        self._comma_to_drop = ending == ".json"  # every object has one before it, but the first
        file.write({".json": b"[", ".csv.gz": GZIP_HEADER}.get(ending, b""))
        if ending != ".json":
            self.add([columns])
            self.end_section()

    def add(self, rows: Rows) -> None:
        """Append rows to the present section."""
        self._write(self._section.encode(rows))

    def end_section(self) -> None:
        """End the present section, and begin the next."""
        self.copy_section([], self._section)
        self._section = TextSection(self._ending, self._columns)

    def copy_section(self, encoded: Iterable[bytes], section: TextSection) -> None:
        """Append a whole section: all that `section.encode` has returned, and then its rest."""
        for chunk in encoded:
            self._write(chunk)
        self._write(section.rest())

    def finish(self) -> None:
        """Write the end of the file."""
        self.end_section()
        endings = {".json": b"\n]\n", ".csv.gz": GzipMember().end()}
        self._file.write(endings.get(self._ending, b""))

    def _write(self, chunk: bytes) -> None:
        if chunk and self._comma_to_drop:
            chunk, self._comma_to_drop = chunk[1:], False
        self._file.write(chunk)


def add_column(source: Path, target: Path, ending: str, name: str, text: str) -> None:
    """Copy a table with a last column that is `text`, free of commas and quotes, in every row."""
    compressed, entry = ending == ".csv.gz", f', "{name}": "{text}"}}'.encode()
    with (gzip.open if compressed else open)(source, "rb") as old, target.open("xb") as file:
        with gzip.GzipFile("", "wb", 1, file, 0) if compressed else nullcontext(file) as new:
            if ending != ".json":
                new.write(old.readline().replace(b"\n", f",{name}\n".encode()))
            while lines := old.read(1 << 20) + old.readline():
                if ending == ".json":
                    new.write(lines.replace(b"}\n", entry + b"\n").replace(b"},\n", entry + b",\n"))
                else:
                    new.write(lines.replace(b"\n", f",{text}\n".encode()))
        file.flush()
        os.fsync(file.fileno())


def stored_sections(
    file: BinaryIO, ending: str, columns: Sequence[str], chunk_size: int
) -> Iterable[bytes]:
    """Yield the bytes of a table from its first section on, as `TextSection` gave them."""
    start = io.BytesIO()
    TextWriter(start, ending, columns)
    file.seek(start.tell())
    if ending == ".json":
        yield b","
    yield from iter(lambda: file.read(chunk_size), b"")
