"""Finding the part of a row that has only moved sideways."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

CellGrid = NDArray[np.intc]
"""The cell numbers of a screen, with the shape (rows, columns)."""

UNKNOWN = -2
"""The number of a cell whose content on the terminal is not known."""

REACH = 24
"""The longest shift that is looked for, in columns."""

# About what it costs, in bytes: to send a cell, to get to one that differs from its neighbour,
# and to shift a row and get to the gap that this leaves.
CELL, EDGE, SHIFT = 2, 7, 24


class Shift(NamedTuple):
    """A sideways move of part of a row.

    Deleting `distance` cells at one column and inserting as many at another moves those between.
    """

    row: int
    delete_at: int
    insert_at: int
    distance: int

    def apply(self, grid: CellGrid) -> None:
        """Make this shift in `grid`. The gap is unknown, since terminals differ in its colour."""
        line, gone = grid[self.row], slice(self.delete_at, self.delete_at + self.distance)
        kept = np.delete(line, gone)
        line[: self.insert_at] = kept[: self.insert_at]
        line[self.insert_at : self.insert_at + self.distance] = UNKNOWN
        line[self.insert_at + self.distance :] = kept[self.insert_at :]


def find_shifts(shown: CellGrid, wanted: CellGrid) -> list[Shift]:
    """Return at most one shift a row, each of which saves bytes from `shown` to `wanted`."""
    changed, edge = wanted != shown, np.zeros(wanted.shape, bool)
    edge[:, 1:] = wanted[:, 1:] != wanted[:, :-1]
    price = CELL + EDGE * edge
    # Terminals disagree on the width of wide characters, and on what cutting one does.
    ordinary = np.bitwise_or.reduce(shown | wanted, axis=1) & 1 == 0
    rows = np.flatnonzero(ordinary & ((price * changed).sum(axis=1) > SHIFT))
    changed, edge, price = changed[rows], edge[rows], price[rows]

    # Each row tries the distance that puts the most edges into their new places.
    padded = np.full((len(rows), wanted.shape[1] + 2 * REACH), UNKNOWN, np.intc)
    padded[:, REACH:-REACH] = shown[rows]
    fits = sliding_window_view(padded, wanted.shape[1], axis=1) == wanted[rows, None]
    placed = fits[..., 1:] & fits[..., :-1] & (edge & changed)[:, None, 1:]
    votes = placed.sum(axis=2, dtype=np.int16)
    choices = (votes * (REACH + 1) - np.abs(np.arange(-REACH, REACH + 1))).argmax(axis=1)

    # The stretch that saves the most ends where the running saving is farthest above its low.
    wrong = ~fits[np.arange(len(rows)), choices]
    total = np.zeros((len(rows), wanted.shape[1] + 1), int)
    np.cumsum(price * changed - price * wrong, axis=1, out=total[:, 1:])
    saved = total - np.minimum.accumulate(total, axis=1)

    shifts = []
    for index, end in enumerate(saved.argmax(axis=1).tolist()):
        left = int(choices[index]) - REACH
        if saved[index, end] > SHIFT + CELL * abs(left):
            start = end - int(total[index, end::-1].argmin())
            delete_at, insert_at = (start, end) if left > 0 else (end + left, start + left)
            shifts.append(Shift(int(rows[index]), delete_at, insert_at, abs(left)))
    return shifts
