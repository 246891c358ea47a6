"""Columns as people pass them from Python: arrays, lists, or those of a data frame."""

import re
import unicodedata
from typing import Any

import numpy as np

from engine.support.arrays import Floats, Indices
from engine.support.errors import InputError, as_mapping, is_empty

_SPELLINGS = {
    "period": r"periods?( s)?",
    "amplitude": r"(amplitudes?|zone lengths?)( [μu]m)?",
    "cells": r"cells?( id)?",
    "lengths": r"(cell )?lengths?( [μu]m)?",
    "beats": r"beats",
}


def named_columns(table: object) -> dict[str, Any]:
    """Return the columns of a dict or a data frame under standard names, such as `period`."""
    if (given := as_mapping(table)) is None or getattr(table, "ndim", 2) == 1:
        raise InputError("The values need a name. Pass them like {'period': [45, 48, 42]}.")
    columns = {}
    for heading, column in given.items():
        words = " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", heading).casefold()))
        name = next((name for name, how in _SPELLINGS.items() if re.fullmatch(how, words)), None)
        if name is None or name in columns:
            raise InputError(
                f"Cannot use the column {heading!r}. Pass one each of period (s), amplitude (µm), "
                "cell, cell_length (µm) and beats at most, or give the table to read_measurements."
            )
        columns[name] = column
    return columns


def numbers(name: str, column: Any, rows: int | None = None) -> Floats:
    """Convert a column to floats, with NaN for missing values. Errors call the column `name`.

    If `rows` is given the column must be that long, or be one number that stands for all rows.
    """
    items = _items(name, column, rows)
    try:
        if items.dtype.kind not in "iuf":
            items = np.array([np.nan if is_empty(item) else float(item) for item in items])
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"The {name} must be numbers ({error}).") from None
    if np.isinf(items).any():
        raise InputError(f"The {name} must be finite. Write NaN for a missing value.")
    return items.astype(float)


def cell_numbers(identifiers: Any, rows: int) -> Indices:
    """Number the cell of each row from 0, with a new cell wherever the identifier changes."""
    items = _items("cells", identifiers, rows)
    if items.dtype.kind not in "iu":
        if any(map(is_empty, items)):
            raise InputError("An identifier is missing among the cells. Give every row its cell.")
        items = items.astype(str)
    cells = np.cumsum(np.concatenate([[False], items[1:] != items[:-1]]))
    # In an array of numbers a change is all that counts, so it may well go 0, 1, 0, 1.
    plain = isinstance(identifiers, np.ndarray) and identifiers.dtype.kind in "iuf"
    if not plain and cells[-1] >= max(len(np.unique(items)), rows / 2):
        raise InputError(
            "The rows of the cells are mixed. Sort them by cell and then by time, or give the "
            "table to read_measurements."
        )
    return cells


def _items(name: str, column: Any, rows: int | None) -> np.ndarray:
    """Return a column as a flat array of `rows` items, if given. A lone number is repeated."""
    try:
        items = np.asarray(column)
    except ValueError:
        items = np.empty((0, 0))
    if np.ma.isMaskedArray(column):
        items = np.array(column.tolist())
    if rows is not None and items.ndim == 0 and items.dtype.kind in "iuf":
        return np.full(rows, items)
    if items.ndim != 1 or items.dtype.kind in "mMc":
        raise InputError(f"The {name} must be one plain column, such as a list or an array.")
    if rows is not None and len(items) != rows:
        raise InputError(
            f"The {name} column has {len(items):,} rows and the first has {rows:,}. Give all the "
            "same length, with NaN for a missing value."
        )
    return items
