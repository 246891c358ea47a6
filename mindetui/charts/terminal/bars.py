"""The bars of a histogram, by plotext. This is the only module that touches it.

plotext aborts the whole process on a NaN, so it is handed whole numbers alone. Its figure is a
singleton, so only one thread may draw.
"""

import numpy as np
import plotext

from engine.support.arrays import Indices
from mindetui.charts.inks import EIGHTHS


def filled_eighths(heights: Indices, rows: int) -> Indices:
    """Return how many eighths of each cell are filled by bars that are `heights` eighths high.

    The result has the shape (rows, bars), with the top row first.
    """
    figure = plotext.figure
    plotext.terminal.limit(False, False)
    figure.clear()
    figure.plot_size(len(heights), rows)
    figure.axes(False)
    for axis, cells in (("x", len(heights)), ("y", rows)):
        ruler = figure.ruler(axis)
        ruler.lim(0, cells)
        ruler.alignment(lim="edge")
        ruler.frequency(0)
    whole, rest = np.divmod(heights, 8)
    if len(x := np.flatnonzero(whole)):
        bodies = figure.signal((x + 0.5).tolist(), (whole[x] - 0.5).tolist(), marker="█")
        bodies.fill(figure.signal((x + 0.5).tolist(), [0.5] * len(x), marker="█"))
        figure.draw(bodies)
    for eighths in np.unique(rest[rest > 0]):
        x, top = np.flatnonzero(rest == eighths), EIGHTHS[eighths]
        figure.draw(figure.signal((x + 0.5).tolist(), (whole[x] + 0.5).tolist(), marker=top))
    lines = plotext.uncolorize(figure.build().string()).splitlines()[:rows]
    return np.array([[EIGHTHS.index(glyph) for glyph in line] for line in lines])
