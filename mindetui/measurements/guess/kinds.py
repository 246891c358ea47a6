"""Telling what a label is: a condition, a movie, a pole or a mere note."""

import re

import numpy as np

from ..headings import CELL_NAME, MEAN, NAMES, is_temperature, split_heading, words_of
from ..labels import BLANK, FEW, LabelColumn, LabelKind, is_blank
from ..layout import TableLayout
from ..long_table import BLOCK, HIDDEN, PREFIX, SHEET, STRUCK, LongTable
from ..numbers import is_number, is_running, roughly, shown

DRIFT, SETTING = 3.0, 1.0  # One thermostat's readings span and step by less than this, in kelvin.

_CONDITION = re.compile(
    r"\b(strains?|stamm|souche|genotyp\w*|mutants?|mutation|variant|allele|species|construct"
    r"|plasmid|treat(ment|ed)|cond(itions?)?|group|gruppe|medi(um|a)|carbon|drug|antibiotic"
    r"|induc(tion|ed|er)|iptg|arabinose|dose|conc(entration)?|ph|osmolarity"
    r"|[ck]e(ph|f)alexin|a22|protamine|chloramphenicol|rifampicin|cccp)\b"
)
_CONCENTRATION = re.compile(r"\b[µμunm]M\b|g ?/ ?m[lL]\b")
_CONDITION_VALUE = re.compile(
    r"(?i:\b(?:wt|wild.?type|control|ctrl|(?:un)?treated|mutant|knock.?out)\b)"
    r"|[Δ∆]\w|\b[1-4]\d(?:\.\d)? ?[°º]? ?C\b|\b\d[\d.]* ?[µμunm]M\b"
)
_MOVIE = r"movie|video|film|mov|experiment|expt?|dish|slide|pad|coverslip|well|fov"
_BATCH = (  # These may name movies, but may also number the beats or frames of one cell.
    r"day|date|session|file ?name|file|image|img|stack|series|position|pos|field|scene|roi|run"
    r"|(bio |biological |technical )?rep(licate|eat)?|trial|batch|sample|data ?set|recording"
    r"|acquisition|colony|chamber|plate|time ?lapse|kymograph|field of view"
    r"|label|name|object|particle"
)
_NUMBERED = r"( ?(id|no|nr|number|name|index|file))?"
_ORIGIN = re.compile(r"\b(date|day|session|replicate|file|folder|path)\b")
_VAGUE = r"experiment|expt?|sample|data ?set|series|label|name"  # movies, or else conditions
_FILE_OR_DATE = re.compile(r".+\.(tiff?|nd2|czi|lif|avi|csv)|\d+([-./])\d+\2\d+.*|20\d{6}", re.I)
_REMARK = re.compile(r"note|comment|remark|kommentar|bemerkung|notiz")
_INCIDENTAL = re.compile(  # who measured, how and how well, or what else was measured
    r"\b(observer|operator|analy[sz]\w+|experimenter|scorer|user|person|author|initials|by"
    r"|quality|score|flag|status|focus|microscope|objective|camera|software|method|orientation"
    r"|exposure|interval|fps|pixels?|frames?|duration|length|width|diameter|size|area|intensity"
    r"|radius|angle|dt|r2|qc|used|pole|n|count|peaks|beats|cycles|oscillations"
    rf"|{MEAN}|median|sum|total|sd|std|stdev|sem|cv|error)\b"
)
_ANSWERS = {"y", "n", "yes", "no", "true", "false", "t", "f", "ja", "nein", "x", "✓", "0", "1"}
_POLES = {"left", "right", "l", "r", "top", "bottom", "upper", "lower", "north", "south"}


def find_labels(table: LongTable, layout: TableLayout) -> list[LabelColumn]:
    """Return each column without a role that may label the rows, with its kind."""
    region, labels = table.regions[0], []
    named = [place for place, text in enumerate(region.headings) if text]
    roles = {layout.cell, layout.cell_length, layout.beats}
    # What stands past the header or past an empty column is a remark, or a table of its own.
    asides, apart = set(), False
    for place, name in region.label_names.items():
        if place > region.columns[-1].place:
            apart = apart or (place not in named and not table.texts[name].any())
            asides |= {name} if apart or place > max(named, default=0) else set()
    for name in table.names:
        texts = table.texts[name]
        measured = len(set(texts[:20_000])) > 1000 and not is_known_label(name)
        if name in roles or measured or not texts.any():
            continue
        label = table.label(name)
        if name in asides or name in (STRUCK, HIDDEN):
            kind = LabelKind.NOTE
        elif name in (BLOCK, SHEET):
            kind = _kind_of_blocks(label, table, layout)
        else:
            kind = _kind("prefix" if name == PREFIX else name, label.levels)
        if name == PREFIX:
            cells = len(table.label(layout.cell or "", True).levels)
            if not 1 < len(set(label.levels) - {BLANK}) <= min(FEW, cells / 2):
                continue
            serial = kind is LabelKind.UNKNOWN and are_serial(label.levels)
            kind = LabelKind.BATCH if serial else kind
        if name == layout.pole or kind not in (LabelKind.CONDITION, LabelKind.UNKNOWN):
            table.ignore_case(name)  # `y` is `Y`, whereas `minD` is not `MinD`
        labels.append(table.label(name)._replace(kind=kind))
    return sorted(labels, key=lambda label: label.name == BLOCK)


