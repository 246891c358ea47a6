"""Timed parameter changes."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from engine.errors import InputError, check_number, exact_text
from engine.parameters import SPECS, Parameters, Value, assignments, check_values

LONGEST_RUN = 1e12
"""In s. Event times still resolve a ten-thousandth of a second there."""


@dataclass(frozen=True)
class Change:
    """New `values` for some parameters, in force from `time` (s)."""

    time: float
    values: Mapping[str, Value]

    def __post_init__(self) -> None:
        object.__setattr__(self, "time", check_number("time", self.time, 0, LONGEST_RUN, "s"))
        object.__setattr__(self, "values", check_values(self.values))
        if not self.values:
            raise InputError(f"The change at {self.time:g} s names no parameter. Add one.")
        for name in self.values:
            if SPECS[name].geometry:
                raise InputError(
                    f"{name} cannot change at {self.time:g} s: a new geometry restarts the run. "
                    "Set it before the run."
                )

    def __str__(self) -> str:
        return f"{exact_text(self.time)}:{','.join(assignments(self.values))}"

    @classmethod
    def parse(cls, text: str) -> "Change":
        """The inverse of `str`: `TIME:NAME=VALUE`, with further pairs after commas."""
        time, _, rest = text.partition(":")
        pairs = [pair.split("=") for pair in rest.split(",")]
        if any(len(pair) != 2 for pair in pairs):
            raise InputError(f"{text!r} is not TIME:NAME=VALUE. Write it like 2000:k_cap=0.5.")
        return cls(check_number("time", time, 0, LONGEST_RUN, "s"), dict(pairs))


def check_protocol(parameters: Parameters, changes: Iterable[Change]) -> tuple[Change, ...]:
    """`changes` in order of time, once every stage is known to be a valid parameter set."""
    ordered = tuple(sorted(changes, key=lambda change: change.time))
    for change in ordered:
        try:
            parameters = parameters.replace(**change.values)
        except InputError as error:
            raise InputError(f"The change at {change.time:g} s: {error}") from None
    return ordered
