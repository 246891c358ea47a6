"""Where on a plane of two parameters the deterministic map gains its oscillation."""

import itertools
from collections.abc import Iterator

import numpy as np

from engine.model.parameters import Parameters
from engine.model.scope import MAPS, has_theory
from engine.support.arrays import Floats
from engine.support.errors import InputError
from engine.sweeps.grid import Axis
from engine.theory.amplitude_map import fitting_map

HALVINGS = 5


def border(base: Parameters, x: Axis, y: Axis) -> tuple[Floats, Floats]:
    """Return the x and y of the line that parts parameters with an oscillation from those without.

    The line joins the points where it crosses the grid of `x` and `y`, with NaN between its pieces.
    For stochastic capping the map is its limit, and stochastic nucleation waits for no threshold.
    There is no line where the maps do not implement the parameters.
    """
    if not (has_theory(base) and all({x.name, y.name} <= scope.parameters for scope in MAPS)):
        return np.empty(0), np.empty(0)
    if base.nucleation == "stochastic":
        base = base.replace(c_d_threshold=0)

    def values(places: Floats) -> list[Floats]:
        return [
            np.interp(along, np.arange(len(axis.values)), np.array(axis.values, float))
            for along, axis in zip(places.T, (x, y), strict=True)
        ]

    def oscillates(place: Floats) -> bool:
        across, up = map(float, values(place))
        try:
            return fitting_map(base.replace(**{x.name: across, y.name: up})).period is not None
        except InputError:
            return False

    grid = itertools.product(range(len(x.values)), range(len(y.values)))
    found = {point: oscillates(np.array(point)) for point in grid}
    crossings = []
    for (i, j), here in found.items():
        for neighbour in ((i + 1, j), (i, j + 1)):
            if found.get(neighbour, here) != here:
                near, far = np.array([(i, j), neighbour], float)
                for _ in range(HALVINGS):
                    middle = (near + far) / 2
                    near, far = (middle, far) if oscillates(middle) == here else (near, middle)
                crossings.append((near + far) / 2)
    across, up = values(np.array(list(_chained(crossings))).reshape(-1, 2))
    return across, up


def _chained(points: list[Floats]) -> Iterator[Floats]:
    """Yield the points, each followed by the nearest that is left, and NaN before a far one."""
    last = np.zeros(2)
    while points:
        distances = np.abs(np.array(points) - last).max(axis=1)
        if distances.min() > 1:
            yield np.full(2, np.nan)
        yield (last := points.pop(int(distances.argmin())))
