"""The real explorer in a 120×40 pseudo-terminal.

python -m tests.benchmarks.explorer [start_up at_leisure other_views flat_out slow_link memory]

With `--beside FOLDER`, each part also runs on the source tree in that folder, such as a release.
"""

import argparse
import contextlib
import itertools
import math
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

from engine import preset
from mindetui.explorer.terminal.wire import END_FRAME
from tests.benchmarks.speed import CASES, ours, seconds
from tests.processes import PROGRAM, Terminal, rows_of

LINK = 256_000 / 8
COLOUR = {"COLORTERM": "truecolor"}
OVER_SSH = {"COLORTERM": None}


@contextlib.contextmanager
def explorer(line="", variables=COLOUR):
    """Yield a terminal in which the explorer plays, with all of its start behind it."""
    with Terminal(f"{line} --seed 3", **variables) as terminal:
        terminal.expect("quit")
        terminal.type("\x1b[?2026;2$y")  # as terminals answer that want each frame's end marked
        terminal.type(" ")
        terminal.expect("paused")
        terminal.settle()
        terminal.type(" ")
        terminal.read_for(3)
        yield terminal


def picture(terminal):
    """Return the cells in the screen's upper left, which lie inside the kymograph."""
    terminal.emulate()
    return [terminal.screen.buffer[y][x] for y in range(3, 18) for x in range(10, 80)]


def load(terminal, duration):
    """Describe the bytes, processor time and frames that change the picture, for `duration` s."""
    terminal.expect("quit")
    before, start = terminal.cpu_time, len(terminal.received)
    rate = terminal.read_for(duration) / duration / 1e3
    cpu = (terminal.cpu_time - before) / duration

    pictures, arrived = [], terminal.received[start:]
    del terminal.received[start:]
    for frame in re.split(b"(?<=%b)" % re.escape(END_FRAME.encode()), bytes(arrived)):
        terminal.received += frame
        pictures.append(picture(terminal))
    frames = sum(one != other for one, other in itertools.pairwise(pictures))
    return f"{rate:.1f} kB/s, {cpu:.1%} of a core, {frames / duration:.1f} frames/s"


def key_latency(terminal):
    delays = []
    for _ in range(15):
        terminal.read_for(0.6)
        terminal.expect("paused", present=False)
        terminal.type(" ")
        delays.append(until_shown(terminal, "paused") * 1e3)
        terminal.expect("paused")
        terminal.type(" ")
    return f"  key to screen: median {statistics.median(delays):.0f} ms, most {max(delays):.0f} ms"


def until_bytes(terminal, wanted):
    """Seconds until they are sent. Emulating the screen here would add a delay of its own."""
    start, seen = time.perf_counter(), len(terminal.received)
    while wanted not in terminal.received[seen:]:
        terminal.read(0.001)
    return time.perf_counter() - start


def until_shown(terminal, text):
    """Seconds until the last byte that it took to show `text` arrived, if within 0.5 s."""
    start, chunks = time.perf_counter(), []
    while time.perf_counter() < start + 0.5:
        if count := terminal.read(0.001):
            chunks.append((time.perf_counter() - start, terminal.received[-count:]))
            del terminal.received[-count:]
    delay = math.inf
    for arrived, chunk in chunks:
        terminal.received += chunk
        delay = min(delay, arrived) if text in terminal.text else delay
    return delay


def opening(seed, **variables):
    """Return the seconds and the processor seconds until the cell moves, and until it plays.

    It moves once its picture has changed, and plays once the opening skip is over. The process
    that compiles is not counted. The screen is emulated afterwards, so as not to slow the start.
    """
    start, chunks = time.perf_counter(), []
    with Terminal(f"--seed {seed}", **variables) as terminal:
        process, end = psutil.Process(terminal.process.pid), math.inf
        while time.perf_counter() < end:
            if count := terminal.read(0.005):
                times = time.perf_counter() - start, sum(process.cpu_times()[:2])
                chunks.append((times, terminal.received[-count:]))
                if end == math.inf and b"under way" in terminal.received:
                    plays, end = times, time.perf_counter() + 2
        terminal.type("q")
        terminal.exit_code()
    terminal.received.clear()
    pictures = []
    for times, chunk in chunks:
        terminal.received += chunk
        if "Kymograph" in terminal.text and "Whole run 0 s" in terminal.text:
            pictures.append(picture(terminal))
            if pictures[-1] != pictures[0]:
                return (*times, *plays)
    raise AssertionError("The cell never moved.")


