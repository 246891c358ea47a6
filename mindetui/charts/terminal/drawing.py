"""Drawing a chart on a canvas. Bars and curves stand at their value to an eighth of a row."""

import numpy as np

from engine.support.arrays import Floats, Indices
from mindetui.charts.chart import INKS_IN_TURN, Chart, Range, Series
from mindetui.charts.inks import BOLD, Ink, Palette
from mindetui.charts.terminal import paths
from mindetui.charts.terminal.canvas import LEVELS, Canvas, Words
from mindetui.charts.terminal.plot import GUTTER, Plot, across, has_room, upwards
from mindetui.charts.terminal.scale import Scale

_CURVES = ("line", "trace", "joined")

_POINTS = dict(zip(INKS_IN_TURN, "•+x*o#", strict=True))
_LINES = {
    "unicode": (paths.HEAVY, paths.DOUBLE, paths.THIN, *"*o#"),
    "console": ("•", paths.DOUBLE, paths.THIN, *"*o#"),
    "ascii": ("*", "=", paths.THIN, *"xo#"),
}
"""The glyphs that tell curves apart where colour cannot, in the order of the curves."""

_DOTS = {"unicode": ".·˙", "console": ".·'", "ascii": ".-'"}
"""A dot in the lower, the middle and the upper third of a cell."""


def draw_bar_chart(canvas: Canvas, chart: Chart) -> None:
    """Have plotext draw the axes and series of a histogram or a distribution, without titles."""
    from mindetui.charts.terminal.histogram import draw_histogram

    highest = _range(chart.y_range, [one.y for one in chart.series], log=False)[1]
    y = Scale.from_zero(max(highest, 1e-9), canvas.height - 2)
    width = canvas.width - max([GUTTER, *(len(label) + 1 for label in y.ticks().values())])
    if width >= GUTTER:
        limits = _range(chart.x_range, [one.x for one in chart.series], log=False)
        draw_histogram(canvas, Scale.centred(*limits, width, 9), y, chart.series)


def draw_chart(canvas: Canvas, chart: Chart) -> Plot | None:
    """Draw a chart without bars, and without titles. Return the plot, or None if none fits."""
    if not has_room(canvas.part(GUTTER, 0)):
        return None
    plot = _axes(canvas, chart)
    pixels = np.full((LEVELS * plot.y.cells, plot.x.cells), Ink.PLOT, int)
    for one in chart.series:
        if one.kind in _CURVES and not _line_glyphs(chart, one, canvas.palette):
            _paint_curve(plot, pixels, one)
    plot.paint(pixels)

    for x in chart.marks:
        plot.line([x, x], plot.y.value_at([0, plot.y.cells]), Ink.FAINT, "│")
    for one in chart.series:
        if one.kind == "dotted":
            plot.dots(one.x, one.y, one.ink, _DOTS[canvas.palette.glyphs], floor=0.1)
        elif one.kind == "path":
            plot.line(one.x, one.y, one.ink)
        elif one.kind == "points":
            _draw_points(plot, one)
        elif glyphs := _line_glyphs(chart, one, canvas.palette):
            (plot.dots if glyphs in _DOTS.values() else plot.line)(one.x, one.y, one.ink, glyphs)
        if _has_distinct_points(plot, one) and not canvas.palette.marks_solids:
            plot.points(one.x, one.y, one.ink, _point_glyph(one))
    for point, text in chart.callouts.items():
        _write_callout(plot, point, text)
    return plot


def legend_entry(chart: Chart, series: Series, palette: Palette) -> Words:
    """Return a sample of how one of a chart's series is drawn, followed by its label."""
    if series.filled:
        sample = 2 * palette.texture(series.ink)
    elif chart.series[0].filled:
        sample = "▄▄" if palette.marks_solids else "──"
    elif series.kind in _CURVES:
        sample = 2 * (_line_glyphs(chart, series, palette) or "▄")[0]
    elif series.kind == "points":
        sample = _point_glyph(series)
    else:
        sample = "──" if series.kind == "path" else "··"
    hidden = series.kind == "joined" and series.error is not None
    label = f"{series.label}, where that is wider than the line" if hidden else series.label
    return [(sample, series.ink), (f" {label}", Ink.TEXT)]


def _axes(canvas: Canvas, chart: Chart) -> Plot:
    """Draw the axes that hold a chart's series, and return the empty plot between them."""
    x_range = _range(chart.x_range, [one.x for one in chart.series], chart.log_x)
    heights = [one.y + sign * one.errors for one in chart.series for sign in (-1, 1)]
    y_range = _range(chart.y_range, heights, chart.log_y, from_zero=True)
    y = upwards(canvas, y_range, chart.log_y)
    if any(one.kind in _CURVES for one in chart.series):  # room for a stroke's upper half
        y_range = y_range[0], float(y.value_at(y.place(y_range[1]) + 0.5))
        y = upwards(canvas, y_range, chart.log_y)
    y = y.ending_at(y_range[1])
    gutter = min(max([GUTTER, *(len(label) + 1 for label in y.ticks().values())]), 2 * GUTTER)
    x = across(canvas.part(gutter - GUTTER, 0), x_range, chart.log_x).ending_at(x_range[1])
    return Plot(canvas, x.named(chart.x_names), y, gutter)