def is_known_label(text: str) -> bool:
    """Say whether a heading or a title speaks of a condition or a movie."""
    words = words_of(text)
    movie = re.fullmatch(rf"({_MOVIE}|{_BATCH}){_NUMBERED}[ \d]*", words)
    return bool(movie or _CONDITION.search(words) or is_temperature(text))


def names_condition(text: str) -> bool:
    """Say whether a text names a condition, as `WT` and `37 °C` do."""
    return bool(_CONDITION_VALUE.search(text))


def pattern_of(text: str) -> str:
    """Replace a text's numbers and lone letters by 0, so that `cell 3` and `cell 12` agree."""
    return re.sub(r"\d+|\b\w\b", "0", shown(text))


def are_serial(levels: list[str]) -> bool:
    """Say whether names merely count, as 1 and 2 or `s1` and `s2` do, but not 0 and 50."""
    if all(map(is_number, levels)):
        return is_running(np.sort(roughly(levels)))
    if all(re.fullmatch(r"p?[A-Z]+[1-9]\d{2,}", level) for level in levels):
        return False  # strains such as JS964
    roman = all(re.fullmatch(r"[IVX]+", level) for level in levels)
    alike = len(set(map(pattern_of, levels))) == 1
    return roman or alike or all(map(_FILE_OR_DATE.fullmatch, levels))


def _kind(heading: str, levels: list[str]) -> LabelKind:
    """Tell the kind of a label from its heading and its different texts."""
    name, unit = split_heading(heading)
    given = [level for level in levels if not is_blank(level)]
    values = roughly(given)
    numeric = not np.isnan(values).any()
    livable = numeric and np.all((values % 273 >= 4) & (values % 273 <= 46))  # in °C or kelvin
    if is_temperature(heading) or (name == "t" and not unit and livable):
        measured = name == "t" and not unit and len(levels) > FEW
        gaps = np.diff(np.sort(values))
        steady = numeric and gaps.sum() <= DRIFT and np.all(gaps < SETTING)
        return LabelKind.NOTE if steady or measured else LabelKind.CONDITION
    if _CONDITION.search(name) or _CONCENTRATION.search(heading.replace("_", " ")):
        sized = numeric and (len(levels) > FEW or re.search("length|width|size", name))
        return LabelKind.NOTE if sized else LabelKind.CONDITION
    if re.fullmatch(r"poles?|side|tip", name) or {text.casefold() for text in levels} <= _POLES:
        return LabelKind.POLE
    if _REMARK.search(name):
        return LabelKind.NOTE
    if _tell_conditions(levels) or any(re.fullmatch(NAMES["period"], words_of(x)) for x in given):
        return LabelKind.CONDITION
    if re.fullmatch(_VAGUE, name) and not (numeric or len(given) > FEW or are_serial(given)):
        return LabelKind.UNKNOWN
    if re.fullmatch(rf"({_MOVIE}){_NUMBERED}", name) or _count_movies(levels):
        return LabelKind.MOVIE
    if re.fullmatch(rf"({_BATCH}){_NUMBERED}", name) or _count_movies(given, _BATCH):
        return LabelKind.BATCH
    if _ORIGIN.search(name) or (given and all(map(_FILE_OR_DATE.fullmatch, given))):
        return LabelKind.BATCH
    if _INCIDENTAL.search(words_of(heading)) or {text.casefold() for text in given} <= _ANSWERS:
        return LabelKind.NOTE
    return LabelKind.UNKNOWN


def _kind_of_blocks(label: LabelColumn, table: LongTable, layout: TableLayout) -> LabelKind:
    """Tell whether the titles of blocks, or the names of sheets, are conditions or movies."""
    titles = label.levels
    if _tell_conditions(titles) and not is_number(titles[0]):
        return LabelKind.CONDITION
    cells = all(re.fullmatch(CELL_NAME, words_of(title)) for title in titles)
    if cells or _count_movies(titles, rf"{_MOVIE}|{_BATCH}"):
        return LabelKind.MOVIE
    beside = len(table.regions) > 1 and (label.name == SHEET or label.worded)
    counted = is_running(roughly([re.sub(r"\D", "", title) for title in titles]))
    plain = label.name == SHEET or not beside
    if table.regions[1:] and not layout.cell and plain and counted and are_serial(titles):
        return LabelKind.CONDITION if _CONDITION.search(words_of(titles[0])) else LabelKind.MOVIE
    titled = beside or any(region.titled for region in table.regions)
    return LabelKind.CONDITION if titled else LabelKind.UNKNOWN


def _tell_conditions(levels: list[str]) -> bool:
    """Say whether texts differ in a condition, as `WT_1.tif` and `KO_1.tif` do."""
    whole = re.compile(rf"(?:{_CONDITION_VALUE.pattern})\w*")
    return len({tuple(whole.findall(x.replace("_", " "))) for x in levels if x != BLANK}) > 1


def _count_movies(levels: list[str], words: str = _MOVIE) -> bool:
    """Say whether texts are one of `words` with a number, as `Movie 1` and `Movie 2` are."""
    stems = {words_of(re.sub(r"\d+", " ", level)) for level in levels}
    return len(stems) == 1 and re.search(rf"\b({words})\b", stems.pop()) is not None
