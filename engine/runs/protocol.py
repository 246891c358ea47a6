"""Timed parameter changes."""

import bisect
import copy
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from engine.model.lab_units import TIME_SCALE
from engine.model.parameters import LAB_SPECS, NAMED, Parameters, Value, assignments, check_values
from engine.runtime.compiled import compiled
from engine.support.errors import (
    InputError,
    as_list,
    as_mapping,
    check_integer,
    check_number,
    exact_text,
)

LONGEST_RUN = 1e12
"""The latest time of any run, in s. Event times still resolve 1e-4 s there."""

RAMP_STEPS = 200
"""A ramp is taken in so many even steps, each with the value that belongs to its middle."""


@dataclass(frozen=True)
class Change:
    """New `values` for some parameters, by name, which are in force from `time` seconds on.

    With `until` it is a ramp: each value moves linearly from the one in force at `time`, and
    arrives at `until`. `time` may also give both, as `(500, 1500)` or `'500..1500'`. A later change
    of a parameter ends its ramp.

    With a `seed`, the run also draws other random numbers from then on. That is how a row of
    results records `Simulation.branch`.
    """

    time: float
    values: Mapping[str, Value]
    seed: int | None = None
    until: float | None = None

    def __post_init__(self) -> None:
        time, until = _span(self.time, self.until)
        object.__setattr__(self, "time", time)
        object.__setattr__(self, "until", until)
        if (values := as_mapping(self.values)) is None:
            raise InputError(
                f"The change at {self.time:g} s has values = {self.values!r:.60}. "
                "Use a dict such as {'k_cap': 0.5}."
            )
        object.__setattr__(self, "values", check_values(values))
        if self.seed is not None:
            object.__setattr__(self, "seed", check_integer("seed", self.seed, 0, 2**63 - 1))
        elif not self.values:
            raise InputError(f"The change at {self.time:g} s names no parameter. Add one.")
        for name in self.values:
            if NAMED[name].geometry:
                raise InputError(
                    f"{name} cannot change at {self.time:g} s: a new geometry restarts the run. "
                    "Set it before the run."
                )
            if NAMED[name].choices and until is not None:
                raise InputError(f"{name} is a mode, and cannot be ramped. Give it one time.")

    @property
    def when(self) -> str:
        """The time as text: `500`, or for a ramp `500..1500`."""
        return "..".join(exact_text(time) for time in (self.time, self.until) if time is not None)

    def in_words(self) -> list[str]:
        """Return `NAME=VALUE` for each parameter, and for a ramp by when, as in `… by 1500 s`."""
        return [
            one + (f" by {self.until:g} s" if self.until else "")
            for one in assignments(self.values)
        ]

    def __str__(self) -> str:
        pairs = assignments(self.values) + ([] if self.seed is None else [f"seed={self.seed}"])
        return f"{self.when}:{','.join(pairs)}"

    @classmethod
    def parse(cls, text: str) -> "Change":
        """Read a change from the text `TIME:NAME=VALUE`, with any further pairs after commas.

        The TIME of a ramp is `START..END`.
        """
        time, _, rest = str(text).partition(":")
        pairs = [pair.split("=") for pair in rest.split(",")]
        if any(len(pair) != 2 for pair in pairs):
            raise InputError(f"{text!r} is not TIME:NAME=VALUE. Write it like 2000:k_cap=0.5.")
        values: dict[str, Any] = dict(pairs)
        seed = values.pop("seed", None)
        start, until = _span(time, None)
        return cls(start, values, seed, until)


def _span(time: object, until: object) -> tuple[float, float | None]:
    """Return the checked time of a change and the end of its ramp, which `time` may hold too."""
    parts = time.split("..") if isinstance(time, str) else time
    if isinstance(parts, list | tuple) and len(parts) == 2:
        if "..." in str(time):
            raise InputError(f"time = {time!r:.60} has three dots. Write a ramp like 500..1500.")
        time, until = parts
    start = check_number("time", time, 0, LONGEST_RUN, "s")
    if until is None:
        return start, None
    if (end := check_number("The end of a ramp", until, 0, LONGEST_RUN, "s")) <= start:
        raise InputError(f"The ramp from {start:g} s ends at {end:g} s. Let it end later.")
    return start, end


def as_change(value: Any) -> Change:
    """Make a `Change` from text such as `500:k_cap=5`, or from a pair (time, values)."""
    match value:
        case Change():
            return value
        case str():
            return Change.parse(value)
        case (time, values):
            return Change(time, values)
    raise InputError(f"{value!r:.60} is not a change. Write it like (2000, {{'k_cap': 0.5}}).")


