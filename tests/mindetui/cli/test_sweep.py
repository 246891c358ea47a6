import itertools
import json
import re
import shutil
import signal
from pathlib import Path

import psutil
import pytest

from engine import __version__
from engine.sweeps.work import Runs
from mindetui.files.journal import Journal, open_journal
from mindetui.files.table_reader import read_table
from mindetui.files.tables import write_table
from tests.processes import rows_of, running, wait_until

GRID = "--vary c_e_total=1.4:1.7:3 --vary n_cap=3,6"
SMALL = f"sweep {GRID} --replicates 2 --duration 1e4 --seed 1"
RELEASED = Path(__file__).parent.parent / "files" / "released"


def finished(path="s.csv.progress"):
    return Path(path).read_text().count("\n") - 1 if Path(path).exists() else 0


def test_rows_are_those_of_run_whatever_the_workers(cli, folder):
    result = cli(f"{SMALL} --jobs 2 --out s.csv --figure s.png")
    rows = rows_of("s.csv")
    assert [(r["c_e_total"], r["n_cap"]) for r in rows[::2]] == [
        (e, n) for e in ("1.4", "1.55", "1.7") for n in ("3.0", "6.0")
    ]
    assert rows == cli(f"{SMALL} --jobs 1 --out -").rows
    line = "run --headless --set c_e_total=1.55 --duration 1e4 --seed 1 --replicates 2 --out -"
    assert rows[6:8] == cli(line).rows
    assert "oscillating_fraction" in result.out
    assert result.err == ""
    assert sorted(path.name for path in folder.iterdir()) == ["s.csv", "s.png"]


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ("k_cap=0.01:1:4:log", "mean ± standard error"),
        ("nucleation=stochastic,threshold", "threshold"),
    ],
)
def test_plots_of_one_parameter(cli, vary, words):
    assert words in cli(f"sweep --vary {vary} --duration 1e4 --jobs 1 --figure s.pdf").out


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGINT])
def test_no_worker_outlives_the_sweep(folder, number):
    endless = "sweep --vary k_cap=0,0.15 --duration 1e12 --jobs 2 --out s.csv"
    with running(endless) as process:
        wait_until(lambda: finished() == 1)
        children = psutil.Process(process.pid).children()
        process.send_signal(number)
        err = process.communicate()[1]
    assert len(children) == 2
    wait_until(
        lambda: not any(c.is_running() and c.status() != "zombie" for c in children),
        "workers to end",
    )
    assert re.search(r"roughly .* on 2 cores. A run at k_cap=0.15 takes .* --time-limit", err)
    if number == signal.SIGINT:
        assert process.returncode == 130
        assert "1 of 2 runs are kept" in err


def test_resume_does_only_the_rest_and_gives_the_same_file(cli, monkeypatch):
    cli(f"{SMALL} --out straight.csv")
    with monkeypatch.context() as patch:
        patch.setattr(Journal, "add", interrupting(Journal.add, after=5))
        assert "5 of 12 runs are kept" in cli(f"{SMALL} --out s.csv", code=130).err
    with Path("s.csv.progress").open("a") as file:
        file.write('[-1, {"version": "0"}]\n[3, 4]\n\0\0\n[11, {"cut off')
    assert "Add --resume" in cli(f"{SMALL} --out s.csv", code=2).err
    assert "duration = " in cli(f"{SMALL} --out s.csv --resume --duration 1e6", code=2).err
    assert "n_cap = " in cli(f"{SMALL.replace('3,6', '3,5')} --out s.csv --resume", code=2).err
    with monkeypatch.context() as patch:
        patch.setattr(Journal, "add", interrupting(Journal.add, after=1))
        assert "5 of 12" in cli(f"{SMALL} --out s.csv --resume", code=130).err
    assert "6 of 12" in cli(f"{SMALL.removesuffix('--seed 1')} --out s.csv --resume").err
    assert Path("s.csv").read_bytes() == Path("straight.csv").read_bytes()


def interrupting(add, after):
    calls = itertools.count(1)

    def adding(*arguments):
        add(*arguments)
        if next(calls) == after:
            signal.raise_signal(signal.SIGINT)

    return adding


@pytest.mark.parametrize("out", ["s.csv", "s.json", "s.csv.gz", "s.parquet"])
def test_resuming_a_finished_sweep_changes_nothing(cli, folder, out):
    first = cli(f"{SMALL} --out {out} --resume")
    before = Path(out).stat()
    again = cli(f"{SMALL.removesuffix('--seed 1')} --out {out} --resume")
    assert "12 of 12" in again.err
    assert again.out == first.out
    assert Path(out).stat().st_mtime_ns == before.st_mtime_ns
    assert [path.name for path in folder.iterdir()] == [out]


def test_a_finished_sweep_names_the_setting_that_differs(cli, folder):
    cli(f"{SMALL} --out s.csv")
    for before, after, words in [
        ("--replicates 2", "--replicates 3", "replicates = 2, not 3"),
        ("--replicates 2", "", "replicates = 2, not 1"),
        ("--seed 1", "--seed 1 --set k_off=70", "k_off = 80, not 70"),
        ("--seed 1", "--seed 2", "seed = 1, not 2"),
        ("1e4", "2e4", "duration = 10000, not 20000"),
        ("3,6", "3,6,9", "n_cap = 3,6, not 3,6,9"),
        ("--vary n_cap=3,6", "", "n_cap = 3,6, not 6"),
        (GRID, "--vary n_cap=3,6 --vary c_e_total=1.4:1.7:3", "another order of --vary"),
    ]:
        assert words in cli(f"{SMALL.replace(before, after)} --out s.csv --resume", code=2).err
    write_table(Path("s.csv"), list(read_table(Path("s.csv")))[:-1])
    assert "number of runs = 11, not 12" in cli(f"{SMALL} --out s.csv --resume", code=2).err
    assert [path.name for path in folder.iterdir()] == ["s.csv"]


