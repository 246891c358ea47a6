"""Sweeps over listed points, and over cells that differ."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mindetui
from mindetui import InputError, field, simulate, sweep
from mindetui.charts.pictures.results import picture_of
from mindetui.files import journal
from mindetui.files.text_tables import TextSection
from tests.processes import rows_of

POINTS = pd.DataFrame({"k_cap": [0.1, 0.3, 0.2, 0.3], "c_e_total": [1.6, 1.4, 1.5, 1.4]})
DOSES = "sweep --vary k_cap=0.2,0.6 --replicates 40 --duration 600 --seed 1"


def test_listed_points_are_run_as_they_stand(folder):
    POINTS.to_csv("p.csv")
    expected = [
        simulate(point, 300, seed=1, replicate=number).row()
        for point in POINTS.to_dict("records")
        for number in range(2)
    ]
    for points in (POINTS, POINTS.to_dict("records"), "p.csv"):
        assert sweep(None, points=points, duration=300, replicates=2, seed=1) == expected


@pytest.mark.parametrize(
    "text",
    ["k_cap\n0.1\n0.25\n", "K_cap;k_off\r\n0,1;80\r\n0,25;80\r\n", "\ufeffk_cap,\n0.1,\n.25,"],
)
def test_files_of_points_as_people_save_them_run_and_resume(cli, text):
    Path("p.csv").write_text(text, encoding="utf-8")
    line = "sweep --points p.csv --duration 300 --seed 1 --out s.csv"
    cli(line)
    assert [row["k_cap"] for row in rows_of("s.csv")] == ["0.1", "0.25"]
    assert "2 of 2 runs are done" in cli(line, "--resume").err


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("k_cap,chi2\n0.1,3\n", "chi2"),
        ("k_cap,k_off\n0.1,80\n-1,80\n", "Point 2"),
        ("k_cap,k_off\n0.1,\n", "k_off"),
        ("k_cap,k_off\n", "no points"),
    ],
)
def test_a_wrong_file_of_points_is_refused(cli, text, cause):
    Path("p.csv").write_text(text)
    assert cause in cli("sweep --points p.csv", code=2).err


def test_a_data_frame_as_a_grid_says_that_it_is_crossed():
    with pytest.warns(UserWarning, match="points="):
        assert len(sweep(None, POINTS[:3], 100)) == 9
    with pytest.raises(InputError, match="either"):
        sweep(None, POINTS, points=POINTS)


def test_listed_points_are_drawn_against_each_parameter():
    rows = sweep(None, points=POINTS[:3], duration=2000, seed=1)
    charts = picture_of(rows, show="period_mean").panels
    drawn = {tuple(zip(chart.series[0].x, chart.series[0].y, strict=True)) for chart in charts}
    assert drawn == {tuple(sorted((r[name], r["period_mean"]) for r in rows)) for name in POINTS}


def test_each_dose_has_the_cells_of_a_field_and_their_share():
    spread, options = {"k_cap": 0.1, "c_e_total": 0.1}, {"seed": 1, "burn_in": 500}
    rows = sweep(None, {"k_cap": [0.2, 0.6]}, 900, spread=spread, replicates=50, **options)
    ((curve,),) = (one.series for one in picture_of(rows, show="oscillating_fraction").panels)
    assert curve.x.tolist() == [0.2, 0.6]
    for dose, share, error in zip(curve.x, curve.y, curve.error, strict=True):
        own = pd.DataFrame(row for row in rows if row["k_cap_nominal"] == dose)
        cells = pd.DataFrame(field({"k_cap": dose}, 900, cells=50, spread=spread, **options).cells)
        pd.testing.assert_frame_equal(own[cells.columns], cells)
        assert share == pytest.approx(cells.oscillating_fraction.mean())
        assert error == pytest.approx(max(cells.oscillating_fraction.sem(), 2 / 50))
    assert simulate(rows[-1]).row().items() <= rows[-1].items()


def test_a_sweep_of_cells_resumes_with_its_own_spread_alone(cli):
    assert "share of cells" in cli(DOSES, "--spread=c_e_total=0.1", "--out=s.csv").out
    assert "80 of 80" in cli(DOSES, "--spread=c_e_total=0.1", "--out=s.csv", "--resume").err
    for other in (["--spread=c_e_total=0.2"], []):
        assert "spread" in cli(DOSES, *other, "--out=s.csv", "--resume", code=2).err


@pytest.mark.parametrize("out", [None, "s.csv"])
def test_rows_are_the_same_from_memory_and_from_the_disk(out, folder, monkeypatch):
    def rows():
        return mindetui.sweep(None, {"k_off": "70:90:10"}, 99, replicates=9, seed=1, out=out)

    expected = rows()
    monkeypatch.setattr(journal, "MOST_IN_MEMORY", 30)
    assert rows() == expected


def test_columns_written_as_csv_read_back_with_the_same_values():
    rng = np.random.default_rng(1)
    floats = rng.normal(size=(3, 500)) * 10.0 ** rng.integers(-30, 30, (3, 500))
    floats[0, :3] = 0.0, 1.0, 0.3
    words, counts = rng.choice(["left", "right"], 500), rng.integers(0, 10**12, 500)
    columns = {"a": floats[0], "pole": words, "b": floats[1], "c": floats[2], "n": counts}
    text = TextSection(".csv", list(columns)).encode(columns)
    found = zip(*(line.split(",") for line in text.decode().splitlines()), strict=True)
    for texts, column in zip(found, columns.values(), strict=True):
        assert list(map(type(column[0].item()), texts)) == column.tolist()
