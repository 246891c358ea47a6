"""What a microscope sees of a cell: how MinD is divided between its two halves."""

from typing import TypeVar

from engine.model.rates import Rates
from engine.runtime.compiled import compiled
from engine.support.arrays import Floats

Lengths = TypeVar("Lengths", float, Floats)


@compiled
def polarity(left_d: Lengths, right_d: Lengths, rates: Rates) -> Lengths:
    """Return the MinD in the left half less that in the right, as a share of all MinD.

    The polymers' lengths are in µm. Free MinD lies evenly in the cell, and so cancels. A polymer
    adds to its own half up to midcell, and then to the other.
    """
    middle = rates.cell_length / 2
    return (abs(right_d - middle) - abs(left_d - middle)) / rates.l_max
