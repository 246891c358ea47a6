"""Dividing a run into oscillating, cytosolic and frozen episodes."""

import copy
import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from engine.model.cell import Kind, is_uncapped
from engine.model.rates import Rates
from engine.runs.setup import EpisodeRule
from engine.runtime.compiled import compiled, kernel
from engine.support.arrays import Record, Records, as_record

QUIET_PERIODS = 5
"""A cell with no event for this many times `Rates.period_scale` has stopped."""

LONGEST_STREAK = 4096
"""So many short cappings are a collapse even at one pole alone. This bounds the memory."""


class Regime(IntEnum):
    """The kind of an episode."""

    OSCILLATING = 0
    CYTOSOLIC = 1
    FROZEN = 2


def first_regime(start: str | float) -> Regime:
    """Return the regime of a run's first episode. A run that starts from a length oscillates."""
    return Regime[start.upper()] if isinstance(start, str) else Regime.OSCILLATING


class Levels(NamedTuple):
    """An `EpisodeRule` for one parameter set, in µm and s."""

    short: float
    collapse_streak: int
    long: float
    recovery_streak: int
    patience: float


@compiled
def levels_of(rule: EpisodeRule, rates: Rates) -> Levels:
    """Scale a rule, whose levels are shares of the longest polymer, to a cell."""
    return Levels(
        rule.collapse_level * rates.reach,
        rule.collapse_streak,
        rule.recovery_level * rates.reach,
        rule.recovery_streak,
        QUIET_PERIODS * rates.period_scale,
    )


BEAT = np.dtype([("time", "f8"), ("amplitude", "f8"), ("since", "f8"), ("side", "i8")])
"""A capping, and `since` when the cell had been oscillating then: infinity if it was not."""

SWITCH = np.dtype([("time", "f8"), ("since", "f8"), ("ended", "i8"), ("began", "i8")])
"""A transition between two `Regime`s, and `since` when the one that ended had lasted."""

TRANSITION = np.dtype(
    [("time", "f8"), ("transition", "U8"), ("ended", "U11"), ("episode_length", "f8")]
)
TRANSITION_NAMES = ("recovery", "collapse", "freeze")
"""The name of a transition, indexed by the `Regime` that it begins."""

TRACKER = np.dtype(
    [
        ("regime", "i8"),
        ("since", "f8"),  # minus infinity in the first episode, whose start was not seen
        ("last_event", "f8"),
        ("last_move", "f8"),  # of the last event that was not a change of parameters
        ("standing", "i8"),  # whether the last event left an uncapped polymer
        ("streak", "i8"),  # how many of the latest beats point to another regime
        ("streak_to", "i8"),
        ("streak_has_both_poles", "i8"),
    ]
)


@compiled
def reset_tracker(tracker: Record, regime: int) -> None:
    """Put a `TRACKER` record at the start of a run, whose first episode is of this `Regime`."""
    tracker["regime"], tracker["since"] = regime, -math.inf
    tracker["last_event"] = tracker["last_move"] = 0.0
    tracker["standing"] = tracker["streak"] = 0
    tracker["streak_to"] = tracker["streak_has_both_poles"] = 0


@compiled
def oscillating_since(tracker: Record) -> float:
    """Return when the present episode began if it is an oscillating one, and else infinity."""
    return float(tracker.since) if tracker.regime == Regime.OSCILLATING else math.inf


@compiled
def begin_episode(tracker: Record, regime: int, time: float, switch: Record) -> None:
    """End the present episode at `time`, and describe that in `switch`."""
    switch.time, switch.since = time, tracker.since
    switch.ended, switch.began = tracker.regime, regime
    tracker.regime, tracker.since, tracker.streak = regime, time, 0


@compiled
def regime_at_rest(tracker: Record) -> int:
    """Return the `Regime` of a cell in which nothing happens after the tracker's last event."""
    return Regime.FROZEN.value if tracker["standing"] else Regime.CYTOSOLIC.value


@compiled
def undecided_silence(tracker: Record, time: float) -> float:
    """Return the seconds for which a cell has not moved by `time`, or 0 if its regime says so."""
    return 0.0 if tracker["regime"] == regime_at_rest(tracker) else time - tracker["last_move"]


@compiled
def has_stopped(tracker: Record, time: float, patience: float, switch: Record) -> bool:
    """Begin a frozen or cytosolic episode if no event has come for `patience` seconds by `time`.

    Returns whether it did, and then describes the transition in `switch`.
    """
    if time - tracker.last_event <= patience:
        return False
    tracker.streak = 0
    regime = regime_at_rest(tracker)
    if regime == tracker.regime:
        return False
    begin_episode(tracker, regime, tracker.last_event, switch)
    return True


