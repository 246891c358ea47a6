"""Laying out a picture as a matplotlib figure that is fit for a journal."""

import io
import itertools
import os
import string
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from engine.support.user_text import printable
from mindetui.charts.chart import Chart, Panel, ResultPicture
from mindetui.charts.figures import headings, panels
from mindetui.charts.figures.lettering import LINE, SIZE, literal, wrap
from mindetui.charts.figures.metadata import metadata_for
from mindetui.charts.figures.movie import write_movie
from mindetui.charts.figures.wording import for_print
from mindetui.charts.heat_map import HeatMap

COLUMN = 3.4
"""The width of a journal's column in inches, which is 86 mm."""

PAGE = 8.75
"""The greatest height of a figure in inches, which is 222 mm."""

LEAST_HEIGHT = 0.7
"""The inches down to which the axes are lowered to fit a page."""

MOST_ROWS, MOST_CAPTION_LINES = 7, 16

HEIGHTS = {"usual": 1.35, "tall": 1.7, "strip": 0.75, "square": 2.7, "half": 1.0, "heat map": 1.9}
"""The height of the axes in inches, by the shape of a panel."""

BELOW_AXES = 0.45
"""The inches that ticks, an axis label and the gap to the next panel take."""

BESIDE_AXES = 0.55
"""The inches that ticks and an axis label take at the left of a panel."""

_STYLE: Any = {
    "font.size": SIZE,
    "axes.titlesize": SIZE,
    "axes.linewidth": 0.6,
    "axes.labelpad": 2.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 7),
}

# Type 42 fonts keep the text of a PDF editable, as journals ask.
_SAVING: Any = {
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
    "ps.fonttype": 42,
    "svg.hashsalt": "min",
}


class JournalFigure(Figure):
    """A figure that keeps its text as text in files, and that a notebook shows without pyplot."""

    picture: ResultPicture
    """What the figure is of, in the words that it uses."""
    caption: str
    """The title and the caption as one paragraph, whether they are drawn or not."""
    captioned: bool
    """Whether the title and the caption are drawn."""

    def savefig(self, fname: Any, **options: Any) -> None:
        """Save as `Figure.savefig` does, at 600 dpi unless `dpi` is given, ignoring `rcParams`.

        The file's metadata hold the version, the command and the caption. A GIF is a run's movie.
        """
        ending = Path(fname).suffix[1:] if isinstance(fname, str | os.PathLike) else ""
        form = (options.get("format") or ending or "png").lower()
        about = metadata_for(
            form, self.picture.command, self.captioned, self.caption * (form != "gif")
        )
        about |= options.pop("metadata", None) or {}
        with matplotlib.style.context(["default", _STYLE, _SAVING]):
            if form == "gif":
                write_movie(fname, self.picture, self.captioned, "\n".join(about.values()))
            else:
                super().savefig(fname, **{"dpi": 600, "metadata": about or None, **options})

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=self.dpi)
        return image.getvalue()


def render(picture: ResultPicture, captions: bool = True) -> JournalFigure:
    """Return a picture as a figure with lettered panels, which fits on a page.

    Where lower panels are not enough for that, it takes two columns, and then leaves panels out.
    """
    with matplotlib.style.context(["default", _STYLE]):
        picture = for_print(picture)
        whole = headings.with_numbered_marks(picture, COLUMN - BESIDE_AXES)
        if len(whole.panels) == 1 and not captions:  # its title is then that of the figure
            title = ". ".join(filter(None, [whole.title, *whole.panels[0].title.splitlines()]))
            whole = replace(whole, title=title, panels=(replace(whole.panels[0], title=""),))
        count, columns = sum(map(len, _rows(whole.panels, 4)[:MOST_ROWS])), whole.columns
        while True:
            left_out = f"Only {count} of {len(whole.panels):,} panels have room on a page."
            notes = (left_out,) * (count < len(whole.panels)) + whole.notes
            shown = replace(whole, panels=whole.panels[:count], notes=notes, columns=columns)
            figure = JournalFigure(figsize=(COLUMN * columns, 1), dpi=200, layout="constrained")
            figure.picture, figure.captioned = picture, captions
            title = shown.title and f"{shown.title}."
            figure.caption = printable(" ".join([title, *notes])).strip()
            if _draw(figure, shown) or count == 1:
                return figure
            count, columns = count - (columns > 1) * len(_rows(shown.panels, 4)[-1]), 2


