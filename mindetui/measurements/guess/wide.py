"""Recognising a wide table, which has a column or a row for each cell, and reading its headings."""

import itertools
import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from engine.fitting.measurements import QUANTITIES
from engine.support.errors import InputError

from ..foreign import TRACES
from ..headings import CELL_NAME, CLOCK, NAMES, ORDINAL, is_named, places, split_heading, words_of
from ..layout import ColumnSet, TableRegion, ValueColumn
from ..long_table import HEADING
from ..numbers import is_number, is_running, listed, shown
from ..options import VALUES, TableOptions
from ..units import SCALES, UNIT_WORDS, plain_unit
from .kinds import is_known_label, names_condition
from .preview import Preview
from .rows import sort_rows

_ANY_VALUE = "|".join(NAMES[role] for role in VALUES)
_BEAT_NAME = rf"({_ANY_VALUE}|beat|cycle|oscillation|peak|switch|[tpy])( no| nr)? ?\d+"
_MENTIONS = {
    "period": r"\bperiod(s|en?)?\b",
    "amplitude": r"\b(amplitudes?|(zone|polymer) (lengths?|sizes?))\b",
    "peak_time": rf"\b({NAMES['peak_time']})\b|^peak ?\d",
    "switch_time": rf"\b({NAMES['switch_time']})\b|^switch ?\d",
}
_BRACKETED = re.compile(r"[(\[].*?[)\]]")


class WideOutline(NamedTuple):
    """Where the headings and values of a wide table are. Rows are indices into the preview."""

    preview: Preview
    header: int
    start: int
    places: list[int]
    shape: str | None = None
    named: bool = False
    """Whether the header names cells or numbers beats, as `Cell 1` and `Period 1` do."""


def outline_of(preview: Preview, options: TableOptions) -> WideOutline | None:
    """Return the outline of the wide table in a range, or None if it holds none."""
    outline, long = None, False
    for index, fields in enumerate(preview.rows):
        if (outline := _by_headings(preview, index, options)) or (long and preview.count(index)):
            break
        long = long or (sum(map(bool, fields)) > 1 and any(_singles(fields, options)))
    outline = outline or _by_numbers(preview, options)
    if not outline or (options.named_values and not options.wide):
        return None
    if len(stated := _stated(outline, options)) > 1:
        outline = outline._replace(places=sorted(stated))
    return outline._replace(shape=options.wide or _shape(outline)) if outline.places[1:] else None


def _shape(outline: WideOutline) -> str | None:
    """Return the shape that the headings suggest, unless the labels or the blanks tell better."""
    preview, header, start, found, shape, _ = outline
    head = [i for i in preview.touching(start) if sum(bool(preview.rows[i][p]) for p in found) > 1]
    numbered = [index for index in head if preview.count(index) > 1]
    # Columns that end unevenly are cells, since beats would fill each row from the left.
    filled = np.array(preview.rows[start:])[:, found] != ""
    ragged = np.sum(filled[:, 1:] > filled[:, :-1]) > 2 and not np.any(filled[1:] > filled[:-1])
    named = any(is_named(NAMES["cell"], preview.words(i, found[0])) for i in head if i != header)
    by_beat = is_named(_BEAT_NAME, preview.rows[start][preview.area.left])
    if (by_beat and (numbered or head[1:])) or (head[1:] and numbered and (ragged or named)):
        return "columns"
    doubted = ragged or set(numbered) - {header} or (header not in numbered and numbered)
    return None if shape == "rows" and doubted else shape


def _stated(outline: WideOutline, options: TableOptions) -> dict[int, str]:
    """Return the role that `--column` gives to each place, by its number or by any heading."""
    pairs = itertools.product(options.named_values, outline.preview.rows[: outline.start])
    return {place: role for role, fields in pairs for place in places(role, fields, options)}


def _singles(fields: list[str], options: TableOptions) -> set[str]:
    """Return the quantities that a row names as the header of a long table would."""
    roles = [role for role in QUANTITIES if not (options.wide and role in options.column)]
    return {role for role in roles if places(role, fields, options)}


