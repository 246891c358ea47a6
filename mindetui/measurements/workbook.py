"""Reading the sheets of a workbook with calamine, and from their XML what calamine leaves out.

It leaves out error values, uncomputed formulas, what is hidden, and struck-through text.
"""

import contextlib
import io
import itertools
import os
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from engine.support.errors import InputError

from .numbers import UNCOMPUTED
from .options import place_of

MOST_CELLS = 10**8  # Calamine keeps empty fields too, and ends the process if memory runs out.

_BOOK, _STYLES = "xl/workbook.xml", "xl/styles.xml"
_FILLED_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]*(?<!/)>(?!</c>)')
_WORTH_PARSING = re.compile(rb"""t=["']e["']|[<:]f[ >/]|hidden=["'](1|true)|width=["']0""")


@dataclass
class WorkbookSheet:
    """The fields of one sheet from A1 on, and how they are shown."""

    rows: list[list[Any]]
    hidden: set[int] | None = field(
        default_factory=set
    )  # row numbers; None if the format hides them
    struck: list[tuple[int, int]] = field(default_factory=list)  # each row number and place
    hidden_places: list[range] = field(default_factory=list)

    def put(self, number: int, place: int, text: str) -> None:
        """Write text into the field at a row number and place, extending the sheet if needed."""
        self.rows += [[] for _ in range(number - len(self.rows))]
        cells = self.rows[number - 1]
        cells += [""] * (place + 1 - len(cells))
        cells[place] = text


class Workbook:
    """An open xlsx, ods, xls or xlsb file, with its sheets' `names` and the `hidden` ones."""

    def __init__(self, path: Path, content: bytes) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        self._path, self._content = path, content
        with self._reading():
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = self._book.sheets_metadata
        self.names = [sheet.name for sheet in sheets if sheet.typ == SheetTypeEnum.WorkSheet]
        self.hidden = [sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible]
        if not self.names:
            raise InputError(f"{path} is a workbook without sheets. Is it the right file?")

    def sheet(self, name: str) -> WorkbookSheet:
        """Read a sheet. Error values become their text, and uncomputed formulas `UNCOMPUTED`."""
        with self._reading():
            return self._load(name)

    def _load(self, name: str) -> WorkbookSheet:
        zipped = self._content.startswith(b"PK")
        archive = zipfile.ZipFile(io.BytesIO(self._content)) if zipped else None
        members = archive.namelist() if archive else []
        xlsx = archive.read(_member(archive, name)) if archive and _BOOK in members else b""
        if corner := _far_corner(xlsx):
            raise InputError(
                f"{self._path} has values as far as {corner} in the sheet {name!r}, beyond the "
                f"limit of {MOST_CELLS:,} cells. Delete what stands far from the table."
            )
        sheet = WorkbookSheet(self._book.get_sheet_by_name(name).to_python(skip_empty_area=False))
        if archive and xlsx:
            _complete_xlsx(sheet, xlsx, archive)
        elif archive and "content.xml" in members:
            _complete_ods(sheet, archive.read("content.xml"), name)
        else:
            sheet.hidden = None
        return sheet

    @contextlib.contextmanager
    def _reading(self) -> Iterator[None]:
        """Turn any failure of the library within this block into one `InputError`."""
        try:
            with _without_stderr():
                yield
        except InputError:
            raise
        except BaseException as error:
            # A panic in Rust is no `Exception`, and its class cannot be imported.
            if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
                raise
            raise InputError(
                f"{self._path} cannot be opened as a workbook. It may be cut off, protected or "
                "another kind of file; save it again as xlsx or CSV."
            ) from None


@contextlib.contextmanager
def _without_stderr() -> Iterator[None]:
    """Silence standard error in this block, where calamine would report a panic at length."""
    with contextlib.ExitStack() as undo:
        with contextlib.suppress(OSError):
            undo.callback(os.close, kept := os.dup(2))
            undo.callback(os.dup2, kept, 2)
            os.dup2(undo.enter_context(Path(os.devnull).open("wb")).fileno(), 2)
        yield


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    """Return an element's attributes without their namespaces."""
    return {key.rpartition("}")[2]: value for key, value in element.items()}


def _member(archive: zipfile.ZipFile, name: str) -> str:
    """Return the path, inside an xlsx file, of the XML of the sheet with this name."""
    book = ElementTree.fromstring(archive.read(_BOOK))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    ids = {one.get("name"): _attributes(one)["id"] for one in book.findall("{*}sheets/{*}sheet")}
    target = {link.get("Id"): link.attrib["Target"] for link in links}[ids[name]]
    return "xl/" + target.removeprefix("/").removeprefix("xl/")


