"""Runs that are left alone: requeueing, sharing files, logs, and running a row again."""

import json
import sys
import threading
import time
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest

from engine import Setup, Simulation, simulate
from mindetui.cli.common import console
from mindetui.files.file_set import FileSet
from mindetui.files.lock import locked
from mindetui.files.outputs import TABLE_ENDINGS, Outputs
from mindetui.files.session_file import Saved, read_session, write_session
from mindetui.files.table_reader import read_table
from mindetui.files.tables import write_table
from mindetui.jobs.headless import Headless
from mindetui.jobs.job import Job
from tests.processes import PROGRAM, rows_of, running, wait_until

RUN = "run --headless --duration 2e4"
OWN = "--resume c.json --checkpoint c.json"


def save(time, replicates=1, duration=2e4):
    simulation = Simulation(seed=1)
    simulation.advance(time)
    runs = [{"simulation": simulation.to_data(), "profile": None}]
    write_session(Path("c.json"), Saved(runs, replicates, duration))
    return Path("c.json").read_bytes()


def test_one_line_starts_and_requeues_a_job_that_is_killed(cli, folder):
    line = f"run --headless {OWN} --out s.csv --histograms h.csv --checkpoint-every 0.1"
    with running(f"{line} --duration 1e12") as first:
        wait_until(Path("c.json").exists)
        assert "Another run is writing c.json" in cli(line, code=2).err
        first.kill()
    assert list(folder.glob(".c.json.lock"))
    saved = read_session(Path("c.json"))
    end = saved.time + 1e4
    straight = cli(f"run --headless --seed {saved.setup.seed} --duration {end} --out -").rows
    for _ in range(2):  # the second time, it is finished already
        cli(f"{line} --duration {end}")
        assert rows_of("s.csv") == straight
    assert sorted(path.name for path in folder.iterdir()) == ["c.json", "h.csv", "s.csv"]


def test_a_missing_session_is_an_error_unless_it_is_the_checkpoint(cli):
    assert (
        "Cannot read typo.json" in cli(f"{RUN} --resume typo.json --checkpoint c.json", code=2).err
    )
    cli(f"{RUN} --resume ./c.json --checkpoint", Path("c.json").absolute())


@pytest.mark.parametrize("state", [(1e4,), (2e4, 2), (1e4, 1, None)])
@pytest.mark.parametrize(
    "line", [f"{RUN} --checkpoint c.json", f"{RUN} --out c.json", "run --checkpoint c.json"]
)
def test_an_unfinished_checkpoint_is_not_replaced(cli, state, line):
    before = save(*state)
    assert "holds an unfinished run" in cli(line, code=2).err
    assert Path("c.json").read_bytes() == before


@pytest.mark.parametrize(
    "line",
    [
        "sweep --vary k_cap=0.1,0.2 --out",
        "sweep --vary k_cap=0.1,0.2 --resume --out",
        *(
            f"{name} {flag}"
            for name in ("dwell", "map", "predict")
            for flag in ("--out", "--curves")
        ),
        "params --out",
        "compare cells.csv --out",
        "fit cells.csv --free k_cap --save",
    ],
)
def test_no_other_command_replaces_it_either(cli, line):
    before = save(1e4)
    assert "holds an unfinished run" in cli(f"{line} c.json", code=2).err
    assert Path("c.json").read_bytes() == before


def test_the_name_of_a_live_runs_checkpoint_is_taken_before_it_is_written(cli):
    with locked(Path("c.json"), "run"):
        assert "Another run is writing" in cli("map --out c.json", code=2).err
    cli("map --out c.json")


def test_a_finished_checkpoint_is_replaced_and_an_unreadable_one_is_not(cli):
    content = save(2e4)
    cli(f"{RUN} --seed 2 --checkpoint c.json")
    assert read_session(Path("c.json")).setup.seed == 2
    Path("c.json").write_bytes(content[:500])
    assert "cannot be read" in cli(f"{RUN} --checkpoint c.json", code=2).err


def test_the_explorer_leaves_the_checkpoints_of_other_runs_alone(cli):
    save(1e4)
    assert "belongs to a headless run" in cli(f"run {OWN}", code=2).err
    Path("link.json").symlink_to("c.json")
    with locked(Path("link.json"), "run"):
        assert "Another run" in cli(f"run {OWN}", code=2).err


def test_a_replay_that_is_stopped_does_not_set_the_checkpoint_back(folder):
    save(1e4)
    saved, stop = read_session(Path("c.json")), threading.Event()
    stop.set()
    outputs = Outputs(cappings=Path("caps.csv"), checkpoint=Path("c.json"))
    job = Job(saved.setup, 2e4, outputs, saved=saved)
    (row,) = Headless(job, stop, FileSet(pytest.fail), print).run(lambda share: None)
    assert (row["duration"], read_session(Path("c.json")).time) == (0, 1e4)


def test_a_job_that_is_started_with_its_streams_closed_writes_its_files(folder):
    closed = ["sh", "-c", 'exec "$@" <&- >&- 2>&-', "sh", *PROGRAM]
    with running(f"{RUN} --out s.csv", closed) as job:
        assert job.wait() == 0
    assert len(rows_of("s.csv")) == 1


