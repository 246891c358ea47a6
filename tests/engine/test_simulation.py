"""Resuming, changing parameters, and the cases on which the paper is silent."""

import doctest

import numpy as np
import pytest

import engine
from engine import Change, InputError, Parameters, Simulation, preset, simulate
from engine.model.cell import Kind, Phase
from engine.model.rates import Rates
from tests.engine.helpers import events_until

RATES = Rates.of(Parameters())


@pytest.mark.parametrize("options", [{}, {"method": "euler", "dt": 0.01}])
@pytest.mark.parametrize("name", ["episodes", "deterministic", "frozen"])
def test_cuts_change_neither_events_nor_statistics(name, options):
    options = {"seed": 5, "burn_in": 100, "protocol": [Change(9000, {"k_off": 90})], **options}
    whole, pieces = Simulation(preset(name), **options), Simulation(preset(name), **options)
    cuts = np.sort(np.random.default_rng(0).uniform(0, 6e4, 500))
    assert np.array_equal(events_until(whole, 6e4), events_until(pieces, *cuts, 6e4))
    assert whole.row() == pieces.row()


def test_reading_does_not_disturb_a_run():
    quiet, watched = Simulation(preset("noisy"), seed=1), Simulation(preset("noisy"), seed=1)
    quiet.advance(5000)
    for _ in range(100):
        watched.advance(50)
        watched.state(), watched.statistics(), watched.histograms()
    assert quiet.row() == watched.row()


def test_replicates_are_independent_streams():
    first, second, next_seed = (
        simulate(None, 1e5, seed=seed, replicate=replicate).cappings["amplitude"][:2000]
        for seed, replicate in [(1, 0), (1, 1), (2, 0)]
    )
    for a, b in [(first, second), (second, next_seed)]:
        assert abs(np.corrcoef(a, b)[0, 1]) < 0.15


def test_setup_repeats_a_run_that_was_changed_on_the_way():
    live = Simulation(seed=3)
    live.advance(700)
    live.advance_to(live.next_time)
    live.change(c_e_total=1.7)
    live.change(k_cap=0.2)
    live.restart_statistics()
    live.advance(2e4)
    again = Simulation(engine.Setup.from_columns(live.row()))
    again.advance_to(live.time)
    assert again.row() == live.row()


def test_default_start():
    state = Simulation().state()
    assert (state.left_d, state.left_e) == pytest.approx((0.6 * 2.41086, 0.753395), rel=1e-5)
    assert (state.right_d, state.c_d, state.c_e) == pytest.approx((0, 1.6, 0.25))
    crowded = Simulation(Parameters(c_d_total=9, c_e_total=6, n_cap=1)).state()
    assert crowded.left_d == crowded.left_e == 3


def test_tip_stays_at_the_wall_and_can_be_capped():
    run = simulate(Parameters(c_d_total=8, k_nuc=1e-4, k_cap=0.005), 1e4, seed=1)
    assert run.cappings["amplitude"].max() == 3


def test_scarce_min_e_gives_no_ring_but_the_polymer_shrinks():
    trace = simulate(Parameters(c_e_total=0.2), 20, seed=1, trace_step=1).trace
    assert np.all(trace["left_e"] == 0)
    assert np.diff(trace["left_d"]) == pytest.approx(-RATES.shrink_speed)


def test_both_poles_switch_at_one_instant():
    simulation = Simulation(preset("deterministic").replace(c_e_total=1), start="cytosolic")
    assert events_until(simulation, 10)[["time", "side"]].tolist() == [(0, 0), (0, 1)]
    simulation.change(c_e_total=1.5)
    state = simulation.state()
    assert state.left_phase == state.right_phase == Phase.RING_GROWING


def test_threshold_capping_caps_every_polymer_at_birth():
    run = simulate(Parameters(capping="threshold"), 10, seed=1, start="cytosolic")
    assert len(run.cappings) > 1000
    assert np.all(run.cappings["amplitude"] == 0)


def test_two_thresholds_end_in_an_absorbing_cytosolic_state():
    simulation = Simulation(preset("deterministic").replace(c_e_total=2.6))
    simulation.advance(1e9)
    statistics = simulation.statistics()
    assert (simulation.time, simulation.regime, statistics.collapses) == (1e9, "cytosolic", 1)
    assert statistics.oscillating_fraction < 1e-6


@pytest.mark.parametrize(("name", "regime"), [("k_nuc", "cytosolic"), ("k_cap", "frozen")])
def test_time_runs_on_when_nothing_can_happen(name, regime):
    simulation = Simulation(Parameters(**{name: 0}), seed=1)
    simulation.advance(1e6)
    statistics = simulation.statistics()
    assert (simulation.time, simulation.regime, statistics.cappings) == (1e6, regime, 0)
    assert statistics.amplitude_mean is statistics.skipped_beat_fraction is None


def test_lower_totals_cut_polymers_back_in_proportion():
    simulation = Simulation(preset("deterministic"))
    simulation.advance(40)
    before = simulation.state()
    simulation.change(c_d_total=(4 - before.c_d) / 2)
    after = simulation.state()
    assert before.left_d > 0 < before.right_d
    assert (after.left_d, after.right_d) == pytest.approx((before.left_d / 2, before.right_d / 2))
    assert after.c_d == pytest.approx(0)


def test_starved_ring_resumes_when_min_e_rises():
    simulation = Simulation(Parameters(c_e_total=0.2), seed=1)
    assert events_until(simulation, 5)["kind"][0] == Kind.RING_STARVES
    simulation.change(c_e_total=1.5)
    simulation.advance(1)
    assert simulation.state().left_e > 0.1


def test_new_geometry_restarts_the_run():
    simulation = Simulation(seed=1)
    simulation.advance(500)
    simulation.change(length=4)
    assert simulation.row() == Simulation(Parameters(length=4), seed=1).row()


def test_time_does_not_run_backwards():
    simulation = Simulation()
    simulation.advance(10)
    with pytest.raises(InputError, match="time = 5"):
        simulation.advance_to(5)


@pytest.mark.parametrize(("duration", "step", "samples"), [(0.3, 0.1, 4), (1e5, 1, 100_001)])
def test_trace_covers_both_ends(duration, step, samples):
    trace = simulate(None, duration, seed=1, trace_step=step).trace
    assert trace["time"] == pytest.approx(np.linspace(0, duration, samples))


def test_example_in_the_package_docstring():
    assert doctest.testmod(engine) == (0, 3)
