"""Parquet files, which need the extra `parquet`."""

import contextlib
import json
import numbers
import pickle
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from typing import IO, Any, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from engine.version import __version__

METADATA_KEY = "mindetui"
TEXT_COLUMNS = ("protocol", "withheld")
"""The columns that are text even if empty throughout, so that files can be read together."""
GROUP = 1 << 18
"""The rows in each row group of a table that is given as arrays."""
BATCH = 1 << 11
"""The rows in each row group of a table that is given as Python values."""


class ParquetWriter:
    """Writes a table to an open file. One table takes either arrays or rows of Python values.

    The file's bytes depend only on the rows, and not on the batches in which they came.
    """

    def __init__(self, file: BinaryIO, columns: Sequence[str]) -> None:
        self._columns, self._groups = list(columns), _RowGroups(file)
        self._spool = tempfile.SpooledTemporaryFile(10**7)  # noqa: SIM115
        self._loose = _LooseRows(columns, self._spool)

    def add(self, rows: Any) -> None:
        """Append rows, given as a dict with an array for each column or as sequences of values."""
        if not isinstance(rows, dict):
            self._loose.add(rows)
            return
        arrays = list(rows.values())
        while len(arrays[0]):
            room = GROUP - self._groups.waiting
            self._groups.add(pa.table([_array(array[:room]) for array in arrays], self._columns))
            arrays = [array[room:] for array in arrays]

    def end_section(self) -> None:
        """Do nothing: row groups run on across the replicates."""

    def finish(self, about: Mapping[str, object]) -> None:
        """Write the last rows and the end of the file, with `about` in its metadata."""
        if self._groups.untouched:
            for table in self._loose.tables():
                self._groups.add(table)
                self._groups.flush()
        self._groups.finish({METADATA_KEY: json.dumps({**about, "version": __version__})})

    def close(self) -> None:
        """Release all resources, whether or not the file was finished."""
        self._groups.close()
        self._spool.close()


def parquet_columns(file: IO[bytes], dtype: np.dtype[np.void]) -> Iterator[dict[str, Any]]:
    """Yield a file's rows in batches, each with a NumPy array for every field of `dtype`.

    Raises `ValueError` or `OSError` if the file is damaged or has other columns.
    """
    names = list(dtype.names or ())
    words = [name for name in names if dtype[name].kind == "U"]
    try:
        reader = pq.ParquetFile(file, read_dictionary=words, pre_buffer=False)
        for batch in reader.iter_batches(use_threads=False):
            yield {name: _numpy(batch[name], dtype[name]) for name in names}
    except (LookupError, AttributeError, TypeError, pa.ArrowException) as error:
        raise ValueError(error) from None


def _numpy(array: Any, dtype: np.dtype[Any]) -> Any:
    """Convert an Arrow array without gaps to NumPy. Its own `to_numpy` would import pandas."""
    if dtype.kind == "U":
        codes = _numpy(array.indices, np.dtype(np.int32))
        return np.array(array.dictionary.to_pylist(), dtype).take(codes)
    return np.frombuffer(array.buffers()[1], dtype, len(array), array.offset * dtype.itemsize)


def parquet_rows(file: IO[bytes]) -> Iterator[dict[str, Any]]:
    """Yield a file's rows as dicts. Raises `ValueError` or `OSError` if it is damaged."""
    for batch in pq.ParquetFile(file).iter_batches(BATCH, use_threads=False):
        yield from batch.to_pylist()


def parquet_about(file: IO[bytes]) -> dict[str, Any]:
    """Return the settings in a file's metadata. Raises `ValueError` or `OSError` if damaged."""
    return dict(
        json.loads((pq.read_metadata(file).metadata or {}).get(METADATA_KEY.encode(), "{}"))
    )


def _array(column: Any) -> Any:
    """Convert a NumPy array to Arrow. `pa.array` would take longer, and import pandas."""
    if column.dtype.kind == "U":
        return _words(column)
    values = np.ascontiguousarray(column)
    kind = pa.from_numpy_dtype(values.dtype)
    return pa.Array.from_buffers(kind, len(values), [None, pa.py_buffer(values)])


