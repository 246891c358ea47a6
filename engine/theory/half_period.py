"""One regular half period, timed by the length of the polymer that is shrinking."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from engine.model.cell import unbound
from engine.model.hazard import Trigger
from engine.model.presets import ParametersLike, as_parameters
from engine.model.rates import Rates
from engine.model.scope import DENSITIES
from engine.runs.protocol import LONGEST_RUN
from engine.support.arrays import Floats, as_floats
from engine.support.errors import InputError, check_number

LONGEST = 1e9
"""In µm: far beyond any polymer, and short enough for the formulas not to overflow."""


def grown_length(rates: Rates, other: ArrayLike, remaining: ArrayLike) -> Floats:
    """Return the length to which a new polymer grows while the other shrinks to `remaining`.

    The other one measured `other` when the new one nucleated. All are in µm, and the far wall is
    ignored.
    """
    lost = np.subtract(other, remaining, dtype=float)
    excess = np.subtract(rates.l_max - rates.shrink_speed / rates.d_uptake, other, dtype=float)
    return np.asarray(lost - excess * np.expm1(-rates.d_uptake * lost / rates.shrink_speed))


@dataclass(frozen=True)
class Rundown:
    """A trigger at one pole while the polymer at the other shrinks and frees its protein.

    The concentration is a function of that polymer's length alone. A negative length stands for
    the time since it disappeared, times the shrinking speed.
    """

    rates: Rates
    trigger: Trigger
    total: float
    floor: float
    """The concentration while the polymer is long: for MinE, what a steady ring leaves free."""

    @classmethod
    def nucleation(cls, rates: Rates) -> "Rundown":
        """Return the rundown in which free MinD triggers the nucleation of a new polymer."""
        return cls(rates, rates.nucleation, rates.d_total, 0.0)

    @classmethod
    def capping(cls, rates: Rates) -> "Rundown":
        """Return the rundown in which free MinE triggers the capping of the growing polymer."""
        return cls(rates, rates.capping, rates.e_total, min(rates.e_critical, rates.e_total))

    def concentration(self, length: ArrayLike) -> Floats:
        """Return the free protein in µM while the shrinking polymer measures `length` µm."""
        free = unbound(self.total, np.asarray(length, dtype=float), self.rates)
        return np.asarray(np.clip(free, self.floor, self.total))

    def length_at(self, concentration: float) -> float:
        """Return the shrinking polymer's length in µm at which `concentration` µM are free."""
        return (self.total - concentration) * self.rates.length_per_um

    def hazard(self, concentration: Floats) -> Floats:
        """Return the power law's firings per second at each `concentration`, in µM."""
        return self.trigger.rate * concentration**self.trigger.cooperativity

    def integrated_hazard(self, start: ArrayLike, end: ArrayLike) -> Floats:
        """Return the trigger's hazard, integrated while the length falls from `start` to `end` µm.

        The concentration stays at its floor, then rises linearly, and then stays at the total.
        """
        n, knee = self.trigger.cooperativity, self.length_at(self.floor)
        before = self.floor**n * (np.maximum(start, knee) - np.maximum(end, knee))
        ramp = self.concentration(end) ** (n + 1) - self.concentration(start) ** (n + 1)
        after = self.total**n * (np.minimum(start, 0.0) - np.minimum(end, 0.0))
        lengths = before + ramp * self.rates.length_per_um / (n + 1) + after
        return np.asarray(lengths * self.trigger.rate / self.rates.shrink_speed)

    def density(self, times: ArrayLike, start: float) -> Floats:
        """Return the density in 1/s of waits of `times` s for the trigger, from `start` µm on."""
        if not self.trigger.stochastic:
            raise InputError("A threshold fires at one time, which has no density.")
        waits = as_floats("times", times)
        lengths = start - self.rates.shrink_speed * np.clip(waits, 0.0, LONGEST_RUN)
        hazard = self.hazard(self.concentration(lengths))
        return np.where(waits < 0, 0.0, hazard * np.exp(-self.integrated_hazard(start, lengths)))

    def median_length(self, start: float) -> float:
        """Return the length in µm by which the trigger has fired in half of all cases.

        The polymer begins at `start` µm. The result is 0 if it has gone before then.
        """
        from scipy.optimize import brentq

        if self.integrated_hazard(start, 0.0) <= math.log(2):
            return 0.0
        return brentq(lambda end: float(self.integrated_hazard(start, end)) - math.log(2), 0, start)


def nucleation_density(parameters: ParametersLike, times: ArrayLike, l_d: float) -> Floats:
    """Return the probability density in 1/s that an empty pole nucleates after each of `times` s.

    This is the paper's P_nuc. `l_d` is the length in µm of the polymer at the other pole when this
    pole became empty. `parameters` is as for `predict`, with stochastic nucleation.
    """
    parameters = as_parameters(parameters)
    DENSITIES.check(parameters)
    rundown = Rundown.nucleation(Rates.of(parameters))
    return rundown.density(times, check_number("l_d", l_d, 0, LONGEST, "µm"))


def capping_density(parameters: ParametersLike, times: ArrayLike, l_n: float) -> Floats:
    """Return the probability density in 1/s that a new polymer is capped after each of `times` s.

    This is the paper's P_cap. `l_n` is the length in µm of the polymer at the other pole when the
    new one nucleated. `parameters` is as for `predict`, with stochastic capping.
    """
    parameters = as_parameters(parameters)
    DENSITIES.check(parameters)
    rundown = Rundown.capping(Rates.of(parameters))
    return rundown.density(times, check_number("l_n", l_n, 0, LONGEST, "µm"))
