"""The constants that the equations use, derived from the parameters."""

import math
from typing import NamedTuple

from engine.model.hazard import Trigger, triggers_of
from engine.model.parameters import Parameters

MOLECULES_PER_UM3 = 602.0
"""Molecules per µm³ at 1 µM: the paper's rounded 1/λ, which its figures and ours depend on."""

START_SHARE = 0.6
"""The length of the capped polymer with which a run starts by default, as a share of l_max."""


class Rates(NamedTuple):
    """The constants of the model's equations: lengths in µm, times in s, concentrations in µM.

    A kernel is handed `as_record(rates)`, which has the same fields but not the properties.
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

    @classmethod
    def of(cls, p: Parameters) -> "Rates":
        """Work out the constants for a parameter set."""
        gamma = p.d * 1e-3 * math.cos(p.theta)
        s = gamma * math.pi * p.radius**2 * p.length * MOLECULES_PER_UM3
        nucleation, capping = triggers_of(p)
        return cls(
            cell_length=p.length,
            d_total=p.c_d_total,
            e_total=p.c_e_total,
            length_per_um=s,
            um_per_length=1 / s,
            shrink_speed=gamma * p.k_off,
            d_growth=gamma * p.k_on_d,
            e_growth=gamma * p.k_on_e,
            release=gamma * p.k_off / s,
            d_uptake=gamma * p.k_on_d / s,
            e_uptake=gamma * p.k_on_e / s,
            e_critical=p.k_off / p.k_on_e,
            tolerance=1e-12 * (p.c_d_total + p.c_e_total),
            nucleation=nucleation,
            capping=capping,
        )

    @property
    def random(self) -> bool:
        """Whether anything is left to chance, which needs a stochastic switch."""
        return self.nucleation.stochastic or self.capping.stochastic

    @property
    def l_max(self) -> float:
        """The length in µm of one polymer that holds all MinD."""
        return self.length_per_um * self.d_total

    @property
    def reach(self) -> float:
        """The length in µm of the longest polymer that the cell can hold."""
        return min(self.l_max, self.cell_length)

    @property
    def steady_ring(self) -> float:
        """The length in µm at which a lone MinE ring grows as fast as it is lost."""
        return self.length_per_um * max(self.e_total - self.e_critical, 0.0)

    @property
    def period_scale(self) -> float:
        """The time in s for each pole in turn to build and lose the longest polymer."""
        return 2 * (self.reach / self.shrink_speed + 1 / self.d_uptake)
