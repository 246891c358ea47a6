"""Following a layout: from the texts of a long table to numbers, cells and conditions."""

from typing import NamedTuple

import numpy as np

from engine.fitting.measurements import MOST_AVERAGED
from engine.model.parameters import SPECS
from engine.support.arrays import Floats, Indices
from engine.support.errors import InputError

from . import units
from .labels import BLANK, combined, level_key, runs
from .layout import NumberFormat, TableLayout
from .long_table import LongTable
from .numbers import Mask, Texts, each, is_missing, listed, parse, roughly, shown, split_unit
from .options import TIMES

CONSECUTIVE, RESTARTS = "consecutive", "restarts"
MOST_CONDITIONS = 200


class BeatTable(NamedTuple):
    """The result of applying a layout. Each array has an entry for every row of `table`."""

    table: LongTable
    layout: TableLayout
    chosen: Mask  # the rows that `--where` and `--skip` leave
    read: dict[str, Floats]  # each role's numbers in s or µm, with NaN where missing or not chosen
    values: dict[str, Floats]  # the periods and amplitudes, which may come from times
    cells: Indices
    lengths: Floats | None
    beats: Floats
    parts: list[tuple[dict[str, str], Indices]]  # each condition of `--by`, with its usable rows


def apply_layout(table: LongTable, layout: TableLayout) -> BeatTable:
    """Read the long table of a layout's regions as the layout says. Bad values are refused."""
    chosen, cells = chosen_rows(table, layout), identify_cells(table, layout)
    read, values, lengths = {}, {}, None
    for one in layout.formats:
        rows = ~table.within(layout.skip) if one.role == "cell_length" else chosen
        read[one.role] = numbers = _numbers(table, layout, one, rows)
        timed = one.role in TIMES
        found = _periods(table, layout.pole, one.role, numbers, cells) if timed else numbers
        if one.role == "cell_length":
            lengths = None if np.isnan(numbers).all() else fill_lengths(numbers, cells)
        elif not np.isnan(found).all():
            values["period" if timed else one.role] = found
    if not values:
        raise InputError("it holds no values, or too few times of any one cell for a period.")
    usable = np.any([~np.isnan(column) for column in values.values()], axis=0)
    if lengths is not None:
        spec = SPECS["length"]
        wrong = chosen & ((lengths < spec.low) | (lengths > spec.high))
        _refuse_first(table, wrong, f"a cell must be {spec.allowed} µm (see --unit cell_length)")
        if not (usable := usable & ~np.isnan(lengths)).any():
            raise InputError("no row has both a value and a cell length.")
    beats = _counts(table, layout, usable)
    by = {called: table.label(name) for called, name in layout.by}
    codes = combined(np.zeros(usable.sum(), np.intp), *(one.codes[usable] for one in by.values()))
    if codes.max() >= MOST_CONDITIONS:
        raise InputError(f"--by gives more than the limit of {MOST_CONDITIONS} conditions.")
    groups = [np.flatnonzero(usable)[codes == code] for code in range(codes.max() + 1)]
    parts = [({k: one.levels[one.codes[at[0]]] for k, one in by.items()}, at) for at in groups]
    return BeatTable(table, layout, chosen, read, values, cells, lengths, beats, parts)


def chosen_rows(table: LongTable, layout: TableLayout) -> Mask:
    """Return which rows `--skip` and `--where` leave. Values for one label are alternatives."""
    matches: dict[str, Mask] = {}
    for name, value in layout.where:
        label = table.label(name)
        fitting = np.array([level_key(text) == level_key(value) for text in label.levels])
        alike = np.array([text.casefold() == shown(value).casefold() for text in label.levels])
        fitting = alike if alike.sum() == 1 else fitting  # case counts where it tells levels apart
        rows = table.texts[name] == "" if value == BLANK else fitting[label.codes]
        if not rows.any():
            known = listed(label.levels)
            raise InputError(f"no row has {value!r} under {name!r}. Choose from {known}.")
        matches[name] = rows | matches.get(name, False)
    chosen: Mask = np.all([~table.within(layout.skip), *matches.values()], axis=0)
    if not chosen.any():
        raise InputError("no row is left by --where and --skip together. Leave one out.")
    return chosen


def identify_cells(table: LongTable, layout: TableLayout) -> Indices:
    """Number each row's cell from 0. Rows are of one cell if they agree in all of `layout.cells`.

    Two words there act on the labels before them. After `consecutive`, a cell ends wherever these
    change. After `restarts`, the label counts beats, and a cell ends wherever it stops rising.
    """
    cells = np.zeros(len(table.numbers), np.intp)
    for name, following in zip(layout.cells, [*layout.cells[1:], ""], strict=False):
        if name == CONSECUTIVE:
            cells = runs(cells)
        elif following == RESTARTS:
            falls = np.diff(roughly(table.texts.get(name, table.numbers)), prepend=-np.inf) <= 0
            cells = combined(cells, np.cumsum(falls))
        elif name in table.indices:
            cells = combined(cells, table.positions(name))
        elif name == layout.cell_length:
            lengths = fill_lengths(roughly(table.texts[name]), np.zeros_like(cells))
            cells = combined(cells, np.unique(lengths, return_inverse=True)[1])
        elif name != RESTARTS:
            cells = combined(cells, table.label(name, name == layout.cell).codes)
    return cells


