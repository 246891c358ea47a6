"""Running one cell after another without returning to Python, which short runs cannot afford."""

import dataclasses
import math
from typing import NamedTuple

import numpy as np

from engine.model.cell import LEFT, Kind, Phase, Pole, cell_after, is_uncapped, record
from engine.model.flow import flow, free_min_d, free_min_e, state_after
from engine.model.hazard import Modes
from engine.model.parameters import SPECS
from engine.model.polarity import polarity
from engine.model.rates import Rates, rates_with
from engine.runs.protocol import towards
from engine.runs.setup import EpisodeRule
from engine.runtime.compiled import compiled, kernel
from engine.solvers.random import Stream
from engine.solvers.trajectory import adapt_to_rates, first_pole
from engine.statistics.batches import SERIES
from engine.statistics.blocks import Buffers, carry_over, run_block
from engine.statistics.episodes import levels_of, reset_tracker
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

NUMBERS = tuple(name for name, spec in SPECS.items() if not spec.choices)
"""The parameters that are numbers, and so can differ from cell to cell."""

STAGE = np.dtype(
    [
        ("places", "i8", len(NUMBERS)),  # each one's goal among a cell's values, or -1 if it stays
        ("share", "f8"),  # of the way to those goals that the step goes
        ("in_ramp", "?"),
        ("modes", dtype_of(Modes)),
        ("end", "f8"),
    ],
    align=True,
)
"""A `Step` of the protocol, and what holds after it until the next comes at the time `end`."""

CELL = np.dtype(
    [
        ("first_stage", "i8"),  # where its stages begin among those of the cohort
        ("first_value", "i8"),  # and likewise its values
        ("start", "f8"),  # as `start_length` gives it
        ("first_regime", "i8"),
        ("burn_in", "f8"),
        ("duration", "f8"),
        ("frame_interval", "f8"),
        ("first_frame", "i8"),  # where its film begins among the cohort's frames
        ("frames", "i8"),
        ("rule", [(one.name, one.type) for one in dataclasses.fields(EpisodeRule)]),
        ("period_scale", "f8"),  # the kernel fills in these two, from the rates at the end
        ("random", "?"),
    ],
    align=True,
)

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
        ("frame", "i8"),  # how many of the cell's frames have been taken
        ("kept", "i8"),  # and how many of its beats have been kept
        ("transitions", "i8"),  # how many this call of the kernel has found
        ("stalls", "i8"),
    ]
)


class Cohort(NamedTuple):
    """The cells of one batch, and the arrays for their results."""

    cells: Records
    """A `CELL` record for each cell."""
    stages: Records
    """The `STAGE` records of one protocol after another. Cells that are alike share theirs."""
    values: Floats
    """The values that parameters start with and are changed to. Equal cells share theirs."""
    streams: Stream
    """For each cell, its random stream."""
    totals: Records
    """For each cell, a `TOTALS` record to fill in."""
    frames: Floats
    """The polarities of one cell's film after another, to fill in."""
    watched: bool
    """Whether to report transitions and stalls, and to run on until those at the end are known."""
    spans: Floats
    """The start and the end in s of each span of time whose periods are summed on their own."""
    periods: Records
    """`PERIODS` records by cell and span, to add to."""
    beats: Records
    """For each cell, room for its first oscillating `BEAT` records after the burn-in."""


class Workspace(NamedTuple):
    """The state of the cell in progress, which lasts from one call of the kernel to the next."""

    cursor: Records
    buffers: Buffers
    numbers: Floats
    """The value in force of each of `NUMBERS`."""
    parameters: Records
    """The same memory as one record, in which they have their names."""
    counters: Records
    series: Records
    no_histograms: Records
    transitions: Records
    """The `CELL_SWITCH` records of the latest call of the kernel."""
    stalls: Records
    """The `STALL` records of the latest call of the kernel."""

    @classmethod
    def empty(cls) -> "Workspace":
        """Make a workspace that stands before the first cell."""
        cursor, numbers = np.zeros(1, _CURSOR), np.empty(len(NUMBERS))
        cursor["stage"] = -1
        return cls(
            cursor,
            Buffers.empty(BLOCK),
            numbers,
            numbers.view([(name, "f8") for name in NUMBERS]),
            np.empty(1, COUNTER),
            np.empty(len(Quantity), SERIES),
            np.empty(0, BINNED),
            np.empty(16 * BLOCK, CELL_SWITCH),
            np.empty(16 * BLOCK, STALL),
        )


