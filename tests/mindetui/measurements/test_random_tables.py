"""A table is read right, or asked about, or warned about. A clean one gets neither."""

import random

import pytest

from mindetui import read_measurements
from mindetui.measurements.options import as_flags
from tests.mindetui.measurements.random_tables import (
    KINDS,
    PRESETS,
    RandomTable,
    clean_table,
    converse,
    keywords_of,
)


@pytest.mark.parametrize("kind", sorted(set(KINDS)))
def test_no_table_is_misread_in_silence(kind, folder):
    for seed in range(3):
        table = RandomTable(f"{kind} {seed}", kind)
        outcome = converse(table, path := table.write(folder))
        assert outcome.first != "silent"
        assert outcome.first == "right" or not table.clean, outcome.messages
        if table.cells is not None:
            assert outcome.settled, outcome.messages
            first = read_measurements(path, **outcome.options)
            again = read_measurements(path, **keywords_of(as_flags(first.options)))
            assert table.is_read_right(again)
            assert (again.options, again.warnings) == (first.options, first.warnings)


@pytest.mark.parametrize("name", PRESETS)
def test_clean_tables_trip_no_check(name, folder):
    for seed in range(8):
        assert read_measurements(clean_table(name, random.Random(seed), folder)).warnings == ()
