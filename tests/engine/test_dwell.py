"""Dwell times: against plain runs, against a separate implementation, and at their limits."""

import itertools
import json
import math
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad

from engine import EpisodeRule, InputError, Parameters, Simulation, dwell, preset, simulate
from engine.bistability import measurement
from engine.bistability.phase import survey
from engine.bistability.plan import Effort, Plan
from engine.bistability.readings import PooledRepeats
from engine.bistability.repeat import TALLY, time_shares
from engine.model.cytosol import FreeProtein
from engine.model.hazard import Trigger
from engine.solvers.random import new_stream
from engine.solvers.waits import integrated_hazard
from engine.statistics.episodes import Regime

pytestmark = pytest.mark.usefixtures("rough_dwells")

MEANS = ("oscillating_dwell_mean", "cytosolic_dwell_mean")


def agrees(reading, value, error, allowance=0.0):
    assert reading.relation == "="
    assert abs(reading.value - value) <= 4 * math.hypot(reading.se, error) + allowance * value


@pytest.fixture(params=["plain runs", "weighted ensemble"])
def method(request, rough_dwells, monkeypatch):
    """A trial of one beat sees no transition, and so leads to the ensemble."""
    if request.param == "weighted ensemble":
        monkeypatch.setattr(measurement, "EFFORT", measurement.EFFORT._replace(trial_beats=1))
    return request.param


@pytest.mark.parametrize(
    ("changes", "rule"),
    [
        ({"c_e_total": 1.7}, EpisodeRule()),
        ({"c_e_total": 1.7, "nucleation": "threshold"}, EpisodeRule()),
        ({"n_cap": 2.5, "k_cap": 0.4}, EpisodeRule(collapse_streak=10, recovery_level=0.45)),
    ],
)
def test_both_methods_give_what_a_run_gives(changes, rule, method):
    run = vars(simulate(changes, 4e6, seed=1, rule=rule).statistics)
    found = dwell(changes, seed=1, rule=rule)
    assert set(found.methods.values()) == {method}
    for name in (*MEANS, "oscillating_fraction"):
        agrees(found.readings[name], run[name], run[f"{name}_se"])


def test_a_freeze_ends_an_oscillation_as_in_a_run(method):
    run = vars(simulate({"c_e_total": 0.55}, 3e7, seed=1).statistics)
    found = dwell({"c_e_total": 0.55}, 0.3, seed=1)
    assert 0.05 < run["frozen_fraction"] < 0.95
    for name in ("oscillating_dwell_mean", "oscillating_fraction", "frozen_fraction"):
        agrees(found.readings[name], run[name], run[f"{name}_se"])


def test_a_regime_that_is_hardly_ever_entered_gets_no_number_and_no_more_work():
    looks = []
    found = dwell("frozen", 0.05, 600, seed=1, progress=looks.append)
    assert looks == sorted(looks)  # the work expected never grew
    row = found.row()
    assert (row[MEANS[1]], row[f"{MEANS[1]}_kind"]) == (None, "unknown")
    assert row["window_cytosolic_kind"] == "upper bound"
    assert "lead into the cytosolic regime" in row["notes"]
    assert found.lengths["cytosolic"].size == 0
    agrees(found.readings[MEANS[0]], 1018.6, 1.8)
    agrees(found.readings["oscillating_fraction"], 9.65e-7, 0.05e-7)


def first_transition(parameters, seed):
    stretches = Simulation(parameters, seed=seed).stream(1e9)
    return next(one.switches["time"][0] for one in stretches if len(one.switches))


def test_threshold_capping_is_timed_from_the_start_to_a_collapse_for_good(method):
    parameters = Parameters(capping="threshold", n_nuc=3, k_nuc=0.01)
    times = [first_transition(parameters, seed) for seed in range(150)]
    found = dwell(parameters, seed=1)
    agrees(found.readings[MEANS[0]], np.mean(times), np.std(times) / len(times) ** 0.5)
    row = found.row()
    assert (row["cytosolic_dwell_mean"], row["cytosolic_dwell_mean_kind"]) == (None, "infinite")
    assert (row["cytosolic_method"], row["oscillating_fraction"]) == ("cannot be left", 0)
    assert "from the start of a run" in row["notes"]


def test_two_thresholds_leave_nothing_to_chance():
    lasting = dwell("deterministic").row()
    assert [lasting[f"{name}_kind"] for name in MEANS] == ["infinite", "infinite"]
    assert lasting["oscillating_fraction_kind"] == "unknown"
    doomed = preset("deterministic").replace(c_e_total=2.1)
    assert dwell(doomed).row()[MEANS[0]] == pytest.approx(first_transition(doomed, 0))


@pytest.mark.parametrize(
    ("c_e_total", "name", "value", "error"),
    [(1.0, MEANS[0], 5.48e9, 0.02), (2.0, MEANS[1], 1.26e11, 0.03)],
)
def test_rare_transitions_match_the_reference(c_e_total, name, value, error):
    reading = dwell({"c_e_total": c_e_total}, 0.15, seed=1).readings[name]
    assert reading.relative_error <= 0.15
    agrees(reading, value, error * value)


def test_films_match_the_reference(method):
    found = dwell("episodes", window=600, seed=1).readings
    shares = {
        "oscillating": (0.526, 0.003),
        "cytosolic": (0.073, 0.002),
        "switching": (0.401, 0.002),
    }
    for name, (value, error) in shares.items():
        agrees(found[f"window_{name}"], value, error)
    assert sum(found[f"window_{name}"].value for name in shares) == pytest.approx(1)


