"""Tables as CSV or JSON, by the file's ending."""

import contextlib
import csv
import io
import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from engine.parameters import Parameters
from engine.version import __version__
from mindetui.files.atomic import writing

AddRows = Callable[[Iterable[Sequence[object]]], None]


@contextlib.contextmanager
def table_writer(path: Path, columns: Sequence[str]) -> Iterator[AddRows]:
    """A function that appends rows. JSON is a list with one object per row; None is empty."""
    as_json = path.suffix.lower() == ".json"
    encode = json.JSONEncoder(allow_nan=False, ensure_ascii=False).encode
    separator = "\n"

    def add(rows: Iterable[Sequence[object]]) -> None:
        nonlocal separator
        text = io.StringIO()
        if as_json:
            for row in rows:
                text.write(separator + encode(dict(zip(columns, row, strict=True))))
                separator = ",\n"
        else:
            csv.writer(text, lineterminator="\n").writerows(rows)
        try:
            file.write(text.getvalue().encode())
        except OSError as error:  # name it here, or an enclosing writer would claim the failure
            error.filename = str(path)
            raise

    with writing(path) as file:
        if as_json:
            file.write(b"[")
        else:
            add([columns])
        yield add
        if as_json:
            file.write(b"\n]\n")


def write_table(path: Path, rows: Sequence[Mapping[str, object]]) -> None:
    """Write rows that have the same keys as the first."""
    columns = list(rows[0])
    with table_writer(path, columns) as add:
        add([row[name] for name in columns] for row in rows)


def write_result(path: Path, parameters: Parameters, figures: Mapping[str, object]) -> None:
    """Write one row of figures, with the parameters and the version that they came from."""
    write_table(path, [{**parameters.as_dict(), "version": __version__, **figures}])
