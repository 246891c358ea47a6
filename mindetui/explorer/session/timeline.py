"""The past of one run: its latest events, and the log of its transitions and changes."""

from collections import deque

import numpy as np

from engine.runs.simulation import Simulation
from engine.support.arrays import Floats, Indices
from mindetui.explorer.session.frame import REGIMES, LogEntry
from mindetui.explorer.session.history import History

ENTRIES_KEPT = 2000


class Timeline:
    """Answers questions about a simulation's past. `Session` is what writes to it."""

    def __init__(self, simulation: Simulation) -> None:
        self.simulation = simulation
        self.history = History()
        self.log: deque[LogEntry] = deque(maxlen=ENTRIES_KEPT)
        self.entries = 0
        """The number of log entries so far, counting those that the log has dropped."""
        self._transitions: tuple[int, Floats, Indices] | None = None

    @property
    def earliest(self) -> float:
        """The earliest time, in s, for which both the events and the regime are still known."""
        forgetful = len(self.log) == ENTRIES_KEPT
        return max(self.history.earliest, self.log[0].time if forgetful else 0.0)

    @property
    def stalled(self) -> bool:
        """Whether the cell has stood still, or gone uncapped, for a time that its regime denies.

        That takes a period scale. The episode rule waits longer before it changes the regime.
        """
        now = self.simulation.time
        last = max([self.earliest, *self.history.cappings_until(now, 1)["time"]])
        long = now - last > self.history.rates.period_scale
        return bool(
            self.simulation.undecided_for or (long and self.simulation.regime == "oscillating")
        )

    @property
    def transitions(self) -> tuple[Floats, Indices]:
        """The times in s of the n transitions in the log, and the n + 1 regimes around them."""
        if self._transitions is None or self._transitions[0] != self.entries:
            found = [entry for entry in self.log if entry.kind != "change"]
            names = [*(entry.detail for entry in found), self.simulation.regime]
            regimes = np.array([REGIMES.index(name) for name in names])
            self._transitions = self.entries, np.array([entry.time for entry in found]), regimes
        return self._transitions[1:]

    def regimes_at(self, times: Floats) -> Indices:
        """Return the regime at each time in s, as an index into `REGIMES`.

        This uses hindsight: an episode counts from the time to which its transition is dated.
        """
        starts, regimes = self.transitions
        return regimes[np.searchsorted(starts, times, side="right")]
