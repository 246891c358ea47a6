"""`dwell` against a separate implementation, and its gain over plain runs; or its coverage.

python -m tests.benchmarks.dwell
python -m tests.benchmarks.dwell coverage [SEEDS]
"""

import sys
import time

import numpy as np

from engine import Parameters, Simulation, dwell
from engine.bistability import measurement, phase
from engine.runs.simulation import warm_up

REFERENCE = [
    ({}, "oscillating", 1.76e5, 0.014),
    ({"c_e_total": 1.3}, "oscillating", 5.25e6, 0.03),
    ({"c_e_total": 1.2}, "oscillating", 3.81e7, 0.02),
    ({"c_e_total": 1.0}, "oscillating", 5.48e9, 0.02),
    ({"n_cap": 10, "k_cap": 0.06144}, "oscillating", 2.14e8, 0.06),
    ({"c_e_total": 1.8}, "cytosolic", 1.86e4, 0.02),
    ({"c_e_total": 1.9}, "cytosolic", 9.41e6, 0.02),
    ({"c_e_total": 2.0}, "cytosolic", 1.26e11, 0.03),
    ({"c_e_total": 2.1}, "cytosolic", 1.44e17, 0.09),
]
"""Changed parameters, a state, its dwell time in s, and the relative error of that."""


def label(changes):
    return " ".join(f"{name}={value}" for name, value in changes.items()) or "standard"


def plain_speed(changes, state):
    """Simulated seconds per second of CPU."""
    simulation = Simulation(Parameters(**changes), seed=1, start=state)
    began = time.process_time()
    for _ in simulation.stream(1e9):
        if time.process_time() - began > 0.2:
            break
    return simulation.time / (time.process_time() - began)


def reference():
    """A plain run needs 1/error² episodes to reach the same error."""
    print(f"{'':24} {'dwell (s)':>17} {'reference':>15}   clock     CPU  gain over plain runs")
    for changes, state, value, error in REFERENCE:
        clock, cpu = time.perf_counter(), time.process_time()
        found = dwell(changes, seed=1).readings[f"{state}_dwell_mean"]
        clock, cpu = time.perf_counter() - clock, time.process_time() - cpu
        plain = found.value / found.relative_error**2 / plain_speed(changes, state)
        print(
            f"{label(changes):24} {found.value:10.3g} ±{found.relative_error:5.1%} "
            f"{value:10.3g} ±{error:3.0%} {clock:5.1f} s {cpu:5.1f} s  {plain / cpu:.2g}"
        )


def phase_points():
    points = [Parameters(c_e_total=value) for value in np.linspace(1, 2.4, 15)]
    for effort in range(len(phase.EFFORTS)):
        began = time.process_time()
        for point in points:
            phase.survey(point, effort)
        each = (time.process_time() - began) / len(points)
        print(f"A point of the phase diagram at effort {effort}: {each * 1e3:.1f} ms")


def coverage(seeds):
    """How often two standard errors reach the mean over all seeds, which is itself printed."""
    for changes, state, *_ in (REFERENCE[i] for i in (0, 3, 7)):
        runs = [dwell(changes, window=600, seed=seed).readings for seed in range(seeds)]
        for name in runs[0]:
            readings = [run[name] for run in runs]
            if "frozen" in name or any(one.relation != "=" for one in readings):
                continue
            values, errors = np.array([one[1:] for one in readings]).T
            covered = np.abs(values - values.mean()) <= 2 * errors
            print(
                f"{label(changes):14} {name:23} {values.mean():.4g} ± "
                f"{values.std(ddof=1) / seeds**0.5:.2g}, covered in {covered.sum()} of {seeds}",
                "(the long state)" if name.startswith(f"{state}_dwell") else "",
                flush=True,
            )


def main():
    warm_up()
    measurement.warm_up()
    if sys.argv[1:2] == ["coverage"]:
        coverage(int(sys.argv[2]) if sys.argv[2:] else 40)
    else:
        reference()
        phase_points()


if __name__ == "__main__":
    main()
