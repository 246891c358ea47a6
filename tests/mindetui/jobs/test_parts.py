"""The parts in which a resumable run keeps the rows of its event files."""

from pathlib import Path

import pytest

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
