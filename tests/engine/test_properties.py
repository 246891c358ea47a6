"""What holds for any parameters."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st

from engine import Change, InputError, Parameters, Setup, Simulation
from engine.model.cell import Phase
from engine.model.parameters import SPECS
from engine.model.states import states_at


def values_for(name, wild):
    spec, standard = SPECS[name], getattr(Parameters(), name)
    if spec.choices:
        return st.sampled_from(spec.choices)
    spread = 6 if wild else 0.5
    scaled = st.floats(-spread, spread).map(
        lambda x: min(max(standard * 10**x, spec.low), spec.high)
    )
    return scaled | st.sampled_from([spec.low, spec.high]) if wild else scaled


@st.composite
def setups(draw, wild):
    strategies = {name: values_for(name, wild) for name in SPECS}
    changeable = [name for name in SPECS if not SPECS[name].geometry]
    names = draw(st.lists(st.sampled_from(changeable), max_size=3))
    try:
        return Setup(
            Parameters(**draw(st.fixed_dictionaries({}, optional=strategies))),
            seed=draw(st.integers(0, 1000)),
            start=draw(st.sampled_from(["oscillating", "cytosolic"])),
            protocol=[Change(draw(st.floats(0, 200)), {n: draw(strategies[n])}) for n in names],
        )
    except InputError:
        reject()


def check_states(states, rates):
    for protein, total in (("d", rates.d_total), ("e", rates.e_total)):
        bound = (states[f"left_{protein}"] + states[f"right_{protein}"]) / rates.length_per_um
        assert np.all(bound <= total + 1e-9 * (rates.d_total + rates.e_total))
    for side in ("left", "right"):
        d, e = states[f"{side}_d"], states[f"{side}_e"]
        assert np.all((e >= 0) & (e <= d) & (d <= rates.cell_length))
        assert np.all(d[states[f"{side}_phase"] == Phase.EMPTY] == 0)


@settings(max_examples=400)
@given(st.booleans().flatmap(setups))
def test_lengths_stay_in_bounds_and_time_moves_on(setup):
    simulation = Simulation(setup)
    for stretch in itertools.islice(simulation.stream(2000), 10):
        events = stretch.events
        assert np.all(np.diff(events["time"]) >= 0)
        assert stretch.end > stretch.start or len(events) < 100
        check_states(events, stretch.rates)
        between = np.linspace(stretch.start, stretch.end, 50)
        check_states(states_at(events, between, stretch.rates), stretch.rates)
    values = vars(simulation.statistics()).values()
    assert all(value is None or isinstance(value, str) or math.isfinite(value) for value in values)


@settings(max_examples=200)
@given(setups(wild=False))
def test_lengths_do_not_jump_at_events(setup):
    """An event at the wrong time would show as a jump, where the phase change resets a length."""
    for stretch in itertools.islice(Simulation(setup).stream(1000), 5):
        events = stretch.events[:200]
        for before, after in itertools.pairwise(range(len(events))):
            arrived = states_at(
                events[before:after], events["time"][after : after + 1], stretch.rates
            )
            for name in ("left_d", "left_e", "right_d", "right_e"):
                assert arrived[name][0] == pytest.approx(events[name][after], abs=1e-8)