def _by_headings(preview: Preview, index: int, options: TableOptions) -> WideOutline | None:
    """Outline a table under headings such as `Cell 1` or `Period 1`, or the numbers from 1 on."""
    headings, start = preview.rows[index], preview.next_numbers(index + 1)
    if not start or sum(map(bool, headings)) < 2 or start > max(index, preview.first) + 4:
        return None
    outline = WideOutline(preview, index, preview.after_labels(start), [], named=True)
    by_row = "rows" if _has_row_per_cell(outline, options) else None
    if found := np.flatnonzero(~np.isnan(preview.values[index])).tolist():
        numbers, below = preview.values[index, found], preview.values[start, found]
        counts = np.all((np.diff(numbers) == 1) | (numbers[1:] == numbers[0])) and numbers[0] <= 1
        counts = counts and found[2:] and is_running(numbers) and np.any(below[1:] != numbers[1:])
        shape = by_row or ("columns" if any(is_named(ORDINAL, one) for one in headings) else None)
        above = [i for i in range(index) if all(preview.rows[i][1:]) and not preview.count(i)]
        mixed = preview.words(index, found[-1]) != preview.words(index, found[0])
        data = mixed or (above and not (shape or options.wide))
        return outline._replace(shape=shape, places=found) if counts and not data else None
    under, singles = preview.rows[index + 1 : start], _singles(headings, options)
    cells = [place for place, text in enumerate(headings) if _cell_in(text)]
    if cells[1:] and not singles and not any(places("cell", row, options) for row in under):
        spans = [p for p in range(len(headings)) if _cell_in(_merged(headings, p))]
        told = {p for p in spans if any(_mentioned(row[p]) for row in under)}
        own = {p + is_running(preview.column(p, outline.start)) for p in cells} & set(spans)
        own = {p for p in own if not (told and any(row[p] for row in under))}
        return outline._replace(shape="columns", places=sorted(told | own))
    beats = [place for place, text in enumerate(headings) if is_named(_BEAT_NAME, text)]
    roles = {_mentioned(headings[place]) for place in beats}
    if beats[1:] and (options.wide or not singles or roles <= set(QUANTITIES) - singles):
        # `Period 22` and `Period 37` do not number beats.
        ordinals = {int(re.sub(r"\D", "", split_heading(headings[p])[0])) for p in beats}
        counted = len(ordinals) == 1 or min(ordinals) + 1 in ordinals
        return outline._replace(shape=by_row if counted else None, places=beats)
    return None


def _by_numbers(preview: Preview, options: TableOptions) -> WideOutline | None:
    """Outline a table whose headings say little, from its columns of like numbers."""
    if not (first := preview.next_numbers(0, least=2)):
        return None
    start = preview.after_labels(first)
    header = next(index for index in range(start)[::-1] if not preview.count(index))
    headings, found = preview.rows[header], preview.numeric_places(header, start, options)
    outline = WideOutline(preview, header, start, found)
    if options.wide or len(found) < 2:
        return outline

    def alike(span: list[int]) -> bool:
        medians = [np.median(preview.column(place, start)) for place in span]
        return len(span) > 2 and bool(max(medians) < 3 * min(medians))

    spans = [list(span) for _, span in itertools.groupby(found, lambda p: _merged(headings, p))]
    if all(map(alike, spans)) and _has_row_per_cell(outline, options):
        return outline._replace(shape="rows")
    labelled = start > first or (_label_rows(outline) and not _singles(headings, options))
    names = [headings[place] for place in found]
    lettered = [name.lower() for name in names[:2]] == ["a", "b"]
    long = not lettered and any(places(r, headings, options, True) for r in (*VALUES, "cell"))
    title = "".join(fields) if sum(map(bool, fields := preview.rows[header - 1])) == 1 else ""
    roles = {_mentioned(name) or _mentioned(title) for name in names}
    worded = all(name and plain_unit(name) not in UNIT_WORDS for name in names)
    one_quantity = options.bare or (worded and len(roles) == 1 and all(roles))
    return outline if (labelled and alike(found)) or (one_quantity and not long) else None


