"""Axes in a terminal, whose ticks stand exactly on the edges of cells, or in their middles."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from engine.support.arrays import Floats
from engine.support.digits import round_step
from mindetui.words.numbers import brief

_ROUND = {1: 1, 1.5: 1.15, 2: 1, 3: 1.1, 4: 1.1, 5: 1, 6: 1.3, 8: 1.3, 10: 1}
"""Digits for a first tick, each with the factor by which it must fit better to be chosen."""


@dataclass(frozen=True)
class Scale:
    """An axis of so many `cells`, with a tick at each `step` in value, which is `every` cells.

    Edge i of the cells has the value (first + i)·step/every, or on a log scale ten to that power.
    """

    cells: int
    first: float
    step: float
    every: int
    log: bool = False
    names: tuple[tuple[int, str], ...] = ()
    """Cells with the labels of their middles, on an axis that is not labelled at edges."""

    @classmethod
    def fit(cls, low: float, high: float, cells: int, gap: int, log: bool = False) -> "Scale":
        """Return the scale that spreads `low` to `high` widest, with ticks `gap` or more apart."""
        if log:
            low, high = math.log10(low), math.log10(high)
        if not high - low > max(1e-6 * abs(high), 1e-100):
            low, high = low - abs(low) / 10, high + max(abs(high) / 10, 1e-9 if high else 1.0)
        cells, span = max(cells, 2), high - low
        gap = min(gap, max(cells // 2, 1))
        step = round_step(span * gap / cells)
        step = max(step, 1.0) if log and span >= 1 else step
        choices: list[tuple[float, Scale]] = []
        while len(choices) < 3:
            for every in range(math.floor(cells * step / span + 1e-9), 0, -1):
                unit = step / every
                first = math.floor(low / unit + 1e-9)
                if (first + cells) * unit >= high - 1e-9 * span:
                    scale = cls(cells, first, step, every, log)
                    readable = every >= gap and len(scale.ticks()) >= 2
                    choices.append((readable + span / (cells * unit) - every / cells / 2, scale))
                    break
            step = round_step(1.5 * step)
        return max(choices, key=lambda choice: choice[0])[1]

    @classmethod
    def centred(cls, low: float, high: float, cells: int, gap: int, log: bool = False) -> "Scale":
        """Return a scale like that of `fit`, but with each tick in the middle of a cell."""
        scale = dataclasses.replace(cls.fit(low, high, cells - 1, gap, log), cells=cells)
        return dataclasses.replace(scale, first=scale.first - 0.5, names=(*scale.ticks().items(),))

    @classmethod
    def from_zero(cls, high: float, rows: int, whole: bool = False) -> "Scale":
        """Return a scale from zero at its lower edge to `high`, with ticks in the middle of rows.

        Such ticks are the odd multiples of a round value. With `whole`, that is a whole number.
        """
        choices: dict[Scale, float] = {}
        for every in range(3 + 2 * (rows // 12), max(2 * rows // 3, 4), 2):
            least = high * every / (2 * rows)
            for digit, cost in _ROUND.items():
                if (tick := digit * 10.0 ** math.floor(math.log10(least))) >= least:
                    tick = math.ceil(tick) if whole else tick
                    choices[cls(rows, 0, 2 * tick, every)] = cost * tick / every * (1 + every / 20)
        scale = min(choices, key=choices.__getitem__)
        values = scale.value_at(np.arange(scale.every / 2, rows, scale.every)).tolist()
        return scale.named({value: scale._label(value) for value in values})

    @classmethod
    def of_names(cls, names: Sequence[str], room: int, widest: int, across: bool) -> "Scale":
        """Return a scale of at most `room` cells on which name i has the values from i to i + 1.

        Each name gets the same whole number of cells, up to `widest`, if there is room for one.
        As many are labelled as can be read, on an axis that runs `across` or else upwards.
        """
        count, room = len(names), max(room, 1)
        size = min(room // count, widest)
        size -= size == 2 and not across  # so that a label stands in the middle of its rows
        scale = cls(count * size, 0, 1, size) if size else cls(room, 0, count, room)
        gap = max(map(len, names)) + 2 if across else 1 + (count > 8)
        labelled = range(0, count, math.ceil(gap * count / scale.cells))
        return scale.named({i + 0.5: names[i] for i in labelled})

    def named(self, names: Mapping[float, str]) -> "Scale":
        """Return this scale labelled with `names`, which are given by their value."""
        cells = tuple((int(self.place(value)), name) for value, name in names.items())
        return dataclasses.replace(self, names=cells)

    def ending_at(self, high: float) -> "Scale":
        """Return this scale without the cells that lie wholly beyond the value `high`."""
        cells = math.ceil(float(self.place(high)) - 1e-9)
        return dataclasses.replace(self, cells=min(max(cells, 1), self.cells))

    def place(self, values: ArrayLike) -> Floats:
        """Return where values lie, in cells from the first edge.

        The place is not finite for a value that a log scale cannot show.
        """
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            along = np.log10(values) if self.log else np.asarray(values, float)
            return np.asarray(along * (self.every / self.step) - self.first)

    def value_at(self, places: ArrayLike) -> Floats:
        """Return the values at places that are given in cells from the first edge."""
        along = np.add(places, self.first) * (self.step / self.every)
        return np.asarray(10.0**along if self.log else along)

    def ticks(self) -> dict[int, str]:
        """Return the labels of the axis, by the cell at whose first edge they stand."""
        if self.names:
            return dict(self.names)
        cells = range(int(-self.first % self.every), self.cells, self.every)
        return {cell: self._label(float(self.value_at(cell))) for cell in cells}

    def _label(self, value: float) -> str:
        if self.log:
            return brief(value, 3)
        for size, suffix in ((1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")):
            if size <= self.step < 1e15:
                return brief(value / size, 8) + suffix if value else "0"
        return brief(value, 8)
