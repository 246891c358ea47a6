"""Jobs that are cut into pieces: many random cases, real signals, and the cost of a resume.

python -m tests.benchmarks.cutting [CASES]
"""

import contextlib
import filecmp
import io
import os
import random
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import hypothesis
from hypothesis.stateful import run_state_machine_as_test

from engine.runs.simulation import warm_up
from mindetui.cli import main as command
from tests.mindetui.jobs.test_cutting import QUICK, CutRun, CutSweep
from tests.processes import running, wait_until

OWN = "--resume r.json --checkpoint r.json"
SIGNALS = (signal.SIGTERM, signal.SIGKILL)
REAL_JOBS = {
    ".r.json.lock": "run --headless --preset episodes --seed 1 --replicates 3 --duration 3e6 "
    "--cappings c.csv.gz --transitions t.json --trace t.parquet --trace-step 20 --histograms h.csv "
    f"--profile p.csv --out s.parquet --checkpoint-every 0.2 {OWN}",
    ".s.parquet.lock": "sweep --vary c_e_total=1.4:1.6:60 --duration 1e7 --seed 1 --jobs 2 "
    "--out s.parquet --resume",
}


def random_cases(count):
    for machine, cases in ((CutRun, count), (CutSweep, count // 4)):
        chosen = hypothesis.settings(
            QUICK, max_examples=cases, stateful_step_count=8, deadline=None
        )
        run_state_machine_as_test(hypothesis.seed(1)(machine), settings=chosen)
        print(f"{machine.__name__}: {cases} random histories end with the undisturbed files")


def peak_memory(line, folder):
    """The peak memory in MB of a command that must succeed."""
    with running(line, cwd=folder, stdout=subprocess.DEVNULL) as child:
        _, status, usage = os.wait4(child.pid, 0)
        assert status == 0, child.stderr.read()
    return usage.ru_maxrss / 1024


def real_signals(root):
    """Whole processes, each stopped or killed at a random moment after it has taken its lock."""
    chance = random.Random(1)
    for lock, line in REAL_JOBS.items():
        whole, cut = (Path(tempfile.mkdtemp(dir=root)) for _ in range(2))
        began = time.monotonic()
        peak_memory(line, whole)
        longest, sent = (time.monotonic() - began) / 4, []
        while signal_sent := start_and_signal(line, cut / lock, chance.uniform(0, longest), chance):
            sent.append(signal_sent)
            longest *= 1.1  # so that the job ends even where starting takes most of the time
        names = sorted(path.name for path in whole.iterdir())
        assert sorted(path.name for path in cut.iterdir()) == names
        assert filecmp.cmpfiles(whole, cut, names, shallow=False)[0] == names
        counts = " and ".join(f"{sent.count(one)} {one.name}" for one in SIGNALS)
        print(f"{line.split()[0]}: after {counts}, these are as if undisturbed: {' '.join(names)}")


def start_and_signal(line, lock, delay, chance):
    """The signal that ended the command, or None if it finished."""

    def holds_lock():
        with contextlib.suppress(FileNotFoundError):
            return lock.read_text().rstrip().endswith(f"-{child.pid}")

    number = chance.choice(SIGNALS)
    with running(line, cwd=lock.parent, stdout=subprocess.DEVNULL, process_group=0) as child:
        wait_until(lambda: holds_lock() or child.poll() is not None)
        with contextlib.suppress(subprocess.TimeoutExpired):
            child.wait(delay)
        if child.poll() is None:
            os.killpg(child.pid, number)
        assert child.wait() in (0, 130, -number), child.stderr.read()
        return number if child.returncode else None


def cpu_seconds(line):
    """Of a command in this process, which has started up already."""
    began = time.process_time()
    with contextlib.redirect_stdout(io.StringIO()), contextlib.suppress(SystemExit):
        command(line.split())
    return time.process_time() - began


def resume_cost(folder):
    """A finished job is given one more second, so its file is taken apart and put together."""
    print("All cappings of standard for 1e8 s, in CPU seconds without starting up")
    for ending in (".parquet", ".csv", ".csv.gz"):
        path, session = folder / f"c{ending}", folder / f"r{ending}.json"
        line = f"run --headless --seed 1 --cappings {path}"
        cpu_seconds(f"{line} --duration 100")
        line += f" --resume {session} --checkpoint {session}"
        first = cpu_seconds(f"{line} --duration 1e8")
        again = min(cpu_seconds(f"{line} --duration {10**8 + more}") for more in (1, 2, 3))
        began = time.process_time()
        with path.open("rb") as source, (folder / "copy").open("wb") as target:
            shutil.copyfileobj(source, target)
            os.fsync(target.fileno())
        copy = time.process_time() - began
        print(
            f"  {ending:9}{path.stat().st_size / 1e6:4.0f} MB: the run {first:.2f}, "
            f"a resume {again:.2f}, a plain copy {copy:.2f}"
        )


def resume_memory(folder):
    line = f"run --headless --seed 1 --trace t.parquet {OWN}"
    for duration in (10**6, 4 * 10**6):
        peak_memory(f"{line} --duration {duration}", folder)
        peak = peak_memory(f"{line} --duration {duration + 1}", folder)
        print(f"Resuming a trace of {duration:.0e} rows in Parquet peaks at {peak:.0f} MB")


def main():
    warm_up()
    for measure in (resume_memory, resume_cost, real_signals):
        with tempfile.TemporaryDirectory() as name:
            measure(Path(name))
    random_cases(int(sys.argv[1]) if sys.argv[1:] else 100)


if __name__ == "__main__":
    main()
