"""Keeping an interrupted run from replacing a file that covers more of the same run."""

import contextlib
import csv
import gzip
import itertools
import json
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from engine.errors import InputError
from engine.run_setup import Setup
from mindetui.files.atomic import STDOUT, ending, fingerprint
from mindetui.files.table_reader import read_table
from mindetui.jobs.job import Job

ROWS_COMPARED = 2000
"""Two event files are taken to be of one run if they agree in so many of their first rows."""
LONGEST_LINE = 1000
"""No line of an event file has more characters than this."""

_UNREADABLE = (InputError, OSError, ValueError, LookupError, TypeError, EOFError, zlib.error)


class Sparing:
    """Decides where the files of an interrupted job go.

    `rows` are the statistics of its replicates so far. `behind` says that it is repeating work, and
    has not yet come as far as its checkpoint. `tell` is called with a message for each file that is
    left as it was.
    """

    def __init__(
        self,
        job: Job,
        rows: Sequence[Mapping[str, Any]],
        behind: bool,
        tell: Callable[[str], None],
    ) -> None:
        self._job, self._behind, self._tell = job, behind, tell
        self._reached = {row["replicate"]: row["duration"] for row in rows}
        self._names = {path: name for name, path in job.outputs.wanted.items()}
        self._out_is_ahead = self._out_is_of_another_run = False
        if not job.seed_is_new and job.outputs.out and _exists(job.outputs.out):
            with contextlib.suppress(*_UNREADABLE):
                self._read_statistics(job.outputs.out)

    def place(self, path: Path, draft: Path | None = None) -> Path | None:
        """Return where the new version of the output `path` is to go, or None to drop it.

        An event file can only be judged by its finished `draft`.
        """
        if self._job.seed_is_new or not (_exists(path) and self._may_cover_more(path, draft)):
            return path
        message = f"{path} is left as it was, since it may cover more of this run."
        if self._job.outputs.checkpoint or self._behind:  # a checkpoint holds all that is dropped
            self._tell(message)
            return None
        other = _free_name_beside(path)
        self._tell(f"{message} The new file is {other}.")
        return other

    def _may_cover_more(self, path: Path, draft: Path | None) -> bool:
        name, job = self._names[path], self._job
        if self._behind:
            return True
        if name == "out":
            return self._out_is_ahead
        if draft and name in job.outputs.events:
            if not _begin_alike(draft, path):
                return False
            if job.replicates == 1:
                return _extent(path, ending(path)) > _extent(draft, ending(path))
        elif self._out_is_of_another_run:
            return False
        # The file does not readily say how far each replicate came, unless this job wrote it.
        written = job.saved.written.get(job.key(name)) if job.saved else None
        return not (written and written == fingerprint(path))

    def _read_statistics(self, path: Path) -> None:
        """Find out whether the file of statistics has more of this run, or is of another run."""
        ours = self._job.setup.replace(replicate=0)
        for number, row in enumerate(read_table(path)):
            if number == 0 and Setup.from_columns(row).replace(replicate=0) != ours:
                self._out_is_of_another_run = True
                return
            if row["duration"] > self._reached.get(row["replicate"], 0.0):
                self._out_is_ahead = True
                return


def _exists(path: Path) -> bool:
    return path != STDOUT and path.is_file()


def _free_name_beside(path: Path) -> Path:
    """Return a path that is not taken, such as `trace-interrupted.csv.gz` for `trace.csv.gz`."""
    cut = len(path.name) - len(ending(path))
    labels = itertools.chain([""], (f"-{number}" for number in itertools.count(2)))
    names = (f"{path.name[:cut]}-interrupted{label}{path.name[cut:]}" for label in labels)
    return next(other for other in map(path.with_name, names) if not other.exists())


def _begin_alike(draft: Path, path: Path) -> bool:
    """Say whether `path` and its new `draft` agree in their first replicate, while both last."""
    try:
        new, old = (
            list(itertools.islice(_event_rows(one, ending(path)), ROWS_COMPARED))
            for one in (draft, path)
        )
    except (*_UNREADABLE, csv.Error):
        return False
    first = old[0].get("replicate") if old else None
    return bool(old) and all(
        ours == theirs
        for ours, theirs in zip(new, old, strict=False)
        if ours.get("replicate") == theirs.get("replicate") == first
    )


def _extent(path: Path, kind: str) -> int:
    """Return a number that grows with the rows of an event file in the format `kind`."""
    if kind != ".parquet":
        return path.stat().st_size
    from mindetui.files.parquet import parquet_length

    return parquet_length(path)


def _event_rows(path: Path, kind: str) -> Iterator[dict[str, Any]]:
    """Yield the rows of an event file as this program writes them, in the format `kind`."""
    if kind == ".parquet":
        from mindetui.files.parquet import parquet_rows

        with path.open("rb") as file:
            yield from parquet_rows(file)
        return
    with (gzip.open if kind == ".csv.gz" else open)(path, "rt", encoding="utf-8") as text:
        lines = iter(lambda: text.readline(LONGEST_LINE), "")
        if kind == ".json":
            yield from (json.loads(line.rstrip(",\n")) for line in lines if line.startswith("{"))
        else:
            yield from csv.DictReader(lines)
