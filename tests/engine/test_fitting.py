"""`compare` and `fit` on simulated data. The full study is in the benchmarks."""

import numpy as np
import pytest
from scipy import stats

from engine import InputError, Measurements, Microscope, Parameters, compare, fit, preset, simulate
from tests.benchmarks.validation import SCENARIOS, covers
from tests.engine.simulated_data import measurements

STANDARD = Parameters()
ONE_CELL = SCENARIOS["periods of one cell, both poles"]


def test_p_values_are_uniform_for_correlated_beats():
    data = [measurements(STANDARD, seed, **ONE_CELL.layout) for seed in range(80)]
    p_values = [compare(one, STANDARD, seed=seed).p_value for seed, one in enumerate(data)]
    assert stats.kstest(p_values, "uniform").pvalue > 0.001
    assert stats.binomtest(sum(p <= 0.05 for p in p_values), len(data), 0.05).pvalue > 0.001


def test_intervals_cover_the_truth():
    covered = [covers(ONE_CELL, seed)[0] for seed in range(20)]
    assert stats.binomtest(sum(covered), len(covered), 0.95).pvalue > 0.001


def test_a_wrong_model_is_rejected():
    assert compare(measurements(STANDARD.replace(c_d_total=4.1), 1), STANDARD).rejected


def test_the_model_side_is_oscillating_episodes_only():
    match = compare(measurements(preset("episodes"), 1), preset("episodes")).matches["period"]
    expected = simulate(preset("episodes"), 3e6, seed=9).statistics
    tolerance = 4 * expected.oscillating_period_mean_se * 2**0.5
    assert match.model.mean == pytest.approx(expected.oscillating_period_mean, abs=tolerance)


def test_the_model_runs_at_the_given_lengths():
    data = measurements(STANDARD, 2, lengths=np.linspace(2.4, 4, 40), beats=10)
    swapped = Measurements(data.values, data.cells, data.lengths[::-1])
    assert (compare(data, STANDARD).rejected, compare(swapped, STANDARD).rejected) == (False, True)


def test_frames_and_noise_apply_to_the_model():
    filmed = measurements(STANDARD, 3, frame=8, quantities=["period"])
    assert compare(filmed, STANDARD, Microscope(frame_interval=8)).p_value > 0.01
    assert compare(filmed, STANDARD).p_value < 0.01
    clean = measurements(STANDARD, 4)
    noise = np.random.default_rng(0).normal(0, 12, len(clean))
    noisy = Measurements({"period": clean.values["period"] + noise}, clean.cells)
    assert compare(noisy, STANDARD, Microscope(period_noise=12)).p_value > 0.01
    assert compare(noisy, STANDARD).p_value < 0.01


@pytest.mark.parametrize("poles", ["one", "both"])
def test_the_poles_are_told_from_the_correlation(poles):
    assert compare(measurements(STANDARD, 5, poles=poles), STANDARD).microscope.poles == poles


def test_more_rows_than_are_drawn():
    data = measurements(STANDARD, 6, cells=5, beats=6000, quantities=["period"])
    assert compare(data, STANDARD).p_value > 0.01
    assert compare(data, STANDARD.replace(k_off=80.5)).p_value < 0.01


@pytest.mark.parametrize("parameters", [Parameters(k_cap=0), Parameters(c_e_total=2.5)])
def test_a_model_that_does_not_oscillate_is_refused(parameters):
    with pytest.raises(InputError, match="hardly oscillates"):
        compare(measurements(STANDARD, 1, cells=2), parameters)


@pytest.mark.parametrize(
    ("truth", "method"),
    [({"c_d_total": 4.4, "k_off": 70}, "distribution map"), ({"c_e_total": 1.1}, "simulator")],
)
def test_estimates_are_near_the_truth_and_repeatable(truth, method):
    data = measurements(STANDARD.replace(**truth), 1)
    found = fit(data, STANDARD, list(truth), seed=1, jobs=2)
    assert (found.method, found.warnings) == (method, ())
    for name, (value, low, high) in found.estimates.items():
        assert abs(value - truth[name]) < high - low < 0.05 * value
    assert fit(data, STANDARD, list(truth), seed=1).estimates == found.estimates


@pytest.mark.parametrize(
    ("free", "quantity", "bounds", "words"),
    [
        (["d", "theta"], "amplitude", {}, ["tell d and theta apart"]),
        (["time_scale"], "amplitude", {}, ["do not determine time_scale"]),
        (["time_scale"], "period", {"time_scale": (1.5, 3)}, ["lower bound", "best fit fails"]),
    ],
)
def test_it_says_what_is_wrong(free, quantity, bounds, words):
    found = fit(measurements(STANDARD, 1, quantities=[quantity]), STANDARD, free, bounds=bounds)
    assert all(word in " ".join(found.warnings) for word in words)
