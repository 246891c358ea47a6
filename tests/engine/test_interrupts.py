"""An interrupt changes nothing, wherever it lands."""

import contextlib
import json
import subprocess
import sys
import threading
import time
from _thread import interrupt_main
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

import engine
import mindetui
from engine import Change, Simulation, simulate

MOMENTS = st.integers(0, 900) | st.integers(0, 9000)
CHANGES = st.one_of(
    st.fixed_dictionaries({"k_cap": st.sampled_from([0.0, 1e-5, 0.15, 0.5])}),
    st.fixed_dictionaries({"c_d_total": st.floats(2, 5), "c_e_total": st.floats(1, 1.7)}),
    st.fixed_dictionaries({"length": st.sampled_from([2.5, 3.0, 4.0])}),
)


def interrupt(action, moment):
    """Call `action`, and raise KeyboardInterrupt at its `moment`th instruction in the engine."""
    left = moment

    def trace(frame, event, argument):
        nonlocal left
        if not frame.f_globals.get("__name__", "").startswith("engine."):
            return None
        frame.f_trace_opcodes = True
        if event == "opcode" and (left := left - 1) < 0:
            raise KeyboardInterrupt
        return trace

    earlier = sys.gettrace()
    with contextlib.suppress(KeyboardInterrupt):
        sys.settrace(trace)
        try:
            action()
        finally:
            sys.settrace(earlier)


class InterruptedCell(RuleBasedStateMachine):
    """Each operation is interrupted on one cell and then repeated, and done plainly on another."""

    @initialize(name=st.sampled_from(["episodes", "noisy", "frozen"]), seed=st.integers(0, 99))
    def begin(self, name, seed):
        self.cell, self.plain = Simulation(name, seed=seed), Simulation(name, seed=seed)

    def do(self, action, moment, is_done=lambda: False):
        interrupt(lambda: action(self.cell), moment)
        self.cell.state(), self.cell.row()
        if not is_done():
            action(self.cell)
        action(self.plain)

    @rule(duration=st.floats(0, 3e3) | st.just(8e4), moment=MOMENTS)
    def advance(self, duration, moment):
        until = self.plain.time + duration
        self.do(lambda cell: cell.advance_to(until), moment)

    @rule(duration=st.floats(0, 3e3), moment=MOMENTS)
    def stream(self, duration, moment):
        until = self.plain.time + duration
        self.do(lambda cell: list(cell.stream(until)), moment)

    @rule(values=CHANGES, moment=MOMENTS)
    def change(self, values, moment):
        self.do(lambda cell: cell.change(**values), moment)

    @rule(delay=st.floats(0, 2e3), rate=st.floats(0.01, 0.4), moment=st.integers(0, 900))
    def plan(self, delay, rate, moment):
        change, before = Change(self.plain.time + delay, {"k_cap": rate}), self.plain.setup.protocol
        self.do(lambda cell: cell.plan(change), moment, lambda: self.cell.setup.protocol != before)

    @rule(moment=st.integers(0, 600))
    def restart_statistics(self, moment):
        self.do(lambda cell: cell.restart_statistics(), moment)

    @rule(moment=MOMENTS)
    def read(self, moment):
        interrupt(lambda: (self.cell.statistics(), self.cell.histograms()), moment)

    @rule()
    def save_and_load(self):
        self.cell = Simulation.from_data(json.loads(json.dumps(self.cell.to_data())))

    @invariant()
    def is_the_undisturbed_run(self):
        assert self.cell.row() == self.plain.row()
        assert self.cell.state() == self.plain.state()

    def teardown(self):
        if hasattr(self, "cell"):
            for one in (self.cell, self.plain):
                one.advance(500)
            assert self.cell.to_data() == self.plain.to_data()
            assert simulate(self.cell.row()).statistics == self.plain.statistics()


InterruptedCell.TestCase.settings = settings(max_examples=40, stateful_step_count=12)
test_an_interrupted_cell_is_an_undisturbed_one = InterruptedCell.TestCase


def test_an_interrupted_search_for_a_transition_finds_it_when_repeated():
    expected = (plain := Simulation("episodes", seed=4)).advance_to_transition(1e6)
    for moment in np.random.default_rng(1).integers(0, 20_000, 40):
        cell = Simulation("episodes", seed=4)
        interrupt(lambda cell=cell: cell.advance_to_transition(1e6), moment)
        if cell.regime == "oscillating":
            assert cell.advance_to_transition(1e6) == expected
        assert cell.row() == plain.row()


@pytest.fixture
def stop_once_under_way():
    """Press Ctrl-C as soon as a long call reports that some of its work is done."""
    from engine.runtime.long_calls import interrupted, listening

    def listen(share):
        if share > 0.01 and not interrupted():
            interrupt_main()
            while not interrupted():
                time.sleep(0.001)

    return listening(listen)


@pytest.mark.parametrize(("duration", "replicates"), [(500, 20_000), (6e5, 50)])
def test_interrupted_replicates_can_be_had(stop_once_under_way, duration, replicates):
    threads = threading.active_count()
    with stop_once_under_way, pytest.raises(KeyboardInterrupt) as stop:
        engine.replicate(None, duration, replicates=replicates, seed=1, jobs=2)
    rows = mindetui.interrupted_result()
    assert "interrupted_result()" in stop.value.__notes__[0]
    assert 0 < len(rows) < replicates
    assert rows[-1] == simulate(None, duration, seed=1, replicate=rows[-1]["replicate"]).row()
    assert threading.active_count() <= threads + 1  # the last may still be on its way out


def test_an_interrupted_field_is_the_field_of_its_first_cells(stop_once_under_way):
    with stop_once_under_way, pytest.raises(KeyboardInterrupt):
        engine.field(None, 300, cells=5000, spread={"k_cap": 0.2}, seed=1)
    found = mindetui.interrupted_result()
    again = engine.field(found)
    assert 0 < found.size == again.size < 5000
    assert (found.course, found.cells) == (again.course, again.cells)


def test_real_signals_leave_no_crash_no_worker_and_the_same_results():
    line = [sys.executable, "-m", "tests.benchmarks.interrupts", "--count", "30", "--quick"]
    done = subprocess.run(line, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "30 interrupts" in done.stdout
