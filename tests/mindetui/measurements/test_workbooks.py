import datetime
import zipfile
from pathlib import Path

import openpyxl
import pytest

from mindetui import InputError, read_measurements

PERIODS = [45, 48.6, 42, 50]
NAMESPACES = ("office", "table", "text", "style", "ext")


@pytest.fixture
def sheet(folder):
    """With the periods in C3 to C6."""
    book = openpyxl.Workbook()
    book.active.append(["Notes about the period"])
    results = book.create_sheet("Results")
    for row in [["Strain 3"], [None, "Cell", "Period (s)"]]:
        results.append(row)
    for cell, period in zip([1, 1, 2, 2], PERIODS, strict=True):
        results.append([None, cell, period])
    return results


def read(sheet, /, **options):
    sheet.parent.save("m.xlsx")
    return read_measurements("m.xlsx", **options)


def test_the_sheet_is_found_or_asked_for(sheet):
    assert read(sheet).values["period"].tolist() == PERIODS
    sheet.parent.copy_worksheet(sheet)["C5"] = "lost"
    with pytest.raises(InputError, match="--sheet"):
        read(sheet)
    assert read(sheet, sheet="results").values["period"].tolist() == PERIODS
    with pytest.raises(InputError, match="row 5: 'lost'"):
        read(sheet, sheet="Results Copy")


def test_beats_go_before_a_sheet_of_their_means(sheet):
    means = sheet.parent.create_sheet("Means", 0)
    for row in [["Cell", "Mean period (s)", "N"], [1, 46.8, 2], [2, 46, 2]]:
        means.append(row)
    assert read(sheet).outline == "2 cells, 2 beats each"
    assert read(sheet, sheet="Means").outline == "2 cells, one mean of 2 beats each"


@pytest.mark.parametrize(
    ("rows", "content", "words"),
    [
        ([4], "#DIV/0!", "row 4: '#DIV/0!' is not a number"),
        ([7], "#REF!", "row 7: '#REF!' is not a number"),
        ([5], "=C4+1", "row 5: .* formula with no stored value"),
        ([3, 4, 5, 6], "=B3*40", "row 3 has a formula with no stored value"),
    ],
)
def test_errors_and_formulas_are_not_missing_values(sheet, rows, content, words):
    for row in rows:
        sheet[f"C{row}"] = content
    with pytest.raises(InputError, match=words):
        read(sheet)


def test_errors_and_formulas_outside_the_beats_do_no_harm(sheet):
    sheet["C4"], sheet["E3"], sheet["E4"] = "#N/A", "#REF!", "=C3"
    sheet["B8"], sheet["C8"] = "Mean", "=AVERAGE(C3:C6)"
    assert read(sheet).values["period"].tolist() == [45, 42, 50]


@pytest.mark.parametrize("style", ["mm:ss", "mm:ss.0", "[mm]:ss", "h:mm:ss"])
def test_periods_formatted_as_times(sheet, style):
    for row, period in enumerate(PERIODS, 3):
        sheet[f"C{row}"], sheet[f"C{row}"].number_format = (60 + period) / 86400, style
    assert read(sheet).values["period"] - 60 == pytest.approx(PERIODS)


def test_minutes_that_the_spreadsheet_took_for_hours(sheet):
    for row in range(3, 7):
        sheet[f"C{row}"] = datetime.time(1, 30 + row)
    with pytest.raises(InputError, match="--unit period=mm:ss"):
        read(sheet)
    assert read(sheet, unit="period=mm:ss").values["period"].tolist() == [93, 94, 95, 96]


def test_hidden_rows_are_pointed_out(sheet):
    assert "hidden" not in repr(read(sheet))
    for row in (1, 4, 5):
        sheet.row_dimensions[row].hidden = True
    assert "2 rows hidden, from row 4 on" in read(sheet).warnings[0]
    assert read(sheet, where="hidden=no", beats=1).values["period"].tolist() == [45, 50]


def write_ods(last, columns=""):
    def row(cell, more=""):
        return f"<table:table-row {more}>{cell}</table:table-row>"

    number = '<table:table-cell office:value-type="float" office:value="{}"/>'.format
    heading = '<table:table-cell office:value-type="string"><text:p>Period</text:p>'
    rows = row(f"{heading}</table:table-cell>") + row(number(45), 'table:number-rows-repeated="2"')
    rows += row(number(48), 'table:visibility="filter"') + row(last)
    spaces = " ".join(f'xmlns:{name}="urn:{name}"' for name in NAMESPACES)
    style = '<style:text-properties style:text-line-through-style="solid"/>'
    styles = f'<style:style style:name="out">{style}</style:style>'
    with zipfile.ZipFile("m.ods", "w") as file:
        file.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        file.writestr("META-INF/manifest.xml", "<manifest/>")
        file.writestr(
            "content.xml",
            f"<office:document-content {spaces}>{styles}<office:body><office:spreadsheet>"
            f'<table:table table:name="One">{columns}{rows}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return "m.ods"


def test_open_document_likewise(folder):
    with pytest.raises(InputError, match=r"column A .* is hidden"):
        read_measurements(write_ods("", '<table:table-column table:visibility="collapse"/>'))
    assert "1 row hidden, from row 4 on" in repr(read_measurements(write_ods("")))
    error = 'office:value-type="string" office:string-value="" ext:value-type="error"'
    cell = f"<table:table-cell {error}><text:p>#DIV/0!</text:p></table:table-cell>"
    with pytest.raises(InputError, match="row 5: '#DIV/0!'"):
        read_measurements(write_ods(cell))


def test_a_workbook_that_is_cut_off(sheet):
    read(sheet)
    Path("cut.xlsx").write_bytes(Path("m.xlsx").read_bytes()[:500])
    with pytest.raises(InputError, match="cannot be opened"):
        read_measurements("cut.xlsx")


def test_a_panic_in_calamine_is_one_message(sheet, capfd):
    sheet["C4"], sheet["C4"].number_format = -1e300, "mm:ss"
    with pytest.raises(InputError, match="cannot be opened"):
        read(sheet)
    assert capfd.readouterr().err == ""


def test_a_stray_value_far_away_does_not_fill_the_memory(sheet):
    sheet["XFD20000"] = 1
    with pytest.raises(InputError, match="as far as XFD20000"):
        read(sheet)
