"""Finding the tables in a file: their sheets, ranges and headers, and their columns of values."""

import functools
from collections.abc import Callable

import numpy as np

from engine.fitting.measurements import QUANTITIES
from engine.support.errors import InputError, match_name

from ..foreign import BRING, TRACES
from ..headings import NAMES, are_traces, is_named, only_place, places, split_heading, words_of
from ..layout import ColumnSet, TableRegion, ValueColumn
from ..numbers import UNCOMPUTED, listed
from ..options import TIMES, VALUES, SheetRange, TableOptions
from ..sheets import TableFile
from ..units import UNIT_WORDS, plain_unit
from .preview import Preview
from .rows import sort_rows
from .wide import WideOutline, outline_of, wide_region

_Candidate = tuple[int, Callable[[], list[TableRegion]]]
"""How doubtful a table is, from 0, and a function that works out its regions."""


def find_regions(file: TableFile, options: TableOptions) -> tuple[TableRegion, ...]:
    """Find the table in each chosen range and sheet. Sheets of beats go before those of means."""
    asked = options.sheet or tuple(area.sheet for area in options.range if area.sheet)
    if asked and not file.names[0]:
        raise InputError("--sheet is for workbooks, and this is a text file.")
    every = [name.lower() for name in asked] == ["all"] and asked[0] not in file.names
    named = [match_name(name, file.names, "sheet") for name in asked if not every]
    found, failures = dict[str, list[_Candidate]](), dict[str, str]()
    for name in dict.fromkeys(named or file.names):
        try:
            for area in [area for area in options.range or [SheetRange()] if area.is_in(name)]:
                candidate = _candidate(Preview.of(file.sheet(name), area), options)
                found.setdefault(name, []).append(candidate)
        except InputError as error:
            failures.setdefault(str(error), f"in the sheet {name!r}, " * (len(file.names) > 1))
    if not found or (failures and (named or (options.range and not every))):
        reasons = [where + why for why, where in failures.items()][:3]
        raise InputError(" And ".join(reasons) or "no --range lies in the chosen sheets.")
    least = min(candidates[0][0] for candidates in found.values())
    best = [name for name in found if named or found[name][0][0] == least]
    if hidden := [name for name in best if name in file.hidden and name not in named]:
        shown = [name for name in file.names if name not in file.hidden]
        raise InputError(
            f"the sheet {hidden[0]!r} holds measurements, but is hidden; {listed(shown)} can be "
            "seen. Name each sheet to read with --sheet NAME."
        )
    if best[1:] and not asked:
        raise InputError(
            f"the sheets {listed(best)} all hold measurements. Choose one with --sheet NAME, or "
            "read them all with --sheet all."
        )
    regions = tuple(region for name in best for _, build in found[name] for region in build())
    if len({region.wide for region in regions}) > 1:
        raise InputError("its tables differ in shape. Read one at a time, with --sheet or --range.")
    return regions


def _candidate(preview: Preview, options: TableOptions) -> _Candidate:
    """Decide what kind of table a range holds, or raise an error that says why it holds none."""
    if preview.first == len(preview.rows):
        raise InputError("that --range is empty." if options.range else "it is empty.")
    plain = bool(header := _header(preview, options, plain=True))
    header, outline = header or _header(preview, options, plain), outline_of(preview, options)
    long = functools.partial(_long_region, plain=plain, options=options)
    grouped = outline and _has_groups(outline)  # which can be read only from a wide table
    if header and not grouped and (areas := _beside(preview, header, options, plain)):
        parts = [Preview.of(preview.sheet, area) for area in areas]
        return not plain, lambda: [long(part, part.first) for part in parts]
    if outline:
        return not (outline.shape or header), lambda: [wide_region(outline, options)]
    if options.wide:
        raise InputError("--wide needs two or more columns of numbers, and finds none.")
    if header and (not options.bare or places(options.bare, preview.rows[header], options)):
        return not plain, lambda: [long(preview, header)]
    numbered = any(options.column[role].isdecimal() for role in options.named_values)
    if (options.bare or numbered) and (data := preview.next_numbers(0)):
        worded = preview.area.left < preview.area.right and not preview.count(data - 1)
        return 2, lambda: [long(preview, (data - 1) * worded)]
    raise InputError(_why_no_table(preview, options))


def _has_groups(outline: WideOutline) -> bool:
    """Say whether the row just above the names of the cells sorts them into several groups."""
    preview, above = outline.preview, outline.header - 1
    several = len(set(preview.rows[above])) > 2
    return outline.named and several and above in preview.touching(outline.header)


def _value_places(fields: list[str], options: TableOptions, plain: bool) -> list[int]:
    """Return the places of the headings that name values. `plain` leaves out means and times."""
    roles = {*QUANTITIES, *options.named_values} if plain else VALUES
    found = {p for role in roles for p in places(role, fields, options, means=not plain)}
    return sorted(place for place in found if any(fields[place:]))


def _header(preview: Preview, options: TableOptions, plain: bool) -> int:
    """Return the index of the last row that names a quantity above its first numbers, or 0."""
    header, under = 0, list[int]()
    for index, fields in enumerate(preview.rows):
        if index >= preview.first and not np.isnan(preview.values[index, under]).all():
            return header
        units = under and all(plain_unit(text) in UNIT_WORDS for text in fields if text)
        if not (preview.count(index) or units) and (found := _value_places(fields, options, plain)):
            header, under = index, found
    return 0


