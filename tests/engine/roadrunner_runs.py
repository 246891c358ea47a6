"""Running the exported model in libroadrunner."""

import math
from types import SimpleNamespace

import roadrunner

from engine.solvers.sbml import to_sbml


def load(parameters, start="oscillating"):
    runner = roadrunner.RoadRunner(to_sbml(parameters, start))
    runner.integrator.relative_tolerance = 1e-8
    runner.integrator.absolute_tolerance = 1e-10
    runner.integrator.maximum_num_steps = 10**8
    return runner


def statistics(runner, duration, seed):
    """From the sums that the model keeps."""
    runner.setSeed(seed, False)
    runner.reset()
    runner.simulate(0, duration, 2, ["time"])

    def total(name):
        return runner[f"left_{name}"] + runner[f"right_{name}"]

    found = {"cappings": total("cappings")}
    found["skipped_beat_fraction"] = total("skipped_beats") / found["cappings"]
    for name, count in (("amplitude", found["cappings"]), ("period", found["cappings"] - 2)):
        mean = found[f"{name}_mean"] = total(f"{name}_sum") / count
        found[f"{name}_sd"] = math.sqrt(max(total(f"{name}_squares") / count - mean**2, 0))
    return SimpleNamespace(**found)
