"""Everything that determines the events of a run."""

import dataclasses
import math
import re
import secrets
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from engine.model.parameters import NAMED, SPECS, Parameters, assignments, with_implied
from engine.model.presets import ParametersLike, as_parameters
from engine.model.rates import Rates
from engine.model.scope import EULER, EXACT
from engine.runs.protocol import LONGEST_RUN, Change, Schedule, as_protocol
from engine.support.errors import (
    InputError,
    as_mapping,
    as_row,
    check_integer,
    check_number,
    is_empty,
    match_name,
)

STARTS = ("oscillating", "cytosolic")
METHODS = ("exact", "euler")
PAPER_DT = 1e-4
LAST_REPLICATE = 2**31 - 1


def draw_seed() -> int:
    """Draw a fresh seed, short enough to survive a spreadsheet."""
    return secrets.randbits(32)


def check_trace(step: object, duration: float, most: int) -> float:
    """Return a trace's step in s, after checking that it gives at most `most` samples."""
    seconds = check_number("trace-step", step, 1e-6, LONGEST_RUN, "s")
    if duration / seconds > most:
        raise InputError(
            f"trace-step = {seconds:g} s gives {duration / seconds:.1e} samples, and the limit is "
            f"{most:.0e}. Use a longer step or a shorter run."
        )
    return seconds


@dataclass(frozen=True, kw_only=True)
class EpisodeRule:
    """The rule that says when a streak of cappings is a collapse or a recovery.

    A collapse is `collapse_streak` cappings in a row below `collapse_level`, at both poles. A
    recovery is `recovery_streak` above `recovery_level`, at alternating poles. Levels are shares of
    the longest polymer that the cell can hold.
    """

    collapse_level: float = 0.25
    collapse_streak: int = 6
    recovery_level: float = 0.5
    recovery_streak: int = 3

    def __post_init__(self) -> None:
        for name in ("collapse_level", "recovery_level"):
            object.__setattr__(self, name, check_number(name, getattr(self, name), 0, 1))
        for name in ("collapse_streak", "recovery_streak"):
            object.__setattr__(self, name, check_integer(name, getattr(self, name), 2, 1000))
        if self.collapse_level > self.recovery_level:
            raise InputError(
                f"collapse_level = {self.collapse_level:g} is above recovery_level = "
                f"{self.recovery_level:g}, so a capping could count for both. Lower it."
            )


def _as_rule(value: object) -> EpisodeRule:
    if isinstance(value, EpisodeRule):
        return value
    if (values := {} if value is None else as_mapping(value)) is None:
        raise InputError(f"rule = {value!r:.60} is not an EpisodeRule or a dict of its fields.")
    return EpisodeRule(**{match_name(k, _RULE, "part of a rule"): v for k, v in values.items()})


def _as_seed(value: object) -> int:
    return draw_seed() if value is None else check_integer("seed", value, 0, 2**63 - 1)


def _as_start(value: object) -> str | float:
    """Check a start: the name of a regime, or a polymer's length in µm as a number or its text."""
    if isinstance(value, str) and not re.match(r"\s*[-+.,\d]", value):
        try:
            return match_name(value, STARTS, "start")
        except InputError as error:
            raise InputError(f"{error} Or give a polymer's length in µm, such as 0.4.") from None
    return check_number("start", value, 1e-9, SPECS["length"].high, "µm")


_RULE = tuple(f.name for f in dataclasses.fields(EpisodeRule))

_CHECKS: dict[str, Callable[[object], object]] = {
    "parameters": as_parameters,
    "seed": _as_seed,
    "replicate": lambda value: check_integer("replicate", value, 0, LAST_REPLICATE),
    "start": _as_start,
    "method": lambda value: match_name(value, METHODS, "method"),
    "dt": lambda value: check_number("dt", value, 1e-9, 10, "s"),
    "burn_in": lambda value: check_number("burn-in", value, 0, LONGEST_RUN, "s"),
    "rule": _as_rule,
    "protocol": as_protocol,
}
"""For each field of a `Setup`, what turns a given value into the one to keep."""


