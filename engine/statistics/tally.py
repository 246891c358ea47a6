"""The running sums behind every statistic of a run."""

import copy
import math
from enum import IntEnum

import numpy as np

from engine.arrays import Data, Record, Records, copy_of, pack, unpack
from engine.compiled import compiled, kernel
from engine.statistics.batches import FIRST_SPAN, SERIES, add_sample, add_span
from engine.statistics.episodes import SWITCH, EpisodeTracker, Regime
from engine.statistics.histogram import BINNED, FIRST_PER_UNIT, add_value


class Quantity(IntEnum):
    """What is averaged. The first four have histograms too."""

    AMPLITUDE = 0
    PERIOD = 1
    OSCILLATING_AMPLITUDE = 2
    OSCILLATING_PERIOD = 3
    SKIPPED_BEAT = 4
    OSCILLATING = 5
    FROZEN = 6
    OSCILLATING_DWELL = 7
    CYTOSOLIC_DWELL = 8


WITH_HISTOGRAM = tuple(Quantity)[:4]

COUNTER = np.dtype(
    [
        ("start", "f8"),  # the end of the burn-in
        ("last_time", "f8", 2),  # of a capping at each pole; minus infinity before the first
        ("last_side", "i8"),
        ("collapses", "i8"),
    ]
)


def counts_after(burn_in: float) -> float:
    """Only events later than this count. With no burn-in, those at time zero do."""
    return burn_in if burn_in > 0 else -1.0


@compiled
def add(series: Records, binned: Records, quantity: Quantity, time: float, value: float) -> None:
    """Add a value to a series and to its histogram."""
    add_sample(series[quantity.value], time, value, 1.0)
    add_value(binned[quantity.value], value)


@compiled
def add_beat(beat: Record, counter: Record, series: Records, binned: Records) -> None:
    """Count one capping, and the period that it ends."""
    time, previous = beat.time - counter.start, counter.last_time[beat.side]
    add(series, binned, Quantity.AMPLITUDE, time, beat.amplitude)
    if beat.since <= beat.time:
        add(series, binned, Quantity.OSCILLATING_AMPLITUDE, time, beat.amplitude)
    if previous > -math.inf:
        add(series, binned, Quantity.PERIOD, time, beat.time - previous)
        if beat.since <= previous:
            add(series, binned, Quantity.OSCILLATING_PERIOD, time, beat.time - previous)
    skipped = 1.0 if beat.side == counter.last_side else 0.0
    add_sample(series[Quantity.SKIPPED_BEAT.value], time, skipped, 1.0)
    counter.last_time[beat.side], counter.last_side = beat.time, beat.side


@compiled
def add_episode(switch: Record, after: float, counter: Record, series: Records) -> None:
    """Count the episode that a transition ends. Only a whole one has a dwell time."""
    start, end = max(switch.since - counter.start, 0.0), switch.time - counter.start
    oscillating, frozen = switch.ended == Regime.OSCILLATING, switch.ended == Regime.FROZEN
    add_span(series[Quantity.OSCILLATING.value], start, end, 1.0 if oscillating else 0.0)
    add_span(series[Quantity.FROZEN.value], start, end, 1.0 if frozen else 0.0)
    if switch.began == switch.ended:  # no transition, only the end of the run so far
        return
    counter.collapses += switch.began == Regime.CYTOSOLIC
    if switch.since > after and not frozen:
        dwell = Quantity.OSCILLATING_DWELL if oscillating else Quantity.CYTOSOLIC_DWELL
        add_sample(series[dwell.value], end, switch.time - switch.since, 1.0)


@kernel
def add_all(
    beats: Records,
    switches: Records,
    after: float,
    counters: Records,
    series: Records,
    binned: Records,
) -> None:
    """Count the beats and transitions that are later than `after`."""
    for i in range(len(beats)):
        if beats[i].time > after:
            add_beat(beats[i], counters[0], series, binned)
    for i in range(len(switches)):
        if switches[i].time > after:
            add_episode(switches[i], after, counters[0], series)


class Tally:
    """Sums over all that is later than `start`, in s."""

    def __init__(self, start: float) -> None:
        self.counter = np.zeros(1, COUNTER)
        self.counter["start"] = start
        self.counter["last_time"], self.counter["last_side"] = -math.inf, -1
        self.series = np.zeros(len(Quantity), SERIES)
        self.series["per_second"] = 1 / FIRST_SPAN
        self.binned = np.zeros(len(WITH_HISTOGRAM), BINNED)
        self.binned["per_unit"] = FIRST_PER_UNIT

    @property
    def start(self) -> float:
        """When counting began."""
        return float(self.counter["start"][0])

    def add(self, beats: Records, switches: Records) -> None:
        """Count `BEAT` and `SWITCH` records."""
        add_all(beats, switches, counts_after(self.start), self.counter, self.series, self.binned)

    def copy(self) -> "Tally":
        twin = copy.copy(self)
        twin.counter, twin.series, twin.binned = map(
            copy_of, (self.counter, self.series, self.binned)
        )
        return twin

    def first_ended(self) -> Regime | None:
        """The kind of the episode in which counting began, if that is over."""
        started, first = self.series["started"], self.series["first"]
        if not started[Quantity.OSCILLATING]:
            return None
        if first[Quantity.OSCILLATING]:
            return Regime.OSCILLATING
        return Regime.FROZEN if first[Quantity.FROZEN] else Regime.CYTOSOLIC

    def closed(self, episodes: EpisodeTracker, time: float) -> "Tally":
        """A copy as if the run ended at `time`: undecided beats join the present episode."""
        tally = self.copy()
        if time > self.start:
            end = np.array([(time, episodes.since, episodes.regime, episodes.regime)], SWITCH)
            tally.add(episodes.undecided, end)
        return tally

    def to_data(self) -> Data:
        """The sums, as plain data."""
        arrays = {"counter": self.counter, "series": self.series, "binned": self.binned}
        return {name: pack(array) for name, array in arrays.items()}

    def restore(self, data: Data) -> None:
        """Take the sums that gave `data`."""
        self.counter = unpack(data["counter"], COUNTER)
        self.series = unpack(data["series"], SERIES)
        self.binned = unpack(data["binned"], BINNED)
