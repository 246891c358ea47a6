"""Reading the state at any time from the events around it."""

from typing import NamedTuple

import numpy as np

from engine.model.cell import EVENT, Kind, Phase, unbound
from engine.model.flow import fill_states
from engine.model.rates import Rates
from engine.support.arrays import Floats, Record, Records, as_record

CAPPING = np.dtype([("time", "f8"), ("pole", "U5"), ("amplitude", "f8")])
_LENGTHS = ("left_d", "left_e", "right_d", "right_e")
TRACE = np.dtype([(name, "f8") for name in ("time", *_LENGTHS, "c_d", "c_e")])


class State(NamedTuple):
    """A cell at one instant: time in s, MinD and MinE lengths in µm, free protein in µM."""

    time: float
    left_d: float
    left_e: float
    right_d: float
    right_e: float
    c_d: float
    c_e: float
    left_phase: Phase
    right_phase: Phase

    @classmethod
    def of(cls, states: Records, rates: Rates) -> "State":
        """Make a `State` from the first of some `EVENT` records."""
        first: Record = states[0]
        values = as_trace(states, rates)[0].item()
        return cls._make([*values, Phase(first["left_phase"]), Phase(first["right_phase"])])


def states_at(events: Records, times: Floats, rates: Rates) -> Records:
    """Return the cell's states at `times`, as `EVENT` records. No time may precede `events`."""
    states = np.empty(len(times), EVENT)
    fill_states(states, events, times, as_record(rates))
    return states


def as_trace(states: Records, rates: Rates) -> Records:
    """Turn `EVENT` records into `TRACE` records, which add the free concentrations."""
    trace = np.empty(len(states), TRACE)
    for name in ("time", *_LENGTHS):
        trace[name] = states[name]
    for protein, total in (("d", rates.d_total), ("e", rates.e_total)):
        bound = states[f"left_{protein}"] + states[f"right_{protein}"]
        trace[f"c_{protein}"] = np.maximum(unbound(total, bound, rates), 0.0)
    return trace


def cappings_among(events: Records) -> Records:
    """Pick the cappings out of `EVENT` records, and return them as `CAPPING` records."""
    # On records, `compress` and `take` are several times as fast as indexing.
    chosen = events.compress(events["kind"] == Kind.CAPPING.value)
    cappings = np.empty(len(chosen), CAPPING)
    cappings["time"] = chosen["time"]
    cappings["pole"] = np.take(["left", "right"], chosen["side"])
    cappings["amplitude"] = np.where(chosen["side"], chosen["right_d"], chosen["left_d"])
    return cappings
