"""However a job is cut into pieces, it ends with the files of an undisturbed run."""

import functools
import json
import shutil
import signal
import sys
import tempfile
from collections import Counter
from pathlib import Path

from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule

from mindetui.files.table_reader import read_table
from tests.mindetui.jobs.pieces import Cut, start

EVENTS = ("cappings", "transitions", "trace")
NAMES = (*EVENTS, "out", "histograms", "profile")
ENDINGS = st.sampled_from([".csv", ".csv.gz", ".json", ".parquet"])
CELLS = [
    "--preset noisy --collapse-streak 2 --recovery-streak 2",
    "--preset noisy --burn-in 450 --at 600:k_cap=5 --at 1200:k_cap=0.3 --first-replicate 7",
    "--at 900:k_cap=0 --at 2000:k_cap=0.5 --start cytosolic",
    "--preset noisy --method euler --dt 0.01",
]
STOPS = st.sampled_from([signal.SIGTERM, signal.SIGKILL])
CUTS = st.one_of(
    st.builds(Cut, STOPS, st.just("stretch"), st.integers(0, 8)),
    st.builds(Cut, STOPS, st.just("file"), st.integers(0, 90)),
    st.builds(Cut, st.just(signal.SIGKILL), st.just("ending"), st.integers(0, 40)),
)
STRIDES = st.sampled_from([300.0, 333.3, 700.0])
ENDED_BY_A_CUT = (130, -signal.SIGTERM, -signal.SIGKILL)
QUICK = settings(phases=[Phase.generate], suppress_health_check=list(HealthCheck))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@functools.cache
def undisturbed(line):
    """The files of a command that is left alone, and that has no checkpoint."""
    with tempfile.TemporaryDirectory() as folder:
        outcome = start(line, folder)
        assert outcome.code == 0, outcome.messages
        return contents(Path(folder))


def coverage(path):
    """By replicate, a number that grows with the part of the run that a file covers."""
    covered = Counter()
    for row in read_table(path):
        covered[row.get("replicate")] += row.get("duration", row.get("count", 1))
    return covered


