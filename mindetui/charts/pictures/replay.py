"""Simulating a stretch of a run again, so that it can be drawn. A setup determines its run."""

import itertools
from dataclasses import dataclass

import numpy as np

from engine.model.rates import Rates
from engine.model.states import TRACE, as_trace, states_at
from engine.runs.setup import Setup
from engine.runs.simulation import Simulation
from engine.statistics.summary import Statistics
from engine.support.arrays import Records
from mindetui.charts.chart import Range

CYCLES = 7
"""The length of a stretch that the program chooses."""

MOST_CYCLES = 30
"""A stretch grows up to this length to take in a whole protocol."""

STEADY = 0.99
"""Above this share of time oscillating, a collapse would give a false impression of the run."""

SEARCHED_BLOCKS = 500
"""So many blocks of events, a second or two of work, are searched for a stretch worth showing."""

SAMPLES = 1200
"""The even steps at which a stretch is sampled, besides its events."""

MOST_EVENTS, MOST_PERIOD_SCALES = 150_000, 250
"""In a stretch with more events or of a greater length, single beats cannot be made out."""

OUTLINE_COLUMNS = 400


@dataclass(frozen=True)
class Replay:
    """The course of a cell over a stretch of its run."""

    highest: Records
    """`TRACE` records in order of time."""
    lowest: Records | None
    """None if `highest` is the exact course. Otherwise the stretch has too many beats to draw, and
    the two hold the extremes of each quantity in even slices of time."""
    episodes: list[tuple[float, float, str]]
    """The start and the end in s and the regime of each episode, cut to the stretch."""


def choose_stretch(setup: Setup, duration: float, statistics: Statistics) -> Range:
    """Return the start and end in s of a few cycles of a run that show something.

    They lie after the burn-in, around the changes of the protocol, or else around the first
    end of a lasting episode in a cell that does not oscillate steadily, or else at the beginning.
    """
    begin = setup.burn_in if setup.burn_in < duration else 0.0
    width = CYCLES * _cycle(setup, begin, statistics)
    if duration - begin < 1.5 * width:
        return begin, duration
    moments = [change.time for change in setup.protocol if begin < change.time < duration]
    if moments or 0 < (statistics.oscillating_fraction or statistics.frozen_fraction or 0) < STEADY:
        moments = _times_to_show(setup, (begin, duration), moments, 0.4 * width)
    if not moments:
        return begin, begin + width
    start = max(moments[0] - 0.45 * width, begin)
    last = max(time for time in moments if time - moments[0] < width * (MOST_CYCLES / CYCLES - 1))
    end = min(max(last + 0.55 * width, start + width), duration)
    return min(start, end - width), end


def _cycle(setup: Setup, begin: float, statistics: Statistics) -> float:
    """Return the time in s that counts as one cycle, even for a cell that does not oscillate."""
    usual = Rates.of(setup.parameters_at(begin)).period_scale / 2
    if statistics.oscillating_period_mean:
        return statistics.oscillating_period_mean
    return min(usual, 10 * statistics.period_mean) if statistics.period_mean else usual


def _times_to_show(
    setup: Setup, within: Range, changes: list[float], lasting: float
) -> list[float]:
    """Return `changes` if the first is soon reached, or else the time of at most one transition.

    That is the first to end an episode of `lasting` seconds that is not frozen, so that the picture
    has something to show before it.
    """
    cell, first = Simulation(setup), None
    cell.advance_to(within[0])
    for piece in itertools.islice(cell.stream(within[1]), SEARCHED_BLOCKS):
        times, lengths = piece.transitions["time"], piece.transitions["episode_length"]
        worthy = (lengths > lasting) & (piece.transitions["ended"] != "frozen")
        if first is None and worthy.any():
            first = float(times[worthy][0])
        if changes and piece.end >= changes[0]:
            return changes
        if first is not None and not changes:
            break
    return [] if first is None else [first]


def replay(setup: Setup, duration: float, stretch: Range) -> Replay:
    """Simulate a run of `duration` s again, and return its course over `stretch`, also in s."""
    start, end = stretch
    cell = Simulation(setup.replace(burn_in=0.0))
    scale = Rates.of(setup.parameters_at(start)).period_scale
    times, outline = np.linspace(start, end, SAMPLES + 1), _Outline(start, end)
    exact: list[Records] | None = [] if end - start < MOST_PERIOD_SCALES * scale else None
    transitions: list[tuple[float, str]] = []

    # Transitions are dated back, so the cell runs on until those of the stretch are known.
    for piece in cell.stream(min(end + max(end - start, 10 * scale), duration)):
        ended = piece.transitions[piece.transitions["time"] > start]
        if not transitions or transitions[-1][0] < end:
            transitions += zip(ended["time"].tolist(), ended["ended"].tolist(), strict=True)
        if piece.end < start or piece.start > end:
            continue
        moments = np.concatenate([times, piece.events["time"][1:], [piece.start, piece.end]])
        within = (moments >= max(start, piece.start)) & (moments <= min(end, piece.end))
        states = states_at(piece.events, np.unique(moments[within]), piece.rates)
        outline.add(trace := as_trace(states, piece.rates))
        if exact is not None:
            exact = [*exact, trace] if sum(map(len, exact)) + len(trace) < MOST_EVENTS else None

    ends = [*transitions, (end, cell.regime)]
    starts = [start, *(time for time, _ in transitions)]
    episodes = [
        (a, min(b, end), name) for a, (b, name) in zip(starts, ends, strict=True) if a < end
    ]
    if exact is None:
        return Replay(outline.highest, outline.lowest, episodes)
    return Replay(np.concatenate(exact), None, episodes)


class _Outline:
    """The highest and the lowest value of each quantity of a trace, in even slices of time."""

    def __init__(self, start: float, end: float) -> None:
        self._edges = np.linspace(start, end, OUTLINE_COLUMNS + 1)
        self.highest, self.lowest = np.full((2, OUTLINE_COLUMNS), np.nan, TRACE)
        self.highest["time"] = self.lowest["time"] = (self._edges[:-1] + self._edges[1:]) / 2

    def add(self, trace: Records) -> None:
        slices = np.searchsorted(self._edges[1:-1], trace["time"])
        for name in (TRACE.names or ())[1:]:
            np.fmax.at(self.highest[name], slices, trace[name])
            np.fmin.at(self.lowest[name], slices, trace[name])
