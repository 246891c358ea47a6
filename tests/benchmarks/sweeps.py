"""The peak memory of `mindetui sweep`, for a small grid and a large one.

    python -m tests.benchmarks.sweeps [SIDE]

The large grid has SIDE × SIDE runs, 100 × 100 by default. A side of 1000 takes a quarter of an hour
and 5 GB of disk. A fiftieth of the runs is really done; the other rows are copies of one, moved to
their points, since memory does not depend on the numbers in them.
"""

import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from engine import Setup
from engine.sweeps.grid import Axis, Sweep
from engine.sweeps.work import Runs
from mindetui.files.journal import open_journal
from tests.processes import PROGRAM

LEFT_OVER = 10


def peak(line, until=None):
    """In MB, of the command itself or its largest worker. It is interrupted once `until` holds."""
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = subprocess.Popen([*PROGRAM, *line.split()], **quiet)
    while not (ending := os.wait4(process.pid, os.WNOHANG))[0]:
        if until and until():
            os.kill(process.pid, signal.SIGINT)
            until = None
        time.sleep(0.05)
    process.returncode = os.waitstatus_to_exitcode(ending[1])
    assert process.returncode in (0, 130), line
    return ending[2].ru_maxrss / 1024


def measure(side, folder):
    ranges = {"k_off": f"70:90:{side}", "k_on_d": f"140:160:{side}"}
    sweep = Sweep(Setup(seed=1), [Axis.parse(*item) for item in ranges.items()], Runs(1e4))
    out, progress = folder / "s.csv", folder / "s.csv.progress"
    vary = " ".join(f"--vary {name}={text}" for name, text in ranges.items())
    line = f"sweep {vary} --duration 1e4 --seed 1 --out {out} --resume"

    enough = 2000 * (1 + sweep.size // 50)  # a row takes up to 2,000 bytes
    running = peak(line, lambda: progress.exists() and progress.stat().st_size > enough)
    if not out.exists():
        with open_journal(out) as journal:
            row = next(journal.in_order())
            for index in range(LEFT_OVER, sweep.size):
                if index not in journal:
                    journal.add({index: row | sweep.point(index)})
    print(f"{sweep.size:,} runs: {running:.0f} MB while running,", end=" ", flush=True)
    print(f"{peak(line):.0f} MB to resume, write and plot,", end=" ", flush=True)
    print(f"{peak(line):.0f} MB to resume the finished file")


if __name__ == "__main__":
    for side in (10, int(sys.argv[1]) if sys.argv[1:] else 100):
        with tempfile.TemporaryDirectory() as folder:
            measure(side, Path(folder))
