"""Where the distribution map does not hold, in words.

The regular fraction shows the map's own strain, but it can be near one while the cell does
something else. So two things that the map leaves out are estimated as well. The limits are set
where the Kolmogorov–Smirnov distance to the simulator passes about 0.03.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.model.hazard import peak_hazard
from engine.model.rates import Rates
from engine.theory.distribution import Distribution
from engine.theory.half_period import Rundown

TRUSTED_FRACTION = 0.99
TRUSTED_LATE = 0.02
TRUSTED_PREMATURE = 0.008
TRUSTED_ODDS = 0.02


class Caveat(NamedTuple):
    """A warning, and whether it also concerns the beats inside oscillating episodes."""

    text: str
    within_episodes: bool = True


def caveats(
    rates: Rates, regular: float, late: float, l_n: Distribution, amplitude: Distribution
) -> list[Caveat]:
    """Return a warning for each sign that the distribution map does not describe the cell.

    `regular` is the share of beats that are regular, and `late` the share that are capped after the
    other polymer has gone. `l_n` and `amplitude` are the distributions that the map predicts.
    """
    found = []
    if regular < TRUSTED_FRACTION:
        cause = (
            "Capping often comes after the other polymer has gone; true periods are longer."
            if late > (1 - regular) / 2
            else "Early cappings and late nucleations add short beats that the theory leaves out."
        )
        text = f"Only {regular:.1%} of half periods are regular. {cause}"
        found.append(Caveat(text, late > TRUSTED_LATE or regular < 0.95))
    if (share := _premature_share(rates, l_n.mean, amplitude.mean)) > TRUSTED_PREMATURE:
        text = (
            f"About {share:.0%} of polymers are capped while the other MinE ring is still growing. "
            "The theory takes rings to form at once, and misses the short beats that follow."
        )
        found.append(Caveat(text))
    if _cytosolic_odds(rates, 1 - regular - late, l_n.mean) > TRUSTED_ODDS:
        text = (
            "Collapses add a second peak near zero to the histograms of all cappings. The theory "
            "describes the oscillating episodes alone."
        )
        found.append(Caveat(text, within_episodes=False))
    if (beyond := 1 - float(amplitude.cdf(rates.cell_length))) > 0.001:
        found.append(
            Caveat(f"{beyond:.1%} of polymers pass the far wall, which the theory ignores.")
        )
    if amplitude.sd < 3 * amplitude.step:
        found.append(
            Caveat("The peak is about as narrow as the mesh, so its spread is overstated.")
        )
    return found


def _premature_share(rates: Rates, l_n: float, amplitude: float) -> float:
    """Estimate the share of polymers that are capped while the other MinE ring is still growing.

    `l_n` and `amplitude` are the lengths of a typical beat, in µm.
    """
    if not rates.capping.stochastic:
        return 0.0
    capping, speed = Rundown.capping(rates), rates.shrink_speed
    remaining = capping.median_length(l_n)
    # After a capping MinE relaxes to twice its floor while the old ring lasts, then to the floor.
    level = 2 * capping.floor
    excess = float(capping.concentration(remaining)) - level
    level += excess * math.exp(-rates.e_uptake * remaining / speed)
    times = np.linspace(0, max(l_n - rates.steady_ring, 0) / speed, 200)
    since = times + max(amplitude - remaining - l_n, 0) / speed
    c_e = capping.floor + (level - capping.floor) * np.exp(-rates.e_uptake * since)
    return -math.expm1(-np.trapezoid(capping.hazard(np.minimum(c_e, rates.e_total)), times))


def _cytosolic_odds(rates: Rates, collapse_chance: float, l_n: float) -> float:
    """Estimate how many cappings of collapsed cells there are for each regular one.

    A collapse ends when a polymer in the empty cell escapes capping until it is long enough for
    its ring to hold MinE below the level at which capping is typical. That can take so many tries
    that the regular fraction alone is no guide.
    """
    if not rates.capping.stochastic:
        return math.inf if collapse_chance > 1e-6 else 0.0
    enough = min(Rundown.capping(rates).median_length(l_n) / rates.l_max, 0.99)
    hazard = peak_hazard(rates.capping, rates.e_total)
    return collapse_chance * math.exp(min(-hazard * math.log1p(-enough) / rates.d_uptake, 100))
