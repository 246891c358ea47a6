"""Reading traces in their three layouts: a long table, ImageJ's Multi Measure, and kymographs."""

import contextlib
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from engine.microscope.traces import Traces, check_frame_interval
from engine.support.arrays import Floats, Indices
from engine.support.errors import InputError
from mindetui.measurements.numbers import usual_mark

from . import units
from .foreign import TIFF, first_bytes, refuse_foreign
from .headings import split_heading
from .kymographs import Kymograph
from .numbers import GROUP_OR_FRACTION, Texts, each, listed, parse, shown
from .options import TableOptions
from .sheets import LOOKED_AT, MOST_ROWS, open_table

LAYOUTS = (
    "Traces are a table with the columns cell, time, left and right; ImageJ's Multi Measure with "
    "Mean1, Mean2, … in pairs; or a TIFF kymograph of each cell."
)
NEEDED = ("cell", "time", "left", "right")
AGREEMENT = 0.02
"""The share by which a given frame interval may differ from the one in the file."""

_MEAN = re.compile(r"mean ?(\d{1,9})")


def read_traces(source: Any, *, frame_interval: float | None = None) -> Traces:
    """Read the brightness of the two halves of cells over time, for `rhythm`, `compare` and `fit`.

    Args:
        source: A table with the columns `cell`, `time`, `left`, `right` and perhaps `length`; or
            ImageJ's Multi Measure, whose `Mean1`, `Mean2`, … are left and right of each cell in
            turn. Either is a path or a data frame. Or a TIFF kymograph of one cell, with time
            running down, or a folder of them.
        frame_interval: The time between frames in s, where the file does not state it.

    Returns:
        `Traces` in s and µm, whose `warnings` name any doubts about the reading.
    """
    if frame_interval is not None:
        frame_interval = check_frame_interval(frame_interval)
    if not isinstance(source, str | os.PathLike):
        return _from_table(source, "The data frame", frame_interval)
    path = Path(source).expanduser()
    if path.is_dir():
        return _from_kymographs(_tiffs_in(path), frame_interval)
    if re.match(TIFF, first_bytes(path)):
        return _from_kymographs([path], frame_interval)
    refuse_foreign(path, LAYOUTS)
    return _from_table(path, path, frame_interval)


@contextlib.contextmanager
def _naming(source: object) -> Iterator[None]:
    """Begin the message of any `InputError` with the name of what was being read."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: " * (str(source) not in str(error)) + str(error)) from None


def _needed(frame_interval: float | None) -> float:
    if frame_interval is None:
        raise InputError("it does not state the time between frames. Say --frame-interval SECONDS.")
    return frame_interval


def _tiffs_in(folder: Path) -> list[Path]:
    """Return the TIFF files in a folder, ordered so that cell2 comes before cell10."""
    found = [one for one in folder.glob("[!.]*") if one.suffix.lower() in (".tif", ".tiff")]
    if not found:
        raise InputError(f"The folder {folder} holds no .tif files that can be read. {LAYOUTS}")
    return sorted(found, key=lambda one: re.sub(r"\d+", lambda n: n[0].zfill(20), one.name))


def _from_kymographs(paths: list[Path], frame_interval: float | None) -> Traces:
    cells, wide, overruled, total = [], [], [], 0
    for path in paths:
        with _naming(path):
            picture = Kymograph.read(path)
            interval = _needed(frame_interval or picture.frame_interval)
            frames, left, right = picture.halves()
            if (total := total + len(frames)) > MOST_ROWS:
                raise InputError(f"with it, the folder is over the limit of {MOST_ROWS:,} frames.")
        cells.append((frames * interval, left, right))
        if picture.pixels.shape[1] > picture.pixels.shape[0]:
            wide.append(path.name)
        if abs((picture.frame_interval or interval) / interval - 1) > AGREEMENT:
            overruled.append(f"{path.name} states {picture.frame_interval:g} s between frames")
    warnings = [f"{one}, but {frame_interval:g} s is used as asked." for one in overruled[:1]]
    if wide:
        warnings.append(
            f"Time must run down, but the picture is wider than tall in {listed(wide)}."
        )
    return Traces(*zip(*cells, strict=True), names=[path.stem for path in paths], warnings=warnings)


class _Body(NamedTuple):
    """The rows below a table's header, with the numbers that a spreadsheet shows for them."""

    header: list[str]
    texts: Texts
    rows: Indices

    def numbers(self, place: int, mark: str) -> Floats:
        """Read the column at a place, with a decimal `mark`. Missing values are NaN."""
        column, unit = self.texts[:, place], split_heading(self.header[place])[1] or ""
        clock = unit in units.CLOCK_FORMATS

        def read(text: str) -> float:
            try:
                return units.clock_seconds(text, unit) if clock else parse(text, mark)
            except InputError as error:
                row, cause = self.rows[np.argmax(column == text)], str(error).split(";")[0]
                raise InputError(f"{shown(text)[:40]!r} in row {row} {cause}.") from None

        return each(read, column, float)

    def decimal_mark(self, places: list[int]) -> str:
        """Return the decimal mark of some columns, or refuse one that may separate thousands."""
        columns = [[text for text in self.texts[:20_000, place] if text] for place in places]
        marked = [text for column in columns for text in column if "." in text or "," in text]
        clear = [text for text in marked if not GROUP_OR_FRACTION.fullmatch(text)]
        mixed = (
            any(map(str.isdigit, one)) and any(map(GROUP_OR_FRACTION.fullmatch, one))
            for one in columns
        )
        if not clear and any(mixed):
            raise InputError(f"{marked[0]!r} may be in the thousands. Save it without separators.")
        return usual_mark(clear or marked)


