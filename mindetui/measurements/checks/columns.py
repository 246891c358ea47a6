"""Checks of what a reading left unused: marks on odd rows, names of cells, and further values."""

import math
from collections.abc import Iterator

import numpy as np

from engine.support.errors import InputError
from mindetui.words.numbers import counted

from ..apply import RESTARTS
from ..guess.kinds import are_serial
from ..headings import split_heading
from ..labels import FEW, STRETCH, LabelColumn, LabelKind, combined, is_constant, runs, steps
from ..layout import TableLayout
from ..long_table import BLOCK, HIDDEN, STRUCK, LongTable
from ..numbers import Mask, listed, roughly
from ..options import VALUES, TableOptions, as_flags, letters_of
from ..units import SCALES
from .subject import CheckedRows


def check_visible(table: LongTable, layout: TableLayout, options: TableOptions) -> None:
    """Ask before a hidden column is given a role, unless the user has named it."""
    labels = {layout.cell: "cell", layout.cell_length: "cell_length", layout.pole: "pole"}
    labels[str(layout.beats)] = "beats"
    for region in layout.regions:
        sheet = next(one for one in table.sheets if one.name == region.area.sheet)
        roles = {place: labels.get(name) for place, name in region.label_names.items()}
        if not (region.wide and HIDDEN in layout.selectors):
            roles |= {column.place: column.role for column in region.columns}
        for place, role in roles.items():
            if role and role not in options.column and sheet.hides(place):
                fix = (
                    f"Say --column {role}=NAME or none, or read it with --column {role}={place + 1}"
                )
                if region.wide and role in VALUES:
                    fix = "Leave it out with --where hidden=no, or read it with --pool hidden"
                heading = f" ({region.headings[place]!r})" * bool(region.headings[place])
                raise InputError(
                    f"column {letters_of(place)}{heading} would give the {role.replace('_', ' ')}, "
                    f"but is hidden. {fix}."
                )


def check_flags(rows: CheckedRows) -> Iterator[str]:
    """Warn of rows that are struck through or hidden, and of a label that marks the odd values."""
    for name in [one.name for one in rows.open if len(one.levels) <= FEW]:
        label = LabelColumn.of(name, rows.table.texts[name][rows.rows])  # blanks stay blank
        which = {STRUCK: "struck through", HIDDEN: "hidden"}.get(name)
        suspect = np.array(label.levels) == "yes" if which else _odd_levels(rows, label)
        if (marked := suspect[label.codes]).any():
            kept, left = (np.array(label.levels)[side].tolist() for side in (~suspect, suspect))
            where = " ".join(rows.flag("where", name, level) for level in kept or ["no"])
            which = which or f"marked {listed(left, 3)} under {name!r}, which picks out odd values"
            yield (
                f"The result includes {counted(marked.sum(), 'row')} {which}, from "
                f"{rows.locate(marked)} on. Leave them out with {where}, or keep them with "
                f"{rows.flag('pool', name)}."
            )


def _odd_levels(rows: CheckedRows, label: LabelColumn) -> Mask:
    """Return for each level of a label whether its rows lie further from the median than chance."""
    sizes, suspect = np.bincount(label.codes), np.zeros(len(label.levels), bool)
    # Short beats come in spells, so a whole cell is suspect only if nearly all of it is far off.
    share, factor = (0.1, 1.4) if is_constant(label.codes, rows.cells) else (0.5, 1.2)
    for quantity in rows.values if 0.3 < sizes.max() / sizes.sum() < 1 else ():
        distances = np.nan_to_num(np.abs(np.log(rows.relative(quantity) + 1e-9)))
        as_far = 1 - np.searchsorted(np.sort(distances), distances) / len(distances)
        for code, size in enumerate(sizes):
            # The sum of n uniform numbers stays under s with a chance of at most s**n / n!.
            chance = size * math.log(as_far[label.codes == code].sum()) - math.lgamma(size + 1)
            far = np.quantile(distances[label.codes == code], share) > math.log(factor)
            suspect[code] |= far and chance < math.log(2e-3 / (len(sizes) - 1))
    suspect[sizes == sizes.max()] = False
    return suspect


