"""Molecule counts and the time scale in the commands."""

import json

import pytest

import mindetui
from engine import Parameters
from mindetui.charts.pictures.results import picture_of
from tests.processes import rows_of

HELD = "--set min_d_molecules=5000 --duration 500 --seed 1"
GRID = f"sweep {HELD} --vary length=2.5,3 --vary k_cap=0.1,0.2 --vary time_scale=1,2 --jobs 1"


@pytest.mark.parametrize(
    ("file", "flags", "wanted"),
    [
        ("min_d_molecules = 3000", "--set length=2", {"min_d_molecules": 3000, "length": 2}),
        ("min_d_molecules = 3000", "--set c_d_total=3", {"c_d_total": 3}),
        ("c_d_total = 3", "--set min_d_molecules=3000", {"min_d_molecules": 3000}),
        ("time_scale = 2", "--set k_cap=1 --set time_scale=3", {"k_cap": 1, "time_scale": 3}),
    ],
)
def test_a_file_and_flags_are_given_together(cli, folder, file, flags, wanted):
    (folder / "in.toml").write_text(file)
    cli(f"params --preset episodes --params in.toml {flags} --out out.json")
    stored = json.loads((folder / "out.json").read_text())
    assert stored == {"format_version": 1, **Parameters(c_e_total=1.7, **wanted).as_dict()}


def test_params_shows_the_counts(cli):
    assert "5674" in cli("params").out


def test_a_point_of_a_sweep_is_the_run_with_its_values_set(cli):
    cli(f"{GRID} --out s.csv")
    last = rows_of("s.csv")[-1]
    assert (last.pop("min_d_molecules"), last.pop("time_scale")) == ("5000.0", "2.0")
    line = f"run --headless {HELD} --set length=3 --set k_cap=0.2 --set time_scale=2 --out -"
    assert [last] == cli(line).rows


def test_a_sweep_resumes_with_the_same_values_only(cli):
    cli(f"{GRID} --out s.csv")
    again = "--out s.csv --resume"
    assert "8 of 8 runs are done" in cli(f"{GRID} {again}").err
    assert "k_off = 80,160, not 70,140" in cli(f"{GRID} --set k_off=70 {again}", code=2).err
    cli(f"{GRID} --set min_d_molecules=5001 {again}", code=2)


def test_rows_are_drawn_over_the_names_that_were_varied():
    vary = {"time_scale": [1, 3], "k_cap": "0.1:0.3:3:log"}
    rows = mindetui.sweep({"min_e_molecules": 2000}, vary, 500, seed=1, jobs=1)
    picture = picture_of(rows)
    assert picture.title.endswith("standard parameters except min_e_molecules = 2000, seed 1")
    x, y = picture.panels[0].x, picture.panels[0].y
    assert (x.name, x.values, y.name, len(y.values)) == ("time_scale", (1, 3), "k_cap", 3)


def test_a_protocol_that_would_differ_between_points_is_refused():
    options = {"duration": 50, "protocol": "10:time_scale=2", "seed": 1, "jobs": 1}
    assert "k_off=160" in mindetui.sweep(None, {"length": [2]}, **options)[0]["protocol"]
    with pytest.raises(mindetui.InputError, match="time_scale sets depends on k_cap"):
        mindetui.sweep(None, {"k_cap": [1, 2]}, **options)
