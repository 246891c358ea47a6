"""However one data set is laid out, the reader gives that data set or refuses."""

import numpy as np
import pytest

from mindetui import InputError, read_measurements
from tests.mindetui.measurements.layouts import CELLS, COUNTS, Writer


def assert_the_data(data):
    assert np.bincount(data.cells).tolist() == list(COUNTS)
    assert data.values["period"] == pytest.approx(np.concatenate(CELLS), abs=1e-4)
    assert (list(data.values), data.lengths, data.beats) == (["period"], None, None)


def check(seed, folder):
    writer = Writer(seed)
    path = writer.write(folder)
    assert_the_data(read_measurements(path, **writer.options))
    if writer.options and writer.options.get("where") != "pole=left":
        with pytest.raises(InputError, match=f"--{next(iter(writer.options))}"):
            read_measurements(path)


@pytest.mark.parametrize("first", range(0, 150, 50))
def test_layouts_give_the_data_or_ask_for_what_they_lack(first, folder):
    for seed in range(first, first + 50):
        check(seed, folder)