def _has_row_per_cell(outline: WideOutline, options: TableOptions) -> bool:
    """Say whether a column names cells, and names another in each row."""
    rows, left = outline.preview.rows, outline.preview.area.left
    head = rows[max(outline.header - 1, 0) : outline.start]
    found = [place for fields in head for place in places("cell", fields, options)]
    found += [left] * bool(re.fullmatch(CELL_NAME, words_of(rows[outline.start][left])))
    names = [fields[place] for place in found[:1] for fields in rows[outline.start :]]
    return bool(names and names[0]) and all(a != b for a, b in itertools.pairwise(names))


def wide_region(outline: WideOutline, options: TableOptions) -> TableRegion:
    """Describe a wide table, or ask for its shape and its quantity if it does not tell them."""
    preview, header, start, found, shape, named = outline
    labels = _label_rows(outline) if shape in ("columns", None) else {}
    sets, questions = tuple(_column_sets(outline, list(labels), options)), []
    if shape is None:
        names = [preview.rows[header][place] or str(place + 1) for place in found]
        questions.append(
            f"the columns {listed(names, 3)} may be cells, beats or conditions. Say --wide columns "
            "for cells, --wide rows for beats, or --wide conditions; or choose a --column."
        )
    if sum(len(one.columns) for one in sets) < len(found):
        questions.append(
            f"{'It' if questions else 'it'} does not say what its numbers are. Say --bare period, "
            f"amplitude or peak_time, or --column period=NAME. {TRACES}"
        )
    if questions:
        raise InputError(" ".join(questions))
    over = [header - 1] * (sum(map(bool, preview.rows[header - 1])) > 1 and header > 0)
    head = [preview.rows[i] for i in [*range(header, start), *over] if i not in labels]
    head = [row for row in head if any(row[1:]) or not (labels or _mentioned(row[0]))]  # no titles
    headings = [next(filter(None, texts), "") for texts in zip(preview.rows[0], *head, strict=True)]
    top = preview.numbers[max(min([header or start, *labels]), preview.first)]
    skipped = tuple((preview.numbers[index], "with labels") for index in labels if index >= start)
    labels = ({header: HEADING} if header and shape == "columns" and not named else {}) | labels
    rows = tuple((name, preview.numbers[index]) for index, name in sorted(labels.items()))
    # A heading that each cell has to itself is its name, and sets no group apart.
    titled = 1 < len({one.group for one in sets}) < len(sets) + (shape != "columns" or named)
    area, number = preview.area._replace(top=top), preview.numbers[start]
    region = TableRegion(area, number, tuple(headings), sets, shape, rows, skipped, (), titled)
    return sort_rows(preview, region, header, options)


def _label_rows(outline: WideOutline) -> dict[int, str]:
    """Return the name of each row that says something about every column, such as its movie."""
    preview, found = outline.preview, dict[int, str]()
    head = preview.touching(outline.start)
    words = [preview.words(index, outline.places[0]) for index in range(len(preview.rows))]
    for index in [*head, *range(outline.start, len(words))]:
        label, texts = words[index], [preview.rows[index][place] for place in outline.places]
        if index in head:
            named = outline.named and not preview.count(index)
            own = index == outline.header and (named or not head[1:])
            whole = preview.count(index) > 1 and not np.any(preview.values[index] % 1 > 0)
            fits = any(texts) and (label or whole) and not own and not any(map(_unit_in, texts))
        else:
            fits = split_heading(label)[1] in SCALES["cell_length"].factors or is_known_label(label)
            fits = fits or is_named(rf"{NAMES['cell_length']}|length", label)
            fits = fits and words.count(label) == 1 and not re.search(r"\d", label)
        if fits and not any(map(_mentioned, [label, *texts])):
            found[index] = label if words.count(label) == 1 else f"row {preview.numbers[index]}"
    return found


