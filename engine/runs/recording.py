"""Running a simulation and keeping what it produces, as NumPy arrays."""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.microscope.irregular import irregular_run
from engine.model.states import TRACE, as_trace, states_at
from engine.runs.setup import Setup, SetupLike, check_trace, row_value
from engine.runs.simulation import Row, Simulation, Stretch, row_of
from engine.runtime.long_calls import report_progress
from engine.statistics.histogram import Histogram
from engine.statistics.profile import Profile
from engine.statistics.summary import Statistics
from engine.support.arrays import Records, multiples

MOST_SAMPLES_IN_MEMORY = 10**8
SAMPLES_AT_ONCE = 1 << 14


class Tracer:
    """Samples a run at the multiples of `step` seconds, from the end of the burn-in on."""

    def __init__(self, step: float, burn_in: float = 0.0) -> None:
        self.step = step
        self._next = math.ceil(burn_in / self.step * (1 - 1e-15))

    @property
    def reach(self) -> float:
        """The time up to which a stretch holds few enough samples to take at once."""
        return (self._next + SAMPLES_AT_ONCE) * self.step

    def skip(self, time: float) -> None:
        """Pass over the samples up to `time`, so that the next to be taken is a later one."""
        # The slack keeps the last sample where the duration is a multiple of a step such as 0.1.
        self._next = max(math.floor(time / self.step * (1 + 1e-15)) + 1, self._next)

    def sample(self, stretch: Stretch) -> Records:
        """Return the samples that fall in the next stretch of the run, as `TRACE` records."""
        first = self._next
        self.skip(stretch.end)
        times = multiples(self.step, first, self._next)
        return as_trace(states_at(stretch.events, times, stretch.rates), stretch.rates)


def stream_for(simulation: Simulation, until: float, tracer: Tracer | None) -> Iterator[Stretch]:
    """Run until `until`, and yield stretches short enough for `tracer`, which must sample each.

    Each stretch overwrites the one before.
    """
    while True:
        yield from simulation.stream(min(until, tracer.reach) if tracer else until, reuse=True)
        if simulation.time >= until:
            return


@dataclass(frozen=True)
class Recording:
    """A finished run. The three tables are structured arrays, with lengths in µm and times in s."""

    setup: Setup
    cappings: Records
    """The cappings, with the fields `time`, `pole` and `amplitude`."""
    transitions: Records
    """The transitions, with the fields `time`, `transition`, `ended` and `episode_length`."""
    trace: Records
    """Samples of `time`, `left_d`, `left_e`, `right_d`, `right_e`, `c_d` and `c_e`, if asked."""
    statistics: Statistics
    histograms: dict[str, Histogram]

    @property
    def duration(self) -> float:
        """The length of the run in s, the burn-in included."""
        return self.setup.duration or 0.0

    @functools.cached_property
    def profile(self) -> Records:
        """The mean number of `min_d` and `min_e` polymers that cover each `position`.

        The run is simulated again for this, when it is first asked for.
        """
        profile = Profile(self.setup.parameters.length, self.setup.burn_in)
        for stretch in Simulation(self.setup).stream(self.duration, reuse=True):
            profile.observe(stretch.events, stretch.end, stretch.rates)
        return profile.records()

    def row(self) -> Row:
        """Return the run as a row of results, from which `simulate` can run it again."""
        return row_of(self.setup, self.duration, self.statistics)

    def __repr__(self) -> str:
        notes = irregular_run(self.setup, self.duration, self.statistics.oscillating_fraction)
        return (
            f"Recording ({self.setup.label()})\n"
            f"Rows: {len(self.cappings):,} in cappings, {len(self.transitions):,} in transitions, "
            f"{len(self.trace):,} in trace\n{self.statistics!r}"
        ) + "".join(f"\n{note}" for note in notes)


def simulate(
    parameters: SetupLike = None,
    duration: float | None = None,
    *,
    trace_step: float | None = None,
    **options: Any,
) -> Recording:
    """Run one cell, and return its cappings, transitions, trace, statistics and histograms.

    `parameters` is a preset's name, a dict of changes from the standard, `Parameters`, a `Setup`,
    or an earlier result or its row. `duration` is in s: by default that of the earlier result, or
    else 1e4. With `trace_step`, the lengths (µm) and free concentrations (µM) are sampled every so
    many seconds. `options` are the other fields of `Setup`, such as `seed`.

    The tables grow with the run. For statistics alone, in constant memory, use `Simulation`.
    """
    simulation = Simulation(parameters, **options)
    duration = simulation.setup.check_duration(row_value(parameters, "duration", duration, 1e4))
    tracer, burn_in = None, simulation.setup.burn_in
    if trace_step is not None:
        step = check_trace(trace_step, duration - burn_in, MOST_SAMPLES_IN_MEMORY)
        tracer = Tracer(step, burn_in)
    cappings, transitions, trace = [], [], [np.empty(0, TRACE)]
    for stretch in stream_for(simulation, duration, tracer):
        report_progress(stretch.end / duration)
        cappings.append(stretch.cappings)
        transitions.append(stretch.transitions)
        if tracer:
            trace.append(tracer.sample(stretch))
    return Recording(
        simulation.setup,
        np.concatenate(cappings),
        np.concatenate(transitions),
        np.concatenate(trace),
        simulation.statistics(),
        simulation.histograms(),
    )
