"""Which runs a sweep consists of."""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from engine.model.lab_units import TIME_SCALE, from_lab_units, overridden
from engine.model.parameters import (
    LAB_SPECS,
    NAMED,
    Parameters,
    Value,
    assignments,
    check_value,
    check_values,
    refuse_rivals,
)
from engine.runs.setup import Setup
from engine.support.errors import (
    InputError,
    as_list,
    as_mapping,
    check_integer,
    exact_text,
    match_name,
)

if TYPE_CHECKING:
    from engine.sweeps.work import Points, Work
from engine.support.user_text import to_integer

MOST_RUNS = 1_000_000


@dataclass(frozen=True)
class Axis:
    """The values that one parameter takes in a sweep. `log` says that they have even ratios."""

    name: str
    values: tuple[Value, ...]
    log: bool = False

    @classmethod
    def of(cls, name: str, values: object) -> "Axis":
        """Make an axis from a list, a range, an array, one value, or text that `parse` takes."""
        if isinstance(values, str):
            return cls.parse(name, values)
        name = match_name(name, NAMED, "parameter")
        values = values.tolist() if hasattr(values, "tolist") else values
        given = itertools.islice(
            values if isinstance(values, Iterable) else [values], MOST_RUNS + 1
        )
        checked = tuple(check_value(name, value) for value in given)
        if not 0 < len(checked) <= MOST_RUNS:
            amount = "too many" if checked else "no"
            raise InputError(f"{name} has {amount} values. Give from 1 to {MOST_RUNS:,}.")
        return cls(name, checked)

    @classmethod
    def parse(cls, name: str, text: str) -> "Axis":
        """Make an axis from the text `A,B,C`, `START:STOP:COUNT` or `START:STOP:COUNT:log`."""
        name, parts = match_name(name, NAMED, "parameter"), text.split(":")
        if len(parts) == 1:
            values = tuple(check_value(name, value) for value in text.split(","))
            return cls(name, values)
        if len(parts) not in (3, 4) or to_integer(parts[2]) is None or NAMED[name].choices:
            raise InputError(
                f"{name}={text} is not a list or a range. Write A,B,C or START:STOP:COUNT with a "
                "whole COUNT; add :log for even ratios."
            )
        start, stop = (float(check_value(name, part)) for part in parts[:2])
        count = check_integer(f"The count for {name}", parts[2], 1, MOST_RUNS)
        log = len(parts) == 4 and match_name(parts[3], ("linear", "log"), "spacing") == "log"
        if log and not start * stop:
            raise InputError(
                f"{name}={text} reaches zero, which a log range cannot. Start above it."
            )
        return cls.spanning(name, start, stop, count, log)

    @classmethod
    def spanning(cls, name: str, start: float, stop: float, count: int, log: bool) -> "Axis":
        """Make an axis of `count` even steps or ratios, rounded to 12 significant digits."""
        shares = [step / max(count - 1, 1) for step in range(count)]
        values = (
            start * (stop / start) ** x if log else start + (stop - start) * x for x in shares
        )
        return cls(name, tuple(float(f"{value:.12g}") for value in values), log)


def listed_axes(points: Any) -> list[Axis]:
    """Return the axes of a list of points: of dicts, or of a data frame with a row for each."""
    rows = points.to_dict("records") if hasattr(points, "iterrows") else as_list(points)
    checked = []
    for number, row in enumerate(rows, 1):
        try:
            if not (values := as_mapping(row)):
                raise InputError("It names no parameter. Use a dict such as {'k_cap': 0.2}.")
            checked.append(check_values(values))
            if missing := checked[0].keys() ^ checked[-1].keys():
                raise InputError(f"Give {min(missing)} in every point, or in none.")
        except InputError as error:
            raise InputError(f"Point {number:,}: {error}") from None
    if not checked:
        raise InputError("There are no points. Give a row of parameters' names, and one for each.")
    return [Axis(name, tuple(point[name] for point in checked)) for name in checked[0]]


def base_and_held(
    start: Parameters, values: Mapping[str, object]
) -> tuple[Parameters, dict[str, Value]]:
    """Return the parameters of a sweep's base and its `held`, for `values` that change `start`."""
    given = check_values(values)
    held = {name: given[name] for name in LAB_SPECS if name in given}
    given.pop(TIME_SCALE, None)  # it would apply twice
    return start.replace(**given), held


