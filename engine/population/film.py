"""A simulated film of a field: the brightness of each cell's halves, frame by frame."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from engine.microscope.traces import FEWEST_FRAMES, MOST_FRAMES, check_frame_interval
from engine.runs.batch import Batch, RunGroup
from engine.runs.setup import LAST_REPLICATE
from engine.support.arrays import Floats, multiples
from engine.support.errors import InputError, check_number

USUAL_INTERVAL = 4.0
BRIGHTNESS = 1000.0
"""The mean brightness of a cell's half, in arbitrary units."""
MOST_IN_ALL = 5_000_000
"""The most frames of all cells together that are held in memory, as when a file is read."""


class FilmedCell(NamedTuple):
    """The film of one cell. Its fields are the columns of a file of traces, in s and µm."""

    cell: int
    """Its replicate number."""
    time: Floats
    left: Floats
    right: Floats
    length: float

    def rows(self) -> list[list[float]]:
        """Return a row of the fields for each frame."""
        frames = zip(self.time.tolist(), self.left.tolist(), self.right.tolist(), strict=True)
        return [[self.cell, *frame, self.length] for frame in frames]


class Camera:
    """Takes a frame every `frame_interval` seconds, with Gaussian noise on each half of a cell.

    `noise` is its standard deviation, as a share of a half's mean brightness. None is the default.
    """

    def __init__(self, frame_interval: object = None, noise: object = None) -> None:
        interval = USUAL_INTERVAL if frame_interval is None else frame_interval
        self.frame_interval = check_frame_interval(interval)
        try:
            self.noise = check_number("noise", 0 if noise is None else noise, 0, 1)
        except InputError as error:
            raise InputError(f"{error} It is a share of the brightness: 0.1 is 10%.") from None

    def check(self, group: RunGroup) -> None:
        """Refuse to film runs that would give too few or too many frames."""
        if not FEWEST_FRAMES <= group.frames <= MOST_FRAMES:
            raise InputError(
                f"frame-interval = {self.frame_interval:g} s gives {group.frames:,} frames, and a "
                f"film needs {FEWEST_FRAMES} to {MOST_FRAMES:,}. Change it, or the duration."
            )

    def film(self, batch: Batch) -> Iterator[FilmedCell]:
        """Yield the finished cells of a batch of one group. Each has noise of its own."""
        (group,), (draw,) = batch.groups, batch.draws
        times = group.setup.burn_in + multiples(self.frame_interval, 0, group.frames)
        lengths = np.broadcast_to(draw.own("length", group.setup.parameters.length), group.count)
        for cell, length, polarity in zip(group.replicates, lengths, batch.films(), strict=False):
            seed = np.random.SeedSequence(group.setup.seed, spawn_key=(LAST_REPLICATE + 2, cell))
            noise = np.random.default_rng(seed).normal(0, self.noise, (len(times), 2)).T
            left, right = (BRIGHTNESS * (1 + np.outer([1, -1], polarity) + noise)).round(2)
            yield FilmedCell(cell, times, left, right, float(length))
