"""Drawing one chart or heat map on matplotlib's axes, in colours safe for the colour-blind."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import LogNorm, Normalize, to_rgb
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from engine.support.arrays import Floats
from mindetui.charts.chart import INKS_IN_TURN, Chart, Series
from mindetui.charts.figures.lettering import SIZE, inches, literal, typeset, wrap
from mindetui.charts.heat_map import HOLLOW, HeatMap
from mindetui.charts.inks import Ink
from mindetui.words.numbers import brief

COLOURS = {
    Ink.MIN_D: "#e69f00",
    Ink.MIN_E: "#0060a8",
    Ink.OSCILLATING: "#008f68",
    Ink.CYTOSOLIC: "#e08ebb",
    Ink.FROZEN: "#332288",
    Ink.THEORY: "#000000",
    Ink.DATA: "#e0762f",
    Ink.VALUE: "#2a7fa8",
    Ink.FAINT: "#777777",
}
"""Hues after Okabe and Ito's palette. Inks that meet in a chart also differ in lightness."""

_DASHES: tuple[Any, ...] = ("-", (0, (4, 1.5)), (0, (5, 1, 1, 1)), (0, (2, 1)), (0, (7, 1.5)))
_MARKERS = dict(zip(INKS_IN_TURN, "PsoDsX", strict=True))
_GLYPHS = {"●": "o", "○": "o", "■": "s", "◆": "D", ">": "^", "<": "v"}
"""The markers for a series' own glyph. Triangles are kept for bounds."""

MOST_AS_VECTORS = 15_000
"""A series of more points goes into an SVG or a PDF as an image, which opens faster."""

MANY_POINTS = 200
"""More points than this are drawn small."""


def draw_chart(axes: Axes, chart: Chart, room: float) -> dict[str, Any]:
    """Draw a chart about `room` inches wide, without the words above it.

    Returns the artists that its legend shows, by their labels.
    """
    chart = chart.as_drawn()
    axes.set(xscale="log" if chart.log_x else "linear", yscale="log" if chart.log_y else "linear")
    handles = {id(one): _draw_series(axes, chart, one) for one in chart.series if len(one.x)}
    if not any(np.isfinite(one.y).any() for one in chart.series):
        axes.text(0.5, 0.5, "no values", ha="center", va="center", transform=axes.transAxes)
        axes.set_yticks([])
    axes.set(xlabel=literal(chart.x_label), ylabel=literal(chart.y_label))
    if chart.x_range:
        axes.set_xlim(chart.x_range)
    if chart.y_range:
        axes.set_ylim(chart.y_range)
    elif not chart.log_y and any(one.kind in ("bars", "area") for one in chart.series):
        axes.set_ylim(bottom=0)
    _draw_ticks(axes, chart, room)
    for x in chart.marks:
        axes.axvline(x, color="black", linewidth=0.6, linestyle=(0, (1.5, 1.5)), zorder=5)
    for point, text in chart.callouts.items():
        _draw_callout(axes, chart, point, text, room)
    named = chart.legend()
    plain = len(named) == 1 and named[0].error is None and not named[0].glyph
    return {} if plain and chart.shape != "half" else {s.label: handles[id(s)] for s in named}


def draw_heat_map(axes: Axes, picture: HeatMap, room: float) -> None:
    """Draw a heat map with its colour bar, together about `room` inches wide."""
    rows, columns = picture.array().shape
    norm = (LogNorm if picture.log else Normalize)(*picture.limits)
    edges = np.arange(columns + 1) - 0.5, np.arange(rows + 1) - 0.5
    boxes = axes.pcolormesh(*edges, picture.array(), norm=norm, cmap="viridis", rasterized=True)
    bar = axes.figure.colorbar(boxes, ax=axes, label=picture.value_label, pad=0.03)
    _style_ticks(bar.ax)
    for (i, j), mark in picture.marks.items():
        if mark != HOLLOW:
            axes.text(i, j, mark, ha="center", va="center")
    hollow = np.reshape([at for at, mark in picture.marks.items() if mark == HOLLOW], (-1, 2))
    size = min(3, 60 / max(rows, columns))
    axes.plot(*hollow.T, "o", ms=size, mfc="white", mec="black", mew=size / 8)
    x, y = (dict(enumerate(map(brief, axis.values))) for axis in (picture.x, picture.y))
    _name_ticks(axes, {float(i): name for i, name in x.items()}, room - 0.6)
    labelled = range(0, rows, math.ceil(rows / 9))
    axes.set_yticks(labelled, [typeset(y[j]) for j in labelled])
    axes.set(xlabel=picture.labels[0], ylabel=picture.labels[1])
    _style_ticks(axes)


