"""The model's parameters: one table that feeds the flags, the form, the files and the docs."""

import dataclasses
import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from engine.model.hazard import peak_hazard, triggers_of
from engine.model.lab_units import COUNTS, TIME_SCALE, from_lab_units, molecules_per_um
from engine.support.digits import significant
from engine.support.errors import InputError, check_number, exact_text, is_empty, match_name

Value = float | str

SWITCHING = ("stochastic", "threshold")
GEOMETRY = "Geometry"

MOST_CAPPINGS_PER_SECOND = 1e6
"""Above this, simulating event by event could not finish even a short run."""


@dataclass(frozen=True)
class Spec:
    """What is known about a parameter besides its value."""

    unit: str
    meaning: str
    low: float = 0.0
    high: float = math.inf
    step: float | None = None
    """What one key press adds in the explorer. None for a rate, which changes by a factor."""
    choices: tuple[str, ...] = ()
    group: str = ""
    """The heading under which the explorer's form lists it."""
    label: str = ""
    """Its name in that form and in figures, in at most 13 characters."""
    neutral: Value | None = None
    """For a parameter that was added after the first release: the value at which the model is what
    it was before. Stored rows, checkpoints and parameter files that lack the parameter imply it,
    and a solver or theory that does not implement the parameter accepts no other."""

    @property
    def geometry(self) -> bool:
        """Whether it shapes the cell, so that a change restarts the run."""
        return self.group == GEOMETRY

    @property
    def allowed(self) -> str:
        """The allowed range or choices, in words."""
        return " or ".join(self.choices) or f"{self.low:g} to {self.high:g}"


def _row(standard: Value, *args: Any, form: tuple[str, str], **kwargs: Any) -> Any:
    """Make one entry of the table from its standard value and the fields of its `Spec`."""
    spec = dataclasses.replace(Spec(*args, **kwargs), group=form[0], label=form[1])
    return dataclasses.field(default=standard, metadata={"spec": spec})


