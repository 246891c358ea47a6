"""The rows that a resumable run has made for one table, kept in a file for each replicate.

A part is only ever extended, and a checkpoint holds its size and checksum at that moment. Whatever
a killed run added later is written over. The table itself is put together from the parts whenever
the run stops. Parts that have gone missing can be cut out of that table again.
"""

import contextlib
import errno
import itertools
import os
import re
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from mindetui.files.paths import ending
from mindetui.files.table_reader import read_table
from mindetui.files.tables import About, open_table
from mindetui.files.text_tables import TextSection, TextWriter, stored_sections

CHUNK = 1 << 20
"""The bytes that are read at a time."""

Mark = Mapping[str, Any]
"""What a checkpoint holds of one part: its rows, bytes and checksum, and the encoder's state."""

_EMPTY: Mark = {"rows": 0, "size": 0, "crc": 0, "encoder": None}


class RecordSection:
    """Turns rows into raw records of `dtype`, for Parquet, whose files cannot be extended."""

    def __init__(self, dtype: np.dtype[np.void]) -> None:
        self._dtype = dtype

    def encode(self, columns: Mapping[str, Any]) -> bytes:
        """Return the bytes of the rows in `columns`, which has an array for each field."""
        records = np.empty(len(next(iter(columns.values()))), self._dtype)
        for name, column in columns.items():
            records[name] = column
        return records.tobytes()

    def rest(self) -> bytes:
        """Return no bytes, since none are held back."""
        return b""

    def to_data(self) -> None:
        """Return no state, since each record stands alone."""


class Part:
    """The file that holds one replicate's rows, from its start up to `mark` and onwards."""

    def __init__(self, path: Path, section: TextSection | RecordSection, mark: Mark) -> None:
        self.path, self.section = path, section
        self.rows, self.size, self._crc = mark["rows"], mark["size"], mark["crc"]
        self._file: BinaryIO | None = None
        self._kept: int | None = None
        """The bytes that the file had before the rows that are not yet safely on the disk."""

    def add(self, columns: dict[str, Any]) -> None:
        """Append rows, given as an array for each column."""
        if encoded := self.section.encode(columns):
            if self._file is None:
                self.path.parent.mkdir(exist_ok=True)
                self._file = self.path.open("r+b" if self.path.exists() else "wb")
                self._kept = self._file.seek(0, os.SEEK_END)
                self._file.seek(self.size)
            self._file.write(encoded)
            self.size, self._crc = self.size + len(encoded), zlib.crc32(encoded, self._crc)
        self.rows += len(next(iter(columns.values())))

    def close(self) -> None:
        """Put all rows safely on the disk, and close the file until more are added."""
        file, self._file = self._file, None
        if file:
            with file:
                file.flush()
                os.fsync(file.fileno())
        self._kept = None

    def abandon(self) -> None:
        """Close the file after a failure, and free the space that no checkpoint can count on."""
        kept = self._kept
        with contextlib.suppress(OSError):
            self.close()
        if kept is not None:
            with contextlib.suppress(OSError):
                os.truncate(self.path, kept)

    def mark(self) -> Mark:
        """Return what a checkpoint needs in order to go on from the rows so far."""
        encoder = self.section.to_data()
        return {"rows": self.rows, "size": self.size, "crc": self._crc, "encoder": encoder}

    def read(self, chunk_size: int = CHUNK) -> Iterator[bytes]:
        """Yield the bytes of the rows so far, and raise `OSError` if they prove to have changed."""
        if self.size:
            with self.path.open("rb") as file:
                yield from self.checked(lambda most: file.read(min(most, chunk_size)))

    def checked(self, read: Callable[[int], bytes]) -> Iterator[bytes]:
        """Yield as many bytes from `read` as this part has. Raises `OSError` if they differ."""
        left, crc = self.size, 0
        while left and (chunk := read(left)):
            left, crc = left - len(chunk), zlib.crc32(chunk, crc)
            if left or crc == self._crc:
                yield chunk
        if left or crc != self._crc:
            raise OSError(errno.EIO, "Changed by another program", str(self.path))


