"""Histograms, drawn by plotext: bars, axes, ticks, and the curves and points over them.

This is the only module that touches plotext. Its figure is a singleton, so only one thread may
draw. It aborts the whole process on a NaN, so it is handed only values that lie between the axes.

A cell of plotext's holds only what was drawn last. So each series is built on its own, and laid
over the earlier ones in such a way that no bar loses its top.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotext
from numpy.typing import ArrayLike

from mindetui.charts.chart import Series
from mindetui.charts.inks import REVERSE, Ink, Palette, strength_of
from mindetui.charts.terminal.canvas import LEVELS, Canvas
from mindetui.charts.terminal.scale import Scale

LOWEST = 0.5
"""Curves and points are drawn from this many rows upwards, which leaves the tails' bars clear."""


def draw_histogram(canvas: Canvas, x: Scale, y: Scale, series: Sequence[Series]) -> Canvas:
    """Draw `series` from the first to the last, and return the area between the axes.

    That area is the upper right of `canvas`, and has the size of the two scales, whose ticks must
    be in the middle of cells. If only one row is left below it, the x axis has labels but no line.
    """
    gutter, figure = canvas.width - x.cells, plotext.figure
    plotext.terminal.limit(False, False)
    figure.plot_size(canvas.width, canvas.height)
    figure.axes().axes(False, side=1).axes(canvas.height > y.cells + 1, axis="x", side=0)
    for axis, scale, width in (("x", x, 0), ("y", y, gutter - 1)):
        ticks, ruler = scale.ticks(), figure.ruler(axis)
        ruler.alignment(lim="edge").lim(*_at(scale, [0, scale.cells]))
        ruler.ticks(_at(scale, np.add([*ticks], 0.5)), [one.rjust(width) for one in ticks.values()])
    canvas.glyphs[:] = frame = _built(figure, [])
    canvas.inks[:] = np.where(frame > "~", Ink.RULE, Ink.FAINT)

    figure.plot_size(x.cells, y.cells).axes(False).ruler("both").ticks([])
    area, tops = canvas.part(gutter, 0, x.cells, y.cells), np.zeros((y.cells, x.cells), bool)
    for one in series:
        make, lay = (_bars, _lay_bars) if one.filled else (_marks, _lay_marks)
        if signals := make(figure, x, y, one, canvas.palette):
            lay(area, _built(figure, signals), one, tops)
    return area


def _at(scale: Scale, places: ArrayLike) -> Any:
    """Return the values at `places` of a scale, as a list for plotext.

    Those of a log scale are exponents, since plotext's own goes wrong with chosen ticks and limits.
    """
    values = scale.value_at(places)
    return (np.log10(values) if scale.log else values).tolist()


def _built(figure: Any, signals: list[Any]) -> np.ndarray:
    """Return the glyphs of the figure, by row and column, with just these signals in it."""
    figure.clear.data()
    for signal in signals:
        figure.draw(signal)
    return np.array([list(row) for row in figure.build().string(colorless=True).splitlines()])


def _bars(figure: Any, x: Scale, y: Scale, series: Series, palette: Palette) -> list[Any]:
    """Return the signals for a bar in each column: the bodies, and the glyphs that top them."""
    middles = np.arange(x.cells) + 0.5
    places = np.nan_to_num(y.place(series.heights_at(x.value_at(middles))))
    eighths = np.rint(LEVELS * np.clip(places, 0, y.cells)).astype(int)
    if not eighths.any():
        return []
    middles, eighths = middles[eighths > 0], eighths[eighths > 0]
    levels = palette.rising
    if not palette.fine and _is_faint(series):
        levels = 4 * " " + 5 * palette.texture(series.ink)
    # In the middle of its last eighth, a top cannot slip into the next row.
    across, heights = _at(x, middles), _at(y, (eighths - 0.5) / LEVELS)
    markers = [levels[one] if one else "█" for one in eighths % LEVELS]
    feet = figure.signal(across, _at(y, np.full(len(across), 0.5)), marker="█")
    return [feet.fill(figure.signal(across, heights, marker=markers))]


def _marks(figure: Any, x: Scale, y: Scale, series: Series, palette: Palette) -> list[Any]:
    """Return a signal for each stretch of a curve, or of a row of points, between the axes."""
    across, up = x.place(series.x), np.clip(y.place(series.y), -1, y.cells + 1)
    if series.kind == "line" and len(across):
        middles = np.linspace(0.5, x.cells - 0.5, x.cells)
        across, up = middles, np.interp(middles, across, up, np.nan, np.nan)
    shown = np.flatnonzero((across >= 0) & (across < x.cells) & (up >= LOWEST) & (up < y.cells))
    markers = np.full(len(up), series.glyph or "hd")
    if not (series.glyph or palette.marks_solids):
        slopes = np.diff(up, append=up[-1:])
        markers = np.array(list("│\\─/│"))[np.digitize(slopes, (-2.5, -0.4, 0.4, 2.5))]
    signals = []
    for part in np.split(shown, np.flatnonzero(np.diff(shown) > 1) + 1) if len(shown) else []:
        signal = figure.signal(
            _at(x, across[part]), _at(y, up[part]), marker=markers[part].tolist()
        )
        signals.append(signal.lines(series.kind != "points"))
    return signals


def _is_faint(series: Series) -> bool:
    """Say whether bars are a mere background, whose tops other series may cover."""
    return strength_of(series.ink) <= 0.5


def _lay_bars(area: Canvas, glyphs: np.ndarray, series: Series, tops: np.ndarray) -> None:
    """Lay the `glyphs` of bars on `area`, and note in `tops` where bars that are not faint end."""
    ink = area.palette.subdued(series.ink)
    area.fill(ink, glyphs == "█")
    rows, columns = np.nonzero((glyphs != " ") & (glyphs != "█"))
    area.mark(columns, rows, glyphs[rows, columns], ink)
    tops[glyphs == "█"] = False
    tops[rows, columns] = not _is_faint(series)


def _lay_marks(area: Canvas, glyphs: np.ndarray, series: Series, tops: np.ndarray) -> None:
    """Lay the `glyphs` of a curve or of points on `area`, around the `tops` of bars.

    Where there is colour, a curve fills the rest of a cell in which a bar ends, and so is unbroken.
    """
    palette, solid = area.palette, (area.glyphs == "█") | (area.inks & REVERSE > 0)
    rows, columns = np.nonzero((glyphs != " ") & ~tops)
    ink = series.ink if series.kind == "points" else palette.subdued(series.ink)
    area.mark(columns, rows, glyphs[rows, columns], ink)
    if not palette.marks_solids:
        area.inks[solid & (glyphs != " ") & (palette.glyphs != "ascii")] |= REVERSE
    elif series.kind != "points":
        met = tops & (glyphs != " ") & (area.inks & REVERSE == 0)
        area.grounds[met], area.inks[met] = area.inks[met], ink | REVERSE