@compiled
def completes_streak(tracker: Record, amplitude: float, alternates: bool, levels: Levels) -> bool:
    """Count a beat into the tracker's streak, and return whether that is now a transition."""
    regime = tracker.regime
    if amplitude < levels.short:
        regime = Regime.CYTOSOLIC.value
    elif amplitude > levels.long:
        regime = Regime.OSCILLATING.value
    if regime == tracker.regime:
        tracker.streak = 0
        return False

    short = regime == Regime.CYTOSOLIC
    if tracker.streak == 0 or tracker.streak_to != regime or not (short or alternates):
        tracker.streak, tracker.streak_to, tracker.streak_has_both_poles = 1, regime, False
        return False
    tracker.streak += 1
    tracker.streak_has_both_poles |= alternates
    if short and not tracker.streak_has_both_poles:
        return bool(tracker.streak >= LONGEST_STREAK)
    return bool(tracker.streak >= (levels.collapse_streak if short else levels.recovery_streak))


@kernel
def classify(
    events: Records, end: float, levels: Levels, trackers: Records, beats: Records, out: Records
) -> tuple[int, int]:
    """Append the cappings to the streak that `beats` begins with, and put transitions in `out`.

    No further event comes before `end`. Returns the numbers of beats and of transitions.
    """
    tracker = trackers[0]
    count, switches = tracker.streak, 0
    for i in range(len(events)):
        event = events[i]
        if event.kind == Kind.NOTHING:
            continue
        if i > 0:  # the block before has seen the wait for the first event
            switches += has_stopped(tracker, event.time, levels.patience, out[switches])
            tracker.last_move = event.time
        tracker.last_event = event.time
        tracker.standing = is_uncapped(event.left_phase) or is_uncapped(event.right_phase)
        if event.kind != Kind.CAPPING or i == 0:
            continue

        beat = beats[count]
        beat.time, beat.side, beat.since = event.time, event.side, oscillating_since(tracker)
        beat.amplitude = event.right_d if event.side else event.left_d
        alternates = count > 0 and beats[count - 1].side != beat.side
        count += 1
        if completes_streak(tracker, beat.amplitude, alternates, levels):
            first = count - tracker.streak
            begin_episode(tracker, tracker.streak_to, beats[first].time, out[switches])
            switches += 1
            for j in range(first, count):
                beats[j].since = oscillating_since(tracker)
    switches += has_stopped(tracker, end, levels.patience, out[switches])
    return count, switches


class EpisodeTracker:
    """Follows the regime of one cell.

    A transition is dated to the start of its streak, so the latest beats are `undecided` until
    their streak is complete or broken.
    """

    def __init__(self, start: str | float) -> None:
        self.tracker = np.zeros(1, TRACKER)
        reset_tracker(self.tracker[0], first_regime(start))
        self.undecided: Records = np.empty(0, BEAT)

    def copy(self) -> "EpisodeTracker":
        twin = copy.copy(self)
        twin.tracker = self.tracker.copy()
        return twin

    @property
    def regime(self) -> Regime:
        """The kind of the present episode."""
        return Regime(self.tracker["regime"][0])

    @property
    def since(self) -> float:
        """When the present episode began, in s; minus infinity if it began with the run."""
        return float(self.tracker["since"][0])

    def observe(self, events: Records, end: float, levels: Levels) -> tuple[Records, Records]:
        """Take in a block of events. Returns the beats now decided, and the transitions."""
        beats = np.empty(len(self.undecided) + len(events), BEAT)
        beats[: len(self.undecided)] = self.undecided
        out = np.empty(len(events) + 1, SWITCH)  # a stop breaks the streak, so one per event
        count, switches = classify(events, end, as_record(levels), self.tracker, beats, out)
        decided = count - self.tracker["streak"][0]
        self.undecided = beats[decided:count].copy()
        return beats[:decided], out[:switches].copy()


class Transition(NamedTuple):
    """A change of regime."""

    time: float
    """The time in s to which it is dated: the first capping of its streak, or the last event."""
    transition: str
    """`collapse`, `recovery` or `freeze`."""
    ended: str
    """The regime before it: `oscillating`, `cytosolic` or `frozen`."""
    episode_length: float
    """How long that regime had lasted, in s."""


def as_transitions(switches: Records) -> Records:
    """Turn `SWITCH` records into `TRANSITION` records, which name the regimes in words."""
    transitions = np.empty(len(switches), TRANSITION)
    transitions["time"] = switches["time"]
    transitions["transition"] = np.take(TRANSITION_NAMES, switches["began"])
    transitions["ended"] = np.take([regime.name.lower() for regime in Regime], switches["ended"])
    transitions["episode_length"] = switches["time"] - np.maximum(switches["since"], 0.0)
    return transitions
