"""The course of free MinD or free MinE between two events, in closed form."""

import math
from typing import NamedTuple

from engine.runtime.compiled import compiled


class FreeProtein(NamedTuple):
    """A concentration that follows dc/dt = inflow − uptake·c from c(0) = start.

    It is linear in time if nothing takes it up, and otherwise relaxes to inflow/uptake. Either way
    it is monotone. Units are µM and s.
    """

    start: float
    inflow: float
    uptake: float


@compiled
def initial_slope(protein: FreeProtein) -> float:
    """Return dc/dt at the start, in µM/s. Its sign holds until the next event."""
    return protein.inflow - protein.uptake * protein.start


@compiled
def relaxed_share(x: float) -> float:
    """Return 1 − exp(−x). Where digits would cancel, a series is exact and faster than `expm1`."""
    if x > 0.02:
        return 1.0 - math.exp(-x)
    tail = 1 / 24 - x * (1 / 120 - x * (1 / 720 - x * (1 / 5040)))
    return x - x * x * (1 / 2 - x * (1 / 6 - x * tail))


@compiled
def concentration(protein: FreeProtein, t: float) -> float:
    """Return the free concentration in µM after `t` seconds."""
    if protein.uptake == 0.0:
        return protein.start + protein.inflow * t
    return protein.start + initial_slope(protein) / protein.uptake * relaxed_share(
        protein.uptake * t
    )


@compiled
def exposure(protein: FreeProtein, t: float) -> float:
    """Return the integral of the concentration over `t` seconds, in µM·s.

    A polymer's growth is proportional to it. `protein.uptake` must be positive.
    """
    lifetime = 1.0 / protein.uptake
    limit = protein.inflow * lifetime
    return limit * t + (protein.start - limit) * lifetime * relaxed_share(protein.uptake * t)


@compiled
def time_until_level(protein: FreeProtein, level: float) -> float:
    """Return the seconds until the concentration equals `level`; infinity if it never does."""
    linear = (level - protein.start) / initial_slope(protein)
    if linear < 0.0:
        return math.inf
    if protein.uptake == 0.0:
        return linear
    share = linear * protein.uptake
    return -math.log1p(-share) / protein.uptake if share < 1.0 else math.inf


@compiled
def time_until_exposure(protein: FreeProtein, target: float, horizon: float) -> float:
    """Return the seconds until `exposure` equals `target`, or perhaps infinity beyond `horizon`.

    With u = uptake·t the equation is limit·u + excess·(1 − exp(−u)) = uptake·target. Its solution
    is a Lambert W whose argument overflows, so it is found by Halley's method, to rounding error.
    """
    if target <= 0.0:
        return 0.0
    lifetime = 1.0 / protein.uptake
    limit = protein.inflow * lifetime
    excess = protein.start - limit
    goal = target * protein.uptake
    if limit == 0.0:
        return -math.log1p(-goal / excess) * lifetime if goal < excess else math.inf

    # The root lies beyond this, and close to it both when u is small and when it is large.
    u = max(goal / max(protein.start, limit), (goal - max(excess, 0.0)) * (1.0 / limit))
    if u * lifetime >= horizon:
        return math.inf
    if excess < 0.0:
        # If c rises the left side is convex, so start where its slope is safely positive.
        u += math.sqrt(2.0 * u) if u < 0.5 else 1.0
    for _ in range(100):
        share = relaxed_share(u)
        shortfall = goal - limit * u - excess * share
        slope = protein.start - excess * share
        bend = -excess * (1.0 - share)
        # Far from the root Halley's correction could reverse the step, so it is bounded.
        step = shortfall * slope / max(slope * slope + 0.5 * shortfall * bend, 0.5 * slope * slope)
        u += step
        if abs(step) <= 1e-5 * min(u, 1.0):  # the error left is about the cube of this
            break
    return u * lifetime
