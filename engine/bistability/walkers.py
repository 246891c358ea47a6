"""A cell that knows its episode and its weight, and moves from one capping to the next."""

import math
from typing import NamedTuple

import numpy as np

from engine.bistability.tilting import likelihood_ratio
from engine.model.cell import EVENT, LEFT, RIGHT, Kind, Phase, cell_after, is_uncapped, record
from engine.model.flow import count, free_min_d, free_min_e
from engine.model.rates import Rates
from engine.runtime.compiled import compiled, kernel
from engine.solvers.exact import next_event, outcome
from engine.solvers.random import Stream, uniform
from engine.solvers.waits import integrated_hazard
from engine.statistics.episodes import SWITCH, TRACKER, Levels, completes_streak, has_stopped
from engine.support.arrays import Floats, Record, Records

WALKER = np.dtype(
    [
        ("event", EVENT),  # the last one
        ("tracker", TRACKER),
        ("streak_age", "f8"),  # in s, since its first capping
        ("entry_age", "f8"),  # how old the episode was when it was recognised
        ("last_side", "i8"),  # of a capping; -1 before the first
        ("weight", "f8"),
        ("bin", "i8"),
    ]
)

EPISODE = np.dtype([("length", "f8"), ("whole", "?")])


class Dynamics(NamedTuple):
    """The rates, the episode rule and the two ladders under which a regime's walkers move."""

    rates: Rates
    levels: Levels
    nucleation: Records
    """The ladder of factors on the hazard of nucleation."""
    capping: Records
    """The ladder of factors on the hazard of capping."""


class Boundary(NamedTuple):
    """How walkers enter a regime and where they leave to. Arrays are by the `Regime` gone to."""

    entries: Records
    """Equally likely beginnings of an episode."""
    flux: Floats
    """The weight that has left."""
    exits: Records
    """Shape (3, n): a fair sample of the walkers that have left."""
    sampled: Floats
    """The weight for which that sample stands."""
    switches: Records
    """Room for the episode rule to write in."""

    @classmethod
    def of(cls, entries: Records, samples: int) -> "Boundary":
        """Make a boundary that no walker has crossed, with room for so many `samples` of exits."""
        exits = np.zeros((3, samples), WALKER)
        return cls(entries, np.zeros(3), exits, np.zeros(3), np.empty(1, SWITCH))


@compiled
def beat(walker: Record, dynamics: Dynamics, drawn: Rates, switch: Record, rng: Stream) -> float:
    """Advance a walker to its next capping, or to a silence that ends its episode.

    Events are drawn under the rates `drawn`, and the weight corrects for that. Returns the seconds
    added to the episode, which are negative if its end is dated back.
    """
    rates, tracker = dynamics.rates, walker.tracker
    cell, regime = cell_after(walker.event), tracker.regime
    time = nucleation_hazard = capping_hazard = 0.0
    nucleations = 0
    while True:
        min_d, min_e = free_min_d(cell, rates), free_min_e(cell, rates)
        event = next_event(cell, min_d, min_e, drawn, rng)
        empty = count(cell, Phase.EMPTY)
        tips = int(is_uncapped(cell[LEFT].phase)) + int(is_uncapped(cell[RIGHT].phase))
        if empty and len(dynamics.nucleation) > 1:
            nucleation_hazard += empty * integrated_hazard(rates.nucleation, min_d, event.wait)
        if tips and len(dynamics.capping) > 1:
            capping_hazard += tips * integrated_hazard(rates.capping, min_e, event.wait)
        nucleations += event.kind == Kind.NUCLEATION
        cell = outcome(cell, min_d, min_e, event, rates)
        tracker.last_event, tracker.standing = 0.0, tips > 0
        if has_stopped(tracker, event.wait, dynamics.levels.patience, switch):
            walker.entry_age = event.wait
            break
        time += event.wait
        if event.kind == Kind.CAPPING or event.kind == Kind.NOTHING:
            break

    record(walker.event, 0.0, event.kind, event.side, cell)
    capped = event.kind == Kind.CAPPING
    walker.weight *= likelihood_ratio(dynamics.nucleation, nucleations, nucleation_hazard)
    walker.weight *= likelihood_ratio(dynamics.capping, int(capped), capping_hazard)
    if not capped:
        return time
    amplitude = cell[RIGHT].d if event.side == RIGHT else cell[LEFT].d
    complete = completes_streak(
        tracker, amplitude, walker.last_side == 1 - event.side, dynamics.levels
    )
    walker.last_side = event.side
    walker.streak_age = walker.streak_age + time if tracker.streak > 1 else 0.0
    if complete and tracker.regime == regime:
        tracker.regime, tracker.streak, walker.entry_age = tracker.streak_to, 0, walker.streak_age
        return float(time - walker.streak_age)
    return time


@compiled
def leave(walker: Record, boundary: Boundary, rng: Stream) -> None:
    """Count a walker that has changed its regime, and give it its share of the sample."""
    to = walker.tracker.regime
    boundary.flux[to] += walker.weight
    boundary.sampled[to] += walker.weight
    places = boundary.exits.shape[1]
    first, share = int(uniform(rng) * places), walker.weight / boundary.sampled[to]
    for i in range(min(math.floor(share * places + uniform(rng)), places)):
        boundary.exits[to, (first + i) % places] = walker


@compiled
def enter(walkers: Records, i: int, weight: float, boundary: Boundary, rng: Stream) -> float:
    """Let `walkers[i]` begin a new episode. Returns the seconds of it that have already passed."""
    walkers[i] = boundary.entries[int(uniform(rng) * len(boundary.entries))]
    walkers[i].weight = weight
    return float(walkers[i].entry_age)


@kernel
def follow(
    episodes: Records,
    beats: int,
    dynamics: Dynamics,
    boundary: Boundary,
    room: Records,
    rng: Stream,
) -> tuple[int, int]:
    """Fill in `episodes` by plain runs of at most `beats` in all. `room` holds one walker.

    Returns how many episodes were begun, and the beats that they took. Only the last may not be
    whole.
    """
    regime, left = boundary.entries[0].tracker.regime, beats
    for i in range(len(episodes)):
        length, walker = enter(room, 0, 1.0, boundary, rng), room[0]
        while left and walker.tracker.regime == regime:
            length += beat(walker, dynamics, dynamics.rates, boundary.switches[0], rng)
            left -= 1
        episodes[i].length, episodes[i].whole = length, walker.tracker.regime != regime
        if episodes[i].whole:
            leave(walker, boundary, rng)
        if not left:
            return i + 1, beats
    return len(episodes), beats - left
