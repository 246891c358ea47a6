"""A cell that stands still is not called oscillating."""

import numpy as np
import pytest

from engine import Simulation, field, pool, replicate, simulate
from engine.model.cell import Kind, Phase
from engine.model.rates import Rates

CATIONS = {1000: {"k_cap": 1e-6}, 1600: {"k_cap": 0.15}}


def stalled_plainly(row, times):
    """Return whether the cell of a row is stalled at each time, by a walk through its events."""
    cell, stalled = Simulation(row), np.zeros(len(times), bool)
    scale, moves, transitions = Rates.of(cell.parameters).period_scale, [(0.0, False)], []
    for stretch in cell.stream(times[-1] + 40 * scale):
        transitions += stretch.transitions.tolist()
        for event in stretch.events[1:]:
            assert event["kind"] != Kind.NEW_PARAMETERS
            phases = {event["left_phase"], event["right_phase"]}
            moves.append((event["time"], bool(phases & {Phase.GROWING, Phase.AT_WALL})))
    for (since, stands), (until, _) in zip(moves, [*moves[1:], (np.inf, 0)], strict=True):
        if stands and until - since > scale:
            stalled |= (since <= times) & (times < until)
    frozen = np.zeros(len(times), bool)
    for time, transition, *_ in transitions:
        frozen[times >= time] = transition == "freeze"
    return stalled | frozen


@pytest.mark.parametrize("seed", range(8))
def test_the_stalled_share_is_that_of_the_cells_events(seed):
    rng = np.random.default_rng(seed)
    changes = {
        float(time): {"k_cap": rng.choice([0, 1e-6, 1e-4, 5e-4, 0.15])}
        for time in rng.integers(100, 3000, 4)
    }
    parameters = {"k_cap": 10 ** rng.uniform(-4, -1), "c_d_total": rng.uniform(3, 6)}
    found = field(parameters, 3000, cells=12, protocol=changes, step=25, seed=seed)
    times = np.array([row["time"] for row in found.course])
    expected = np.mean([stalled_plainly(row, times) for row in found.cells], axis=0)
    assert expected.any()
    assert [row["stalled_fraction"] for row in found.course] == pytest.approx(expected)


def test_cations_that_freeze_cells_for_ten_minutes_get_a_response():
    found = field("standard", 2500, protocol=CATIONS, seed=1)
    at = {row["time"]: row for row in found.course}
    assert at[900]["stalled_fraction"] == at[1700]["stalled_fraction"] == 0
    assert at[1300]["stalled_fraction"] > 0.98 < at[1300]["oscillating_fraction"]
    added, washed = found.responses
    assert 15 < added["stalled_half_time"] < 45  # the wait for the ring to finish its polymer
    # A standing tip meets all 1.5 µM of MinE.
    expected = np.log(2) / (0.15 * 1.5**6)
    assert washed["stalled_half_time"] == pytest.approx(
        expected, abs=4 * washed["stalled_half_time_se"]
    )
    assert "stalled" in repr(found)


@pytest.mark.parametrize("parameters", [{"k_cap": 1e-9}, {"k_nuc": 1e-12}])
def test_a_silence_is_undecided_from_one_period_scale_until_the_rule_decides(parameters):
    cell = Simulation(parameters, seed=1)
    scale = Rates.of(cell.parameters).period_scale
    last = max(one.events["time"].max() for one in Simulation(cell.setup).stream(1e4))
    for scales, undecided in ((0.9, False), (1.1, True), (4.9, True), (5.1, False)):
        cell.advance_to(last + scales * scale)
        assert cell.undecided_for == pytest.approx(scales * scale * undecided)
        assert cell.row()["undecided_fraction"] == pytest.approx(cell.undecided_for / cell.time)
        assert ("undecided" in repr(cell)) == ("silence" in repr(cell.statistics())) == undecided
        assert (cell.regime == "oscillating") == (scales < 5)


def test_a_change_of_parameters_hides_no_silence():
    run = simulate({"k_cap": 1e-9}, 700, protocol={690: {"k_nuc": 0.02}}, seed=1)
    assert run.statistics.undecided_fraction > 0.8


def test_batched_and_pooled_runs_say_what_is_undecided():
    rows = replicate({"k_cap": 5e-4}, 600, replicates=100, burn_in=100, seed=1)
    shares = [simulate(row).statistics.undecided_fraction for row in rows]
    assert [row["undecided_fraction"] for row in rows] == shares
    assert 0 < pool(rows).undecided_fraction == pytest.approx(np.mean(shares))


@pytest.mark.parametrize(
    "line",
    [
        "run --headless --set k_cap=1e-9 --duration 500",
        "run --headless --set k_cap=1e-9 --duration 100",
        "run --headless --set k_cap=1e-9 --duration 500 --replicates 70",
        "sweep --vary k_cap=1e-9,0.15 --duration 500 --out sweep.csv",
    ],
)
def test_commands_say_that_a_share_is_undecided(cli, line):
    assert "undecided" in cli(line, "--seed", 1).out
    assert "undecided" not in cli(line.replace("k_cap=1e-9", "k_cap=0.1"), "--seed", 1).out
