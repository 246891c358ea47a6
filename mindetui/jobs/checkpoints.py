"""What goes into a job's checkpoint, and who may write it, so that no run loses its work."""

import contextlib
import zlib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from engine.runs.simulation import Simulation
from engine.support.errors import InputError
from mindetui.files.atomic import STDOUT
from mindetui.files.file_set import FileSet
from mindetui.files.lock import locked
from mindetui.files.paths import real, same_file, unused
from mindetui.files.repetition import difference, report_other_path
from mindetui.files.session_file import (
    RunState,
    Saved,
    read_session,
    refuse_if_unfinished,
    time_of,
    write_session,
)
from mindetui.files.stops import policy
from mindetui.jobs.job import Job


class Checkpoint:
    """Writes the checkpoint of a headless job, which is never set back to an earlier time."""

    def __init__(self, job: Job, files: FileSet) -> None:
        self._job, self._files = job, files
        self.earlier = job.saved.runs if job.saved else []
        """The state of each replicate that an earlier start of the job had begun."""
        self._runs, self._strayed = list(self.earlier), set[int]()
        self._written = dict(job.saved.written) if job.saved else {}
        self._complete = set(job.saved.complete if job.saved else ())
        if job.saved and job.saved.duration != job.duration:  # they are of a finished, shorter job
            self._written = {k: v for k, v in self._written.items() if k not in self._complete}
            self._complete = set()
        self.path = path = job.outputs.checkpoint
        """Where the work is saved. Until it is finished, that is beside an earlier job's file."""
        if path and path.is_file() and not job.resumes_checkpoint:
            self.path = unused(real(path) if path.is_symlink() else path, "-interrupted")
        self.unchanged = {
            name
            for name, path in job.outputs.events.items()
            if job.key(name) in self._complete
            and self._written[job.key(name)] == _fingerprint(path)
        }
        """The event files that an earlier start completed, and that need not be written again."""

    @property
    def holds_work(self) -> bool:
        """Whether the job has a checkpoint, and the latest attempt to write it has succeeded."""
        return bool(self.path and self.path.is_file() and self.path not in self._files.failed)

    def superseded(self, rows: Sequence[Mapping[str, Any]]) -> set[Path]:
        """Return the unfinished files that this job wrote, unless it then came beyond `rows`."""
        if len(rows) < len(self.earlier) or any(
            row["duration"] < time_of(state) for row, state in zip(rows, self.earlier, strict=False)
        ):
            return set()
        return {
            path
            for name, path in self._job.outputs.wanted.items()
            if (key := self._job.key(name)) in self._written.keys() - self._complete
            and self._written[key] == _fingerprint(path)
        }

    def check_repetition(self, number: int, simulation: Simulation) -> None:
        """Report if a replicate has come to its saved time by another path, and keep the old."""
        if number >= len(self.earlier) or time_of(self.earlier[number]) != simulation.time:
            return
        saved = Simulation.from_data(self.earlier[number]["simulation"])
        if saved.next_time > saved.time and (found := difference(saved.row(), simulation.row())):
            report_other_path("The checkpoint", found)
            self._strayed.add(number)

    def save(self, states: Mapping[int, RunState]) -> None:
        """Write the checkpoint with the present states of the first replicates, by number."""
        for number, state in sorted(states.items()):
            if number < len(self.earlier):
                state = _merged(self.earlier[number], state, number in self._strayed)
            self._runs[number : number + 1] = [state]
        self._write()

    def note_written(self, finished: bool) -> None:
        """Add the fingerprints of the files just written, so that a later start knows them.

        `finished` says that all replicates have reached the duration.
        """
        job, before = self._job, (dict(self._written), set(self._complete))
        if not job.outputs.checkpoint:
            return
        unwritten = policy().spared | self._files.failed
        for name, path in job.outputs.wanted.items():
            if name in ("checkpoint", *self.unchanged) or path in unwritten:
                continue
            if found := _fingerprint(path):
                self._written[job.key(name)] = found
                (self._complete.add if finished else self._complete.discard)(job.key(name))
        if (self._written, self._complete) != before:
            self._write()
        if finished and self.path and self.holds_work and self.path != job.outputs.checkpoint:
            with self._files.attempt(job.outputs.checkpoint):
                if not policy().label:
                    self.path.replace(real(job.outputs.checkpoint))

    def _write(self) -> None:
        job = self._job
        if self.path:
            saved = Saved(
                self._runs, job.replicates, job.duration, self._written, [*self._complete]
            )
            with self._files.attempt(self.path):
                write_session(self.path, saved)


def _merged(earlier: RunState, now: RunState, strayed: bool) -> RunState:
    """Return what to save of a replicate, given its states from an earlier start and from this."""
    if strayed or time_of(now) < time_of(earlier):
        return {**earlier, "replay": now.get("replay", now)}
    if now["simulation"] == earlier["simulation"]:  # so the parts of other outputs still fit
        return {**now, "parts": earlier.get("parts", {}) | now["parts"]}
    return now


@contextlib.contextmanager
def locked_checkpoint(
    checkpoint: Path | None, resume: Path | None, headless: bool
) -> Iterator[Path | None]:
    """Keep the checkpoint for this run alone during the block, and yield the session to resume.

    That is None on the first start of a job that resumes from its own checkpoint, so that one
    command line serves a requeue too. Raises `InputError` if another run would lose its work.
    """
    if checkpoint is None:
        yield resume
        return
    with locked(checkpoint, "run"):
        if not resume or not same_file(checkpoint, resume):
            refuse_if_unfinished("--checkpoint", checkpoint)
        elif not resume.exists():
            resume = None
        elif not headless:
            _refuse_if_headless(resume)
        yield resume


def _refuse_if_headless(path: Path) -> None:
    """Refuse a headless run's checkpoint for the explorer, which would save only one cell."""
    saved = read_session(path)
    if saved.replicates > 1 or (saved.duration and not saved.finished):
        raise InputError(
            f"--checkpoint {path} belongs to a headless run, and the explorer would replace it "
            "with the cell on screen. Add --headless to go on with it, or name another file."
        )


def _fingerprint(path: Path) -> str | None:
    """Return a short text that changes with the content of a file; None if it cannot be read."""
    if path == STDOUT or not path.is_file():
        return None
    crc = 0
    try:
        with path.open("rb") as file:
            while chunk := file.read(1 << 20):
                crc = zlib.crc32(chunk, crc)
            return f"{file.tell()}-{crc:08x}"
    except OSError:
        return None
