"""The hazard law: how the chance of a nucleation or a capping depends on a free concentration.

To try another law, edit `hazard`, and give `Trigger` any constant that it needs. The rest of the
program finds out from `hazard` itself whether the shortcuts for the paper's power law still hold.
"""

import functools
import itertools
import math
from typing import TYPE_CHECKING, NamedTuple

from engine.runtime.compiled import compiled
from engine.support.errors import InputError

if TYPE_CHECKING:
    from engine.model.parameters import Parameters

_PROBES = tuple(10 ** (exponent / 3) for exponent in range(-9, 10))
"""Concentrations in µM at which the law is examined."""


class Trigger(NamedTuple):
    """How a free concentration sets off nucleation or capping."""

    stochastic: bool
    """Whether it fires at random with `hazard`. If not, it fires at `threshold`."""
    rate: float
    cooperativity: float
    threshold: float
    """The concentration in µM above which it fires. Infinite if there is never that much."""
    power_law: bool = False
    """Whether `hazard` is rate·c^cooperativity, for which waits have closed forms."""


class Modes(NamedTuple):
    """Whether each trigger is stochastic, and whether its hazard is the paper's power law.

    Compiled code cannot tell either from the parameters, of which it sees only the numbers.
    """

    random_nucleation: bool
    random_capping: bool
    power_nucleation: bool
    power_capping: bool


@compiled
def hazard(trigger: Trigger, c: float) -> float:
    """Return the chance of firing per second at the free concentration `c`, in µM.

    Any law must be proportional to `trigger.rate`, and must not fall as `c` rises.
    """
    return trigger.rate * power(c, trigger.cooperativity)


@compiled
def triggers_with(p: "Parameters", modes: Modes) -> tuple[Trigger, Trigger]:
    """Return the triggers of nucleation and of capping, from the numbers in `p` and the `modes`."""
    d_threshold = p.c_d_threshold if p.c_d_total > p.c_d_threshold else math.inf
    e_threshold = p.c_e_threshold if p.c_e_total > p.c_e_threshold else math.inf
    return (
        Trigger(modes.random_nucleation, p.k_nuc, p.n_nuc, d_threshold, modes.power_nucleation),
        Trigger(modes.random_capping, p.k_cap, p.n_cap, e_threshold, modes.power_capping),
    )


def modes_of(p: "Parameters") -> Modes:
    """Return the `Modes` of a parameter set."""
    random = p.nucleation == "stochastic", p.capping == "stochastic"
    nucleation, capping = map(examined, triggers_with(p, Modes(*random, False, False)))
    return Modes(*random, nucleation.power_law, capping.power_law)


def triggers_of(p: "Parameters") -> tuple[Trigger, Trigger]:
    """Return the triggers of nucleation and of capping for a parameter set."""
    return triggers_with(p, modes_of(p))


@compiled
def power(base: float, exponent: float) -> float:
    """Return base^exponent. Whole exponents, the usual case, need only multiplications."""
    whole = int(exponent)
    if whole != exponent:
        return math.pow(base, exponent)
    result = 1.0
    while whole:
        if whole & 1:
            result *= base
        base *= base
        whole >>= 1
    return result


@functools.lru_cache(maxsize=4096)
def examined(trigger: Trigger) -> Trigger:
    """Return `trigger` with `power_law` set according to what `hazard` really gives."""
    if trigger.rate not in (0, 1):  # the law is proportional to the rate, so one look serves all
        return trigger._replace(power_law=examined(trigger._replace(rate=1.0)).power_law)
    found = [hazard(trigger, c) for c in _PROBES]
    if any(later < earlier * (1 - 1e-12) for earlier, later in itertools.pairwise(found)):
        raise InputError("hazard() falls as the concentration rises, which the simulator forbids.")
    expected = (trigger.rate * c**trigger.cooperativity for c in _PROBES)
    same = functools.partial(math.isclose, rel_tol=1e-12, abs_tol=1e-300)
    return trigger._replace(power_law=all(map(same, found, expected)))


def peak_hazard(trigger: Trigger, total: float) -> float:
    """Return the firings per second with all `total` µM free; infinity if past a threshold."""
    if trigger.stochastic:
        return hazard(trigger, total)
    return math.inf if total > trigger.threshold else 0.0
