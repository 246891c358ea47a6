"""The finished runs of a sweep, kept on disk as they arrive.

Beside the output lies a file of JSON lines: the settings, then one line for each run. It is only
ever appended to, so a crash can cost no more than its last line. Of two lines for one run, the
later counts. Rows that are copied from a finished output count only once a closing line says that
they have all been checked.
"""

import contextlib
import itertools
import os
import tempfile
import time
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import IO, Any

import numpy as np
import orjson
from numpy.typing import NDArray

from engine.model.parameters import with_implied
from engine.support.errors import InputError
from engine.sweeps.grid import MOST_RUNS
from engine.version import __version__
from mindetui.files.lock import locked
from mindetui.files.text import check_version

FORMAT = "mindetui-sweep"
VERSION = 1
SYNC_INTERVAL = 1.0
"""The seconds between two times at which the journal is forced onto the disk."""
MOST_IN_MEMORY = 20_000
"""So many rows need not be read back, nor be written at all if the journal is temporary."""
CHECKED = "checked"
"""The line that closes the rows copied from a finished output."""


class Journal(Mapping[int, dict[str, Any]]):
    """The rows of a sweep by the index of their run, read from `file` when asked for."""

    def __init__(self, file: IO[bytes], path: Path | None) -> None:
        self.path = path
        """The journal's file, or None for a temporary one that ends with the process."""
        self.settings: dict[str, Any] | None = None
        """The settings of the sweep that the rows belong to, or None if none has begun."""
        self._file, self._synced = file, 0.0
        self._forget()
        self._read()

    def _forget(self) -> None:
        self.versions: set[str] = set()
        self.cut_after = np.zeros(MOST_RUNS)
        """For each run, the time limit in seconds that cut it short, or 0."""
        self._offsets = np.zeros(MOST_RUNS, np.int64)
        """For each run, where its line begins: 0 if it has none, and -1 if it is only in memory."""
        self._in_memory: dict[int, dict[str, Any]] = {}
        self._layouts: set[tuple[str, ...]] = set()
        self._end = 0

    def __getitem__(self, index: int) -> dict[str, Any]:
        if index in self._in_memory:
            return self._in_memory[index]
        if index not in self:
            raise KeyError(index)
        self._file.seek(self._offsets[index])
        return with_implied(orjson.loads(self._file.readline())[1])

    def __contains__(self, index: object) -> bool:
        return isinstance(index, int) and 0 <= index < MOST_RUNS and bool(self._offsets[index])

    def __iter__(self) -> Iterator[int]:
        return map(int, np.flatnonzero(self._offsets))

    def __len__(self) -> int:
        return int(np.count_nonzero(self._offsets))

    @property
    def held(self) -> NDArray[np.bool_]:
        """For each run, whether it has a row."""
        return self._offsets.astype(bool)

    def in_order(self) -> Iterator[dict[str, Any]]:
        """Yield all rows in the grid's order. Columns that an earlier release lacked are empty."""
        fullest_first = sorted(self._layouts, key=lambda names: (-len(names), names))
        blank = dict.fromkeys(name for names in fullest_first for name in names)
        rows = map(self.__getitem__, np.flatnonzero(self._offsets).tolist())
        return rows if len(self._layouts) == 1 else (blank | row for row in rows)

    def begin(self, settings: Mapping[str, object], **header: object) -> None:
        """Discard all rows, and start the journal of a sweep with these settings."""
        self.clear()
        stamped = {**settings, "version": __version__}
        self._append([{"format": FORMAT, "format_version": VERSION, "settings": stamped, **header}])
        self.settings = dict(settings)

    @contextlib.contextmanager
    def copying(self, settings: Mapping[str, object]) -> Iterator[None]:
        """Begin anew, with rows that count only if the block ends without an error or a crash."""
        self.begin(settings, copied=True)
        try:
            yield
            self._append([CHECKED])
        except BaseException:
            self.clear()
            raise

    def add(self, rows: dict[int, dict[str, Any]]) -> None:
        """Record rows by the index of their run, in place of any earlier ones."""
        has_room = len(self._in_memory) + len(rows) <= MOST_IN_MEMORY
        offsets = [-1] if has_room and not self.path else self._append(rows.items())
        self._in_memory |= rows if has_room else {i: rows[i] for i in rows if i in self._in_memory}
        self._note(rows, offsets)

    def clear(self) -> None:
        """Empty the journal, so that its file is removed when it is closed."""
        self._forget()
        self.settings = None
        self._file.truncate(0)

    def _append(self, values: Iterable[object]) -> list[int]:
        """Write each as a line of JSON after the last whole one, and return their offsets."""
        style = orjson.OPT_APPEND_NEWLINE | orjson.OPT_SERIALIZE_NUMPY
        lines = [orjson.dumps(value, option=style) for value in values]
        start, text = self._end, b"".join(lines)
        try:
            if self._file.seek(0, os.SEEK_END) > start:  # a crash has left part of a line
                self._file.truncate(start)
                self._file.seek(start)
            self._file.write(text)
            self._file.flush()
            if self.path and time.monotonic() > self._synced + SYNC_INTERVAL:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()
        except OSError as error:
            error.filename = str(self.path or tempfile.gettempdir())
            raise
        *offsets, self._end = itertools.accumulate(map(len, lines), initial=start)
        return offsets

    def _note(self, rows: Mapping[int, Mapping[str, Any]], offsets: list[int]) -> None:
        limits = [row["time_limit"] if row.get("timed_out") else 0 for row in rows.values()]
        self.versions |= {row["version"] for row in rows.values()}
        self._layouts |= set(map(tuple, rows.values()))
        self.cut_after[list(rows)], self._offsets[list(rows)] = limits, offsets

    def _read(self) -> None:
        self._file.seek(0)
        if not self.path or not (first := self._file.readline()).endswith(b"\n"):
            return
        try:
            header = orjson.loads(first)
            if header["format"] != FORMAT:
                raise ValueError
            version, settings = header["format_version"], {**header["settings"]}
        except (ValueError, TypeError, KeyError):
            raise InputError(f"{self.path} is not the progress of a sweep. Move it away.") from None
        check_version(self.path, version, VERSION)
        settings.pop("version", None)
        self.settings, self._end = with_implied(settings), len(first)
        unchecked = bool(header.get("copied"))
        for line in self._file:
            unchecked &= line != f'"{CHECKED}"\n'.encode()
            if line.endswith(b"\n"):
                # A damaged run is done again.
                with contextlib.suppress(ValueError, TypeError, LookupError, AttributeError):
                    index, row = orjson.loads(line)
                    if type(index) is int and index >= 0:
                        self._note({index: with_implied(row)}, [self._end])
                self._end += len(line)
        if unchecked:
            self.clear()


@contextlib.contextmanager
def open_journal(out: Path | None) -> Iterator[Journal]:
    """Yield the journal of the output `out` and hold its lock; for None, a temporary journal."""
    if out is None:
        with tempfile.TemporaryFile() as temporary:
            yield Journal(temporary, None)
        return
    path = out.with_name(out.name + ".progress")
    with locked(out, "sweep"):
        file = path.open("a+b")
        try:
            yield Journal(file, path)
        finally:
            with contextlib.suppress(OSError):  # a write that failed has been reported
                file.close()
            with contextlib.suppress(OSError):
                if not path.stat().st_size:
                    path.unlink()
