"""Running a job's replicates with no screen, and writing their files.

A job may be stopped or killed at any moment, and started again from its checkpoint. Three things
make it end with the files of an undisturbed run. No byte of a file depends on where the run was
cut. A checkpoint is taken only while the simulations rest, and records how far each file had come.
And a replicate goes on only from a state for which all its earlier rows are at hand.
"""

import threading
from collections.abc import Callable, Iterator

import numpy as np

from engine.runs.batch import RunGroup
from engine.runs.many import Checkpoints, Piece, SingleRun, run_many
from engine.runs.recording import Tracer, stream_for
from engine.runs.setup import Setup
from engine.runs.simulation import Row, Simulation
from engine.runtime.long_calls import listening
from engine.statistics.profile import Profile
from mindetui.charts.figures.figure import write_figure
from mindetui.files.file_set import FileSet
from mindetui.files.session_file import RunState
from mindetui.files.stops import policy
from mindetui.files.tables import write_table
from mindetui.jobs.checkpoints import Checkpoint
from mindetui.jobs.columns import (
    Columns,
    as_columns,
    column_names,
    histogram_columns,
)
from mindetui.jobs.event_files import EventFiles
from mindetui.jobs.job import Job


class StoppedEarlyError(Exception):
    """The job was asked to stop while it was still taking up its earlier work."""


class _Replicate(SingleRun):
    """A replicate of a job, which feeds the job's event files and its own profile as it runs."""

    def __init__(
        self,
        simulation: Simulation,
        duration: float,
        job: Job,
        events: EventFiles,
        profile: Profile | None,
    ) -> None:
        super().__init__(simulation, duration)
        self._job, self._events, self.profile = job, events, profile
        self.number = simulation.setup.replicate - job.setup.replicate
        """Its place within the job, counted from 0."""

    def steps(self) -> Iterator[None]:
        """Do the run, and yield once each stretch is in its files."""
        job, events = self._job, self._events
        tracer = Tracer(job.trace_step, job.setup.burn_in) if "trace" in events.paths else None
        if tracer and events.has_rows("trace", self.number):
            tracer.skip(self.simulation.time)
        for stretch in stream_for(self.simulation, self.duration, tracer):
            for name in events.paths:
                records = (
                    tracer.sample(stretch) if tracer and name == "trace" else getattr(stretch, name)
                )
                events.add(name, self.number, self.numbered(as_columns(records)))
            if self.profile:
                self.profile.observe(stretch.events, stretch.end, stretch.rates)
            yield

    def numbered(self, columns: Columns) -> Columns:
        """Return `columns`, with the column `replicate` added if the job has several."""
        if self._job.replicates == 1:
            return columns
        count = len(next(iter(columns.values())))
        return columns | {"replicate": np.full(count, self._job.setup.replicate + self.number)}


