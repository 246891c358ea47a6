"""Files as releases wrote them. Never make them again: they stand for what users have stored.

All describe one pair of replicates, whose results are in `statistics.csv`. The checkpoint was
interrupted at 2,500 s of the first. The explorer's session of the first was saved at 900 s, and
counts from the change at 400 s. These are of release 0.1.0.

The folder `0.2.0` has the same pair from that release, with its cappings and profile. Its
checkpoint was interrupted at 2,500 s of the second replicate, and its sweep after two of four runs.

The folder `0.3.0` has another job, which was killed at 700 s of the second of its two replicates
while it wrote a compressed trace.
"""

import shutil
from pathlib import Path

import pytest

from mindetui.explorer.session.session import Session
from mindetui.files.session_file import read_session
from mindetui.files.table_reader import read_table
from tests.processes import rows_of

RELEASED = Path(__file__).with_name("released")
RUN = "run --headless --duration 4000 --out -"
FRESH = f"{RUN} --seed 11 --burn-in 100 --replicates 2 --protocol protocol.toml"


@pytest.fixture(autouse=True)
def stored(folder):
    shutil.copytree(RELEASED, folder, dirs_exist_ok=True)


def assert_as_released(rows):
    released = rows_of("statistics.csv")
    names = list(released[0])
    settings = names[: names.index("duration") + 1]
    for row, expected in zip(rows, released, strict=True):
        for name in (*settings, "cappings", "collapses"):
            assert row[name] == expected[name]
        for name in ("amplitude_mean", "period_mean", "oscillating_fraction"):
            assert float(row[name]) == pytest.approx(float(expected[name]), rel=1e-6)


@pytest.mark.parametrize("name", ["parameters.toml", "parameters.json"])
def test_parameters_and_protocol(cli, name):
    assert_as_released(cli(f"{FRESH} --params {name}").rows)


def test_checkpoint(cli):
    assert "unfinished" in cli(f"{RUN} --checkpoint checkpoint.json", code=2).err
    both = "--resume checkpoint.json --checkpoint checkpoint.json"
    assert_as_released(cli(f"run --headless {both} --out - --profile resumed.csv").rows)
    assert read_session(Path("checkpoint.json")).finished
    cli(f"{FRESH} --params parameters.toml --profile fresh.csv")
    resumed, fresh = ([float(r["min_d"]) for r in rows_of(f)] for f in ("resumed.csv", "fresh.csv"))
    assert resumed == pytest.approx(fresh)


@pytest.mark.parametrize("name", ["cappings.csv.gz", "profile.csv", "statistics.csv"])
def test_checkpoint_of_the_second_release(cli, name):
    flag = name.split(".")[0].replace("statistics", "out")
    both = "--resume 0.2.0/checkpoint.json --checkpoint 0.2.0/checkpoint.json"
    messages = cli(f"run --headless {both} --{flag} new.csv").err
    assert ("is repeated" in messages) == (flag == "cappings")
    for row, old in zip(*map(read_table, (Path("new.csv"), Path("0.2.0", name))), strict=True):
        shared = [name for name in old if not name.endswith(("_se", "version", "withheld"))]
        assert [row[name] for name in shared] == pytest.approx([old[name] for name in shared])


def test_killed_job_of_the_third_release_goes_on_from_its_parts(cli):
    line = "run --headless --seed 1 --duration 800 --replicates 2"
    both = "--resume 0.3.0/checkpoint.json --checkpoint 0.3.0/checkpoint.json"
    assert "is repeated" not in cli(f"{line} {both} --trace 0.3.0/trace.csv.gz").err
    cli(f"{line} --trace fresh.csv")
    resumed, fresh = (read_table(Path(name)) for name in ("0.3.0/trace.csv.gz", "fresh.csv"))
    for row, expected in zip(resumed, fresh, strict=True):
        assert row == pytest.approx(expected, abs=1e-9)


def test_sweep_progress_of_the_second_release(cli):
    line = "sweep --vary c_e_total=1.5,1.7 --replicates 2 --duration 1e4 --seed 7"
    assert "2 of 4 runs are done" in cli(f"{line} --out 0.2.0/sweep.csv --resume").err
    resumed, fresh = rows_of("0.2.0/sweep.csv"), cli(f"{line} --out -").rows
    assert [row["cappings"] for row in resumed] == [row["cappings"] for row in fresh]


def test_session(cli):
    (resumed,) = cli(f"{RUN} --resume session.json").rows
    straight = cli(f"{FRESH} --params parameters.toml --burn-in 400").rows[0]
    for name in ("protocol", "cappings", "collapses"):
        assert resumed[name] == straight[name]
    assert float(resumed["period_mean"]) == pytest.approx(float(straight["period_mean"]))
    saved = read_session(Path("session.json"))
    opened, fresh = Session.begin(saved.setup, saved.runs[0]), Session.begin(saved.setup)
    fresh.advance_to(900)
    assert len(opened.log) == len(fresh.log) > 0
    past = [session.history.cappings_until(900, 1000)["time"] for session in (opened, fresh)]
    assert past[0] == pytest.approx(past[1])
    assert len(past[0]) > 5


def test_rows_of_results(cli):
    results = [cli(f"run --headless --repeat statistics.csv:{n} --out -") for n in (1, 2)]
    assert_as_released([result.rows[0] for result in results])
    assert not any("Warning" in result.err for result in results)
