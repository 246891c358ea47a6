"""What is asked of a cell is answered for the parameters that it has now."""

import numpy as np
import pytest

import engine
from engine import Setup, Simulation, dwell, simulate

ANSWERS = {
    "dwell": lambda given: dwell(given, 0.3, seed=1).row(),
    "predict": lambda given: repr(engine.predict(given)),
    "to_sbml": engine.to_sbml,
    "deterministic_map": lambda given: engine.deterministic_map(given).stable_amplitude,
    "limiting_map": lambda given: engine.limiting_map(given).stable_amplitude,
}


@pytest.mark.parametrize("name", ANSWERS)
def test_a_changed_cell_stands_for_the_values_in_force(name, rough_dwells):
    cell, answer = Simulation(seed=1, protocol={900: {"k_cap": 3}}), ANSWERS[name]
    cell.advance(100)
    cell.change(c_e_total=1.7)
    cell.advance(1)
    expected = answer("episodes")
    assert expected != answer("standard")
    assert answer(cell) == expected
    for finished in (cell.row(), simulate(cell)):
        with pytest.warns(UserWarning, match="without the protocol"):
            answer(finished)


def test_a_protocol_that_has_not_run_is_not_dropped_in_silence(rough_dwells):
    with pytest.warns(UserWarning, match="without the protocol"):
        dwell(Setup("episodes", protocol="100:k_cap=2"), 0.3)


@pytest.mark.parametrize("seed", range(10))
def test_the_times_of_a_trace_are_the_decimal_multiples_of_its_step(seed):
    rng = np.random.default_rng(seed)
    digits, exponent = rng.integers(1, 1000), rng.integers(1, 6)
    step = float(f"{digits}e-{exponent}")
    times = simulate("standard", 500 * step, trace_step=step).trace["time"].tolist()
    assert times == [float(f"{digits * i}e-{exponent}") for i in range(501)]
