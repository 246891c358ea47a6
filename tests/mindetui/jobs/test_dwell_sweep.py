import math

import pytest

import mindetui
from engine.bistability import measurement
from engine.sweeps.dwells import Dwells
from engine.sweeps.grid import Axis, Sweep
from mindetui.charts.pictures.sweep import sweep_plots
from mindetui.files.table_reader import read_table

LINE = "sweep --dwell --vary c_e_total=1.7,1.75 --precision 0.3 --window 600 --seed 1 --out s.csv"
NAME = "cytosolic_dwell_mean"


@pytest.fixture
def quick(monkeypatch):
    """Few walkers, in this process."""
    monkeypatch.setattr(measurement, "EFFORT", measurement.EFFORT._replace(walkers=20))
    monkeypatch.setattr("mindetui.jobs.sweep.SHORT_WORK", math.inf)


def test_rows_are_those_of_dwell_and_resume(cli, folder, quick):
    assert "2 runs of 2 reached the time limit" in cli(f"{LINE} --time-limit 0.001").err
    assert {row[NAME] for row in read_table(folder / "s.csv")} == {None}
    assert NAME in cli(f"{LINE} --resume --figure s.png").out
    table = mindetui.sweep(
        None, {"c_e_total": [1.7]}, dwell=True, precision=0.3, window=600, seed=1
    )
    assert table == [measurement.dwell("episodes", 0.3, 600, seed=1).row()]
    assert next(read_table(folder / "s.csv")).items() >= table[0].items()
    assert "2 of 2" in cli(f"{LINE} --resume --show window_switching").err
    assert "precision = 0.3, not 0.2" in cli(f"{LINE} --resume --precision 0.2", code=2).err
    plain = "sweep --vary c_e_total=1.7,1.75 --out s.csv --resume"
    assert "was made with --dwell" in cli(plain, code=2).err


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--dwell --duration 10", "Drop the duration"),
        ("--dwell --replicates 2", "Drop replicates"),
        ("--dwell --burn-in 5", "burn_in belongs to runs"),
        ("--dwell --precision 2", "precision = 2 is too large"),
        ("--dwell --show window_switching", "Unknown statistic"),
        ("--window 600", "belong to dwell"),
    ],
)
def test_wrong_input(cli, flags, words):
    assert words in cli(f"sweep --vary k_off=70,80 {flags}", code=2).err


def plot(*axes):
    cells = [
        ("estimate", 60.0, None),
        ("estimate", 1e9, None),
        ("lower bound", None, 5e6),
        ("infinite", None, None),
    ]
    names = f"{NAME}_kind", NAME, f"{NAME}_bound"
    rows = {
        i: dict(zip(names, row, strict=True), **{f"{NAME}_se": 1.0}) for i, row in enumerate(cells)
    }
    return sweep_plots(Sweep(mindetui.Setup(), axes, Dwells()), rows, [NAME])[0]


def test_a_curve_keeps_bounds_apart_from_values():
    chart = plot(Axis.of("k_off", [1, 2, 3, 4]))
    assert [(one.label, one.x.tolist(), one.y.tolist()) for one in chart.series] == [
        ("mean ± standard error", [1, 2], [60, 1e9]),
        ("lower bound", [3], [5e6]),
    ]
    assert chart.log_y
    assert "never ends at 4" in chart.title


def test_a_heat_map_gives_bounds_no_shade():
    picture = plot(Axis.of("k_off", [1, 2]), Axis.of("k_cap", [1, 2]))
    assert picture.values == {(0, 0): 60, (0, 1): 1e9}
    assert picture.marks == {(1, 0): ">", (1, 1): "∞"}
    assert picture.log
