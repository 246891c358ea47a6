"""How the four lengths move between two events."""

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
from engine.model.cytosol import FreeProtein, exposure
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
def moved(pole: Pole, d_gain: float, e_gain: float, loss: float, wall: float) -> Pole:
    """Return one pole after these gains and this loss, in µm. The bounds only absorb rounding."""
    if pole.phase == Phase.GROWING:
        return Pole(pole.phase, min(pole.d + d_gain, wall), 0.0)
    if not is_capped(pole.phase):
        return pole
    d = max(pole.d - loss, 0.0)
    if pole.phase == Phase.RING_GROWING:
        return Pole(pole.phase, d, min(max(pole.e + e_gain - loss, 0.0), d))
    return Pole(pole.phase, d, d if pole.phase == Phase.RING_AT_POLE else 0.0)


@compiled
def flow(cell: Cell, min_d: FreeProtein, min_e: FreeProtein, rates: Rates, t: float) -> Cell:
    """Return the cell as it is `t` seconds later, if no event comes between."""
    d_gain = max(rates.d_growth * exposure(min_d, t), 0.0) if min_d.uptake > 0.0 else 0.0
    e_gain = rates.e_growth * exposure(min_e, t) if min_e.uptake > 0.0 else 0.0
    loss = rates.shrink_speed * t
    return (
        moved(cell[LEFT], d_gain, e_gain, loss, rates.cell_length),
        moved(cell[RIGHT], d_gain, e_gain, loss, rates.cell_length),
    )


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