def _beside(preview: Preview, header: int, options: TableOptions, plain: bool) -> list[SheetRange]:
    """Return the range of each block, if the header repeats values together with other columns."""
    words = [words_of(text) for text in preview.rows[header]]
    found = _value_places(preview.rows[header], options, plain)
    starts = [p for p in found if split_heading(words[p])[0] == split_heading(words[found[0]])[0]]
    width = min(np.diff(starts).tolist(), default=0) * (options.wide in (None, "columns"))
    offsets = range(max(1 - width, -starts[0]), min(width, len(words) - starts[-1]))
    shared = [i for i in offsets if words[starts[0] + i] and starts[0] + i not in found]
    if not (shared := [i for i in shared if len({words[p + i] for p in starts}) == 1]):
        return []
    lefts = [place + min(*shared, 0) for place in starts]
    spans = zip(starts, lefts, [*lefts[1:], lefts[-1] + width], strict=True)
    area = preview.area._replace(top=preview.numbers[header])
    return [area._replace(left=a, right=b - 1) for p, a, b in spans if preview.column(p, 0).size]


def _long_region(preview: Preview, header: int, plain: bool, options: TableOptions) -> TableRegion:
    """Describe a table with a row for each beat, under the row with the index `header`."""
    rows, fields, start = preview.rows, preview.rows[header], max(header + 1, preview.first)
    data = preview.next_numbers(start)
    names = [row[place] for place in places("cell", fields, options) for row in rows[start:]]
    means = not plain or 0 < len(names) == len(set(names))
    roles = _roles(fields, options, means, preview.area.left)
    if options.bare and options.bare not in roles:
        found = preview.numeric_places(header, data, options)
        roles = {options.bare: found[0] if found else preview.area.left}
    for role in [r for r in TIMES if is_named(NAMES[r], fields[roles.get("period", 0)])]:
        rises = np.diff(preview.column(roles.get("period", 0), data)) > 0
        if "period" in roles and rises.sum() > 0.7 * len(rises):  # times, though called periods
            roles[role] = roles.pop("period")
    units = [split_heading(text)[1] for text in fields]
    for index in range(header + 1, data) if header else ():  # units may have a row of their own
        own = [unit if (unit := plain_unit(text)) in UNIT_WORDS else None for text in rows[index]]
        if any(own):
            units, start = [a or b for a, b in zip(own, units, strict=True)], max(start, index + 1)
    pairs = zip(fields, units, strict=True)
    headings = [f"{t} ({unit})" if unit and not split_heading(t)[1] else t for t, unit in pairs]
    columns = tuple(ValueColumn(role, p, fields[p], units[p]) for role, p in roles.items())
    area = preview.area._replace(top=preview.numbers[max(header, preview.first)])
    region = TableRegion(area, preview.numbers[start], tuple(headings), (ColumnSet(columns),))
    return sort_rows(preview, region, header, options)


def _roles(headings: list[str], options: TableOptions, means: bool, left: int) -> dict[str, int]:
    """Return the place of each role of values. Times are looked for only without periods."""
    chosen: dict[str, int] = {}
    for role in VALUES:
        found = [place for place in places(role, headings, options, means) if place >= left]
        if role in TIMES and role not in options.column:
            unneeded = chosen.keys() & {"period", *TIMES} or set(TIMES) & set(options.named_values)
            if unneeded or (chosen and found[1:]):
                continue
        if (place := only_place(role, found, headings, options)) is not None:
            chosen[role] = place
    if len(set(chosen.values())) < len(chosen):
        raise InputError("one column is given two roles. Give each --column its own.")
    return chosen


def _why_no_table(preview: Preview, options: TableOptions) -> str:
    """Explain why a range holds no table of beats, and name the options that may help."""
    rows, data = preview.rows, preview.next_numbers(0)
    for index, fields in enumerate(rows[:-1]):
        if not preview.count(index) and (found := _value_places(fields, options, plain=False)):
            text = rows[index + 1][found[0]]
            text = "a formula with no stored value" if text == UNCOMPUTED else repr(text[:40])
            heading, number = fields[found[0]], preview.numbers[index + 1]
            return f"there are no plain numbers under {heading!r}; row {number} has {text}. {BRING}"
    bare = "--bare period or --bare amplitude, and for several columns --wide columns or rows"
    worded = [row for index, row in enumerate(rows[: data + 12]) if not preview.count(index)]
    header = list(filter(None, max(worded, key=lambda fields: sum(map(bool, fields)))))
    if not (data and header):
        return f"it has no header. Say {bare}." if data else f"it begins with no numbers. {BRING}"
    if are_traces(header):
        return f"{listed(header, 6)} look like intensities in each frame, not like beats. {TRACES}"
    asked = " or ".join(repr(options.column[role]) for role in options.named_values)
    return (
        f"there is no {asked or 'period or amplitude'} column among {listed(header)}. Name one "
        "with --column period=NAME, or likewise the amplitude, peak_time or switch_time. If all "
        f"hold values, say {bare}. A histogram or a tracking export cannot be read. {TRACES}"
    )
