"""How the cells of a field differ in what they do, by the value of a parameter that is spread."""

import itertools
from statistics import NormalDist

import numpy as np

from engine.population.course import share_error
from engine.runs.setup import Setup
from engine.runs.spread import Spread
from engine.statistics.reliability import FEWEST_EVENTS
from engine.support.arrays import Floats, Records
from engine.support.table import Table

MOST_CLASSES, CELLS_PER_CLASS = 12, 40
SMALLEST_TAIL = 0.01
"""The lowest class and the highest each hold at least this share of the cells, on average."""

MOST_STAGES = 3
"""Of a protocol with more stages than this, only the first and the last are described."""

_TERMS = ("cells", "factor", "oscillating", "timed", "s", "n", "ss", "sn", "nn")
"""What is summed over a class of cells. `timed` counts those with a period; `n` is a cell's number
of periods within oscillating episodes, and `s` their total length."""


def described_stages(setup: Setup, duration: float) -> Floats:
    """Return the start and the end in s of each stage that a dependence is given for.

    A stage lasts from one change of the protocol to the next. The burn-in belongs to none.
    """
    changes = {one.time for one in setup.protocol if setup.burn_in < one.time < duration}
    stages = list(itertools.pairwise([setup.burn_in, *sorted(changes), duration]))
    return np.array(stages if len(stages) <= MOST_STAGES else [stages[0], stages[-1]], float)


class Dependence:
    """Sums over classes of cells by their factor on the parameter `name`, for each of `stages`.

    `value` is that parameter's value before any factor, and `cells` the size of the field. The
    edges of the classes stand in even ratios, so that the tails of the spread are resolved too.
    """

    def __init__(self, spread: Spread, name: str, value: float, cells: int, stages: Floats) -> None:
        self._name, self._value, self._stages = name, value, stages
        classes = min(max(cells // CELLS_PER_CLASS, 2), MOST_CLASSES)
        normal = NormalDist()
        lowest = normal.inv_cdf(min(max(CELLS_PER_CLASS / cells, SMALLEST_TAIL), 1 / classes))
        scores = np.linspace(lowest, -lowest, classes - 1)
        self._edges = spread.factors_at(name, map(normal.cdf, scores))
        self._sums = np.zeros((classes, len(stages), len(_TERMS)))

    def add(self, factors: Floats, oscillating: Floats, periods: Records) -> None:
        """Count cells, given their factors, and by cell and stage their regime and `PERIODS`.

        `oscillating` is 1 where a cell oscillates at the end of a stage, and else 0.
        """
        n, s = periods["count"], periods["total"]
        terms = 1.0, factors[:, None], oscillating, n > 0, s, n, s * s, s * n, n * n
        classes = np.searchsorted(self._edges, factors)
        np.add.at(self._sums, classes, np.stack(np.broadcast_arrays(*terms), axis=-1))

    def table(self) -> Table:
        """Return a row for each stage and each class that has cells, from the lowest values up."""
        return Table(
            {"parameter": self._name, "since": since, "until": until, **self._figures(*sums)}
            for stage, (since, until) in enumerate(self._stages.tolist())
            for sums in self._sums[:, stage].tolist()
            if sums[0]
        )

    def _figures(self, cells: float, *sums: float) -> dict[str, float | None]:
        factor, oscillating, timed, s, n, ss, sn, nn = sums
        period, error = s / n if n else None, None
        if period and timed >= FEWEST_EVENTS:
            squares = max(ss - 2 * period * sn + period**2 * nn, 0.0)
            error = (squares * timed / (timed - 1)) ** 0.5 / n
        return {
            "value": self._value * factor / cells,
            "cells": int(cells),
            "oscillating_fraction": oscillating / cells,
            "oscillating_fraction_se": float(share_error(oscillating, cells)),
            "oscillating_period_mean": period,
            "oscillating_period_mean_se": error,
        }
