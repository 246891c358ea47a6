"""The stochastic polymer model of MinD/MinE oscillations (Borowski & Cytrynbaum 2009).

    >>> from engine import preset, simulate
    >>> run = simulate(preset("standard"), 1e4, seed=1, trace_step=1.0)
    >>> run.trace["left_d"].shape
    (10001,)

Read `model` for the physics, `solvers.exact` for the simulator, and `theory` for the two maps.
The names in `__all__` are the public API. Most load on first use, as NumPy is slow to import.
"""

from typing import TYPE_CHECKING, Any

from engine.model.parameters import Parameters
from engine.model.presets import PRESETS, preset
from engine.runs.protocol import Change
from engine.runs.setup import EpisodeRule, Setup
from engine.runtime.long_calls import interrupted_result, load
from engine.support.errors import InputError
from engine.support.table import Table
from engine.version import __version__

if TYPE_CHECKING:
    from engine.bistability.measurement import dwell
    from engine.bistability.result import Dwell
    from engine.fitting.comparison import Comparison, compare
    from engine.fitting.estimation import Fit, fit
    from engine.fitting.measurements import Measurements, Microscope
    from engine.microscope.rhythm import Rhythm, rhythm
    from engine.microscope.traces import Traces
    from engine.model.states import State
    from engine.population.field import Field, field
    from engine.runs.recording import Recording, simulate
    from engine.runs.replicates import Replicates, pool, replicate
    from engine.runs.simulation import Simulation
    from engine.runs.state import Stretch
    from engine.solvers.sbml import to_sbml
    from engine.statistics.episodes import Transition
    from engine.statistics.histogram import Histogram
    from engine.statistics.summary import Statistics
    from engine.theory.amplitude_map import AmplitudeMap, deterministic_map, limiting_map
    from engine.theory.distribution import Distribution
    from engine.theory.distribution_map import Prediction, predict
    from engine.theory.half_period import capping_density, nucleation_density

__all__ = [
    "PRESETS",
    "AmplitudeMap",
    "Change",
    "Comparison",
    "Distribution",
    "Dwell",
    "EpisodeRule",
    "Field",
    "Fit",
    "Histogram",
    "InputError",
    "Measurements",
    "Microscope",
    "Parameters",
    "Prediction",
    "Recording",
    "Replicates",
    "Rhythm",
    "Setup",
    "Simulation",
    "State",
    "Statistics",
    "Stretch",
    "Table",
    "Traces",
    "Transition",
    "__version__",
    "capping_density",
    "compare",
    "deterministic_map",
    "dwell",
    "field",
    "fit",
    "interrupted_result",
    "limiting_map",
    "nucleation_density",
    "pool",
    "predict",
    "preset",
    "replicate",
    "rhythm",
    "simulate",
    "to_sbml",
]

_LAZY = {
    "Simulation": "runs.simulation",
    "Stretch": "runs.state",
    "State": "model.states",
    "Transition": "statistics.episodes",
    "Statistics": "statistics.summary",
    "Histogram": "statistics.histogram",
    "simulate": "runs.recording",
    "Recording": "runs.recording",
    "replicate": "runs.replicates",
    "pool": "runs.replicates",
    "Replicates": "runs.replicates",
    "field": "population.field",
    "Field": "population.field",
    "to_sbml": "solvers.sbml",
    "dwell": "bistability.measurement",
    "Dwell": "bistability.result",
    "rhythm": "microscope.rhythm",
    "Rhythm": "microscope.rhythm",
    "Traces": "microscope.traces",
    "compare": "fitting.comparison",
    "Comparison": "fitting.comparison",
    "fit": "fitting.estimation",
    "Fit": "fitting.estimation",
    "Measurements": "fitting.measurements",
    "Microscope": "fitting.measurements",
    "deterministic_map": "theory.amplitude_map",
    "limiting_map": "theory.amplitude_map",
    "AmplitudeMap": "theory.amplitude_map",
    "predict": "theory.distribution_map",
    "Prediction": "theory.distribution_map",
    "Distribution": "theory.distribution",
    "capping_density": "theory.half_period",
    "nucleation_density": "theory.half_period",
}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'engine' has no attribute {name!r}")
    return globals().setdefault(name, load(f"engine.{_LAZY[name]}", name))


def __dir__() -> list[str]:
    return __all__
