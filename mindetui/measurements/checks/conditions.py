"""Making sure that no conditions are pooled unless the user has said so."""

import numpy as np

from engine.support.arrays import Floats, Indices
from engine.support.errors import InputError

from ..apply import CONSECUTIVE
from ..guess.kinds import are_serial
from ..labels import BLANK, FEW, LabelColumn, LabelKind, combined, is_constant, runs
from ..long_table import BLOCK, SHEET
from ..numbers import is_number, listed, roughly
from ..options import TIMES
from .subject import CheckedRows

UNLIKE, SURELY = 1.25, 5  # Groups that differ by this factor and this many errors are unlike.


def check_conditions(rows: CheckedRows) -> None:
    """Ask about each label that may stand for conditions, and note the others in `rows.pooled`."""
    labels = [one for one in rows.open if one.kind is not LabelKind.POLE and np.ptp(one.codes)]
    for label in sorted(labels, key=lambda one: one.kind is not LabelKind.CONDITION):
        divides = label.name in rows.layout.cells and not (rows.table.wide and label.name == BLOCK)
        if label.kind is LabelKind.CONDITION or (label.kind is LabelKind.UNKNOWN and divides):
            raise _question(rows, label, "may stand for conditions")
    cells = np.arange(len(rows.cells)) if rows.averaged else rows.cells
    anew = rows.layout.cell and CONSECUTIVE in rows.layout.cells  # the cells' names start again
    for label in labels:
        count, in_blocks = len(label.present()), not cells.any()
        grouped = runs(label.codes)[-1] < count if in_blocks else is_constant(label.codes, cells)
        if not grouped or count > min(FEW, len(cells) / 2):
            continue
        units = np.arange(len(cells)) if in_blocks else cells
        if any(_differ(one / rows.lengths, units, label.codes) for one in rows.values.values()):
            raise _question(rows, label, "sorts the rows into groups that differ widely")
        if count <= (units.max() + 1) / 2:
            unknown = label.kind is LabelKind.UNKNOWN and not in_blocks
            if unknown and (anew or _looks_set(label, cells)):
                raise _question(rows, label, "sorts the cells into groups, which may be conditions")
            rows.pooled.append(label.name)
    maybe_means = rows.averaged or not (rows.options.beats or rows.read.keys() & set(TIMES))
    for label in [one for one in rows.open if one.kind is LabelKind.POLE and maybe_means]:
        if 3 < 1.5 * rows.count < len(cells) == combined(label.codes, rows.cells).max() + 1:
            where = rows.flag("where", label.name, label.present()[0])
            raise InputError(
                "each cell has one row for each pole. If these are means, they are of the same "
                f"cycles, so choose one with {where}. Else say --beats 1."
            )


def _question(rows: CheckedRows, label: LabelColumn, cause: str) -> InputError:
    """Make the error that asks what to do with a label, and lists the options."""
    name, levels = label.name, label.present()
    each = name.strip("()") if name in (BLOCK, SHEET) else "group"
    cells = f" If each {each} is a cell, say {rows.flag('cells', name)}."
    return InputError(
        f"{label.title} {cause}: {listed(levels, 6)}. Choose one with "
        f"{rows.flag('where', name, levels[0])}, get a result for each with {rows.flag('by', name)}"
        f", or take them together with {rows.flag('pool', name)}."
        + cells
        * (not rows.layout.cell and not rows.table.wide)
    )


def _looks_set(label: LabelColumn, cells: Indices) -> bool:
    """Say whether a label looks chosen by an experimenter: words, or round numbers in blocks."""
    if label.name == BLOCK:  # untitled blocks may be due to a stray empty line
        return not any(map(is_number, label.present()))
    if BLANK in label.levels and np.mean(label.codes == label.levels.index(BLANK)) > 0.75:
        return False  # remarks on a few cells
    if label.worded:
        return True
    firsts, values = np.sort(np.unique(cells, return_index=True)[1]), roughly(label.levels)
    chosen = not np.any(values % 1 > 0) or np.nanmax(values) >= 2 * np.nanmin(values)
    in_blocks = np.bincount(runs(label.codes[firsts])).min() > 1
    return bool(chosen and in_blocks and not are_serial(label.levels))


def _differ(values: Floats, units: Indices, codes: Indices) -> bool:
    """Say whether two groups' geometric means are `UNLIKE`, with cells or rows as the `units`."""
    known = values > 0
    _, firsts, members = np.unique(units[known], return_index=True, return_inverse=True)
    logs = np.bincount(members, np.log(values[known])) / np.bincount(members)
    groups = [logs[codes[known][firsts] == code] for code in np.unique(codes)]
    groups = sorted((group for group in groups if len(group) > 1), key=np.mean)
    if len(groups) < 2:
        return False
    low, high = groups[0], groups[-1]
    error = np.sqrt(sum(group.var(ddof=1) / len(group) for group in (low, high)))
    return bool(high.mean() - low.mean() > max(np.log(UNLIKE), SURELY * error))