def start_up():
    def first_frame():
        with Terminal() as terminal:
            return until_bytes(terminal, b"quit")

    def show_help():
        subprocess.run([*PROGRAM, "--help"], check=True, capture_output=True)

    print(f"First frame: {statistics.median(first_frame() for _ in range(5)):.2f} s")
    starts = {"warm": [], "empty": []}
    for seed in range(1, 6):
        starts["warm"].append(opening(seed))
        with tempfile.TemporaryDirectory() as folder:
            starts["empty"].append(opening(seed, NUMBA_CACHE_DIR=folder))
    for cache, found in starts.items():
        moves, plays = (
            f"{statistics.median(wall):.2f} s (most {max(wall):.2f}, processor "
            f"{statistics.median(cpu):.2f})"
            for wall, cpu in np.transpose(found).reshape(2, 2, -1)
        )
        print(f"With the cache {cache}: the cell moves at {moves}, and plays at {plays}")
    wall, cpu = (np.median(starts["empty"], axis=0) / np.median(starts["warm"], axis=0))[:2]
    print(f"  to move, empty against warm: {wall:.2f} times (processor {cpu:.2f})")
    print(f"--help: {statistics.median(seconds(show_help) for _ in range(5)):.2f} s")


def at_leisure():
    with explorer() as terminal:
        print("Default:", load(terminal, 20))
        print(key_latency(terminal))
        terminal.type(" ")
        terminal.settle()
        print("Paused:", load(terminal, 5))
    with explorer(variables=OVER_SSH) as terminal:
        print("256 colours:", load(terminal, 20))
        print(key_latency(terminal))
    with explorer("--low-bandwidth") as terminal:
        print("--low-bandwidth:", load(terminal, 20))
        print(key_latency(terminal))


def other_views():
    with explorer() as terminal:
        for key, name in ("7", "The microscope:"), ("5", "The field:"):
            terminal.type(key)
            terminal.read_for(3)
            print(name, load(terminal, 15))
            print(key_latency(terminal))
        start = time.perf_counter()
        terminal.type("4")
        for words in ("oscillating", "switching", "cytosolic "):
            while words not in "".join(line[:90] for line in terminal.text.splitlines()[3:]):
                terminal.read_for(0.1)
        print(f"Phase diagram, with its three regions named: {time.perf_counter() - start:.1f} s")
        print(key_latency(terminal))
        while "refining" in terminal.text:
            terminal.read_for(1)
        print(f"  fully refined: {time.perf_counter() - start:.0f} s")


def simulated_time(terminal):
    """Return the run's time in s, from the file that the export key writes."""
    before = set(Path().glob("*stats*.csv"))
    terminal.type("e")
    while not (new := set(Path().glob("*stats*.csv")) - before):
        terminal.read(0.005)
    return float(rows_of(new.pop())[0]["duration"])


def flat_out():
    for name in ("episodes", "standard"):
        duration = 3 * CASES[name][1]
        headless = duration / seconds(ours, preset(name), duration)
        with explorer(f"--preset {name} --speed max") as terminal:
            first, start = simulated_time(terminal), time.perf_counter()
            terminal.read_for(8)
            speed = (simulated_time(terminal) - first) / (time.perf_counter() - start)
            print(f"Flat out, {name}: {speed / headless:.0%} of headless; {load(terminal, 5)}")
            print(key_latency(terminal))


def slow_link():
    """Like SSH, the link takes all that it is given at once, and delivers it at its own pace."""
    with explorer("--speed 1000") as terminal:
        free_at, longest, end = time.monotonic(), 0.0, time.monotonic() + 15

        def relay():
            nonlocal free_at, longest
            if count := terminal.read():
                free_at = max(free_at, time.monotonic()) + count / LINK
                longest = max(longest, free_at - time.monotonic())

        terminal.type("iii")  # now all of the kymograph changes in every frame
        while time.monotonic() < end:
            relay()
        terminal.type("q")
        while terminal.process.poll() is None:
            relay()
        left = max(free_at, time.monotonic()) - end
    print(f"At 256 kbit/s: at most {longest:.2f} s behind; quits in {left:.2f} s")


def memory():
    with explorer("--speed max") as terminal:
        process, sizes = psutil.Process(terminal.process.pid), []
        for goal in (1e8, 5e8, 1e9):
            while simulated_time(terminal) < goal:
                terminal.read_for(1)
            sizes.append(f"{process.memory_info().rss / 1e6:.0f} MB at {goal:.0e} s")
    print("Memory:", ", ".join(sizes))


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("parts", nargs="*")
    parser.add_argument("--beside", type=Path, action="append", default=[])
    options = parser.parse_args()
    trees = [one.resolve() for one in (Path(__file__).parents[2], *options.beside)]
    for tree in trees:
        os.environ["PYTHONPATH"] = str(tree)
        subprocess.run([sys.executable, "-m", "tests.compile"], cwd=tree, check=True)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for part in (start_up, at_leisure, other_views, flat_out, slow_link, memory):
            for tree in trees if not options.parts or part.__name__ in options.parts else []:
                if options.beside:
                    print(f"== {tree}", flush=True)
                os.environ["PYTHONPATH"] = str(tree)
                part()


if __name__ == "__main__":
    main()
