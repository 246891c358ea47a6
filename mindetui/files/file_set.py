"""The files of one command, none of which is lost because another fails."""

import contextlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from mindetui.files.tables import About, open_table
from mindetui.files.text_tables import Rows, TextWriter

if TYPE_CHECKING:
    from mindetui.files.parquet import ParquetWriter


class FileSet:
    """Writes several files, and passes each one's first error to `complain` in place of raising."""

    def __init__(self, complain: Callable[[OSError], None]) -> None:
        self.failed: set[Path] = set()
        """The files whose latest attempt failed."""
        self._complain = complain
        self._tables: dict[Path, tuple[contextlib.ExitStack, TextWriter | ParquetWriter]] = {}

    @contextlib.contextmanager
    def attempt(self, path: Path) -> Iterator[None]:
        """Run a block that writes `path`. An `OSError` ends the block, and counts as a failure."""
        try:
            yield
        except OSError as error:
            if path not in self.failed:
                error.filename = error.filename or str(path)
                self._complain(error)
            self.failed.add(path)
        else:
            self.failed.discard(path)

    @contextlib.contextmanager
    def tables(self, columns: Mapping[Path, Sequence[str]], about: About) -> Iterator[None]:
        """Open a table with these columns at each path, which `add` can fill during the block.

        If the block raises, none of them is written.
        """
        with contextlib.ExitStack() as drafts:
            for path, names in columns.items():
                with self.attempt(path):
                    draft = drafts.enter_context(contextlib.ExitStack())
                    table = open_table(path, names, about)
                    self._tables[path] = draft, draft.enter_context(table)
            yield
            for path in filter(self._tables.__contains__, columns):
                with self.attempt(path):
                    self._tables.pop(path)[0].close()

    def add(self, path: Path, rows: Rows) -> None:
        """Append rows to an open table. One that fails is given up at once, to free its space."""
        self._use(path, lambda table: table.add(rows))

    def end_section(self, path: Path) -> None:
        """Mark the end of one replicate's rows in an open table."""
        self._use(path, lambda table: table.end_section())

    def _use(self, path: Path, action: Callable[["TextWriter | ParquetWriter"], None]) -> None:
        if path not in self._tables:
            return
        draft, table = self._tables[path]
        try:
            action(table)
        except OSError:
            del self._tables[path]
            with self.attempt(path), draft:
                raise
