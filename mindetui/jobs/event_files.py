"""The files that grow as a run goes on: its cappings, its transitions and its trace."""

import contextlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

from mindetui.files.atomic import STDOUT
from mindetui.files.file_set import FileSet
from mindetui.files.lock import locked
from mindetui.files.parts import Mark, Part, PartFolder
from mindetui.files.paths import beside, is_stream
from mindetui.files.session_file import RunState
from mindetui.files.tables import About
from mindetui.jobs.columns import Columns, column_names, row_type
from mindetui.jobs.job import Job


class EventFiles:
    """Takes the rows of the event files `names`, such as `cappings`, as the replicates make them.

    If the job can be resumed, rows go into a part for each replicate, and `assemble` makes the
    files. Otherwise they go straight into the tables of `direct`, which `files` must have open.
    `check_stop` is called during any long reading, and may raise to end it.
    """

    def __init__(
        self, job: Job, names: Iterable[str], files: FileSet, check_stop: Callable[[], None]
    ) -> None:
        self._job, self._files = job, files
        self.paths = {name: job.outputs.wanted[name] for name in names}
        self._folders = {
            name: PartFolder(folder, path, row_type(name, job.replicates), check_stop)
            for name, path in self.paths.items()
            if (folder := _folder_for(job, name))
        }
        self._parts: dict[str, dict[int, Part]] = {name: {} for name in self._folders}
        self.direct = {
            path: column_names(name, job.replicates)
            for name, path in self.paths.items()
            if name not in self._folders
        }

    @contextlib.contextmanager
    def claimed(self) -> Iterator[None]:
        """Keep other jobs from these files and their parts during the block."""
        with contextlib.ExitStack() as locks:
            for path in (self.paths[name] for name in self._folders):
                if path != STDOUT:
                    locks.enter_context(locked(path, "run"))
            yield

    def can_follow(self, states: Sequence[RunState]) -> set[int]:
        """Return the numbers of the replicates whose rows up to their saved state are all at hand.

        `states` begin with the first replicate. Missing parts are copied out of the files.
        """
        numbers = {number for number, state in enumerate(states) if self.has_marks(state)}
        for name, folder in self._folders.items():
            marks = [state.get("parts", {}).get(self._job.key(name)) for state in states]
            missing = {number for number in numbers if not folder.holds(number, marks[number])}
            leading = marks[: [*marks, None].index(None)]
            numbers -= missing - folder.recover(leading, missing)
        return numbers

    def begin(self, number: int, state: RunState | None) -> None:
        """Get ready for the rows of replicate `number` that follow `state`, or for all of them."""
        for name, parts in self._parts.items():
            mark = state["parts"][self._job.key(name)] if state else None
            parts[number] = self._folders[name].part(number, mark)

    def has_rows(self, name: str, number: int) -> bool:
        """Say whether a part holds any rows of replicate `number` for the file `name`."""
        return name in self._parts and self._parts[name][number].rows > 0

    def add(self, name: str, number: int, columns: Columns) -> None:
        """Append rows of replicate `number` to the file `name`."""
        if name in self._parts:
            with self._attempt(name):
                self._parts[name][number].add(columns)
        else:
            self._files.add(self.paths[name], columns)

    def end(self, number: int) -> None:
        """Note that replicate `number` will make no more rows in this start of the job."""
        self.marks(number)
        for path in self.direct:
            self._files.end_section(path)

    def marks(self, number: int) -> dict[str, Mark]:
        """Put the parts of replicate `number` on the disk, and return their marks by key."""
        for name in list(self._parts):
            with self._attempt(name):
                self._parts[name][number].close()
        return {self._job.key(name): parts[number].mark() for name, parts in self._parts.items()}

    def assemble(self, about: About) -> None:
        """Write each file that has parts."""
        for name, parts in self._parts.items():
            with self._files.attempt(self.paths[name]):
                ordered = (parts[number] for number in sorted(parts))
                self._folders[name].assemble(ordered, about)

    def remove_parts(self) -> None:
        """Delete the parts of every event file that is now complete."""
        for name, path in self._job.outputs.events.items():
            if path not in self._files.failed and (folder := _folder_for(self._job, name)):
                PartFolder.remove(folder)

    def has_marks(self, state: RunState) -> bool:
        """Say whether a saved state notes how far every one of these files had come."""
        keys = {self._job.key(name) for name in self._folders}
        return not self.direct and keys <= state.get("parts", {}).keys()

    @contextlib.contextmanager
    def _attempt(self, name: str) -> Iterator[None]:
        """Run a block that writes parts. If it fails, give that file up for this start."""
        with self._files.attempt(self.paths[name]):
            try:
                yield
            except OSError:
                for part in self._parts.pop(name).values():
                    part.abandon()
                raise


def _folder_for(job: Job, name: str) -> Path | None:
    """Return the folder for the parts of the event file `name`, or None if the job needs none.

    It lies beside the file, on the disk that the user chose for that much data.
    """
    path, checkpoint = job.outputs.wanted[name], job.outputs.checkpoint
    checkpoint = checkpoint if checkpoint and not is_stream(checkpoint) else None
    if path == STDOUT or is_stream(path):
        return checkpoint and beside(checkpoint, f"{name}.parts")
    resumes_parts = job.saved and job.key(name) in job.saved.runs[0].get("parts", {})
    return beside(path, "parts") if checkpoint or resumes_parts else None
