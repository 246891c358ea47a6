"""A summary of the episodes of a whole run, in constant memory."""

from typing import Any

import numpy as np

from engine.statistics.episodes import Regime
from engine.support.arrays import Floats, Records

POINTS = 2048
_FOLLOWED = np.array([[Regime.OSCILLATING], [Regime.FROZEN]])


class RegimeTotals:
    """The time spent oscillating and frozen since `start`, on a grid that coarsens as it grows."""

    def __init__(self, start: float) -> None:
        self.start = start
        self._step = 1.0
        self._grid = np.zeros((2, 1))
        self._last = start
        """The time of the latest transition. `_spent` holds the two totals up to then."""
        self._spent = np.zeros(2)

    def add(self, switches: Records) -> None:
        """Count the episodes that are ended by `switches`, which are `SWITCH` records."""
        times = np.concatenate([[self._last], np.maximum(switches["time"], self.start)])
        lengths = np.diff(times) * (switches["ended"] == _FOLLOWED)
        spent = np.cumsum(np.column_stack([self._spent, lengths]), axis=1)
        while times[-1] - self.start > self._step * POINTS:
            self._step, self._grid = 2 * self._step, self._grid[:, ::2]
        points = np.arange(self._grid.shape[1], (times[-1] - self.start) // self._step + 1)
        new = [np.interp(self.start + points * self._step, times, row) for row in spent]
        self._grid = np.hstack([self._grid, new])
        self._last, self._spent = float(times[-1]), spent[:, -1]

    def shares(self, now: float, regime: str, columns: int) -> Floats:
        """Return the shares of time oscillating and frozen, in equal parts of the run.

        The run has reached `now` seconds and is in `regime`. The result has the shape (2, columns).
        """
        present = np.equal(_FOLLOWED[:, 0], Regime[regime.upper()])
        now = max(now, self.start + 1e-3)
        times = [*(self.start + np.arange(self._grid.shape[1]) * self._step), self._last, now]
        spent = np.column_stack(
            [self._grid, self._spent, self._spent + present * (now - self._last)]
        )
        edges = np.linspace(self.start, now, columns + 1)
        return np.diff([np.interp(edges, times, row) for row in spent]) / float(edges[1] - edges[0])

    def to_data(self) -> dict[str, Any]:
        """Return the totals as data that JSON can hold."""
        scalars = {"start": self.start, "step": self._step, "last": self._last}
        return {**scalars, "grid": self._grid.tolist(), "spent": self._spent.tolist()}

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> "RegimeTotals":
        """Rebuild the totals from the result of `to_data`."""
        totals = cls(data["start"])
        totals._step, totals._last = data["step"], data["last"]
        totals._grid, totals._spent = np.array(data["grid"]), np.array(data["spent"])
        return totals
