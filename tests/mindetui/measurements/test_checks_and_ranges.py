"""Layouts that are stated with options, and the checks on what was read, on simulated beats."""

import itertools
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from mindetui import InputError, read_measurements
from mindetui.files.text import guess_separator
from mindetui.measurements import sheets
from tests.mindetui.measurements.random_tables import simulated
from tests.mindetui.measurements.test_workbooks import write_ods


@pytest.fixture(scope="module")
def beats():
    """The periods and the amplitudes of 8 cells, with 10 beats each."""
    return simulated("standard", "one")[:80].T.reshape(2, 8, 10)


def read(header, rows, **options):
    lines = [header, *(",".join(map(str, row)) for row in rows)]
    Path("m.csv").write_text("\n".join(lines), encoding="utf-8")
    return read_measurements("m.csv", **options)


def long(*columns):
    """Return rows that begin with the cell, from arrays with a row for each cell."""
    return [[c + 1, *(one[c][b] for one in columns)] for c, b in np.ndindex(np.shape(columns[0]))]


def assert_cells(data, periods):
    assert data.values["period"] == pytest.approx(np.concatenate(periods))
    assert (np.bincount(data.cells).tolist(), data.warnings) == (list(map(len, periods)), ())


pytestmark = pytest.mark.usefixtures("folder")


def test_cells_side_by_side_lose_no_beat_to_the_mean_of_a_shorter_one(beats):
    periods = [one[: 7 + cell] for cell, one in enumerate(beats[0][:4])]
    columns = [
        column
        for one in periods
        for column in ([*range(1, len(one) + 1), "Mean"], [*one, one.mean()])
    ]
    rows = list(itertools.zip_longest(*columns, fillvalue=""))
    header = "Cell 1,,Cell 2,,Cell 3,,Cell 4,\n" + "Beat,Period (s)," * 4
    assert_cells(read(f"Date,2026-01-05\n\n{header}", rows), periods)
    with pytest.raises(InputError, match="--skip B11,D12,F13,H14"):
        read(f"WT,,,,minC\n{header}", rows, pool="block")


def test_a_column_with_one_value_and_its_unit_is_read(beats):
    periods = [one[: 8 + 2 * (cell == 3)] for cell, one in enumerate(beats[0])]
    rows = [[cell + 1, *(f"{value} s" for value in one)] for cell, one in enumerate(periods)]
    header = "Zelle," + ",".join(f"Takt {beat}" for beat in range(1, 11))
    assert_cells(read(header, rows, wide="rows", bare="period"), periods)


@pytest.mark.parametrize("options", [{}, {"range": "B3:J", "wide": "columns"}])
def test_ragged_and_empty_columns_under_rows_of_labels(beats, options):
    periods = [one[: 10 - cell % 3] for cell, one in enumerate(beats[0])]
    columns = [[f"beat {b}" for b in range(1, 11)], *periods[:4], [], *periods[4:]]
    rows = list(itertools.zip_longest(*columns, fillvalue=""))
    header = "Movie,3,3,3,3,3,5,5,5,5\nPosition,12,14,20,31,33,2,7,88,95"
    assert_cells(read(header, rows, bare="period", **options), periods)
    assert_cells(read(header, rows, bare="period", where="movie=5", **options), periods[4:])


def test_a_range_leaves_out_what_surrounds_the_table(beats):
    rows = [["", *row, 7] for row in long(beats[0])] + [["", "total", 9999]]
    header = "settings,1,2,3\n\n,Cell,Period (s)"
    assert_cells(read(header, rows, range="B3:C83"), beats[0])
    assert_cells(read(header, rows, range="$B$14:$C$33"), beats[0][1:3])
    for wrong, words in (("C9:B1", "no range"), ("Z1:Z5", "empty"), ("One!A1:B5", "workbooks")):
        with pytest.raises(InputError, match=words):
            read(header, rows, range=wrong)


def test_a_second_table_lower_down_is_pointed_out(beats):
    beside = [["", ""], ["Cycle", "Period (s)"], *enumerate(beats[0][1][:8], 1)]
    rows = [[b + 1, period, "", *beside[b]] for b, period in enumerate(beats[0][0])]
    assert "Another table seems to begin at E3" in read("Cycle,Period (s)", rows).warnings[0]
    both = read("Cycle,Period (s)", rows, range="A1:B,D3:E")
    assert_cells(both, [beats[0][0], beats[0][1][:8]])


def test_titled_blocks_may_be_cells(beats):
    blocks = [[[f"Bug {c}"], ["Period (s)"], *one[:, None]] for c, one in enumerate(beats[0])]
    rows = list(itertools.chain(*blocks))
    with pytest.raises(InputError, match="If each block is a cell, say --cells block"):
        read("", rows)
    assert_cells(read("", rows, cells="block"), beats[0])


def test_a_count_of_beats_that_restarts_can_part_the_cells(beats):
    rows = [row[1:] for row in long([range(1, 11)] * 8, beats[0])]
    assert "--cells beat,restarts" in read("Beat,Period (s)", rows).warnings[0]
    assert_cells(read("Beat,Period (s)", rows, cells="beat,restarts"), beats[0])


def test_each_value_may_have_its_own_unit(beats):
    typed = [[f"{x} sec" if x > 90 else f"{x / 60}min" for x in one] for one in beats[0]]
    assert_cells(read("Cell,Period", long(typed)), beats[0])
    foreign = long([[f"{x} Sek." for x in one] for one in beats[0]])
    with pytest.raises(InputError, match="--unit period="):
        read("Cell,Period", foreign)
    assert_cells(read("Cell,Period", foreign, unit="period=s"), beats[0])