@compiled
def enter_stage(work: Workspace, cohort: Cohort, stage: int) -> None:
    """Put the parameters of `cohort.stages[stage]` into force."""
    cursor, step = work.cursor[0], cohort.stages[stage]
    cursor.stage, cursor.last = stage, 0
    for i in range(len(work.numbers)):
        if step.places[i] >= 0:
            goal = cohort.values[cohort.cells[cursor.cell].first_value + step.places[i]]
            work.numbers[i] = towards(work.numbers[i], goal, step.share)


@kernel  # so that it is compiled once, and not into each caller
def rates_in_force(work: Workspace, cohort: Cohort) -> Rates:
    """Return the rates of the cell in progress."""
    return rates_with(work.parameters[0], cohort.stages[work.cursor[0].stage].modes)


@compiled
def begin(work: Workspace, cohort: Cohort, cell: Record) -> None:
    """Put the workspace into the state in which a cell starts."""
    cursor = work.cursor[0]
    cursor.time, cursor.summed, cursor.frame, cursor.kept = 0.0, False, 0, 0
    cursor.capped[0] = cursor.capped[1] = -math.inf
    enter_stage(work, cohort, cell.first_stage)
    poles = first_pole(cell.start, rates_in_force(work, cohort)), Pole(Phase.EMPTY.value, 0.0, 0.0)
    record(work.buffers.events[0], 0.0, Kind.NEW_PARAMETERS.value, LEFT, poles)
    reset_tracker(work.buffers.trackers[0], cell.first_regime)
    reset_tally(work.counters[0], work.series, cell.burn_in)


@compiled
def advance(work: Workspace, cohort: Cohort, cell: Record) -> int:
    """Apply a change if one is due, then run for a block at most. Returns its number of events."""
    cursor, buffers, rates = work.cursor[0], work.buffers, rates_in_force(work, cohort)
    events, moved = buffers.events, buffers.trackers[0].last_move
    if events[cursor.last].time > cursor.time == cohort.stages[cursor.stage].end:
        state_after(events[0], cursor.time, rates, events[0])
        enter_stage(work, cohort, cursor.stage + 1)
        rates = rates_in_force(work, cohort)
        adapt_to_rates(events[0], rates)
        if cohort.stages[cursor.stage].in_ramp:
            events[0].kind = Kind.NOTHING.value  # or no silence could outlast a step

    room, until = (RUN_ON_BLOCK, NEVER) if cursor.summed else (BLOCK, cell.duration)
    until, levels = min(until, cohort.stages[cursor.stage].end), levels_of(cell.rule, rates)
    block = run_block(buffers, cursor.last, room, until, rates, levels, cohort.streams[cursor.cell])
    beats, switches = buffers.beats[: block.beats], buffers.switches[: block.switches]
    cursor.time, cursor.last = block.end, 1
    if not cursor.summed:
        add_all(beats, switches, work.counters, work.series, work.no_histograms)
        cell.period_scale, cell.random = rates.period_scale, rates.random
        take_frames(events[: block.events], rates, cursor, cell, cohort.frames)
        keep_beats(beats, cursor, cell, cohort.beats[cursor.cell])
    if cohort.watched:
        add_transitions(switches, cell.duration, work)
        add_stalls(events[: block.events], moved, rates.period_scale, work)
        add_periods(beats, cursor, cohort.spans, cohort.periods[cursor.cell])
    carry_over(buffers, block)
    return block.events


