"""The constants that the equations use, derived from the parameters."""

import math
from typing import NamedTuple

from engine.model.hazard import Modes, Trigger, modes_of, triggers_with
from engine.model.lab_units import MOLECULES_PER_UM3
from engine.model.parameters import Parameters
from engine.runtime.compiled import compiled

START_SHARE = 0.6
"""The length of the capped polymer with which a run starts by default, as a share of l_max."""


class Rates(NamedTuple):
    """The constants of the model's equations: lengths in µm, times in s, concentrations in µM.

    A kernel is handed `as_record(rates)`, which has the same fields.
    """

    cell_length: float
    d_total: float
    e_total: float
    length_per_um: float
    """s = γV/λ: the polymer that 1 µM of protein makes, in µm/µM."""
    um_per_length: float
    """The inverse of `length_per_um`, in µM/µm."""
    shrink_speed: float
    """v = γ·k_off, in µm/s."""
    d_growth: float
    """γ·k_on_d, in µm/(µM·s)."""
    e_growth: float
    """γ·k_on_e, in µm/(µM·s)."""
    release: float
    """v/s: what one shrinking polymer returns to the cytosol, in µM/s."""
    d_uptake: float
    """The share of cytosolic MinD that one growing polymer binds, in 1/s."""
    e_uptake: float
    """The share of cytosolic MinE that one growing ring binds, in 1/s."""
    e_critical: float
    """k_off/k_on_e: below this MinE concentration a ring shrinks."""
    tolerance: float
    """Concentrations that differ by less than this differ by rounding alone."""
    nucleation: Trigger
    capping: Trigger
    l_max: float
    """The length in µm of one polymer that holds all MinD."""
    reach: float
    """The length in µm of the longest polymer that the cell can hold."""
    steady_ring: float
    """The length in µm at which a lone MinE ring grows as fast as it is lost."""
    period_scale: float
    """The time in s for each pole in turn to build and lose the longest polymer."""
    random: bool
    """Whether anything is left to chance, which needs a stochastic switch."""

    @staticmethod
    def of(parameters: Parameters) -> "Rates":
        """Work out the constants for a parameter set."""
        return rates_with(parameters, modes_of(parameters))


@compiled
def rates_with(p: Parameters, modes: Modes) -> Rates:
    """Work out the constants of the equations, from the numbers in `p` and the `modes`."""
    gamma = p.d * 1e-3 * math.cos(p.theta)
    two = 2.0 + 0.0 * p.radius  # for a plain 2, numba would multiply, and round unlike Python
    s = gamma * math.pi * p.radius**two * p.length * MOLECULES_PER_UM3
    v, d_uptake, e_critical = gamma * p.k_off, gamma * p.k_on_d / s, p.k_off / p.k_on_e
    reach = min(s * p.c_d_total, p.length)
    nucleation, capping = triggers_with(p, modes)
    random = nucleation.stochastic or capping.stochastic
    return Rates(  # numba allows no `if` or `or` among so many keywords
        cell_length=p.length,
        d_total=p.c_d_total,
        e_total=p.c_e_total,
        length_per_um=s,
        um_per_length=1 / s,
        shrink_speed=v,
        d_growth=gamma * p.k_on_d,
        e_growth=gamma * p.k_on_e,
        release=v / s,
        d_uptake=d_uptake,
        e_uptake=gamma * p.k_on_e / s,
        e_critical=e_critical,
        tolerance=1e-12 * (p.c_d_total + p.c_e_total),
        nucleation=nucleation,
        capping=capping,
        l_max=s * p.c_d_total,
        reach=reach,
        steady_ring=s * max(p.c_e_total - e_critical, 0.0),
        period_scale=2 * (reach / v + 1 / d_uptake),
        random=random,
    )