class Machine(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = Path(tempfile.mkdtemp()).resolve()

    def teardown(self):
        shutil.rmtree(self.folder)

    def assert_as_undisturbed(self, line, others):
        wanted, found = undisturbed(line), contents(self.folder)
        assert [name for name in wanted if found.get(name) != wanted[name]] == []
        assert {path.name for path in self.folder.iterdir()} - others == wanted.keys()


class CutRun(Machine):
    """`run` is started, stopped, killed, given more to do, and robbed of its files."""

    @initialize(
        cell=st.sampled_from(CELLS),
        replicates=st.integers(1, 3),
        outputs=st.dictionaries(st.sampled_from(NAMES), ENDINGS, min_size=2),
        step=st.sampled_from([7, 100, 33.3]),
    )
    def choose(self, cell, replicates, outputs, step):
        self.settings_line = f"{cell} --seed 1 --replicates {replicates} --trace-step {step}"
        self.outputs, self.duration = dict(outputs), 2400
        self.covered, self.finished_profile = {}, None
        self.intact = True
        """Whether the checkpoint has all that the outputs need."""

    @property
    def line(self):
        files = " ".join(f"--{name} {name}{ending}" for name, ending in self.outputs.items())
        return f"run --headless {self.settings_line} --duration {self.duration} {files}"

    def saved_times(self):
        """By replicate, the furthest time in the checkpoint, and the time of any repetition."""
        if not (path := self.folder / "r.json").exists():
            return {}, {}
        runs = json.loads(path.read_text())["content"]["runs"]
        return tuple(
            {run["simulation"]["setup"]["replicate"]: run["simulation"]["time"] for run in states}
            for states in (runs, [run.get("replay", run) for run in runs])
        )

    def go(self, cut, stride):
        furthest, working = self.saved_times()
        line = f"{self.line} --jobs 2 --resume r.json --checkpoint r.json"
        outcome = start(line, self.folder, cut, stride)
        assert outcome.code in (0, *(ENDED_BY_A_CUT if cut else ())), outcome.messages
        now = self.saved_times()[0]
        assert all(now[number] >= time for number, time in furthest.items())
        if self.intact:
            went_back = {n: t for n, t in outcome.starts.items() if t < working.get(n, 0)}
            assert not went_back, f"the checkpoint was at {working}"
        self.assert_no_file_covers_less(finished=outcome.code == 0)
        if outcome.code == 0:
            self.assert_as_undisturbed(self.line, {"r.json"})
        # A start that has saved every replicate has made up for whatever was lost before.
        self.intact |= outcome.code == 0 or (
            outcome.code == 130
            and bool(outcome.starts)
            and furthest.keys() <= outcome.starts.keys()
        )

    def assert_no_file_covers_less(self, finished):
        for name, ending in self.outputs.items():
            if not (path := self.folder / f"{name}{ending}").exists():
                assert name not in self.covered
                continue
            before, self.covered[name] = self.covered.get(name, Counter()), coverage(path)
            assert self.covered[name] >= before, name
            if name == "profile" and self.finished_profile:  # its rows do not tell what it covers
                assert path.read_bytes() == self.finished_profile
            elif name == "profile" and finished:
                self.finished_profile = path.read_bytes()

    @rule(cuts=st.lists(CUTS, min_size=1, max_size=3), stride=STRIDES)
    def cut(self, cuts, stride):
        for cut in cuts:
            self.go(cut, stride)

    @rule(cut=CUTS, stride=STRIDES)
    def finish(self, cut, stride):
        self.go(cut, stride)
        self.go(None, stride)

    @precondition(lambda self: self.duration < 4000)
    @rule(more=st.sampled_from([600, 777.7]), cut=CUTS, stride=STRIDES)
    def lengthen(self, more, cut, stride):
        self.duration, self.finished_profile = self.duration + more, None
        self.go(cut, stride)

    @precondition(lambda self: len(self.outputs) < len(NAMES))
    @rule(data=st.data(), ending=ENDINGS, cut=CUTS, stride=STRIDES)
    def add_an_output(self, data, ending, cut, stride):
        name = data.draw(st.sampled_from([name for name in NAMES if name not in self.outputs]))
        self.outputs[name] = ending
        self.intact &= name in ("out", "histograms")
        self.go(cut, stride)

    # What is drawn must not depend on which files there are, since a signal may arrive late.
    @rule(
        pick=st.integers(0, 30), damage=st.sampled_from(["delete", "shorten", "change"]), cut=CUTS
    )
    def lose_a_file(self, pick, damage, cut):
        paths = sorted(path for path in self.folder.rglob("[!.]*") if path.is_file())
        if not paths:
            return
        path = paths[pick % len(paths)]
        content = path.read_bytes()
        if damage == "delete" or path.parent == self.folder:
            path.unlink()
        else:
            half = len(content) // 2
            path.write_bytes(content[:half] + (b"?" * half if damage == "change" else b""))
        name = path.name.split(".")[0]
        self.covered.pop(name, None)
        self.finished_profile = None if name == "profile" else self.finished_profile
        self.intact &= name in ("out", "histograms", "profile")
        self.go(cut, 700.0)

    def teardown(self):
        try:
            if hasattr(self, "outputs") and not sys.exception():
                self.go(None, 700.0)
        finally:
            super().teardown()


class CutSweep(Machine):
    """`sweep --resume` is started, stopped, killed, and robbed of its progress."""

    @initialize(ending=ENDINGS)
    def choose(self, ending):
        self.out = self.folder / f"s{ending}"
        self.line = (
            "sweep --vary k_cap=0.1,0.4 --replicates 2 --duration 900 --seed 1 --jobs 1 "
            f"--show cappings --out {self.out.name}"
        )
        self.written = False

    def go(self, cut, line=None):
        outcome = start(f"{line or self.line} --resume", self.folder, cut, 700.0)
        if self.written or self.out.exists():
            assert self.out.read_bytes() == undisturbed(self.line)[self.out.name]
            self.written = True
        return outcome

    @rule(cut=st.builds(Cut, STOPS, st.sampled_from(["stretch", "file"]), st.integers(0, 14)))
    def cut(self, cut):
        outcome = self.go(cut)
        assert outcome.code in (0, *ENDED_BY_A_CUT), outcome.messages

    @rule()
    def finish(self):
        outcome = self.go(None)
        assert outcome.code == 0, outcome.messages
        self.assert_as_undisturbed(self.line, set())

    @rule(cut=st.builds(Cut, st.just(signal.SIGKILL), st.just("file"), st.integers(0, 14)))
    def mistype_a_setting(self, cut):
        self.finish()
        outcome = self.go(cut, f"{self.line} --set k_off=70")
        assert outcome.code in (2, -signal.SIGKILL), outcome.messages
        self.finish()

    @rule()
    def lose_the_progress(self):
        Path(f"{self.out}.progress").unlink(missing_ok=True)


TestCutRun = CutRun.TestCase
TestCutRun.settings = settings(QUICK, max_examples=8, stateful_step_count=5)
TestCutSweep = CutSweep.TestCase
TestCutSweep.settings = settings(QUICK, max_examples=4, stateful_step_count=6)
