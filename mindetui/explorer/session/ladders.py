"""The speeds and the zooms that the explorer offers, and which zoom suits a speed."""

import math

from engine.model.parameters import Parameters
from engine.model.rates import Rates

SPEEDS = (1, 2, 5, 10, 20, 40, 80, 160, 400, 1e3, 1e4, 1e5, 1e6, math.inf)
STEPS = tuple(float(f"{digit}e{power}") for power in range(-2, 7) for digit in (1, 2.5, 5))
"""The zooms, in seconds per column of the kymograph."""


def next_rung(ladder: tuple[float, ...], value: float, direction: int) -> float:
    """Return the next value of `ladder` above (1) or below (-1) `value`, or else its end."""
    rungs = ladder[::direction]
    return next((rung for rung in rungs if (rung - value) * direction > 0), rungs[-1])


def beat_step(parameters: Parameters) -> float:
    """Return the zoom, in seconds per column, at which a few beats fill the kymograph."""
    return next_rung(STEPS, Rates.of(parameters).period_scale / 90, 1)


def step_for(speed: float, parameters: Parameters) -> float:
    """Return the zoom, in seconds per column, for playing at `speed` times real time.

    The picture then scrolls by at most two columns a frame, until whole episodes fit a column.
    """
    beats = beat_step(parameters)
    return max(beats, min(next_rung(STEPS, speed / 24, 1), 200 * beats))
