"""One cell's path through time, produced a block of events at a time."""

import copy
import math

import numpy as np

from engine.model.cell import EVENT, LEFT, Kind, Phase, Pole, cell_after, record
from engine.model.rates import START_SHARE, Rates
from engine.model.states import states_at
from engine.runs.setup import Setup
from engine.runtime.compiled import compiled, kernel
from engine.solvers import euler, exact
from engine.solvers.random import Stream, new_stream, stream_from_data, stream_to_data
from engine.support.arrays import Data, Record, Records, as_record, pack, unpack


class Trajectory:
    """The last event that happened, the one that comes next, and the random stream that drew it.

    The next event is drawn in full as soon as the last has happened, and kept until its time. So
    where a run is cut into pieces has no effect on its events.
    """

    def __init__(self, setup: Setup) -> None:
        self.time = 0.0
        self.rates = Rates.of(setup.parameters)
        self.rng = new_stream(setup.seed, setup.replicate)
        self.known = first_event(setup.start, self.rates)
        """The last event, and after it the next, once that is drawn."""
        self.next_time = 0.0
        """When `advance` next has something to do. Infinite for a cell at rest."""
        self._dt = setup.dt if setup.method == "euler" else None

    def copy(self) -> "Trajectory":
        twin = copy.copy(self)
        twin.rng = self.rng.copy()
        return twin

    def advance(self, until: float, block: Records) -> Records:
        """Move on to the time `until`, or only as far as fills `block` with `EVENT` records.

        Returns the part of the block that holds the last earlier event and then the new ones.
        """
        if self.next_time > until:  # common in an animation, and a kernel's call is not free
            self.time = until
            return self.known[:1].copy()
        last, rates = len(self.known) - 1, as_record(self.rates)
        block[: last + 1] = self.known
        if self._dt is None:
            last = exact.extend(block, last, until, rates, self.rng)
        else:
            last = euler.extend(block, last, until, rates, self.rng, self._dt)
        self.known = block[last - 1 : last + 1].copy()
        reached, self.next_time = self.known["time"].tolist()
        self.time = until if self.next_time > until else reached
        return block[:last]

    def now(self) -> Records:
        """Return the present state, as an array of one `EVENT` record."""
        return states_at(self.known[:1], np.array([self.time]), self.rates)

    def set_rates(self, rates: Rates) -> None:
        """Go on from the present state under other rates. The next event is drawn anew."""
        self.known, self.rates, self.next_time = self.now(), rates, self.time
        adapt_to_rates(self.known[0], as_record(rates))

    def set_stream(self, rng: Stream) -> None:
        """Go on from the present state with other random numbers. The next event is drawn anew."""
        if len(self.known) > 1:
            self.known, self.next_time = self.now(), self.time
        self.rng = rng

    def to_data(self) -> Data:
        """Return all that the setup and the rates do not say, as plain data."""
        return {"time": self.time, "generator": stream_to_data(self.rng), "known": pack(self.known)}

    def restore(self, data: Data, rates: Rates) -> None:
        """Go to the state for which `to_data` gave `data`, with these rates in force."""
        self.time, self.rates = float(data["time"]), rates
        self.rng = stream_from_data(data["generator"])
        self.known = unpack(data["known"], EVENT)
        self.next_time = float(self.known["time"][-1])


def start_length(start: str | float) -> float:
    """Return a setup's `start` as a polymer's length in µm: 0 for none, and NaN for the usual."""
    return {"cytosolic": 0.0, "oscillating": math.nan}[start] if isinstance(start, str) else start


@compiled
def first_pole(start: float, rates: Rates) -> Pole:
    """Return the left pole as a run starts, given its `start_length`. The right one is empty."""
    length = min(START_SHARE * rates.l_max, rates.cell_length) if math.isnan(start) else start
    phase = Phase.RING_GROWING.value if length else Phase.EMPTY.value
    return Pole(phase, length, min(rates.steady_ring, length))


def first_event(start: str | float, rates: Rates) -> Records:
    """Return the state in which a run starts, as an array of one `EVENT` record."""
    event = np.zeros(1, EVENT)
    event["kind"], event["side"] = Kind.NEW_PARAMETERS, LEFT
    event["left_phase"], event["left_d"], event["left_e"] = first_pole(start_length(start), rates)
    return event


@compiled
def kept_share(bound_length: float, total: float, rates: Rates) -> float:
    """Return the share of `bound_length` µm of polymer that `total` µM of protein can make."""
    bound = bound_length * rates.um_per_length
    return total / bound if bound > total else 1.0


@compiled
def freed(phase: int, d: float, e: float, rates: Rates) -> Pole:
    """Return a pole of these lengths, whose tip or ring grows again if a cut has given it room."""
    if phase == Phase.AT_WALL and abs(d - rates.cell_length) > 1e-12 * rates.cell_length:
        return Pole(Phase.GROWING.value, d, e)
    if phase == Phase.RING_AT_POLE and e < d:
        return Pole(Phase.RING_GROWING.value, d, e)
    return Pole(phase, d, e)


@kernel
def adapt_to_rates(state: Record, rates: Rates) -> None:
    """Turn the `EVENT` record `state` into the event at which `rates` come into force.

    Polymers are shortened in proportion, so that no more protein is bound than there is.
    """
    left, right = cell_after(state)
    share = kept_share(left.d + right.d, rates.d_total, rates)
    left_d, right_d = left.d * share, right.d * share
    left_e, right_e = min(left.e, left_d), min(right.e, right_d)
    share = kept_share(left_e + right_e, rates.e_total, rates)
    left = freed(left.phase, left_d, left_e * share, rates)
    right = freed(right.phase, right_d, right_e * share, rates)
    record(state, state.time, Kind.NEW_PARAMETERS.value, LEFT, (left, right))
