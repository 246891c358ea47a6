"""Real Ctrl-Cs at random moments of every long call: `python -m tests.benchmarks.interrupts`.

After each, no thread or process may be left, and the results must be the undisturbed ones.
"""

import argparse
import itertools
import os
import random
import signal
import threading
import time
from collections import Counter

import psutil

import mindetui
from mindetui.jobs import sweep as sweep_job


def interrupted(action, delay):
    """Call `action`, and send this process SIGINT after `delay`. Gives whether that ended it."""
    armed = True

    def handle(*_):
        if armed:
            raise KeyboardInterrupt

    signal.signal(signal.SIGINT, handle)
    signal.signal(signal.SIGALRM, lambda *_: os.kill(os.getpid(), signal.SIGINT))
    try:
        signal.setitimer(signal.ITIMER_REAL, delay)
        action()
        armed = False
    except KeyboardInterrupt:
        return True
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
    return False


def assert_nothing_is_left():
    deadline = time.monotonic() + 5  # a thread that has done its work still has to end
    while threading.active_count() > 1 and time.monotonic() < deadline:
        time.sleep(0.001)
    assert threading.enumerate() == [threading.main_thread()]
    assert psutil.Process().children() == []


def on_a_cell(steps):
    """Take `steps` on one cell, each again until it gets through, and compare with a plain cell."""

    def trial(rng, count):
        cell = mindetui.Simulation("episodes", seed=rng.randrange(99))
        plain, hits = mindetui.Simulation(cell.setup), 0
        while hits < count:
            step = steps(rng, plain.time)
            began = time.perf_counter()
            step(plain)
            delay = rng.uniform(1e-6, time.perf_counter() - began)
            hits += interrupted(lambda step=step: step(cell), delay)
            step(cell)
        assert cell.to_data() == plain.to_data()

    return trial


def advancing(rng, now):
    until = now + rng.uniform(0, 3e5)
    return lambda cell: cell.advance_to(until)


def changing(rng, now):
    rate = rng.uniform(0.1, 0.2)
    return lambda cell: (cell.advance_to(now + 50), cell.change(k_cap=rate))


def of_a_call(call, rows):
    """Interrupt `call` again and again, and compare what it had finished and what it gives then."""

    def trial(rng, count):
        call()
        began = time.perf_counter()
        expected, hits = rows(call()), 0
        took = time.perf_counter() - began
        while hits < count:
            if interrupted(call, rng.uniform(1e-6, took)):
                hits += 1
                partial = mindetui.interrupted_result()
                if isinstance(partial, mindetui.Table | mindetui.Field) and hits > 1:
                    assert all(row in expected for row in rows(partial)[::50])
            assert_nothing_is_left()
        assert rows(call()) == expected

    return trial


def sweep_in_processes():
    short, sweep_job.SHORT_WORK = sweep_job.SHORT_WORK, 0.0
    try:
        return mindetui.sweep("episodes", {"k_cap": [0.1, 0.2]}, 1e6, seed=1, replicates=2, jobs=2)
    finally:
        sweep_job.SHORT_WORK = short


def trials(quick):
    """By name, each kind of trial and its share of the interrupts."""
    periods = mindetui.simulate(None, 5e3, seed=1).cappings["time"][::2]
    data = mindetui.Measurements({"period": periods[1:] - periods[:-1]})
    calls = {
        "replicate": (lambda: mindetui.replicate(None, 1e3, replicates=2000, seed=1), list, 2),
        "sweep": (lambda: mindetui.sweep(None, {"k_cap": "0.1:0.2:4"}, 1e6, seed=1), list, 2),
        "field": (lambda: mindetui.field(None, 500, seed=1), lambda one: one.cells, 2),
    }
    if not quick:
        calls |= {
            "long replicates": (lambda: mindetui.replicate(None, 1e6, seed=1), list, 1),
            "sweep in processes": (sweep_in_processes, list, 0.5),
            "dwell": (lambda: mindetui.dwell("episodes", 0.3, seed=1), mindetui.Dwell.row, 1),
            "fit": (lambda: mindetui.fit(data, None, "time_scale", jobs=2), mindetui.Fit.row, 0.5),
        }
    found = {name: (of_a_call(call, rows), share) for name, (call, rows, share) in calls.items()}
    return {"advance": (on_a_cell(advancing), 6), "change": (on_a_cell(changing), 3), **found}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--quick", action="store_true", help="leave out the slow calls")
    given, rng = parser.parse_args(), random.Random(1)
    chosen = trials(given.quick)
    turns = [name for name, (_, share) in chosen.items() for _ in range(int(2 * share))]
    counts = Counter(itertools.islice(itertools.cycle(turns), given.count))
    for name, count in counts.items():
        chosen[name][0](rng, count)
        print(f"{name}: {count}", flush=True)
    print(f"{counts.total()} interrupts: no crash, no worker left, and the same results")


if __name__ == "__main__":
    main()
