"""The real explorer in a 120×40 pseudo-terminal.

python -m tests.benchmarks.explorer [start_up at_leisure other_views flat_out slow_link memory]
"""

import contextlib
import itertools
import math
import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from engine import preset
from engine.bistability import measurement
from engine.simulation import warm_up
from mindetui.terminal.wire import END_FRAME
from tests.benchmarks.speed import CASES, ours, seconds
from tests.processes import PROGRAM, Terminal, rows_of

LINK = 256_000 / 8
COLOUR = {"COLORTERM": "truecolor"}


@contextlib.contextmanager
def explorer(line=""):
    """Running, with all of its start behind it."""
    with Terminal(f"{line} --seed 3", **COLOUR) as terminal:
        terminal.expect("quit")
        terminal.type("\x1b[?2026;2$y")  # as terminals answer that want each frame's end marked
        terminal.type(" ")
        terminal.expect("paused")
        terminal.settle()
        terminal.type(" ")
        terminal.read_for(3)
        yield terminal


def picture(terminal):
    """The kymograph's cells, as far as they are in the screen's upper left."""
    terminal.emulate()
    return [terminal.screen.buffer[y][x] for y in range(3, 18) for x in range(10, 80)]


def load(terminal, duration):
    """A frame counts if it changes the picture. The screen is emulated afterwards."""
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


def start_up():
    def first_frame():
        with Terminal(**COLOUR) as terminal:
            return until_bytes(terminal, b"quit")

    def opening(cache):
        with tempfile.TemporaryDirectory() as folder:
            variables = {"NUMBA_CACHE_DIR": folder} if cache == "empty" else {}
            with Terminal("--seed 3", **variables) as terminal:
                start, times = time.perf_counter(), []
                for words in (b"Kymograph", b"under way"):
                    terminal.expect_bytes(words)
                    times.append(time.perf_counter() - start)
                terminal.type("q")
                terminal.exit_code()
        return times

    def show_help():
        subprocess.run([*PROGRAM, "--help"], check=True, capture_output=True)

    print(f"First frame: {statistics.median(first_frame() for _ in range(5)):.2f} s")
    for cache in ("warm", "empty"):
        times = [
            statistics.median(one) for one in zip(*(opening(cache) for _ in range(5)), strict=True)
        ]
        print("With the cache {}: a moving cell {:.2f} s, under way {:.2f} s".format(cache, *times))
    print(f"--help: {statistics.median(seconds(show_help) for _ in range(5)):.2f} s")


def at_leisure():
    with explorer() as terminal:
        print("Default:", load(terminal, 20))
        print(key_latency(terminal))
        terminal.type(" ")
        terminal.settle()
        print("Paused:", load(terminal, 5))
    with explorer("--low-bandwidth") as terminal:
        print("--low-bandwidth:", load(terminal, 20))
        print(key_latency(terminal))


def other_views():
    with explorer() as terminal:
        terminal.type("5")
        terminal.read_for(3)
        print("The field:", load(terminal, 15))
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
    """As the export key writes it."""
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


def main(*names):
    warm_up()
    measurement.warm_up()
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for part in (start_up, at_leisure, other_views, flat_out, slow_link, memory):
            if not names or part.__name__ in names:
                part()


if __name__ == "__main__":
    main(*sys.argv[1:])