@dataclass(frozen=True)
class Setup:
    """A checked, immutable description of a run. Equal setups give equal events.

    `seed` and `replicate` choose the random numbers. `start` is `oscillating`, `cytosolic`, or the
    length in µm of a capped polymer. `method` is `exact`, or `euler` with steps of `dt` seconds.
    The first `burn_in` seconds are left out of the results. `rule` defines the episodes, and
    `protocol` holds timed changes of parameters, such as `{2000: {'k_cap': 0.5}}`.
    """

    parameters: Parameters = field(default_factory=Parameters)
    seed: int = field(default_factory=draw_seed)
    replicate: int = 0
    start: str | float = "oscillating"
    method: str = "exact"
    dt: float = PAPER_DT
    burn_in: float = 0.0
    rule: EpisodeRule = field(default_factory=EpisodeRule)
    protocol: tuple[Change, ...] = ()
    duration: float | None = field(default=None, compare=False)
    """In the setup of a run that has been made, its length in s. It is the default for a repeat."""

    def __post_init__(self) -> None:
        for name, check in _CHECKS.items():
            object.__setattr__(self, name, check(getattr(self, name)))
        self._check_start()
        self._check_protocol()

    def replace(self, /, **changes: Any) -> "Setup":
        """Return a checked copy with some fields changed."""
        setup = self._copy()
        for name, value in changes.items():
            if name in NAMED:
                raise InputError(f"{name} is a parameter. Give it among the parameters.")
            if name not in _CHECKS:
                raise InputError(f"Unknown option {name!r}. Choose from: {', '.join(_CHECKS)}.")
            object.__setattr__(setup, name, _CHECKS[name](value))
        setup._check_start()
        if changes.keys() & {"parameters", "method", "dt", "protocol"}:
            setup._check_protocol()
        return setup

    def label(self, in_force: Parameters | None = None) -> str:
        """Describe the run in a line: its seed, and the parameters that are not the standard ones.

        `in_force` stands in for the parameters at the start.
        """
        changes = assignments((in_force or self.parameters).changes_from(Parameters()))
        return ", ".join([*(changes or ["standard"]), f"seed {self.seed}"])

    def schedule(self) -> Schedule:
        """Return the protocol together with the checked parameters after each of its changes."""
        return Schedule(self.parameters, self.protocol, self._check_method)

    def lasting(self, duration: float) -> "Setup":
        """Return a copy that records a run's `duration` in s, if that outlasts the burn-in."""
        setup = self._copy()
        object.__setattr__(setup, "duration", duration if duration > self.burn_in else None)
        return setup

    def following(self, schedule: Schedule) -> "Setup":
        """Return a copy whose protocol is that of `schedule`, which has been checked already."""
        setup = self._copy()
        object.__setattr__(setup, "protocol", tuple(schedule.changes))
        return setup

    def stages(self) -> list[tuple[float, Parameters]]:
        """Return each parameter set of the run, after the time in s from which it holds."""
        schedule = self.schedule()
        times = [0.0, *(step.time for step in schedule.steps)]
        return list(zip(times, schedule.stages, strict=True))

    def parameters_at(self, time: float) -> Parameters:
        """Return the parameters that are in force at a time in s."""
        return self.schedule().at(time)

    def check_duration(self, duration: object) -> float:
        """Return `duration` in s, after checking that it outlasts the burn-in."""
        seconds = check_number("duration", duration, 1e-6, LONGEST_RUN, "s")
        if seconds <= self.burn_in:
            raise InputError(
                f"burn-in = {self.burn_in:g} s leaves nothing of duration = {seconds:g} s, "
                "which includes it. Shorten the burn-in or lengthen the run."
            )
        return seconds

    def columns(self) -> dict[str, float | str | None]:
        """Return the setup as the first columns of a row of results."""
        return {
            **self.parameters.as_dict(),
            "seed": self.seed,
            "replicate": self.replicate,
            "start": self.start,
            "method": self.method,
            "dt": self.dt if self.method == "euler" else None,
            "burn_in": self.burn_in,
            **vars(self.rule),
            "protocol": " ".join(map(str, self.protocol)) or None,
        }

    @classmethod
    def from_columns(cls, row: object) -> "Setup":
        """Read the setup from a row of results: a dict of values or of text, or a pandas row."""
        if (given := as_row(row)) is None:
            raise InputError(f"{row!r:.60} is not a row of results. Use a dict or a pandas row.")
        cells = {name.strip().lower(): v for name, v in given.items() if not is_empty(v)}
        cells = with_implied(cells)
        plain = ("seed", "replicate", "start", "method", "burn_in")
        if missing := [name for name in (*SPECS, *plain, *_RULE) if name not in cells]:
            listed = ", ".join(missing[:4]) + (" and more" if missing[4:] else "")
            raise InputError(f"The row lacks {listed}. Use a whole row of a run or a sweep.")
        return cls(
            Parameters(**{name: cells[name] for name in SPECS}),
            **{name: cells[name] for name in plain},
            dt=cells.get("dt", PAPER_DT),
            rule=EpisodeRule(**{name: cells[name] for name in _RULE}),
            protocol=as_protocol(cells.get("protocol")),
        )

    def _copy(self) -> "Setup":
        setup = object.__new__(Setup)
        vars(setup).update(vars(self))
        return setup

    def _check_protocol(self) -> None:
        """Check every stage, and keep the changes in terms of the parameters that they set."""
        object.__setattr__(self, "protocol", tuple(self.schedule().changes))

    def _check_start(self) -> None:
        if isinstance(self.start, float) and self.start > (
            reach := Rates.of(self.parameters).reach
        ):
            raise InputError(
                f"start = {self.start:g} µm is longer than any polymer that this cell can hold. "
                f"Use at most {math.floor(reach * 1e4) / 1e4:g} µm."
            )

    def _check_method(self, parameters: Parameters) -> None:
        (EULER if self.method == "euler" else EXACT).check(parameters)
        if self.method != "euler":
            return
        rates = Rates.of(parameters)
        longest = 0.5 / max(rates.d_uptake, rates.e_uptake)
        if self.dt > longest:
            raise InputError(
                f"dt = {self.dt:g} s is too long: one Euler step would bind more protein "
                f"than the cytosol holds. Keep it below {longest:.2g} s."
            )


SetupLike = Setup | ParametersLike
"""A `Setup`, a row of results, or anything that gives parameters."""


def as_setup(value: object, /, **options: Any) -> Setup:
    """Make a `Setup` from a row of results or from parameters. `options` override its fields."""
    if isinstance(value, Setup):
        setup = value
    elif "replicate" in (row := as_row(value) or {}):
        setup = Setup.from_columns(row)
    else:  # the row of another command, such as dwell, may have a seed and a rule
        parameters = as_parameters(value)
        rule = EpisodeRule(**{name: row[name] for name in _RULE if name in row})
        setup = Setup(parameters, row_value(row, "seed"), rule=rule)
    return setup.replace(**options) if options else setup


def row_value(value: object, name: str, given: object = None, default: object = None) -> Any:
    """Return a setting that may have been given outright, or may come from a row of results.

    That is `given` unless it is None, else the column `name` if `value` is a row, else `default`.
    """
    if given is not None:
        return given
    cell = (vars(value) if isinstance(value, Setup) else as_row(value) or {}).get(name)
    return default if is_empty(cell) else cell
