"""Running one cell after another without returning to Python, which short runs cannot afford.

The steps are those of `RunState.advance`, so a cell's numbers are those of its `Simulation`.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.model.cell import EVENT, is_uncapped
from engine.model.flow import state_after
from engine.model.rates import Rates
from engine.runtime.compiled import compiled, kernel
from engine.solvers.exact import extend
from engine.solvers.random import Stream
from engine.solvers.trajectory import adapt_to_rates
from engine.statistics.batches import SERIES
from engine.statistics.episodes import (
    BEAT,
    LONGEST_STREAK,
    SWITCH,
    TRACKER,
    Levels,
    classify,
    reset_tracker,
)
from engine.statistics.histogram import BINNED
from engine.statistics.tally import COUNTER, Quantity, add_all, close_and_sum, reset_tally
from engine.support.arrays import Floats, Record, Records, dtype_of

BLOCK = 256
"""Events simulated at a time: few enough to stay in the CPU's fastest cache."""
RUN_ON_BLOCK = 8
"""Events simulated at a time after the end of a run, where only a few more are needed."""
EVENTS_PER_CALL = 1 << 16
NEVER = 1e300
"""The end of the last stage, in s. It is finite, so that a cell at rest gets past it."""

STAGE = np.dtype(
    [
        ("rates", dtype_of(Rates)),
        ("levels", dtype_of(Levels)),
        ("period_scale", "f8"),
        ("end", "f8"),
    ]
)
"""The constants that are in force until the time `end`, when the protocol's next change comes."""

CELL_SWITCH = np.dtype([("time", "f8"), ("ended", "i8"), ("began", "i8"), ("cell", "i8")])
"""A transition between two `Regime`s, and the place of its cell in the batch."""

STALL = np.dtype([("since", "f8"), ("until", "f8"), ("cell", "i8")])
"""A stretch of more than a period scale with no event, in which a polymer stands uncapped."""

PERIODS = np.dtype([("count", "f8"), ("total", "f8")])
"""The number of a cell's oscillating periods within a span of time, and their sum in s."""

_CURSOR = np.dtype(
    [
        ("cell", "i8"),  # how many cells are finished
        ("stage", "i8"),  # -1 before the cell has begun
        ("time", "f8"),
        ("last", "i8"),  # 1 if the next event has been drawn, and else 0
        ("summed", "?"),  # whether the run is over, and the cell only runs on
        ("capped", "f8", 2),  # when each pole was last capped; minus infinity if never
        ("stalls", "i8"),  # how many `Workspace.stalls` this call of the kernel has found
    ]
)


class Cohort(NamedTuple):
    """The cells of one batch. Cells of the same variant differ only in their random numbers."""

    stages: Records
    """`STAGE` records by variant and stage."""
    starts: Records
    """The first `EVENT` of each variant."""
    variants: np.ndarray
    """For each cell, the number of its variant."""
    streams: Stream
    """For each cell, its random stream."""
    first_regime: int
    burn_in: float
    duration: float
    runs_on: bool
    """Whether to run on until the regime at `duration` is decided, and report all transitions."""
    spans: Floats
    """The start and the end in s of each span of time whose periods are summed on their own."""
    periods: Records
    """`PERIODS` records by cell and span, which the kernel adds to."""


class Workspace(NamedTuple):
    """The state of the cell in progress, which lasts from one call of the kernel to the next."""

    cursor: Records
    events: Records
    trackers: Records
    beats: Records
    switches: Records
    counters: Records
    series: Records
    no_histograms: Records
    stalls: Records

    @classmethod
    def empty(cls) -> "Workspace":
        """Make a workspace that stands before the first cell."""
        cursor = np.zeros(1, _CURSOR)
        cursor["stage"] = -1
        return cls(
            cursor,
            np.empty(BLOCK, EVENT),
            np.empty(1, TRACKER),
            np.empty(LONGEST_STREAK + BLOCK, BEAT),
            np.empty(BLOCK + 1, SWITCH),
            np.empty(1, COUNTER),
            np.empty(len(Quantity), SERIES),
            np.empty(0, BINNED),
            np.empty(16 * BLOCK, STALL),
        )


@compiled
def add_periods(beats: Records, cursor: Record, spans: Floats, periods: Records) -> None:
    """Count the periods that lie wholly within an oscillating episode and within one of `spans`."""
    for i in range(len(beats)):
        beat = beats[i]
        previous = cursor.capped[beat.side]
        cursor.capped[beat.side] = beat.time
        for j in range(len(spans)):
            if max(beat.since, spans[j, 0]) <= previous and beat.time <= spans[j, 1]:
                periods[j]["count"] += 1
                periods[j]["total"] += beat.time - previous


