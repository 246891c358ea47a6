"""A resumable simulation: the one path from a setup to events and statistics."""

import bisect
import copy
import dataclasses
from collections.abc import Iterator
from typing import Any

import numpy as np

from engine.model.cell import EVENT
from engine.model.parameters import SPECS, Parameters, restarts_run
from engine.model.presets import ParametersLike, as_parameters
from engine.model.states import State
from engine.runs.protocol import LONGEST_RUN, Change, as_change
from engine.runs.setup import Setup, SetupLike, as_setup, draw_seed
from engine.runs.state import RunState, Stretch
from engine.runtime.compiled import is_interpreted
from engine.runtime.long_calls import raise_if_interrupted
from engine.solvers import exact
from engine.statistics.columns import summarise
from engine.statistics.episodes import (
    Transition,
    as_transitions,
    levels_of,
    undecided_silence,
)
from engine.statistics.histogram import Histogram
from engine.statistics.summary import Statistics
from engine.statistics.tally import Tally
from engine.support.arrays import Data
from engine.support.errors import InputError, check_number
from engine.version import __version__

__all__ = ["Row", "Simulation", "Stretch", "row_of", "warm_up"]

Row = dict[str, float | str | None]

BLOCK = 1 << 15
"""Events per stretch: a few milliseconds of work, and few enough to stay in the CPU's cache."""
SHORT_BLOCK = 1 << 10
"""Events per stretch where the work past a transition is thrown away."""
INTERPRETED_BLOCK = 1 << 7
"""Events per stretch while the kernels run as plain Python."""

_READ_ONLY = {*SPECS, *(f.name for f in dataclasses.fields(Setup)), "setup", "time", "regime"}
_READ_ONLY.remove("parameters")


