"""When a trigger fires, given the course of the free concentration that it senses.

Thinning and quadrature serve any hazard law. The power law has closed forms, which are faster.
"""

import math

import numpy as np

from engine.model.cytosol import FreeProtein, concentration, initial_slope, time_until_level
from engine.model.hazard import Trigger, hazard
from engine.runtime.compiled import compiled
from engine.solvers.random import Stream, exponential, uniform

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)
GAUSS = tuple(zip(((_NODES + 1) / 2).tolist(), (_WEIGHTS / 2).tolist(), strict=True))


@compiled
def small_root_excess(x: float, exponent: float) -> float:
    """Return (1 + x)^exponent − 1 by the binomial series, for x up to 0.01 and exponents to 1."""
    total = 0.0
    for k in range(8, 0, -1):
        total = (1.0 + total) * ((exponent - (k - 1)) * (1.0 / k) * x)
    return total


@compiled
def wait_on_rise(trigger: Trigger, protein: FreeProtein, budget: float, horizon: float) -> float:
    """Return the seconds until a power law's integrated hazard reaches `budget`.

    The concentration must be rising linearly. Infinity may stand for any time beyond `horizon`.
    """
    n = trigger.cooperativity
    initial = hazard(trigger, protein.start)
    # rate·c^(n+1) must rise by `needed`.
    held, needed = initial * protein.start, budget * (n + 1.0) * protein.inflow
    if needed < 0.01 * held:  # c hardly moves, and a difference of two values of it would cancel
        return protein.start / protein.inflow * small_root_excess(needed / held, 1.0 / (n + 1.0))
    if n == int(n):  # multiplications can show that the root, which is costly, is not needed
        last = protein.start + protein.inflow * horizon
        if hazard(trigger, last) * last < held + needed:
            return math.inf
    # Reciprocals are worked out while the logarithm is, where divisions would have to wait for it.
    level = math.exp(math.log((held + needed) / trigger.rate) * (1.0 / (n + 1.0)))
    return max(level - protein.start, 0.0) * (1.0 / protein.inflow)


@compiled
def wait_on_decay(trigger: Trigger, protein: FreeProtein, budget: float) -> float:
    """Return the seconds until a power law's integrated hazard reaches `budget`.

    The concentration must be decaying to zero. The whole integral is then finite, and the result is
    infinite if it falls short.
    """
    steady_wait = budget / hazard(trigger, protein.start)
    decay = trigger.cooperativity * protein.uptake
    if decay == 0.0:
        return steady_wait
    share = steady_wait * decay
    return -math.log1p(-share) / decay if share < 1.0 else math.inf


@compiled
def wait_by_thinning(trigger: Trigger, protein: FreeProtein, horizon: float, rng: Stream) -> float:
    """Draw the seconds until a trigger fires, under any law; infinity if beyond `horizon`.

    Candidates are drawn at a rate that bounds the hazard and are accepted in proportion to it
    (Lewis & Shedler's thinning), which is exact. `horizon` must be finite while the concentration
    rises.
    """
    rising = initial_slope(protein) > 0.0
    t, current = 0.0, hazard(trigger, protein.start)
    while t < horizon:
        end, bound = horizon, current
        if rising:
            # Look ahead only so far that few candidates are wasted.
            bound = hazard(trigger, concentration(protein, end))
            while bound * (end - t) > 2.0 and bound > 2.0 * current and end - t > 1e-12 * end:
                end = 0.5 * (t + end)
                bound = hazard(trigger, concentration(protein, end))
        t += exponential(rng) / bound
        if t >= end:
            t, current = end, bound
            continue
        current = hazard(trigger, max(concentration(protein, t), 0.0))
        if uniform(rng) * bound < current:
            return t
    return math.inf


@compiled
def time_until_above(protein: FreeProtein, level: float, tolerance: float) -> float:
    """Return the seconds until a concentration exceeds `level`; infinity if it never does.

    One that has just fallen to within `tolerance` of the level does not count as above it.
    """
    if protein.start > level + tolerance:
        return 0.0
    if initial_slope(protein) <= 0.0:
        return math.inf
    return 0.0 if protein.start >= level else time_until_level(protein, level)


@compiled
def time_until_fired(
    trigger: Trigger, protein: FreeProtein, tolerance: float, horizon: float, rng: Stream
) -> float:
    """Draw the seconds until a trigger fires at one pole.

    Infinity may stand for any time beyond `horizon`.
    """
    if not trigger.stochastic:
        return time_until_above(protein, trigger.threshold, tolerance)
    if trigger.rate == 0.0:
        return math.inf
    if protein.uptake == 0.0 and protein.inflow == 0.0:
        return exponential(rng) / hazard(trigger, protein.start)
    if trigger.power_law and protein.uptake == 0.0:
        return wait_on_rise(trigger, protein, exponential(rng), horizon)
    if trigger.power_law and protein.inflow == 0.0:
        return wait_on_decay(trigger, protein, exponential(rng))
    return wait_by_thinning(trigger, protein, horizon, rng)


@compiled
def integrated_hazard(trigger: Trigger, protein: FreeProtein, t: float) -> float:
    """Return the integral of a trigger's hazard over the next `t` seconds, to six digits."""
    n, start = trigger.cooperativity, protein.start
    if protein.uptake == 0.0 and protein.inflow == 0.0:
        return hazard(trigger, start) * t
    if trigger.power_law and protein.uptake == 0.0:
        rise = protein.inflow * t
        if rise * (n + 1.0) <= 1e-3 * start:  # the difference below would cancel
            return hazard(trigger, start + 0.5 * rise) * t
        end = start + rise
        gain = hazard(trigger, end) * end - hazard(trigger, start) * start
        return gain / ((n + 1.0) * protein.inflow)
    if trigger.power_law and protein.inflow == 0.0:
        decay = n * protein.uptake
        return hazard(trigger, start) * (-math.expm1(-decay * t) / decay if decay > 0.0 else t)
    return hazard_by_quadrature(trigger, protein, t)


@compiled
def hazard_by_quadrature(trigger: Trigger, protein: FreeProtein, t: float) -> float:
    """Integrate the hazard over `t` seconds by Gauss's rule, on pieces where it changes little."""
    total, settled = 0.0, 30.0 / protein.uptake if protein.uptake > 0.0 else math.inf
    if t > settled:
        final = hazard(trigger, protein.inflow / protein.uptake)
        total, t = final * (t - settled) if final > 0.0 else 0.0, settled
    shortest = 1e-4 * t
    while t > 0.0:
        steepness = (
            (trigger.cooperativity + 1.0) * abs(initial_slope(protein)) / (protein.start + 1e-300)
        )
        piece = min(max(2.0 / (steepness + protein.uptake), shortest), t)
        for node, weight in GAUSS:
            total += weight * piece * hazard(trigger, concentration(protein, node * piece))
        t -= piece
        if t > 0.0:
            protein = FreeProtein(concentration(protein, piece), protein.inflow, protein.uptake)
    return total
