"""The free parameters of a fit, on the scale on which it searches."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from engine.model.parameters import SPECS, Parameters
from engine.support.arrays import Floats
from engine.support.digits import significant
from engine.support.errors import InputError, check_number, match_name

TIME_SCALE = "time_scale"
RATES = ("k_off", "k_on_d", "k_on_e", "k_nuc", "k_cap")
NAMES = (*(name for name, spec in SPECS.items() if not spec.choices), TIME_SCALE)
MOST_FREE = 3

REACH = 4.0
WIDER_REACH = {
    TIME_SCALE: 100.0,
    "k_off": 30.0,
    "k_on_d": 30.0,
    "k_on_e": 30.0,
    "k_nuc": 1e3,
    "k_cap": 1e3,
}
"""The factor up to which a parameter may differ from its start, unless bounds are given."""

STRIDES = {
    "k_nuc": 5.0,
    "k_cap": 5.0,
    "k_on_d": 3.0,
    "k_on_e": 5.0,
    "n_nuc": 2.0,
    "n_cap": 3.0,
    "theta": 0.1,
}
"""Roughly the relative change that moves the period as much as a unit change of `k_off` does."""


class Space:
    """The free parameters and their bounds. A point holds each one's logarithm over its stride."""

    def __init__(
        self,
        base: Parameters,
        free: str | Sequence[str],
        bounds: Mapping[str, tuple[object, object]],
    ) -> None:
        free = [free] if isinstance(free, str) or not isinstance(free, Iterable) else free
        free = [name for text in free for name in str(text).split(",")]
        self.base, self.names = base, [match_name(name, NAMES, "free parameter") for name in free]
        if not 1 <= len(self.names) == len(set(self.names)) <= MOST_FREE:
            raise InputError(
                f"free = {','.join(free)!r} will not do. Free 1 to {MOST_FREE} different names."
            )
        given = {
            match_name(name, self.names, "free parameter"): pair for name, pair in bounds.items()
        }
        self._strides = np.array([STRIDES.get(name, 1.0) for name in self.names])
        table = np.array([self._limits(name, given.get(name)) for name in self.names])
        self.low, self.start, self.high = np.log(table.T) / self._strides

    def values(self, point: Floats) -> dict[str, float]:
        """Return the free parameters' values at `point` by name, to seven digits."""
        values = np.exp(point * self._strides)
        return {name: significant(value, 7) for name, value in zip(self.names, values, strict=True)}

    def parameters(self, point: Floats) -> Parameters:
        """Return all parameters at `point`. `time_scale` multiplies the rates that are not free."""
        values = self.values(point)
        scale = values.pop(TIME_SCALE, 1.0)
        scaled = {name: significant(getattr(self.base, name) * scale, 12) for name in RATES}
        return self.base.replace(**{**scaled, **values})

    def _limits(self, name: str, given: tuple[object, object] | None) -> tuple[float, float, float]:
        """Return a free parameter's lower bound, its start and its upper bound."""
        if reason := self.base.without_effect().get(name):
            raise InputError(f"{reason} Free another.")
        start = getattr(self.base, name, 1.0)
        least, most = (SPECS[name].low, SPECS[name].high) if name in SPECS else (1e-4, 1e4)
        if given is not None:
            if np.asarray(given).shape != (2,):
                raise InputError(f"The bounds of {name} are {given!r}. Give them as (low, high).")
            low, high = (check_number(f"The bound of {name}", x, least, most) for x in given)
        else:
            reach = WIDER_REACH.get(name, REACH)
            low, high = max(start / reach, least), min(start * reach, most)
        if not 0 < low < high:
            raise InputError(
                f"{name} would be searched from {low:g} to {high:g}. Give bounds that are "
                f"positive and in rising order, as in --bounds {name}=LOW:HIGH."
            )
        return low, min(max(start, low), high), high