def _point_glyph(series: Series) -> str:
    return series.glyph or _POINTS.get(series.ink, "•")


def _line_glyphs(chart: Chart, series: Series, palette: Palette) -> str | None:
    """Return the glyphs for a curve that cannot be a solid stroke, and else None.

    Without colour, strokes would all look alike, so only the first curve is one.
    """
    if series.kind not in ("line", "joined"):
        return None
    number = [id(one) for one in chart.series if one.kind in _CURVES].index(id(series))
    if palette.glyphs == "unicode" and (palette.colours or number == 0):
        return None
    if number == 1 and all(one.kind != "dotted" for one in chart.series):
        return _DOTS[palette.glyphs]
    choices: tuple[str, ...] = _LINES[palette.glyphs]
    return choices[number % len(choices)]


def _paint_curve(plot: Plot, pixels: Indices, series: Series) -> None:
    """Paint a stroke that is one row thick, which is the thinnest that blocks can move by eighths.

    It is thicker where the curve is steep. Joined points stand out in it, and thicken it to the
    size of their errors.
    """
    x, y = plot.x.place(series.x), plot.y.place(series.y)
    y = np.where(np.isfinite(y), y, np.nan)
    if not (known := np.isfinite(x)).any():
        return
    x, y, order = x[known], y[known], np.argsort(x[known])
    errors = series.errors * (series.kind == "joined")
    spread = [plot.y.place(series.y + sign * errors)[known] for sign in (-1, 1)]

    def at(places: Floats, heights: Floats) -> Floats:
        return np.asarray(np.interp(places, x[order], heights[order], np.nan, np.nan))

    edges = np.arange(plot.x.cells + 1.0)
    middle = at(np.clip(edges[:-1] + 0.5, x.min(), x.max()), y)
    middle[(edges[1:] < x.min()) | (edges[:-1] > x.max())] = np.nan
    sides = at(edges, y)
    low = np.fmin(middle - 0.5, np.fmin(sides[:-1], sides[1:]))
    high = np.fmax(middle + 0.5, np.fmax(sides[:-1], sides[1:]))
    inside = (x > -1e-6) & (x < plot.x.cells + 1e-6) & np.isfinite(y)
    columns = np.minimum(x[inside].astype(int), plot.x.cells - 1)
    np.fmin.at(low, columns, np.fmin(y, np.nan_to_num(spread[0], nan=-np.inf))[inside])
    np.fmax.at(high, columns, np.fmax(y, spread[1])[inside])
    level = (np.arange(LEVELS * plot.y.cells)[:, None] + 0.5) / LEVELS
    stroke = (level >= low) & (level < high)
    pixels[stroke] = series.ink | BOLD * (series.ink == Ink.MIN_E)  # which lifts its texture
    if _has_distinct_points(plot, series):
        pixels[stroke & np.isin(np.arange(plot.x.cells), columns)] = Ink.TEXT


def _has_distinct_points(plot: Plot, series: Series) -> bool:
    """Say whether a series is of joined points that are far enough apart to be marked."""
    return series.kind == "joined" and 3 * len(series.x) < plot.x.cells


def _write_callout(plot: Plot, point: tuple[float, float], text: str) -> None:
    """Write a few words in the nearest blank cells of a point's row, if there are any near."""
    column, row = int(plot.x.place(point[0])), plot.y.cells - 1 - int(plot.y.place(point[1]))
    line, blank = "".join(plot.area.glyphs[max(row, 0)]), " " * (len(text) + 2)
    right = line.find(blank, column, column + len(blank) + 12)
    left = line.rfind(blank, max(column - len(blank) - 12, 0), column)
    if max(left, right) >= 0:
        plot.area.write((left if right < 0 else right) + 1, row, [(text, Ink.TEXT)])


def _draw_points(plot: Plot, series: Series) -> None:
    if series.error is not None:
        gaps = np.full(len(series.x), np.nan)
        ends = np.column_stack([series.y - series.error, series.y + series.error, gaps])
        plot.line(np.repeat(series.x, 3), ends.ravel(), Ink.FAINT, "│")
    plot.points(series.x, series.y, series.ink, _point_glyph(series))


def _range(given: Range | None, values: list[Floats], log: bool, from_zero: bool = False) -> Range:
    """Return the `given` range, or else one that holds all values that the axis can show."""
    if given:
        return given
    known = np.concatenate([[], *values])
    known = known[np.isfinite(known) & ((known > 0) | (not log))]
    if not len(known):
        return (1.0, 10.0) if log else (0.0, 1.0)
    low, high = float(known.min()), float(known.max())
    if low == high:
        return (low / 2, 2 * high) if log else (low - abs(low) / 10, high + (abs(high) / 10 or 1))
    return 0.0 if from_zero and not log and 0 < low < high / 2 else low, high
