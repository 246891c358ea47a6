"""Least squares over a `Space`, and profile intervals, for a misfit that may be a little noisy."""

import functools
import math
from collections.abc import Callable
from concurrent.futures import Executor

import numpy as np
from scipy import optimize, stats

from engine.fitting.moments import Moments
from engine.fitting.space import Space
from engine.support.arrays import Floats
from engine.support.errors import InputError

IMPOSSIBLE = 1e6
"""The misfit where the parameters are refused or the cell does not oscillate."""

GROSS = 5
"""A root mean square of the misfit, in standard errors, that chance does not give."""

FIRST_RADIUS = 0.1
Z = 1.959964
STARTS_PER_PARAMETER = 16


class Search:
    """Finds the minimum of the misfit, and intervals around it, for one anchor of the moments.

    It remembers every misfit that it has computed, and calls `tick` before each new one.
    """

    def __init__(
        self, space: Space, moments: Moments, threads: Executor, tick: Callable[[], None]
    ) -> None:
        self._space, self._moments, self._threads, self._tick = space, moments, threads, tick
        self._remembered = functools.cache(self._compute)

    def misfit(self, point: Floats) -> Floats:
        """Return the model's band means at `point` less the measured ones, in standard errors."""
        return self._remembered(tuple(point))

    def chi_square(self, point: Floats) -> float:
        """Return the sum of the squares of the misfit at `point`."""
        return float(np.square(self.misfit(point)).sum())

    def unit(self, point: Floats) -> float:
        """Return the change of χ² that counts as 1 at `point`.

        Where the misfit is more than `GROSS`, errors are scaled up until it is not.
        """
        return max(float(np.square(self.misfit(point)).mean()) / GROSS**2, 1.0)

    def possible(self, point: Floats) -> bool:
        """Return whether the parameters at `point` are allowed, and the model oscillates there."""
        return bool(self.misfit(point)[0] != IMPOSSIBLE)

    def slopes(self, point: Floats, axes: list[int]) -> Floats:
        """Return the misfit's Jacobian along `axes`, by central differences where possible."""
        steps = self._moments.step * np.eye(len(point))[axes]
        list(self._threads.map(self.misfit, [*(point + steps), *(point - steps)]))
        columns = []
        for step in steps:
            up, down = (float(self.possible(point + sign * step)) for sign in (1, -1))
            rise = self.misfit(point + up * step) - self.misfit(point - down * step)
            columns.append(rise / (self._moments.step * max(up + down, 1)))
        return np.transpose(columns)

    def descend(
        self, start: Floats, fixed: int | None = None, most: int = 30, known: Floats | None = None
    ) -> Floats:
        """Return the minimum nearest to `start`, in `most` steps and with the axis `fixed` held.

        These are Gauss–Newton steps in a trust region. They end when the next one promises too
        little, where SciPy's would go on to chase a simulation's noise, or near a `known`
        minimum that is lower.
        """
        space, axes = self._space, [axis for axis in range(len(start)) if axis != fixed]
        point, radius = np.clip(start, space.low, space.high), FIRST_RADIUS
        for _ in range(most if axes and self.possible(point) else 0):
            if (
                known is not None
                and np.abs(point - known).max() < FIRST_RADIUS
                and self.chi_square(known) < self.chi_square(point)
            ):
                break
            misfit, slopes = self.misfit(point), self.slopes(point, axes)
            room = np.clip([space.low - point, space.high - point], -radius, radius)[:, axes]
            # The damping keeps a step from wandering in a direction that the data leave open.
            damped = np.vstack([slopes, np.eye(len(axes))]), np.append(-misfit, [0] * len(axes))
            step = optimize.lsq_linear(*damped, tuple(room), method="bvls").x
            promised = self.chi_square(point) - np.square(misfit + slopes @ step).sum()
            if promised < 0.02 + 2 * (self.unit(point) - 1):
                break
            trial, length = point.copy(), np.abs(step).max()
            trial[axes] = np.clip(point[axes] + step, space.low[axes], space.high[axes])
            if self.chi_square(trial) < self.chi_square(point):
                point, radius = trial, max(radius, 2 * length)
            else:
                radius = length / 4
        return point

    def explore(self, seed: int) -> Floats:
        """Return the minimum nearest to the start, or a better one from all over the space.

        The space is searched if the nearest fits badly, or lies on a plateau. One that fits well
        gives way only to a minimum that is clearly better.
        """
        space = self._space
        best = self.descend(space.start)
        fits = self.chi_square(best) < 2 * len(self._moments.measured)
        if fits and self._is_determined(best):
            return best
        count = STARTS_PER_PARAMETER * len(best)
        shares = stats.qmc.Halton(len(best), seed=seed).random(count)
        starts = list(space.low + shares * (space.high - space.low))
        list(self._threads.map(self.misfit, starts))
        others = [self.descend(one, known=best) for one in sorted(starts, key=self.chi_square)[:2]]
        other = min(others, key=self.chi_square)
        gain = self.chi_square(best) - self.chi_square(other)
        return other if gain > (Z**2 if fits else 0) else best

    def covariance(self, point: Floats) -> Floats:
        """Return the covariance of the estimate at `point`.

        A direction that the data leave open gets the size of the space.
        """
        slopes = self.slopes(point, list(range(len(point))))
        widths = self._space.high - self._space.low
        return np.linalg.inv(slopes.T @ slopes + np.diag(1 / np.square(widths)))

    def interval_end(self, best: Floats, axis: int, direction: int) -> float:
        """Return the lower (`direction` -1) or upper (1) end of the 95% interval along one axis.

        That is where χ², minimised over the other coordinates, has risen by Z² of its `unit`; or
        else the bound.
        """
        bound = (self._space.high if direction > 0 else self._space.low)[axis]
        room, least, unit = abs(bound - best[axis]), self.chi_square(best), self.unit(best)
        covariance = self.covariance(best)
        heading = direction * covariance[axis] / covariance[axis, axis]
        margin = min(Z * math.sqrt(unit * covariance[axis, axis]), 0.3)
        reach, inside, outside = margin, 0.0, math.inf
        for _ in range(12):
            reach = min(reach, room)
            point = self.descend(best + heading * reach, fixed=axis, most=8)
            score = math.sqrt(max(self.chi_square(point) - least, 0.0) / unit)
            if score < Z and reach == room:
                return float(bound)
            if abs(score - Z) < 0.15:
                return float(best[axis] + direction * min(reach * Z / score, room))
            if score < Z:
                inside, heading = reach, (point - best) / reach
            else:
                outside = reach
            reach *= Z / max(score, Z / 2)
            if not inside < reach < outside or not self.possible(point):
                reach = (inside + outside) / 2
            if outside - inside < 0.1 * margin:
                break
        return float(best[axis] + direction * min(reach, room))

    def _is_determined(self, point: Floats) -> bool:
        """Return whether each 95% margin at `point` is narrower than the range that is searched.

        A spread is left out, since the misfit is always flat where it is 0.
        """
        margins = Z * np.sqrt(np.diag(self.covariance(point)))
        return bool(np.all((margins < self._space.high - self._space.low) | self._space.is_spread))

    def _compute(self, point: tuple[float, ...]) -> Floats:
        self._tick()
        try:
            return self._moments.misfit(*self._space.model(np.array(point)))
        except InputError:
            return np.full_like(self._moments.measured, IMPOSSIBLE)