class Headless:
    """Carries out one job, until it is done or `stop` is set.

    `files` takes the failures of single files, and `tell` is called with messages for the user.
    """

    def __init__(
        self, job: Job, stop: threading.Event, files: FileSet, tell: Callable[[str], None]
    ) -> None:
        self._job, self._stop, self._files, self._tell = job, stop, files, tell
        self._until = job.setup.check_duration(job.duration)
        self.checkpoint = Checkpoint(job, files)
        lacking = [name for name in job.outputs.events if name not in self.checkpoint.unchanged]
        self._events = EventFiles(job, lacking, files, self._check_stop)
        self._starts: dict[int, RunState] = {}
        self._fallbacks: dict[int, RunState] = {}
        """For each replicate, the latest saved state that notes all the event files."""
        self._kept: list[_Replicate] = []
        """The ended replicates, if a checkpoint needs them. Otherwise only their rows stay."""
        self._rows: list[Row] = []
        self._last: Simulation | None = None
        self.interrupted = False
        """Whether the job ended before all its replicates had reached the duration."""

    def run(self, report: Callable[[float], None]) -> list[Row]:
        """Simulate and write the files, calling `report` with the share of the work that is done.

        Returns a row of statistics for each replicate that was begun, or none if the run was given
        up because all its files had failed. Raises `StoppedEarlyError` if nothing was begun.
        """
        job, files, events = self._job, self._files, self._events
        about: dict[str, object] = {**job.setup.columns()}
        summaries = {
            path: column_names(name, job.replicates)
            for name in ("histograms", "profile")
            if (path := job.outputs.wanted.get(name))
        }
        # A job with a checkpoint is often killed, so it opens no draft until it is ending.
        early, late = ({}, summaries) if job.outputs.checkpoint else (summaries, {})
        with events.claimed():
            self._choose_starts()
            with files.tables(events.direct | early, about):
                with listening(report):
                    self._simulate()
                if self._futile:
                    return []
                about |= {
                    "duration": self._rows[0]["duration"],
                    "replicates": len(self._rows),
                    "interrupted": self.interrupted,
                }
                self._conclude(about)
            with files.tables(late, about):
                for replicate in self._kept:
                    self._add_summaries(replicate)
            events.assemble(about)
            self._write_figure()
            self.checkpoint.note_written(finished=not self.interrupted)
            if not self.interrupted and self.checkpoint.path not in files.failed:
                events.remove_parts()
        return self._rows

    def _check_stop(self) -> None:
        if self._stop.is_set():
            raise StoppedEarlyError

    def _choose_starts(self) -> None:
        """Find for each replicate the furthest saved state from which every output can go on."""
        saved = self.checkpoint.earlier

        def has_profile(state: RunState) -> bool:
            return bool(state["profile"] or not self._job.outputs.profile)

        replays = [state.get("replay", state) for state in saved]
        for states in (saved, replays) if replays != saved else (saved,):
            for number in self._events.can_follow(states):
                if has_profile(states[number]):
                    self._starts.setdefault(number, states[number])
        noted = {n: state for n, state in enumerate(saved) if self._events.has_marks(state)}
        self._fallbacks = noted | self._starts
        if any(self._starts.get(number) is not state for number, state in enumerate(saved)):
            self._tell("A file lacks the earlier part of the saved run, so that part is repeated.")

    @property
    def _futile(self) -> bool:
        """Whether all files have failed for good, as when the only one is a closed pipe."""
        outputs = self._job.outputs
        lost = self._files.failed - {outputs.checkpoint}
        return bool(outputs.events) and lost == set(outputs.wanted.values())

    def _simulate(self) -> None:
        """Advance the replicates, with a checkpoint now and then, and end each in its turn."""
        job = self._job

        def save(pending: list[Piece]) -> None:
            self._save([*self._kept, *(one for one in pending if isinstance(one, _Replicate))])

        # Event files have their rows in order of replicate, so they allow only one thread.
        threads = 1 if self._events.paths else job.jobs
        for piece in run_many(
            [RunGroup(job.setup, self._until, job.replicates)],
            threads,
            lambda: self._stop.is_set() or self._futile,
            begin=None if job.needs_only_rows else self._begin,
            checkpoints=Checkpoints(job.checkpoint_every, save),
        ):
            self._end(piece)
        # The first replicate and those that were saved have results, even if this start skips them.
        for number in range(len(self._rows), max([0, *self._starts]) + 1):
            setup = job.setup.replace(replicate=job.setup.replicate + number)
            self._end(self._begin(setup, self._until))
        self.interrupted |= len(self._rows) < job.replicates

    def _begin(self, setup: Setup, duration: float) -> _Replicate:
        """Return the replicate with this setup, at its chosen saved state or else at its start."""
        job, number = self._job, setup.replicate - self._job.setup.replicate
        state, earlier = self._starts.get(number), self.checkpoint.earlier
        self._events.begin(number, state)
        if state:
            simulation = Simulation.from_data(state["simulation"])
            profile = Profile.from_data(state["profile"]) if state["profile"] else None
        else:
            simulation = Simulation(setup)
            wanted = job.outputs.profile or (earlier and earlier[0]["profile"])
            profile = Profile(setup.parameters.length, setup.burn_in) if wanted else None
        return _Replicate(simulation, duration, job, self._events, profile)

    def _end(self, piece: Piece) -> None:
        """Take the results of runs that are done, or that this start takes no further."""
        self._rows += piece.rows()
        self.interrupted |= not piece.complete
        if isinstance(piece, SingleRun):
            self._last = piece.simulation
        if isinstance(piece, _Replicate):
            self.checkpoint.check_repetition(piece.number, piece.simulation)
            self._events.end(piece.number)
            if self._job.outputs.checkpoint:
                self._kept.append(piece)
            else:
                self._add_summaries(piece)

    def _add_summaries(self, replicate: _Replicate) -> None:
        """Add a replicate's histograms and profile to their open tables."""
        outputs = self._job.outputs
        for path, tables in (
            (outputs.histograms, histogram_columns(replicate.simulation)),
            (
                outputs.profile,
                [as_columns(replicate.profile.records())] if replicate.profile else [],
            ),
        ):
            if path:
                for columns in tables:
                    self._files.add(path, replicate.numbered(columns))

    def _conclude(self, about: dict[str, object]) -> None:
        """Tell the policy how the work has ended, and write the checkpoint and the statistics."""
        job, rows = self._job, self._rows
        reached = sum(float(row["duration"] or 0) for row in rows)
        covers = f"{reached:.12g} of {self._until * job.replicates:.12g} s"
        covers += f" in {len(rows)} of {job.replicates} replicates" * (job.replicates > 1)
        policy().end_work(covers if self.interrupted else None)
        if self.interrupted:
            self._save(self._kept)
            policy().checkpointed = self.checkpoint.holds_work
            policy().outputs -= self.checkpoint.superseded(rows)
        if out := job.outputs.out:
            with self._files.attempt(out):
                write_table(out, rows, about)
        if not self.interrupted:  # last, since on a full disk the statistics are the one to keep
            self._save(self._kept)

    def _write_figure(self) -> None:
        """Draw a single run from its simulation, and several replicates from their rows."""
        job, rows = self._job, self._rows
        if figure := job.outputs.figure:
            reached = job.stretch and job.stretch[1] <= float(rows[0]["duration"] or 0)
            result = self._last if len(rows) == 1 and self._last else rows
            with self._files.attempt(figure):
                write_figure(figure, result, job.stretch if reached else None)

    def _save(self, replicates: list[_Replicate]) -> None:
        """Write the checkpoint, if there is one. No replicate may be advancing."""
        if self._job.outputs.checkpoint:
            self.checkpoint.save({one.number: self._state_of(one) for one in replicates})

    def _state_of(self, replicate: _Replicate) -> RunState:
        """Return what to save of a replicate, with a state to go back to if a file has failed."""
        state: RunState = {
            "simulation": replicate.simulation.to_data(),
            "profile": replicate.profile and replicate.profile.to_data(),
            "parts": self._events.marks(replicate.number),
        }
        if self._events.has_marks(state):
            self._fallbacks[replicate.number] = state
        elif fallback := self._fallbacks.get(replicate.number):
            return state | {"replay": {name: fallback[name] for name in state}}
        return state
