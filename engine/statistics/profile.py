"""Where along the cell MinD and MinE sit, averaged over time."""

import math
from typing import Any

import numpy as np

from engine.model.rates import Rates
from engine.model.states import states_at
from engine.support.arrays import Floats, Records

POSITIONS = 200
PROFILE = np.dtype([("position", "f8"), ("min_d", "f8"), ("min_e", "f8")])

# Sample k is taken at TIME_SCALE·sinh(k/SAMPLE_SCALE) and weighted by the time that it stands for.
# That is every quarter second at first and ever more rarely later, so the cost grows only with the
# logarithm of the duration and the samples never lock on to the period.
TIME_SCALE = 8192.0
SAMPLE_SCALE = 32768.0


class Profile:
    """The mean number of polymers that cover each position, from `start` (s) on."""

    def __init__(self, cell_length: float, start: float) -> None:
        self.cell_length, self.start = cell_length, start
        self._taken = 0
        self._lengths = np.zeros((2, 2, POSITIONS + 1))
        """The weight of each length, by pole, for the whole polymer and for its bare part."""
        # Sessions of releases up to 0.2.0 hold their samples only as these two sums.
        self._stored_cover, self._stored_weight = np.zeros((2, POSITIONS)), 0.0

    @property
    def positions(self) -> Floats:
        """In µm from the left pole."""
        return (np.arange(POSITIONS) + 0.5) * self.cell_length / POSITIONS

    def occupancy(self) -> Floats | None:
        """Of MinD and of MinE, shape (2, positions). None before the first sample."""
        if not self._taken:
            return None
        left, right = np.cumsum(self._lengths[..., ::-1], axis=-1)[..., -2::-1]
        polymer, bare = left + right[:, ::-1]
        cover: Floats = self._stored_cover + np.array([polymer, polymer - bare])
        return np.maximum(cover / (self._stored_weight + float(self._lengths[0, 0].sum())), 0.0)

    def records(self) -> Records:
        """Return a `PROFILE` record for each position, or none before the first sample."""
        if (cover := self.occupancy()) is None:
            return np.empty(0, PROFILE)
        return np.array([*zip(self.positions.round(12), *cover, strict=True)], PROFILE)

    def observe(self, events: Records, end: float, rates: Rates) -> None:
        """Take in the next block of events, which reaches up to `end`."""
        due = math.ceil(SAMPLE_SCALE * math.asinh((end - self.start) / TIME_SCALE) - 0.5)
        if due <= self._taken:
            return
        steps = (np.arange(self._taken, due) + 0.5) / SAMPLE_SCALE
        states = states_at(events, self.start + TIME_SCALE * np.sinh(steps), rates)
        weights = np.cosh(steps)
        for sums, side in zip(self._lengths, ("left", "right"), strict=True):
            polymer = states[f"{side}_d"]
            for row, lengths in zip(sums, (polymer, polymer - states[f"{side}_e"]), strict=True):
                # One sample after another, so that no bit depends on where the run was cut.
                reached = np.rint(lengths * (POSITIONS / self.cell_length)).astype(int)
                np.add.at(row, reached, weights)
        self._taken = due

    def to_data(self) -> dict[str, Any]:
        """The whole state, as plain data."""
        return {
            "cell_length": self.cell_length,
            "start": self.start,
            "taken": self._taken,
            "weight": self._stored_weight,
            "cover": self._stored_cover.tolist(),
            "lengths": self._lengths.tolist(),
        }

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> "Profile":
        """The inverse of `to_data`."""
        profile = cls(data["cell_length"], data["start"])
        profile._taken, profile._stored_weight = data["taken"], data["weight"]
        profile._stored_cover[:], profile._lengths[:] = data["cover"], data.get("lengths", 0.0)
        return profile