class PartFolder:
    """The folder with the parts of the table `path`, whose columns are the fields of `dtype`.

    `check_stop` is called between the steps of any long reading, and may raise to end it.
    """

    def __init__(
        self, folder: Path, path: Path, dtype: np.dtype[np.void], check_stop: Callable[[], None]
    ) -> None:
        self.folder, self._path, self._dtype = folder, path, dtype
        self._ending, self._columns = ending(path), dtype.names or ()
        self._check_stop = check_stop

    def part(self, number: int, mark: Mark | None = None) -> Part:
        """Return the part of replicate `number`, counted from 0: empty, or as it was at `mark`."""
        mark = mark or _EMPTY
        section = (
            RecordSection(self._dtype)
            if self._ending == ".parquet"
            else TextSection(self._ending, self._columns, mark["encoder"])
        )
        return Part(self.folder / f"{number}.rows", section, mark)

    def holds(self, number: int, mark: Mark) -> bool:
        """Say whether the part of replicate `number` still has all the bytes that `mark` counts."""
        try:
            for _ in self.part(number, mark).read():
                self._check_stop()
        except OSError:
            return False
        return True

    def recover(self, marks: Sequence[Mark], wanted: set[int]) -> set[int]:
        """Copy the `wanted` parts out of the table, and return the numbers of those that it had.

        `marks` are those of the first replicates in their order, which say where each part lies.
        """
        found: set[int] = set()
        if not wanted or not self._path.is_file():
            return found
        with contextlib.suppress(OSError, ValueError, KeyError), self._path.open("rb") as file:
            read = _reader(self._stored(file), self._check_stop)
            for number, mark in enumerate(marks[: max(wanted) + 1]):
                part = self.part(number, mark)
                if number in wanted:
                    _copy(part.checked(read), part.path)
                    found.add(number)
                else:
                    _skip(read, part.size)
                _skip(read, len(part.section.rest()))
        return found

    def assemble(self, parts: Iterable[Part], about: About) -> None:
        """Write the table from `parts`. `about` is as for `open_table`."""
        with open_table(self._path, self._columns, about) as table:
            for part in parts:
                part.close()
                if isinstance(table, TextWriter) and isinstance(part.section, TextSection):
                    table.copy_section(part.read(), part.section)
                    continue
                for chunk in part.read(CHUNK - CHUNK % self._dtype.itemsize):
                    records = np.frombuffer(chunk, self._dtype, len(chunk) // self._dtype.itemsize)
                    table.add({name: records[name] for name in self._columns})

    @staticmethod
    def remove(folder: Path) -> None:
        """Delete the parts in `folder`, and the folder too unless it holds anything else."""
        with contextlib.suppress(OSError):
            for path in folder.iterdir():
                if re.fullmatch(r"\d+\.(rows|copy)", path.name):
                    path.unlink()
            folder.rmdir()

    def _stored(self, file: BinaryIO) -> Iterable[bytes]:
        """Yield the rows of the table's open file, as the bytes that its parts had."""
        if self._ending == ".parquet":
            from mindetui.files.parquet import parquet_columns

            yield from map(RecordSection(self._dtype).encode, parquet_columns(file, self._dtype))
        elif "covers" not in next(read_table(self._path), {}):
            yield from stored_sections(file, self._ending, self._columns, CHUNK)
        else:  # a partial table has a column more than its parts
            for _, rows in itertools.groupby(read_table(self._path), lambda r: r.get("replicate")):
                section = TextSection(self._ending, self._columns)
                yield from (section.encode([[row[name] for name in self._columns]]) for row in rows)
                yield section.rest()


def _reader(chunks: Iterable[bytes], check_stop: Callable[[], None]) -> Callable[[int], bytes]:
    """Return a function that gives the next bytes of `chunks`, up to a number; none at the end."""
    rest, held = filter(None, chunks), b""

    def read(most: int) -> bytes:
        nonlocal held
        check_stop()
        held = held or next(rest, b"")
        chunk, held = held[:most], held[most:]
        return chunk

    return read


def _skip(read: Callable[[int], bytes], count: int) -> None:
    while count and (chunk := read(count)):
        count -= len(chunk)


def _copy(chunks: Iterable[bytes], path: Path) -> None:
    """Write `chunks` to `path`, which stays as it was if they end in an error."""
    path.parent.mkdir(exist_ok=True)
    copy = path.with_suffix(".copy")
    try:
        with copy.open("wb") as file:
            file.writelines(chunks)
        copy.replace(path)
    finally:
        copy.unlink(missing_ok=True)
