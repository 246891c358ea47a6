"""Thin lines through character cells, in box-drawing glyphs."""

import numpy as np

from engine.support.arrays import Floats, Indices

# By the sides through which the line leaves a cell: left 1, right 2, down 4, up 8.
THIN = "────│╮╭┬│╯╰┴│┤├┼"
HEAVY = "━━━━┃┓┏┳┃┛┗┻┃┫┣╋"
DOUBLE = "════║╗╔╦║╝╚╩║╣╠╬"


def cells_along(x: Floats, y: Floats, width: int, height: int) -> tuple[Indices, Indices, Indices]:
    """Return the columns and the rows of the cells that a path crosses, and its sides in each.

    `x` and `y` are in cells, and rows count upwards. The sides index a set such as `THIN`.
    The path breaks at a point that is not finite, and is cut at the edges.
    """
    x, y = _dense(x, y, width, height)
    inside = (x >= -1e-6) & (x <= width + 1e-6) & (y >= -1e-6) & (y <= height + 1e-6)
    columns = np.clip(np.where(inside, x, 0), 0, width - 1).astype(int)
    rows = np.clip(np.where(inside, y, 0), 0, height - 1).astype(int)
    sides, crossed = np.zeros((height, width), int), np.zeros((height, width), bool)
    crossed[rows[inside], columns[inside]] = True
    moved = (np.diff(columns) != 0) | (np.diff(rows) != 0)
    for i in np.flatnonzero(moved & inside[:-1] & inside[1:]):
        left, right = sorted(columns[i : i + 2])
        low, high = sorted(rows[i : i + 2])
        if left < right:
            sides[rows[i], left] |= 2
            sides[rows[i], right] |= 1
        if low < high:
            sides[low, columns[i + 1]] |= 8
            sides[high, columns[i + 1]] |= 4
    rows, columns = np.nonzero(crossed | (sides > 0))
    return columns, rows, sides[rows, columns]


def _dense(x: Floats, y: Floats, width: int, height: int) -> tuple[Floats, Floats]:
    """Return the path with its points less than a cell apart, and NaN where it is far outside."""
    far = 20 * max(width, height)
    lost = ~((np.abs(x) < far) & (np.abs(y) < far))
    x, y = np.where(lost, np.nan, x), np.where(lost, np.nan, y)
    if len(x) < 2:
        return x, y
    lengths = np.nan_to_num(np.maximum(np.abs(np.diff(x)), np.abs(np.diff(y))))
    counts = (2 * lengths).astype(int) + 1
    leg = np.repeat(np.arange(len(counts)), counts)
    share = (np.arange(len(leg)) - (np.cumsum(counts) - counts)[leg]) / counts[leg]
    across, up = (
        np.append(np.where(share, one[leg] + share * np.diff(one)[leg], one[leg]), one[-1])
        for one in (x, y)
    )
    return across, up
