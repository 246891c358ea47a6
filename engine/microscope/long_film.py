"""Long films of the model, without noise, whose frames and lags are scaled to the cell."""

from typing import NamedTuple

import numpy as np

from engine.model.polarity import polarity
from engine.model.rates import Rates
from engine.model.states import CAPPING, states_at
from engine.runs.protocol import LONGEST_RUN
from engine.runs.setup import Setup
from engine.runs.simulation import Simulation
from engine.support.arrays import Floats
from engine.support.digits import significant

PILOT_CAPPINGS, FRAMES_PER_BEAT = 100, 24
SHORTEST_BEAT = 1 / 64
"""In period scales. The flicker of a collapsed cell is faster, but its rare episodes need time."""
LONGEST_BEAT = LONGEST_RUN / 1e6
"""In s, so that a film fits into a run."""
EVENTS_PER_FRAME = 6
"""A film ends early once the cell has had so many events for each of the frames asked for."""


class Sampling(NamedTuple):
    """How to film a cell: every `frame_interval` s, for an autocorrelation over `lags` frames."""

    frame_interval: float
    lags: int

    @classmethod
    def suited_to(cls, setup: Setup) -> "Sampling":
        """Choose frames that resolve a cell's beats, and lags that span four periods or more."""
        scale = min(Rates.of(setup.parameters).period_scale, LONGEST_BEAT)
        beat = min(max(_usual_beat(setup, scale), SHORTEST_BEAT * scale), LONGEST_BEAT)
        interval = significant(beat / FRAMES_PER_BEAT, 2)
        return cls(interval, round(max(8 * beat, scale) / interval))

    def times(self, frames: int) -> Floats:
        """Return the time in s of each frame. Before the first, the cell has time to settle."""
        return self.frame_interval * np.arange(3.0 * self.lags, 3 * self.lags + frames)

    def film(self, setup: Setup, frames: int) -> tuple[Floats, float]:
        """Return a cell's polarity in each frame, and the share of that time that it oscillates."""
        times, parts, taken, events = self.times(frames), [], 0, 0
        cell = Simulation(setup, burn_in=times[0])
        for stretch in cell.stream(times[-1], reuse=True):
            due = int(np.searchsorted(times, stretch.end, "right"))
            states = states_at(stretch.events, times[taken:due], stretch.rates)
            parts.append(polarity(states["left_d"], states["right_d"], stretch.rates))
            taken, events = due, events + len(stretch.events)
            if events > EVENTS_PER_FRAME * frames:
                break
        return np.concatenate(parts), cell.statistics().oscillating_fraction or 0.0


def _usual_beat(setup: Setup, period_scale: float) -> float:
    """Return the time in s between the cappings of a short run, or 0 if there are none.

    Each counts by what it adds to the variance of the polarity, so brief and small ones hardly do.
    """
    cell, found = Simulation(setup), [np.empty(0, CAPPING)]
    while sum(map(len, found)) < PILOT_CAPPINGS and cell.next_time < LONGEST_RUN:
        until = cell.next_time + max(PILOT_CAPPINGS / 2 * period_scale, cell.time)
        found.append(next(cell.stream(min(until, LONGEST_RUN), reuse=True)).cappings)
    cappings = np.concatenate(found)
    cappings = cappings[len(cappings) // 4 :]
    gaps = np.diff(cappings["time"])
    weights = gaps * cappings["amplitude"][1:] ** 2
    return float(gaps @ weights / weights.sum()) if weights.sum() > 0 else 0.0
