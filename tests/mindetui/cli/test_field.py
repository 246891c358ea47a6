"""`mindetui field`: its report, its files and its refusals."""

import os
import signal

import pytest

import mindetui
from engine.population.field import FieldRun
from mindetui.words.numbers import with_error
from tests.processes import rows_of

CATIONS = "field --cells 300 --duration 900 --at 300:k_cap=2 --spread c_e_total=0.1 --seed 1"


def column(path, name):
    return [float(row[name]) for row in rows_of(path)]


def test_the_report_and_the_files_are_those_of_the_call(cli):
    report = cli(f"{CATIONS} --step 50 --course course.csv --out cells.csv --figure field.svg").out
    options = {"protocol": {300: {"k_cap": 2}}, "spread": {"c_e_total": 0.1}, "step": 50, "seed": 1}
    found = mindetui.field(None, 900, cells=300, **options)
    assert column("course.csv", "time") == list(range(0, 901, 50))
    for name in found.course[0]:
        assert column("course.csv", name) == [row[name] for row in found.course]
    for name in ("c_e_total", "replicate", "cappings", "oscillating_fraction"):
        assert column("cells.csv", name) == [row[name] for row in found.cells]
    assert "▼ k_cap = 2" in report
    assert with_error(found.responses[0]["half_time"], found.responses[0]["half_time_se"]) in report
    assert "c_e_total (µM)" in report


@pytest.mark.parametrize("spread", ["length=0.2", "k_cap=0.5", "c_d_total=0.1,k_off=0.1"])
def test_a_row_runs_again_as_that_very_cell(cli, spread):
    cli(f"field --cells 80 --duration 900 --at 300:k_cap=2 --spread {spread} --out cells.csv")
    cli("run --headless --repeat cells.csv:77 --out again.csv")
    assert rows_of("again.csv") == [rows_of("cells.csv")[76]]


def test_no_file_depends_on_the_number_of_cores(cli, folder):
    for jobs in (1, 3):
        cli(f"{CATIONS} --jobs {jobs} --course course{jobs}.csv --out cells{jobs}.csv")
    for name in ("course", "cells"):
        assert (folder / f"{name}1.csv").read_bytes() == (folder / f"{name}3.csv").read_bytes()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--spread k_cap=-1", "negative"),
        ("--spread capping=0.1", "is a mode"),
        ("--cells 1e9", "10000000"),
        ("--cells many", "not a whole number"),
        ("--step 0.001", "100,000"),
        ("--step 5000", "longer than the duration"),
        ("--course cells.csv", "cells.csv"),
        ("--figure field.bmp", ".png"),
    ],
)
def test_bad_input_is_refused_before_any_work(cli, folder, monkeypatch, flags, message):
    monkeypatch.delattr(FieldRun, "batches")
    assert message in " ".join(cli(f"field --out cells.csv {flags}", code=2).err.split())
    assert list(folder.iterdir()) == []


def test_ctrl_c_writes_the_field_of_the_cells_that_are_done(cli, monkeypatch):
    def batches(run, *args, usual=FieldRun.batches):
        for batch in usual(run, *args):
            yield batch
            os.kill(os.getpid(), signal.SIGINT)

    with monkeypatch.context() as patch:
        patch.setattr(FieldRun, "batches", batches)
        ended = cli(f"{CATIONS} --cells 1e6 --out cut.csv --course cut-course.csv", code=130)
    done = len(rows_of("cut.csv"))
    assert f"first {done:,} cells" in ended.err
    cli(f"{CATIONS} --cells {done} --out whole.csv --course whole-course.csv")
    covers = {"covers": f"{done} of 1000000 cells"}
    for name in (".csv", "-course.csv"):
        assert rows_of(f"cut{name}") == [row | covers for row in rows_of(f"whole{name}")]