def _far_corner(xml: bytes) -> str | None:
    """Return a sheet's last column and row, such as `XFD20000`, if it spans too many fields."""
    columns, last = {b"A"}, 1
    for cell in _FILLED_CELL.finditer(xml):
        columns.add(cell[1])
        last = max(last, int(cell[2]))
    widest = max((letters.decode() for letters in columns), key=place_of)
    return f"{widest}{last}" if (place_of(widest) + 1) * last > MOST_CELLS else None


def _struck_styles(archive: zipfile.ZipFile) -> set[str]:
    """Return the numbers of the styles in an xlsx file whose font is struck through."""
    if _STYLES not in archive.namelist():
        return set()
    styles = ElementTree.fromstring(archive.read(_STYLES))
    fonts = {
        str(number)
        for number, font in enumerate(styles.findall("{*}fonts/{*}font"))
        if any(one.get("val") not in ("0", "false") for one in font.findall("{*}strike"))
    }
    formats = styles.findall("{*}cellXfs/{*}xf")
    return {str(number) for number, one in enumerate(formats) if one.get("fontId") in fonts}


def _complete_xlsx(sheet: WorkbookSheet, xml: bytes, archive: zipfile.ZipFile) -> None:
    """Add the errors, uncomputed formulas, and hidden or struck fields in an xlsx sheet's XML."""
    struck = _struck_styles(archive)
    if not struck and not _WORTH_PARSING.search(xml):
        return
    number, sheet.hidden, formulas = 0, set(), {}
    for _, row in ElementTree.iterparse(io.BytesIO(xml)):
        hidden = row.get("hidden") in ("1", "true")
        if row.tag.endswith("}col") and (hidden or float(row.get("width", 1)) == 0):
            sheet.hidden_places.append(range(int(row.attrib["min"]) - 1, int(row.attrib["max"])))
        if not row.tag.endswith("}row"):
            continue
        number, place = int(row.get("r", number + 1)), -1
        if hidden:
            sheet.hidden.add(number)
        for cell in row.findall("{*}c"):
            place = place_of(cell.attrib["r"]) if "r" in cell.attrib else place + 1
            value, kind = cell.findtext("{*}v"), cell.get("t", "n")
            if value and cell.get("s", "0") in struck:
                sheet.struck.append((number, place))
            if kind == "e":
                sheet.put(number, place, value or "#VALUE!")
            elif kind == "n" and cell.find("{*}f") is not None:
                formulas[number, place] = value
        row.clear()
    # XlsxWriter stores 0 for every formula, and asks the spreadsheet to compute them on opening.
    placeholders = set(formulas.values()) == {"0"} and b"fullCalcOnLoad" in archive.read(_BOOK)
    for position, value in formulas.items():
        if placeholders or not value:
            sheet.put(*position, UNCOMPUTED)


def _complete_ods(sheet: WorkbookSheet, xml: bytes, name: str) -> None:
    """Add the errors, uncomputed formulas, and hidden or struck fields of an ods sheet."""
    document = ElementTree.fromstring(xml)
    struck = {
        _attributes(style)["name"]
        for style in document.findall(".//{*}style")
        if any(_attributes(one).get("text-line-through-style", "none") != "none" for one in style)
    }
    tables = document.findall(".//{*}spreadsheet/{*}table")
    table = next(one for one in tables if _attributes(one)["name"] == name)
    number, sheet.hidden, end = 1, set(), 0
    for about in map(_attributes, table.findall(".//{*}table-column")):
        place, end = end, end + int(about.get("number-columns-repeated", 1))
        if about.get("visibility", "visible") != "visible":
            sheet.hidden_places.append(range(place, end))
    for row in table.findall(".//{*}table-row"):
        about, place = _attributes(row), 0
        repeats = int(about.get("number-rows-repeated", 1))
        numbers = range(number, min(number + repeats, len(sheet.rows) + 1))
        if about.get("visibility", "visible") != "visible":
            sheet.hidden.update(numbers)
        for cell in row:
            about, text = _attributes(cell), "".join(cell.itertext())
            end = place + int(about.get("number-columns-repeated", 1))
            if about.get("value-type") == "error":
                sheet.put(number, place, text)
            elif "formula" in about and "value-type" not in about and not len(cell):
                sheet.put(number, place, UNCOMPUTED)
            elif "value-type" in about and about.get("style-name") in struck:
                sheet.struck += itertools.product(numbers, range(place, end))
            place = end
        number += repeats