def _words(column: Any) -> Any:
    """Convert an array that repeats a few words to an Arrow array with a dictionary."""
    words: list[bytes] = []
    codes = np.zeros(len(column), np.int32)  # each word's number from 1, once it is known
    while not codes.all():
        word = column[codes.argmin()]
        words.append(word.encode())
        codes += (column == word) * np.int32(len(words))
    ends = np.cumsum([0, *map(len, words)], dtype=np.int32)
    texts = pa.StringArray.from_buffers(len(words), *map(pa.py_buffer, (ends, b"".join(words))))
    return pa.DictionaryArray.from_arrays(_array(codes - 1), texts)


class _RowGroups:
    """Gathers tables of one schema into row groups."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._writer: Any = None
        self._tables: list[Any] = []
        self.waiting = 0
        """The number of rows that have not been written yet."""

    @property
    def untouched(self) -> bool:
        return self._writer is None

    def add(self, table: Any) -> None:
        if self._writer is None:
            # Measured values neither repeat nor compress, and trying would cost most of the time.
            repeating = [field.name for field in table.schema if field.type != pa.float64()]
            self._writer = pq.ParquetWriter(
                self._file,
                table.schema,
                use_dictionary=repeating,
                compression=dict.fromkeys(repeating, "snappy"),
                store_schema=False,
                write_statistics=["time"],
            )
        if len(table):
            self._tables.append(table)
            self.waiting += len(table)
        if self.waiting >= GROUP:
            self.flush()

    def flush(self) -> None:
        """Write the waiting rows as one group, in one piece so that its pages are always alike."""
        if self._tables:
            group = pa.concat_tables(self._tables).unify_dictionaries().combine_chunks()
            self._writer.write_table(group)
        self._tables, self.waiting = [], 0

    def finish(self, metadata: dict[str, str]) -> None:
        self.flush()
        self._writer.add_key_value_metadata(metadata)
        self._writer.close()

    def close(self) -> None:
        """Let go of a file that may have failed, or pyarrow would try it again on exit."""
        if self._writer is not None:
            with contextlib.suppress(OSError, pa.ArrowException):
                self._writer.close()
            self._writer.is_open = False


class _LooseRows:
    """Holds rows of Python values back in `spool`, since the last may decide a column's type."""

    def __init__(self, columns: Sequence[str], spool: IO[bytes]) -> None:
        self._columns, self._spool = columns, spool
        self._kinds: list[set[type]] = [
            {str} if name in TEXT_COLUMNS else set() for name in columns
        ]
        self._waiting: list[Sequence[object]] = []
        self._batches = 0

    def add(self, rows: Any) -> None:
        for row in rows:
            self._waiting.append(row)
            if len(self._waiting) == BATCH:
                self._spool_waiting_rows()

    def tables(self) -> Iterator[Any]:
        self._spool_waiting_rows()
        types = [_type_for(kinds - {type(None)}) for kinds in self._kinds]
        self._spool.seek(0)
        for _ in range(self._batches):
            columns = pickle.load(self._spool)
            yield pa.table(list(map(_typed_array, columns, types)), list(self._columns))

    def _spool_waiting_rows(self) -> None:
        columns = list(zip(*self._waiting, strict=True)) or [() for _ in self._columns]
        for kinds, values in zip(self._kinds, columns, strict=True):
            kinds.update(map(type, values))
        pickle.dump(columns, self._spool)
        self._waiting, self._batches = [], self._batches + 1


def _type_for(kinds: set[type]) -> Any:
    """Return the Arrow type for values of these Python types: for none, floats, as in pandas."""
    if kinds and all(issubclass(kind, bool | np.bool_) for kind in kinds):
        return pa.bool_()
    if kinds and all(issubclass(kind, numbers.Integral) for kind in kinds):
        return pa.int64()
    return pa.float64() if all(issubclass(kind, numbers.Real) for kind in kinds) else pa.string()


def _typed_array(values: Sequence[object], kind: Any) -> Any:
    if kind == pa.string():
        values = [None if value is None else str(value) for value in values]
    return pa.array(values, kind)
