"""How often `fit`'s intervals cover the truth, and how often `compare` rejects a true model.

python -m tests.benchmarks.validation [DATA_SETS [PART_OF_A_NAME [JOBS]]]

Each scenario is fitted to so many data sets, and compared with four times as many.
"""

import sys
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import cycle, repeat
from typing import NamedTuple

import numpy as np

from engine import preset
from engine.fitting.comparison import compare
from engine.fitting.estimation import fit
from engine.fitting.measurements import Microscope
from engine.runtime.cores import allotted_cores
from tests.engine.simulated_data import films, means_per_cell, measurements

SPREAD = {"c_d_total": 0.1, "c_e_total": 0.05}


class Scenario(NamedTuple):
    """500 to 600 simulated beats, or 30 films of 600 s. Every fit starts from the preset."""

    truth: dict
    layout: dict
    microscope: Microscope = Microscope()
    preset: str = "standard"
    filmed: bool = False

    @property
    def parameters(self):
        values = {name: value for name, value in self.truth.items() if not name.endswith("_cv")}
        return preset(self.preset).replace(**values)

    @property
    def spread(self):
        return self.layout.get("spread", {})

    def data(self, seed, time_scale=1):
        make = films if self.filmed else means_per_cell if "counts" in self.layout else measurements
        return make(self.parameters.replace(time_scale=time_scale), seed, **self.layout)


SCENARIOS = {
    "periods of one cell, both poles": Scenario(
        {"time_scale": 2.2}, {"cells": 1, "beats": 500, "quantities": ["period"], "poles": "both"}
    ),
    "both quantities, 25 cells": Scenario({"c_d_total": 4.4, "k_off": 70}, {}),
    "low MinE, beyond the map": Scenario({"c_e_total": 1.2, "k_off": 100}, {}),
    "25 cell lengths, 3 s frames": Scenario(
        {"time_scale": 2.2, "c_d_total": 4.2},
        {"lengths": np.linspace(2.4, 4, 25), "frame": 3},
        Microscope(frame_interval=3),
    ),
    "60 means of 10 periods": Scenario(
        {"time_scale": 2.2}, {"counts": [10] * 60, "quantities": ["period"]}
    ),
    "60 means of 3 to 15 beats, 5 lengths, 3 s frames": Scenario(
        {"time_scale": 2.2, "c_d_total": 4.2},
        {"counts": [3, 6, 12, 15] * 15, "lengths": [2.4, 2.8, 3.2, 3.6, 4] * 12, "frame": 3},
        Microscope(frame_interval=3),
    ),
    "25 cells with a spread": Scenario(
        {"time_scale": 1.2, "c_d_total_cv": 0.1}, {"spread": SPREAD}
    ),
    **{
        f"films of {name}": Scenario({"time_scale": 1.2}, {}, preset=name, filmed=True)
        for name in ("standard", "episodes", "low-mind")
    },
    "films with a spread": Scenario(
        {"time_scale": 1.2, "c_d_total_cv": 0.1}, {"spread": SPREAD}, filmed=True
    ),
}


def rejects(scenario, seed, time_scale=1):
    data, microscope = scenario.data(seed, time_scale), scenario.microscope
    return compare(data, scenario.parameters, microscope, seed, spread=scenario.spread).rejected


def covers(scenario, seed):
    truth = scenario.truth
    known = {name: cv for name, cv in scenario.spread.items() if f"{name}_cv" not in truth}
    data, microscope = scenario.data(seed), scenario.microscope
    found = fit(data, scenario.preset, list(truth), microscope, spread=known, seed=seed)
    return [one.low <= truth[name] <= one.high for name, one in found.estimates.items()]


def timed(function, *arguments):
    start = time.process_time()
    return function(*arguments), time.process_time() - start


def main(count=100, part="", jobs=0):
    count = int(count)
    with ProcessPoolExecutor(int(jobs) or allotted_cores()) as pool:

        def tally(function, *columns):
            found, seconds = zip(*pool.map(timed, repeat(function), *columns), strict=True)
            hits = " and ".join(map(str, np.atleast_1d(np.sum(found, axis=0))))
            cost = f"CPU: median {np.median(seconds):.1f} s, most {max(seconds):.1f} s"
            return f"{hits} of {len(found)} ({cost})"

        for name, scenario in SCENARIOS.items():
            if part not in name:
                continue
            print(f"{name}\n  truth rejected: {tally(rejects, repeat(scenario), range(4 * count))}")
            if scenario.filmed and not scenario.spread:
                wrong = tally(rejects, repeat(scenario), range(count), cycle([0.85, 1.15]))
                print(f"  rejected if 15% too slow or fast: {wrong}")
            covered = tally(covers, repeat(scenario), range(count))
            print(f"  {' and '.join(scenario.truth)} covered: {covered}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
