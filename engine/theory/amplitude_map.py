"""The map from one amplitude to the next: for thresholds, and as a limit of random capping."""

import dataclasses
import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from engine.model.hazard import hazard
from engine.model.parameters import Parameters
from engine.model.presets import ParametersLike, as_parameters
from engine.model.rates import Rates
from engine.model.scope import DETERMINISTIC_MAP, LIMITING_MAP
from engine.support.arrays import Floats, as_floats
from engine.support.errors import check_integer, check_number
from engine.support.table import Summarised, Summary
from engine.theory.half_period import LONGEST, Rundown, grown_length
from engine.version import __version__


class FixedPoint(NamedTuple):
    """An amplitude in µm that the map repeats, and the slope of the map there."""

    amplitude: float
    slope: float

    @property
    def stable(self) -> bool:
        """Whether nearby amplitudes approach this fixed point."""
        return self.slope < 1


@dataclass(frozen=True, repr=False)
class AmplitudeMap(Summarised):
    """The amplitude of a beat as a function of that of the beat before, at the other pole.

    Call it with an amplitude in µm, or an array of them, to get the next in µm. The map has three
    branches: zero up to `zero_below`, a rise up to `flat_above`, and a constant.
    """

    parameters: Parameters
    kind: str
    """Which of the two maps this is: `deterministic` or `limiting`."""
    rates: Rates
    at_nucleation: float
    """The length in µm of the shrinking polymer at which free MinD passes its threshold."""
    at_capping: float
    """The length in µm of the shrinking polymer at which free MinE passes its threshold."""
    c_e_threshold: float
    """The free MinE in µM at which a polymer is capped."""
    frozen: bool = False
    """Whether nothing is ever capped, so that there is no next amplitude and the map is zero."""
    notes: tuple[str, ...] = ()
    """What a reader must know about this map, in words."""
    holds: bool = True
    """False where one of the `notes` says that the cell departs from the map."""

    @property
    def zero_below(self) -> float:
        """The amplitude in µm below which the next polymer is capped at birth."""
        return 2 * self.at_capping

    @property
    def flat_above(self) -> float:
        """The amplitude in µm above which the next is constant, as nucleation waits for MinD."""
        return self.at_nucleation + self.at_capping

    def _summary(self) -> Summary:
        return "Amplitude map (µm, s, µM)", self._findings(), ()

    def __call__(self, amplitude: ArrayLike) -> Floats:
        other = np.minimum(as_floats("amplitude", amplitude) - self.at_capping, self.at_nucleation)
        grown = grown_length(self.rates, np.maximum(other, self.at_capping), self.at_capping)
        return np.asarray(np.clip(grown, 0.0, self.rates.cell_length))

    def iterate(self, start: float, steps: int) -> list[float]:
        """Return the amplitude `start` and the `steps` amplitudes that follow it, all in µm."""
        amplitudes = [check_number("start", start, 0, LONGEST, "µm")]
        for _ in range(check_integer("steps", steps, 0, 10**7)):
            amplitudes.append(float(self(amplitudes[-1])))
        return amplitudes

    @functools.cached_property
    def fixed_points(self) -> tuple[FixedPoint, ...]:
        """The amplitudes that repeat, rising from the cytosolic one at zero; none if frozen."""
        from scipy.optimize import brentq, minimize_scalar

        def gain(amplitude: float) -> float:
            return float(self(amplitude)) - amplitude

        # The map is concave beyond `zero_below`, so it crosses the diagonal twice or not at all.
        amplitudes, low, high = [0.0], self.zero_below, self.rates.l_max
        if low < min(self.flat_above, high):
            best = minimize_scalar(
                lambda x: -gain(x), bounds=(low, high), options={"xatol": 1e-10 * high}
            ).x
            if gain(best) > 0:
                amplitudes += [brentq(gain, low, best, xtol=1e-14)] if low > 0 else []
                amplitudes += [brentq(gain, best, high, xtol=1e-14) if gain(high) < 0 else high]
        points = (FixedPoint(amplitude, self._slope(amplitude)) for amplitude in amplitudes)
        return () if self.frozen else tuple(points)

    @property
    def stable_amplitude(self) -> float | None:
        """The amplitude in µm of the stable oscillation, or None if there is none."""
        return self.fixed_points[-1].amplitude if len(self.fixed_points) > 1 else None

    @property
    def unstable_amplitude(self) -> float | None:
        """The amplitude in µm below which beats die away, or None if there is no oscillation."""
        return self.fixed_points[-2].amplitude if len(self.fixed_points) > 1 else None

    @property
    def period(self) -> float | None:
        """The period in s of the stable oscillation, or None if there is none."""
        return None if self.stable_amplitude is None else self.period_at(self.stable_amplitude)

    def period_at(self, amplitude: float) -> float:
        """Return the period in s of an oscillation whose every beat has `amplitude` µm."""
        amplitude = check_number("amplitude", amplitude, 0, LONGEST, "µm")
        return 2 * (amplitude - self.at_capping) / self.rates.shrink_speed

    def row(self) -> dict[str, float | str | None]:
        """Return the row of `mindetui map --out`, from which the same call gives this again."""
        origin = {**self.parameters.as_dict(), "version": __version__, "map": self.kind}
        return origin | self._findings()

    def _findings(self) -> dict[str, float | str | None]:
        has_branches = self.at_nucleation > self.at_capping
        return {
            "stable_amplitude": self.stable_amplitude,
            "unstable_amplitude": self.unstable_amplitude,
            "period": self.period,
            "zero_below": self.zero_below if has_branches else None,
            "flat_above": self.flat_above if has_branches else None,
            "capping_concentration": self.c_e_threshold,
            "notes": " ".join(self.notes) or None,
        }

    def _slope(self, amplitude: float) -> float:
        """Return the map's derivative, on the branch to the right of a corner."""
        step = 1e-6 * self.rates.l_max
        here, near, far = self(amplitude + step * np.arange(3))
        return float(4 * (near - here) - (far - here)) / (2 * step)


