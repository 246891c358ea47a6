"""The paper's method: forward Euler, with a chance of hazard·dt to switch in each step.

It is a check on the exact method, and so shares none of its formulas. Its error is of first
order in dt.
"""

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
    is_uncapped,
    record,
)
from engine.model.hazard import Trigger, hazard
from engine.model.rates import Rates
from engine.runtime.compiled import compiled, kernel
from engine.solvers.random import Stream, uniform
from engine.support.arrays import Records

STEPS_PER_POINT = 64
"""The path is recorded at least this often. Traces are interpolated between its points."""


@compiled
def stepped(pole: Pole, c_d: float, c_e: float, rates: Rates, dt: float) -> Pole:
    """Return one pole's polymers after an Euler step of `dt` seconds."""
    phase, d, e = pole
    if phase == Phase.GROWING:
        d += rates.d_growth * c_d * dt
    if is_capped(phase):
        d -= rates.shrink_speed * dt
        e -= rates.shrink_speed * dt
    if phase == Phase.RING_GROWING:
        e += rates.e_growth * c_e * dt
    d = min(max(d, 0.0), rates.cell_length)
    return Pole(phase, d, min(max(e, 0.0), d))


@compiled
def fires(trigger: Trigger, c: float, dt: float, rng: Stream) -> bool:
    """Draw whether a trigger fires in a step of `dt` seconds at the concentration `c`."""
    if trigger.stochastic:
        return uniform(rng) < hazard(trigger, c) * dt
    return c > trigger.threshold


@compiled
def switch(
    pole: Pole, c_d: float, c_e: float, rates: Rates, dt: float, rng: Stream
) -> tuple[Kind, Phase]:
    """Draw the event at one pole after a step of `dt` seconds, and the phase that follows.

    The kind is `Kind.NOTHING` if there is no event.
    """
    phase, d, e = pole
    if phase == Phase.EMPTY:
        two_thresholds = not (rates.nucleation.stochastic or rates.capping.stochastic)
        capped_at_birth = two_thresholds and c_e > rates.capping.threshold
        if not capped_at_birth and fires(rates.nucleation, c_d, dt, rng):
            return Kind.NUCLEATION, Phase.GROWING
    elif is_uncapped(phase):
        if phase == Phase.GROWING and d >= rates.cell_length:
            return Kind.TIP_REACHES_WALL, Phase.AT_WALL
        if fires(rates.capping, c_e, dt, rng):
            return Kind.CAPPING, Phase.RING_GROWING
    elif d <= 0.0:
        return Kind.DISAPPEARANCE, Phase.EMPTY
    elif phase == Phase.RING_GROWING and e >= d:
        return Kind.RING_REACHES_POLE, Phase.RING_AT_POLE
    return Kind.NOTHING, Phase.EMPTY


@compiled
def next_point(cell: Cell, rates: Rates, dt: float, rng: Stream) -> tuple[int, Kind, int, Cell]:
    """Step on to the next event, or the next recorded point of the path.

    Returns the number of steps, the kind of event, its side, and the cell after it.
    """
    steps = 0
    while True:
        c_d, c_e = cytosolic_d(cell, rates), cytosolic_e(cell, rates)
        # Before the first step no time has passed, so only the certain switches can happen.
        elapsed = dt if steps else 0.0
        for side, pole in enumerate(cell):
            kind, phase = switch(pole, c_d, c_e, rates, elapsed, rng)
            if kind != Kind.NOTHING:
                new = Pole(phase.value, pole.d, pole.e)
                return steps, kind, side, (new, cell[RIGHT]) if side == LEFT else (cell[LEFT], new)
        if steps == STEPS_PER_POINT:
            return steps, Kind.NOTHING, LEFT, cell
        cell = stepped(cell[LEFT], c_d, c_e, rates, dt), stepped(cell[RIGHT], c_d, c_e, rates, dt)
        steps += 1


@kernel
def extend(events: Records, last: int, until: float, rates: Rates, rng: Stream, dt: float) -> int:
    """Add events after `events[last]` until one lies beyond `until` or the array is full.

    Steps last `dt` seconds. Returns the index of the last event.
    """
    time, cell = events[last].time, cell_after(events[last])
    while time <= until and last + 1 < len(events):
        steps, kind, side, cell = next_point(cell, rates, dt, rng)
        time += steps * dt
        last += 1
        record(events[last], time, kind.value, side, cell)
    return last
