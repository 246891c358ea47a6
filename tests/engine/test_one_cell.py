"""Experiments on one cell, and that what a simulation hands out stays true."""

import copy
import json
import os
import pickle
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from engine import PRESETS, InputError, Simulation, deterministic_map, replicate, simulate


def test_stretches_can_be_kept():
    kept = list(Simulation("episodes", seed=1).stream(3e5))
    run = simulate("episodes", 3e5, seed=1)
    assert len(kept) > 3
    assert np.array_equal(np.concatenate([one.cappings for one in kept]), run.cappings)
    assert np.array_equal(np.concatenate([one.transitions for one in kept]), run.transitions)


def test_a_new_geometry_keeps_the_changes_still_to_come():
    cell = Simulation(seed=1, protocol={50: {"k_off": 70}, 500: {"k_cap": 0.3}})
    cell.advance(100)
    cell.change(length=4)
    cell.advance(1000)
    expected = simulate({"length": 4, "k_off": 70}, 1000, seed=1, protocol={500: {"k_cap": 0.3}})
    assert cell.row() == expected.row()


def test_a_run_its_row_and_its_setup_all_run_again():
    run = simulate("noisy", 777, start=0.9, burn_in=50, protocol="300:k_cap=0.2")
    cell = Simulation(run.setup)
    cell.advance(777)
    for same in (run, run.row(), run.setup, cell, cell.setup, pickle.loads(pickle.dumps(run))):
        assert simulate(same).row() == run.row()
    assert replicate(run.setup, replicates=1) == [run.row()]
    assert simulate(run.setup, 100).duration == 100


@settings(max_examples=20)
@given(
    st.sampled_from(["episodes", "noisy", {"k_cap": 1e-4}, {"k_nuc": 1e-6}, "frozen"]),
    st.integers(0, 999),
)
def test_a_cell_stops_just_when_each_transition_is_recognised(parameters, seed):
    cell = Simulation(parameters, seed=seed)
    for expected in simulate(cell.setup, 3e4).transitions[:4].tolist():
        before = copy.copy(cell)
        assert cell.advance_to_transition(3e4) == expected
        assert cell.regime != expected[2]
        before.advance_to(max(cell.time - 1e-6, before.time))
        assert before.regime == expected[2]


def test_with_no_transition_the_time_runs_out():
    cell = Simulation("deterministic")
    assert cell.advance_to_transition(5e4) is None
    assert cell.time == 5e4


def test_a_branch_has_the_same_past_and_a_future_of_its_own():
    cell = Simulation("episodes", seed=1)
    cell.advance(300)
    twins = [cell.branch(seed=seed) for seed in (1, 1, 2)] + [
        cell.branch(),
        cell.branch(1).branch(1),
    ]
    for twin in twins:
        assert twin.state()[:7] == pytest.approx(cell.state()[:7])
        assert (twin.statistics(), twin.regime) == (cell.statistics(), cell.regime)
    for one in (*twins, cell):
        one.advance(700)
        assert simulate(one.row()).statistics == one.statistics()
        assert Simulation.from_data(one.to_data()).row() == one.row()
    assert twins[0].row() == twins[1].row()
    assert len({one.state() for one in (*twins, cell)}) == 5
    assert cell.row() == simulate("episodes", 1000, seed=1).row()


def test_branches_do_not_share_the_event_that_was_already_drawn():
    """An empty cell nucleates after an exponential wait, whenever it is branched."""
    cell = Simulation({"k_nuc": 1e-6}, start="cytosolic", seed=1)
    cell.advance(1)
    waits = [cell.branch(seed=seed).next_time - 1 for seed in range(300)]
    assert stats.kstest(waits, stats.expon(scale=1 / (2e-6 * 4**6)).cdf).pvalue > 1e-3


def test_a_branch_does_not_put_off_a_freeze():
    cell = Simulation("frozen", seed=1)
    cell.advance(600)
    found = cell.branch(seed=1).advance_to_transition(400)
    assert found == cell.advance_to_transition(400)
    assert found.transition == "freeze"


def test_the_start_finds_the_edge_of_the_basin():
    """With thresholds nothing is random. The map's edge is an amplitude: here, the first one."""
    dying, lasting = 0.1, 0.5
    for _ in range(12):
        run = simulate("deterministic", 3e3, start=(middle := (dying + lasting) / 2))
        dying, lasting = (middle, lasting) if run.statistics.collapses else (dying, middle)
    edge = deterministic_map().row()["unstable_amplitude"]
    assert run.cappings["amplitude"][0] == pytest.approx(edge, rel=0.02)
    assert run.row()["start"] == middle == pytest.approx(0.207, abs=0.002)
    assert Simulation(start="0.4").state()[1:3] == (0.4, 0.4)


@pytest.mark.parametrize(
    ("start", "message"),
    [(2.5, "at most 2.4108"), (0, "too small"), ("-1", "negative"), ("0,4", "comma"), ("x", "0.4")],
)
def test_a_start_that_cannot_be_is_refused(start, message):
    with pytest.raises(InputError, match=message):
        Simulation(start=start)


def rows_of_random_runs():
    rng, rows = np.random.default_rng(2), []
    for seed, name in enumerate(sorted(PRESETS) * 2):
        later = {"c_d_total": rng.uniform(1, 7), "c_e_total": rng.uniform(0, 1.5)}
        later |= {"n_cap": rng.uniform(0, 7), "k_nuc": 10 ** rng.uniform(-6, -2)}
        protocol = {60: later, 200: {"k_cap": rng.choice([0, 0.01])}}
        rows.append(simulate(name, 400, seed=seed, protocol=protocol).row())
    rows += replicate(None, 60, replicates=64, seed=1)[::9]
    return [*rows, simulate(None, 20, seed=1, method="euler", dt=0.01).row()]


def test_plain_python_gives_the_same_bits():
    program = f"import json, {__name__} as here; print(json.dumps(here.rows_of_random_runs()))"
    settings = {**os.environ, "NUMBA_DISABLE_JIT": "1", "PYTHONPATH": os.pathsep.join(sys.path)}
    printed = subprocess.check_output([sys.executable, "-W", "error", "-c", program], env=settings)
    assert json.loads(printed) == rows_of_random_runs()