@compiled
def add_stalls(events: Records, period_scale: float, work: Workspace) -> None:
    """Note the stalls that end at `events`, of which the first is not new, or that never end."""
    cursor, since = work.cursor[0], work.trackers[0].last_move
    for i in range(1, len(events) + (cursor.time >= NEVER)):
        before, until = events[i - 1], events[i].time if i < len(events) else math.inf
        stands = is_uncapped(before.left_phase) or is_uncapped(before.right_phase)
        if until - since > period_scale and stands:
            stall = work.stalls[cursor.stalls]
            stall.since, stall.until, stall.cell = since, until, cursor.cell
            cursor.stalls += 1
        since = until


@compiled
def advance(work: Workspace, cohort: Cohort, stages: Records, until: float) -> tuple[int, int]:
    """Apply a change if one is due, then run towards `until` for at most one block of events.

    Returns the number of events that happened, and of transitions now in `work.switches`.
    """
    cursor, events, beats = work.cursor[0], work.events, work.beats
    if events[cursor.last].time > cursor.time == stages[cursor.stage].end:
        state_after(events[0], cursor.time, stages[cursor.stage].rates, events[0])
        cursor.stage, cursor.last = cursor.stage + 1, 0
        adapt_to_rates(events[0], stages[cursor.stage].rates)
    stage = stages[cursor.stage]
    until = min(until, stage.end)
    room = RUN_ON_BLOCK if cursor.summed else BLOCK
    last = extend(events[:room], cursor.last, until, stage.rates, cohort.streams[cursor.cell])
    next_time = events[last].time
    cursor.time = until if next_time > until else events[last - 1].time
    if cohort.runs_on:
        add_stalls(events[:last], stage.period_scale, work)
    quiet_until = math.inf if next_time == math.inf else cursor.time
    count, switches = classify(
        events[:last], quiet_until, stage.levels, work.trackers, beats, work.switches
    )
    decided = count - work.trackers[0].streak
    if not cursor.summed:
        found = beats[:decided], work.switches[:switches]
        add_all(*found, work.counters, work.series, work.no_histograms)
    if len(cohort.spans):
        add_periods(beats[:decided], cursor, cohort.spans, cohort.periods[cursor.cell])
    for i in range(decided, count):
        beats[i - decided] = beats[i]
    events[0] = events[last - 1]
    events[1] = events[last]
    cursor.last = 1
    return last, switches


@compiled
def is_decided(work: Workspace, time: float) -> bool:
    """Return whether no transition or stall can any longer be dated to `time` or before."""
    tracker = work.trackers[0]
    if work.cursor[0].time >= NEVER:
        return True
    return bool(tracker.last_move > time and (tracker.streak == 0 or work.beats[0].time > time))


@compiled
def begin(work: Workspace, cohort: Cohort, cursor: Record) -> None:
    """Put the cell at which `cursor` stands into the state in which it starts."""
    cursor.stage, cursor.time, cursor.last, cursor.summed = 0, 0.0, 0, False
    cursor.capped[0] = cursor.capped[1] = -math.inf
    work.events[0] = cohort.starts[cohort.variants[cursor.cell]]
    reset_tracker(work.trackers[0], cohort.first_regime)
    reset_tally(work.counters[0], work.series, cohort.burn_in)


@kernel
def run_cells(cohort: Cohort, work: Workspace, totals: Records, transitions: Records) -> int:
    """Work on the cohort for a few milliseconds, and fill in the `TOTALS` of each cell that ends.

    Returns the number of `CELL_SWITCH` records that were put into `transitions`.
    """
    cursor, events, reported = work.cursor[0], 0, 0
    cursor.stalls = 0
    while cursor.cell < len(totals) and events < EVENTS_PER_CALL:
        if reported + BLOCK >= len(transitions) or cursor.stalls + BLOCK >= len(work.stalls):
            break
        if cursor.stage < 0:
            begin(work, cohort, cursor)
        stages = cohort.stages[cohort.variants[cursor.cell]]
        until = NEVER if cursor.summed else cohort.duration
        happened, switches = advance(work, cohort, stages, until)
        events += happened
        for i in range(switches if cohort.runs_on else 0):
            switch, report = work.switches[i], transitions[reported]
            report.time, report.ended, report.began = switch.time, switch.ended, switch.began
            report.cell = cursor.cell
            reported += switch.time <= cohort.duration
        upcoming = min(work.events[1].time, stages[cursor.stage].end)
        if not cursor.summed and cursor.time == cohort.duration < upcoming:
            tally = work.counters, work.series, work.no_histograms
            close_and_sum(work.trackers, work.beats, cursor.time, *tally, totals[cursor.cell])
            cursor.summed = True
        if cursor.summed and (not cohort.runs_on or is_decided(work, cohort.duration)):
            cursor.cell, cursor.stage = cursor.cell + 1, -1
    return reported