def _draw_series(axes: Axes, chart: Chart, series: Series) -> Any:
    """Draw one series, and return what stands for it in a legend."""
    x, y, colour = series.x, np.where(np.isfinite(series.y), series.y, np.nan), COLOURS[series.ink]
    common: dict[str, Any] = {"color": colour, "label": literal(series.label)}
    common["rasterized"] = len(x) > MOST_AS_VECTORS
    if series.kind == "bars":
        return axes.stairs(y, series.bar_edges, fill=True, lw=0, **common)
    if series.kind in ("area", "backdrop"):
        if series.kind == "backdrop":
            common["color"] = tuple(1 - (1 - part) * _paleness(colour) for part in to_rgb(colour))
        return axes.fill_between(x, 0 if series.base is None else series.base, y, lw=0, **common)
    common["clip_on"] = not _lies_within(chart, series)  # so that a curve along an axis is whole
    if series.kind in ("points", "joined"):
        drawn = axes.errorbar(
            x,
            y,
            series.errors if series.errors.any() else None,
            marker=_GLYPHS.get(series.glyph or "") or _MARKERS.get(series.ink, "o"),
            markersize=1 if len(x) > MANY_POINTS else 2 if len(x) > 30 else 3 if len(x) > 3 else 4,
            markerfacecolor="white" if series.glyph == HOLLOW else colour,
            markeredgewidth=0.8 if series.glyph == HOLLOW else 0.3,
            linestyle="-" if series.kind == "joined" else "none",
            linewidth=0.8,
            zorder=4,
            **common,
        )
        for bars in drawn.lines[2]:
            bars.set_clip_on(True)
        drawn.lines[0].set_in_layout(False)
        return drawn
    if series.error is not None:
        axes.fill_between(x, y - series.errors, y + series.errors, color=colour, alpha=0.3, lw=0)
    dashes: Any = {"dotted": ":", "dashed": _DASHES[1]}.get(series.kind, "-")
    if series.kind == "line":
        number = [id(one) for one in chart.series if one.kind == "line"].index(id(series))
        dashes = _DASHES[number % len(_DASHES)]
    thin = 0.5 if len(x) > 4000 else 0.8
    width = 1.1 if series.kind == "line" and chart.shape != "half" else thin
    return axes.plot(x, y, ls=dashes, lw=width, zorder=3, in_layout=False, **common)[0]


def _lies_within(chart: Chart, series: Series) -> bool:
    """Say whether no point of a series is outside the ranges that its chart sets."""
    pairs = (series.x, chart.x_range), (series.y, chart.y_range)
    return not any(ends and ((along < ends[0]) | (along > ends[1])).any() for along, ends in pairs)


