"""The simulator against libroadrunner and Euler, short runs, the theory, two cores, and memory.

python -m tests.benchmarks.speed
"""

import contextlib
import os
import signal
import subprocess
import tempfile
import time
import timeit
from functools import partial

import numpy as np
import psutil

from engine import EpisodeRule, Parameters, Simulation, field, predict, preset, replicate
from engine.bistability import forecast
from engine.model.cell import EVENT
from engine.model.rates import Rates
from engine.runs.simulation import warm_up
from engine.solvers.exact import extend
from engine.solvers.random import new_stream
from engine.solvers.trajectory import first_event
from engine.statistics.episodes import Regime
from engine.support.arrays import as_record
from engine.theory.distribution_map import FINEST_MESH
from mindetui import sweep
from tests.engine import roadrunner_runs
from tests.processes import running

CASES = {
    "standard": (preset("standard"), 1e8),
    "episodes": (preset("episodes"), 1.5e7),
    "c_e_total=1.9": (preset("cytosolic"), 2e6),
    "n_nuc=5.5 n_cap=5.5": (Parameters(n_nuc=5.5, n_cap=5.5), 1e8),
}
ROUNDS = 3


def seconds(function, *arguments):
    start = time.perf_counter()
    function(*arguments)
    return time.perf_counter() - start


def ours(parameters, duration, method="exact"):
    simulation = Simulation(parameters, seed=1, method=method)
    simulation.advance(duration)
    simulation.statistics()


def simulators():
    """In turns, so that a slow spell of the machine hits all three. Compiling is not timed."""
    print("Simulated seconds per second on one core, statistics included")
    for name, (parameters, duration) in CASES.items():
        runner = roadrunner_runs.load(parameters)
        speeds = [
            (
                duration / seconds(ours, parameters, duration),
                duration / 600 / seconds(roadrunner_runs.statistics, runner, duration / 600, 1),
                5e3 / seconds(ours, parameters, 5e3, "euler"),
            )
            for _ in range(ROUNDS)
        ]
        exact, general, euler = map(max, zip(*speeds, strict=True))
        print(
            f"  {name:20} exact {exact:.2g}   libroadrunner {general:.2g} ({exact / general:.0f}x)"
            f"   Euler {euler:.2g} ({exact / euler:.0f}x)"
        )


def short_runs():
    """What a call from Python costs, beside the same work in one call."""
    parameters, rng = preset("episodes"), np.random.default_rng(1)
    rates, events = Rates.of(parameters), np.zeros(1 << 15, EVENT)
    stream = new_stream(1)
    events[:1] = first_event("oscillating", rates)

    def least(function, times):
        return min(timeit.repeat(function, number=times, repeat=15)) / times

    call = least(lambda: extend(events[:2], 0, 1e18, as_record(rates), stream), 200)
    event = least(lambda: extend(events, 0, 1e18, as_record(rates), stream), 1) / len(events)
    run = least(lambda: Simulation(parameters, seed=1).advance(200), 20)
    moment = events[:1], Regime.OSCILLATING, 0.0, rates, EpisodeRule(), rng
    future = least(lambda: forecast.forecast(*moment), 1) / forecast.FUTURES
    print(f"The kernel: {event * 1e9:.0f} ns an event, and {call * 1e6:.0f} µs a call from Python")
    print(f"200 s of episodes: {run * 1e6:.0f} µs alone, {future * 1e6:.1f} µs within a forecast")


def many_short_runs():
    """Compare many short runs, rows included, with one run that is as long as all of them."""
    count, duration = 20_000, 2000
    values = {"k_cap": np.linspace(0.14, 0.16, 50)}
    for name in ("standard", "episodes"):
        options = {"duration": duration, "seed": 1, "jobs": 1}
        calls = {
            "one run": partial(ours, preset(name), count * duration),
            "replicate": partial(replicate, name, replicates=count, **options),
            "sweep": partial(sweep, name, values, replicates=count // 50, **options),
            "field": partial(field, name, cells=count, **options),
            "with a spread": partial(field, name, cells=count, spread={"k_cap": 0.1}, **options),
        }
        rounds = [[seconds(call) for call in calls.values()] for _ in range(2 * ROUNDS)]
        one, *many = map(min, zip(*rounds, strict=True))
        ratios = (f"{k} {took / one:.2f}x" for k, took in zip([*calls][1:], many, strict=True))
        print(f"{count:,} runs of {duration:,} s of {name}, against one:", ", ".join(ratios))


def theory():
    took = min(seconds(lambda: predict(check=False)) for _ in range(5))
    start = time.perf_counter()
    usual, finest = predict(Parameters()).row(), predict(Parameters(), FINEST_MESH).row()
    means = [name for name in usual if name.endswith("_mean")]
    error = max(abs(usual[name] / finest[name] - 1) for name in means)
    print(f"predict: {took * 1e3:.0f} ms; means within {error:.3%} of the finest mesh, ", end="")
    print(f"which takes {time.perf_counter() - start:.0f} s")


def command(line):
    """Run it, and return its peak memory in MB."""
    with running(line, stdout=subprocess.DEVNULL) as process, contextlib.suppress(psutil.Error):
        child, peak = psutil.Process(process.pid), 0
        while process.poll() is None:
            peak = max(peak, child.memory_info().rss)
            time.sleep(0.05)
    return peak / 1e6


def cores():
    for line in (
        "run --headless --replicates 16 --duration 3e8",
        "sweep --vary c_e_total=1.3:1.9:13 --vary c_d_total=3.5,4,4.5 --duration 1e7",
        "field --cells 200000 --duration 2000 --spread c_e_total=0.05",
    ):
        lines = [f"{line} --seed 1 --jobs {jobs}" for jobs in (1, 2)]
        rounds = [[seconds(command, one) for one in lines] for _ in range(ROUNDS)]
        one, two = map(min, zip(*rounds, strict=True))
        print(f"{line}: {one:.1f} s on one core, {two:.1f} s on two ({one / two:.2f}x)")
        print("  each round:", *(f"{one / two:.2f}x" for one, two in rounds))


def memory():
    for files in ("", "--cappings c.csv --transitions t.csv"):
        short, long = (command(f"run --headless --duration {d} {files}") for d in (1e7, 1e9))
        print(f"Peak memory {files}: {short:.0f} MB at 1e7 s, {long:.0f} MB at 1e9 s")
    few, many = (
        command(f"field --cells {cells} --duration 2000 --spread c_e_total=0.05 --course c.csv")
        for cells in (100_000, 1_000_000)
    )
    print(f"Peak memory of a field: {few:.0f} MB for 100,000 cells, {many:.0f} MB for a million")


def interruption():
    with running(
        "run --headless --duration 1e12 --out s.csv --trace t.csv --trace-step 1e3"
    ) as run:
        time.sleep(3)
        run.send_signal(signal.SIGTERM)
        print(f"From SIGTERM to exit: {seconds(run.wait):.2f} s")


def main():
    warm_up()
    warm_up("euler")
    allotted = os.sched_getaffinity(0)
    os.sched_setaffinity(0, [min(allotted)])
    simulators()
    short_runs()
    many_short_runs()
    os.sched_setaffinity(0, allotted)
    theory()
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        print(f"run for 1e8 s: {seconds(command, 'run --headless --duration 1e8'):.1f} s")
        cores()
        memory()
        interruption()
        print(f"reproduce: {seconds(command, 'reproduce --out paper'):.0f} s")


if __name__ == "__main__":
    main()