@dataclass(frozen=True, kw_only=True, init=False)
class Parameters:
    """A checked, immutable parameter set. The defaults are the paper's standard values.

    Each parameter is a keyword, as in `Parameters(k_cap=0.5)`. `mindetui params` lists their units,
    ranges and meanings. A value out of range raises `InputError`.

    `min_d_molecules` and `min_e_molecules` are other ways to give the two totals, and `time_scale`
    multiplies all five rates. They apply after the geometry and the rates that are given with them.
    """

    c_d_total: float = _row(
        4.0, "µM", "Total MinD concentration", 1e-3, 1e3, 0.05, form=("Amounts", "Total MinD")
    )
    c_e_total: float = _row(
        1.5, "µM", "Total MinE concentration", 0, 1e3, 0.02, form=("Amounts", "Total MinE")
    )
    k_off: float = _row(
        80.0, "1/s", "Loss of subunits from a capped tip", 1e-3, 1e6, form=("Polymers", "Shrinking")
    )
    k_on_d: float = _row(
        150.0, "1/(µM·s)", "Growth of a MinD polymer", 1e-3, 1e6, form=("Polymers", "MinD growth")
    )
    k_on_e: float = _row(
        320.0, "1/(µM·s)", "Growth of a MinE ring", 1e-3, 1e6, form=("Polymers", "MinE growth")
    )
    k_nuc: float = _row(
        0.015, "1/(s·µM^n_nuc)", "Nucleation at an empty pole", 0, 1e9, form=("Nucleation", "Rate")
    )
    k_cap: float = _row(
        0.15, "1/(s·µM^n_cap)", "Capping of a growing tip by MinE", 0, 1e9, form=("Capping", "Rate")
    )
    n_nuc: float = _row(
        6.0, "", "Cooperativity of nucleation", 0, 50, 0.5, form=("Nucleation", "Cooperativity")
    )
    n_cap: float = _row(
        6.0, "", "Cooperativity of capping", 0, 50, 0.5, form=("Capping", "Cooperativity")
    )
    nucleation: str = _row(
        "stochastic",
        "",
        "How nucleation is triggered",
        choices=SWITCHING,
        form=("Nucleation", "Trigger"),
    )
    capping: str = _row(
        "stochastic", "", "How capping is triggered", choices=SWITCHING, form=("Capping", "Trigger")
    )
    c_d_threshold: float = _row(
        2.5,
        "µM",
        "MinD level for threshold nucleation",
        0,
        1e3,
        0.05,
        form=("Nucleation", "Threshold"),
    )
    c_e_threshold: float = _row(
        1.25, "µM", "MinE level for threshold capping", 0, 1e3, 0.02, form=("Capping", "Threshold")
    )
    length: float = _row(
        3.0, "µm", "Length of the cell", 0.1, 1e3, 0.25, form=(GEOMETRY, "Cell length")
    )
    radius: float = _row(
        0.5, "µm", "Radius of the cell", 0.01, 100, 0.02, form=(GEOMETRY, "Cell radius")
    )
    d: float = _row(
        2.5, "nm", "Polymer length per subunit", 0.01, 1e3, 0.1, form=(GEOMETRY, "Subunit size")
    )
    theta: float = _row(
        1.4, "rad", "Pitch of the helix", 0, 1.57, 0.01, form=(GEOMETRY, "Helix pitch")
    )

    def __init__(self, /, **values: object) -> None:
        vars(self).update(self.as_dict())  # the standard values, which the class holds
        vars(self).update(self.resolve(values))
        self._check_pace()

    @property
    def min_d_molecules(self) -> float:
        """The number of MinD molecules in the cell."""
        return self.c_d_total * molecules_per_um(vars(self))

    @property
    def min_e_molecules(self) -> float:
        """The number of MinE subunits in the cell."""
        return self.c_e_total * molecules_per_um(vars(self))

    def value_of(self, name: str) -> Any:
        """Return the value for any name in `NAMED`. The time scale is relative, and so always 1."""
        return 1.0 if name == TIME_SCALE else getattr(self, name)

    def resolve(self, values: Mapping[str, object]) -> dict[str, Value]:
        """Check `values`, and return the parameters that they set when given to `replace`."""
        given = check_values(values)
        if not (lab := {name: given[name] for name in LAB_SPECS if name in given}):
            return given
        try:
            return check_values(from_lab_units(given, vars(self)))
        except InputError as error:
            raise InputError(f"With {', '.join(assignments(lab))}: {error}") from None

    def replace(self, /, **changes: object) -> "Parameters":
        """Return a copy with the named values changed. Numbers may be given as text."""
        changed = object.__new__(type(self))  # the other values need no second check
        vars(changed).update(vars(self), **self.resolve(changes))
        changed._check_pace()
        return changed

    def as_dict(self) -> dict[str, Value]:
        """Return every parameter's value by its name."""
        return {name: getattr(self, name) for name in SPECS}

    def changes_from(self, other: "Parameters") -> dict[str, Value]:
        """Return those of this set's values that differ from the ones in `other`, by name."""
        return {k: value for k, value in self.as_dict().items() if value != getattr(other, k)}

    def without_effect(self) -> dict[str, str]:
        """Return the parameters that the switching modes ignore, each with a sentence on why."""
        reasons = {}
        for switch, threshold, hazard in (
            ("nucleation", ["c_d_threshold"], ["k_nuc", "n_nuc"]),
            ("capping", ["c_e_threshold"], ["k_cap", "n_cap"]),
        ):
            mode = getattr(self, switch)
            for name in threshold if mode == "stochastic" else hazard:
                reasons[name] = f"{name} has no effect while {switch} is {mode}."
        return reasons

    def _check_pace(self) -> None:
        """Refuse a set whose empty cell, where both hazards peak, is too busy to simulate."""
        if self.nucleation == self.capping == "threshold":
            return
        pace = min(map(peak_hazard, triggers_of(self), (self.c_d_total, self.c_e_total)))
        if pace > MOST_CAPPINGS_PER_SECOND:
            idle = self.without_effect()
            involved = ("k_nuc", "c_d_total", "n_nuc", "k_cap", "c_e_total", "n_cap")
            names = [name for name in involved if name not in idle]
            values = ", ".join(f"{name} = {getattr(self, name):g}" for name in names)
            raise InputError(
                f"With {values}, an empty cell is capped about {pace:.0e} times a second, and "
                f"the limit is {MOST_CAPPINGS_PER_SECOND:.0e}. Lower one of them."
            )


