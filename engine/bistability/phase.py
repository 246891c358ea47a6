"""One point of a phase diagram: a rough `dwell` in milliseconds, and the period."""

import math

import numpy as np

from engine.bistability.plan import Effort, Method, Plan, Route
from engine.bistability.readings import Reading, long_run_shares, shortest_mean
from engine.bistability.repeat import Repeat
from engine.model.cell import EVENT
from engine.model.parameters import Parameters
from engine.model.scope import DWELL
from engine.runs.protocol import LONGEST_RUN
from engine.runs.setup import EpisodeRule
from engine.solvers import exact
from engine.solvers.random import Stream, new_stream
from engine.statistics.episodes import EpisodeTracker, Regime
from engine.support.arrays import Floats, Records

EFFORTS = (
    Effort(trial_beats=3500, trial_episodes=32, walkers=0, beats=0, episodes=0),
    Effort(trial_beats=4000, trial_episodes=8, walkers=270, beats=10, episodes=24),
    Effort(trial_beats=16_000, trial_episodes=16, walkers=1000, beats=22, episodes=128),
)
"""The sizes of a survey, which take about 4, 25 and 150 ms. The first makes plain runs only."""
EVENTS = (5000, 16_000, 100_000)
"""For each effort, the number of events in the run that gives the period and the skipped beats."""
SETTLING, COUNTED = 2, 4
"""The numbers of rounds of the ensemble that are left out at first, and that are then counted."""

FEWEST_EPISODES, FEWEST_BEATS = 5, 20
AGREEMENT = 4.0
"""If the flux differs by more than this factor between halves of the rounds, a bound is given."""
LONGEST_VALUE = 1e18
"""Beyond this many seconds a bound is given, since even halves that agree can be decades off."""
BEYOND_REACH = 1e30
"""An ensemble finds no way out only where a regime lasts longer than this many seconds."""


def survey(parameters: Parameters, effort: int, seed: int = 0) -> dict[str, Reading]:
    """Estimate a cell's dwell times (s), shares of time, period (s) and skipped beats, roughly.

    `effort` is an index into `EFFORTS`. The result is by the statistic's name. At the last effort,
    dwell times are good to a factor of about three. That of a regime that cannot be left is
    infinite. The shares are unknown where neither regime was seen to end, and are bounds, perhaps
    loose ones, where one was not. The result is empty for parameters that `dwell` refuses.
    """
    if DWELL.refusal(parameters):
        return {}
    rng = new_stream(seed)
    plan = Plan(parameters, EpisodeRule(), EFFORTS[effort], rng)
    found = {regime: _from_trial(route) for regime, route in plan.routes.items()}
    if effort:
        repeat = Repeat(plan, rng)
        for _ in range(SETTLING + COUNTED):
            repeat.advance()
        rounds = np.array(repeat.tallies[SETTLING:])
        for regime, route in plan.routes.items():
            found[regime] = _from_rounds(route, rounds[:, regime]) or found[regime]
    rates = np.array([found[regime][1] for regime in Regime])
    dwells = {regime: reading for regime, (reading, _) in found.items()}
    if not rates[:, Regime.FROZEN].any():
        del dwells[Regime.FROZEN]
    oscillating, _, frozen = long_run_shares(plan, rates, dwells)
    return {
        "oscillating_fraction": oscillating,
        "frozen_fraction": frozen,
        "oscillating_dwell_mean": dwells[Regime.OSCILLATING],
        "cytosolic_dwell_mean": dwells[Regime.CYTOSOLIC],
        **_beats(plan, EVENTS[effort], rng),
    }


def _from_trial(route: Route) -> tuple[Reading, Floats]:
    """Return a regime's dwell time in s and its exit rates in 1/s, from its trial's plain runs."""
    if route.method == Method.NONE:
        return Reading("=", math.inf), np.zeros(3)
    time, exits = route.trial["length"].sum(), route.trial_exits
    rates = exits / max(time, 1e-9)
    if route.method == Method.PLAIN or exits.sum() >= FEWEST_EPISODES:
        return Reading("=", float(time / exits.sum())), rates
    return shortest_mean(route.trial), rates


def _from_rounds(route: Route, tallies: Records) -> tuple[Reading, Floats] | None:
    """Return the dwell time and exit rates from `TALLY` records, or None if the trial says more."""
    time, flux = float(tallies["time"].sum()), tallies["flux"]
    if not time > 0 or (route.method == Method.PLAIN and not flux.any()):
        return None
    rates = flux.sum(axis=0) / time
    less, more = sorted(flux.reshape(2, -1).sum(axis=1))
    if route.method == Method.PLAIN or 0 < more <= AGREEMENT * less:
        mean = float(1 / rates.sum())
        sure = route.method == Method.PLAIN or mean < LONGEST_VALUE
        return Reading("=", mean) if sure else Reading(">", LONGEST_VALUE / 1000), rates
    if route.trial_exits.sum() >= FEWEST_EPISODES:
        return None
    # So small an ensemble may be decades off, but hardly by half of those that it claims.
    least = shortest_mean(route.trial).value
    mean = 1 / max(rates.sum(), 1 / BEYOND_REACH)
    return Reading(">", max(math.sqrt(least * mean), least)), rates


def _beats(plan: Plan, count: int, rng: Stream) -> dict[str, Reading]:
    """Measure the period and skipped beats in a run of `count` events that starts oscillating."""
    events = np.empty(count, EVENT)
    events[0] = plan.routes[Regime.OSCILLATING].start["event"][0]
    last = exact.extend(events, 0, LONGEST_RUN, plan.plain.rates, rng)
    end = float(events[last - 1]["time"])
    beats, _ = EpisodeTracker("oscillating").observe(events[:last], end, plan.levels)
    periods = []
    for side in (0, 1):
        time, since = (beats[name][beats["side"] == side] for name in ("time", "since"))
        periods.append(np.diff(time)[since[1:] <= time[:-1]])
    return {
        "oscillating_period_mean": _mean(np.concatenate(periods)),
        "skipped_beat_fraction": _mean(1.0 - np.abs(np.diff(beats["side"]))),
    }


def _mean(values: Floats) -> Reading:
    return Reading("=", float(values.mean())) if len(values) >= FEWEST_BEATS else Reading("?")
