"""`compare` and `fit` on simulated data. The full study is in the benchmarks."""

from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from engine import InputError, Measurements, Microscope, Parameters, compare, fit, preset, simulate
from engine.fitting.search import Search
from engine.fitting.space import Space
from tests.benchmarks.validation import SCENARIOS, covers
from tests.engine.simulated_data import means_per_cell, measurements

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


@pytest.mark.parametrize("dip", [0.2, 5.0, 20.0])
def test_a_start_on_a_plateau_does_not_hide_a_better_fit(dip):
    """Far from the dip the misfit is flat, and just good enough to pass for a fit."""

    def misfit(parameters, spread):
        ratio = np.log(parameters.k_off / STANDARD.k_off / dip)
        return np.full(5, 1.35) * -np.expm1(-np.square(ratio / 0.4))

    space = Space(STANDARD, "k_off", {"k_off": (STANDARD.k_off / 30, STANDARD.k_off * 30)})
    moments = SimpleNamespace(measured=np.zeros(5), misfit=misfit, step=0.015)
    with ThreadPoolExecutor(1) as threads:
        best = Search(space, moments, threads, lambda: None).explore(seed=1)
    assert space.values(best)["k_off"] == pytest.approx(dip * STANDARD.k_off, rel=0.15)


def test_means_per_cell_meet_the_model_averaged_alike():
    means = means_per_cell(STANDARD, 1, [10] * 60, quantities=["period"])
    assert means.outline == "60 cells, one mean of 10 beats each"
    assert compare(Measurements(means.values, means.cells)).p_value < 0.01
    found = fit(means, free="time_scale")
    value, low, high = found.estimates["time_scale"]
    assert abs(value - 1) < high - low < 0.03
    assert found.comparison.p_value > 0.01


def test_each_mean_meets_the_model_at_its_own_count():
    counts = [2, 30] * 60
    means = means_per_cell(STANDARD, 2, counts, quantities=["period"])
    model = compare(means).matches["period"].model
    spread = means.values["period"].std(ddof=1)
    assert model.sd == pytest.approx(spread, rel=4 / np.sqrt(2 * 60))
    assert compare(Measurements(means.values, beats=30)).p_value < 0.01


PERIODS = [90.0, 85.0, np.nan, 95.0, 100.0]
FRAME = pd.DataFrame({"Cell": list("aaabb"), "Period (s)": PERIODS, "cell_length": 3}, range(5, 10))


@pytest.mark.parametrize(
    "arguments",
    [
        [FRAME],
        [{"Period": FRAME["Period (s)"]}, FRAME["Cell"], FRAME["cell_length"]],
        [{"period": FRAME["Period (s)"].astype("Float64")}, FRAME["Cell"].astype("category"), 3],
        [{"period": [90, 85, None, 95, 100]}, [7, 7, 7, 2, 2], [3] * 5],
        [{"period": np.ma.masked_equal([90, 85, 0, 95, 100], 0)}, np.array([-1, -1, -1, 0, 0]), 3],
    ],
)
def test_measurements_take_what_people_pass(arguments):
    data = Measurements(*arguments)
    np.testing.assert_array_equal(data.values["period"], PERIODS)
    assert (data.cells.tolist(), data.lengths.tolist()) == ([0, 0, 0, 1, 1], [3] * 5)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Measurements({"period": PERIODS}, [1, 1, 2]), "3 rows and the first has 5"),
        (lambda: Measurements({"period": PERIODS, "amplitude": [1, 2]}), "same length"),
        (lambda: Measurements({"period": ["90", "lost"]}), "must be numbers"),
        (lambda: Measurements({"period": [[1, 2], [3]]}), "one plain column"),
        (lambda: Measurements({"period (min)": PERIODS}), "Cannot use the column"),
        (lambda: Measurements(FRAME.assign(strain=list("xxxyy"))), "read_measurements"),
        (lambda: Measurements(FRAME["Period (s)"]), "need a name"),
        (lambda: Measurements({"period": PERIODS}, list("ababa")), "mixed"),
        (lambda: Measurements({"period": PERIODS}, ["a", None, "a", "b", "b"]), "missing"),
        (lambda: Measurements({"period": PERIODS}, lengths=[3, 3, 3, 3, np.nan]), "length"),
        (lambda: Measurements({"period": PERIODS}, beats=2.5), "whole number"),
        (lambda: compare(FRAME), "Pass one Measurements"),
        (lambda: compare(Measurements(FRAME), seed=-1), "seed"),
        (lambda: fit(Measurements(FRAME)), "Free 1 to 3"),
        (lambda: fit(Measurements(FRAME), free="d", bounds={"d": 3}), "low, high"),
    ],
)
def test_wrong_arguments_are_named(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_parameters_and_seeds_as_people_pass_them():
    data = Measurements(FRAME)
    drawn = compare(data, "low-mine", seed=None)
    assert compare(data, {"c_e_total": 0.8}, seed=float(drawn.seed)).row() == drawn.row()
    assert repr(drawn).startswith("2 cells, 2 to 3 beats each\n  period (s)  measured 92.5 (sd")
