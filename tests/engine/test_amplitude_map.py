import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import integrate

from engine import (
    Change,
    Parameters,
    capping_density,
    deterministic_map,
    limiting_map,
    nucleation_density,
    preset,
    simulate,
)
from engine.model.rates import Rates
from tests.engine.helpers import parameters_with

VARIED = ("c_d_total", "c_e_total", "k_off", "k_on_d", "k_on_e", "c_d_threshold", "length", "d")


def near_standard(spread):
    factors = st.fixed_dictionaries({name: st.floats(1 / spread, spread) for name in VARIED})
    base = preset("deterministic")
    return factors.map(lambda f: base.replace(**{k: getattr(base, k) * x for k, x in f.items()}))


def test_standard_values():
    found = deterministic_map(Parameters())
    assert [point.stable for point in found.fixed_points] == [True, False, True]
    values = found.stable_amplitude, found.unstable_amplitude, found.zero_below, found.flat_above
    assert values == pytest.approx((1.824982, 0.357430, 0.301358, 1.054753), abs=1e-6)
    assert found.period == pytest.approx(98.5075, abs=1e-4)


def test_iterates_part_at_the_unstable_point():
    found = deterministic_map(Parameters())
    assert found.iterate(0.3574, 12)[-1] == 0
    assert found.iterate(0.3575, 12)[-1] == pytest.approx(1.824982)


@given(near_standard(5))
def test_both_maps_are_continuous_rising_and_within_the_cell(parameters):
    for found in (deterministic_map(parameters), limiting_map(parameters)):
        x = np.linspace(0, found.rates.reach, 2001)
        steepest = parameters.c_d_total * parameters.k_on_d / parameters.k_off
        assert np.all((found(x) >= 0) & (found(x) <= found.rates.reach * (1 + 1e-9)))
        assert np.all((np.diff(found(x)) > -1e-12) & (np.diff(found(x)) <= steepest * x[1] * 1.001))
        for point in found.fixed_points:
            assert found(point.amplitude) == pytest.approx(point.amplitude, abs=1e-9)
        assert found.period is not None or "No oscillation" in found.notes[0]


@settings(max_examples=150)
@given(near_standard(1.4))
def test_every_step_of_the_simulator_follows_the_map(parameters):
    found = deterministic_map(parameters)
    assume(not found.frozen and parameters.c_e_threshold > 2 * found.rates.e_critical)
    run = simulate(parameters, 3000)
    amplitudes = run.cappings["amplitude"]
    assert amplitudes[1:] == pytest.approx(found(amplitudes[:-1]), abs=1e-9)
    if len(amplitudes) > 20 and amplitudes[-1] == amplitudes[-3]:
        assert run.cappings["time"][-1] - run.cappings["time"][-3] == pytest.approx(found.period)


def test_the_rising_branch_is_followed_too():
    short_start = preset("deterministic").replace(c_d_total=0.6)
    run = simulate(short_start, 300, protocol=[Change(0, {"c_d_total": 4})])
    amplitudes, found = run.cappings["amplitude"], deterministic_map(Parameters())
    assert found.zero_below < amplitudes[0] < found.flat_above
    assert amplitudes[1:] == pytest.approx(found(amplitudes[:-1]))


@pytest.mark.parametrize(
    ("changed", "cause"),
    [
        ("c_d_total=2", "nothing nucleates"),
        ("c_e_total=1", "freezes"),
        ("c_e_total=2.5", "every amplitude shrinks"),
        ("k_on_e=50", "capped at birth"),
    ],
)
def test_no_oscillation_is_said_in_words(changed, cause):
    found = deterministic_map(parameters_with(changed))
    assert found.stable_amplitude is found.unstable_amplitude is found.period is None
    assert cause in found.notes[0]


def test_limiting_map_follows_the_papers_formula():
    p, rates = Parameters(), Rates.of(Parameters())
    until_pole = (rates.length_per_um * (4 - 2.5) - rates.steady_ring) / rates.shrink_speed
    inner = p.k_cap * 0.25**6 * until_pole - math.log(2)
    expected = (0.25**7 - rates.release * 7 / p.k_cap * inner) ** (1 / 7)
    assert limiting_map(p).c_e_threshold == pytest.approx(expected)


@pytest.mark.parametrize(
    ("changed", "level", "word"), [("k_cap=0.001", 1.5, "after"), ("k_cap=1000", 0.25, "before")]
)
def test_limiting_map_outside_the_papers_range(changed, level, word):
    found = limiting_map(parameters_with(changed))
    assert found.c_e_threshold == pytest.approx(level)
    assert f"median capping comes {word}" in " ".join(found.notes)


@pytest.mark.parametrize("length", [0.4, 1.5])
@pytest.mark.parametrize(
    ("density", "total", "floor", "rate"),
    [(nucleation_density, 4, 0, 0.015), (capping_density, 1.5, 0.25, 0.15)],
)
def test_conditional_densities_follow_from_their_hazards(density, total, floor, rate, length):
    """0.4 µm is shorter than the steady ring, which the paper's formula leaves out."""
    rates, times = Rates.of(Parameters()), np.linspace(0, 80, 400_001)
    bound = np.maximum(length - rates.shrink_speed * times, 0) / rates.length_per_um
    hazard = rate * np.maximum(total - bound, floor) ** 6
    expected = hazard * np.exp(-integrate.cumulative_trapezoid(hazard, times, initial=0))
    assert np.allclose(density(Parameters(), times, length), expected, atol=1e-6)
