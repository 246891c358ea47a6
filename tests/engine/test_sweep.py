import contextlib
import itertools
import os
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import InputError, Parameters, Setup, Simulation, preset
from engine.sweeps import runner
from engine.sweeps.grid import Axis, Sweep
from engine.sweeps.work import Runs, Task
from engine.sweeps.workers import Processes


@pytest.mark.parametrize(
    ("text", "values"),
    [("0.1:0.4:4", (0.1, 0.2, 0.3, 0.4)), ("0.01:1:3:log", (0.01, 0.1, 1)), ("3, 1", (3, 1))],
)
def test_axes(text, values):
    assert Axis.parse("k_cap", text).values == values


@pytest.mark.parametrize(
    "text", ["1:2", "1:2:x", "1:2:0", "0:1:3:log", "-1,2", "1,1", "1:2:3:cubic", ""]
)
def test_bad_axes(text):
    with pytest.raises(InputError):
        Sweep(Setup(), [Axis.parse("k_cap", text)], Runs())


@given(st.lists(st.integers(1, 4), min_size=1, max_size=3), st.integers(1, 3), st.data())
def test_positions_and_numbers_name_the_same_run(counts, replicates, data):
    names = ("k_off", "k_on_d", "k_on_e")
    axes = [Axis.of(name, range(1, count + 1)) for name, count in zip(names, counts, strict=False)]
    sweep = Sweep(Setup(seed=1), axes, Runs(1.0), replicates)
    positions = {axis.name: data.draw(st.integers(0, len(axis.values) - 1)) for axis in axes}
    index = sweep.index(positions)
    assert sweep.point(index) == {name: at + 1 for name, at in positions.items()}
    assert sweep.setup(index).replicate == 0


@pytest.fixture
def steady_clock(monkeypatch):
    """By which every block of events takes 4 ms."""
    ticks = itertools.count(step=0.004)
    monkeypatch.setattr("engine.sweeps.work.time", SimpleNamespace(thread_time=ticks.__next__))


def test_costly_points_go_first(steady_clock):
    sweep = Sweep(Setup(seed=1), [Axis("c_e_total", (1.5, 1.9, 1.7))], Runs(1e7), replicates=2)
    plan = runner.make_plan(sweep, np.array([0, 1, 2, 3, 5]), None, lambda: False)
    assert plan.order.tolist() == [2, 3, 5, 0, 1]
    assert plan.costs[4] == 0


def test_the_pilot_is_not_misled_by_a_quiet_first_beat(steady_clock, monkeypatch):
    """The costly cell reaches its pace only after 43 s, and 60 blocks of events."""
    sweep = Sweep(Setup(Parameters(k_nuc=100), seed=1), [Axis("k_cap", (1e5,))], Runs(1e6))
    monkeypatch.setattr(runner, "PILOT_BLOCKS", 1)
    [cost] = runner.make_plan(sweep, np.arange(1), None, lambda: False).costs
    ends = [s.end for s in itertools.islice(Simulation(sweep.setup(0)).stream(1e6), 100)]
    assert 0.5 < cost / (0.004 * 1e6 / (ends[-1] - ends[-2])) < 2


def test_very_many_points_are_judged_by_a_sample(monkeypatch):
    monkeypatch.setattr(runner, "MOST_PILOTS", 5)
    sweep = Sweep(Setup(seed=1), [Axis.parse("k_off", "70:90:50")], Runs(100.0))
    plan = runner.make_plan(sweep, np.arange(50), None, lambda: False)
    assert {0, 49} <= plan.piloted.keys()
    assert 5 <= len(plan.piloted) <= 7
    assert sorted(plan.order) == list(range(50)) != plan.order.tolist()
    assert min(plan.piloted.values()) <= plan.costs.sum() / 50 <= max(plan.piloted.values())


def test_short_runs_go_in_batches_and_long_ones_alone():
    costs = np.array([10.0] * 3 + [0.04] * 10 + [1e-3] * 19_987)
    batches = list(runner.SweepPlan(np.arange(20_000), {}, costs).batches())
    assert [len(batch) for batch in batches[:7]] == [1, 1, 1, 5, 5, 200, 200]
    assert [run for batch in batches for run in batch] == list(range(20_000))


@pytest.mark.parametrize("name", ["episodes", "deterministic"])
def test_a_run_cut_short_is_the_run_of_its_duration(name):
    setup = Setup(preset(name), seed=1)
    [cut] = Task(Runs(1e12), [(setup, 1)], time_limit=0.005)()
    assert (cut.pop("timed_out"), cut.pop("time_limit")) == (1, 0.005)
    assert [cut] == Task(Runs(cut["duration"]), [(setup, 1)])()


@dataclass(frozen=True)
class Fragile(Runs):
    def do(self, points, stop, limit):
        os.write(1, b"noise that must not be taken for an answer")
        for setup, _ in points:
            if setup.parameters.k_off == 82:
                os._exit(7)
            yield {"share": 1 / (setup.parameters.k_off - 81)}, False


def test_a_point_that_fails_or_kills_its_process_costs_no_other():
    sweep = Sweep(Setup(seed=1), [Axis.parse("k_off", "80:83:4")], Fragile(1.0))
    with contextlib.closing(Processes(1)) as workers:
        outcomes = sorted(
            runner.run_sweep(sweep, iter([[0, 1], [2], [3]]), workers, None, lambda: False)
        )
    assert [outcome.rows for outcome in outcomes] == [[{"share": -1}], [], [], [{"share": 0.5}]]
    assert "ZeroDivisionError" in outcomes[1].problem
    assert "exit code 7" in outcomes[2].problem
