"""The polymers along the cell: against time in a kymograph, and at one moment in a rod."""

import numpy as np
from numpy.typing import ArrayLike

from engine.support.arrays import Floats, Indices
from mindetui.charts.inks import Ink, tint
from mindetui.charts.terminal.canvas import LEVELS, Canvas

EPISODE_GROUNDS = np.array([Ink.PLOT, tint(Ink.CYTOSOLIC, 0.2), tint(Ink.FROZEN, 0.2)])
"""The ink behind the polymers in each regime, in the order of the engine's `Regime`."""

COVER = {0.02: 0.45, 0.25: 0.6, 0.5: 0.8, 0.75: 1.0}
"""For pictures averaged over time: the strength of MinD's ink from each share of time upwards."""

GLOW = (0.15, 0.15, 0.2, 0.25, 0.3, 0.35)
"""The strength of an oscillating cell's grey cytosol, in even steps from no free MinD to all."""

CELL_SHAPE = 2
"""A character cell is about this many times as high as wide."""


def polymer_inks(lengths: Floats, levels: int, ground: Indices | int) -> Indices:
    """Return the inks along n cells, of shape (levels, n), from the left pole upwards.

    `lengths` has the shape (4, n): MinD and MinE at the left pole and then at the right, as shares
    of the cell. Bare places get the ink `ground`. The shortest polymer still gets one level.
    """
    zone, ring = np.zeros((2, levels, lengths.shape[1]), bool)
    level = np.arange(levels)[:, None]
    for (d, e), direction in ((lengths[:2], 1), (lengths[2:], -1)):
        tip = np.maximum(np.rint(d * levels), d > 0)
        bare = np.where(e >= d, 0, np.maximum(np.rint((d - e) * levels), 1))
        zone |= (level < tip)[::direction]
        ring |= ((level < tip) & (level >= bare))[::direction]
    return np.where(ring, Ink.MIN_E, np.where(zone, Ink.MIN_D, ground))


def cover_inks(reach: Floats, levels: int, ground: Indices) -> Indices:
    """Return inks of shape (levels, n) that are stronger where MinD is found more of the time.

    `reach` has the shape (shares, 2, n). For each share of time in `COVER` and each pole, it is the
    share of the cell that MinD covers for at least that long. Bare places get the ink `ground`.
    """
    inks, level = np.broadcast_to(ground, (levels, reach.shape[2])), np.arange(levels)[:, None]
    for (left, right), strength in zip(np.rint(reach * levels), COVER.values(), strict=True):
        inks = np.where((level < left) | (level < right)[::-1], tint(Ink.MIN_D, strength), inks)
    return inks


def rod_width(rows: int, slenderness: float) -> int:
    """Return the width in columns of a rod that is `rows` high and `slenderness` diameters long."""
    return round(rows * CELL_SHAPE / slenderness)


def cytosol_inks(free: ArrayLike, regimes: Indices) -> Indices:
    """Return the ink of each cell's cytosol, given its share of `free` MinD and its regime.

    A cytosolic or frozen cell has the ground of its episode in a kymograph. Any other is grey.
    """
    glow = np.take(GLOW, np.multiply(free, len(GLOW)).astype(int), mode="clip")
    grounds = np.take(EPISODE_GROUNDS, regimes, mode="clip")
    return np.asarray(np.where(np.isin(regimes, (1, 2)), grounds, tint(Ink.FAINT, glow)))


def rod_inks(rows: int, width: int, lengths: Floats, cytosol: Indices, shaded: bool) -> Indices:
    """Return the inks of n upright rods of `rows` by `width` cells, shaped (n, levels, width).

    `lengths` are as `polymer_inks` takes them, and `cytosol` is each rod's ink between them.
    If `shaded`, the flanks darken as they turn away from the eye.
    """
    levels = LEVELS * rows
    polymers = polymer_inks(lengths, levels, 0).T[:, :, None]
    curve = np.sqrt(1 - (np.abs(np.arange(width) + 0.5 - width / 2) / (width / 2)) ** 2)
    lit = np.where(curve > 0.8, 1.0, np.where(curve > 0.6, 0.85, 0.7)) if shaded else 1.0
    inks = np.where(polymers, tint(polymers, lit), tint(cytosol[:, None, None], 0.8 + lit / 5))
    radius = min(width / 2 / CELL_SHAPE * LEVELS, levels / 2)
    from_end = levels / 2 - np.abs(np.arange(levels)[:, None] + 0.5 - levels / 2)
    inside = from_end + 0.25 >= radius * (1 - curve)  # the quarter level blunts a pointed pole
    return np.where(_give_way(inside, polymers), inks, Ink.PAPER)


def _give_way(inside: np.ndarray, polymers: Indices) -> np.ndarray:
    """Return the rods' shapes, with the outline moved out of any cell that a polymer ends in.

    A cell has room for one edge, and that of the polymer is the one that measures something.
    """
    count, (levels, width) = len(polymers), inside.shape
    rows = levels // LEVELS
    inside, polymers = inside.reshape(rows, LEVELS, width), polymers.reshape(count, rows, LEVELS, 1)
    lower = (np.arange(rows) < rows / 2)[:, None, None]
    innermost = np.where(lower, polymers[:, :, -1:], polymers[:, :, :1])
    trimmed = inside & (polymers == innermost)
    lost, gained = (one.sum(axis=-2, keepdims=True) for one in (inside & ~trimmed, ~inside))
    return np.reshape(trimmed | (lost > gained), (count, levels, width))


def outline(rod: Canvas) -> None:
    """Draw the sides of a rod whose cytosol is a texture, which may be too sparse for an edge."""
    if not rod.palette.fine and rod.width > 2:
        poles = rod.glyphs[:: max(rod.height - 1, 1)]
        poles[poles == "░"] = "·"
        sparse = ["·", "░"] if rod.palette.glyphs == "ascii" else ["·"]
        for x in (0, rod.width - 1):
            rod.mark(x, 1 + np.flatnonzero(np.isin(rod.glyphs[1:-1, x], sparse)), "│", Ink.FAINT)


def draw_rod(canvas: Canvas, lengths: Floats, free: float, regime: int = 0) -> None:
    """Fill `canvas` with one rod in a `regime`, given its `lengths` and `free` MinD as shares."""
    shaded = canvas.palette.fine and canvas.palette.colours > 256
    cytosol = cytosol_inks(free, np.array([regime]))
    canvas.paint(rod_inks(canvas.height, canvas.width, lengths[:, None], cytosol, shaded)[0])
    outline(canvas)
