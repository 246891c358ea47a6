"""A probability distribution on an even grid."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from engine.support.arrays import Floats, as_floats
from engine.support.digits import brief

if TYPE_CHECKING:
    from engine.statistics.histogram import Histogram


@dataclass(frozen=True)
class Distribution:
    """The predicted distribution of a length in µm or of a time in s.

    `mass[i]` is the probability of lying within half a `step` of i·`step`. It sums to one.
    """

    step: float
    mass: Floats
    quantity: str = ""
    """What is distributed, such as `period`."""

    def __repr__(self) -> str:
        return f"Distribution with mean {brief(self.mean, 6)} and sd {brief(self.sd, 6)}"

    @classmethod
    def normalised(cls, step: float, weights: Floats, quantity: str = "") -> "Distribution":
        """Make a distribution with masses in proportion to `weights`, whose sum is positive."""
        return cls(step, weights / weights.sum(), quantity)

    @property
    def values(self) -> Floats:
        """The values of the grid, in µm or s, from zero up."""
        return np.arange(len(self.mass), dtype=float) * self.step

    @property
    def density(self) -> Floats:
        """The probability density at each of `values`, in 1/µm or 1/s."""
        return self.mass / self.step

    @property
    def mean(self) -> float:
        """The mean, in µm or s."""
        return float(self.mass @ self.values)

    @property
    def sd(self) -> float:
        """The standard deviation, in µm or s."""
        return math.sqrt(self.mass @ np.square(self.values - self.mean))

    def cdf(self, values: ArrayLike) -> Floats:
        """Return the probability of lying below each of `values`, which are in µm or s."""
        edges, below = self._cumulative()
        return np.asarray(np.interp(as_floats("values", values), edges, below))

    def quantile(self, shares: ArrayLike) -> Floats:
        """Return the value in µm or s below which each of `shares` of the probability lies."""
        edges, below = self._cumulative()
        return np.asarray(np.maximum(np.interp(as_floats("shares", shares), below, edges), 0))

    def distance(self, histogram: "Histogram") -> float | None:
        """Return the Kolmogorov–Smirnov distance to a histogram, or None if that is empty."""
        if not histogram.total:
            return None
        edges = histogram.edges
        return float(np.abs(self.cdf(edges) - histogram.cdf(edges)).max())

    def _cumulative(self) -> tuple[Floats, Floats]:
        edges = (np.arange(len(self.mass) + 1, dtype=float) - 0.5) * self.step
        return edges, np.concatenate([[0.0], np.cumsum(self.mass)])
