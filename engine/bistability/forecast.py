"""The chance that a cell collapses or recovers soon, from many futures of one moment.

The model has no memory beyond its state, so a future needs only that and the streak so far. The
futures draw from a generator of their own, and leave the run's events as they are.
"""

import math

import numpy as np

from engine.model.rates import Rates
from engine.model.states import states_at
from engine.runs.setup import EpisodeRule
from engine.runtime.compiled import compiled, kernel
from engine.solvers.random import Stream, stream_from_data
from engine.statistics.blocks import Buffers, carry_over, run_block
from engine.statistics.episodes import (
    EpisodeTracker,
    Levels,
    Regime,
    levels_of,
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
    goal: int, end: float, rates: Rates, levels: Levels, rng: Stream, room: int, buffers: Buffers
) -> tuple[bool, int]:
    """Simulate one future, and return whether it enters the regime `goal` by the time `end`.

    The second result is the number of events simulated, which may not much exceed `room`.
    """
    used = 0
    while used < room:
        block = run_block(buffers, min(used, 1), _BLOCK, end, rates, levels, rng)
        used += block.events
        for i in range(block.switches):
            if buffers.switches[i].began == goal:
                return True, used
        carry_over(buffers, block)
        if buffers.events[1].time > end:
            break
    return False, used


@kernel
def count_futures(
    present: tuple[Records, Records, Records],
    goal: int,
    end: float,
    rates: Rates,
    levels: Levels,
    rng: Stream,
    buffers: Buffers,
) -> tuple[int, int]:
    """Simulate futures of a cell, and return how many reach the regime `goal`, and of how many.

    `present` holds the cell's state, its episode tracker and its undecided beats.
    """
    state, tracker, streak = present
    reached, room = 0, MOST_EVENTS
    for futures in range(FUTURES):
        buffers.events[0], buffers.trackers[0] = state[0], tracker[0]
        if len(streak):  # only its last beat decides anything
            buffers.beats[len(streak) - 1] = streak[-1]
        arrives, used = follow(goal, end, rates, levels, rng, room, buffers)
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
    levels, episodes = levels_of(rule, rates), EpisodeTracker(first.name)
    episodes.observe(events, time, levels)
    goal = Regime.CYTOSOLIC if episodes.regime == Regime.OSCILLATING else Regime.OSCILLATING
    present = states_at(events[-1:], np.array([time]), rates), episodes.tracker, episodes.undecided
    buffers = Buffers.empty(_BLOCK)
    end, constants = time + horizon(rates), (as_record(rates), as_record(levels))
    stream = stream_from_data(rng.bit_generator.state)
    reached, futures = count_futures(present, goal.value, end, *constants, stream, buffers)
    return goal, reached / futures if futures >= FEWEST_FUTURES else math.nan
