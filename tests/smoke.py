"""Each dependency at its work, once. `make lowest` runs this on the oldest releases allowed."""

import subprocess
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import tifffile

import mindetui
from tests.processes import PAUSED, PROGRAM, Terminal, rows_of

pytestmark = pytest.mark.usefixtures("folder")


def test_help_is_plain():
    text = subprocess.check_output([*PROGRAM, "--help"], text=True)
    assert "[default: " in text
    assert "\\" not in text


def test_a_run_to_parquet_and_a_workbook_compared_with_the_model(cli):
    (row,) = cli("run --headless --seed 1 --duration 1e5 --out - --cappings c.parquet").rows
    assert Path("c.parquet").read_bytes().startswith(b"PAR1")
    workbook = openpyxl.Workbook()
    for value in ["period (s)", *range(60, 90)]:
        workbook.active.append([value])
    workbook.save("cells.xlsx")
    (compared,) = cli("compare cells.xlsx --seed 1 --out -").rows
    assert float(compared["period_measured_mean"]) == pytest.approx(74.5)
    assert float(compared["period_model_mean"]) == pytest.approx(float(row["period_mean"]), 0.03)


def test_a_kymograph_that_states_its_frame_interval():
    pixels = np.tile(np.array([[9, 9, 3, 3], [3, 3, 9, 9]], "u2"), (5, 1))
    tifffile.imwrite("cell.tif", pixels, imagej=True, metadata={"finterval": 4})
    (film,) = mindetui.read_traces("cell.tif").films
    assert (film.frame_interval, *film.polarity[:2]) == (4, 0.5, -0.5)


def test_theory_figures_and_sbml(cli):
    assert float(cli("predict --out -").rows[0]["amplitude_mean"]) > 1
    cli("reproduce maps --out paper")
    assert next(Path("paper").glob("*.png")).read_bytes().startswith(b"\x89PNG")
    cli("sbml --out model.xml")
    assert "<event" in Path("model.xml").read_text(encoding="utf-8")


def test_a_sweep_on_dask_equals_the_local_one(cli):
    from distributed import LocalCluster

    line = "sweep --seed 1 --duration 1e4 --vary k_cap=0.1,0.2"
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, processes=False, **options) as cluster:
        cli(line, "--out", "s.csv", "--scheduler", cluster.scheduler_address)
    assert rows_of("s.csv") == cli(line, "--out", "-").rows


@pytest.mark.parametrize("term", ["xterm-256color", "screen"])
def test_the_explorer_opens_every_view_on_its_own_driver(term):
    with Terminal(PAUSED, TERM=term) as terminal:
        terminal.expect("Reached")
        terminal.type("2341tp1.55\r")
        terminal.expect("1.55")
        terminal.type("\x1b[27u?\x03")
        assert terminal.exit_code() == 0
        assert terminal.restored
        assert b"\x1b[0m" not in terminal.received
