"""A weighted ensemble (Huber & Kim 1996) of the cells in one regime.

After each beat the walkers are sorted into bins, and split or thinned so that the rare ones on the
way out are followed as closely as the common ones. One that leaves begins a new episode. In the
steady state, the time spent over the weight that left is the mean dwell time (Hill's relation).
"""

import math
from typing import NamedTuple

import numpy as np

from engine.bistability.tilting import factor_at
from engine.bistability.walkers import WALKER, Boundary, Dynamics, beat, enter, leave
from engine.model.cell import RIGHT, cell_after, is_uncapped
from engine.model.rates import Rates
from engine.runtime.compiled import compiled, kernel
from engine.solvers.random import Stream, uniform
from engine.statistics.episodes import Levels, Regime
from engine.support.arrays import Record, Records, dtype_of

BIN = np.dtype(
    [
        ("visits", "f8"),
        ("promise", "f8"),  # the chance of leaving the regime soon, learnt on the way
        ("square", "f8"),  # the mean square of what one beat makes of that chance
        ("weight", "f8"),  # this and the rest serve one resampling
        ("copies_per_weight", "f8"),
        ("due", "f8"),
    ]
)
STREAKS = 8

SOON = 0.9
"""Each further beat until an exit discounts the promise by this."""
EVENLY, BY_WEIGHT, BY_STAKE = 0.25, 0.2, 0.55
"""How walkers are shared among the bins. Any sharing is unbiased. That by a bin's stake in the
variance of the flux is the best (Aristoff & Zuckerman 2020), but the stakes have to be learnt."""

LIGHTEST = 1e-120
"""Lighter walkers are dropped, so that no product of two rates can underflow."""

STRIDES = 0.7548776662466927, 0.5698402909980532
"""Steps that spread neighbouring walkers evenly over both ladders: the R2 sequence."""


class Ensemble(NamedTuple):
    """The walkers of one regime, room for their successors, and the bins that sort them."""

    walkers: Records
    moved: Records
    bins: Records
    amplitudes: int
    """How many levels the bins have for the polymer just capped."""
    lengths: int
    """How many levels they have for the polymer at the other pole."""
    reach: float
    """The longest polymer, in µm."""
    tilted: Records
    """One record of `Rates`, in which the two triggers are tilted anew for each beat."""

    @classmethod
    def of(
        cls, start: Records, size: int, amplitudes: int, lengths: int, rates: Rates
    ) -> "Ensemble":
        """Make an ensemble of `size` copies of the walker `start`, with equal weights."""
        walkers = np.repeat(start, 2 * size)
        walkers["weight"] = 1 / size
        bins = np.zeros(STREAKS * 2 * amplitudes * lengths * 2, BIN)
        moved, tilted = np.empty(2 * size, WALKER), np.array([rates], dtype_of(Rates))
        return cls(walkers, moved, bins, amplitudes, lengths, rates.reach, tilted)


@compiled
def level(share: float, levels: int) -> int:
    """Return which of `levels` a length falls in, given as its share of the longest polymer.

    The levels lie closer together for short lengths.
    """
    return min(int(levels * math.sqrt(share)), levels - 1)


@compiled
def bin_of(walker: Record, ensemble: Ensemble, levels: Levels) -> int:
    """Return the number of a walker's bin.

    Bins differ in the streak, whether it has both poles, the amplitude, and the other pole's
    polymer.
    """
    own, other = cell_after(walker.event)
    if walker.event.side == RIGHT:
        own, other = other, own
    tracker, amplitudes, lengths = walker.tracker, ensemble.amplitudes, ensemble.lengths
    short = tracker.streak_to == Regime.CYTOSOLIC
    most = (levels.collapse_streak if short else levels.recovery_streak) - 1
    index = math.ceil(min(tracker.streak, most) * min(most, STREAKS - 1) / most)
    index = 2 * index + (tracker.streak > 0 and tracker.streak_has_both_poles != 0)
    index = amplitudes * index + level(own.d / ensemble.reach, amplitudes)
    index = lengths * index + level(other.d / ensemble.reach, lengths)
    return int(2 * index + is_uncapped(other.phase))


