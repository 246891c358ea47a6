"""All that one run has come to, and the steps that move it on."""

import copy
import math
from dataclasses import dataclass

import numpy as np

from engine.model.cell import Kind
from engine.model.parameters import Parameters
from engine.model.rates import Rates
from engine.model.states import cappings_among
from engine.runs.protocol import Change
from engine.runs.setup import Setup
from engine.solvers.random import new_stream
from engine.solvers.trajectory import Trajectory
from engine.statistics.episodes import (
    BEAT,
    TRACKER,
    EpisodeTracker,
    as_transitions,
    levels_of,
)
from engine.statistics.tally import Tally, counts_after
from engine.support.arrays import Data, Records, copy_of, pack, unpack


@dataclass(frozen=True)
class Stretch:
    """The piece of a run from `start` to `end` seconds, under one set of `rates`."""

    start: float
    end: float
    rates: Rates
    events: Records
    """`EVENT` records, of which the first is the last event up to `start`."""
    beats: Records
    """The cappings whose episode has now been decided, as `BEAT` records."""
    switches: Records
    """The transitions recognised in this stretch, as `SWITCH` records."""
    burn_in: float

    @property
    def cappings(self) -> Records:
        """The cappings after the burn-in, with the fields `time`, `pole` and `amplitude`."""
        cappings = cappings_among(self.events[1:])
        return cappings[np.searchsorted(cappings["time"], counts_after(self.burn_in), "right") :]

    @property
    def transitions(self) -> Records:
        """The transitions recognised in this stretch, which may be dated before it."""
        return as_transitions(self.switches[self.switches["time"] > counts_after(self.burn_in)])

    def detached(self) -> "Stretch":
        """Return a copy that no longer shares memory with the block in which it was made."""
        events, beats = copy_of(self.events), copy_of(self.beats)
        return Stretch(self.start, self.end, self.rates, events, beats, self.switches, self.burn_in)


class RunState:
    """A run's trajectory, episodes and sums, and its place in the protocol.

    Methods change it in place, and an interrupt can leave it half changed. So `Simulation` calls
    them on a copy, and keeps the copy only when it is whole again.
    """

    def __init__(self, setup: Setup) -> None:
        self.setup, self.schedule = setup, setup.schedule()
        self.changes_applied = self.steps_taken = 0
        self.trajectory = Trajectory(setup)
        self.episodes = EpisodeTracker(setup.start)
        self.tally = Tally(setup.burn_in)

    def copy(self) -> "RunState":
        twin = copy.copy(self)
        twin.trajectory, twin.episodes = self.trajectory.copy(), self.episodes.copy()
        twin.tally = self.tally.copy()
        return twin

    @property
    def parameters(self) -> Parameters:
        """The parameters in force."""
        return self.schedule.stages[self.steps_taken]

    @property
    def next_change_time(self) -> float:
        """The time in s of the protocol's next step; infinite if there is none."""
        steps, taken = self.schedule.steps, self.steps_taken
        return steps[taken].time if taken < len(steps) else math.inf

    def has_reached(self, time: float) -> bool:
        """Return whether the run is at or past `time`, with nothing left to happen by then."""
        trajectory = self.trajectory
        return trajectory.time >= time < min(trajectory.next_time, self.next_change_time)

    def plan(self, change: Change) -> None:
        """Add a change to the protocol."""
        self.schedule = self.schedule.with_change(change)
        self.setup = self.setup.following(self.schedule)

    def advance(self, until: float, block: Records) -> Stretch:
        """Apply a change if one is due, then run towards `until` for at most a `block` of events.

        The stretch that is returned lies in the block, and ends at the next change at the latest.
        """
        trajectory = self.trajectory
        if trajectory.next_time > trajectory.time == self.next_change_time:
            self._take_next_step()
        start, rates = trajectory.time, trajectory.rates
        events = trajectory.advance(min(until, self.next_change_time), block)
        # A cell in which nothing can happen any more need not be waited for.
        quiet_until = math.inf if trajectory.next_time == math.inf else trajectory.time
        levels = levels_of(self.setup.rule, rates)
        beats, switches = self.episodes.observe(events, quiet_until, levels)
        self.tally.add(beats, switches)
        return Stretch(start, trajectory.time, rates, events, beats, switches, self.setup.burn_in)

    def to_data(self) -> Data:
        """Return the whole state as data that JSON can hold."""
        return {
            "setup": self.setup.columns(),
            "changes_applied": self.changes_applied,
            "steps_taken": self.steps_taken,
            **self.trajectory.to_data(),
            "tracker": pack(self.episodes.tracker),
            "undecided": pack(self.episodes.undecided),
            **self.tally.to_data(),
        }

    def restore(self, data: Data) -> None:
        """Go to the state for which `to_data` gave `data`. The setup must be the same."""
        self.changes_applied = data["changes_applied"]
        self.steps_taken = data.get("steps_taken") or self.changes_applied
        self.trajectory.restore(data, Rates.of(self.parameters))
        up_to_0_3 = {"last_move": data["tracker"]["last_event"]}
        self.episodes.tracker = unpack(up_to_0_3 | data["tracker"], TRACKER)
        self.episodes.undecided = unpack(data["undecided"], BEAT)
        self.tally.restore(data)

    def _take_next_step(self) -> None:
        *_, change, first = self.schedule.steps[self.steps_taken]
        self.steps_taken, self.changes_applied = self.steps_taken + 1, self.changes_applied + first
        if change.values:
            self.trajectory.set_rates(Rates.of(self.parameters))
        if change.values and change.until is not None:
            self.trajectory.known["kind"] = Kind.NOTHING  # or no silence could outlast a step
        if first and change.seed is not None:
            key = self.setup.replicate, self.changes_applied  # no stream of the past comes again
            self.trajectory.set_stream(new_stream(change.seed, *key))
