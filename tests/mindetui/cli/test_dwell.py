import json
import os
import signal
from pathlib import Path

import pyarrow.parquet as pq
import pytest

from engine import dwell
from engine.bistability.readings import Reading
from engine.bistability.repeat import Repeat
from mindetui.files.table_reader import read_table
from mindetui.words.numbers import estimate_or_bound

pytestmark = pytest.mark.usefixtures("rough_dwells")


def test_the_file_holds_what_the_api_gives(cli):
    shown = cli("dwell --preset episodes --window 600 --seed 3 --out d.json --curves c.csv").out
    assert json.loads(Path("d.json").read_text()) == [dwell("episodes", 0.1, 600, seed=3).row()]
    assert all(text in shown for text in ("plain runs", "Cytosolic episodes", "filmed for 600 s"))
    assert len(Path("c.csv").read_text(encoding="utf-8").splitlines()) > 400


def test_a_file_holds_all_that_repeats_it(cli):
    line = "dwell --preset noisy --seed 3 --precision 0.2 --collapse-streak 8"
    cli(f"{line} --out d.parquet --curves c.parquet")
    [row] = read_table(Path("d.parquet"))
    for name in ("d.parquet", "c.parquet"):
        about = json.loads(pq.read_schema(name).metadata[b"mindetui"])
        assert about.items() <= row.items()
        assert about.keys() > {"k_cap", "seed", "precision", "collapse_streak"}
    hint = cli("run --headless --repeat d.parquet", code=2).err
    cli(f"{hint[hint.rindex(' dwell ') :]} --out again.parquet")
    assert list(read_table(Path("again.parquet"))) == [row]


def test_the_rule_is_the_users(cli):
    usual, strict = (
        cli(f"dwell --preset noisy --seed 1 --collapse-streak {n} --out -").rows[0] for n in (6, 12)
    )
    assert float(strict["oscillating_dwell_mean"]) > 1.2 * float(usual["oscillating_dwell_mean"])


def test_a_regime_that_cannot_be_left_is_called_so(cli):
    assert "The frozen regime cannot be left." in cli("dwell --set k_cap=0").out


@pytest.mark.parametrize(("rounds", "written"), [(1, False), (12, True)])
def test_an_interruption_keeps_a_result_if_there_is_one(cli, monkeypatch, rounds, written):
    def advance(repeat, usual=Repeat.advance):
        usual(repeat)
        if len(repeat.tallies) == rounds:
            os.kill(os.getpid(), signal.SIGINT)

    monkeypatch.setattr(Repeat, "advance", advance)
    line = "dwell --preset episodes --precision 0.02 --seed 1 --jobs 1 --out d.parquet"
    assert "Interrupted" in cli(line, code=130).err
    assert Path("d.parquet").exists() == written
    if written:  # the whole result has other figures, and yet is no sign of another machine
        monkeypatch.setattr(Repeat, "advance", *advance.__defaults__)
        assert cli(line).err == ""


@pytest.mark.parametrize("wrong", ["--precision 10", "--window -5", "--out missing/d.csv"])
def test_wrong_input(cli, wrong):
    assert wrong.split()[1] in cli(f"dwell {wrong}", code=2).err


@pytest.mark.parametrize(
    ("reading", "text"),
    [
        (Reading("=", 1.384e11, 5.2e9), "1.38e11 ± 5.2e9"),
        (Reading("=", 1 - 7.6e-9, 1.8e-10), "1 − 7.6e-9 ± 1.8e-10"),
        (Reading("=", 1 - 1e-16, 0.0), "1"),
        (Reading(">", 0.99987), "> 0.99987"),
        (Reading("=", 554.53, 1.04), "554.5 ± 1.0"),
    ],
)
def test_figures_keep_the_digits_that_matter(reading, text):
    assert estimate_or_bound(*reading) == text
