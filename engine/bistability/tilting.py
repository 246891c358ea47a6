"""Importance sampling: beats drawn under stronger or weaker hazards, and the weights that undo it.

A collapse needs a capping where its hazard is tiny, and a recovery needs a tip to survive where it
is large. So each beat multiplies a trigger's rate by a factor from a ladder. Its weight is its true
probability over that under the whole ladder (Veach & Guibas's balance heuristic), which the share
of the factor 1 keeps from growing large.
"""

import math

import numpy as np

from engine.model.hazard import Trigger, hazard
from engine.runtime.compiled import compiled
from engine.support.arrays import Records

RUNG = np.dtype([("factor", "f8"), ("share", "f8")])

UNTILTED = np.array([(1.0, 1.0)], RUNG)

WEAKER = (1 / 3, 1 / 9, 1 / 27, 1 / 81)
"""These stretch a wait until the chance of surviving it is about 1e-35."""
MOST_STRONGER = 6


def ladder(trigger: Trigger, low: float, pace: float, weaker: float, stronger: float) -> Records:
    """Return a trigger's ladder: factors on its hazard, each with the share of beats that use it.

    The shares `weaker` and `stronger` go to factors below and above 1. The factor 1 comes first and
    the strongest last, which fires `pace` times a second even at `low` µM.
    """
    if not trigger.stochastic or trigger.rate == 0.0:
        return UNTILTED
    decades = math.log10(pace) - math.log10(max(hazard(trigger, low), 1e-40))
    count = min(max(math.ceil(decades), 0), MOST_STRONGER)
    rungs = [(factor, weaker / len(WEAKER)) for factor in WEAKER]
    rungs += [(10 ** (decades * (i + 1) / count), stronger / count) for i in range(count)]
    return np.array([(1.0, 1 - sum(share for _, share in rungs)), *rungs], RUNG)


@compiled
def factor_at(rungs: Records, position: float) -> float:
    """Pick a factor from a ladder by `position`, a number from 0 to 1, according to the shares."""
    for i in range(len(rungs)):
        position -= rungs[i].share
        if position < 0.0:
            return float(rungs[i].factor)
    return 1.0


@compiled
def likelihood_ratio(rungs: Records, firings: int, integral: float) -> float:
    """Return the weight that undoes a ladder's tilt for one beat.

    In that beat the trigger fired `firings` times, and its true hazard had this `integral`.
    """
    mixture = rungs[0].share
    for i in range(1, len(rungs)):
        exponent = (1.0 - rungs[i].factor) * integral
        if exponent < -700.0:  # so for all stronger rungs, and an underflow is slow
            break
        density = rungs[i].share * math.exp(min(exponent, 700.0))
        for _ in range(firings):
            density *= rungs[i].factor
        mixture += density
    return float(1.0 / mixture)
