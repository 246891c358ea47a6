"""Starting the program in a forked child, which is sent a real signal at a chosen step.

A step is a stretch of a simulation, or a file's opening, renaming or deletion. So a seed decides
where a job is cut, whatever the load on the machine. Only the command line and `Simulation.stream`
are used, so that an earlier release can be put to the same test.
"""

import contextlib
import gc
import importlib
import itertools
import json
import math
import os
import signal
import sys
import tempfile
import threading
import time
import traceback
import warnings
from pathlib import Path
from typing import NamedTuple

from engine.runs.simulation import Simulation, warm_up
from mindetui.cli import main

FILE_STEPS = {"open", "os.rename", "os.remove", "os.rmdir", "os.truncate"}
SMALL_BLOCKS = {"parquet": ("GROUP", 50), "deflate": ("BLOCK", 700), "parts": ("CHUNK", 900)}
"""With these, a short run has several row groups, compressed blocks and chunks to copy."""
LAZY_MODULES = [
    *(f"mindetui.jobs.{name}" for name in ("headless", "sweep")),
    *(f"mindetui.cli.common.{name}" for name in ("headless", "launch")),
    *(f"mindetui.charts.{name}" for name in ("terminal.printing", "pictures.sweep")),
    *(f"mindetui.files.{name}" for name in ("parameter_file", "protocol_file", *SMALL_BLOCKS)),
    *("pandas", "pyarrow.pandas_compat", "pyarrow.compute"),
]


class Cut(NamedTuple):
    """Send `signal` at the step `number` of a `kind`: `stretch`, `file`, or `ending` for a file
    step after a SIGTERM at the second stretch, as when a scheduler's patience runs out."""

    signal: int
    kind: str
    number: int


class Outcome(NamedTuple):
    code: int
    messages: str
    starts: dict[int, float]
    """The time from which each replicate was simulated."""


def start(line, folder, cut=None, stride=None, seed=1):
    """Run `line` in `folder`. With a `stride`, runs with that seed rest after so many seconds."""
    for name in LAZY_MODULES:
        with contextlib.suppress(ImportError):
            importlib.import_module(name)  # once, and not in every child
    warm_up("euler" if "euler" in line else "exact")
    with tempfile.TemporaryFile("w+") as messages, tempfile.TemporaryFile("w+") as log:
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            child = os.fork()
        if not child:
            _child(line, folder, cut, stride, seed, messages, log)
        code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        messages.seek(0)
        log.seek(0)
        starts = dict(reversed([json.loads(entry) for entry in log]))
        return Outcome(code, messages.read(), starts)


def _child(line, folder, cut, stride, seed, messages, log):
    code = 99
    try:
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.alarm(120)
        gc.disable()  # a collection would copy every page of the parent
        os.chdir(folder)
        sys.stdout = sys.stderr = messages
        os.fsync = lambda descriptor: None  # the machine stays up
        for name, (constant, value) in SMALL_BLOCKS.items():
            if module := sys.modules.get(f"mindetui.files.{name}"):
                setattr(module, constant, value)
        step = _stepper(cut)
        _cut_stretches(stride, seed, step, log)

        def audit(event, arguments):
            if event in FILE_STEPS and Path(str(arguments[0])).absolute().is_relative_to(folder):
                step("file")

        sys.addaudithook(audit)
        main(line.split())
    except SystemExit as ending:
        code = ending.code or 0
    except BaseException:
        traceback.print_exc()
    finally:
        messages.flush()
        os._exit(code)


def _stepper(cut):
    """A function that is told of each step, and sends the signal when its time has come."""
    counts = {"stretch": itertools.count(), "file": itertools.count(), "ending": itertools.count()}
    ending = False

    def send(number):
        signal.pthread_kill(threading.main_thread().ident, number)
        time.sleep(0.005)

    def step(kind):
        nonlocal ending
        kind = "ending" if ending and kind == "file" else kind
        number = next(counts[kind])
        if cut and (cut.kind, cut.number) == (kind, number):
            send(cut.signal)
        elif cut and (cut.kind, kind, number) == ("ending", "stretch", 1):
            ending = True
            send(signal.SIGTERM)

    return step


def _cut_stretches(stride, seed, step, log):
    """Make stretches short, and let each seem to take long enough for a checkpoint to fall due."""
    stream, clock, skipped = Simulation.stream, time.monotonic, 0.0
    time.monotonic = lambda: clock() + skipped

    def short_stream(self, until, **options):
        nonlocal skipped
        if stride is None or self.setup.seed != seed:
            yield from stream(self, until, **options)
            return
        print(json.dumps([self.setup.replicate, self.time]), file=log, flush=True)
        while True:
            goal = min(until, (math.floor(self.time / stride + 1e-9) + 1) * stride)
            for stretch in stream(self, goal, **options):
                step("stretch")
                skipped += 100.0
                yield stretch
            if goal == until:
                return

    Simulation.stream = short_stream
