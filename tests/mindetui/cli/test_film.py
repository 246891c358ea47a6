"""`field --traces`: a simulated film."""

from pathlib import Path

import numpy as np
import pandas
import pytest

import mindetui

ROOT = Path(__file__).parents[3]
FIELD = "field --cells 12 --duration 400 --burn-in 100 --spread length=0.1 --seed 1"


def test_the_film_shows_the_cells_of_the_rows(cli):
    rows = cli(f"{FIELD} --traces t.csv --frame-interval 2.5 --out -").rows
    traces = mindetui.read_traces("t.csv")
    assert traces.warnings == ()
    for film, row in zip(traces.films, rows, strict=True):
        assert (film.name, film.length) == (row["replicate"], float(row["length"]))
        assert film.times.tolist() == np.arange(100, 401, 2.5).tolist()
    cell = mindetui.Simulation(row)
    for time, polarity in zip(film.times, film.polarity, strict=True):
        cell.advance_to(time)
        state, middle = cell.state(), film.length / 2
        left = min(state.left_d, middle) + max(state.right_d - middle, 0)
        right = state.left_d + state.right_d - left
        assert polarity == pytest.approx((left - right) / (2.41086 * film.length / 3), abs=1e-4)


def test_noise_has_its_size_and_is_the_same_from_python_and_on_any_cores(cli, folder):
    cli(f"{FIELD} --traces t.csv --noise 0.1 --jobs 1")
    assert cli(f"{FIELD} --traces - --noise 0.1 --jobs 2").out == (folder / "t.csv").read_text()
    found = mindetui.field(None, 400, cells=12, burn_in=100, spread={"length": 0.1}, seed=1)
    read, noisy, clean = (
        np.array([(film.left, film.right) for film in traces.films])
        for traces in (mindetui.read_traces("t.csv"), found.film(4, 0.1), found.film())
    )
    assert (read == noisy).all()
    saved = pandas.DataFrame(found.film(4, 0.1).table()).to_csv(index=False)
    assert saved.splitlines() == (folder / "t.csv").read_text().splitlines()
    errors = (noisy - clean).reshape(24, -1) / clean.mean()
    assert errors.std() == pytest.approx(0.1, rel=4 / (2 * errors.size) ** 0.5)
    assert abs(np.corrcoef(errors) - np.eye(24)).max() < 0.5


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--noise 0.1", "Add --traces"),
        ("--traces t.parquet", "Use .csv"),
        ("--traces t.csv --out t.csv", "a file of its own"),
        ("--traces t.csv --noise 10", "0.1 is 10%"),
        ("--traces t.csv --frame-interval 200", "gives 2 frames"),
    ],
)
def test_refusals(cli, folder, flags, message):
    assert message in cli(f"{FIELD} {flags}", code=2).err
    assert not list(folder.iterdir())


def test_the_example_is_what_its_command_in_the_manual_gives(cli):
    page = (ROOT / "docs" / "microscope.md").read_text(encoding="utf-8").replace("\\\n", "")
    (line,) = [
        one
        for one in page.splitlines()
        if "--traces examples/simulated-traces.csv" in one and " field " in one
    ]
    cli(line.removeprefix("mindetui ").replace("examples/", ""))
    made, kept = (
        mindetui.read_traces(one / "simulated-traces.csv") for one in (Path(), ROOT / "examples")
    )
    assert made.polarities() == pytest.approx(kept.polarities(), abs=1e-4)
