"""Tables in each format."""

import gzip
import importlib.util
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from engine import InputError, __version__
from mindetui.files import parquet
from mindetui.files.outputs import TABLE_ENDINGS
from mindetui.files.table_reader import read_table
from mindetui.files.tables import open_table, write_table

pytestmark = pytest.mark.usefixtures("folder")
every_format = pytest.mark.parametrize("path", [Path(f"t.1{ending}") for ending in TABLE_ENDINGS])

ROW = st.fixed_dictionaries(
    {
        "seed": st.integers(0, 2**63 - 1),
        "mean": st.none() | st.floats(allow_nan=False, allow_infinity=False),
        "note": st.sampled_from([None, "0.2.0", "5:k_cap=1,k_off=2", 'µ; "x"\ny']),
        "cut": st.booleans(),
    }
).map(lambda row: dict(sorted(row.items())))


@every_format
@settings(max_examples=15, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(rows=st.lists(ROW, min_size=1, max_size=5))
def test_rows_come_back_as_they_were(path, rows):
    write_table(path, iter(rows))
    assert repr(list(read_table(path))) == repr(rows)


@every_format
def test_the_last_of_many_rows_may_decide_a_type(path):
    rows = [{"n": n, "x": 1, "note": None} for n in range(2 * parquet.BATCH)]
    rows.append({"n": -1, "x": 0.5, "note": "late " * 40_000 + "!"})
    write_table(path, rows)
    assert list(read_table(path)) == rows


@every_format
def test_arrays_and_empty_tables_open_in_pandas(path, monkeypatch):
    monkeypatch.setattr(parquet, "GROUP", 4)
    columns = {"time": np.arange(9) / 4, "pole": np.array(["left", "right", "left"] * 3)}
    read = {".json": pd.read_json, ".parquet": pd.read_parquet}.get(path.suffix, pd.read_csv)
    with open_table(path, list(columns)) as table:
        for start, end in ((0, 0), (0, 5), (5, 6), (6, 9)):
            table.add({name: column[start:end] for name, column in columns.items()})
    assert read(path).to_dict("list") == {name: list(column) for name, column in columns.items()}
    with open_table(path, list(columns)):
        pass
    assert (len(read(path)), list(read_table(path))) == (0, [])


@every_format
def test_a_cut_off_table_is_refused(path):
    write_table(path, [{"a": n, "b": 0.5, "c": "word"} for n in range(9)])
    path.write_bytes(path.read_bytes()[:-9])
    with pytest.raises(InputError, match="not a whole table"):
        list(read_table(path))


def test_compressed_csv_is_the_csv(cli):
    cli("map --out a.csv --curves b.CSV.GZ")
    cli("map --out a.csv.gz --curves b.csv")
    assert gzip.decompress(Path("a.csv.gz").read_bytes()) == Path("a.csv").read_bytes()
    assert gzip.decompress(Path("b.CSV.GZ").read_bytes()) == Path("b.csv").read_bytes()


def test_other_commands_write_parquet(cli):
    cli("map --set k_off=70 --out a.parquet --curves b.parquet")
    for name in ("a.parquet", "b.parquet"):
        about = json.loads(pq.read_schema(name).metadata[b"mindetui"])
        assert (about["k_off"], about["version"]) == (70, __version__)
    assert pd.read_parquet("b.parquet")["x"].dtype == float


def test_the_files_of_an_array_of_jobs_open_as_one(cli, folder):
    cli("run --headless --set k_cap=0 --out 1.parquet")
    cli("run --headless --at 10:k_off=70 --duration 100 --out 2.parquet")
    assert pd.read_parquet(folder)["protocol"].fillna("").tolist() == ["", "10:k_off=70"]


def test_parquet_without_pyarrow_is_refused_before_the_work(cli, monkeypatch):
    find = importlib.util.find_spec
    monkeypatch.setattr(importlib.util, "find_spec", lambda n: None if n == "pyarrow" else find(n))
    assert "needs pyarrow" in cli("run --headless --duration 1e12 --out s.parquet", code=2).err
