"""How often `fit`'s intervals cover the truth, and how often `compare` rejects a true model.

python -m tests.benchmarks.validation [DATA_SETS [PART_OF_A_NAME]]
"""

import sys
import time
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import numpy as np

from engine import Parameters
from engine.fitting.comparison import compare
from engine.fitting.estimation import fit
from engine.fitting.measurements import Microscope
from engine.fitting.space import RATES
from engine.runtime.cores import allotted_cores
from tests.engine.simulated_data import means_per_cell, measurements

STANDARD = Parameters()


class Scenario(NamedTuple):
    """500 to 600 simulated beats. Every fit starts from the standard parameters."""

    truth: dict
    layout: dict
    microscope: Microscope = Microscope()

    @property
    def parameters(self):
        values = dict(self.truth)
        scale = values.pop("time_scale", 1)
        return STANDARD.replace(
            **{name: getattr(STANDARD, name) * scale for name in RATES} | values
        )

    def data(self, seed):
        make = means_per_cell if "counts" in self.layout else measurements
        return make(self.parameters, seed, **self.layout)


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
}


def rejects(scenario, seed):
    return compare(scenario.data(seed), scenario.parameters, scenario.microscope, seed).rejected


def covers(scenario, seed, jobs=1):
    data = scenario.data(seed)
    found = fit(data, STANDARD, list(scenario.truth), scenario.microscope, seed=seed, jobs=jobs)
    return [one.low <= scenario.truth[name] <= one.high for name, one in found.estimates.items()]


def main(count=100, part=""):
    count = int(count)
    for name, scenario in SCENARIOS.items():
        if part not in name:
            continue
        covers(scenario, 0)
        start = time.perf_counter()
        covers(scenario, 0, jobs=allotted_cores())
        seconds = time.perf_counter() - start
        with ProcessPoolExecutor(allotted_cores()) as pool:
            covered = np.mean(list(pool.map(covers, [scenario] * count, range(count))), axis=0)
            rejected = np.mean(list(pool.map(rejects, [scenario] * 4 * count, range(4 * count))))
        shares = ", ".join(
            f"{n} {share:.0%}" for n, share in zip(scenario.truth, covered, strict=True)
        )
        print(
            f"{name}: covered {shares}; rejected {rejected:.1%}; a fit {seconds:.1f} s", flush=True
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
