"""Sorting the rows under a header into beats, titles of blocks, comments and summaries."""

import re
from collections import Counter

import numpy as np

from engine.support.errors import InputError

from ..headings import CELL_NAME, SHORT_SUMMARY, SUMMARY, is_named, places
from ..layout import TableRegion
from ..numbers import Mask, Texts, each, is_missing, is_number, roughly, shown
from ..options import TableOptions
from .kinds import is_known_label, names_condition, pattern_of
from .preview import Preview

_DOUBTFUL = re.compile(rf"({SHORT_SUMMARY})\.?|min\s*[(+].*", re.IGNORECASE)
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?])")  # but not a spreadsheet's error, such as #DIV/0!
_SETTING = re.compile(r"(temp(erature)?|strain|condition|movie|ph)\b[^\d]*", re.IGNORECASE)

HEADER, COMMENT, TITLE = "with the header again", "with a comment", "with a title"


def sort_rows(top: Preview, region: TableRegion, header: int, options: TableOptions) -> TableRegion:
    """Fill in a region's skipped rows and blocks. `header` is an index into `top`."""
    sorter = _RowSorter(top, region, header, options)
    blocks, titled = sorter.blocks()
    skipped = tuple((int(sorter.numbers[row]), why) for row, why in sorted(sorter.reasons.items()))
    skipped = tuple(dict(skipped + region.skipped).items())
    return region._replace(skipped=skipped, blocks=blocks, titled=region.titled or titled)


