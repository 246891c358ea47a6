import math
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine import Parameters, Simulation, predict, preset
from tests.benchmarks.theory import draws, true_errors, within_promise
from tests.engine.helpers import parameters_with, reference

REFERENCE = reference("distribution_map.csv")


@pytest.mark.parametrize("changed", REFERENCE)
def test_reference_values(changed):
    """From the same chain, sampled with 2e6 particles."""
    prediction = predict(parameters_with(changed), check=False)
    assert prediction.converged
    for row in REFERENCE[changed]:
        tolerance = 0.03 if row["statistic"].endswith("sd") else 0.005
        assert prediction.row()[row["statistic"]] == pytest.approx(
            float(row["value"]), rel=tolerance
        )


def test_distance_to_a_long_simulation():
    simulation = Simulation(seed=1)
    simulation.advance(1e8)
    histograms, found = simulation.histograms(), predict(Parameters()).distributions
    assert found["amplitude"].distance(histograms["amplitude"]) <= 0.015
    assert found["period"].distance(histograms["period"]) <= 0.015
    assert found["paper_period"].distance(histograms["period"]) > 0.03


def test_error_falls_with_the_square_of_the_mesh():
    means = [
        predict(Parameters(), mesh, check=False).distributions["period"].mean
        for mesh in (200, 400, 800, 1600)
    ]
    steps = np.abs(np.diff(means))
    assert np.all(steps[1:] < steps[:-1] / 3)
    assert means[1] == pytest.approx(means[-1], rel=1e-4)


def test_a_period_is_two_half_periods():
    found = predict(Parameters()).distributions
    for name in ("period", "paper_period"):
        half = found[name.replace("period", "half_period")]
        assert found[name].mean == pytest.approx(2 * half.mean, rel=2e-3)


def test_two_thresholds_give_the_deterministic_beat():
    found = predict(preset("deterministic")).distributions
    assert (found["amplitude"].mean, found["period"].mean) == pytest.approx(
        (1.824982, 98.5075), rel=1e-4
    )


@pytest.mark.parametrize(
    ("changed", "words"),
    [
        ("c_e_total=0.8", "Only 7.7% of half periods are regular. Capping often comes after"),
        ("c_d_total=3.25", "second peak"),
        ("k_cap=0.5", "second peak"),
        ("k_on_e=200", "still growing"),
        ("c_d_total=6.5", "far wall"),
        ("k_cap=0", "no regular oscillation"),
    ],
)
def test_warnings(changed, words):
    assert words in " ".join(predict(parameters_with(changed)).warnings)


def test_no_warning_where_it_holds():
    prediction = predict(Parameters())
    assert prediction.warnings == ()
    assert prediction.row() == predict(Parameters(), check=False).row()


def stated_error(prediction, name):
    """Within oscillating episodes, which the warning gives first."""
    return float(re.search(name.replace("_", " ") + r" (\S+)%", prediction.row()["warnings"])[1])


@pytest.mark.parametrize(
    ("changed", "name", "percent"),
    [("k_on_e=265", "amplitude_sd", -40), ("c_e_total=0.8", "period_mean", -37)],
)
def test_a_warning_says_how_large_the_error_is(changed, name, percent):
    prediction = predict(parameters_with(changed))
    assert stated_error(prediction, name) == pytest.approx(percent, abs=2)
    assert not prediction.holds_within_episodes


def test_on_random_parameters_the_error_is_small_or_stated():
    warned = []
    for parameters in draws(seed=1, count=10):
        prediction = predict(parameters)
        errors = true_errors(prediction, cappings=2e5)
        warned.append(bool(prediction.warnings))
        assert prediction.warnings or within_promise(errors)
        if prediction.warnings:
            true = 100 * errors["oscillating_period_mean"]
            assert stated_error(prediction, "period_mean") == pytest.approx(true, abs=1)
    assert 0 < sum(warned) < len(warned)


@settings(max_examples=60)
@given(
    st.fixed_dictionaries(
        {
            "c_d_total": st.floats(0.001, 6),
            "c_e_total": st.floats(0, 3),
            "k_off": st.floats(1e-3, 1e4),
            "k_on_d": st.floats(1e-3, 1e4),
            "k_nuc": st.floats(0, 1),
            "k_cap": st.floats(0, 100),
            "n_cap": st.floats(0, 8),
            "nucleation": st.sampled_from(["stochastic", "threshold"]),
        }
    )
)
def test_never_nan_or_negative(values):
    prediction = predict(Parameters(**values), 60, check=False)
    numbers = [value for value in prediction.row().values() if isinstance(value, float)]
    assert all(math.isfinite(value) and value >= 0 for value in numbers)
    assert prediction.distributions or prediction.warnings


def test_short_amplitudes_have_no_ripples_from_the_mesh():
    found = predict(Parameters(n_nuc=3, n_cap=3)).distributions["amplitude"]
    short = found.density[(found.values > 0.05) & (found.values < 0.5)]
    assert np.diff(short).min() > -0.1 * short.mean()
