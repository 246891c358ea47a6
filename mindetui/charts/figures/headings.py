"""The words above the panels of a figure, where they hide nothing: titles, legends and marks."""

import dataclasses
import itertools
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import ScaledTranslation

from mindetui.charts.chart import Chart, Range, ResultPicture
from mindetui.charts.figures.lettering import LINE, SIZE, inches, literal, wrap

MOST_LISTED = 12
"""More marks than this are drawn without labels."""

_GAP = 0.08
"""The inches between the labels of two marks."""

_SAMPLE = 1.5
"""The length of a legend's sample, in sizes of the text."""


def with_numbered_marks(picture: ResultPicture, room: float) -> ResultPicture:
    """Return the picture with numbers on marks whose labels do not fit on a line of `room` inches.

    A note then lists the labels. With more than `MOST_LISTED` marks, the labels are left out.
    """
    panels, notes = list(picture.panels), list(picture.notes)
    for i, chart in enumerate(panels):
        if not (isinstance(chart, Chart) and chart.x_range and any(chart.marks.values())):
            continue
        marks = {x: label for x, label in sorted(chart.marks.items()) if label}
        spans = [_span(label, x, chart.x_range, room) for x, label in marks.items()]
        edges = [-math.inf, *itertools.chain(*spans), room + _GAP]
        if all(b - a >= 0.99 * _GAP for a, b in zip(edges[::2], edges[1::2], strict=True)):
            continue
        listed = len(marks) <= MOST_LISTED
        numbers = {x: str(number) * listed for number, x in enumerate(marks, 1)}
        key = "; ".join(f"({numbers[x]})\N{NO-BREAK SPACE}{label}" for x, label in marks.items())
        notes.insert(0, f"Changes: {key}." if listed else "Dotted lines are the changes.")
        panels[i] = dataclasses.replace(chart, marks={**chart.marks, **numbers})
    return dataclasses.replace(picture, panels=tuple(panels), notes=tuple(notes))


def _span(label: str, x: float, limits: Range, room: float) -> Range:
    """Return where a mark's label begins and ends, in inches along an axis of `room` inches."""
    size, place = inches(label), room * (x - limits[0]) / (limits[1] - limits[0])
    left = max(min(place - size / 2, room - size), 0)
    return left, left + size


def label_marks(axes: Axes, marks: Mapping[float, str], room: float) -> float:
    """Label the upright marks of axes `room` inches wide, as far as two lines hold the labels.

    Returns the height of those lines in points.
    """
    (low, high), ends = axes.get_xlim(), [-math.inf, -math.inf]
    for x, label in sorted(marks.items()):
        if not label:
            continue
        (left, right), place = _span(label, x, (low, high), room), room * (x - low) / (high - low)
        line = next((line for line, end in enumerate(ends) if end + _GAP / 2 < left), None)
        if line is not None:
            ends[line], offset = right, (72 * (left - place), 2.5 + line * LINE)
            anchor = "data", "axes fraction"
            axes.annotate(literal(label), (x, 1), offset, anchor, "offset points", va="bottom")
    return (LINE + 2) * sum(map(math.isfinite, ends))


def fits_beside(title: str, legend: Mapping[str, Any], room: float) -> bool:
    """Say whether a title and a legend fit on one line of `room` inches."""
    return "\n" not in title and inches(title) + sum(_widths(legend)) < room - 0.05


def write_legend(
    axes: Axes, legend: Mapping[str, Any], room: float, above: float, beside: bool = False
) -> float:
    """Write a legend `above` points over the axes, in as few rows of `room` inches as hold it.

    It begins at the left, or ends at the right if it is `beside` the title. Returns the points by
    which the title must be raised.
    """
    if not legend:
        return 0.0
    legend = {"\n".join(wrap(label, room - 0.1)): sample for label, sample in legend.items()}
    widths, columns = _widths(legend), len(legend)
    while columns > 1 and sum(max(part) for part in np.array_split(widths, columns)) > room + 0.1:
        columns -= 1
    lift = ScaledTranslation(0, (above + 2.3) / 72, axes.figure.dpi_scale_trans)
    written = axes.legend(
        list(legend.values()),
        list(map(literal, legend)),
        loc="lower right" if beside else "lower left",
        bbox_to_anchor=(int(beside), 1),
        bbox_transform=axes.transAxes + lift,
        ncols=columns,
        frameon=False,
        borderpad=0,
        borderaxespad=0,
        handlelength=_SAMPLE,
        handletextpad=0.4,
        columnspacing=0.8,
        labelspacing=0.2,
    )
    written.set_in_layout(False)  # the title above it claims the room
    lines = math.ceil(len(legend) / columns) + sum(label.count("\n") for label in legend)
    return 0.0 if beside else lines * LINE + 1.5


def write_title(axes: Axes, title: str, room: float, above: float) -> float:
    """Write a title `above` points over the axes. Return the height of all above them in points."""
    lines = wrap(title, room) or [" "]
    axes.set_title(literal("\n".join(lines)), loc="left", y=1, pad=above + 4)
    return above + len(lines) * LINE


def _widths(legend: Mapping[str, Any]) -> list[float]:
    return [inches(label) + (_SAMPLE + 1.2) * SIZE / 72 for label in legend]