class _RowSorter:
    """Finds the `reasons` to skip rows, by looking at each odd row among its neighbours."""

    def __init__(self, preview: Preview, region: TableRegion, header: int, options: TableOptions):
        left, self._wide, self.reasons = region.area.left, region.wide, dict[int, str]()
        rows = preview.sheet.filled_rows(region.area._replace(top=region.start))
        self._texts = preview.sheet.texts[rows, left : region.area.right + 1]
        self.numbers = preview.sheet.numbers[rows]
        self._places = sorted(column.place - left for column in region.columns)
        self._cell = next((p - left for p in places("cell", region.headings, options)), None)
        head = [fields[left:] for fields in preview.rows[: preview.numbers.index(region.start)]]
        above, self._header, beneath = head[max(header - 1, 0)], head[header], head[header + 1 :]
        # A title such as `Bug,1` above the header shows how the titles of later blocks begin.
        self._opener = above[0] if sum(map(bool, above)) == 2 and above[0].isalpha() else None
        self._first_title = next(filter(None, map(self._title, [*beneath[::-1], above])), "")

        odd = np.ones(len(rows), bool)
        for place in self._places:
            odd[odd] = np.isnan(roughly(self._texts[odd, place]))
        short = np.flatnonzero((self._texts[:, 3:4] == "").all(axis=1) & (self._places != [0]))
        odd[short] |= each(self._opens_title, self._texts[short, 0])
        odd |= (self._texts == np.array(self._header, object)).all(axis=1) if self._wide else False
        self._odd = {int(row): self._texts[row].tolist() for row in np.flatnonzero(odd)}
        for row, fields in self._odd.items():
            text = fields[self._places[0]]
            worded = not is_missing(text) and (not text[0].isdigit() or names_condition(text))
            if self._is_header(fields):
                self.reasons[row] = HEADER
            elif not header and worded and row == len(self.reasons) and not self._wide:
                self.reasons[row], self._first_title = "above the numbers", self._title(fields)
            elif _COMMENT.match(fields[0]):
                self.reasons[row] = COMMENT
            elif fields in beneath and not (self._wide and self._title(fields)):
                self.reasons[row] = "with more headings"
        self._mark_summaries()
        for row in reversed(self._odd):
            if row not in self.reasons and self._is_title(row):
                self.reasons[row] = TITLE
        if header and not self._wide:
            self._refuse_misfits(options)

    def _opens_title(self, text: str) -> bool:
        return text == self._opener or _SETTING.fullmatch(text) is not None

    def _title(self, fields: list[str]) -> str:
        """Return what a row says if that is only one thing, such as `WT` or `Temperature,37`."""
        filled = [shown(text) for text in fields if text]
        pair = len(filled) in (2, 3) and self._opens_title(filled[0])
        return " ".join(filled) if len(filled) == 1 or pair else ""

    def _is_header(self, fields: list[str]) -> bool:
        """Say whether a row repeats the header. In a wide table it may be shorter."""
        if self._wide:
            width = max(place for place, text in enumerate(fields, 1) if text)
            return width > 1 and fields[:width] == self._header[:width]
        same = all(fields[place] == self._header[place] for place in self._places)
        return same and list(map(pattern_of, fields)) == list(map(pattern_of, self._header))

    def _mark_summaries(self) -> None:
        """Mark the rows that are labelled `Mean`, `SD` or the like, left of the values."""
        rows = np.delete(np.arange(len(self.numbers)), list(self.reasons))
        for place in {0, 1, *range(self._places[0])} - {*self._places, self._texts.shape[1]}:
            if (marked := each(SUMMARY.fullmatch, labels := self._texts[rows, place])).any():
                names = labels if self._cell is None else self._texts[rows, self._cell]
                found = rows[_summaries(marked, labels, names, self._texts[rows, self._places[0]])]
                # Cells side by side may each end with their own, in rows where others still go on.
                beside = np.delete(self._texts, found, 0)[:, np.array(self._places[1:], int) - 1]
                if not (self._wide and each(SUMMARY.fullmatch, beside.ravel()).any()):
                    self.reasons |= dict.fromkeys(found.tolist(), "with a summary")

    def _is_title(self, row: int) -> bool:
        """Say whether an odd row is a title, and not a missing beat, a typing error or a remark."""
        fields, later = self._odd[row], range(row + 1, len(self.numbers))
        title, place = self._title(fields), next(p for p, text in enumerate(fields) if text)
        below = next((other for other in later if self.reasons.get(other) != TITLE), None)
        if not title or is_missing(title) or below is None:
            return False
        column, gap = self._texts[:, place], self.numbers[row] > self.numbers[row - 1] + 1
        like = [pattern_of(title) == pattern_of(column[other]) for other in (row - 1, below)]
        if self.reasons.get(below) == HEADER:
            return bool(gap or not (is_number(title) or like[0]))
        if place in self._places:
            worded = title[0].isalpha() and not SUMMARY.fullmatch(title) and (gap or row == 0)
            first = self._first_title or self._title(self._odd.get(0, []))
            worded = worded or pattern_of(title) == pattern_of(first)
            named = is_named(CELL_NAME, title)
            return bool(worded or named or names_condition(title) or is_known_label(title))
        if title != shown(fields[place]):
            return place == self._cell or fields[0] == self._opener
        remark = is_number(title) or title[0] == "#" or not column[below]
        return not (remark or like[1] or (row and like[0]))

    def _refuse_misfits(self, options: TableOptions) -> None:
        """Refuse a row with a number just past the header, or a short one if split by spaces."""
        width = max(np.flatnonzero(self._header)[-1], self._places[-1]) + 1
        long = each(is_number, self._texts[:, width : width + 1].ravel())
        short = (self._texts[:, width - 1] == "") & (options.separator == "space")
        for row in np.union1d(np.flatnonzero(long), np.flatnonzero(short)).tolist():
            skipped = any(one.top <= self.numbers[row] <= one.bottom for one in options.skip)
            if row not in self.reasons and not skipped:
                raise InputError(
                    f"row {self.numbers[row]} has {'fewer' if short[row] else 'more'} fields than "
                    "the header. Name every column, and separate them by tabs or semicolons. Or "
                    "say --wide columns or rows, --column period=NUMBER, or a --range."
                )

    def blocks(self) -> tuple[tuple[tuple[int, str], ...], bool]:
        """Return each block's first row number and title, and whether the titles set them apart.

        A title, a comment or the header begins a block. Where there are none, empty rows do.
        """
        kept = np.delete(np.arange(len(self.numbers)), list(self.reasons))
        gaps = np.diff(self.numbers, prepend=self.numbers[:1]) > 1
        breaks = sorted(row for row, why in self.reasons.items() if why in (HEADER, COMMENT, TITLE))
        titles, titled = {0: self._first_title}, False
        for row, first in zip(breaks, np.searchsorted(kept, breaks).tolist(), strict=True):
            if self.reasons[row] == HEADER:
                titled |= bool(titles.setdefault(first, "") and first)
                continue
            titles[first] = self._title(fields := self._odd[row]) or shown(" ".join(fields))
            apart = row == 0 or (gaps[row] and self._first_title)
            titled |= self.reasons[row] == TITLE and bool(apart or fields[self._places[0]])
        titles = {first: title for first, title in titles.items() if first < len(kept)}
        firsts = np.flatnonzero(np.diff(np.cumsum(gaps)[kept], prepend=-1)).tolist()
        if len(titles) == 1 < len(firsts) and not self._wide:
            titles, titled = dict.fromkeys(firsts, ""), False
        numbers = self.numbers[kept[list(titles)]].tolist()
        return tuple(zip(numbers, (t.lstrip("# ") for t in titles.values()), strict=True)), titled


def _summaries(marked: Mask, labels: Texts, names: Texts, texts: Texts) -> list[int]:
    """Return those rows `marked` by a word such as `Mean` or `N` that do sum up other rows.

    The word is an ordinary label if it also stands amid a cell's beats. `names` are those of the
    cells, and `texts` are the values.
    """
    values, rows = roughly(texts), np.flatnonzero(marked)
    others = [label for label in set(labels[~marked]) if not is_missing(label)]
    if others and all(map(is_number, others)):
        return list(rows)
    ordinary = {word for word, count in Counter(labels[rows]).items() if count > len(labels) / 2}
    start, found = 0, []
    for group in np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1):
        pairs = Counter(zip(labels[group], names[group], strict=True))
        ordinary |= {label for (label, _), count in pairs.items() if count > 1}
        above, start = values[start : group[0]], group[-1] + 1
        above = above[~np.isnan(above)]
        means = len(above) > 1 and np.isclose(values[group], above.mean(), rtol=5e-3).any()
        if start < len(labels) and names[start] == names[group[0]] != "" and not means:
            ordinary |= set(labels[group])
        figures = [len(above), above.min(initial=np.inf), above.max(initial=0)]
        sums_up = start == len(labels) and (means or np.isin(values[group], figures).any())
        found += list(group) if sums_up or not all(map(_DOUBTFUL.fullmatch, labels[group])) else []
    return [row for row in found if labels[row] not in ordinary]
