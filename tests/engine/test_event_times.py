"""The closed forms and samplers, against numerical integration of whatever `hazard` gives."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from engine import InputError, Parameters, capping_density, limiting_map, predict, to_sbml
from engine.model import hazard as law
from engine.model.cytosol import FreeProtein, concentration, exposure, time_until_exposure
from engine.runtime.compiled.plain import interpret
from engine.solvers import waits
from engine.solvers.random import new_stream

COURSES = [
    FreeProtein(1.0, 0.0, 0.0),
    FreeProtein(0.0, 0.06, 0.0),
    FreeProtein(0.6, 0.06, 0.0),
    FreeProtein(1.2, 1e-9, 0.0),
    FreeProtein(1.4, 0.0, 0.1),
    FreeProtein(1.5, 0.06, 0.2),
    FreeProtein(0.0, 0.5, 0.2),
]


def decades(low, high):
    return st.floats(low, high).map(lambda exponent: 10.0**exponent)


def capping(cooperativity, k_cap=0.15):
    return law.triggers_of(Parameters(n_cap=cooperativity, k_cap=k_cap))[1]


def hill(trigger, c):
    return trigger.rate * c**trigger.cooperativity / (1 + (c / 1.1) ** trigger.cooperativity)


@pytest.fixture
def use_law(monkeypatch):
    """Stands for editing `hazard` and nothing else."""

    def use(function):
        for module in (law, waits):
            monkeypatch.setattr(module, "hazard", function)
        law.examined.cache_clear()

    yield use
    law.examined.cache_clear()


def follows_hazard(trigger, protein, horizon=40.0):
    """Whether drawn waits, and the integral used for weights, agree with quadrature."""
    rng = new_stream(3)

    def draw(trigger, protein):
        return [waits.time_until_fired(trigger, protein, 0.0, horizon, rng) for _ in range(2000)]

    drawn = np.array(interpret(draw, (trigger, protein)))
    times = np.linspace(0, horizon, 2001)
    hazards = [law.hazard(trigger, concentration(protein, time)) for time in times]
    integral = integrate.cumulative_trapezoid(hazards, times, initial=0)
    fired, in_time = -np.expm1(-integral), drawn[drawn < horizon]
    found = interpret(waits.integrated_hazard, (trigger, protein, horizon))
    return (
        found == pytest.approx(integral[-1], rel=1e-3)
        and stats.binomtest(len(in_time), len(drawn), fired[-1]).pvalue > 1e-4
        and stats.kstest(np.interp(in_time, times, fired) / fired[-1], "uniform").pvalue > 1e-4
    )


@given(st.just(0.0) | decades(-6, 2), decades(-4, 2), decades(-3, 2), decades(-3, 4))
def test_time_until_exposure_inverts_exposure(start, inflow, uptake, time):
    protein = FreeProtein(start, inflow, uptake)
    found = time_until_exposure(protein, exposure(protein, time), math.inf)
    assert found == pytest.approx(time, rel=1e-8)


@pytest.mark.parametrize("cooperativity", [0.0, 2.5, 6.0])
@pytest.mark.parametrize("protein", COURSES)
def test_waits_follow_the_integrated_hazard(protein, cooperativity):
    assert follows_hazard(capping(cooperativity), protein)


@pytest.mark.parametrize("protein", COURSES)
def test_waits_follow_another_law_with_no_other_edit(protein, use_law):
    use_law(hill)
    assert follows_hazard(capping(4.0), protein)


def test_the_closed_forms_would_be_caught_under_another_law(use_law):
    use_law(hill)
    assert not follows_hazard(capping(4.0)._replace(power_law=True), COURSES[2])


@given(decades(-3, 3), st.floats(0, 8), decades(-2, 1))
def test_the_hazard_is_proportional_to_the_rate(factor, cooperativity, c):
    """The weighted ensemble tilts a hazard by scaling its rate."""
    scaled = law.hazard(capping(cooperativity, 0.15 * factor), c)
    assert scaled == pytest.approx(factor * law.hazard(capping(cooperativity), c))


@pytest.mark.parametrize(
    "call",
    [
        to_sbml,
        predict,
        lambda: limiting_map("deterministic"),
        lambda: capping_density(None, 1.0, 1.0),
    ],
)
def test_what_was_derived_for_the_power_law_refuses_another(use_law, call):
    use_law(hill)
    with pytest.raises(InputError, match="another law"):
        call()


def test_a_falling_law_is_refused(use_law):
    use_law(lambda trigger, c: trigger.rate / (1 + c))
    with pytest.raises(InputError, match="falls"):
        Parameters()