@dataclass(frozen=True)
class Sweep:
    """The runs of a sweep: some replicates at every combination of the axes' values, or listed.

    Runs are indexed from 0, with the first axis varying slowest and the replicates fastest. All
    points share the seed of `base`, so a point's result does not depend on the grid around it.
    """

    base: Setup
    axes: Sequence[Axis]
    work: "Work"
    replicates: int = 1
    held: Mapping[str, Value] = field(default_factory=dict)
    """Counts and a time scale that apply at each point, after the geometry and rates there."""
    listed: bool = False
    """Whether the axes are the columns of a list of points, so that their values go together."""

    def __post_init__(self) -> None:
        replicates = check_integer("replicates", self.replicates, 1, MOST_RUNS)
        object.__setattr__(self, "replicates", replicates)
        self.work.check(self.base, replicates)
        names = [axis.name for axis in self.axes]
        if twice := next((name for name in names if names.count(name) > 1), None):
            raise InputError(f"{twice} is varied twice. Keep one range.")
        refuse_rivals(names)
        for axis in () if self.listed else self.axes:
            if len(set(axis.values)) < len(axis.values):
                raise InputError(f"{axis.name} takes a value twice. For repeats, use replicates.")
        if self.size > MOST_RUNS:
            sizes = " × ".join(f"{len(axis.values):,} {axis.name}" for axis in self.axes)
            sizes = f"{self.size // replicates:,} points" if self.listed else sizes
            raise InputError(
                f"{sizes} × {self.replicates:,} replicates are {self.size:,} runs, and the limit "
                f"is {MOST_RUNS:,}. Use fewer values."
            )

    @property
    def size(self) -> int:
        """The number of runs in the sweep, replicates included."""
        lengths = [len(axis.values) for axis in self.axes]
        return (lengths[0] if self.listed else math.prod(lengths)) * self.replicates

    def point(self, index: int) -> dict[str, Value]:
        """Return the values of the varied parameters in run `index`, by name."""
        rest, values = index // self.replicates, {}
        if self.listed:
            return {axis.name: axis.values[rest] for axis in self.axes}
        for axis in reversed(self.axes):
            rest, position = divmod(rest, len(axis.values))
            values[axis.name] = axis.values[position]
        return dict(reversed(values.items()))

    def given(self, index: int) -> dict[str, Value]:
        """Return all values that run `index` applies to `base`: those held, and its `point`."""
        return overridden(self.held, self.point(index))

    def lab_columns(self, index: int) -> dict[str, Value]:
        """Return the counts and the time scale of run `index`, which its row gets as columns."""
        return {name: value for name, value in self.given(index).items() if name in LAB_SPECS}

    def own_columns(self, index: int) -> dict[str, Value]:
        """Return the columns in which the row of run `index` may differ from `base`, unchecked."""
        plain = from_lab_units(self.given(index), vars(self.base.parameters))
        return {**self.lab_columns(index), **plain}

    def own_values(self) -> dict[str, list[Value]]:
        """Return the values that each of `own_columns` takes, in the order in which they appear."""
        if not self.lab_columns(0):
            return {axis.name: list(dict.fromkeys(axis.values)) for axis in self.axes}
        found: dict[str, dict[Value, None]] = {}
        for index in range(0, self.size, self.replicates):
            for name, value in self.own_columns(index).items():
                found.setdefault(name, {})[value] = None
        return {name: list(values) for name, values in found.items()}

    def index(self, positions: Mapping[str, int]) -> int:
        """Return the index of the first run at a point of the grid.

        `positions` counts from 0 along each axis that it names. Other axes are at their start.
        """
        number = 0
        for axis in self.axes:
            number = number * len(axis.values) + positions.get(axis.name, 0)
        return number * self.replicates

    def corners(self) -> Iterator[int]:
        """Yield the index of the first run at each corner of the grid. A list has none."""
        if self.listed:
            return
        names = [axis.name for axis in self.axes]
        for ends in itertools.product(*({0, len(axis.values) - 1} for axis in self.axes)):
            yield self.index(dict(zip(names, ends, strict=True)))

    def place(self, index: int) -> str:
        """Describe the point of run `index` for a message, as in `k_cap=0.2, n_cap=3`."""
        return ", ".join(assignments(self.point(index)))

    def replicate(self, index: int) -> int:
        """Return the replicate number of run `index`. Each point begins with that of `base`."""
        return self.base.replicate + index % self.replicates

    def setup(self, index: int) -> Setup:
        """Return the setup of run `index`, or raise `InputError` if its values conflict."""
        parameters = self.base.parameters.replace(**self.given(index))
        return self.base.replace(parameters=parameters, replicate=self.replicate(index))

    def points(self, indices: Sequence[int]) -> "Points":
        """Return the runs with these indices. Replicates that follow each other share an entry."""
        firsts: list[list[int]] = []
        for index in indices:
            if firsts and index % self.replicates and index == sum(firsts[-1]):
                firsts[-1][1] += 1
            else:
                firsts.append([index, 1])
        return [(self.setup(index), count) for index, count in firsts]

    def refuses(self, index: int) -> bool:
        """Say whether the values of run `index` conflict, so that it can never be done."""
        try:
            self.setup(index)
        except InputError:
            return True
        return False

    def idle_axes(self) -> list[str]:
        """Return a sentence for each varied parameter that the switching modes ignore."""
        names = [axis.name for axis in self.axes]
        reasons = (
            {} if {"nucleation", "capping"} & {*names} else self.base.parameters.without_effect()
        )
        return [reasons[name] for name in names if name in reasons]

    def settings(self) -> dict[str, object]:
        """Return everything that the sweep's results depend on, as data that JSON can hold."""
        varied = {axis.name: ",".join(map(exact_text, axis.values)) for axis in self.axes}
        return {
            **self.work.columns(self.base),
            **self.held,
            **varied,
            "the order of --points" if self.listed else "the order of --vary": " ".join(varied),
            "replicates": self.replicates,
        }
