"""The exact method: leap from each event to the next, with no time step.

Every pole proposes the events that its phase allows, and the earliest happens. Random waits are
drawn afresh after each event, which is exact because the hazards have no memory.
"""

import math
from typing import NamedTuple

from engine.model.cell import (
    LEFT,
    RIGHT,
    Cell,
    Kind,
    Phase,
    Pole,
    cell_after,
    is_capped,
    is_uncapped,
    record,
)
from engine.model.cytosol import (
    FreeProtein,
    concentration,
    initial_slope,
    time_until_level,
)
from engine.model.flow import (
    flow,
    free_min_d,
    free_min_e,
    time_until_ring_reaches_pole,
    time_until_ring_starves,
    time_until_tip_reaches_wall,
)
from engine.model.rates import Rates
from engine.runtime.compiled import compiled, kernel
from engine.solvers.random import Stream
from engine.solvers.waits import time_until_above, time_until_fired
from engine.support.arrays import Records


class Proposal(NamedTuple):
    """An event of some `Kind` that happens after `wait` seconds unless another comes first."""

    wait: float
    kind: int
    side: int


@compiled
def earlier(first: Proposal, wait: float, kind: Kind, side: int) -> Proposal:
    """Return `first`, or the event described by the other arguments if that comes sooner."""
    return Proposal(wait, kind.value, side) if wait < first.wait else first


@compiled
def time_until_nucleation(
    min_d: FreeProtein, min_e: FreeProtein, rates: Rates, horizon: float, rng: Stream
) -> float:
    """Draw the seconds until a polymer nucleates at an empty pole.

    With two thresholds, a polymer born while MinE is above its own would be capped and born again
    without end at one instant. Such a pole stays empty until MinE has fallen.
    """
    wait = time_until_fired(rates.nucleation, min_d, rates.tolerance, horizon, rng)
    if rates.nucleation.stochastic or rates.capping.stochastic or wait == math.inf:
        return wait
    threshold, c_e = rates.capping.threshold, concentration(min_e, wait)
    if initial_slope(min_e) >= 0.0:
        return wait if c_e < threshold - rates.tolerance else math.inf
    return wait if c_e <= threshold else max(wait, time_until_level(min_e, threshold))


@compiled
def next_event(
    cell: Cell, min_d: FreeProtein, min_e: FreeProtein, rates: Rates, rng: Stream
) -> Proposal:
    """Draw the next event of a cell: the earliest that either pole proposes.

    Cheap proposals come first, since each bounds the search for the rest.
    """
    first = Proposal(math.inf, Kind.NOTHING.value, LEFT)
    for side, pole in enumerate(cell):
        if is_capped(pole.phase):
            first = earlier(first, pole.d / rates.shrink_speed, Kind.DISAPPEARANCE, side)
    for side, pole in enumerate(cell):
        if pole.phase == Phase.EMPTY:
            wait = time_until_nucleation(min_d, min_e, rates, first.wait, rng)
            first = earlier(first, wait, Kind.NUCLEATION, side)
    for side, pole in enumerate(cell):
        if pole.phase == Phase.GROWING:
            wait = time_until_tip_reaches_wall(pole, min_d, rates, first.wait)
            first = earlier(first, wait, Kind.TIP_REACHES_WALL, side)
        elif pole.phase == Phase.RING_GROWING:
            if min_e.start < rates.e_critical - rates.tolerance:
                wait = time_until_ring_starves(pole, min_e, rates, first.wait)
                first = earlier(first, wait, Kind.RING_STARVES, side)
            wait = time_until_ring_reaches_pole(pole, min_e, rates, first.wait)
            first = earlier(first, wait, Kind.RING_REACHES_POLE, side)
        elif pole.phase == Phase.RING_STARVED:
            wait = time_until_above(min_e, rates.e_critical, 0.0)
            first = earlier(first, wait, Kind.RING_RESUMES, side)
    for side, pole in enumerate(cell):
        if is_uncapped(pole.phase):
            wait = time_until_fired(rates.capping, min_e, rates.tolerance, first.wait, rng)
            first = earlier(first, wait, Kind.CAPPING, side)
    return first


@compiled
def switched(pole: Pole, kind: int, rates: Rates) -> Pole:
    """Return a pole as it is just after an event of this kind."""
    if kind == Kind.NUCLEATION:
        return Pole(Phase.GROWING.value, 0.0, 0.0)
    if kind == Kind.DISAPPEARANCE:
        return Pole(Phase.EMPTY.value, 0.0, 0.0)
    if kind == Kind.RING_REACHES_POLE:
        return Pole(Phase.RING_AT_POLE.value, pole.d, pole.d)
    if kind == Kind.TIP_REACHES_WALL:
        return Pole(Phase.AT_WALL.value, rates.cell_length, 0.0)
    if kind == Kind.RING_STARVES:
        return Pole(Phase.RING_STARVED.value, pole.d, 0.0)
    return Pole(Phase.RING_GROWING.value, pole.d, 0.0)  # a capping, or a ring that resumes


@compiled
def outcome(
    cell: Cell, min_d: FreeProtein, min_e: FreeProtein, event: Proposal, rates: Rates
) -> Cell:
    """Return the cell as it is just after `event`."""
    if event.kind == Kind.NOTHING:
        return cell
    left, right = flow(cell, min_d, min_e, rates, event.wait)
    if event.side == RIGHT:
        return left, switched(right, event.kind, rates)
    return switched(left, event.kind, rates), right


@kernel
def extend(events: Records, last: int, until: float, rates: Rates, rng: Stream) -> int:
    """Add events after `events[last]` until one lies beyond `until` or the array is full.

    Returns the index of the last one.
    """
    time, cell = events[last].time, cell_after(events[last])
    while time <= until and last + 1 < len(events):
        min_d, min_e = free_min_d(cell, rates), free_min_e(cell, rates)
        event = next_event(cell, min_d, min_e, rates, rng)
        time, cell = time + event.wait, outcome(cell, min_d, min_e, event, rates)
        last += 1
        record(events[last], time, event.kind, event.side, cell)
    return last
