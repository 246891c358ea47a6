"""The public Python API: all that `engine` offers, and the calls for files, workers and figures.

    >>> import mindetui
    >>> mindetui.simulate("standard", 1e4, seed=1).statistics.cappings > 200
    True

Names load on first use, since the libraries behind them are slow to import.
"""

from typing import TYPE_CHECKING

import engine

# A name of this package's own goes into `_HOMES`, and as `from HOME import NAME as NAME` below.
_HOMES: dict[str, str] = {
    **dict.fromkeys(engine.__all__, "engine"),
    "plot": "mindetui.charts.figures.figure",
    "pool": "mindetui.files.pooling",
    "read_measurements": "mindetui.measurements",
    "read_traces": "mindetui.measurements.traces",
    "sweep": "mindetui.jobs.sweep",
}
_LONG_CALLS = ("compare", "dwell", "field", "fit", "replicate", "rhythm", "simulate", "sweep")
"""The functions that show their progress here. Those of `engine` print nothing."""

if TYPE_CHECKING:
    from engine import *  # noqa: F403
    from mindetui.charts.figures.figure import plot as plot
    from mindetui.files.pooling import pool as pool
    from mindetui.jobs.sweep import sweep as sweep
    from mindetui.measurements import read_measurements as read_measurements
    from mindetui.measurements.traces import read_traces as read_traces
else:
    from engine.runtime.long_calls import load

    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'mindetui' has no attribute {name!r}")
        found = load(_HOMES[name], name)
        if name in _LONG_CALLS:
            found = load("mindetui.progress", "with_progress_bar")(found)
        return globals().setdefault(name, found)

    def __dir__() -> list[str]:
        return __all__
