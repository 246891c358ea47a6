"""`mindetui rhythm`, and the word "irregular" in the other commands."""

from pathlib import Path

import numpy as np
import pandas
import pytest

import mindetui

IRREGULAR = "--set c_d_total=1.551 --set c_e_total=1.0575"


@pytest.fixture(autouse=True)
def _shorter_films(monkeypatch):
    monkeypatch.setattr("engine.microscope.rhythm.FRAMES", 10_000)


def test_the_model_gives_the_row_of_the_api(cli):
    done = cli("rhythm --preset low-mind --seed 1 --out -")
    (row,) = done.rows
    assert float(row["visible_period"]) == mindetui.rhythm("low-mind", seed=1).visible_period
    assert "Autocorrelation" in done.err


def test_a_file_gives_a_row_for_each_cell_and_names_those_in_doubt(cli):
    times, rng = np.arange(0, 600, 4), np.random.default_rng(2)
    wave = 0.5 * np.sin(2 * np.pi * times / 80)
    shares = [wave, rng.normal(0, 0.1, len(times)), np.where(times < 180, wave, np.nan)]
    traces = mindetui.Traces(times, np.add(1, shares), np.subtract(1, shares), names="abc")
    pandas.DataFrame(traces.table()).to_csv("t.csv", index=False)
    done = cli("rhythm t.csv --out -")
    assert [row["rhythm"] for row in done.rows] == ["clear", "none", "doubtful"]
    assert float(done.rows[0]["visible_period"]) == pytest.approx(80, abs=1)
    assert "Cell c: the film is too short" in done.err


@pytest.mark.parametrize(
    "line", ["t.csv --preset noisy", "t.csv --out t.csv", "--frame-interval 4"]
)
def test_options_that_do_not_go_together_are_refused(cli, line):
    Path("t.csv").write_text("cell,time,left,right\n1,0,1,2\n1,1,2,1\n1,2,1,2\n")
    cli(f"rhythm {line}", code=2)


@pytest.mark.parametrize(
    "line", ["run --headless --duration 1e4", "sweep --vary k_off=80,81 --duration 1e3 --jobs 1"]
)
def test_summaries_and_figures_say_irregular(cli, line):
    assert "irregular" in cli(f"{line} {IRREGULAR} --figure f.svg").out
    assert "irregular" in Path("f.svg").read_text(encoding="utf-8")
    assert "irregular" not in cli(line).out
