"""The state of a cell, and the record of an event that leaves it in that state."""

from enum import IntEnum
from typing import NamedTuple, TypeVar

import numpy as np

from engine.model.rates import Rates
from engine.runtime.compiled import compiled
from engine.support.arrays import Floats, Record

LEFT, RIGHT = 0, 1
SIDES = ("left", "right")

Amount = TypeVar("Amount", float, Floats)


class Phase(IntEnum):
    """What the pair of polymers at one pole is doing. The last three are capped, and shrink."""

    EMPTY = 0
    GROWING = 1
    AT_WALL = 2
    """The uncapped tip stands at the far end of the cell."""
    RING_GROWING = 3
    """The MinE ring binds at its polar end and loses subunits at the tip."""
    RING_STARVED = 4
    """MinE is too scarce for a ring of any length."""
    RING_AT_POLE = 5
    """MinE covers the whole MinD polymer."""


class Kind(IntEnum):
    """What happens at an event."""

    NUCLEATION = 0
    CAPPING = 1
    RING_REACHES_POLE = 2
    DISAPPEARANCE = 3
    TIP_REACHES_WALL = 4
    RING_STARVES = 5
    RING_RESUMES = 6
    NEW_PARAMETERS = 7
    """The start of the run, or a change in mid-run."""
    NOTHING = 8
    """A point on the Euler method's path, or the event at infinity that ends a cell at rest."""


class Pole(NamedTuple):
    """The polymers at one pole: a `Phase`, and the MinD and MinE lengths in µm."""

    phase: int
    d: float
    e: float


Cell = tuple[Pole, Pole]

EVENT = np.dtype(
    [
        ("time", "f8"),
        ("left_d", "f8"),
        ("left_e", "f8"),
        ("right_d", "f8"),
        ("right_e", "f8"),
        ("left_phase", "i2"),
        ("right_phase", "i2"),
        ("kind", "i2"),
        ("side", "i2"),
    ]
)


@compiled
def cell_after(event: Record) -> Cell:
    """Return the state in which an event left the cell."""
    left_phase, right_phase = np.int64(event.left_phase), np.int64(event.right_phase)
    return (
        Pole(int(left_phase), event.left_d, event.left_e),
        Pole(int(right_phase), event.right_d, event.right_e),
    )


@compiled
def record(event: Record, time: float, kind: int, side: int, cell: Cell) -> None:
    """Write an event, and the state of the cell just after it, into an `EVENT` record."""
    event.time, event.kind, event.side = time, kind, side
    event.left_phase, event.left_d, event.left_e = cell[LEFT]
    event.right_phase, event.right_d, event.right_e = cell[RIGHT]


@compiled
def is_uncapped(phase: int) -> bool:
    """Return whether a pole in this phase has a MinD polymer that MinE could cap."""
    return phase == Phase.GROWING or phase == Phase.AT_WALL


@compiled
def is_capped(phase: int) -> bool:
    """Return whether a pole in this phase has a capped, shrinking MinD polymer."""
    return phase >= Phase.RING_GROWING


@compiled
def unbound(total: float, length: Amount, rates: Rates) -> Amount:
    """Return the µM that `length` µm of polymer leave free of `total` µM: mass conservation."""
    return total - length * rates.um_per_length


@compiled
def cytosolic_d(cell: Cell, rates: Rates) -> float:
    """Return the free MinD in µM, which is all that the polymers do not hold."""
    return max(unbound(rates.d_total, cell[LEFT].d + cell[RIGHT].d, rates), 0.0)


@compiled
def cytosolic_e(cell: Cell, rates: Rates) -> float:
    """Return the free MinE in µM, which is all that the rings do not hold."""
    return max(unbound(rates.e_total, cell[LEFT].e + cell[RIGHT].e, rates), 0.0)
