"""The chance that a cell collapses or recovers soon, from many futures of one moment.

The model has no memory beyond its state, so a future needs only that and the streak so far. The
futures draw from a generator of their own, and leave the run's events as they are.
"""

import math

import numpy as np

from engine.model.cell import EVENT
from engine.model.rates import Rates
from engine.model.states import states_at
from engine.runs.setup import EpisodeRule
from engine.runtime.compiled import compiled, kernel
from engine.solvers.exact import extend
from engine.solvers.random import Stream, stream_from_data
from engine.statistics.episodes import (
    BEAT,
    LONGEST_STREAK,
    SWITCH,
    EpisodeTracker,
    Levels,
    Regime,
    classify,
)
from engine.support.arrays import Records, as_record
from engine.support.digits import significant

FUTURES = 300
FEWEST_FUTURES = 25
MOST_EVENTS = 70_000
"""The events of one forecast, which then takes under 10 ms. A busy cell gets fewer futures."""

_BLOCK = 64


def horizon(rates: Rates) -> float:
    """Return how far a forecast looks, in s: a round time of about five beats."""
    return significant(1.25 * rates.period_scale, 1)


def lead_in(rule: EpisodeRule) -> int:
    """Return how many events before a moment are needed to show the streak under way then."""
    return 8 * max(rule.collapse_streak, rule.recovery_streak) + 64


@compiled
def follow(
    goal: int,
    end: float,
    rates: Rates,
    levels: Levels,
    rng: Stream,
    room: int,
    scratch: tuple[Records, Records, Records, Records],
) -> tuple[bool, int]:
    """Simulate one future, and return whether it enters the regime `goal` by the time `end`.

    The second result is the number of events simulated, which may not much exceed `room`.
    """
    events, trackers, beats, switches = scratch
    used = 0
    while used < room:
        last = extend(events, 0, end, rates, rng)
        used += last
        ahead = events[last].time
        seen = last if ahead > end else last + 1
        quiet_until = ahead if ahead == math.inf else min(ahead, end)
        count, found = classify(events[:seen], quiet_until, levels, trackers, beats, switches)
        for i in range(found):
            if switches[i].began == goal:
                return True, used
        if ahead > end:
            break
        streak = trackers[0].streak
        if streak:
            beats[streak - 1] = beats[count - 1]  # the only one of the streak that is read again
        events[0] = events[last]
    return False, used


@kernel
def count_futures(
    present: tuple[Records, Records, Records],
    goal: int,
    end: float,
    rates: Rates,
    levels: Levels,
    rng: Stream,
    scratch: tuple[Records, Records, Records, Records],
) -> tuple[int, int]:
    """Simulate futures of a cell, and return how many reach the regime `goal`, and of how many.

    `present` holds the cell's state, its episode tracker and its undecided beats.
    """
    state, tracker, streak = present
    events, trackers, beats, _ = scratch
    reached, room = 0, MOST_EVENTS
    for futures in range(FUTURES):
        events[0], trackers[0] = state[0], tracker[0]
        if len(streak):
            beats[len(streak) - 1] = streak[-1]
        arrives, used = follow(goal, end, rates, levels, rng, room, scratch)
        if (room := room - used) <= 0:
            return reached, futures
        reached += arrives
    return reached, FUTURES


def forecast(
    events: Records,
    first: Regime,
    time: float,
    rates: Rates,
    rule: EpisodeRule,
    rng: np.random.Generator,
) -> tuple[Regime, float]:
    """Return the regime that a cell may enter within `horizon` of `time`, and the chance of it.

    `events` lead up to `time`, and begin in the regime `first`. An oscillating cell may collapse,
    and any other may recover. The chance is NaN for a cell too busy to follow.
    """
    levels, episodes = Levels.of(rule, rates), EpisodeTracker(first.name)
    episodes.observe(events, time, levels)
    goal = Regime.CYTOSOLIC if episodes.regime == Regime.OSCILLATING else Regime.OSCILLATING
    present = states_at(events[-1:], np.array([time]), rates), episodes.tracker, episodes.undecided
    scratch = (
        np.empty(_BLOCK, EVENT),
        episodes.tracker.copy(),
        np.empty(LONGEST_STREAK + _BLOCK, BEAT),
        np.empty(_BLOCK + 1, SWITCH),
    )
    end, constants = time + horizon(rates), (as_record(rates), as_record(levels))
    stream = stream_from_data(rng.bit_generator.state)
    reached, futures = count_futures(present, goal.value, end, *constants, stream, scratch)
    return goal, reached / futures if futures >= FEWEST_FUTURES else math.nan
