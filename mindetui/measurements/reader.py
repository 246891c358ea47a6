"""From a file to measurements, with an account of what was read and warnings about it."""

import os
from collections.abc import Iterable
from typing import Any, overload

import numpy as np

from engine.fitting.measurements import Measurements
from engine.support.errors import InputError

from .account import account_of
from .apply import apply_layout
from .checks import check
from .checks.columns import check_visible
from .checks.subject import CheckedRows
from .guess import guess_layout
from .guess.regions import find_regions
from .long_table import LongTable
from .options import TIMES, Names, Pairs, TableOptions
from .sheets import TableFile, open_table

ByCondition = dict[str | tuple[str, ...], Measurements]


@overload
def read_measurements(source: Any, *, by: None = None, **options: Any) -> Measurements: ...
@overload
def read_measurements(source: Any, *, by: str | Iterable[str], **options: Any) -> ByCondition: ...
def read_measurements(  # type: ignore[misc]
    source: Any,
    *,
    column: Pairs = None,
    unit: Pairs = None,
    bare: str | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    sheet: Names = None,
    range: Names = None,
    skip: Names = None,
    wide: str | None = None,
    cells: Names = None,
    beats: int | None = None,
    where: Pairs = None,
    pool: Names = None,
    by: Names = None,
    length: float | None = None,
) -> Measurements | ByCondition:
    """Read measured periods and zone lengths from CSV, TSV, a workbook or a data frame.

    The keywords are the options of `mindetui compare`, so that `--where strain=WT` is
    `where={"strain": "WT"}` here. Whatever they leave open is guessed. A table that is ambiguous
    raises an `InputError`, which names the option that settles it.

    Args:
        source: The path of a file, or a data frame.
        column, unit: The column and the unit of each role, such as `{"period": "min"}`.
        bare: The role of numbers that have no heading, such as `"period"`.
        decimal, separator: The marks in a text file, such as `"comma"` and `"semicolon"`.
        sheet, range: The parts of the file to read, such as `"all"` and `"B3:F40"`.
        skip: Rows or fields to leave out, such as `"12,20:25,D7"`.
        wide: Whether cells are `"columns"` or `"rows"`, or columns are `"conditions"`.
        cells: The labels that together identify a cell, such as `"Movie,ROI"` or `"block"`.
        beats: The number of beats that each row is the mean of, or 1 for single beats.
        where: The values that a row must have to be read, such as `{"Keep": "Y"}`.
        pool, by: Labels whose different values are taken together, or give separate results.
        length: The length in µm that zones must fit into, if the table gives none. Default 3.

    Returns:
        `Measurements` in s and µm. Its `warnings` name any doubts, and its `options` are the
        keywords that give this reading outright. With `by`, the result is a dict of them by each
        condition's text, or by a tuple of texts for several labels.
    """
    options = TableOptions(locals())
    name = os.fspath(source) if isinstance(source, str | os.PathLike) else "the data frame"
    file = open_table(source, options)
    options.separator = file.separator
    try:
        parts = _read(file, name, options)
    except InputError as error:
        raise InputError(f"{name}: " * (not str(error).startswith(name)) + str(error)) from None
    if by is None:
        return parts[0]
    keys = [tuple(part.condition.values()) for part in parts]
    return {key[0] if len(key) == 1 else key: part for key, part in zip(keys, parts, strict=True)}


def _read(file: TableFile, name: str, options: TableOptions, *notes: str) -> list[Measurements]:
    """Guess the layout, apply it and check the result. Returns one entry for each condition."""
    table = LongTable(file, find_regions(file, options))
    try:
        layout, labels, question = guess_layout(table, options)
        check_visible(table, layout, options)
        beats = apply_layout(table, layout)
        parts = [CheckedRows(beats, rows, labels, options) for _, rows in beats.parts]
        warnings = list(map(check, parts))
    except InputError as error:  # times that stand beside amplitudes unasked may be left out
        times = [one.heading for one in table.regions[0].columns if one.role in TIMES]
        if not times or "=amplitude" not in table.texts or {"period", *TIMES} & set(options.column):
            raise
        options.column["period"] = "none"
        return _read(file, name, options, f"No periods from {times[0]!r}: {error}")
    if question:
        raise InputError(question)
    account, keywords = [*account_of(beats, parts, name), *notes], layout.keywords(table.spelling)
    found = []
    for (condition, rows), part, doubts in zip(beats.parts, parts, warnings, strict=True):
        order = np.argsort(part.cells * (not part.averaged), kind="stable")
        values = {quantity: column[order] for quantity, column in part.values.items()}
        lengths = None if beats.lengths is None else beats.lengths[rows][order]
        about: dict[str, Any] = {"account": account, "options": keywords, "ordered": part.ordered}
        about["if_halves"] = part.if_halves()
        columns = values, part.cells[order], lengths, beats.beats[rows][order]
        found.append(Measurements(*columns, condition=condition, warnings=doubts, **about))
    return found
