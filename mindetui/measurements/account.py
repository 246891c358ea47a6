"""The sentences that tell the user how a table was read, and what was left out."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from mindetui.words.numbers import counted

from .apply import CONSECUTIVE, BeatTable
from .checks.subject import CheckedRows
from .numbers import is_number, listed
from .options import TIMES
from .units import SCALES


def account_of(beats: BeatTable, parts: list[CheckedRows], name: str) -> Iterator[str]:
    """Yield the account of reading the file called `name`, whose conditions are `parts`."""
    table, layout, rows = beats.table, beats.layout, np.concatenate([one.rows for one in parts])
    cells = len(rows) if parts[0].averaged else len(np.unique(beats.cells[rows]))
    size = f"{counted(len(rows), 'value' if table.wide else 'row')} of {counted(cells, 'cell')}"
    sheets = listed([sheet.name for sheet in table.sheets if sheet.name], 4)
    yield f"Read {size} from {name}{f', in {sheets}' if sheets else ''}."
    for role, _, unit, assumed in layout.formats:
        found = [c.heading for one in layout.regions for c in one.columns if c.role == role]
        heading = [*found, layout.cell_length][0]
        source = f"{len(found)} columns" if found[1:] else repr(heading) if heading else "bare"
        unit = f"steps of {unit} {SCALES[role].base}" if is_number(unit) else unit
        missing = np.sum(np.isnan(beats.read[role]) & beats.chosen)
        how = f"{'taken to be ' * assumed}in {unit}{f', {missing:,} missing' if missing else ''}"
        yield f"{role.replace('_', ' ').capitalize()}: {source}, {how}."
        if role in TIMES:
            step = "but one" if role == "switch_time" else "(for both poles, use switch_time)"
            step = f"with the same {layout.pole!r}" if layout.pole else step
            yield f"Periods run from each {role.removesuffix('_time')} to the next {step}."
    keys = [k.strip("()") if k[0] == "(" else repr(k) for k in layout.cells if k != CONSECUTIVE]
    if not parts[0].averaged:
        each = f"There is one cell for each {' and '.join(keys)}."
        yield each if keys else "All rows count as beats of one cell (else see --cells, --beats)."
    if pooled := list(dict.fromkeys(label for part in parts for label in part.pooled)):
        yield f"Taken together, whatever their {listed(pooled)}; --by splits them."
    for label, value in layout.where:
        alike = [x for x in table.label(label).levels if x.casefold() == value.casefold()]
        if alike[1:] and (left := [x for x in alike if (label, x) not in layout.where]):
            yield f"Letter case counts under {label!r}, so {value!r} leaves out {listed(left)}."
    used = {*layout.cells, *layout.selectors, *pooled, layout.cell, layout.cell_length}
    used |= {layout.pole, str(layout.beats)}
    if unused := [n for n in table.names if n not in used and n[0] != "(" and table.texts[n].any()]:
        yield f"Not used: {listed(unused, 8)}."

    numbers, skipped = table.sheets[0].numbers, defaultdict(list)
    skipped["above the header"] = numbers[numbers < layout.regions[0].area.top].tolist()
    for number, reason in (pair for region in layout.regions for pair in region.skipped):
        skipped[reason].append(number)
    valued = np.any([~np.isnan(v) for k, v in beats.read.items() if k != "cell_length"], axis=0)
    skipped["without a value"] = table.numbers[beats.chosen & ~valued & (not table.wide)].tolist()
    if beats.lengths is not None:
        skipped["without a cell length"] = table.numbers[valued & np.isnan(beats.lengths)].tolist()
    for reason, found in ((why, sorted(set(found))) for why, found in skipped.items() if found):
        shown = ", ".join(map(str, found[:8])) + " and more" * (len(found) > 8)
        yield f"Skipped {counted(len(found), 'row')} {reason}: {shown}."
    if any(sheet.hidden is None for sheet in table.sheets):
        yield "In this format errors count as missing, and marks cannot be seen; use xlsx."