def _draw_callout(
    axes: Axes, chart: Chart, point: tuple[float, float], text: str, room: float
) -> None:
    """Write a few words as near to a point as they can stand clear of the curves and the marks."""
    to_shares = (axes.transScale + axes.transLimits).transform
    origin, width, height = to_shares(point), inches(text) / room, 0.09
    along = np.linspace(*axes.get_xlim(), 2000)
    curves = [one for one in chart.series if one.kind == "line"]
    taken = [np.column_stack([along, np.interp(along, one.x, one.y)]) for one in curves]
    taken += [np.linspace((x, axes.get_ylim()[0]), (x, axes.get_ylim()[1])) for x in chart.marks]
    obstacles = to_shares(np.concatenate([[point], *taken]))

    def badness(middle: Floats) -> float:
        covered = np.all(abs(obstacles - middle) < (width / 2 + 0.005, height / 2), axis=1).any()
        outside = np.any(abs(middle - 0.5) > (0.51 - width / 2, 0.5 - height / 2))
        across, up = abs(middle - origin)
        return float(covered + 2 * outside + across + up / 2)

    shifts = [side * (width / 2 + gap) for side in (1, -1) for gap in np.arange(1, 8) / 50]
    places = [origin + np.array([dx, dy]) for dx in shifts for dy in np.linspace(-0.12, 0.12, 9)]
    x, y = min(places, key=badness)
    axes.text(x, y, literal(text), ha="center", va="center", transform=axes.transAxes)
    edge = x - math.copysign(width / 2 + 0.005, x - origin[0])
    if np.hypot(edge - origin[0], y - origin[1]) > 0.03:
        leader = (origin[0], edge), (origin[1], y)
        axes.add_artist(Line2D(*leader, lw=0.4, color="black", zorder=3, transform=axes.transAxes))


def _paleness(colour: str) -> float:
    """Return the share of a colour that, mixed into white, leaves nine tenths of the light."""
    return 0.1 / (1 - float(np.dot(to_rgb(colour), [0.3, 0.59, 0.11])))


def _style_ticks(axes: Axes) -> None:
    axes.tick_params(labelsize=SIZE, length=2.5, width=0.6, pad=2)
    axes.tick_params(which="minor", length=1.5, width=0.4)


def _draw_ticks(axes: Axes, chart: Chart, room: float) -> None:
    """Choose as many round ticks as have room for their labels."""
    _style_ticks(axes)
    for count in range(7, 1, -1):
        _choose_ticks(axes.xaxis, chart.log_x, count)
        if _labels_have_room(axes, room):
            break
    if len(axes.get_yticks()):
        _choose_ticks(axes.yaxis, chart.log_y, {"strip": 3, "half": 5}.get(chart.shape, 6))
    if chart.x_names:
        _name_ticks(axes, chart.x_names, room)


def _labels_have_room(axes: Axes, room: float) -> bool:
    """Say whether the ticks along an axis of `room` inches leave clear gaps between labels."""
    ticks = axes.get_xticks()
    places = (axes.transScale + axes.transLimits).transform([(x, 1) for x in ticks])[:, 0]
    labels = axes.xaxis.get_major_formatter().format_ticks(list(ticks))
    widest = max(inches("10−4" if "$" in label else label) for label in labels)
    return bool(np.diff(places).min(initial=1) * room > widest + min(widest / 2, 0.12))


def _choose_ticks(axis: Axis, log: bool, count: int) -> None:
    """Give an axis round ticks that cut it into about `count` parts or fewer."""
    low, high = axis.get_view_interval()
    decades = math.log10(high / low) if log else 0.0
    if log and decades > 2.3:
        axis.set_major_locator(LogLocator(numticks=count + 2))
    elif decades > 0.7:
        each = max(count / decades, 2.5 * (decades < 2))  # which gives two ticks or more
        axis.set_major_locator(
            LogLocator(subs=(1, 2, 5) if each > 3 else (1, 3) if each > 2 else (1,))
        )
    else:
        axis.set_major_locator(MaxNLocator(min(count, 7), steps=[1, 2, 5, 10], min_n_ticks=2))
    if log and decades <= 2.3:
        axis.set_major_formatter(FuncFormatter(lambda value, _: typeset(brief(value))))
        axis.set_minor_formatter(NullFormatter())


def _name_ticks(axes: Axes, names: Mapping[float, str], room: float) -> None:
    """Label the horizontal axis with names. Of too many to read, some are left out evenly."""
    texts = ["\n".join(wrap(typeset(name), max(room / len(names), 0.8))) for name in names.values()]
    needed = sum(inches(text) + 0.08 for text in texts)
    step = (
        1
        if len(names) <= 2
        else math.ceil(max(needed, len(texts) * max(map(inches, texts))) / room)
    )
    axes.set_xticks(list(names)[::step], list(map(literal, texts[::step])))
