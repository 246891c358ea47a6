"""From events to episodes within compiled code, a block of events at a time.

The steps are those of `RunState.advance`, so a cell's episodes are those of its `Simulation`.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.model.cell import EVENT
from engine.model.rates import Rates
from engine.runtime.compiled import compiled
from engine.solvers.exact import extend
from engine.solvers.random import Stream
from engine.statistics.episodes import BEAT, LONGEST_STREAK, SWITCH, TRACKER, Levels, classify
from engine.support.arrays import Records


class Buffers(NamedTuple):
    """Room for one cell's `EVENT`, `TRACKER`, `BEAT` and `SWITCH` records.

    Between blocks, `events` begins with the last event and `beats` with the unfinished streak.
    """

    events: Records
    trackers: Records
    beats: Records
    switches: Records

    @classmethod
    def empty(cls, block: int) -> "Buffers":
        """Make room for blocks of so many events."""
        beats, switches = np.empty(LONGEST_STREAK + block, BEAT), np.empty(block + 1, SWITCH)
        return cls(np.empty(block, EVENT), np.empty(1, TRACKER), beats, switches)


class Block(NamedTuple):
    """The time in s that a block has reached, and how many records of `Buffers` it has filled."""

    end: float
    events: int
    """Those that have happened, the one before the block included. The next follows them."""
    beats: int
    """Those whose episode is decided. The unfinished streak follows them."""
    switches: int


@compiled
def run_block(
    buffers: Buffers, last: int, room: int, until: float, rates: Rates, levels: Levels, rng: Stream
) -> Block:
    """Go on from `events[last]` towards the time `until`, with `room` for so many events in all."""
    events, trackers, beats, switches = buffers
    last = extend(events[:room], last, until, rates, rng)
    end = until if events[last].time > until else events[last - 1].time
    quiet_until = math.inf if events[last].time == math.inf else end
    count, found = classify(events[:last], quiet_until, levels, trackers, beats, switches)
    return Block(end, last, count - trackers[0].streak, found)


@compiled
def carry_over(buffers: Buffers, block: Block) -> None:
    """Get ready for the next block, which goes on from `events[1]`."""
    events, trackers, beats, _ = buffers
    for i in range(trackers[0].streak):
        beats[i] = beats[block.beats + i]
    events[0] = events[block.events - 1]
    events[1] = events[block.events]