def _draw(figure: JournalFigure, picture: ResultPicture) -> bool:
    """Draw a picture as high as it needs, up to a page. Say whether that is enough."""
    slots = 2 * picture.columns
    rows = _rows(picture.panels, slots)
    grid, inches = figure.add_gridspec(len(rows), slots), BELOW_AXES * len(rows)
    letters, drawn, told = iter(_letters(len(picture.panels))), [], set[str]()
    for number, row in enumerate(rows):
        edges = list(itertools.accumulate(map(_half_columns, row), initial=0))
        drawn.append([figure.add_subplot(grid[number, a:b]) for a, b in itertools.pairwise(edges)])
        inches += _draw_row(drawn[-1], row, [next(letters) for _ in row], told) / 72
        if number + 1 < len(rows) and _share_x(row, rows[number + 1]):
            drawn[-1][0].set_xlabel("")
            inches -= LINE / 72
    if figure.captioned:
        inches += _write_around(figure, picture, figure.get_figwidth() - 0.2) * LINE / 72

    heights = np.array([max(HEIGHTS[_shape(panel)] for panel in row) for row in rows])
    heights *= 1.4 if picture.columns > 1 else 1
    while inches + heights.sum() > PAGE and heights.max() > LEAST_HEIGHT:
        heights = heights.clip(max=0.98 * heights.max())
    for every, height in zip(drawn, heights, strict=True):
        for axes in every:
            axes.set_ylabel("\n".join(wrap(axes.get_ylabel(), height + 0.25)))
    grid.set_height_ratios(heights)
    figure.set_figheight(min(inches + heights.sum(), PAGE))
    figure.align_ylabels()
    return bool(inches + heights.sum() <= PAGE)


def _shape(panel: Panel) -> str:
    return panel.shape if isinstance(panel, Chart) else "heat map"


def _half_columns(panel: Panel) -> int:
    return 1 if _shape(panel) == "half" else 2


def _rows(every: Sequence[Panel], slots: int) -> list[list[Panel]]:
    """Break the panels into rows of at most so many half columns."""
    rows: list[list[Panel]] = [[]]
    for panel in every:
        if sum(map(_half_columns, rows[-1])) + _half_columns(panel) > slots:
            rows.append([])
        rows[-1].append(panel)
    return rows


def _letters(count: int) -> list[str]:
    """Return `(a) `, `(b) ` and so on for so many panels. A single panel has no letter."""
    names = [string.ascii_lowercase[i % 26] * (i // 26 + 1) for i in range(count)]
    return [f"({name}) " if count > 1 else "" for name in names]


def _share_x(upper: list[Panel], lower: list[Panel]) -> bool:
    """Say whether two rows are single charts over the same range, so that one label serves both."""
    match upper, lower:
        case [Chart() as one], [Chart() as other]:
            same = one.x_label == other.x_label and one.x_range == other.x_range
            return same and one.x_range is not None
    return False


def _draw_row(every: list[Axes], row: list[Panel], letters: list[str], told: set[str]) -> float:
    """Draw panels side by side, and return the height in points of the words above them.

    Panels of half a column have no room for a legend each. They share one, without the labels that
    such a legend has `told` already.
    """
    rooms = [COLUMN * _half_columns(panel) / 2 - BESIDE_AXES for panel in row]
    titles = [letter + panel.title for letter, panel in zip(letters, row, strict=True)]
    legends: list[dict[str, Any]] = []
    above = 0.0
    for axes, panel, room in zip(every, row, rooms, strict=True):
        if isinstance(panel, HeatMap):
            panels.draw_heat_map(axes, panel, room)
            legends.append({})
        else:
            legends.append(panels.draw_chart(axes, panel, room))
            axes.set_xlabel("\n".join(wrap(axes.get_xlabel(), room + 0.2)))
            above = max(above, headings.label_marks(axes, panel.marks, room))
    raises = [0.0]
    for half, places in itertools.groupby(range(len(row)), lambda i: _shape(row[i]) == "half"):
        first, *rest = places
        if half:
            legend = {k: v for i in (first, *rest) for k, v in legends[i].items() if k not in told}
            told.update(legend)
            room = rooms[first] + len(rest) * COLUMN / 2
            raises.append(headings.write_legend(every[first], legend, room, above))
        for i in () if half else (first, *rest):
            beside = headings.fits_beside(titles[i], legends[i], rooms[i])
            raises.append(headings.write_legend(every[i], legends[i], rooms[i], above, beside))
    above += max(raises)
    return max(map(headings.write_title, every, titles, rooms, itertools.repeat(above)))


def _write_around(figure: Figure, picture: ResultPicture, room: float) -> float:
    """Write a picture's title and notes, and return the number of lines that they take."""
    title = wrap(picture.title, room, bold=True)
    notes = wrap(" ".join(picture.notes), room, most=MOST_CAPTION_LINES)
    place: dict[str, Any] = {"x": 0.05 / figure.get_figwidth(), "ha": "left", "fontsize": SIZE}
    if title:
        figure.suptitle(literal("\n".join(title)), weight="bold", **place)
    if notes:
        figure.supxlabel(literal("\n".join(notes)), color="#444444", **place)
    return len(title) + len(notes) + bool(title) + bool(notes)
