"""The running sums behind every statistic of a run."""

import copy
import math
from enum import IntEnum

import numpy as np

from engine.runtime.compiled import compiled, kernel
from engine.statistics.batches import FIRST_SPAN, SERIES, SUMS, add_sample, add_span, sum_up
from engine.statistics.episodes import EpisodeTracker, Regime, undecided_silence
from engine.statistics.histogram import BINNED, FIRST_PER_UNIT, Histogram, add_value
from engine.support.arrays import Data, Record, Records, copy_of, pack, unpack


class Quantity(IntEnum):
    """What is averaged. Checkpoints store series by these numbers, so a new one goes last."""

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


TOTALS = np.dtype(
    [
        ("sums", SUMS, len(Quantity)),
        ("collapses", "f8"),
        ("first_ended", "i8"),  # the `Regime` in which counting began, or -1 if that still lasts
        ("silence", "f8"),  # the `undecided_silence` with which the run ends, in s
    ]
)
"""All that the statistics of a run are worked out from."""


@compiled
def counts_after(burn_in: float) -> float:
    """Return the time after which events count. With no burn-in, those at time zero do too."""
    return burn_in if burn_in > 0 else -1.0


@compiled
def reset_tally(counter: Record, series: Records, start: float) -> None:
    """Empty a `COUNTER` record and the `SERIES` records, to count from the time `start`."""
    counter["start"], counter["last_side"], counter["collapses"] = start, -1, 0
    counter["last_time"][:] = -math.inf
    for i in range(len(series)):
        one = series[i]
        one["per_second"], one["first"], one["started"] = 1 / FIRST_SPAN, 0.0, 0
        one["weight"][:] = one["total"][:] = one["squares"][:] = 0.0


@compiled
def add(series: Records, binned: Records, quantity: Quantity, time: float, value: float) -> None:
    """Add a sample to a quantity's series, and to its histogram if `binned` has one for it."""
    add_sample(series[quantity.value], time, value, 1.0)
    if quantity.value < len(binned):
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
    add(series, binned, Quantity.SKIPPED_BEAT, time, 1.0 if beat.side == counter.last_side else 0.0)
    counter.last_time[beat.side], counter.last_side = beat.time, beat.side


@compiled
def add_time(regime: int, since: float, until: float, counter: Record, series: Records) -> None:
    """Count the time from `since` to `until` as spent in a `Regime`."""
    start, end = max(since - counter.start, 0.0), until - counter.start
    oscillating, frozen = regime == Regime.OSCILLATING, regime == Regime.FROZEN
    add_span(series[Quantity.OSCILLATING.value], start, end, 1.0 if oscillating else 0.0)
    add_span(series[Quantity.FROZEN.value], start, end, 1.0 if frozen else 0.0)


@compiled
def add_episode(switch: Record, counter: Record, series: Records) -> None:
    """Count the episode that a transition ends. Only a whole one has a dwell time."""
    add_time(switch.ended, switch.since, switch.time, counter, series)
    counter.collapses += switch.began == Regime.CYTOSOLIC
    if switch.since > counts_after(counter.start) and switch.ended != Regime.FROZEN:
        oscillating = switch.ended == Regime.OSCILLATING
        dwell = Quantity.OSCILLATING_DWELL if oscillating else Quantity.CYTOSOLIC_DWELL
        length = switch.time - switch.since
        add_sample(series[dwell.value], switch.time - counter.start, length, 1.0)


@kernel
def add_all(
    beats: Records, switches: Records, counters: Records, series: Records, binned: Records
) -> None:
    """Count those `BEAT` and `SWITCH` records that come after the burn-in."""
    after = counts_after(counters[0].start)
    for i in range(len(beats)):
        if beats[i].time > after:
            add_beat(beats[i], counters[0], series, binned)
    for i in range(len(switches)):
        if switches[i].time > after:
            add_episode(switches[i], counters[0], series)


@compiled
def first_ended(series: Records) -> int:
    """Return the `Regime` in which counting began if that episode is over, and else -1."""
    oscillating, frozen = series[Quantity.OSCILLATING.value], series[Quantity.FROZEN.value]
    if not oscillating.started:
        return -1
    if oscillating.first:
        return Regime.OSCILLATING.value
    return Regime.FROZEN.value if frozen.first else Regime.CYTOSOLIC.value


@kernel
def close_and_sum(
    trackers: Records,
    undecided: Records,
    time: float,
    counters: Records,
    series: Records,
    binned: Records,
    totals: Record,
) -> None:
    """End a run at `time`, and write its `TOTALS`. The series cannot be added to afterwards.

    The beats of an unfinished streak, with which `undecided` begins, join the present episode.
    """
    tracker, counter = trackers[0], counters[0]
    totals.collapses, totals.first_ended = counter.collapses, first_ended(series)
    totals.silence = undecided_silence(tracker, time)
    if time > counter.start:
        for i in range(tracker.streak):
            if undecided[i].time > counts_after(counter.start):
                add_beat(undecided[i], counter, series, binned)
        add_time(tracker.regime, tracker.since, time, counter, series)
    for i in range(len(series)):
        sum_up(series[i], totals.sums[i])


class Tally:
    """The sums over all that happens in one run after the time `start`, in s."""

    def __init__(self, start: float) -> None:
        self.counter, self.series = np.zeros(1, COUNTER), np.zeros(len(Quantity), SERIES)
        reset_tally(self.counter[0], self.series, start)
        self.binned = np.zeros(len(WITH_HISTOGRAM), BINNED)
        self.binned["per_unit"] = FIRST_PER_UNIT

    @property
    def start(self) -> float:
        """The time in s at which counting began."""
        return float(self.counter["start"][0])

    def copy(self) -> "Tally":
        twin = copy.copy(self)
        twin.counter, twin.series, twin.binned = map(
            copy_of, (self.counter, self.series, self.binned)
        )
        return twin

    def add(self, beats: Records, switches: Records) -> None:
        """Count `BEAT` and `SWITCH` records."""
        add_all(beats, switches, self.counter, self.series, self.binned)

    def totals(self, episodes: EpisodeTracker, time: float) -> Records:
        """Return one `TOTALS` record, as if the run ended at `time`."""
        return self._closed(episodes, time)[0]

    def histograms(self, episodes: EpisodeTracker, time: float) -> dict[str, Histogram]:
        """Return the histograms by the name of their quantity, as if the run ended at `time`."""
        binned = self._closed(episodes, time)[1]
        return {q.name.lower(): Histogram.of(binned[q], q.name.lower()) for q in WITH_HISTOGRAM}

    def to_data(self) -> Data:
        """Return the sums as plain data."""
        arrays = {"counter": self.counter, "series": self.series, "binned": self.binned}
        return {name: pack(array) for name, array in arrays.items()}

    def restore(self, data: Data) -> None:
        """Take the sums for which `to_data` gave `data`.

        A quantity that was added since then has missed part of the run, so it gets no value.
        """
        stored = unpack(data["series"], SERIES)
        self.series["started"], self.series["first"] = 1, math.nan
        self.series[: len(stored)] = stored
        self.counter = unpack(data["counter"], COUNTER)
        self.binned = unpack(data["binned"], BINNED)

    def _closed(self, episodes: EpisodeTracker, time: float) -> tuple[Records, Records]:
        """Return the totals and the `BINNED` records of a copy that ends at `time`."""
        twin, totals = self.copy(), np.empty(1, TOTALS)
        tally = twin.counter, twin.series, twin.binned
        close_and_sum(episodes.tracker, episodes.undecided, time, *tally, totals[0])
        return totals, twin.binned
