"""Single cases of cutting a job, which the random ones in `test_cutting.py` do not pin down."""

import errno
import itertools
import json
import shutil
import signal
from pathlib import Path

import pyarrow.parquet as pq
import pytest

from engine.runs import batch
from engine.solvers import trajectory
from mindetui.files import parts
from mindetui.files.outputs import TABLE_ENDINGS
from mindetui.files.session_file import read_session
from mindetui.files.table_reader import read_table
from mindetui.files.tables import write_table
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


@pytest.mark.parametrize("ending", TABLE_ENDINGS)
@pytest.mark.parametrize("lost", ["", ".parts"])
def test_either_the_file_or_its_parts_are_enough(folder, lost, ending):
    path = Path(f"t{ending}")
    line = f"{RUN} --trace {path} --trace-step 10"
    stopped(f"{line} {OWN}", folder)
    reached = list(read_table(path))[-1]["time"]
    shutil.move(f"{path}{lost}", "elsewhere")
    assert start(f"{line} {OWN}", folder, stride=700.0).starts == {0: reached}
    assert path.read_bytes() == undisturbed(line)[path.name]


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
def test_a_partial_table_has_the_rows_of_a_shorter_run_and_says_what_it_covers(folder, ending):
    names = ("out", "cappings", "trace", "histograms", "profile")
    line = f"{RUN} --trace-step 50 {' '.join(f'--{name} {name}{ending}' for name in names)}"
    stopped(line, folder)
    partial = {name: list(read_table(Path(f"{name}{ending}"))) for name in names}
    reached = partial["out"][0]["duration"]
    covers = {"covers": f"{reached:g} of 3000 s"}
    if ending == ".parquet":
        about = json.loads(pq.read_schema("trace.parquet").metadata[b"mindetui"])
        assert about["covers"] == covers.pop("covers")
    assert "Warning" not in start(f"{line} --duration {reached}", folder).messages
    for name in names:
        assert partial[name] == [row | covers for row in read_table(Path(f"{name}{ending}"))]


def test_a_stop_spares_the_files_of_the_finished_job_that_it_lengthens(folder):
    line = f"{RUN} {OWN} --out s.csv --cappings c.csv --histograms h.csv"
    start(f"{line} --duration 300", folder)
    finished = contents(folder)
    for _ in range(2):
        assert "The checkpoint holds the new work" in stopped(line, folder).messages
        assert contents(folder) | {"r.json": finished["r.json"]} == finished


def test_a_stop_spares_the_checkpoint_of_an_earlier_job(folder):
    start(f"{RUN} --seed 2 --checkpoint r.json", folder)
    finished = Path("r.json").read_bytes()
    advice = stopped(f"{RUN} --checkpoint r.json", folder).messages.split("command with ")[1]
    assert Path("r.json").read_bytes() == finished
    assert start(f"{RUN} {advice}", folder, stride=700.0).starts[0] > 0


@pytest.mark.parametrize("before", ["stopped", "finished"])
@pytest.mark.parametrize("room", [0, 1, 3])
def test_a_full_disk_costs_no_checkpointed_work(folder, monkeypatch, before, room):
    line = f"{RUN} --trace t.csv --trace-step 10 --cappings c.csv.gz"
    if before == "stopped":
        stopped(f"{line} {OWN}", folder)
    else:
        start(f"{line} {OWN} --duration 1200", folder)
    reached, writes = read_session(Path("r.json")).time, itertools.count()

    def add(part, columns, usual=parts.Part.add):
        usual(part, columns)
        if "c_d" in columns and next(writes) >= room:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(parts.Part, "add", add)
        assert start(f"{line} {OWN}", folder, stride=300.0).code == 1
    assert start(f"{line} {OWN}", folder, stride=300.0).starts[0] >= reached + 300 * (room > 1)
    assert contents(folder).items() > undisturbed(line).items()


@pytest.mark.parametrize(
    "line",
    [
        f"{RUN} --histograms h.csv --out s.csv",
        f"{RUN} {OWN} --out s.json",
        f"{RUN} {OWN}",
        "field --cells 3 --seed 1 --course c.csv --out s.csv.gz",
        "sweep --vary k_cap=0.1,0.4 --duration 900 --seed 1 --out s.parquet",
    ],
)
def test_a_repetition_that_takes_another_path_is_named_and_replaces_nothing(
    cli, folder, monkeypatch, line
):
    def other_machine(seed, *key, usual=trajectory.new_stream):
        return usual(seed + 1, *key)

    def in_batches(seed, keys, usual=batch.new_streams):
        return usual(seed + 1, keys)

    cli(line)
    assert "Warning" not in cli(line).err
    before = contents(folder)
    monkeypatch.setattr(trajectory, "new_stream", other_machine)
    monkeypatch.setattr(batch, "new_streams", in_batches)
    assert "without FMA" in cli(line + " --cappings new.csv" * (OWN in line)).err
    if before.pop("r.json", None):
        cli(line)  # the checkpoint still gives the first result
    assert contents(folder).items() > before.items()


def test_a_row_from_another_machine_is_not_blamed_on_a_spreadsheet(cli):
    (row,) = cli(f"{RUN} --out -").rows
    write_table(Path("s.csv"), [row | {"cappings": 7}])
    warning = cli("run --headless --repeat s.csv").err
    assert ("without FMA" in warning, "spreadsheet" in warning) == (True, False)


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
