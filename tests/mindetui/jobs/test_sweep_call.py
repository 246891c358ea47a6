import signal
import sys
import threading
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mindetui
from engine.runtime import long_calls
from engine.sweeps.grid import Axis, Sweep
from engine.sweeps.work import Runs
from mindetui.charts.pictures.sweep import sweep_plots
from mindetui.files.journal import Journal
from mindetui.jobs.sweep import Resources, open_sweep
from tests.processes import running, wait_until


def test_the_rows_are_those_of_the_command(cli):
    cli(
        "sweep --preset episodes --vary k_cap=0.25,0.5 --vary n_cap=5,6 --duration 2e3 "
        "--replicates 2 --seed 3 --burn-in 100 --out command.csv"
    )
    vary = {"k_cap": np.linspace(0.25, 0.5, 2), "n_cap": range(5, 7)}
    table = mindetui.sweep("episodes", vary, 2000, seed=3, replicates=2, burn_in=100, out="s.csv")
    assert Path("s.csv").read_bytes() == Path("command.csv").read_bytes()
    frame, wanted = pd.DataFrame(table), pd.read_csv("command.csv")
    assert list(frame) == list(wanted)
    assert frame["period_mean"].tolist() == pytest.approx(wanted["period_mean"].tolist(), 1e-12)
    again = {"replicates": 2, "burn_in": 100, "out": "s.csv", "resume": True}
    assert mindetui.sweep("episodes", vary, 2000, **again) == table


@pytest.mark.parametrize(
    "values", [[1, 2], (1.0, 2.0), range(1, 3), np.arange(1, 3), pd.Series([1, 2]), "1:2:2"]
)
def test_kinds_of_values(values):
    table = mindetui.sweep({"k_cap": 0.2}, {"K-Off": values, "n_cap": np.float32(5)}, 10)
    assert [(row["k_off"], row["k_cap"], row["n_cap"]) for row in table] == [
        (1, 0.2, 5),
        (2, 0.2, 5),
    ]


@pytest.mark.parametrize(
    ("vary", "options", "words"),
    [
        ({}, {}, "names no parameter"),
        (["k_cap"], {}, "names no parameter"),
        ({"kcap": [1]}, {}, "Did you mean k_cap"),
        ({"k_cap": []}, {}, "has no values"),
        ({"k_cap": np.ones((2, 2))}, {}, "not a number"),
        ({"k_cap": [np.nan]}, {}, "NaN"),
        ({"k_cap": [1]}, {"scheduler": 8786}, "neither an address"),
        ({"k_cap": [1]}, {"jobs": 0}, "jobs = 0"),
        ({"k_cap": [1]}, {"out": 3}, "not a path"),
        ({"n_cap": [50]}, {}, "Failed at n_cap=50"),
    ],
)
def test_wrong_input(vary, options, words):
    with pytest.raises(mindetui.InputError, match=words):
        mindetui.sweep({"n_nuc": 20}, vary, 10, **options)


def test_replicates_are_numbered_from_the_one_given(folder, monkeypatch):
    monkeypatch.setenv("HOME", str(folder))
    asked = {"vary": {"k_off": [80]}, "duration": 500, "seed": 1, "replicates": 2}
    rows = mindetui.replicate(None, 500, seed=1, replicate=5, replicates=2)
    for _ in ("first", "resumed"):
        assert mindetui.sweep(None, **asked, replicate=5, out="~/s.csv", resume=True) == rows
    with pytest.raises(mindetui.InputError, match="replicate = 5, not 0"):
        mindetui.sweep(None, **asked, out="s.csv", resume=True)


def test_a_failing_point_is_a_warning():
    with pytest.warns(UserWarning, match="Failed at n_cap=50"):
        table = mindetui.sweep({"n_nuc": 20}, {"n_cap": [5, 50]}, 10)
    assert [row["n_cap"] for row in table] == [5]


def test_processes_serve_a_script_that_has_no_guard(folder):
    Path("script.py").write_text(
        "import mindetui, mindetui.jobs.sweep\n"
        "mindetui.jobs.sweep.SHORT_WORK = 0\n"
        "print('begun')\n"
        "print(list(mindetui.sweep('noisy', {'k_off': [70, 80]}, 1e4, seed=1, jobs=1)))\n"
    )
    with running("script.py", program=[sys.executable]) as script:
        said = script.communicate()
    table = mindetui.sweep("noisy", {"k_off": [70, 80]}, 1e4, seed=1)
    assert said == (f"begun\n{list(table)}\n", "")


class Instant(Runs):
    row = mindetui.Simulation(seed=1).row()

    def cost(self, setup, blocks):
        return 0.0

    def do(self, setup, stop):
        return self.row | self.columns(setup), False


def test_rows_do_not_stay_in_memory(folder, monkeypatch):
    monkeypatch.setattr("mindetui.charts.pictures.sweep.MOST_POOLED", 10)

    def peak(replicates):
        base, out = mindetui.Setup(seed=1), Path(f"{replicates}.csv")
        grid = Sweep(base, [Axis("k_off", (70.0,))], Instant(1.0), replicates)
        tracemalloc.start()
        try:
            for _ in ("first", "resumed"):
                with open_sweep(grid, Resources(jobs=1), print, out=out, resume=True) as job:
                    tracemalloc.reset_peak()
                    job.run()
                    job.write(out)
                    sweep_plots(grid, job.rows, ["period_mean"])
                    yield tracemalloc.get_traced_memory()[1]
                del job
        finally:
            tracemalloc.stop()

    few = max(peak(10))
    assert max(peak(300)) - few < 300 * 1000  # a row takes over 2,500 bytes


def test_an_interrupt_hands_over_the_finished_rows_and_keeps_the_progress(folder, monkeypatch):
    def call():
        vary = {"k_cap": [0.1, 0.2, 0.3]}
        return mindetui.sweep("standard", vary, 1e3, seed=1, out="s.csv", resume=True)

    def add_and_interrupt(*arguments):
        add(*arguments)
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        wait_until(long_calls.interrupted)

    add = Journal.add
    with monkeypatch.context() as patch:
        patch.setattr(Journal, "add", add_and_interrupt)
        with pytest.raises(KeyboardInterrupt):
            call()
    (finished,) = long_calls.interrupted_result()
    assert [path.name for path in folder.iterdir()] == ["s.csv.progress"]
    assert finished in call()