def as_protocol(value: object) -> tuple[Change, ...]:
    """Return changes in order of time, given one or many, their text, or a dict by time."""
    if value is None:
        return ()
    if isinstance(value, str):
        value = value.split()
    elif isinstance(value, Mapping):
        value = value.items()
    return tuple(sorted(map(as_change, as_list(value)), key=lambda change: change.time))


class Step(NamedTuple):
    """At `time`, the parameters in `values` go this `share` of the way that is left to them.

    A plain change is one step, which goes all the way. A ramp is many.
    """

    time: float
    values: Mapping[str, Any]
    share: float
    change: Change
    first: bool
    """Whether its `change` begins with it."""

    def after(self, parameters: Parameters) -> Parameters:
        """Return what the step makes of these parameters."""
        moved = {n: towards(getattr(parameters, n), v, self.share) for n, v in self.values.items()}
        return parameters.replace(**moved)


@compiled
def towards(value: float, goal: float, share: float) -> float:
    """Return the value that lies this `share` of the way to the `goal`."""
    return goal if share == 1.0 else value + (goal - value) * share


def _steps_of(change: Change) -> list[Step]:
    if change.until is None:
        return [Step(change.time, change.values, 1.0, change, True)]
    width = (change.until - change.time) / RAMP_STEPS
    times = [*(change.time + i * width for i in range(RAMP_STEPS)), change.until]
    # The first and the last go half as far, so RAMP_STEPS - i + ½ widths are left before step i.
    shares = [0.5 / RAMP_STEPS, *(1 / (RAMP_STEPS - i + 0.5) for i in range(1, RAMP_STEPS)), 1.0]
    pairs = enumerate(zip(times, shares, strict=True))
    return [Step(time, change.values, share, change, i == 0) for i, (time, share) in pairs]


class Schedule:
    """A checked protocol, as `steps` in order of time. `stages[i]` holds after the first i of them.

    `check` raises `InputError` for a stage that the run could not go through. In `changes`, counts
    and time scales have become the parameters that they set.
    """

    def __init__(
        self,
        first: Parameters,
        changes: Iterable[Change],
        check: Callable[[Parameters], None] = lambda stage: None,
    ) -> None:
        check(first)
        self.changes: list[Change] = []
        self.steps: list[Step] = []
        self.stages = [first]
        self._check = check
        for change in changes:
            self._append(change)

    def at(self, time: float) -> Parameters:
        """Return the parameters that are in force at a time in s."""
        return self.stages[self._steps_by(time)]

    def with_change(self, change: Change) -> "Schedule":
        """Return a copy that has one more change, after all that are no later than it."""
        place = bisect.bisect_right(self.changes, change.time, key=lambda one: one.time)
        taken = self._steps_by(change.time)
        under_way = [step for step in self.steps[taken:] if step.change.time <= change.time]
        longer = copy.copy(self)
        longer.changes, longer.steps = self.changes[:place], self.steps[:taken] + under_way
        longer.stages = self.stages[: taken + 1]
        for one in (change, *self.changes[place:]):
            longer._append(one)
        return longer

    def _steps_by(self, time: float) -> int:
        return bisect.bisect_right(self.steps, time, key=lambda step: step.time)

    def _resolved(self, change: Change) -> Change:
        """Return a change with the parameters that it sets, given those in force at its start."""
        before = self.at(change.time)
        try:
            if change.values == {TIME_SCALE: 1} and before.k_off != self.stages[0].k_off:
                raise InputError(
                    "time_scale multiplies the rates in force, so 1 does not bring the first ones "
                    "back. Undo a factor of 2 with 0.5."
                )
            return replace(change, values=before.resolve(change.values))
        except InputError as error:
            raise InputError(f"The change at {change.when} s: {error}") from None

    def _append(self, change: Change) -> None:
        """Add a change that is no earlier than the others. It takes over from ramps under way."""
        if change.values.keys() & LAB_SPECS.keys():
            change = self._resolved(change)
        taken, steps = self._steps_by(change.time), []
        for step in self.steps[taken:]:
            if kept := {n: v for n, v in step.values.items() if n not in change.values}:
                steps.append(step._replace(values=kept))
        self.changes.append(change)
        self.steps[taken:] = sorted(steps + _steps_of(change), key=lambda step: step.time)
        del self.stages[taken + 1 :]
        for step in self.steps[taken:]:
            try:
                self.stages.append(step.after(self.stages[-1]))
                self._check(self.stages[-1])
            except InputError as error:
                raise InputError(f"The change at {step.change.when} s: {error}") from None