def deterministic_map(parameters: ParametersLike = None) -> AmplitudeMap:
    """Return the map from one amplitude to the next, with nucleation and capping at thresholds.

    `parameters` is a preset's name, a dict of changes from the standard, or `Parameters`. Its
    switching modes are ignored. The result has the fixed points in µm and the period in s.
    """
    parameters = as_parameters(parameters)
    DETERMINISTIC_MAP.check(parameters)
    rates, threshold = Rates.of(parameters), parameters.c_e_threshold
    result = _map_for(parameters, "deterministic", threshold)
    if result.at_nucleation > 0 and parameters.c_e_total <= threshold:
        return _stopped(
            result, "MinE never exceeds c_e_threshold, so the cell freezes", frozen=True
        )
    if result.at_nucleation > 0 and threshold <= rates.e_critical:
        return _stopped(
            result, "a ring cannot take MinE below c_e_threshold, so all is capped at birth"
        )
    if threshold <= 2 * rates.e_critical:
        return _explained(
            result,
            "c_e_threshold is at most twice k_off/k_on_e. A real ring may then form too slowly for "
            "the map, which takes it to form at once.",
        )
    return _explained(result)


def limiting_map(parameters: ParametersLike = None) -> AmplitudeMap:
    """Return the map from one amplitude to the next that approximates stochastic capping.

    The free MinE at the median capping time stands in for the threshold. Nucleation is at
    `c_d_threshold`, as in the paper's last appendix. `parameters` and the result are as for
    `deterministic_map`.
    """
    parameters = as_parameters(parameters)
    rates = Rates.of(parameters)
    LIMITING_MAP.check(parameters)
    if not rates.capping.power_law:  # which this map uses, whatever the mode of capping
        LIMITING_MAP.check(parameters.replace(capping="stochastic"))
    capping = Rundown.capping(rates)
    start = max(Rundown.nucleation(rates).length_at(parameters.c_d_threshold), 0.0)
    median = capping.median_length(start)
    result = _map_for(parameters, "limiting", float(capping.concentration(median)))
    if start == 0:
        return _explained(result)
    if hazard(rates.capping, rates.e_total) == 0:
        return _stopped(result, "nothing is ever capped, so the cell freezes", frozen=True)
    if median == 0:
        return _explained(
            result,
            "The median capping comes after the other polymer has gone, so c_e_total stands in for "
            "the threshold. True amplitudes and periods are longer than this map's.",
        )
    if median > rates.steady_ring:
        return _explained(
            result,
            "The median capping comes before the other ring reaches its pole, so k_off/k_on_e "
            "stands in for the threshold. True amplitudes are shorter than this map's.",
        )
    return _explained(result)


def fitting_map(parameters: Parameters) -> AmplitudeMap:
    """Return the limiting map if capping is stochastic, and else the deterministic map."""
    return (limiting_map if parameters.capping == "stochastic" else deterministic_map)(parameters)


def _map_for(parameters: Parameters, kind: str, c_e_threshold: float) -> AmplitudeMap:
    rates = Rates.of(parameters)
    at_nucleation = Rundown.nucleation(rates).length_at(parameters.c_d_threshold)
    at_capping = Rundown.capping(rates).length_at(c_e_threshold)
    lengths = max(at_nucleation, 0.0), max(at_capping, 0.0)
    return AmplitudeMap(parameters, kind, rates, *lengths, c_e_threshold)


def _stopped(result: AmplitudeMap, cause: str, frozen: bool = False) -> AmplitudeMap:
    """Return the map as zero everywhere, with a note of the cause."""
    notes = (f"No oscillation: {cause}.",)
    return dataclasses.replace(result, at_nucleation=0.0, frozen=frozen, notes=notes)


def _explained(result: AmplitudeMap, *doubts: str) -> AmplitudeMap:
    """Return the map with its notes. Any `doubts` say why the cell departs from it."""
    if result.at_nucleation == 0:
        return _stopped(result, "MinD never exceeds c_d_threshold, so nothing nucleates")
    notes = doubts
    if result.stable_amplitude is None:
        notes = ("No oscillation: every amplitude shrinks, down to the cytosolic state.", *notes)
    elif result.stable_amplitude >= result.rates.cell_length * (1 - 1e-9):
        notes = ("The polymer reaches the far wall, so the amplitude is the cell length.", *notes)
    return dataclasses.replace(result, notes=notes, holds=not doubts)