class Simulation:
    """One cell, which can be advanced, read and changed at any time.

    `parameters` is a preset's name, a dict of changes from the standard, `Parameters`, a `Setup` or
    a row of results. `options` are the other fields of `Setup`, such as `seed`. Times are in s.

    Memory does not grow with the length of the run. After an interrupt the cell stands at some time
    on its way, and goes on as if nothing had happened.
    """

    def __init__(self, parameters: SetupLike = None, **options: Any) -> None:
        # Every method works on a copy of this, and ends by replacing it in a single assignment.
        self._state = RunState(as_setup(parameters, **options))

    def __repr__(self) -> str:
        from engine.microscope.irregular import is_irregular  # which imports this module

        regime = self.regime
        if regime == "oscillating" and is_irregular(self.parameters):
            regime += " but irregular"
        if self.undecided_for:
            regime = f"still for {self.undecided_for:g} s and undecided, {regime} before"
        return f"Simulation at {self.time:g} s, {regime} ({self.setup.label(self.parameters)})"

    def __setattr__(self, name: str, value: object) -> None:
        """Refuse an assignment that looks as if it steered the run."""
        if name in _READ_ONLY:
            raise InputError(
                f"{name} cannot be assigned. Use change(NAME=VALUE) for a parameter, advance_to "
                "for the time, and a new Simulation for anything else."
            )
        super().__setattr__(name, value)

    @property
    def setup(self) -> Setup:
        """The setup that repeats this run up to now, the changes made on the way included."""
        return self._state.setup.lasting(self.time)

    @property
    def parameters(self) -> Parameters:
        """The parameters in force. To assign others is to `change` to them."""
        return self._state.parameters

    @parameters.setter
    def parameters(self, value: ParametersLike) -> None:
        self.change(**as_parameters(value).as_dict())

    @property
    def changes_applied(self) -> int:
        """How many changes of the protocol have begun."""
        return self._state.changes_applied

    @property
    def time(self) -> float:
        """Simulated seconds since the start."""
        return self._state.trajectory.time

    @property
    def next_time(self) -> float:
        """The time in s of the next event or planned change; infinite if there will be none."""
        return min(self._state.trajectory.next_time, self.next_change_time)

    @property
    def next_change_time(self) -> float:
        """The time in s of the next change or step of a ramp; infinite if there is none."""
        return self._state.next_change_time

    @property
    def regime(self) -> str:
        """The kind of the present episode: `oscillating`, `cytosolic` or `frozen`."""
        return self._state.episodes.regime.name.lower()

    @property
    def undecided_for(self) -> float:
        """The seconds for which the cell has stood still without `regime` showing that yet.

        It is 0 unless that is more than a period scale.
        """
        silence = float(undecided_silence(self._state.episodes.tracker[0], self.time))
        return silence if silence > self._state.trajectory.rates.period_scale else 0.0

    @property
    def regime_since(self) -> float:
        """The time in s at which the present episode began."""
        return max(self._state.episodes.since, 0.0)

    def state(self) -> State:
        """Return the cell as it is now: its lengths in µm, and its free MinD and MinE in µM."""
        trajectory = self._state.trajectory
        return State.of(trajectory.now(), trajectory.rates)

    def advance(self, duration: float) -> None:
        """Run for `duration` more seconds."""
        self.advance_to(self.time + check_number("duration", duration, 0, LONGEST_RUN, "s"))

    def advance_to(self, time: float) -> None:
        """Run until `time` seconds after the start."""
        for _ in self._stretches(time):
            pass

    def advance_to_transition(self, longest: float) -> Transition | None:
        """Run until the next collapse, recovery or freeze is recognised, and return it.

        The cell stops at the moment of recognition, which is later than the `time` to which the
        transition is dated. If `longest` seconds pass without one, the result is None.
        """
        until = self.time + check_number("longest", longest, 0, LONGEST_RUN - self.time, "s")
        scout = copy.copy(self)
        for stretch in scout._stretches(until, SHORT_BLOCK):
            if len(stretch.switches):
                self.advance_to(self._moment_of_recognition(stretch))
                return Transition(*as_transitions(stretch.switches[:1])[0].item())
            self._state = scout._state
        return None

    def stream(self, until: float, *, reuse: bool = False) -> Iterator[Stretch]:
        """Run until the time `until`, and yield the run in stretches of a few milliseconds' work.

        Each stretch has its `cappings` and `transitions`, and may be kept. The loop may be left
        after any of them. With `reuse`, which is a few percent faster, each stretch overwrites the
        one before.
        """
        for stretch in self._stretches(until):
            yield stretch if reuse else stretch.detached()

    def change(self, /, **values: object) -> None:
        """Change the named parameters from this instant on.

        A change of geometry (`length`, `radius`, `d`, `theta`) makes another cell, which starts
        again at 0 s. Changes that were planned and are still to come keep their times.
        """
        parameters = self.parameters.replace(**values)
        changes = parameters.changes_from(self.parameters)
        if restarts_run(changes):
            planned = self.setup.protocol[self.changes_applied :]
            self._state = RunState(self.setup.replace(parameters=parameters, protocol=planned))
        elif changes:
            self._state = self._after(Change(self.time, changes))._state

    def branch(self, seed: int | None = None) -> "Simulation":
        """Return a second cell with the same past and present, and another random future.

        The same `seed` gives the same future, and None draws one. This cell is left as it is.
        """
        return self._after(Change(self.time, {}, draw_seed() if seed is None else seed))

    def plan(self, change: Change) -> None:
        """Add a change, for now or for a later time, to the protocol."""
        change = as_change(change)
        check_number("time", change.time, self.time, LONGEST_RUN, "s")
        state = self._state.copy()
        state.plan(change)
        self._state = state

    def restart_statistics(self) -> None:
        """Forget the statistics so far: the run up to now becomes its burn-in."""
        state = self._state.copy()
        state.setup, state.tally = self.setup.replace(burn_in=self.time), Tally(self.time)
        self._state = state

    def statistics(self) -> Statistics:
        """Return the statistics of the time from the end of the burn-in until now."""
        state = self._state
        return summarise(state.tally, state.episodes, self.time, state.trajectory.rates)

    def histograms(self) -> dict[str, Histogram]:
        """Return the histograms of `amplitude` and `period`, and of both with `oscillating_`."""
        return self._state.tally.histograms(self._state.episodes, self.time)

    def row(self) -> Row:
        """Return the run so far as a row of results, from which `simulate` can run it again."""
        return row_of(self.setup, self.time, self.statistics())

    def to_data(self) -> Data:
        """Return the whole state, random numbers included, as data that JSON can hold."""
        return self._state.to_data()

    @classmethod
    def from_data(cls, data: Data) -> "Simulation":
        """Make a simulation that goes on exactly as the one whose `to_data` gave `data`."""
        try:
            simulation = cls(Setup.from_columns(data["setup"]))
            simulation._state.restore(data)
        except (LookupError, TypeError, OverflowError) as error:
            raise InputError(f"The data are not those of `to_data` ({error!r}).") from None
        return simulation

    def _moment_of_recognition(self, ahead: Stretch) -> float:
        """Return the earliest time at which the first transition of the next stretch is known.

        That is at a capping which completes a streak, or when a silence has just grown too long.
        """
        patience = levels_of(self._state.setup.rule, ahead.rates).patience
        too_long = (ahead.switches["time"][0] + patience) * (1 + 1e-15)
        moments = np.sort([*ahead.events["time"], too_long, ahead.end]).clip(ahead.start, ahead.end)

        def known_at(time: float) -> bool:
            stretches = copy.copy(self)._stretches(time, SHORT_BLOCK)
            return any(len(one.switches) for one in stretches)

        return float(moments[bisect.bisect_left(moments, True, key=known_at)])

    def _after(self, change: Change) -> "Simulation":
        """Return a copy of this cell in which a change for the present instant has been made."""
        twin = copy.copy(self)
        twin.plan(change)
        twin.advance_to(self.time)
        return twin

    def _stretches(self, until: float, events: int = BLOCK) -> Iterator[Stretch]:
        """Run until `until`, and yield stretches that each overwrite the one before."""
        until = check_number("time", until, self.time, LONGEST_RUN, "s")
        block = np.empty(events, EVENT)
        while True:
            raise_if_interrupted()
            state = self._state.copy()
            room = INTERPRETED_BLOCK if is_interpreted(exact.extend) else events
            stretch = state.advance(until, block[:room])
            self._state = state
            yield stretch
            if self.time > until or self._state.has_reached(until):
                return


def row_of(setup: Setup, duration: float, statistics: Statistics) -> Row:
    """Return the row of results for a run of `duration` seconds."""
    return {**setup.columns(), "duration": duration, "version": __version__, **vars(statistics)}


def warm_up(method: str = "exact") -> None:
    """Compile every kernel that a run needs, or load it from the cache."""
    simulation = Simulation(method=method, protocol={0.05: {"k_cap": 0.2}})
    simulation.advance(0.1)
    simulation.statistics()
    simulation.state()
