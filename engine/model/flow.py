"""How the four lengths move between two events, and when they reach their limits."""

import math

from engine.model.cell import (
    LEFT,
    RIGHT,
    Cell,
    Kind,
    Phase,
    Pole,
    cell_after,
    cytosolic_d,
    cytosolic_e,
    is_capped,
    record,
)
from engine.model.cytosol import FreeProtein, exposure, time_until_exposure, time_until_level
from engine.model.rates import Rates
from engine.runtime.compiled import compiled, kernel
from engine.support.arrays import Floats, Record, Records


@compiled
def count(cell: Cell, phase: Phase) -> int:
    """Return how many poles are in `phase`."""
    return int(cell[LEFT].phase == phase) + int(cell[RIGHT].phase == phase)


@compiled
def free_min_d(cell: Cell, rates: Rates) -> FreeProtein:
    """Return the course of free MinD, which shrinking polymers feed and growing ones drain."""
    shrinking = int(is_capped(cell[LEFT].phase)) + int(is_capped(cell[RIGHT].phase))
    growing = count(cell, Phase.GROWING)
    return FreeProtein(
        cytosolic_d(cell, rates), shrinking * rates.release, growing * rates.d_uptake
    )


@compiled
def free_min_e(cell: Cell, rates: Rates) -> FreeProtein:
    """Return the course of free MinE, which all rings feed and those with room to grow drain."""
    growing = count(cell, Phase.RING_GROWING)
    rings = growing + count(cell, Phase.RING_AT_POLE)
    return FreeProtein(cytosolic_e(cell, rates), rings * rates.release, growing * rates.e_uptake)


@compiled
def tip_length(pole: Pole, min_d: FreeProtein, rates: Rates, t: float) -> float:
    """Return a growing polymer's length in µm after `t` seconds, were there no far wall."""
    return pole.d + max(rates.d_growth * exposure(min_d, t), 0.0)


@compiled
def time_until_tip_reaches_wall(
    pole: Pole, min_d: FreeProtein, rates: Rates, horizon: float
) -> float:
    """Return the seconds until a growing polymer spans the cell; infinity if it cannot."""
    if rates.l_max <= rates.cell_length:
        return math.inf
    return time_until_exposure(min_d, (rates.cell_length - pole.d) / rates.d_growth, horizon)


@compiled
def ring_length(pole: Pole, min_e: FreeProtein, rates: Rates, t: float) -> float:
    """Return a growing ring's length in µm after `t` seconds, were it allowed to turn negative."""
    return pole.e + rates.e_growth * exposure(min_e, t) - rates.shrink_speed * t


@compiled
def time_until_ring_reaches_pole(
    pole: Pole, min_e: FreeProtein, rates: Rates, horizon: float
) -> float:
    """Return the seconds until a growing MinE ring covers its whole polymer.

    The bare MinD between ring and pole is shortened by MinE binding alone.
    """
    return time_until_exposure(min_e, (pole.d - pole.e) / rates.e_growth, horizon)


@compiled
def time_until_ring_starves(pole: Pole, min_e: FreeProtein, rates: Rates, horizon: float) -> float:
    """Return the seconds until a ring is gone that shrinks because MinE is too scarce.

    Only a choice of parameters takes MinE below the critical level, so bisection is fast enough.
    """
    if pole.e <= 0.0:
        return 0.0
    early, late = 0.0, min(horizon, time_until_level(min_e, rates.e_critical))
    if ring_length(pole, min_e, rates, late) > 0.0:
        return math.inf
    for _ in range(80):
        middle = 0.5 * (early + late)
        if ring_length(pole, min_e, rates, middle) > 0.0:
            early = middle
        else:
            late = middle
    return late


@compiled
def moved(pole: Pole, min_d: FreeProtein, min_e: FreeProtein, rates: Rates, t: float) -> Pole:
    """Return one pole as it is `t` seconds later. The bounds only absorb rounding."""
    if pole.phase == Phase.GROWING:
        return Pole(pole.phase, min(tip_length(pole, min_d, rates, t), rates.cell_length), 0.0)
    if not is_capped(pole.phase):
        return pole
    d = max(pole.d - rates.shrink_speed * t, 0.0)
    if pole.phase == Phase.RING_GROWING:
        return Pole(pole.phase, d, min(max(ring_length(pole, min_e, rates, t), 0.0), d))
    return Pole(pole.phase, d, d if pole.phase == Phase.RING_AT_POLE else 0.0)


@compiled
def flow(cell: Cell, min_d: FreeProtein, min_e: FreeProtein, rates: Rates, t: float) -> Cell:
    """Return the cell as it is `t` seconds later, if no event comes between."""
    return moved(cell[LEFT], min_d, min_e, rates, t), moved(cell[RIGHT], min_d, min_e, rates, t)


@compiled
def state_after(event: Record, time: float, rates: Rates, state: Record) -> None:
    """Write to `state` what the cell has come to at `time`, if `event` was the last one."""
    cell, wait = cell_after(event), time - event.time
    cell = flow(cell, free_min_d(cell, rates), free_min_e(cell, rates), rates, wait)
    record(state, time, Kind.NOTHING.value, LEFT, cell)


@kernel
def fill_states(states: Records, events: Records, times: Floats, rates: Rates) -> None:
    """Write to `states` the state at each of `times`, from the last of `events` before it."""
    for i, time in enumerate(times):
        before, after = 0, len(events)
        while after - before > 1:
            middle = (before + after) // 2
            if events[middle].time <= time:
                before = middle
            else:
                after = middle
        state_after(events[before], time, rates, states[i])
