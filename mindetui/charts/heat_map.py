"""Values over a grid of two parameters, to be drawn as shades."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from engine.model.parameters import NAMED
from engine.support.arrays import Floats
from engine.sweeps.grid import Axis

HOLLOW = "○"
"""The mark of a value that has no standard error."""

Position = tuple[int, int]
"""Indices into the x and the y axis."""


def axis_label(axis: Axis | str) -> str:
    """Return a parameter's name with its unit, such as `c_d_total (µM)`."""
    name = axis if isinstance(axis, str) else axis.name
    return f"{name} ({NAMED[name].unit})" if NAMED[name].unit else name


@dataclass(frozen=True)
class HeatMap:
    """A box for each point of a grid, all of one size. A position without a value is blank."""

    title: str
    x: Axis
    y: Axis
    values: Mapping[Position, float]
    marks: Mapping[Position, str] = field(default_factory=dict)
    """Single characters that stand in the boxes, as `>` does for a lower bound."""
    value_label: str = ""
    """What the values are, with their unit."""
    labels: tuple[str, str] = ("", "")
    """The labels of x and y in a figure."""

    @property
    def log(self) -> bool:
        """Whether the values span so many decades that the shades are spaced by ratio."""
        low, high = min(self.values.values(), default=0), max(self.values.values(), default=0)
        return low > 0 and high > 100 * low and high > 1

    @property
    def limits(self) -> tuple[float, float]:
        """The values that the shades span. Shares that come near both 0 and 1 get all of that."""
        low, high = min(self.values.values(), default=0), max(self.values.values(), default=1)
        if 0 <= low < 0.2 and 0.8 < high <= 1:
            low, high = 0, 1
        return low, high

    def array(self) -> Floats:
        """Return the values in the shape (y, x), with NaN where there is none."""
        grid = np.full((len(self.y.values), len(self.x.values)), np.nan)
        for (i, j), value in self.values.items():
            grid[j, i] = value
        return grid