@pytest.mark.parametrize("out", ["s.csv", "s.parquet"])
def test_progress_of_the_first_release_resumes(cli, out):
    old = dict(map(json.loads, (RELEASED / "sweep.csv.progress").read_text().splitlines()[1:]))
    shutil.copy(RELEASED / "sweep.csv.progress", f"{out}.progress")
    line = f"sweep --vary c_e_total=1.5,1.6,1.7 --replicates 2 --duration 2e6 --out {out} --resume"
    assert "3 of 6 runs are done already, with rows of mindetui 0.1.0" in cli(line).err
    rows = list(read_table(Path(out)))
    assert [row["version"] for row in rows] == [
        "0.1.0" if index in old else __version__ for index in range(6)
    ]
    assert all(rows[index] == dict.fromkeys(rows[0]) | row for index, row in old.items())
    assert "6 of 6" in cli(line).err


def test_a_finished_sweep_of_the_first_release_resumes(cli):
    shutil.copy(RELEASED / "finished-sweep.csv", "s.csv")
    line = "sweep --vary c_e_total=1.5,1.7 --replicates 2 --duration 1e5 --out s.csv --resume"
    shown = [part for name in Runs.statistics[::3] for part in ("--show", name)]
    assert "4 runs with seed 7" in cli(line, *shown).out
    assert Path("s.csv").read_bytes() == (RELEASED / "finished-sweep.csv").read_bytes()


def test_runs_cut_short_are_marked_and_go_again_with_more_time(cli):
    line = "sweep --vary k_cap=0,0.15 --duration 1e12 --out s.csv --resume --time-limit"
    assert "1 run of 2 reached the time limit, the first at k_cap=0.15" in cli(line, 0.01).err
    first = rows_of("s.csv")
    assert [(row["timed_out"], float(row["duration"]) < 1e12) for row in first] == [
        ("0", False),
        ("1", True),
    ]
    assert "2 of 2 runs are done" in cli(line, 0.01).err
    assert "1 of 2 runs are done" in cli(line, 0.02).err
    assert [row["time_limit"] for row in rows_of("s.csv")] == ["0.01", "0.02"]


def test_a_finished_file_that_was_edited(cli):
    cli(f"{SMALL} --out s.csv")
    rows = [{name.upper(): cell for name, cell in row.items()} for row in read_table(Path("s.csv"))]
    write_table(Path("s.csv"), [row | {"REPLICATE": float(row["REPLICATE"])} for row in rows])
    assert "12 of 12" in cli(f"{SMALL} --out s.csv --resume").err
    write_table(Path("s.csv"), [row | {"CAPPINGS": "many"} for row in rows])
    assert "has lost a number" in cli(f"{SMALL} --out s.csv --resume", code=2).err


def test_two_sweeps_cannot_share_a_file(cli):
    with open_journal(Path("s.csv")):
        assert "Another sweep is writing" in cli(f"{SMALL} --out s.csv --resume", code=2).err


def test_files_of_another_kind_are_left_alone(cli):
    for name, words in [("s.csv", "not the result of a sweep"), ("s.csv.progress", "Move it away")]:
        Path(name).write_text("a,b\n1,2\n")
        assert words in cli(f"{SMALL} --out s.csv --resume", code=2).err
        assert Path(name).read_text() == "a,b\n1,2\n"


@pytest.mark.parametrize("values", ["5,50,6", "50,5,6", "5,6,50"])
def test_a_point_that_can_never_run_costs_no_other_and_leaves_nothing_to_resume(cli, values):
    line = f"sweep --set n_nuc=20 --vary n_cap={values} --duration 100 --out s.csv"
    for again in ("", "", "--resume"):
        messages = cli(f"{line} {again}", code=1).err
        assert "Failed at n_cap=50," in messages
        assert "--resume" not in messages
        assert [row["n_cap"] for row in rows_of("s.csv")] == ["5.0", "6.0"]
    assert "2 of 3 runs are done" in messages


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--vary k_off=1:2:9999 --vary k_cap=1:2:9999", "the limit is 1,000,000"),
        ("--vary k_off=1:2:99999999999", "count for k_off"),
        ("--vary k_off=1,2 --vary k_off=3", "varied twice"),
        ("--vary k_off=1,2 --time-limit 0", "time-limit = 0 is too small"),
        ("--vary k_off=1,2 --resume", "needs --out"),
        ("--vary k_off=1,2 --show periodmean", "Did you mean period_mean"),
        ("--vary k_off=1,2 --scheduler nonsense://127.0.0.1:1", "No Dask scheduler"),
    ],
)
def test_wrong_input(cli, arguments, words):
    assert words in cli(f"sweep {arguments}", code=2).err


def test_a_run_that_is_cut_short_again_keeps_its_longer_row(cli):
    line = "sweep --vary k_cap=0.15 --duration 1e12 --out s.csv --resume --time-limit"
    cli(line, 0.01)
    (row,) = read_table(Path("s.csv"))
    write_table(Path("s.csv"), [row | {"duration": 9e11}])  # as from a much faster machine
    cli(line, 0.02)
    assert list(read_table(Path("s.csv"))) == [row | {"duration": 9e11, "time_limit": 0.02}]
