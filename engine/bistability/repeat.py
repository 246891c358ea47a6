"""One independent measurement of all regimes, in rounds. The exits of each feed the others."""

import numpy as np

from engine.bistability.ensemble import Ensemble, evolve
from engine.bistability.plan import Method, Plan
from engine.bistability.walkers import EPISODE, Boundary, follow
from engine.solvers.random import Stream, uniforms
from engine.statistics.episodes import Regime
from engine.support.arrays import Floats, Records

TALLY = np.dtype([("time", "f8"), ("flux", "f8", 3), ("entered", "?")])
"""One regime's round: the time spent, the weight that left for each `Regime`, and whether its
episodes began with real transitions, not as a run begins."""

SAMPLES = 64
"""How many of the walkers that leave for each regime are kept as a sample."""
PATIENCE = 200
"""Plain runs are cut off at this many times the beats that the trial promised."""
STARTS, START_BEATS = 16, 500
"""How many beginnings of episodes a round simulates for films, and the most beats of each."""

BIN_LEVELS = {Regime.OSCILLATING: (8, 4), Regime.CYTOSOLIC: (24, 8), Regime.FROZEN: (8, 4)}
"""For each regime, the bins' levels of the polymer just capped, and of the other pole's."""


class Population:
    """The simulated cells in one regime: plain runs, or the walkers of a weighted ensemble."""

    def __init__(self, plan: Plan, regime: Regime, rng: Stream) -> None:
        self.plan, self.route, self.rng = plan, plan.routes[regime], rng
        self.boundary = Boundary.of(self.route.start, SAMPLES)
        if self.route.method == Method.ENSEMBLE:
            self._size, self._dynamics = plan.effort.walkers, plan.tilted(regime)
            self._ensemble = Ensemble.of(
                self.route.start, self._size, *BIN_LEVELS[regime], plan.rates
            )

    def advance(self) -> tuple[float, Records]:
        """Do one round. Returns the seconds spent in the regime, and any plain runs' episodes."""
        self.boundary.flux[:] = 0.0
        self.boundary.sampled[:] *= 0.5  # so that the sample forgets the start
        effort = self.plan.effort
        if self.route.method == Method.PLAIN:
            beats = self.route.beats_per_episode
            count = min(max(round(effort.walkers * effort.beats / beats), 2), effort.episodes)
            episodes = self._follow(count, round(PATIENCE * count * beats), self.boundary)
            return float(episodes["length"].sum()), episodes

        # The total weight drifts. To pull it back at once would bias the flux by up to 1%.
        weights = self._ensemble.walkers["weight"][: self._size]
        weights *= weights.sum() ** -0.25 if self._size else 1.0
        self._size, time = evolve(
            self._ensemble, self._size, effort.beats, self._dynamics, self.boundary, self.rng
        )
        return time, np.empty(0, EPISODE)

    def episode_starts(self) -> Records:
        """Simulate the beginnings of some episodes, which show how many end early."""
        boundary = Boundary.of(self.boundary.entries, 1)
        return np.concatenate([self._follow(1, START_BEATS, boundary) for _ in range(STARTS)])

    def _follow(self, count: int, beats: int, boundary: Boundary) -> Records:
        episodes, room = np.empty(count, EPISODE), self.route.start.copy()
        return episodes[: follow(episodes, beats, self.plan.plain, boundary, room, self.rng)[0]]


class Repeat:
    """One independent measurement, which keeps a `TALLY` and some episodes per round and regime."""

    def __init__(self, plan: Plan, rng: Stream, sample_starts: bool = False) -> None:
        self.tallies: list[Records] = []
        self.episodes: list[list[Records]] = []
        self._plan, self._rng, self._sample_starts = plan, rng, sample_starts
        self._populations: dict[Regime, Population] = {}
        self._latest = np.zeros(3, TALLY)
        """Each regime's time and flux so far, with every round counting half the next."""

    def advance(self) -> None:
        """Do one round in each regime, and append its tallies and episodes."""
        tally, episodes = np.zeros(3, TALLY), [np.empty(0, EPISODE)] * 3
        for regime, route in self._plan.routes.items():
            if route.method == Method.NONE:
                continue
            entries = self._entries(regime)
            if entries is None and regime == Regime.FROZEN:
                continue
            if regime not in self._populations:
                self._populations[regime] = Population(self._plan, regime, self._rng)
            population = self._populations[regime]
            if entries is not None:
                population.boundary = population.boundary._replace(entries=entries)
            time, episodes[regime] = population.advance()
            if self._sample_starts and route.method == Method.ENSEMBLE:
                episodes[regime] = population.episode_starts()
            tally[regime] = time, population.boundary.flux, entries is not None
            for name in ("time", "flux"):
                self._latest[name][regime] = 0.5 * self._latest[name][regime] + tally[name][regime]
        self.tallies.append(tally)
        self.episodes.append(episodes)

    def _entries(self, regime: Regime) -> Records | None:
        """Return a fair sample of the walkers that have entered `regime`, or None if none has."""
        sources = [
            one for one, cells in self._populations.items() if cells.boundary.sampled[regime]
        ]
        samples: list[Records] = [self._populations[one].boundary.exits[regime] for one in sources]
        if len(samples) < 2:
            return samples[0] if samples else None
        rates = exit_rates(self._latest["time"], self._latest["flux"])
        supply = (time_shares(rates) * rates[:, regime])[sources]
        share = supply[0] / supply.sum() if supply.sum() > 0 else 0.5
        return np.where(uniforms(self._rng, SAMPLES) < share, samples[0], samples[1])


def exit_rates(time: Floats, flux: Floats) -> Floats:
    """Return the rates in 1/s from each regime (rows) to each other, given time and flux.

    They are zero from a regime in which no time passed.
    """
    return flux / np.where(time > 0, time, np.inf)[:, None]


def time_shares(rates: Floats) -> Floats:
    """Return the long-run share of time in each regime; NaN if that depends on the start.

    Kirchhoff's sums over spanning trees subtract nothing, so the tiniest share keeps its digits.
    """
    if not rates[:, Regime.FROZEN].any():
        trees = np.array([rates[1, 0], rates[0, 1], 0.0])
    else:
        trees = np.array(
            [
                rates[j, i] * rates[k, i] + rates[j, k] * rates[k, i] + rates[k, j] * rates[j, i]
                for i, j, k in ((0, 1, 2), (1, 2, 0), (2, 0, 1))
            ]
        )
    return trees / trees.sum() if trees.any() else np.full(3, np.nan)
