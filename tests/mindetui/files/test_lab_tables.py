"""Nothing hidden is chosen, no conditions are pooled, and no other quantity passes for periods."""

import re
import shlex
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from openpyxl.utils import get_column_letter

import mindetui
from mindetui import InputError, read_measurements
from tests.mindetui.measurements.random_tables import simulated

pytestmark = pytest.mark.usefixtures("folder")


def periods(count=40):
    return simulated("standard", "one")[:count, 0].round(1)


def write(columns):
    rows = [columns, *zip(*columns.values(), strict=True)]
    Path("m.csv").write_text("\n".join(",".join(map(str, row)) for row in rows), "utf-8")
    return "m.csv"


def fill(sheet, columns):
    for row in [list(columns), *zip(*columns.values(), strict=True)]:
        sheet.append(row)
    return sheet


@pytest.mark.parametrize("seed", range(12))
def test_a_hidden_column_gets_a_role_only_when_it_is_named(seed):
    random, cells = np.random.default_rng(seed), np.arange(40) // 10
    roles = {"Cell": "cell", "Period (s)": "period", "Cell length": "cell_length", "Area": None}
    columns = dict(zip(roles, [cells, periods(), 3 + cells / 10, random.random(40)], strict=True))
    order, hidden = random.permutation(list(roles)).tolist(), list(roles)[seed % 4]
    sheet = fill(openpyxl.Workbook().active, {name: columns[name].tolist() for name in order})
    number = order.index(hidden) + 1
    sheet.column_dimensions[get_column_letter(number)].hidden = True
    sheet.parent.save("m.xlsx")
    named = {roles[hidden]: number} if roles[hidden] else {}
    if named:
        with pytest.raises(InputError, match=f"is hidden.*--column {roles[hidden]}={number}"):
            read_measurements("m.xlsx")
    data = read_measurements("m.xlsx", column=named)
    assert data.values["period"].tolist() == periods().tolist()


def test_hidden_cells_of_a_wide_table_are_asked_about():
    table = periods().reshape(4, 10)
    columns = {f"Cell {number}": one.tolist() for number, one in enumerate(table, 1)}
    sheet = fill(openpyxl.Workbook().active, columns)
    sheet.column_dimensions.group("B", "C", hidden=True)
    sheet.parent.save("m.xlsx")
    with pytest.raises(InputError, match=r"column B .* --where hidden=no, .* --pool hidden"):
        read_measurements("m.xlsx", bare="period")
    seen = read_measurements("m.xlsx", bare="period", where="hidden=no")
    assert seen.values["period"].tolist() == table[[0, 3]].ravel().tolist()
    assert len(read_measurements("m.xlsx", bare="period", pool="hidden")) == 40


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
@pytest.mark.parametrize("heading", ["Period (s)", "corrected"])
def test_a_hidden_sheet_is_read_only_when_it_is_named(state, heading):
    book = fill(openpyxl.Workbook().active, {heading: periods().tolist()}).parent
    fill(book.create_sheet("Old"), {"Period (s)": periods(20).tolist()}).sheet_state = state
    book.save("m.xlsx")
    for sheet in (None, "all"):
        with pytest.raises(InputError, match=r"'Old' holds measurements, but is hidden.*--sheet"):
            read_measurements("m.xlsx", sheet=sheet)
    assert len(read_measurements("m.xlsx", sheet="old")) == 20


@pytest.mark.parametrize("heading", ["Strain", "Protein", "Sample", "cell_prefix"])
@pytest.mark.parametrize("names", [("MinD", "minD"), ("ftsZ", "FTSZ"), ("ΔminE", "ΔMinE")])
def test_conditions_that_differ_in_letter_case_are_two(heading, names):
    labels, cells = np.repeat(names, 40), np.arange(80) // 8
    columns = {heading: labels, "Cell": cells}
    if heading == "cell_prefix":
        columns = {"Cell": [f"{label}_{cell}" for label, cell in zip(labels, cells, strict=True)]}
    path = write(columns | {"Period (s)": periods(80)})
    with pytest.raises(InputError, match=f"'{names[0]}', '{names[1]}'. Choose one with --where"):
        read_measurements(path)
    assert tuple(read_measurements(path, by=heading)) == names
    second = read_measurements(path, where={heading: names[1]})
    assert second.values["period"].tolist() == periods(80)[40:].tolist()
    assert f"leaves out '{names[0]}'" in repr(second)
    with pytest.raises(InputError, match="no row has"):
        read_measurements(path, where={heading: names[0].swapcase()})


def test_letter_case_does_not_count_where_it_tells_nothing_apart():
    path = write({"Strain": ["WT"] * 40, "Keep": list("YyYN") * 10, "Period (s)": periods()})
    assert len(read_measurements(path, where={"strain": "wt", "keep": "y"})) == 30


@pytest.mark.parametrize(
    ("heading", "size"), [("Period (s)", 1), ("T [min]", 60), ("x (ms)", 1e-3)]
)
def test_half_periods_get_a_warning_with_the_unit_that_doubles_them(heading, size, cli):
    path = write({"Cell": np.arange(40) // 10, heading: periods() / 2 / size})
    (row,) = cli("compare --column period=2 --out - --figure a.svg", path).rows
    advice = re.search(r"near half of the model's.* (--unit \S+)\.", row["warnings"])[1]
    assert "near half" in Path("a.svg").read_text(encoding="utf-8")
    (row,) = cli("compare --column period=2 --out -", path, *shlex.split(advice)).rows
    assert float(row["period_measured_mean"]) == pytest.approx(periods().mean())
    assert not row["warnings"]


def test_half_periods_are_noticed_in_times_and_by_their_heading():
    times = read_measurements(write({"Peak time (s)": np.cumsum(periods() / 2)}))
    assert "--column switch_time" in mindetui.compare(times).warnings[-1]
    path = write({"Half-period (s)": periods() / 2})
    (warning,) = read_measurements(path, column="period=1").warnings
    assert "--unit period=2" in warning
    assert not read_measurements(path, column="period=1", unit="period=2").warnings


@pytest.mark.parametrize(
    "header",
    [
        " ,Mean1,Mean2,Mean3,Mean4",
        " ,Area1,Mean1,Min1,Max1,Area2,Mean2,Min2,Max2",
        "Slice,Mean(left),Mean(right)",
        " ,RawIntDen1,RawIntDen2",
        "Time (s),Intensity left,Intensity right",
    ],
)
def test_intensities_are_sent_to_traces_and_never_read_as_periods(header):
    random, (first, *names) = np.random.default_rng(1), header.split(",")
    path = write({first: range(1, 61)} | {n: random.normal(700, 90, 60).round(1) for n in names})
    with pytest.raises(InputError, match="--traces") as refusal:
        read_measurements(path)
    assert "--column" not in str(refusal.value)
    with pytest.raises(InputError, match="--traces"):
        read_measurements(path, column={"period": 3}, unit="period=s")