@compiled
def learn(place: Record, promise: float) -> None:
    """Average into a bin the `promise` that one of its walkers came to. Later visits weigh more."""
    place.visits += 1.0
    step = 2.0 / (place.visits + 1.0)
    place.promise += step * (promise - place.promise)
    place.square += step * (promise * promise - place.square)


@compiled
def resample(moved: Records, walkers: Records, bins: Records, rng: Stream) -> int:
    """Split and thin the `moved` walkers into `walkers`, with equal weights within each bin.

    Returns how many there now are, which is about half of the room. Systematic resampling keeps the
    weight of each walker on average.
    """
    occupied, total, stakes = 0, 0.0, 1e-300
    for i in range(len(moved)):
        place, weight = bins[moved[i].bin], moved[i].weight
        occupied += place.weight == 0.0
        place.weight += weight
        total += weight
        stakes += weight * math.sqrt(place.square)
    made = 0
    for i in range(len(moved)):
        place = bins[moved[i].bin]
        if place.copies_per_weight == 0.0:
            stake = place.weight * math.sqrt(place.square)
            share = EVENLY / occupied + BY_WEIGHT * place.weight / total + BY_STAKE * stake / stakes
            wanted = share * (len(walkers) // 2)
            if wanted > 1.0:  # a whole number keeps the bin's weight exactly
                wanted = math.floor(wanted + 0.5)
            place.copies_per_weight, place.due = wanted / place.weight, uniform(rng)
        place.due += moved[i].weight * place.copies_per_weight
        while place.due >= 1.0 and made < len(walkers):
            place.due -= 1.0
            walkers[made] = moved[i]
            walkers[made].weight = 1.0 / place.copies_per_weight
            made += 1
    for i in range(len(moved)):
        bins[moved[i].bin].weight = bins[moved[i].bin].copies_per_weight = 0.0
    return made


@kernel
def evolve(
    ensemble: Ensemble, size: int, beats: int, dynamics: Dynamics, boundary: Boundary, rng: Stream
) -> tuple[int, float]:
    """Advance the first `size` walkers by so many `beats`, and resample them after each.

    Returns their new number, and the weighted seconds that they spent in the regime.
    """
    walkers, moved, bins = ensemble.walkers, ensemble.moved, ensemble.bins
    spent, regime, drawn = 0.0, boundary.entries[0].tracker.regime, ensemble.tilted[0]
    for _ in range(beats):
        alive, u, v = 0, uniform(rng), uniform(rng)
        for i in range(size):
            moved[alive] = walkers[i]
            walker = moved[alive]
            u, v = u + STRIDES[0], v + STRIDES[1]
            u, v = u - math.floor(u), v - math.floor(v)
            drawn.nucleation.rate = dynamics.rates.nucleation.rate * factor_at(
                dynamics.nucleation, v
            )
            drawn.capping.rate = dynamics.rates.capping.rate * factor_at(dynamics.capping, u)
            time = beat(walker, dynamics, drawn, boundary.switches[0], rng)
            weight, stays = walker.weight, walker.tracker.regime == regime
            if not weight > LIGHTEST:
                learn(bins[walkers[i].bin], 0.0)
                continue
            if not stays:
                leave(walker, boundary, rng)
                time += enter(moved, alive, weight, boundary, rng)
            walker.bin = bin_of(walker, ensemble, dynamics.levels)
            promise = SOON * bins[walker.bin].promise if stays else 1.0
            learn(bins[walkers[i].bin], promise * weight / walkers[i].weight)
            spent += weight * time
            alive += 1
        size = resample(moved[:alive], walkers, bins, rng)
    return size, spent
