"""What event files cost beside the simulation, and the memory that they take.

python -m tests.benchmarks.files
"""

import os
import tempfile
import threading
import time
from pathlib import Path

from engine import Setup, preset
from engine.runs.simulation import warm_up
from mindetui.files.file_set import FileSet
from mindetui.files.outputs import Outputs
from mindetui.jobs.headless import Headless
from mindetui.jobs.job import Job
from tests.processes import running

ROUNDS = 3
TEXT_SHARE = 0.05
"""Text formats get this share of the duration, and their time is scaled up."""
FORMATS = (".parquet", ".csv", ".csv.gz")


def fail(error):
    raise error


def cost(name, duration, **files):
    """Real and CPU seconds of a whole job, until its files are on the disk."""
    job = Job(Setup(preset(name), seed=1), duration, Outputs(**files))
    start = time.perf_counter(), time.process_time()
    Headless(job, threading.Event(), FileSet(fail), print).run(lambda share: None)
    return time.perf_counter() - start[0], time.process_time() - start[1]


def formats(folder, table, name, duration):
    """The best of some rounds, taken in turns so that a slow spell of the machine hits all."""
    costs, sizes = {ending: [] for ending in ("alone", *FORMATS)}, {"alone": 0}
    for _ in range(ROUNDS):
        costs["alone"].append(cost(name, duration))
        for ending in FORMATS:
            path, share = folder / f"{table}{ending}", 1 if ending == ".parquet" else TEXT_SHARE
            costs[ending].append([t / share for t in cost(name, duration * share, **{table: path})])
            sizes[ending] = path.stat().st_size / share
            path.unlink()
    best = {ending: [*map(min, zip(*times, strict=True))] for ending, times in costs.items()}
    print(f"--{table} of {name} for {duration:.0e} s, in real time (CPU time)")
    for ending, times in best.items():
        alone = [t / base for t, base in zip(times, best["alone"], strict=True)]
        speed = [base / t for t, base in zip(times, best[".csv"], strict=True)]
        print(
            f"  {ending:9}{times[0]:7.2f} s {sizes[ending] / 1e6:5.0f} MB"
            f"  {alone[0]:6.2f} ({alone[1]:.2f}) times the run alone,"
            f"  {speed[0]:.1f} ({speed[1]:.1f}) times as fast as CSV"
        )


def memory(folder):
    print("Peak memory of the command with --trace in Parquet")
    for duration in (2e6, 2e7):
        with running(f"run --headless --duration {duration} --trace {folder}/t.parquet") as child:
            usage = os.wait4(child.pid, 0)[2]
        print(f"  {duration:.0e} rows: {usage.ru_maxrss / 1024:.0f} MB")


def whole_command(folder):
    def seconds(ending):
        start = time.perf_counter()
        with running(f"run --headless --duration 3e6 --trace {folder}/t{ending}") as child:
            child.communicate()
        return time.perf_counter() - start

    rounds = [[seconds(ending) for ending in FORMATS] for _ in range(ROUNDS)]
    parquet, *texts = map(min, zip(*rounds, strict=True))
    ratios = (
        f"{name} {took / parquet:.2f}x" for name, took in zip(FORMATS[1:], texts, strict=True)
    )
    print(f"The whole command for a trace of 3e6 rows: Parquet {parquet:.1f} s,", *ratios)


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        warm_up()
        whole_command(folder)
        memory(folder)
        cost("standard", 100, cappings=folder / "imports.parquet")
        formats(folder, "cappings", "standard", 1e8)
        formats(folder, "cappings", "episodes", 1.5e7)
        formats(folder, "trace", "standard", 3e6)


if __name__ == "__main__":
    main()