def test_a_log_gets_lines_from_long_work_only(monkeypatch):
    lines, now = [], 0.0
    monkeypatch.setattr(console, "tell", lines.append)
    with console.progress_bar("Short", 1.0) as report:
        report(0.5)
    assert lines == []
    monkeypatch.setattr(console, "FIRST_LOG_GAP", 0.01)
    monkeypatch.setattr(console, "LONGEST_LOG_GAP", 0.01)
    monkeypatch.setattr(console, "monotonic", lambda: now)
    with console.progress_bar("Resumed", 10.0) as report:
        report(5.0)
        now = 600.0
        report(6.0)
        wait_until(lambda: "Resumed: 10 min so far, 60.0% done, about 40 min left." in lines)


@pytest.mark.parametrize("terminal", [True, False])
@pytest.mark.parametrize("cached", [True, False])
def test_compiling_shows_on_a_terminal_only(monkeypatch, capsys, terminal, cached):
    asked = threading.Semaphore(0)
    monkeypatch.setattr(
        "engine.runtime.compiled.is_compiling", lambda: asked.release() or not cached
    )
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(console, "FIRST_LOG_GAP", 0.001)
    assert console.compile_kernels("exact", more=lambda: (asked.acquire(), time.sleep(0.3)))
    shown = capsys.readouterr().err
    assert "Compiling" in shown if terminal and not cached else shown == ""


def test_parquet_files_hold_the_csv_and_the_setup(cli):
    names = ("out", "cappings", "transitions", "trace", "histograms", "profile")
    for ending in ("csv", "parquet"):
        flags = " ".join(f"--{name} {name}.{ending}" for name in names)
        cli(f"{RUN} --preset noisy --seed 3 --replicates 2 --burn-in 50 --trace-step 99 {flags}")
    for name in names:
        assert list(read_table(Path(f"{name}.parquet"))) == list(read_table(Path(f"{name}.csv")))
    about = json.loads(pq.read_schema("cappings.parquet").metadata[b"mindetui"])
    assert (about["replicates"], about["interrupted"]) == (2, False)
    again = simulate(Setup.from_columns(about), about["duration"]).cappings
    first = pd.read_parquet("cappings.parquet").query("replicate == 0")
    assert list(first["time"]) == list(again["time"])


@pytest.mark.skipif(not Path("/dev/full").is_char_device(), reason="needs a device that is full")
@pytest.mark.parametrize("name", ["t.parquet", "t.csv.gz"])
@pytest.mark.parametrize("flag", ["--trace", "--out"])
def test_a_full_disk_is_reported_once_in_any_format(cli, name, flag):
    Path(name).symlink_to("/dev/full")
    result = cli(f"{RUN} {flag} {name} --cappings c.csv", code=1)
    assert result.err == f"Error: {name}: No space left on device.\n"
    assert len(rows_of("c.csv")) > 400


@pytest.mark.parametrize("ending", TABLE_ENDINGS)
def test_a_row_repeats_its_run_even_with_a_drawn_seed(cli, ending):
    settings = "--set k_cap=0.2 --at 900:k_off=70,n_cap=5 --collapse-streak 5 --burn-in 7"
    cli(f"{RUN} --replicates 3 {settings} --out all{ending}")
    assert cli(f"run --headless --repeat all{ending}:2 --out one{ending}").err == ""
    assert list(read_table(Path(f"one{ending}"))) == list(read_table(Path(f"all{ending}")))[1:2]
    longer = cli(f"run --headless --repeat one{ending} --duration 3e4 --out -")
    assert (longer.rows[0]["duration"], "Warning" in longer.err) == ("30000.0", False)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"sep": ";", "decimal": ",", "encoding": "utf-8-sig"},
        {"sep": "\t", "encoding": "utf-16"},
    ],
)
def test_a_row_survives_a_spreadsheet(cli, options):
    rows = cli(f"{RUN} --seed 1 --at 900:k_off=70,n_cap=5 --out -").rows
    write_table(Path("s.csv"), rows)
    frame = pd.read_csv("s.csv")
    frame.rename(columns=str.title).to_csv("saved.csv", lineterminator="\r\n", **options)
    assert cli("run --headless --repeat saved.csv --out -").rows == rows


def test_a_line_of_units_does_not_shift_the_rows(cli):
    header, *lines = cli(f"{RUN} --replicates 2 --out -").out.splitlines()
    Path("s.csv").write_text("\n".join([header, "uM" + "," * header.count(","), *lines]))
    assert cli("run --headless --repeat s.csv:2 --out -").out.splitlines()[1] == lines[1]


def test_a_rounded_row_is_found_out(cli):
    cli(f"{RUN} --seed 4123456789 --out s.csv")
    Path("s.csv").write_text(Path("s.csv").read_text().replace("4123456789", "4.12E+09"))
    assert "rounded by a spreadsheet" in cli("run --headless --repeat s.csv").err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("s.csv", "has 2 rows"),
        ("s.csv:0", "counted from 1"),
        ("s.csv:3", "as in --repeat s.csv:2"),
        ("s.csv:1 --seed 2", "seed = 1, not 2"),
        ("s.csv:1 --out s.csv", "also an input"),
        ("caps.csv:1", "caps.csv, row 1: The row lacks"),
        ("none.csv:1", "Cannot read none.csv"),
    ],
)
def test_wrong_rows(cli, arguments, words):
    cli(f"{RUN} --seed 1 --replicates 2 --out s.csv --cappings caps.csv")
    assert words in cli(f"run --headless --repeat {arguments}", code=2).err
