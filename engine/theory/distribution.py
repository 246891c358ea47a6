"""A probability distribution on an even grid."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Floats, as_floats

if TYPE_CHECKING:
    from engine.statistics.histogram import Histogram


@dataclass(frozen=True)
class Distribution:
    """`mass[i]` is the probability of lying within half a `step` of i·`step`. It sums to one."""

    step: float
    mass: Floats
    quantity: str = ""
    """What is distributed, such as `period`."""

    def __repr__(self) -> str:
        return f"Distribution with mean {self.mean:.6g} and sd {self.sd:.6g}"

    @classmethod
    def normalised(cls, step: float, weights: Floats, quantity: str = "") -> "Distribution":
        """Make a distribution with masses in proportion to `weights`, whose sum is positive."""
        return cls(step, weights / weights.sum(), quantity)

    @property
    def values(self) -> Floats:
        """The grid."""
        return np.arange(len(self.mass), dtype=float) * self.step

    @property
    def density(self) -> Floats:
        """On the grid."""
        return self.mass / self.step

    @property
    def mean(self) -> float:
        """The expected value."""
        return float(self.mass @ self.values)

    @property
    def sd(self) -> float:
        """The standard deviation."""
        return math.sqrt(self.mass @ np.square(self.values - self.mean))

    def cdf(self, values: ArrayLike) -> Floats:
        """The probability of lying below each value."""
        edges, below = self._cumulative()
        return np.asarray(np.interp(as_floats("values", values), edges, below))

    def quantile(self, shares: ArrayLike) -> Floats:
        """The inverse of `cdf`."""
        edges, below = self._cumulative()
        return np.asarray(np.maximum(np.interp(as_floats("shares", shares), below, edges), 0))

    def distance(self, histogram: "Histogram") -> float | None:
        """Kolmogorov–Smirnov, taken at the histogram's edges. None if that is empty."""
        if not histogram.total:
            return None
        edges = histogram.edges
        return float(np.abs(self.cdf(edges) - histogram.cdf(edges)).max())

    def _cumulative(self) -> tuple[Floats, Floats]:
        edges = (np.arange(len(self.mass) + 1, dtype=float) - 0.5) * self.step
        return edges, np.concatenate([[0.0], np.cumsum(self.mass)])
