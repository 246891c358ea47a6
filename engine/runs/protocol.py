"""Timed parameter changes."""

import bisect
import copy
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from engine.model.parameters import SPECS, Parameters, Value, assignments, check_values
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


@dataclass(frozen=True)
class Change:
    """New `values` for some parameters, by name, which are in force from `time` seconds on.

    With a `seed`, the run also draws other random numbers from then on. That is how a row of
    results records `Simulation.branch`.
    """

    time: float
    values: Mapping[str, Value]
    seed: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "time", check_number("time", self.time, 0, LONGEST_RUN, "s"))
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
            if SPECS[name].geometry:
                raise InputError(
                    f"{name} cannot change at {self.time:g} s: a new geometry restarts the run. "
                    "Set it before the run."
                )

    def __str__(self) -> str:
        pairs = assignments(self.values) + ([] if self.seed is None else [f"seed={self.seed}"])
        return f"{exact_text(self.time)}:{','.join(pairs)}"

    @classmethod
    def parse(cls, text: str) -> "Change":
        """Read a change from the text `TIME:NAME=VALUE`, with any further pairs after commas."""
        time, _, rest = str(text).partition(":")
        pairs = [pair.split("=") for pair in rest.split(",")]
        if any(len(pair) != 2 for pair in pairs):
            raise InputError(f"{text!r} is not TIME:NAME=VALUE. Write it like 2000:k_cap=0.5.")
        values: dict[str, Any] = dict(pairs)
        seed = values.pop("seed", None)
        return cls(check_number("time", time, 0, LONGEST_RUN, "s"), values, seed)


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


class Schedule:
    """A checked protocol. `stages[i]` are the parameters after the first i `changes`.

    `check` raises `InputError` for a stage that the run could not go through.
    """

    def __init__(
        self, first: Parameters, changes: Iterable[Change], check: Callable[[Parameters], None]
    ) -> None:
        check(first)
        self.changes: list[Change] = []
        self.stages = [first]
        self._check = check
        for change in changes:
            self._insert(change)

    def with_change(self, change: Change) -> "Schedule":
        """Return a copy that has one more change, after all that are no later than it."""
        longer = copy.copy(self)
        longer.changes, longer.stages = self.changes.copy(), self.stages.copy()
        longer._insert(change)
        return longer

    def _insert(self, change: Change) -> None:
        """Put a change after all that are no later. Only the stages from there on are checked."""
        place = bisect.bisect_right(self.changes, change.time, key=lambda one: one.time)
        stages = [self.stages[place]]
        for one in (change, *self.changes[place:]):
            try:
                stages.append(stages[-1].replace(**one.values))
                self._check(stages[-1])
            except InputError as error:
                raise InputError(f"The change at {one.time:g} s: {error}") from None
        self.changes.insert(place, change)
        self.stages[place:] = stages