def fill_lengths(lengths: Floats, cells: Indices) -> Floats:
    """Replace each missing length by the last one given for that cell, or else by its first."""
    order = np.argsort(cells, kind="stable")
    for rows in (order, order[::-1]):
        keeps = ~np.isnan(lengths[rows]) | (np.diff(cells[rows], prepend=-1) != 0)
        source = rows[np.maximum.accumulate(np.where(keeps, np.arange(len(rows)), 0))]
        lengths = lengths[source][np.argsort(rows)]
    return lengths


def texts_of(table: LongTable, layout: TableLayout, role: str) -> Texts:
    """Return the fields that hold the numbers of a role, one for each row of the long table."""
    return table.texts[str(layout.cell_length) if role == "cell_length" else f"={role}"]


def _numbers(table: LongTable, layout: TableLayout, form: NumberFormat, rows: Mask) -> Floats:
    """Read one role's numbers in s or µm, with NaN for missing ones and outside `rows`."""
    role, texts = form.role, np.where(rows, texts_of(table, layout, form.role), "")
    unit, factors = units.plain_unit(form.unit), units.SCALES[role].factors
    typed = {split_unit(text)[1] for text in texts[rows][:1000] if not is_missing(text)}
    factor = 1.0 if unit in units.CLOCK_FORMATS else units.factor_of(role, form.unit)

    def number(text: str) -> float:
        try:
            if unit in units.CLOCK_FORMATS:
                return units.clock_seconds(text, unit)
            digits, own = split_unit(text)
            if own and units.plain_unit(own) in factors:
                return parse(digits, form.mark) * factors[units.plain_unit(own)]
            return parse(digits if typed == {own} else text, form.mark) * factor
        except InputError as error:
            where = table.locate(int(np.argmax(texts == text)))
            raise InputError(f"{where}: {shown(text)[:40]!r} {error}.") from None

    values = each(number, texts, float)
    if unit in units.MINUTES_AND_SECONDS and units.are_whole_minutes(values):
        values /= 60
    wrong = np.abs(values) > 1e6 * units.SCALES[role].high
    if role not in TIMES:
        wrong |= values < 0 if role == "amplitude" else values <= 0
    text = shown(texts[np.argmax(wrong)])[:40]
    _refuse_first(table, wrong, f"{text!r} is no possible {role}. Mend it, or write NA")
    return values


def _periods(table: LongTable, by: str | None, role: str, times: Floats, cells: Indices) -> Floats:
    """Return for each row the seconds since the previous event at the same pole of its cell.

    `by` is the label of the poles, if any. A missing time costs the two periods that it bounds.
    """
    series, lag = cells, 1 + (role == "switch_time")
    if by:
        pole = table.label(by)
        series, lag = combined(cells, pole.codes), 1
        if np.bincount(cells[np.unique(series, return_index=True)[1]]).max() > 2:
            raise InputError(f"a cell has more than two poles, among {listed(pole.levels, 6)}.")
    order = np.argsort(series, kind="stable")
    periods, falling = np.full(len(times), np.nan), np.zeros(len(times), bool)
    same = series[order][lag:] == series[order][:-lag]
    periods[order[lag:][same]] = (times[order][lag:] - times[order][:-lag])[same]
    falling[order[1:]] = (np.diff(times[order]) <= 0) & (np.diff(series[order]) == 0)
    why = (
        f"the {role.removesuffix('_time')} is no later than the one before it. Put each cell's "
        "times in order, and tell the cells apart with --cells NAME or --cells block; or, if these "
        "are periods, say --column period=NAME"
    )
    _refuse_first(table, falling, why)
    return periods


def _counts(table: LongTable, layout: TableLayout, usable: Mask) -> Floats:
    """Return the number of beats that each row is the mean of."""
    if isinstance(layout.beats, int):
        return np.broadcast_to(float(layout.beats), len(table.numbers))
    counts = roughly(table.texts[layout.beats])
    right = (counts >= 1) & (counts <= MOST_AVERAGED) & (counts == np.rint(counts))
    why = f"the number of beats must be a whole number from 1 to {MOST_AVERAGED:,}"
    _refuse_first(table, usable & ~right, f"{why}. Mend it, or give one for all rows with --beats")
    return counts


def _refuse_first(table: LongTable, wrong: Mask, why: str) -> None:
    """Raise an error that names the first of the `wrong` rows, if there is one."""
    if wrong.any():
        raise InputError(f"{table.locate(int(np.argmax(wrong)))}: {why}.")
