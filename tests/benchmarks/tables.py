"""How often the reader of measurements is right, asks, warns or misreads, and what it costs.

python -m tests.benchmarks.tables
"""

import random
import resource
import tempfile
import time
from collections import Counter
from pathlib import Path

import numpy as np

from mindetui import InputError, read_measurements
from tests.mindetui.measurements.random_tables import PRESETS, RandomTable, clean_table, converse

TABLES = 1000
FIRST_SEED = 4000  # the tables before it served to improve the reader
CLEAN_TABLES = 1000
ROWS = 1_000_000


def shares(folder):
    """Print the four outcomes of random tables, and how many messages their options settled."""
    outcomes, settled = Counter(), Counter()
    for seed in range(FIRST_SEED, FIRST_SEED + TABLES):
        table = RandomTable(seed)
        outcome = converse(table, table.write(folder))
        outcomes[outcome.first] += 1
        if table.clean:
            settled["clean tables with neither question nor warning", outcome.first == "right"] += 1
        if table.cells is not None and outcome.first in ("question", "warning"):
            settled[f"{outcome.first}s about beats settled by their options", outcome.settled] += 1
    print(f"{TABLES} random tables")
    for name in ("right", "question", "warning", "silent"):
        print(f"  {name:9}{outcomes[name] / TABLES:6.1%}")
    for name in sorted({name for name, _ in settled}):
        print(f"  {settled[name, True]} of {settled[name, True] + settled[name, False]} {name}")


def false_alarms(folder):
    """Print for each preset the share of clean tables that get a question or a warning."""
    print(f"{CLEAN_TABLES} clean tables of 10 to 1,200 beats for each preset")
    for name in PRESETS:
        tripped = 0
        for seed in range(CLEAN_TABLES):
            try:
                path = clean_table(name, random.Random(seed), folder)
                tripped += bool(read_measurements(path).warnings)
            except InputError:
                tripped += 1
        print(f"  {name:13}{tripped / CLEAN_TABLES:6.1%}")


def million_rows(folder):
    """Print the CPU time and the peak memory of reading a large table."""
    rng, path = np.random.default_rng(1), Path(folder, "large.csv")
    with path.open("w", encoding="utf-8") as file:
        file.write("Strain,Cell,Period (s),Zone length (µm)\n")
        for cell in range(ROWS // 20):
            beats = zip(rng.normal(90, 9, 20), rng.normal(1.8, 0.15, 20), strict=True)
            file.writelines(f"WT,{cell},{period:.2f},{zone:.3f}\n" for period, zone in beats)
    start = time.process_time()
    count = len(read_measurements(path))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"{count:,} rows: {time.process_time() - start:.1f} s of CPU, {peak:.0f} MB at the peak")


def main():
    with tempfile.TemporaryDirectory() as folder:
        million_rows(folder)
        shares(folder)
        false_alarms(folder)


if __name__ == "__main__":
    main()