@compiled
def take_frames(events: Records, rates: Rates, cursor: Record, cell: Record, out: Floats) -> None:
    """Write the polarity into `out` for each frame of the cell's film that a block has reached."""
    i = 0
    while cursor.frame < cell.frames:
        time = min(cell.burn_in + cursor.frame * cell.frame_interval, cell.duration)
        if time > cursor.time:
            return
        while i + 1 < len(events) and events[i + 1].time <= time:
            i += 1
        poles, wait = cell_after(events[i]), time - events[i].time
        left, right = flow(poles, free_min_d(poles, rates), free_min_e(poles, rates), rates, wait)
        out[cell.first_frame + cursor.frame] = polarity(left.d, right.d, rates)
        cursor.frame += 1


@compiled
def keep_beats(beats: Records, cursor: Record, cell: Record, out: Records) -> None:
    """Fill `out` with a cell's oscillating beats after the burn-in, and end its run when full."""
    for i in range(len(beats) if cursor.kept < len(out) else 0):
        if max(beats[i].since, cell.burn_in) <= beats[i].time:
            out[cursor.kept] = beats[i]
            cursor.kept += 1
            if cursor.kept == len(out):
                cell.duration = cursor.time
                return


@compiled
def add_transitions(switches: Records, duration: float, work: Workspace) -> None:
    """Report those `SWITCH` records that are dated up to `duration`."""
    cursor = work.cursor[0]
    for i in range(len(switches)):
        switch, report = switches[i], work.transitions[cursor.transitions]
        report.time, report.ended, report.began = switch.time, switch.ended, switch.began
        report.cell = cursor.cell
        cursor.transitions += switch.time <= duration


@compiled
def add_stalls(events: Records, since: float, period_scale: float, work: Workspace) -> None:
    """Report the stalls that a block's `events` end, or that never end.

    `since` is the time at which the cell last moved before the block.
    """
    cursor = work.cursor[0]
    for i in range(1, len(events) + (cursor.time >= NEVER)):
        before, until = events[i - 1], events[i].time if i < len(events) else math.inf
        stands = is_uncapped(before.left_phase) or is_uncapped(before.right_phase)
        if until - since > period_scale and stands:
            stall = work.stalls[cursor.stalls]
            stall.since, stall.until, stall.cell = since, until, cursor.cell
            cursor.stalls += 1
        since = until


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
def is_decided(work: Workspace, time: float) -> bool:
    """Return whether no transition or stall can any longer be dated to `time` or before."""
    tracker, first_of_streak = work.buffers.trackers[0], work.buffers.beats[0]
    if work.cursor[0].time >= NEVER:
        return True
    return bool(tracker.last_move > time and (tracker.streak == 0 or first_of_streak.time > time))


@kernel
def run_cells(cohort: Cohort, work: Workspace) -> None:
    """Work on the cohort for a few milliseconds, and fill in the totals of each cell that ends."""
    cursor, buffers, events = work.cursor[0], work.buffers, 0
    cursor.transitions = cursor.stalls = 0
    while cursor.cell < len(cohort.cells) and events < EVENTS_PER_CALL:
        if max(cursor.transitions, cursor.stalls) + BLOCK >= len(work.stalls):
            break
        cell = cohort.cells[cursor.cell]
        if cursor.stage < 0:
            begin(work, cohort, cell)
        events += advance(work, cohort, cell)
        upcoming = min(buffers.events[1].time, cohort.stages[cursor.stage].end)
        if not cursor.summed and cursor.time == cell.duration < upcoming:
            tally, totals = (work.counters, work.series, work.no_histograms), cohort.totals
            close_and_sum(buffers.trackers, buffers.beats, cursor.time, *tally, totals[cursor.cell])
            cursor.summed = True
        if cursor.summed and (not cohort.watched or is_decided(work, cell.duration)):
            cursor.cell, cursor.stage = cursor.cell + 1, -1
