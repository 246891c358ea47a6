"""Histograms from zero upwards that widen their bins to hold any value."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.runtime.compiled import compiled
from engine.statistics.batches import merge_neighbours
from engine.support.arrays import Floats, Record

BINS = 2048
FILE_BINS = 256
"""The most bins of a histogram that a command writes."""

BINNED = np.dtype([("per_unit", "f8"), ("counts", "i8", BINS)])

FIRST_PER_UNIT = 1000 * 2.0**20
"""Bins per µm or s at the start. Doubling from here passes through round widths, such as 0.001."""


@compiled
def add_value(binned: Record, value: float) -> None:
    """Count a value, which must not be negative, in a `BINNED` record."""
    while value * binned.per_unit >= BINS:
        binned.per_unit *= 0.5
        merge_neighbours(binned.counts)
    binned.counts[int(value * binned.per_unit)] += 1


@dataclass(frozen=True)
class Histogram:
    """Counts in bins of equal `width` from zero upwards. `coarsened()` gives fewer bins.

    `counts[i]` values lie from `edges[i]` up to, but not including, `edges[i + 1]`.
    """

    width: float
    counts: NDArray[np.int64]
    quantity: str = ""
    """What was counted, such as `amplitude` (µm) or `oscillating_period` (s)."""

    def __repr__(self) -> str:
        return f"Histogram of {self.total:,} values in {len(self.counts):,} bins of {self.width:g}"

    @classmethod
    def of(cls, binned: Record, quantity: str) -> "Histogram":
        """Copy a `BINNED` record, up to its last occupied bin."""
        counts = binned["counts"]
        used = int(np.flatnonzero(counts).max(initial=-1)) + 1
        return cls(1 / float(binned["per_unit"]), counts[:used].copy(), quantity)

    @property
    def total(self) -> int:
        """The number of values counted."""
        return int(self.counts.sum())

    @property
    def edges(self) -> Floats:
        """The edges of the bins, of which there is one more than there are bins."""
        return np.arange(len(self.counts) + 1, dtype=float) * self.width

    @property
    def centres(self) -> Floats:
        """The middle of each bin."""
        return self.edges[:-1] + self.width / 2

    @property
    def density(self) -> Floats:
        """The counts, scaled to an area of one."""
        return self.counts / (max(self.total, 1) * self.width)

    def cdf(self, values: Floats) -> Floats:
        """Return the share of the counted values below each of `values`, interpolated in a bin."""
        below = np.concatenate([[0], np.cumsum(self.counts)]) / max(self.total, 1)
        return np.asarray(np.interp(values, self.edges, below))

    def quantile(self, share: float) -> float:
        """Return the first edge that has at least `share` of the counted values below it."""
        return float(self.width * (np.searchsorted(np.cumsum(self.counts), share * self.total) + 1))

    def coarsened(self, most: int = FILE_BINS) -> "Histogram":
        """Return the same values in at most `most` bins, each a power of two times as wide.

        The default gives the bins that `mindetui run --histograms` writes.
        """
        factor = 2 ** math.ceil(math.log2(max(len(self.counts) / most, 1)))
        padded = np.pad(self.counts, (0, -len(self.counts) % factor))
        return Histogram(self.width * factor, padded.reshape(-1, factor).sum(axis=1), self.quantity)
