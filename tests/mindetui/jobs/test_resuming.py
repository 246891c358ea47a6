"""Single cases of cutting a job, which the random ones in `test_cutting.py` do not pin down."""

import itertools
import json
import shutil
import signal
from pathlib import Path

import pytest

from mindetui.files.outputs import TABLE_ENDINGS
from tests.mindetui.jobs.pieces import Cut, start
from tests.mindetui.jobs.test_cutting import contents, undisturbed
from tests.processes import rows_of

RUN = "run --headless --preset noisy --seed 1 --duration 3000"
OWN = "--resume r.json --checkpoint r.json"


def stopped(line, folder, stretches=3):
    outcome = start(line, folder, Cut(signal.SIGTERM, "stretch", stretches), 300.0)
    assert outcome.code == 130, outcome.messages
    return outcome


@pytest.mark.parametrize("ending", TABLE_ENDINGS)
def test_a_finished_job_is_left_alone_and_is_lengthened_from_its_end(folder, ending):
    path = Path(f"c{ending}")
    line = f"{RUN} --replicates 2 --cappings {path}"
    start(f"{line} {OWN}", folder)
    before = contents(folder), path.stat().st_ino
    assert start(f"{line} {OWN}", folder).code == 0
    assert (contents(folder), path.stat().st_ino) == before
    assert start(f"{line} {OWN} --duration 4000", folder, stride=700.0).starts == {0: 3000, 1: 3000}
    assert path.read_bytes() == undisturbed(f"{line} --duration 4000")[path.name]


@pytest.mark.parametrize("lost", ["t.csv", "t.csv.parts"])
def test_either_the_file_or_its_parts_are_enough(folder, lost):
    line = f"{RUN} --trace t.csv --trace-step 10"
    stopped(f"{line} {OWN}", folder)
    reached = float(rows_of("t.csv")[-1]["time"])
    shutil.move(lost, "elsewhere")
    assert start(f"{line} {OWN}", folder, stride=700.0).starts == {0: reached}
    assert Path("t.csv").read_bytes() == undisturbed(line)["t.csv"]


def test_repeating_the_past_for_a_new_file_is_itself_resumed(folder):
    start(f"{RUN} {OWN} --out s.csv", folder)
    finished = Path("s.csv").read_bytes()
    line = f"{RUN} {OWN} --out s.csv --cappings c.csv"
    times = [stopped(line, folder, 1).starts[0] for _ in range(3)]
    assert 0 == times[0] < times[1] < times[2]
    assert Path("s.csv").read_bytes() == finished


def test_standard_output_gets_all_rows_at_every_start(cli, folder):
    stopped(f"{RUN} {OWN} --cappings -", folder)
    resumed = cli(f"{RUN} {OWN} --cappings -")
    assert "is repeated" not in resumed.err
    assert resumed.out == cli(f"{RUN} --cappings -").out
    assert [path.name for path in folder.iterdir()] == ["r.json"]


@pytest.mark.parametrize("ending", TABLE_ENDINGS)
def test_an_interrupted_rerun_spares_the_finished_files_but_not_those_of_another_run(
    folder, ending
):
    names = ("out", "cappings", "histograms", "profile")
    line = f"{RUN} --replicates 2 {' '.join(f'--{name} {name}{ending}' for name in names)}"
    start(line, folder)
    finished = contents(folder)
    assert f"The new file is out-interrupted{ending}" in stopped(line, folder).messages
    assert contents(folder).items() > finished.items()
    assert len(contents(folder)) == 8
    stopped(f"{line} --set k_off=70", folder)
    assert not contents(folder).items() & finished.items()
    assert len(contents(folder)) == 8


def test_a_longer_first_replicate_does_not_displace_the_second(folder):
    line = f"{RUN} --replicates 2 --cappings c.csv"
    start(f"{line} --duration 300", folder)
    finished = Path("c.csv").read_bytes()
    for _ in range(2):
        stopped(f"{line} {OWN}", folder)
        assert Path("c.csv.parts/0.rows").stat().st_size > len(finished)
        assert Path("c.csv").read_bytes() == finished


def test_a_sweep_that_is_killed_while_it_checks_a_file_keeps_none_of_its_rows(cli, folder):
    line = "sweep --vary k_cap=0.1,0.4 --duration 900 --seed 1 --out s.csv --resume"
    cli(line)
    for number in itertools.count():
        if start(f"{line} --set k_off=70", folder, Cut(signal.SIGKILL, "file", number)).code == 2:
            break
        assert "k_off = 80, not 70" in cli(f"{line} --set k_off=70", code=2).err


def test_each_stop_brings_all_files_up_to_the_time_reached(folder):
    files = "--out s.csv --cappings c.csv --histograms h.csv --profile p.csv"
    line = f"{RUN} {OWN} --replicates 2 {files}"
    before = {}
    for _ in range(2):
        stopped(line, folder, 1)
        assert not contents(folder).items() & before.items()
        before = contents(folder)
        counts = [int(row["count"]) for row in rows_of("h.csv") if row["quantity"] == "amplitude"]
        assert sum(counts) == len(rows_of("c.csv")) == int(rows_of("s.csv")[0]["cappings"])


def test_a_part_that_cannot_be_written_costs_no_other_file(cli):
    Path("c.csv.parts").write_text("in the way")
    assert "c.csv.parts" in cli(f"{RUN} {OWN} --cappings c.csv --out s.csv", code=1).err
    assert json.loads(Path("r.json").read_text())["content"]["runs"][0]["parts"] == {}
    assert (len(rows_of("s.csv")), Path("c.csv").exists()) == (1, False)


def test_the_figure_of_a_cut_job_is_that_of_an_undisturbed_one(cli, folder):
    cli(f"{RUN} --figure whole.svg --stretch 2000:2500")
    stopped(f"{RUN} {OWN}", folder)
    cli(f"{RUN} {OWN} --figure cut.svg --stretch 2000:2500")
    assert Path("cut.svg").read_bytes() == Path("whole.svg").read_bytes()