def test_columns_differ_in_their_units_only_if_they_do(beats):
    rows = np.transpose(beats[0][:2])
    assert_cells(read("Cell 1 period (s),Cell 2 period (sec)", rows), beats[0][:2])
    with pytest.raises(InputError, match="is in min and in s"):
        read("Cell 1 period (s),Cell 2 period (min)", rows)


def test_missed_and_doubled_peaks_are_found_and_can_be_skipped(beats):
    periods = beats[0].copy()
    periods.flat[3:80:14] *= 2
    periods.flat[10:80:14] /= 2
    (warning,) = read("Cell,Period (s)", long(periods)).warnings
    assert "periods lie near half or twice the rest" in warning
    data = read("Cell,Period (s)", long(periods), skip=warning.split()[-1].rstrip("."))
    assert (data.warnings, len(data)) == ((), 80 - int(warning.split()[0]))
    assert set(data.values["period"]) <= set(beats[0].flat)


def test_a_mark_in_the_first_row_is_not_filled_downwards(beats):
    odd = np.isin(np.arange(80), [0, 33, 57]).reshape(8, 10)
    rows, header = long(beats[0] * (1 + odd), np.where(odd, "x", "")), "Cell,Period (s),Discard?"
    assert "--where 'discard=(blank)'" in read(header, rows).warnings[0]
    data = read(header, rows, where="discard=(blank)")
    assert (data.values["period"].tolist(), data.warnings) == (beats[0][~odd].tolist(), ())


def test_values_that_are_sorted_within_their_cells_lose_their_order(beats):
    data = read("Cell,Period (s)", long(np.sort(beats[0])))
    assert (data.ordered, "sorted by 'Period (s)'" in data.warnings[0]) == (False, True)


def test_insisting_turns_a_refusal_into_a_warning():
    rows = [[3 * frame, round(90 + 5 * np.sin(frame / 30), 1)] for frame in range(300)]
    with pytest.raises(InputError, match="too smooth"):
        read("time,periods", rows)
    assert "too smooth" in read("time,periods", rows, beats=1).warnings[0]


def test_zones_must_fit_into_the_cell(beats):
    rows = long(2 * beats[1])
    with pytest.raises(InputError, match=r"no unit and often exceeds .* 3 µm"):
        read("Cell,Amplitude", rows)
    assert "--set length=" in read("Cell,Zone length (µm)", rows).warnings[0]
    assert read("Cell,Amplitude", rows, length=6).warnings == ()


@pytest.mark.parametrize(("heading", "role"), [("Länge", "cell_length"), ("Kappe", "amplitude")])
def test_an_unread_length_is_pointed_out(beats, heading, role):
    microns = (
        beats[1] if role == "amplitude" else np.repeat(np.linspace(2, 4, 8), 10).reshape(8, 10)
    )
    rows = long(beats[0] / 50, microns)
    assert f"{role}={heading.lower()}" in read(f"Cell,Amplitude,{heading} (µm)", rows).warnings[0]


def test_the_zeros_that_stand_for_uncomputed_formulas_are_refused(beats):
    book = openpyxl.Workbook()
    for row in [["Zone length (µm)"], *beats[1][0][:, None].tolist(), ["=A2*1"]]:
        book.active.append(row)
    book.save("first.xlsx")
    with zipfile.ZipFile("first.xlsx") as old, zipfile.ZipFile("m.xlsx", "w") as new:
        for name in old.namelist():
            text = old.read(name).decode()
            for empty in ("<v />", "<v/>", "<v></v>"):
                text = text.replace(empty, "<v>0</v>")
            new.writestr(name, text)
    assert openpyxl.load_workbook("m.xlsx", data_only=True).active["A12"].value == 0
    with pytest.raises(InputError, match=r"row 12: .* formula with no stored value"):
        read_measurements("m.xlsx")


def test_a_struck_value_in_a_wide_table_costs_only_itself(beats):
    book = openpyxl.Workbook()
    for row in [["Period (s)"], ["Cell 1", "Cell 2"], *beats[0][:2].T.tolist()]:
        book.active.append(row)
    book.active["B12"].font = openpyxl.styles.Font(strike=True)
    book.save("m.xlsx")
    assert "1 row struck through, from row 12 (B12)" in read_measurements("m.xlsx").warnings[0]
    for options in ({"where": "struck=no"}, {"skip": "B12"}):
        assert_cells(read_measurements("m.xlsx", **options), [beats[0][0], beats[0][1][:9]])


def test_struck_values_in_an_open_document():
    cell = '<table:table-cell table:style-name="out" office:value-type="float" office:value="47"/>'
    assert "struck through, from row 5" in read_measurements(write_ods(cell)).warnings[0]


def test_the_limit_of_rows_holds(beats, monkeypatch):
    monkeypatch.setattr(sheets, "MOST_ROWS", 100)
    with pytest.raises(InputError, match="limit of 100 rows"):
        read("Cell,Period (s)", long(beats[0]) * 5)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Cell,Period\n1,45\n1,48", "comma"),
        ("Period, s\n45,1\n48,6", "none"),
        ("Oscillation period\n45.1 sec\n48.6 sec", "none"),
        ("MinD, strain 3\nCell;Period\na;45,1\nb;48,6", "semicolon"),
        ("Cell Period (s)\na 45,1\nb 48,6", "space"),
        ("Movie,3,5\nbeat 1,97.9,97.6\nbeat 2,,88.1", "comma"),
        ("Oscillation period\nMovie,3,5\nbeat 1,97.9,97.6\nbeat 2,91.5,88.1", "comma"),
        ("Cell Period\n1 45,1\n2 48,6", "space"),
        ("Movie\t3\t5\nbeat 1\t97.9\t97.6", "tab"),
    ],
)
def test_separators(text, name):
    assert guess_separator(text.splitlines()) == name
