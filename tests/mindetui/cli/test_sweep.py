import signal
import sys
from pathlib import Path

import psutil
import pytest
from distributed import Client

from tests.processes import rows_of, running, wait_until

SMALL = "sweep --vary c_e_total=1.4:1.7:3 --vary n_cap=3,6 --replicates 2 --duration 1e4 --seed 1"
LONG = "sweep --vary k_off=70:90:24 --duration 1e7 --seed 1"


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
    assert "█" in result.out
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
def test_resume_does_only_the_rest_and_gives_the_same_file(cli, number):
    with running(f"{LONG} --out s.csv") as process:
        wait_until(lambda: finished() >= 3)
        children = psutil.Process(process.pid).children()
        process.send_signal(number)
        process.wait()
    wait_until(
        lambda: not any(c.is_running() and c.status() != "zombie" for c in children),
        "workers to end",
    )
    done = finished()
    with Path("s.csv.progress").open("a") as file:
        file.write('[23, {"cut off')
    assert "Add --resume" in cli(f"{LONG} --out s.csv", code=2).err
    assert "duration = " in cli(f"{LONG} --out s.csv --resume --duration 1e6", code=2).err
    assert "k_off = " in cli(f"{LONG.replace('90', '95')} --out s.csv --resume", code=2).err
    assert f"{done} of 24" in cli(f"{LONG.removesuffix('--seed 1')} --out s.csv --resume").err
    cli(f"{LONG} --out straight.csv")
    assert Path("s.csv").read_bytes() == Path("straight.csv").read_bytes()


@pytest.mark.parametrize("out", ["s.csv", "s.json"])
def test_resuming_a_finished_sweep_changes_nothing(cli, out):
    cli(f"{SMALL} --out {out} --resume")
    before = Path(out).read_bytes()
    assert "12 of 12" in cli(f"{SMALL} --out {out} --resume").err
    assert (
        "k_off = 80.0, not 70.0" in cli(f"{SMALL} --out {out} --resume --set k_off=70", code=2).err
    )
    assert Path(out).read_bytes() == before


def test_a_failing_point_costs_no_other(cli):
    result = cli("sweep --set n_nuc=20 --vary n_cap=5,50,6 --duration 100 --out s.csv", code=1)
    assert "Failed at n_cap=50.0" in result.err
    assert [row["n_cap"] for row in rows_of("s.csv")] == ["5.0", "6.0"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--vary k_off=1:2:9999 --vary k_cap=1:2:9999", "the limit is 1,000,000"),
        ("--vary k_off=1:2:99999999999", "count for k_off"),
        ("--vary k_off=1,2 --vary k_off=3", "varied twice"),
        ("--vary k_off=1,2 --resume", "needs --out"),
        ("--vary k_off=1,2 --show periodmean", "Did you mean period_mean"),
        ("--vary k_off=1,2 --scheduler nonsense://127.0.0.1:1", "No Dask scheduler"),
    ],
)
def test_wrong_input(cli, arguments, words):
    assert words in cli(f"sweep {arguments}", code=2).err


def test_on_a_real_cluster_that_loses_a_worker(cli):
    dask = {"program": [sys.executable, "-m", "dask"], "stdout": None, "stderr": None}
    place = (
        "--host 127.0.0.1 --dashboard-address 127.0.0.1:0 --no-dashboard --scheduler-file d.json"
    )
    worker = f"worker {place} --no-nanny --nthreads 1"
    with (
        running(f"scheduler {place} --port 0", **dask),
        running(worker, **dask) as victim,
        running(worker, **dask),
        Client(scheduler_file="d.json", timeout=60) as client,
    ):
        client.wait_for_workers(2, timeout=60)
        with running(f"{LONG} --out s.csv --scheduler {client.scheduler.address}") as process:
            wait_until(lambda: finished() >= 2)
            victim.kill()
            assert finished() < 24
            assert process.wait() == 0, process.stderr.read()
    assert rows_of("s.csv") == cli(f"{LONG} --out -").rows