def check_cells(rows: CheckedRows) -> Iterator[str]:
    """Warn if an unused label sorts the rows of what was taken for one cell into several."""
    named, cells, found = bool(rows.layout.cell), rows.cells, []
    for label in rows.open if not (rows.averaged or rows.table.wide) else ():
        note = label.kind is LabelKind.NOTE
        ignored = label.kind is LabelKind.POLE or (named and (note or label.name == BLOCK))
        if ignored or is_constant(label.codes, cells):
            continue
        pairs = combined(label.codes, cells)
        count, gaps = pairs.max() + 1, steps(np.arange(len(cells), dtype=float), pairs)
        # Cells follow each other whole, take turns in time, or at least have names that count.
        whole = runs(pairs)[-1] < count and count >= (2 + note) * rows.count
        turns = count > 2.5 * rows.count and len(gaps) > 10 and gaps.std() < 0.5 * gaps.mean()
        serial = are_serial(label.levels) and (label.worded or not rows.ordered) and count > 2
        mixed = turns or (not named and (serial or label.kind is LabelKind.BATCH))
        if (whole or (mixed and not note)) and count <= len(cells) / STRETCH:
            found.append((note, not whole, -count, label))
    for _, mixed, count, label in sorted(found, key=lambda one: one[:3])[:1]:
        keys = ",".join(map(rows.table.spelling, [*rows.layout.cells, label.name]))
        counts = mixed and np.mean(np.diff(roughly(label.levels)[label.codes]) == 1) > 0.5
        beats = f"if it numbers each cell's beats, {as_flags({'cells': f'{keys},{RESTARTS}'})}; "
        yield (
            f"The rows fall into {-count:,} groups by {label.title}, but were read as "
            f"{counted(rows.count, 'cell')}. If each is a cell, say {as_flags({'cells': keys})}; "
            f"{beats * bool(counts)}else {rows.flag('pool', label.name)}."
        )


def check_unread(rows: CheckedRows) -> Iterator[str]:
    """Warn of unused columns that look like the cells' lengths, like zones, or like more values."""
    stated, first = rows.options.column, rows.layout.regions[0].columns[0]
    for label in rows.open:
        numbers = roughly(label.levels)[label.codes]
        microns = numbers * SCALES["amplitude"].factors.get(split_heading(label.name)[1] or "", 0)
        shrinks = microns.any() and np.any(steps(microns, rows.cells) < -0.3)
        role, name = "amplitude" if shrinks else "cell_length", rows.table.spelling(label.name)
        lacking = rows.assumes(role) if shrinks else role not in rows.read
        fitting = np.mean((microns > 1.6 - shrinks) & (microns < 15)) > 0.8
        if lacking and fitting and role not in stated:
            yield (
                f"{label.name!r} was not read, and may be the {role.replace('_', ' ')}. Say "
                f"{as_flags({'column': f'{role}={name}'})}, or else --column {role}=none."
            )
        like = rows.table.wide == "columns" and np.abs(numbers / rows.read[first.role] - 1) < 0.3
        if np.mean(like) > 0.6 and label.kind is LabelKind.UNKNOWN and first.role not in stated:
            yield (
                f"{label.name!r} was not read, though its numbers are like the values. List all "
                f"their columns, as in --wide columns --column {first.role}=2-9."
            )
    chosen = rows.table.wide or rows.options.range or any(x[:1].isdigit() for x in stated.values())
    used = {(one.area.sheet, c.place) for one in rows.layout.regions for c in one.columns}
    for sheet in rows.table.sheets if first.heading and not chosen else ():
        for row, place in np.argwhere(sheet.texts[:10_000] == first.heading):
            below = roughly(sheet.texts[row + 1 : row + 5, place])
            if (sheet.name, place) not in used and np.sum(below > 0) == 4:
                yield (
                    f"Another table seems to begin at {letters_of(place)}{sheet.numbers[row]}, and "
                    "was not read. Give the range of each table to read, as in --range A1:B20,D5:E."
                )
                return