def _column_sets(outline: WideOutline, labels: list[int], options: TableOptions) -> list[ColumnSet]:
    """Find the role, unit and group of each column of values, and pair those of the same beats."""
    preview, header, start, found, shape, named = outline
    rows, stated = preview.rows, _stated(outline, options)
    first = found[0] - bool(named and found[0] and not rows[header][found[0]])
    beneath = [i for i in range(header + 1, start) if not preview.count(i) and i not in labels]
    above = [rows[i] for i in preview.touching(header)[:2] if i not in labels]
    merged = [rows[i] for i in beneath if any(rows[i][first + 1 :])]
    merged += itertools.takewhile(lambda fields: any(fields[first + 1 :]), above)
    general = [text for i in [*beneath, *range(header)[::-1]] for text in rows[i][: first + 1]]
    general = [*rows[header][:first], *general, *rows[start][:first]]
    general = [text for text in general if not is_named(f"{NAMES['cell_length']}|{CLOCK}", text)]
    sets: dict[tuple[str, str], list[ValueColumn]] = {}
    seen = Counter[tuple[str, str, str]]()
    for place in found:
        heading = _merged(rows[header], place) if any(rows[header][first:]) else ""
        own = [heading, *(_merged(fields[first:], place - first) for fields in merged)]
        told = next(filter(None, map(_mentioned, own + general)), None)
        if not (role := stated.get(place) or _mentioned(heading) or options.bare or told):
            continue
        sources = [t for t in own + general if _mentioned(t) in (role, None if t in own else role)]
        unit = next(filter(None, map(_unit_in, sources)), None)
        key, rest = _key(heading, shape)
        group = " ".join(filter(None, map(_remainder, [*own[:0:-1], rest])))
        seen[role, group, key] += 1
        if shape != "columns" or not _cell_in(key):
            key = f"{key} {seen[role, group, key]}"
        elif (times := seen[role, group, key]) > 1:
            group = f"{group} {times}".strip()
        sets.setdefault((group, key), []).append(ValueColumn(role, place, heading, unit))
    keys, groups = list(sets), list(dict.fromkeys(group for group, _ in sets))
    if shape == "rows":
        keys.sort(key=lambda key: [groups.index(key[0]), *map(int, key[1].split())])
    return [ColumnSet(tuple(sets[key]), key[0]) for key in keys]


def _key(heading: str, shape: str | None) -> tuple[str, str]:
    """Return which cell or beat a heading names, and what else it says about its column."""
    if shape == "conditions":
        return "", heading
    if shape != "rows" and (cell := _cell_in(heading)):
        return cell, words_of(_BRACKETED.sub("", heading)).replace(cell, " ")
    if is_named(_BEAT_NAME, heading) or is_number(heading):
        return re.sub(r"\D", "", split_heading(heading)[0]), ""
    return "", heading if shape == "rows" and _mentioned(heading) else ""


def _cell_in(heading: str) -> str:
    """Return the name of a cell that a heading contains, such as `cell 3`, or else nothing."""
    found = re.search(CELL_NAME, words_of(_BRACKETED.sub("", heading)))
    return found[0] if found else ""


def _merged(fields: list[str], place: int) -> str:
    """Return the heading over a place. A merged heading stands in the first of its columns."""
    return next(filter(None, fields[place::-1]), "")


def _mentioned(text: str) -> str | None:
    """Return the role that a heading or a title speaks of, if it speaks of exactly one."""
    words = re.sub(r"(?<=[a-z])(?=\d)", " ", words_of(text))
    roles = [role for role, pattern in _MENTIONS.items() if re.search(pattern, words)]
    return roles[0] if len(roles) == 1 else None


def _unit_in(text: str) -> str | None:
    """Return the unit that a heading or a title names anywhere, if it names one."""
    name, unit = split_heading(text)
    if unit and (unit in UNIT_WORDS or re.fullmatch(_ANY_VALUE, name)):
        return None if re.fullmatch(CELL_NAME, words_of(text)) else unit
    inner = [text, *_BRACKETED.findall(text), *re.findall(r"\bin (\w+)", text)]
    return next((plain_unit(word) for word in inner if plain_unit(word) in UNIT_WORDS), None)


def _remainder(text: str) -> str:
    """Return what a heading says besides a quantity and its unit."""
    if role := _mentioned(text):
        words = re.sub(rf"{NAMES[role]}|{_MENTIONS[role]}", " ", words_of(text)).split()
        return " ".join(word for word in words if word not in {*UNIT_WORDS, "in", "of"})
    unit = _unit_in(text)
    return "" if unit and not (names_condition(text) or re.search(r"\d", text)) else shown(text)
