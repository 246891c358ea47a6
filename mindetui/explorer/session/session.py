"""A simulation together with all that the explorer remembers of it."""

import copy
import math
from collections import deque
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from engine.model.parameters import Parameters
from engine.runs.protocol import Change
from engine.runs.setup import Setup
from engine.runs.simulation import Simulation, Stretch
from engine.statistics.episodes import as_transitions
from engine.statistics.histogram import Histogram
from engine.statistics.profile import Profile
from mindetui.explorer.session import compiling
from mindetui.explorer.session.forecasts import Forecaster
from mindetui.explorer.session.frame import FEWEST_BEFORE, Baseline, LogEntry, steady_from
from mindetui.explorer.session.history import History
from mindetui.explorer.session.overview import RegimeTotals
from mindetui.explorer.session.timeline import Timeline

Work = Iterator[str | None]
"""A task that is done a few milliseconds at a time. A string that it yields is told to the user."""


class Session(Timeline):
    """A run in the explorer, with its past, its forecasts and its statistics.

    Every change of parameters is logged, and starts the statistics and the profile afresh. The end
    of a ramp starts them afresh once more.
    """

    def __init__(self, simulation: Simulation, resumed: bool = False) -> None:
        super().__init__(simulation)
        self.resumed = resumed
        burn_in = 0.0 if resumed else simulation.setup.burn_in
        self.opened_with = simulation.setup.replace(burn_in=burn_in)
        """The setup before any change that was made in this sitting."""
        self.totals = RegimeTotals(simulation.regime_since)
        self._begin_profile()
        self.forecasts = Forecaster(self)
        self.baseline: Baseline | None = None

    @classmethod
    def begin(cls, setup: Setup, data: Mapping[str, Any] | None = None) -> "Session":
        """Start a session from `setup`, or resume one from the `data` of a saved run."""
        simulation = Simulation.from_data(data["simulation"]) if data else Simulation(setup)
        session = cls(simulation, resumed=bool(data))
        if data and data["profile"]:
            session._profile = Profile.from_data(data["profile"])
        if data and (seen := data.get("explorer")):
            session.history = History.from_data(seen["history"], simulation.setup)
            session.totals = RegimeTotals.from_data(seen["overview"])
            session.log.extend(LogEntry(*entry) for entry in seen["log"])
            session.entries = len(session.log)
            if baseline := seen.get("baseline"):
                session.baseline = _baseline_from(baseline)
        session.advance_to(simulation.time)
        return session

    @property
    def profile(self) -> Profile:
        """The occupancy along the cell since the last change."""
        self._update_profile()
        return self._profile

    def to_data(self) -> dict[str, Any]:
        """Return the session as data that JSON can hold, and that `begin` takes."""
        whole = self.profile.start == self.simulation.setup.burn_in
        return {
            "simulation": self.simulation.to_data(),
            "profile": self.profile.to_data() if whole else None,
            "explorer": {
                "history": self.history.to_data(),
                "overview": self.totals.to_data(),
                "log": [list(entry) for entry in self.log],
                "baseline": _baseline_to(self.baseline) if self.baseline else None,
            },
        }

    def copy(self) -> "Session":
        """Return a session with the same past and future, which runs independently of this one."""
        twin = copy.copy(self)
        twin.simulation = copy.copy(self.simulation)
        twin.totals, twin._profile = copy.deepcopy((self.totals, self._profile))
        twin._unprofiled = self._unprofiled.copy()
        twin.history, twin.log = self.history.copy(), self.log.copy()
        twin.forecasts = Forecaster(twin)
        return twin

    def advance_to(self, time: float) -> None:
        """Run until `time`, in s, in one go."""
        deque(self.stream(time), maxlen=0)

    def run_until(self, time: float) -> Work:
        """Run until `time`, in s, a few milliseconds at a time."""
        return (None for _ in self.stream(time))

    def change(self, values: Mapping[str, Any]) -> None:
        """Apply new parameter values, other than those of the geometry, to the running cell."""
        self.simulation.plan(Change(self.simulation.time, values))
        self.advance_to(self.simulation.time)

    def stream(self, until: float) -> Iterator[Stretch]:
        """Run until `until`, in s, and yield each stretch of events once it is remembered."""
        simulation = self.simulation
        while True:
            applied, parameters = simulation.changes_applied, simulation.parameters
            step = simulation.next_change_time
            for stretch in simulation.stream(min(until, step)):
                if simulation.changes_applied > applied:
                    for change in simulation.setup.protocol[applied : simulation.changes_applied]:
                        self._note_change(change, parameters)
                    applied, parameters = simulation.changes_applied, simulation.parameters
                self._remember(stretch)
                if simulation.time == step and self._ends_ramp(step):
                    self._restart_statistics()
                yield stretch
            if simulation.time >= until:
                return

    def next_baseline(self, parameters: Parameters) -> Baseline | None:
        """Return the baseline for a change that is made now, away from `parameters`.

        It holds the present histograms, unless one of them is too thin to take the place of the
        baseline's own. So a run of nudges keeps the baseline, and so does a spell without beats.
        """
        statistics, histograms = self.simulation.statistics(), self.simulation.histograms()
        kept = self.baseline.histograms if self.baseline else {}
        if statistics.cappings < FEWEST_BEFORE or any(
            histograms[name].total < FEWEST_BEFORE <= one.total for name, one in kept.items()
        ):
            return self.baseline
        means = {name: getattr(statistics, f"{name}_mean") for name in histograms}
        return Baseline(parameters, histograms, means)

    def _remember(self, stretch: Stretch) -> None:
        self.history.add(stretch)
        self._unprofiled.append(stretch)
        if compiling.waited_for(compiling.simulator) is None:
            self._update_profile()
        if len(stretch.switches):
            self.totals.add(stretch.switches)
            self.log.extend(map(LogEntry._make, as_transitions(stretch.switches).tolist()))
            self.entries += len(stretch.switches)

    def _note_change(self, change: Change, before: Parameters) -> None:
        self.log.extend(LogEntry(change.time, "change", one, 0.0) for one in change.in_words())
        self.entries += len(change.values)
        self.forecasts.forget(change.time)
        if change.values and change.time > self.simulation.setup.burn_in:
            self.baseline = self.next_baseline(before)
            self._restart_statistics()

    def _ends_ramp(self, time: float) -> bool:
        """Return whether the last ramp under way ends at `time` (s), after the burn-in."""
        setup = self.simulation.setup
        return setup.burn_in < time == steady_from(setup, math.nextafter(time, 0))

    def _restart_statistics(self) -> None:
        self.simulation.restart_statistics()
        self._begin_profile()

    def _begin_profile(self) -> None:
        simulation = self.simulation
        start = max(simulation.time, simulation.setup.burn_in)
        self._profile = Profile(simulation.parameters.length, start)
        self._unprofiled: deque[Stretch] = deque()
        """The stretches that wait for the compiled engine, since the profile takes many samples."""

    def _update_profile(self) -> None:
        while self._unprofiled:
            stretch = self._unprofiled.popleft()
            self._profile.observe(stretch.events, stretch.end, stretch.rates)


def _baseline_to(baseline: Baseline) -> dict[str, Any]:
    bins = {name: [one.width, one.counts.tolist()] for name, one in baseline.histograms.items()}
    return {"parameters": baseline.parameters.as_dict(), "bins": bins, "means": baseline.means}


def _baseline_from(data: Mapping[str, Any]) -> Baseline:
    histograms = {
        name: Histogram(width, np.array(counts, np.int64))
        for name, (width, counts) in data["bins"].items()
    }
    return Baseline(Parameters(**data["parameters"]), histograms, data["means"])