SPECS: Mapping[str, Spec] = {f.name: f.metadata["spec"] for f in dataclasses.fields(Parameters)}
LAB_SPECS: Mapping[str, Spec] = {
    "min_d_molecules": Spec(
        "", "MinD in the cell; sets c_d_total", 1, 1e12, 50, label="MinD count"
    ),
    "min_e_molecules": Spec(
        "", "MinE in the cell; sets c_e_total", 0, 1e12, 50, label="MinE count"
    ),
    TIME_SCALE: Spec(
        "", "Factor on all five rates; 2 is twice as fast", 1e-4, 1e4, label="Time scale"
    ),
}
"""The names that set parameters in a lab's units."""
NAMED: Mapping[str, Spec] = {**SPECS, **LAB_SPECS}
"""All that a user may name as a parameter."""
_IMPLIED = {name: spec.neutral for name, spec in SPECS.items() if spec.neutral is not None}


def with_implied(stored: Mapping[str, Any]) -> dict[str, Any]:
    """Return a stored parameter set or row, with the parameters added since it was written.

    A mapping that lacks any of the original parameters is no whole set, and is left as it is.
    """
    absent = {name: value for name, value in _IMPLIED.items() if is_empty(stored.get(name))}
    whole = absent and all(name in stored or name in absent for name in SPECS)
    return {**stored, **absent} if whole else dict(stored)


def check_value(name: str, value: object) -> Value:
    """Return `value` as the number or mode that the parameter `name` holds, or raise an error."""
    spec = NAMED[name]
    if spec.choices:
        return match_name(value, spec.choices, f"{name} mode")
    try:
        return check_number(name, value, spec.low, spec.high, spec.unit)
    except InputError as error:
        if name == "theta":
            raise InputError(f"{error} The pitch must have a positive cosine.") from None
        raise


def check_values(values: Mapping[str, object]) -> dict[str, Value]:
    """Check each of `values` on its own, and return them under the parameters' proper names."""
    checked: dict[str, Value] = {}
    for given, value in values.items():
        name = match_name(given, NAMED, "parameter")
        if name in checked:
            raise InputError(f"{name} is given twice. Keep one.")
        checked[name] = check_value(name, value)
    refuse_rivals(checked)
    return checked


def refuse_rivals(names: Collection[str]) -> None:
    """Raise `InputError` if `names` hold both a count and the concentration that it sets."""
    for count, total in COUNTS.items():
        if count in names and total in names:
            raise InputError(f"{count} and {total} both set the same total. Keep one.")


def assignments(values: Mapping[str, Value]) -> list[str]:
    """Write each value as the text `NAME=VALUE`, with all its digits."""
    return [f"{name}={exact_text(value)}" for name, value in values.items()]


def restarts_run(names: Iterable[str]) -> bool:
    """Return whether changing these parameters makes another cell, which starts from 0 s."""
    return any(NAMED[name].geometry for name in names)


def nudged(name: str, value: Value, direction: int) -> Value:
    """Return a parameter's next handy value above (`direction` 1) or below (-1), within range."""
    spec = NAMED[name]
    if isinstance(value, str):
        return spec.choices[(spec.choices.index(value) + direction) % len(spec.choices)]
    if spec.step is not None:
        moved = round(value + direction * spec.step, 9)
    else:
        moved = significant(value * 1.1**direction, 3) if value else direction * 1e-3
    return min(max(moved, spec.low), spec.high)
