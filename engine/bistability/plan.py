"""How each regime of a cell is to be measured, decided by a short plain run."""

import math
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from engine.bistability.tilting import UNTILTED, ladder
from engine.bistability.walkers import EPISODE, WALKER, Boundary, Dynamics, follow
from engine.model.hazard import peak_hazard
from engine.model.parameters import Parameters
from engine.model.rates import Rates
from engine.model.scope import DWELL
from engine.runs.setup import EpisodeRule
from engine.solvers.random import Stream
from engine.solvers.trajectory import first_event
from engine.statistics.episodes import Regime, levels_of
from engine.support.arrays import Floats, Records, as_record

TILTS = {
    Regime.OSCILLATING: ((0.1, 0.25), (0.1, 0.4)),
    Regime.CYTOSOLIC: ((0.15, 0.05), (0.45, 0.05)),
    Regime.FROZEN: ((0.1, 0.1), (0.05, 0.45)),
}
"""For nucleation and for capping, the shares of beats with a weaker and with a stronger hazard.
A collapse needs early cappings, and often early nucleations too. A recovery needs late cappings."""


class Method(StrEnum):
    """How a regime's dwell time is found."""

    PLAIN = "plain runs"
    ENSEMBLE = "weighted ensemble"
    NONE = "cannot be left"


class Effort(NamedTuple):
    """How much work goes into the trial of a regime, and into each round of its measurement."""

    trial_beats: int
    """A regime gets plain runs if so many beats hold `trial_episodes` whole episodes."""
    trial_episodes: int
    walkers: int
    beats: int
    """The beats that each walker makes in one round."""
    episodes: int
    """The most episodes of plain runs in one round. They take no more beats than walkers would."""


class Route(NamedTuple):
    """The plan for measuring one regime, and the trial that it rests on."""

    method: Method
    start: Records
    """One walker, as at the start of a run."""
    trial: Records
    """The `EPISODE`s of the trial, all from that start."""
    trial_exits: Floats
    """How many of them went to each regime."""
    beats_per_episode: float


class Plan:
    """The method for each regime of a cell, chosen by a trial. All repeats share it."""

    def __init__(
        self, parameters: Parameters, rule: EpisodeRule, effort: Effort, rng: Stream
    ) -> None:
        DWELL.check(parameters)
        self.rates, self.effort = Rates.of(parameters), effort
        self.levels = levels_of(rule, self.rates)
        self.plain = Dynamics(as_record(self.rates), as_record(self.levels), UNTILTED, UNTILTED)
        self.random = self.rates.random
        self.trap = trap_of(self.rates)
        self.routes = {regime: self._route(regime, rng) for regime in Regime}

    def tilted(self, regime: Regime) -> Dynamics:
        """Return the dynamics of a regime's weighted ensemble, with its ladders of factors."""
        rates, (nucleation_shares, capping_shares) = self.rates, TILTS[regime]
        scarce_d, scarce_e = rates.d_total / 10, min(rates.e_critical, rates.e_total)
        nucleation = ladder(rates.nucleation, scarce_d, rates.d_uptake, *nucleation_shares)
        capping = ladder(rates.capping, scarce_e, rates.d_uptake, *capping_shares)
        return self.plain._replace(nucleation=nucleation, capping=capping)

    def _route(self, regime: Regime, rng: Stream) -> Route:
        """Try plain runs in one regime, and choose the method by how many episodes end."""
        start = np.zeros(1, WALKER)
        empty = regime == Regime.CYTOSOLIC
        start["event"] = first_event("cytosolic" if empty else "oscillating", self.rates)
        start["tracker"]["regime"], start["last_side"] = regime, -1
        if regime == self.trap:
            return Route(Method.NONE, start, np.empty(0, EPISODE), np.zeros(3), math.inf)

        trial = np.empty(self.effort.trial_episodes if self.random else 1, EPISODE)
        boundary, room = Boundary.of(start, 1), start.copy()
        begun, beats = follow(trial, self.effort.trial_beats, self.plain, boundary, room, rng)
        if boundary.flux.sum() == len(trial):
            return Route(Method.PLAIN, start, trial, boundary.flux, beats / begun)
        method = Method.ENSEMBLE if self.random else Method.NONE
        return Route(method, start, trial[:begun], boundary.flux, math.inf)


def trap_of(rates: Rates) -> Regime | None:
    """Return the regime that a cell with these rates can never leave, or None if there is none."""
    if not peak_hazard(rates.nucleation, rates.d_total):
        return Regime.CYTOSOLIC
    if not peak_hazard(rates.capping, rates.e_total):
        return Regime.FROZEN
    # In an empty cell MinE is above its threshold, so every polymer is capped at length zero.
    return None if rates.capping.stochastic else Regime.CYTOSOLIC