def _from_table(source: Any, name: object, frame_interval: float | None) -> Traces:
    with _naming(name):
        body = _find_body(source)
        names = [split_heading(text)[0] for text in body.header]
        read = _from_long_table if {*NEEDED} <= {*names} else _from_multi_measure
        return read(body, names, frame_interval)


def _find_body(source: Any) -> _Body:
    """Return the one table of traces on the visible sheets. Titles may stand above its header."""
    file, found, top = open_table(source, TableOptions({})), {}, []
    for sheet in (file.sheet(name) for name in file.names if name not in file.hidden):
        for i, fields in enumerate(sheet.texts[:LOOKED_AT].tolist()):
            names = {split_heading(text)[0] for text in fields}
            top.append((len(names & {*NEEDED}), [*filter(None, fields)]))
            if {*NEEDED} <= names or any(map(_MEAN.fullmatch, names)):
                found[sheet.name] = _Body(fields, sheet.texts[i + 1 :], sheet.numbers[i + 1 :])
                break
    if len(found) > 1:
        raise InputError(f"the sheets {listed([*found])} all hold traces. Save one as CSV.")
    if not found:
        headings = max(top, key=lambda row: row[0], default=(0, []))[1]
        cause = f"its headings {listed(headings, 6)} fit no layout" if top else "it is empty"
        raise InputError(f"{cause}. {LAYOUTS}")
    (body,) = found.values()
    if not len(body.texts):
        raise InputError("it has no rows below its header. Is it the right file?")
    return body


def _from_long_table(body: _Body, names: list[str], frame_interval: float | None) -> Traces:
    """Read a table with a row for each cell and frame. `names` are its headings without units."""
    places = {name: names.index(name) for name in (*NEEDED, "length") if name in names}
    if twice := [name for name in places if names.count(name) > 1]:
        raise InputError(f"several columns are called {twice[0]}. Keep one.")
    cells = each(shown, body.texts[:, places.pop("cell")], object)
    mark = body.decimal_mark([*places.values()])
    values = {name: body.numbers(place, mark) for name, place in places.items()}
    if (lacking := (cells == "") | np.isnan(values["time"])).any():
        raise InputError(f"row {body.rows[lacking][0]} lacks its cell or its time. Fill it in.")
    if split_heading(heading := body.header[places["time"]])[1] in ("frame", "frames"):
        values["time"], frame_interval = values["time"] * _needed(frame_interval), None
    else:
        values["time"] *= _factor(heading, "period")

    number_of = {name: number for number, name in enumerate(dict.fromkeys(cells))}
    numbers = each(number_of.__getitem__, cells, int)
    rows = np.split(np.argsort(numbers, kind="stable"), np.cumsum(np.bincount(numbers))[:-1])
    times, left, right = ([values[name][own] for own in rows] for name in NEEDED[1:])
    lengths = None
    if "length" in values:
        given = values["length"] * _factor(body.header[places["length"]], "cell_length")
        lengths = [None if np.isnan(given[own]).all() else np.nanmedian(given[own]) for own in rows]
    varied = (body.texts != body.texts[0]).any(axis=0)
    others = [
        p for p, name in enumerate(names) if name and varied[p] and name not in (*NEEDED, "length")
    ]
    unread = listed([body.header[place] for place in others])
    warnings = [f"All rows are taken together, whatever they have in {unread}."] if others else []
    traces = Traces(times, left, right, names=number_of, lengths=lengths, warnings=warnings)
    found = float(np.median(traces.frame_intervals()))
    if frame_interval and abs(found / frame_interval - 1) > AGREEMENT:
        raise InputError(
            f"its times are {found:g} s apart, and not {frame_interval:g} s. Leave out "
            "--frame-interval, or head the column 'time (frames)' if it counts frames."
        )
    return traces


def _factor(heading: str, role: str) -> float:
    """Return the s or µm in the unit of a heading, for a role in `units.SCALES`."""
    unit, scale = units.plain_unit(split_heading(heading)[1] or ""), units.SCALES[role]
    if unit and unit not in (*scale.factors, *units.CLOCK_FORMATS):
        raise InputError(f"the unit of {heading!r} is not known. Give that column in {scale.base}.")
    return scale.factors.get(unit, 1.0)


def _from_multi_measure(body: _Body, names: list[str], frame_interval: float | None) -> Traces:
    """Read a table with a row for each frame. `names` are its headings in lower case."""
    means = sorted((int(m[1]), p) for p, name in enumerate(names) if (m := _MEAN.fullmatch(name)))
    regions, places = map(list, zip(*means, strict=True))
    if len(means) % 2 or regions != list(range(1, len(means) + 1)):
        raise InputError(
            f"its Mean columns ({len(means)}, up to Mean{regions[-1]}) are not whole pairs from "
            "Mean1 on. Measure the left and then the right half of each cell, and no other region."
        )
    interval, mark = _needed(frame_interval), body.decimal_mark(places)
    values = np.array([body.numbers(place, mark) for place in places])
    numbered = names[0] in ("", "frame", "slice", "unnamed 0") and body.texts[0, 0]
    frames = body.numbers(0, mark) if numbered else np.arange(len(body.texts))
    if np.isnan(frames).any():
        raise InputError(f"row {body.rows[np.isnan(frames)][0]} lacks its number. Fill it in.")
    rises = np.diff(np.nansum(values, axis=0)) > 0
    warnings = []
    if len(rises) >= 30 and np.mean(rises[1:] != rises[:-1]) > 0.97:
        warnings.append("Bright and dim rows take turns, as two channels would. Keep only MinD's.")
    return Traces((frames - frames.min()) * interval, values[::2], values[1::2], warnings=warnings)
