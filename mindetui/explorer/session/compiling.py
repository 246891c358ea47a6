"""Getting the engine's machine code ready in the background, while the explorer already plays."""

import threading
import time
from collections.abc import Callable

from engine.runtime.compiled import compile_in_background, is_compiling

Part = Callable[[], None]
"""One of the functions below, which calls every kernel that a part of the explorer needs."""

_requests: dict[Part, tuple[threading.Event, float]] = {}


def simulator() -> None:
    from engine.runs.simulation import warm_up

    warm_up()


def euler_method() -> None:
    from engine.runs.simulation import warm_up

    warm_up("euler")


def forecast() -> None:
    import numpy as np

    from engine.bistability import forecast
    from engine.runs.simulation import Simulation
    from engine.statistics.episodes import Regime

    cell, rng = Simulation(seed=0), np.random.default_rng(0)
    start = next(cell.stream(0.0))
    forecast.forecast(start.events, Regime.OSCILLATING, 0.0, start.rates, cell.setup.rule, rng)


def survey() -> None:
    from engine.bistability import phase
    from engine.model.presets import preset

    phase.survey(preset("standard"), 1)  # it collapses so seldom that the ensemble runs too


def request(part: Part) -> threading.Event:
    """Start to get `part` ready, unless that was done, and return the event that marks the end."""
    if part not in _requests:
        _requests[part] = compile_in_background(part), time.monotonic()
    return _requests[part][0]


def waited_for(part: Part) -> float | None:
    """Return for how many seconds `part` has been on its way, or None if it is not."""
    ready, since = _requests.get(part, (None, 0.0))
    return None if ready is None or ready.is_set() else time.monotonic() - since


def begin(method: str) -> None:
    """Request what a run by `method` needs, and return as soon as it can start.

    That is when the simulator has been loaded from the cache, or found to be missing there. It then
    runs as plain Python, with the same results, and all the rest is compiled too.
    """
    ready = request(euler_method if method == "euler" else simulator)
    while not (ready.wait(0.01) or is_compiling()):
        pass
    for part in (forecast,) if ready.is_set() else (simulator, forecast, survey):
        request(part)
