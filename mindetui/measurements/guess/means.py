"""Guessing whether a row is one beat or one cell's mean, and of how many beats."""

import re

import numpy as np

from engine.fitting.measurements import QUANTITIES
from engine.support.arrays import Indices

from ..headings import CLOCK, MEAN, ORDINAL, is_named, split_heading, words_of
from ..labels import LabelColumn, runs, steps
from ..layout import TableLayout
from ..long_table import LongTable
from ..numbers import Texts, is_running, roughly
from ..options import TableOptions

_BEATS = r"(beats|cycles|oscillations|periods)"
_COUNT = (
    rf"(n|no|nr|num|number)( of)? ?{_BEATS}|(beats|cycles|oscillations)( n| counted| averaged)?"
    r"|(beat|cycle|oscillation|period) (count|n)"
)
_COUNT_UNIT = rf"|n|no|#|-|count|number|{_BEATS}|(per )?cell|used|counted|averaged"
_NAME = r"name|label|roi|file ?(name)?|sample|object|particle"
_BEAT_NUMBER = rf"{ORDINAL}|{CLOCK}|{_BEATS}|n|no|nr|variable|poles?|side"
_SPREAD = r"(.+ )?(sd|s d|std|st ?dev|std dev|standard (deviation|error)|sem|s e m|se)( .+)?"
NEARLY_ALL = 0.8  # With more cells than this for each row, every row is taken to be a cell.


def guess_beats(
    table: LongTable, layout: TableLayout, rows: Indices, cells: Indices, options: TableOptions
) -> tuple[int | str, str]:
    """Return 1 or the label that counts the beats of each of `rows`, and a question if in doubt."""
    others = [name for name in table.names if name not in (layout.cell, layout.cell_length)]
    spare = {name: table.texts[name][rows] for name in others if table.texts[name].any()}
    one_each = len(np.unique(cells)) > max(NEARLY_ALL * len(rows), 1)
    count = "" if table.wide or "beats" in options.column else _counter(spare, cells, one_each)
    headings = [one.heading for one in table.regions[0].columns if one.role in QUANTITIES]
    sign = "its heading says mean" if re.search(rf"\b{MEAN}\b", words_of(str(headings))) else ""
    if not (sign or table.wide) and layout.cell and not count:
        sign = _sign_of_movies(spare, table.texts[layout.cell][rows], cells)
    elif not (sign or table.wide):
        sign = _sign_of_means(spare, cells)
    if count and (one_each or sign) and (layout.cell or is_named(_COUNT, count)):
        return count, ""
    falls = count and is_named(_COUNT, count) and np.any(steps(roughly(spare[count]), cells) < 0)
    if falls or (count and not layout.cell and words_of(count) != "count"):
        sign = sign or f"{count!r} may count the beats behind each row's value"
    sign = "each cell has one row" if one_each else sign
    return 1, sign and (
        f"{sign}, so a row may be one beat or a mean. Say --beats 1, or how many were averaged: "
        "--beats 10, or --column beats=NAME for a column of counts."
    )


def _counter(spare: dict[str, Texts], cells: Indices, one_each: bool) -> str:
    """Return the label that counts beats, unless it numbers the rows or counts its cell's rows."""
    for name in [n for pattern in (_COUNT, "n|count") for n in spare if is_named(pattern, n)]:
        counts = roughly(spare[name])
        own = np.mean(np.abs(counts - np.bincount(cells)[cells]) <= 1) > 0.5
        plain = re.fullmatch(_COUNT_UNIT, split_heading(name)[1] or "")
        if plain and np.any(counts > 1) and not is_running(counts) and (one_each or not own):
            return name
    return ""


def _sign_of_means(spare: dict[str, Texts], cells: Indices) -> str:
    """Describe a column that gives each row a spread or a name of its own, if there is one."""
    for name, texts in spare.items():
        other = re.search("(?i)intensity|fluor|signal|width", name)
        spread = is_named(_SPREAD, name) and not (other or any(is_named(MEAN, n) for n in spare))
        if spread and len(set(texts) - {"", "0"}) > len(np.unique(cells)) + 1:
            return f"{name!r} gives the spread of each row's value"
        if is_named(_NAME, name) and len(set(texts)) > max(NEARLY_ALL * len(texts), 1):
            return f"{name!r} may name a cell for each row's value"
    return ""


def _sign_of_movies(spare: dict[str, Texts], names: Texts, cells: Indices) -> str:
    """Describe why cells whose `names` take turns may be other cells in other movies, if so."""
    if runs(cells)[-1] < NEARLY_ALL * len(cells) or any(is_named(_BEAT_NUMBER, n) for n in spare):
        return ""
    numbers, stretches = roughly(names), [LabelColumn.of("", one).codes for one in spare.values()]
    grouped = any(0 < runs(codes)[-1] == codes.max() < len(cells) / 3 for codes in stretches)
    counted = np.all((np.diff(numbers) == 1) | (numbers[1:] == numbers[0]))
    grows = np.any(np.diff(np.bincount(np.cumsum(numbers == numbers[0]))[1:]) > 0)
    # Rounds of beats lose cells and gain none.
    return "the cells' names recur, as in several movies" * bool(grouped or (counted and grows))
