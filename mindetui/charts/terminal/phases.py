"""A phase diagram: values at the points of a grid, as solid regions with smooth borders."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from engine.support.arrays import Floats, Indices
from engine.sweeps.grid import Axis
from mindetui.charts.inks import BOLD, Ink, strength_of, tint
from mindetui.charts.terminal.canvas import LEVELS, Canvas
from mindetui.charts.terminal.plot import Plot, across, upwards
from mindetui.charts.terminal.shading import paint_between, shade

MOSTLY = 2.0
"""A regime has a region of its own where it lasts ten to this power times as long as the other."""

FOR_GOOD = 6.0
"""Where both regimes last over ten to this power seconds, nobody would see the cell switch."""

PRESUMED = 100.0
"""For its region, a regime that was never seen to end is taken to outlast its bound this much."""

DECADES = 0.0, 10.0
"""The dwell times in s, as powers of ten, from the faintest shade to the strongest."""

FAINTEST = 0.3
"""No region is painted below this share of `DECADES`: in 256 colours, that shade may be grey."""


class PhaseRegion(NamedTuple):
    """A region of the diagram, and how it is drawn."""

    name: str
    ink: Ink
    texture: float
    """The strength of the ink where colours cannot tell regions apart."""
    meaning: str = ""
    """What the name means. It is empty for a region that is shaded by its dwell time."""
    share: float = FAINTEST
    """Where the region's shade stands among those of `shade`, unless its dwell time sets that."""


REGIONS = (
    PhaseRegion("oscillating", Ink.OSCILLATING, 1.0),
    PhaseRegion("switching", Ink.SWITCHING, 0.6, "each way over 1% of the time"),
    PhaseRegion("cytosolic", Ink.CYTOSOLIC, 0.45),
    PhaseRegion("frozen", Ink.FROZEN, 0.8, "over half the time"),
    PhaseRegion("stays as it starts", Ink.VALUE, 0.3, "either lasts over 1e6 s", 0.7),
    PhaseRegion("irregular", Ink.IRREGULAR, 0.25, "oscillates, with no visible period", 0.5),
)


def phase_plot(canvas: Canvas, x: Axis, y: Axis) -> Plot:
    """Return an empty plot whose scales run from each axis's first value to its last."""
    horizontal, vertical = (
        fit(canvas, (float(axis.values[0]), float(axis.values[-1])), axis.log).ending_at(
            float(axis.values[-1])
        )
        for fit, axis in ((across, x), (upwards, y))
    )
    return Plot(canvas, horizontal, vertical)


def regions_of(
    oscillating: Floats,
    cytosolic: Floats,
    frozen: Floats,
    trapped: ArrayLike = False,
    irregular: ArrayLike = False,
) -> Indices:
    """Return indices into `REGIONS`, or -1 where that is unknown.

    The arguments are log10 of the two dwell times in s, the share of time frozen, whether there is
    a regime that can never be left, and whether the oscillation is irregular. A cell that cannot
    leave a regime cannot go on switching.
    """
    ratio, stuck = oscillating - cytosolic, np.minimum(oscillating, cytosolic) > FOR_GOOD
    mixed = ((frozen > 10**-MOSTLY) | (np.abs(ratio) <= MOSTLY)) & np.logical_not(trapped)
    regions = np.select([frozen > 0.5, stuck, mixed, ratio > 0, ratio <= 0], [3, 4, 1, 0, 2], -1)
    return np.where(np.isin(regions, (0, 1, 4)) & np.asarray(irregular), 5, regions)


def paint_regions(plot: Plot, regions: Indices, longest: Floats) -> None:
    """Paint each region in its ink, shaded by log10 of the longer dwell time.

    `longest` holds the least and the most that this can be, each in the shape of `regions`.
    """
    inks = np.array([region.ink for region in REGIONS])[regions]
    if plot.area.palette.fine:
        lasting = (longest - DECADES[0]) / (DECADES[1] - DECADES[0])
        fixed = np.array([region.share for region in REGIONS])[regions]
        shares = np.where(np.isin(regions, (0, 2)), np.maximum(lasting, FAINTEST), fixed)
        low, high = np.where(regions < 0, Ink.PLOT, shade(inks, shares))
        paint_between(plot, low, high, tint(inks, 0.7))
    else:
        painted = tint(inks, np.array([region.texture for region in REGIONS])[regions])
        plot.area.paint(np.where(regions < 0, Ink.PLOT, painted))


def name_regions(plot: Plot, regions: Indices, clear_of: float) -> None:
    """Write each region's name where it has room, but not in the row where y is `clear_of`."""
    by_row = regions[LEVELS // 2 :: LEVELS][::-1].copy()
    by_row[np.arange(plot.y.cells)[::-1] == np.floor(plot.y.place(clear_of))] = -1
    for number, region in enumerate(REGIONS):
        if place := _room_for(by_row == number, len(region.name) + 2):
            plot.area.write(*place, [(f" {region.name} ", Ink.TEXT | BOLD)])
            label = plot.area.part(*place, len(region.name) + 2, 1)
            label.inks[np.vectorize(strength_of)(label.grounds) > 0.6] = Ink.PAPER | BOLD


def _room_for(inside: np.ndarray, width: int) -> tuple[int, int] | None:
    """Return the column and row for a label of `width` cells, near the middle of a region."""
    if width > inside.shape[1]:
        return None
    covered = np.lib.stride_tricks.sliding_window_view(inside, width, axis=1).sum(axis=2)
    if covered.max() < width - 4:
        return None
    rows, columns = np.nonzero(covered == covered.max())
    best = np.argmin((2 * (rows - rows.mean())) ** 2 + (columns - columns.mean()) ** 2)
    return int(columns[best]), int(rows[best])
