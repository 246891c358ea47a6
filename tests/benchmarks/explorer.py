"""The real explorer in a 120×40 pseudo-terminal.

python -m tests.benchmarks.explorer
"""

import contextlib
import itertools
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

import psutil

from engine import preset
from engine.simulation import warm_up
from tests.benchmarks.speed import CASES, ours, seconds
from tests.processes import PROGRAM, Terminal, rows_of

LINK = 256_000 / 8
COLOUR = {"COLORTERM": "truecolor"}


@contextlib.contextmanager
def explorer(line=""):
    with Terminal(f"{line} --seed 3", **COLOUR) as terminal:
        terminal.expect("theory")
        terminal.read_for(2)
        yield terminal


def load(terminal, duration):
    """kB/s, share of a core, and frames per second."""
    process, arrivals, received = psutil.Process(terminal.process.pid), [], 0
    before, end = sum(process.cpu_times()[:2]), time.monotonic() + duration
    while time.monotonic() < end:
        if count := terminal.read():
            received += count
            arrivals.append(time.monotonic())
    frames = sum(later - earlier > 0.03 for earlier, later in itertools.pairwise(arrivals))
    cpu = (sum(process.cpu_times()[:2]) - before) / duration
    rate = received / duration / 1e3
    return f"{rate:.1f} kB/s, {cpu:.1%} of a core, {frames / duration:.1f} frames/s"


def until_bytes(terminal, wanted):
    """Seconds until they are sent. Emulating the screen here would add a delay of its own."""
    start, seen = time.perf_counter(), len(terminal.received)
    while wanted not in terminal.received[seen:]:
        terminal.read(0.001)
    return time.perf_counter() - start


def until_shown(terminal, text):
    """Seconds until the last byte that it took to show `text` arrived."""
    start = time.perf_counter()
    while text not in terminal.text:
        while not terminal.read(0.001):
            pass
        arrived = time.perf_counter()
    return arrived - start


def start_up():
    def first_frame():
        with Terminal(**COLOUR) as terminal:
            return until_bytes(terminal, b"Kymograph")

    def show_help():
        subprocess.run([*PROGRAM, "--help"], check=True, capture_output=True)

    print(f"First frame: {statistics.median(first_frame() for _ in range(5)):.2f} s")
    print(f"--help: {statistics.median(seconds(show_help) for _ in range(5)):.2f} s")


def at_leisure():
    with explorer() as terminal:
        print("Default:", load(terminal, 20))
        terminal.type(" ")
        terminal.settle()
        print("Paused:", load(terminal, 5))
        terminal.type(" 4")
        print(f"Phase diagram, every point once: {until_shown(terminal, 'refining'):.1f} s")
    with explorer("--low-bandwidth") as terminal:
        print("--low-bandwidth:", load(terminal, 20))


def simulated_time(terminal):
    """As the export key writes it."""
    before = set(Path().glob("*stats*.csv"))
    terminal.type("e")
    while not (new := set(Path().glob("*stats*.csv")) - before):
        terminal.read(0.005)
    return float(rows_of(new.pop())[0]["duration"])


def flat_out(name):
    duration = 3 * CASES[name][1]
    headless = duration / seconds(ours, preset(name), duration)
    with explorer(f"--preset {name} --speed max") as terminal:
        first, start = simulated_time(terminal), time.perf_counter()
        traffic = load(terminal, 8)
        speed = (simulated_time(terminal) - first) / (time.perf_counter() - start)
        delays = []
        for _ in range(15):
            terminal.read_for(0.6)
            terminal.expect("paused", present=False)
            terminal.type(" ")
            delays.append(until_shown(terminal, "paused") * 1e3)
            terminal.read_for(0.3)
            terminal.type(" ")
    print(f"Flat out, {name}: {speed / headless:.0%} of headless; {traffic}")
    print(f"  key to screen: median {statistics.median(delays):.0f} ms, most {max(delays):.0f} ms")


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
    warm_up()
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        start_up()
        at_leisure()
        for name in ("episodes", "standard"):
            flat_out(name)
        slow_link()
        memory()


if __name__ == "__main__":
    main()
