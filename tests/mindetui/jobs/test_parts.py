"""The parts in which a resumable run keeps the rows of its event files."""

import os
from pathlib import Path

import pytest

from engine import InputError
from mindetui.files.lock import refuse_if_locked
from mindetui.files.parts import Part
from tests.mindetui.jobs.pieces import start
from tests.mindetui.jobs.test_cutting import undisturbed
from tests.mindetui.jobs.test_resuming import OWN, RUN, stopped


@pytest.mark.parametrize("ending", [".csv", ".parquet"])
def test_a_part_with_one_changed_bit_is_not_believed(folder, ending):
    path = Path(f"c{ending}")
    line = f"{RUN} --cappings {path}"
    stopped(f"{line} {OWN}", folder)
    (part,) = Path(f"{path}.parts").iterdir()
    content = bytearray(part.read_bytes())
    content[len(content) // 2] ^= 1
    part.write_bytes(content)
    assert start(f"{line} {OWN}", folder).code == 0
    assert path.read_bytes() == undisturbed(line)[path.name]


def test_the_parts_of_a_pipe_lie_beside_the_checkpoint(folder):
    """Beside a pipe or a device, as in `/dev`, there may be no room or right to write."""
    Path("pipes").mkdir()
    os.mkfifo(pipe := Path("pipes/c.csv"))
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    stopped(f"{RUN} {OWN} --cappings {pipe}", folder)
    os.close(reader)
    assert [part.parent for part in folder.rglob("*.rows")] == [folder / "r.json.cappings.parts"]


def test_no_other_job_may_write_a_file_while_its_parts_grow(cli, monkeypatch):
    add, refusals = Part.add, []

    def add_beside_another_job(part, columns):
        with pytest.raises(InputError, match="Another run is writing") as refusal:
            refuse_if_locked(Path("c.csv"))
        refusals.append(refusal)
        add(part, columns)

    monkeypatch.setattr(Part, "add", add_beside_another_job)
    cli(f"{RUN} {OWN} --cappings c.csv")
    assert refusals
    refuse_if_locked(Path("c.csv"))