def test_beyond_reach_a_bound_stands_apart_from_values(monkeypatch):
    monkeypatch.setattr(measurement, "MOST_ROUNDS", 10)
    found = dwell({"c_e_total": 4}, window=600, seed=1)
    row = json.loads(json.dumps(found.row(), allow_nan=False))
    assert (row[MEANS[1]], row[f"{MEANS[1]}_kind"]) == (None, "lower bound")
    assert row[f"{MEANS[1]}_bound"] > 10
    assert (row["oscillating_fraction"], row["oscillating_fraction_kind"]) == (None, "upper bound")
    assert row["window_switching_kind"] == "upper bound"
    assert "cytosolic_dwell_mean    > " in repr(found)


@pytest.mark.parametrize(
    ("growth", "relation", "error"), [(0, "=", 0), (0.01, "=", 0.04), (1, ">", 0)]
)
def test_a_flux_that_still_drifts_widens_the_error_or_gives_a_bound(growth, relation, error):
    plan = Plan(Parameters(c_e_total=1), EpisodeRule(), Effort(9, 9, 9, 1, 1), new_stream(1))
    tallies = np.zeros((8, 3), TALLY)
    tallies["time"], tallies["flux"][:, 0, 1] = 1, 1e-9 * (1 + growth * np.arange(8))
    repeats = [SimpleNamespace(tallies=tallies, episodes=[])] * 4
    reading = PooledRepeats(plan, repeats, 0, 8).dwells[Regime.OSCILLATING]
    assert reading.relation == relation
    assert (reading.se or 0) / reading.value == pytest.approx(error, abs=0.005)


def test_a_seed_gives_one_result_on_any_number_of_cores():
    one, three, other = (
        dwell("cytosolic", 0.3, seed=seed, jobs=jobs).row()
        for seed, jobs in ((1, 1), (1, 3), (2, 1))
    )
    assert one == three
    assert one[MEANS[1]] != other[MEANS[1]]


def test_stopping_keeps_the_work_done_and_says_how_far_it_got():
    looks = []

    def past_the_first_look():
        return bool(looks) and looks[-1] < max(looks)  # the work expected has grown

    found = dwell(
        "episodes", 0.005, seed=1, jobs=1, progress=looks.append, stop=past_the_first_look
    )
    assert 0.005 < found.readings[MEANS[1]].relative_error < 0.1
    assert "only" in found.notes[-1]
    with pytest.raises(KeyboardInterrupt):
        dwell("episodes", stop=lambda: True)


@pytest.mark.parametrize("wrong", [{"precision": 10}, {"window": 0}, {"jobs": 0}, {"seed": -1}])
def test_wrong_requests(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        dwell(**wrong)


@given(
    st.floats(0, 20),
    st.floats(0.01, 3),
    st.sampled_from([0, 0.05]),
    st.sampled_from([0, 0.2]),
    st.floats(1e-6, 300),
)
@settings(max_examples=60)
def test_the_integrated_hazard_is_the_integral(n, start, inflow, uptake, time):
    def hazard(t):
        if not uptake:
            return (start + inflow * t) ** n
        return (inflow / uptake + (start - inflow / uptake) * math.exp(-uptake * t)) ** n

    edges = [0, *np.geomspace(time / 1e3, time, 8)]
    expected = sum(quad(hazard, a, b, epsabs=0)[0] for a, b in itertools.pairwise(edges))
    protein = FreeProtein(start, float(inflow), float(uptake))
    found = integrated_hazard(Trigger(True, 1.0, n, 0.0, power_law=True), protein, time)
    assert found == pytest.approx(expected, rel=1e-6, abs=0)


@given(st.lists(st.floats(-60, 0), min_size=9, max_size=9))
def test_time_shares_balance_the_fluxes(exponents):
    rates = 10 ** np.reshape(exponents, (3, 3)) * (1 - np.eye(3))
    shares = time_shares(rates)
    assert shares @ rates == pytest.approx(shares * rates.sum(axis=1), rel=1e-9, abs=0)


def test_phase_readings_match_the_reference():
    found = survey(preset("episodes"), 2)
    assert {reading.relation for reading in found.values()} == {"="}
    error = 1 / 180**0.5  # of a mean over so many exponential episodes, at the least
    assert found["oscillating_dwell_mean"].value == pytest.approx(1729, rel=4 * error)
    assert found["cytosolic_dwell_mean"].value == pytest.approx(554.5, rel=4 * error)
    assert found["oscillating_fraction"].value == pytest.approx(0.757, abs=error)
    run = simulate("episodes", 1e6, seed=1).statistics
    assert found["oscillating_period_mean"].value == pytest.approx(
        run.oscillating_period_mean, 0.02
    )
    assert found["skipped_beat_fraction"].value == pytest.approx(0.3133, abs=0.03)


@pytest.mark.parametrize(
    ("c_e_total", "name", "value"), [(1.2, MEANS[0], 3.81e7), (2.0, MEANS[1], 1.26e11)]
)
def test_a_phase_point_goes_from_a_bound_to_a_value(c_e_total, name, value):
    first, second, last = (survey(Parameters(c_e_total=c_e_total), e)[name] for e in range(3))
    assert (first.relation, last.relation) == (">", "=")
    assert first.value < min(second.value, value)
    assert value / 3 < last.value < 3 * value


@pytest.mark.parametrize("effort", [0, 1])
def test_the_regions_of_a_phase_diagram(effort):
    def share(name="oscillating_fraction", **changes):
        return survey(Parameters(**changes), effort)[name]

    assert share(c_e_total=1.2).value > 0.99
    assert share(c_e_total=2.0).value < 0.2
    assert share("frozen_fraction", k_cap=1e-6).value > 0.9
    assert share("frozen_fraction", c_e_total=0).value == 1
    assert share(capping="threshold").relation == "?"
