"""A phase diagram that fills in, from coarse to fine, in a thread of its own."""

import itertools
import math
import threading
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from engine.model.parameters import SPECS, Parameters
from engine.model.rates import Rates
from engine.support.arrays import Floats
from engine.support.digits import round_step
from engine.support.errors import InputError
from engine.sweeps.grid import Axis
from mindetui.charts.heat_map import Position
from mindetui.charts.terminal.phases import PRESUMED
from mindetui.explorer.session import compiling
from mindetui.words.numbers import significant

if TYPE_CHECKING:
    from engine.bistability.readings import Reading

COLUMNS, ROWS = 24, 16
PASSES = (0, 1, 2)
"""The efforts of `survey` in the three passes: a quick look, and then two longer ones."""

DWELLS = "oscillating_dwell_mean", "cytosolic_dwell_mean"
TRAPPED = "trapped"
"""The name of a reading that is 1 where a regime can never be left, and 0 elsewhere."""
IRREGULAR = "irregular"
"""The name of a reading that is 1 where the oscillation is irregular, and 0 elsewhere."""


def axis_around(name: str, value: float, count: int) -> Axis:
    """Return `count` values around `value`: two decades of a rate, or else round steps."""
    spec, middle = SPECS[name], count // 2
    value = value or getattr(Parameters(), name)
    if spec.step is None:
        first = min(max(value / 10, spec.low or value / 10), spec.high / 100)
        values = [significant(first * 10 ** (step / middle), 3) for step in range(count)]
        return Axis(name, tuple(values), log=True)
    step = round_step(min(0.9 * value, (spec.high - spec.low) / 3) / count)
    first = min(max(round(value / step) - middle, spec.low // step + 1), spec.high // step - count)
    return Axis(name, tuple(float(f"{(first + i) * step:.9g}") for i in range(count)))


def _stride(position: Position) -> int:
    """Return the spacing of the coarsest grid that holds `position`: 8, 4, 2 or 1 points."""
    return math.gcd(*position, 8)


def _coarse(axis: Axis) -> Axis:
    return Axis(axis.name, (*axis.values[:-1:2], axis.values[-1]), axis.log)


def readings_at(parameters: Parameters, effort: int) -> "dict[str, Reading]":
    """Return what `survey` finds with this `effort`, and the flags `TRAPPED` and `IRREGULAR`."""
    from engine.bistability.phase import survey
    from engine.bistability.plan import trap_of
    from engine.bistability.readings import Reading
    from engine.microscope.irregular import is_irregular

    trapped = trap_of(Rates.of(parameters)) is not None
    flags = {TRAPPED: trapped, IRREGULAR: is_irregular(parameters)}
    return survey(parameters, effort) | {
        name: Reading("=", float(on)) for name, on in flags.items()
    }


class Diagram:
    """The readings of `base` over two axes. Its thread calls `changed` after each point.

    Its dictionaries only ever gain or replace entries, so the screen may read them at any time.
    """

    def __init__(self, base: Parameters, x: Axis, y: Axis, changed: Callable[[], None]) -> None:
        self.base, self.x, self.y = base, x, y
        self.readings: dict[Position, dict[str, Reading]] = {}
        self.border: tuple[Floats, Floats] = np.empty(0), np.empty(0)
        """The points of the line at which the amplitude map gains its oscillation."""
        self.cell = base
        """The parameters of the user's cell, which gets readings of its own between the points."""
        self._of_cells: dict[Parameters, dict[str, Reading]] = {}
        self.done = 0
        self._changed = changed
        self._work = self._fill()
        self._wanted = self._running = False

    @property
    def progress(self) -> float:
        """The share of all passes that is done, counted in points."""
        return self.done / (COLUMNS * ROWS * len(PASSES))

    def fits(self, parameters: Parameters) -> bool:
        """Return whether `parameters` differ from the base along the two axes alone."""
        return parameters.changes_from(self.base).keys() <= {self.x.name, self.y.name}

    def values_at(self, position: Position) -> dict[str, float]:
        """Return the values of the two parameters at a point of the grid."""
        axes = zip((self.x, self.y), position, strict=True)
        return {axis.name: float(axis.values[index]) for axis, index in axes}

    def readings_of_cell(self) -> "dict[str, Reading] | None":
        """Return the readings for `cell`, or None until they have been made."""
        return self._of_cells.get(self.cell)

    def covers(self, parameters: Parameters) -> bool:
        """Return whether `parameters` lie within both axes."""
        return all(
            axis.values[0] <= getattr(parameters, axis.name) <= axis.values[-1]
            for axis in (self.x, self.y)
        )

    def values(self, name: str, presume: float = 1.0) -> Floats:
        """Return the statistic `name` as an array of (rows, columns), with NaN where it is unknown.

        Dwell times are given as log10 of seconds. A bound stands for its value, and a lower one
        for `presume` times that.
        """
        values = self._map(name, lambda one: one.value * (presume if one.relation == ">" else 1))
        return np.log10(np.clip(values, 1e-3, 1e30)) if name in DWELLS else values

    def bounds(self, name: str) -> Floats:
        """Return 1 where `values` are mostly lower bounds, -1 for upper bounds, and otherwise 0."""
        return self._map(name, lambda one: (one.relation == ">") - (one.relation == "<"))

    def _map(self, name: str, number: "Callable[[Reading], float]") -> Floats:
        """Return a `number` for the reading `name` at each point, as an array of (rows, columns).

        Until a point is done, the coarser one before it stands in. Each number is then the median
        of its neighbourhood, which takes out the scatter of rough estimates and leaves a steady
        slope as it is.
        """
        values = np.full((ROWS, COLUMNS), np.nan)
        for (x, y), found in self.readings.copy().items():  # the coarser ones came first
            stride, reading = _stride((x, y)), found.get(name)
            values[y : y + stride, x : x + stride] = number(reading) if reading else math.nan
        around = np.lib.stride_tricks.sliding_window_view(np.pad(values, 1, "edge"), (3, 3))
        medians = np.median(around, axis=(2, 3))
        return np.where(np.isnan(medians), values, medians)

    def keep_filling(self, wanted: bool) -> None:
        """Start the thread if there is work and it is `wanted`, or stop it if it is not."""
        self._wanted = wanted
        if wanted and not self._running and (self.progress < 1 or not self.readings_of_cell()):
            self._running = True
            threading.Thread(target=self._run, name="mindetui-diagram", daemon=True).start()

    def _run(self) -> None:
        while self._wanted and not compiling.request(compiling.survey).wait(0.1):
            self._changed()
        while self._wanted and (self._read_cell() or next(self._work, False)):
            self._changed()
        self._running = False

    def _read_cell(self) -> bool:
        """Make the readings for `cell`, and return whether they were missing."""
        if missing := (cell := self.cell) not in self._of_cells:
            self._of_cells[cell] = readings_at(cell, PASSES[-1])
        return missing

    def _fill(self) -> Iterator[bool]:
        from engine.theory.border import border

        for effort in PASSES:
            for position in self._order():
                try:
                    parameters = self.base.replace(**self.values_at(position))
                except InputError:
                    self.readings[position] = {}
                else:
                    self.readings[position] = readings_at(parameters, effort)
                self.done += 1
                if self.done == COLUMNS * ROWS:
                    self.border = border(self.base, _coarse(self.x), _coarse(self.y))
                yield True

    def _order(self) -> list[Position]:
        """Order the points of a pass: at first from coarse to fine, later the doubtful first."""
        points = list(itertools.product(range(COLUMNS), range(ROWS)))
        if not self.readings:
            return sorted(points, key=_stride, reverse=True)
        oscillating, cytosolic = (self.values(name, PRESUMED) for name in DWELLS)
        lead = np.nan_to_num(np.abs(oscillating - cytosolic)).T
        return sorted(points, key=lambda at: lead[at])
