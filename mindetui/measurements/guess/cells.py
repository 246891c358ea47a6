"""Guessing which labels tell the cells apart, and which one tells the poles."""

import numpy as np

from engine.support.arrays import Indices

from ..apply import CONSECUTIVE, identify_cells
from ..headings import CLOCK, ORDINAL, is_named
from ..labels import FEW, STRETCH, LabelColumn, LabelKind, combined, is_constant, runs, steps
from ..layout import TableLayout
from ..long_table import BLOCK, COLUMN, ROW, LongTable
from ..numbers import roughly
from .kinds import are_serial

Keys = tuple[str, ...]
_WIDE_CELLS = {"columns": (BLOCK, COLUMN), "rows": (ROW, BLOCK), "conditions": (ROW, COLUMN)}


def guess_cells(table: LongTable, layout: TableLayout, labels: list[LabelColumn]) -> Keys:
    """Return the labels that identify a cell: its name together with its movie and condition."""
    if table.wide:
        stacked = table.positions(BLOCK).any() and table.wide != "conditions"
        keys = [key for key in _WIDE_CELLS[table.wide] if key != BLOCK or stacked]
    elif layout.cell:
        keys = [layout.cell]
    else:
        keys = [layout.cell_length, CONSECUTIVE] if layout.cell_length else []
    cells = identify_cells(table, layout._replace(cells=tuple(keys)))
    for label in labels:
        # Two blocks are two cells even under one title, unless the cells have names of their own.
        nameless = label.name == BLOCK and not layout.cell and label.kind is not LabelKind.UNKNOWN
        codes = table.positions(BLOCK) if nameless and label.levels[1:] else label.codes
        if _divides(label._replace(codes=codes), cells):
            cells = combined(cells, codes)
            keys.append(label.name)
    if layout.cell and not table.wide and _begin_anew(table, labels, cells):
        keys.append(CONSECUTIVE)
    return tuple(keys)


def _divides(label: LabelColumn, cells: Indices) -> bool:
    """Say whether rows that are so far taken for one cell are other cells if this label differs."""
    if label.kind in (LabelKind.POLE, LabelKind.NOTE) or is_constant(label.codes, cells):
        return False
    levels = len(label.levels)
    if label.kind is LabelKind.CONDITION:
        return levels <= FEW or runs(label.codes)[-1] < len(cells) / 2
    if label.kind is LabelKind.MOVIE:
        return True
    counter = label.name == BLOCK or is_named(f"{CLOCK}|{ORDINAL}|block", label.name)
    if label.kind is LabelKind.UNKNOWN and (levels > FEW or counter):
        return False
    pairs = combined(label.codes, cells)
    count = pairs.max() + 1
    in_stretches = runs(pairs)[-1] < count <= len(cells) / STRETCH
    if label.kind is LabelKind.UNKNOWN:
        # As with `before` and `after`: most cells have most levels, in a stretch or a row each.
        crossed = count >= 0.75 * levels * (cells.max() + 1)
        paired = count == len(cells) > levels and levels < 5 and not are_serial(label.levels)
        return bool(crossed and (in_stretches or paired))
    steady = runs(label.codes)[-1] < levels or in_stretches or is_constant(label.codes, runs(cells))
    return bool(steady and levels <= len(cells) / 2)


def _begin_anew(table: LongTable, labels: list[LabelColumn], cells: Indices) -> bool:
    """Say whether whole cells follow each other, so that a name that returns is another cell's.

    That is not so if the cells' beats are mixed, or if a clock or the poles show the same cell.
    """
    count = runs(cells)[-1] + 1
    if count < cells.max() + 3 or len(cells) < STRETCH * count:
        return False
    for name in [n for n in table.texts if is_named(rf"{CLOCK}|{ORDINAL}|(peak|switch) time", n)]:
        if len(rises := steps(roughly(table.texts[name]), cells)) and np.all(rises > 0):
            return False
    poles = [label.codes for label in labels if label.kind is LabelKind.POLE]
    return not any(combined(codes, cells).max() + 1 == count for codes in poles)


def guess_pole(labels: list[LabelColumn], cells: Indices) -> str | None:
    """Return the label that is called pole, or else one whose two values take turns in a cell."""
    found = [label.name for label in labels if label.kind is LabelKind.POLE]
    for label in [x for x in labels if x.kind is not LabelKind.CONDITION and len(x.levels) == 2]:
        turns = steps(label.codes.astype(float), cells) != 0
        found += [label.name] if len(turns) > 4 and turns.mean() > 0.8 else []
    return found[0] if found else None
