"""The free parameters of a fit, on the scale on which it searches."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from engine.model.lab_units import COUNTS, RATES, TIME_SCALE
from engine.model.parameters import NAMED, Parameters, refuse_rivals
from engine.runs.spread import WIDEST, Spread
from engine.support.arrays import Floats
from engine.support.digits import significant
from engine.support.errors import InputError, check_number, match_name

CV = "_cv"
"""The ending that makes a parameter's name that of its spread."""
NAMES = [name + end for end in ("", CV) for name, spec in NAMED.items() if not spec.choices]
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

CV_START, CV_HIGHEST, CV_STRIDE, CV_SHIFT = 0.05, 0.5, 5.0, 0.05
"""A spread is shifted before its logarithm is taken, so that it can be 0."""


class Space:
    """The free parameters and their bounds. A point holds each one's logarithm over its stride.

    `spread` says how cells differ, and where the search for a free spread starts.
    """

    def __init__(
        self,
        base: Parameters,
        free: str | Sequence[str],
        bounds: Mapping[str, tuple[object, object]],
        spread: object = None,
    ) -> None:
        free = [free] if isinstance(free, str) or not isinstance(free, Iterable) else free
        free = [name for text in free for name in str(text).split(",")]
        self.base, self.names = base, [match_name(name, NAMES, "free parameter") for name in free]
        if not 1 <= len(self.names) == len(set(self.names)) <= MOST_FREE:
            raise InputError(
                f"free = {','.join(free)!r} will not do. Free 1 to {MOST_FREE} different names."
            )
        self.spread = Spread(spread)
        self._spreads = {name: name.removesuffix(CV) for name in self.names if name.endswith(CV)}
        self.cells_differ = bool(self.spread or self._spreads)
        refuse_rivals(self.names)
        refuse_rivals([*self.spread.variation, *self._spreads.values()])
        given = {
            match_name(name, self.names, "free parameter"): pair for name, pair in bounds.items()
        }
        self.is_spread = np.array([name in self._spreads for name in self.names])
        self._strides = np.where(
            self.is_spread, CV_STRIDE, [STRIDES.get(name, 1) for name in self.names]
        )
        self._shifts = CV_SHIFT * self.is_spread
        table = np.array([self._limits(name, given.get(name)) for name in self.names])
        self.low, self.start, self.high = np.log(table.T + self._shifts) / self._strides

    def values(self, point: Floats) -> dict[str, float]:
        """Return the free parameters' values at `point` by name, to seven digits."""
        values = np.exp(point * self._strides) - self._shifts
        values[values < 1e-9 * self._shifts] = 0.0
        return {name: significant(value, 7) for name, value in zip(self.names, values, strict=True)}

    def model(self, point: Floats) -> tuple[Parameters, Spread]:
        """Return all parameters and the spread. `time_scale` multiplies the rates not free."""
        values = self.values(point)
        spreads = {name: values.pop(free) for free, name in self._spreads.items()}
        scale = values.pop(TIME_SCALE, 1.0)
        scaled = {name: significant(getattr(self.base, name) * scale, 12) for name in RATES}
        return self.base.replace(**scaled | values), Spread(self.spread.variation | spreads)

    def _limits(self, name: str, given: tuple[object, object] | None) -> tuple[float, float, float]:
        """Return a free parameter's lower bound, its start and its upper bound."""
        plain, is_spread = name.removesuffix(CV), name in self._spreads
        if reason := self.base.without_effect().get(COUNTS.get(plain, plain)):
            raise InputError(f"{reason} Free another.")
        if is_spread:
            start, least, most = self.spread.variation.get(plain, CV_START), 0.0, WIDEST
        else:
            start, least, most = self.base.value_of(name), NAMED[name].low, NAMED[name].high
        if given is not None:
            if np.asarray(given).shape != (2,):
                raise InputError(f"The bounds of {name} are {given!r}. Give them as (low, high).")
            low, high = (check_number(f"The bound of {name}", x, least, most) for x in given)
        elif is_spread:
            low, high = 0.0, CV_HIGHEST
        else:
            reach = WIDER_REACH.get(name, REACH)
            low, high = max(start / reach, least), min(start * reach, most)
        if not (low < high and (low > 0 or is_spread)):
            raise InputError(
                f"{name} would be searched from {low:g} to {high:g}. Give bounds that are "
                f"positive and in rising order, as in --bounds {name}=LOW:HIGH."
            )
        return low, min(max(start, low), high), high
