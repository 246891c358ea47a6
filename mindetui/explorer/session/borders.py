"""Where one parameter changes the cell's regime, found in the background for the form."""

import functools
import itertools
import math
import threading
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from engine.model.parameters import SPECS, Parameters
from engine.support.errors import InputError
from mindetui.charts.terminal.phases import PRESUMED, regions_of
from mindetui.explorer.session import compiling
from mindetui.explorer.session.diagram import DWELLS, IRREGULAR, TRAPPED, readings_at
from mindetui.words.numbers import significant

POINTS = 13
"""The search begins with so many values, evenly spaced on a log scale."""

CLOSE = 1.01
"""A border is narrowed down until it lies between two values of this ratio."""

REST = 0.3
"""The search waits so many seconds first, since the user may be on the way to another parameter."""


class ParameterLine(NamedTuple):
    """The parameter `name` from `low` to `high`, with all others as they are in `base`."""

    name: str
    low: float
    high: float
    base: Parameters

    @classmethod
    @functools.lru_cache(64)
    def through(cls, parameters: Parameters, name: str) -> "ParameterLine":
        """Return a line of about two decades around a value. A nudge seldom leaves it."""
        spec, standard = SPECS[name], getattr(Parameters(), name)
        decades = round(math.log10((getattr(parameters, name) or standard) / standard))
        low, high = (significant(standard * 10.0 ** (decades + side), 2) for side in (-1, 1))
        line = cls(name, max(low, spec.low), min(high, spec.high), parameters)
        return line._replace(base=line.at(line.low) or parameters)

    def at(self, value: float) -> Parameters | None:
        """Return the parameters at a `value` on the line, or None if they are not allowed."""
        try:
            return self.base.replace(**{self.name: value})
        except InputError:
            return None


class RegionSpan(NamedTuple):
    """A part of a `ParameterLine` that lies in one `region`: an index into `phases.REGIONS`."""

    low: float
    high: float
    region: int


def region_of(parameters: Parameters | None) -> int:
    """Return the index of a cell's region in the phase diagram, or -1 if that is unknown."""
    if parameters is None:
        return -1
    try:
        found = readings_at(parameters, 1)
    except InputError:  # the survey does not implement one of the parameters
        return -1
    dwells = [
        found[name].value * (PRESUMED if found[name].relation == ">" else 1) for name in DWELLS
    ]
    oscillating, cytosolic = np.log10(np.clip(dwells, 1e-3, 1e30))
    frozen = np.array(found["frozen_fraction"].value)
    flags = (found[name].value > 0 for name in (TRAPPED, IRREGULAR))
    return int(regions_of(oscillating, cytosolic, frozen, *flags))


def segments(low: float, high: float, region_at: Callable[[float], int]) -> list[RegionSpan]:
    """Divide the values from `low` to `high` by their region, with borders to two digits."""
    region_at = functools.cache(region_at)

    def borders(below: float, above: float) -> Iterator[tuple[float, int]]:
        middle = math.sqrt(below * above)
        if region_at(below) == region_at(above):
            return
        if above / below < CLOSE:
            yield min(max(significant(middle, 2), low), high), region_at(above)
        else:
            yield from itertools.chain(borders(below, middle), borders(middle, above))

    starts = {low: region_at(low)}
    for pair in itertools.pairwise(np.geomspace(low, high, POINTS).tolist()):
        starts.update(borders(*pair))
    starts.pop(high, None)
    firsts = [next(same) for _, same in itertools.groupby(starts, starts.get)]
    return [RegionSpan(*ends, starts[ends[0]]) for ends in itertools.pairwise([*firsts, high])]


class Borders:
    """Searches one line at a time in a thread, which calls `changed` when it has the result."""

    def __init__(self, changed: Callable[[], object]) -> None:
        self._changed = changed
        self._found: dict[ParameterLine, list[RegionSpan]] = {}
        self._line: ParameterLine | None = None
        self._dropped = threading.Event()

    def along(self, line: ParameterLine | None) -> list[RegionSpan] | None:
        """Return the segments of `line`, or None until they are found. Any other search ends."""
        if line != self._line:
            self._dropped.set()
            self._line, self._dropped = line, threading.Event()
            if line and line not in self._found:
                search = functools.partial(self._search, line, self._dropped)
                threading.Thread(target=search, name="mindetui-borders", daemon=True).start()
        return self._found.get(line) if line else None

    def _search(self, line: ParameterLine, dropped: threading.Event) -> None:
        if dropped.wait(REST):
            return
        compiling.request(compiling.survey).wait()
        found = segments(
            line.low, line.high, lambda value: -1 if dropped.is_set() else region_of(line.at(value))
        )
        if not dropped.is_set():
            self._found[line] = found
            self._changed()
