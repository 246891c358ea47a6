"""A lab's units: molecule counts for the two totals, and one factor on all five rates.

They are other ways to set parameters. What is simulated and stored is the parameters that they set.
"""

import math
from collections.abc import Mapping
from typing import Any

from engine.support.digits import significant

MOLECULES_PER_UM3 = 602.0
"""Molecules per µm³ at 1 µM: the paper's rounded 1/λ, which its figures and ours depend on."""

COUNTS = {"min_d_molecules": "c_d_total", "min_e_molecules": "c_e_total"}
"""The total concentration that each count sets."""
TIME_SCALE = "time_scale"
RATES = ("k_off", "k_on_d", "k_on_e", "k_nuc", "k_cap")
"""The parameters that `TIME_SCALE` multiplies."""
RELATIVE_TO = {**dict.fromkeys(COUNTS, ("length", "radius")), TIME_SCALE: (*RATES, TIME_SCALE)}
"""For each name, the others on which its effect depends."""
DIGITS = 12
"""The values that are set are rounded to so many digits, so that they survive a spreadsheet."""


def molecules_per_um(values: Mapping[str, Any]) -> float:
    """Return how many molecules 1 µM is, in a cell with the `radius` and `length` in `values`."""
    return float(MOLECULES_PER_UM3 * math.pi * values["radius"] ** 2 * values["length"])


def from_lab_units(values: Mapping[str, Any], before: Mapping[str, Any]) -> dict[str, Any]:
    """Return `values` with any counts and time scale replaced by the parameters that they set.

    These apply last: to the geometry and the rates in `values`, or else to those in `before`.
    """
    plain, cell = dict(values), {**before, **values}
    for count, total in COUNTS.items():
        if count in values:
            plain[total] = significant(plain.pop(count) / molecules_per_um(cell), DIGITS)
    if (scale := plain.pop(TIME_SCALE, None)) is not None:
        plain |= {rate: significant(cell[rate] * scale, DIGITS) for rate in RATES}
    return plain


def factors_on_parameters(factors: Mapping[str, Any]) -> dict[str, Any]:
    """Do as `from_lab_units` does, for factors by which a cell differs. They may be arrays."""
    plain, radius = dict(factors), factors.get("radius", 1.0)
    for count, total in COUNTS.items():
        if count in factors:
            plain[total] = plain.pop(count) / (radius * radius * factors.get("length", 1.0))
    if (scale := plain.pop(TIME_SCALE, None)) is not None:
        plain |= {rate: factors.get(rate, 1.0) * scale for rate in RATES}
    return plain


def as_given(row: Mapping[str, Any]) -> dict[str, Any]:
    """Undo `from_lab_units` in a sweep's row, which has its counts and time scale as columns."""
    counted = [total for count, total in COUNTS.items() if row.get(count) is not None]
    given = {name: value for name, value in row.items() if name not in counted}
    if scale := row.get(TIME_SCALE):
        given |= {rate: significant(row[rate] / scale, DIGITS - 4) for rate in RATES}
    return given


def overridden(earlier: Mapping[str, Any], later: Mapping[str, Any]) -> dict[str, Any]:
    """Merge two sets of values. Of two that set one parameter, as a count does, the later stays."""
    taken = {COUNTS.get(name, name) for name in later}
    kept = {name: value for name, value in earlier.items() if COUNTS.get(name, name) not in taken}
    return {**kept, **later}
