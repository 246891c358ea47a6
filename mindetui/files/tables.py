"""Writing tables as CSV, compressed CSV, JSON or Parquet, by the file's ending."""

import contextlib
import itertools
import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from mindetui.files.atomic import draft_for, writing
from mindetui.files.lock import owning
from mindetui.files.paths import ending
from mindetui.files.repetition import check_repetition
from mindetui.files.stops import policy, tell
from mindetui.files.text_tables import TextWriter, add_column
from mindetui.system.posix import copy_owner

if TYPE_CHECKING:
    from mindetui.files.parquet import ParquetWriter

About = Mapping[str, object]
"""The settings that a table came from, which a Parquet file keeps in its metadata."""


@contextlib.contextmanager
def open_table(
    path: Path, columns: Sequence[str], about: About | None = None
) -> Iterator["TextWriter | ParquetWriter"]:
    """Yield a table that takes rows, and becomes the file `path` if the block ends without error.

    Memory does not grow with the number of rows. `about` is stored as it stands when the block
    ends. A partial result gets the column `covers`, or in Parquet that entry in `about`.
    """

    def review(draft: Path) -> None:
        check_repetition(path, draft)
        if policy().covers and ending(path) != ".parquet":
            _add_covers(path, draft)

    with writing(path, review) as file:
        if ending(path) == ".parquet":
            from mindetui.files.parquet import ParquetWriter

            with contextlib.closing(ParquetWriter(file, columns)) as parquet:
                yield parquet
                covers = {"covers": policy().covers} if policy().covers else {}
                parquet.finish({**(about or {}), **covers})
        else:
            text = TextWriter(file, ending(path), columns)
            yield text
            text.finish()


def _add_covers(path: Path, draft: Path) -> None:
    """Add the column `covers` to the draft of `path`. If the disk has no room, only warn."""
    marked = draft_for(path)
    try:
        with owning(marked):
            add_column(draft, marked, ending(path), "covers", policy().covers)
        with contextlib.suppress(OSError):  # a disk without permissions
            copy_owner(draft, marked)
            shutil.copymode(draft, marked)
        marked.replace(draft)
    except OSError as error:
        marked.unlink(missing_ok=True)
        tell(f"Warning: the new {path} does not say that it is partial: {error.strerror}.")


def write_table(
    path: Path, rows: Iterable[Mapping[str, object]], about: About | None = None
) -> None:
    """Write one row or more, which have the keys of the first. They may come from a generator."""
    rest = iter(rows)
    first = next(rest)
    columns = list(first)
    with open_table(path, columns, about) as table:
        for row in itertools.chain([first], rest):
            table.add([[row[name] for name in columns]])
