"""Named parameter sets, each of which shows one behaviour of the model."""

import functools
import warnings
from collections.abc import Mapping
from typing import Any, NamedTuple, cast

from engine.model.parameters import SPECS, Parameters, with_implied
from engine.support.errors import InputError, as_row, is_empty, match_name

ParametersLike = Parameters | str | Mapping[str, Any] | None
"""A parameter set, a preset's name, changes from the standard, or a row of results."""


class Preset(NamedTuple):
    """A parameter set and what to look for in it."""

    parameters: Parameters
    shows: str


PRESETS: Mapping[str, Preset] = {
    "standard": Preset(Parameters(), "Regular oscillation at the paper's values"),
    "episodes": Preset(Parameters(c_e_total=1.7), "Collapses and recovers every few dozen beats"),
    "fast-capping": Preset(Parameters(k_cap=0.5), "Long episodes in both regimes"),
    "noisy": Preset(Parameters(n_cap=3, k_cap=0.4), "Low cooperativity blurs the two regimes"),
    "deterministic": Preset(
        Parameters(nucleation="threshold", capping="threshold"), "No noise: every beat is the same"
    ),
    "low-mind": Preset(Parameters(c_d_total=3.25), "Short zones and many skipped beats"),
    "low-mine": Preset(Parameters(c_e_total=0.8), "Late capping, long and uneven periods"),
    "cytosolic": Preset(Parameters(c_e_total=1.9), "Too much MinE: polymers are capped at birth"),
    "frozen": Preset(Parameters(k_cap=1e-6), "MinD stands at one pole and is not capped"),
    "lab-counts": Preset(
        Parameters(
            c_d_total=1.551,
            c_e_total=1.0575,
            k_off=81,
            k_on_d=392,
            k_on_e=405,
            k_nuc=4.47,
            k_cap=0.304,
            theta=1.117,
        ),
        "2,200 MinD, 1,500 MinE; rates and pitch chosen to beat every 40 s",
    ),
}


def preset(name: str) -> Parameters:
    """Return the `Parameters` of the preset `name`, such as `episodes`. `PRESETS` lists them."""
    return PRESETS[match_name(name, PRESETS, "preset")].parameters


def as_parameters(value: object) -> Parameters:
    """Make `Parameters` from a preset's name, a row of results, or changes from the standard.

    Of a `Simulation` they are those in force. Of a finished run they are those of its start, with a
    warning if they changed.
    """
    if isinstance(value, Parameters):
        return value
    if isinstance(value, Preset) or hasattr(value, "changes_applied"):
        return cast(Preset, value).parameters
    if value is None or isinstance(value, str):
        return preset("standard" if value is None else value)
    if (values := as_row(value)) is None:
        raise InputError(
            f"parameters = {value!r:.60} is not a parameter set. Use Parameters, a preset's name "
            "such as 'episodes', or a dict such as {'k_cap': 0.5}."
        )
    if is_row(values):
        values = with_implied(values)
        if missing := [name for name in SPECS if name not in values]:
            raise InputError(f"The row lacks {missing[0]}. Use a whole row of results.")
        if not is_empty(protocol := values.get("protocol")):
            message = (
                f"The parameters are those of the start, without the protocol {protocol!s:.60}"
            )
            warnings.warn(message, stacklevel=3)
        values = {name: values[name] for name in SPECS}
    return preset("standard").replace(**values)


def is_row(values: Mapping[str, Any]) -> bool:
    """Return whether a mapping is a row of results, and not changes from the standard."""
    return "version" in values or "replicate" in values


@functools.lru_cache(maxsize=16)
def nearest_preset(parameters: Parameters) -> str:
    """Name the preset from which `parameters` differ in the fewest values, then by the least."""

    def distance(name: str) -> tuple[int, float]:
        changes = PRESETS[name].parameters.changes_from(parameters)
        pairs = [
            (a, getattr(parameters, key)) for key, a in changes.items() if isinstance(a, float)
        ]
        return len(changes), sum(abs(a - b) / (a + b) for a, b in pairs)

    return min(PRESETS, key=distance)
