"""How the cells of a field differ in what they do, by the value of a parameter that is spread."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from engine.arrays import Floats
from engine.population.course import share_error
from engine.population.spread import Spread
from engine.statistics.doubts import FEWEST_EVENTS
from engine.table import Table

MOST_CLASSES, CELLS_PER_CLASS = 10, 40
_TERMS = ("cells", "factor", "oscillating", "timed", "s", "n", "ss", "sn", "nn")
"""What is summed over a class of cells. `timed` counts those with a period; `n` is a cell's number
of periods within oscillating episodes, and `s` their total length."""


class Dependence:
    """Sums over equally likely classes of cells, by their factor on the parameter `name`.

    `value` is that parameter's value before any factor, and `cells` the size of the field.
    """

    def __init__(self, spread: Spread, name: str, value: float, cells: int) -> None:
        self._name, self._value = name, value
        classes = min(max(cells // CELLS_PER_CLASS, 2), MOST_CLASSES)
        self._edges = [spread.factor_at(name, i / classes) for i in range(1, classes)]
        self._sums = np.zeros((classes, len(_TERMS)))

    def add(self, factors: Floats, oscillating: Floats, columns: Mapping[str, list[Any]]) -> None:
        """Count cells, given their factors, whether each oscillates at the end, and statistics."""
        n = np.array(columns["oscillating_periods"], float)
        s = n * np.nan_to_num(np.array(columns["oscillating_period_mean"], float))
        terms = [np.ones(len(n)), factors, oscillating, n > 0, s, n, s * s, s * n, n * n]
        np.add.at(self._sums, np.searchsorted(self._edges, factors), np.transpose(terms))

    def table(self) -> Table:
        """Return a row for each class that has cells, from the lowest values to the highest."""
        rows = Table()
        for cells, factor, oscillating, timed, s, n, ss, sn, nn in self._sums.tolist():
            if not cells:
                continue
            period = error = None
            if n:
                period = s / n
            if period and timed >= FEWEST_EVENTS:
                squares = max(ss - 2 * period * sn + period**2 * nn, 0.0)
                error = (squares * timed / (timed - 1)) ** 0.5 / n
            rows.append(
                {
                    "parameter": self._name,
                    "value": self._value * factor / cells,
                    "cells": int(cells),
                    "oscillating_fraction": oscillating / cells,
                    "oscillating_fraction_se": float(share_error(oscillating, cells)),
                    "oscillating_period_mean": period,
                    "oscillating_period_mean_se": error,
                }
            )
        return rows
