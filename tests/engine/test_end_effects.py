"""The bias that is estimated for many short runs, against the bias that they really have."""

import functools
import math

import numpy as np
import pytest

from engine import EpisodeRule, Parameters, Setup, replicate, simulate
from engine.model.rates import Rates
from engine.statistics import pooling
from engine.statistics.end_effects import EndEffects

SLOW = Parameters(c_d_total=5.95, k_off=68.9, k_cap=1.34e-4, n_nuc=4.32, n_cap=3.3, length=4.74)
LATE = Parameters(c_e_total=0.862, k_off=105, k_nuc=1.05e-4, k_cap=0.027, n_nuc=2.37)
BRIEF = Parameters(c_e_total=0.895, k_off=154, k_nuc=0.00654, k_cap=1.35, n_nuc=2.13)
FREEZING = Parameters(k_cap=1e-4)
FROZEN = Parameters(c_e_total=0.576, k_cap=3.07e-4, n_nuc=7.28, n_cap=4.31, length=4.98)
RESTLESS = Parameters(k_off=119, n_nuc=4.18, n_cap=2.04, length=4.96)
SLUGGISH = Parameters(k_off=45.3, k_nuc=0.00296, n_nuc=6.35, n_cap=2.17, length=4.38)

LONG_ENOUGH = {SLOW: 2e8, LATE: 1e8, BRIEF: 1e7, FREEZING: 1e8, FROZEN: 1e9, SLUGGISH: 5e7}


@functools.cache
def long_run(cell):
    return vars(simulate(cell, LONG_ENOUGH.get(cell, 2e7), seed=0).statistics)


def bias_over_estimate(monkeypatch, cell, name, duration, **options):
    """With so many replicates, an error that is never withheld is mostly the estimated bias."""
    monkeypatch.setattr(pooling, "MOST_BIAS", math.inf)
    found = vars(replicate(cell, duration, replicates=1500, seed=1, jobs=1, **options).statistics)
    return abs(found[name] - long_run(cell)[name]) / found[f"{name}_se"]


SOURCES_OF_BIAS = {
    "first beat after a burn-in": (SLOW, "oscillating_amplitude_mean", 4800, {"burn_in": 1800}),
    "long periods are cut": (FREEZING, "period_mean", 2e4, {"burn_in": 1e4}),
    "first capping never skips": (LATE, "skipped_beat_fraction", 1000, {"burn_in": 100}),
    "first episode lacks its streak": (BRIEF, "oscillating_amplitude_mean", 1000, {}),
    "first episode ends in a freeze": (FROZEN, "oscillating_dwell_mean", 3000, {}),
    "last episode is young": (FREEZING, "oscillating_dwell_mean", 2e4, {"burn_in": 1e4}),
    "collapse is seen late": (RESTLESS, "cytosolic_dwell_mean", 1000, {}),
    "freeze is seen late": (SLOW, "frozen_fraction", 3000, {}),
    "long episodes do not fit": (LATE, "cytosolic_dwell_mean", 1e4, {"start": "cytosolic"}),
    "whole episodes are short": (SLUGGISH, "cytosolic_dwell_mean", 1000, {}),
}


@pytest.mark.parametrize("source", SOURCES_OF_BIAS)
def test_the_estimated_bias_covers_the_real_one_and_is_not_far_larger(monkeypatch, source):
    cell, name, duration, options = SOURCES_OF_BIAS[source]
    assert 1 / 4 < bias_over_estimate(monkeypatch, cell, name, duration, **options) < 1.96


@pytest.mark.parametrize("start", ["oscillating", "cytosolic"])
def test_the_pull_of_the_start_is_that_of_a_process_with_two_states(monkeypatch, start):
    found = bias_over_estimate(monkeypatch, "episodes", "oscillating_fraction", 3000, start=start)
    assert found == pytest.approx(1, abs=0.35)


def test_a_burn_in_of_a_few_beats_has_not_forgotten_the_start(monkeypatch):
    name = "oscillating_amplitude_mean"
    assert bias_over_estimate(monkeypatch, BRIEF, name, 1230, burn_in=230) < 1


def test_a_rule_that_takes_longer_leaves_more_unseen_at_the_end_of_a_run():
    """The same figures under two rules, after a long burn-in and with no run's regime changed."""
    values = vars(replicate(BRIEF, 2e4, replicates=20, burn_in=1e4, seed=1).statistics)
    values = {name: math.nan if one is None else one for name, one in values.items()}
    values["collapses"] = values["oscillating_exits"] = values["cytosolic_exits"]
    quick, slow = (
        EndEffects(
            Setup(BRIEF, burn_in=1e4, rule=EpisodeRule(recovery_streak=streak)),
            Rates.of(BRIEF),
            20,
            2e5,
            values,
        )
        for streak in (3, 9)
    )
    name = "oscillating_amplitude_mean"
    assert 0 < quick.bias(name, 0.0) < slow.bias(name, 0.0)
    name = "oscillating_dwell_mean"
    assert 0 < quick.bias_of_whole_episodes(name) < slow.bias_of_whole_episodes(name)


def test_a_biased_dwell_mean_comes_from_whole_episodes_that_are_weighted_by_their_length():
    """An episode of length L in a run of length T has the weight 1 + L/T."""
    duration, count = 1e4, 60
    runs = (simulate(BRIEF, duration, seed=1, replicate=i).transitions[1:] for i in range(count))
    lengths = np.concatenate([run["episode_length"][run["ended"] == "oscillating"] for run in runs])
    found = replicate(BRIEF, duration, replicates=count, seed=1).statistics
    weighted = np.average(lengths, weights=1 + lengths / duration)
    assert found.oscillating_dwell_mean == pytest.approx(weighted)


def test_the_weights_make_up_for_the_long_episodes_that_do_not_fit():
    found = replicate(SLOW, 8e4, replicates=1500, seed=1, jobs=1).statistics
    unweighted = found.oscillating_episode_sum / found.oscillating_episodes
    truth = long_run(SLOW)["oscillating_dwell_mean"]
    assert abs(found.oscillating_dwell_mean - truth) < (truth - unweighted) / 2


def pooled_with(monkeypatch, bias, bias_of_whole_episodes=math.nan):
    """The same runs, pooled as if their biases were these, in s."""
    monkeypatch.setattr(pooling.EndEffects, "bias", lambda *_: bias)
    monkeypatch.setattr(
        pooling.EndEffects, "bias_of_whole_episodes", lambda *_: bias_of_whole_episodes
    )
    found = replicate(BRIEF, 1e4, replicates=20, seed=1).statistics
    return found.oscillating_dwell_mean, found.oscillating_dwell_mean_se, found.oscillating_exits


def test_a_bias_is_added_in_quadrature_up_to_one_and_a_half_errors(monkeypatch):
    _, error, _ = pooled_with(monkeypatch, 0.0)
    assert pooled_with(monkeypatch, 1.49 * error)[1] == pytest.approx(math.hypot(1, 1.49) * error)
    assert pooled_with(monkeypatch, 1.51 * error)[1] is None


@pytest.mark.parametrize(
    ("bias", "share_left", "from_whole"),
    [(0.29, 0, False), (0.31, 0, True), (1, 0.49, True), (1, 0.51, False)],
)
def test_whole_episodes_serve_only_to_halve_a_bias_that_matters(
    monkeypatch, bias, share_left, from_whole
):
    time_per_exit, widened, exits = pooled_with(monkeypatch, 0.0)
    seconds = bias * widened / (1 + 6 / exits)
    mean, _, _ = pooled_with(monkeypatch, seconds, share_left * seconds)
    assert (mean != time_per_exit) == from_whole
