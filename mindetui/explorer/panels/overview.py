"""The episodes of the whole run on one strip."""

import numpy as np

from engine.support.arrays import Floats
from mindetui.charts.inks import Ink, tint
from mindetui.charts.terminal.canvas import LEVELS, Canvas, joined
from mindetui.charts.terminal.plot import GUTTER
from mindetui.explorer.legends import swatch
from mindetui.explorer.panels.panel import Pace, Panel
from mindetui.explorer.session.frame import Frame
from mindetui.words.numbers import seconds

CALM = tint(Ink.OSCILLATING, 0.4)
"""The ink of oscillation, which is subdued here so that the collapses stand out."""


class OverviewPanel(Panel):
    """Fills each column to the share of its time for which the cell was not oscillating."""

    pace = Pace.SLOW

    def draw_frame(self, canvas: Canvas, frame: Frame) -> None:
        palette, start = canvas.palette, frame.digest.overview_start
        if canvas.height == 1:
            strip = canvas.part(GUTTER, 0, min(frame.picture.window.columns, canvas.width - 18))
            draw_strip(strip, frame.digest.overview)
            canvas.write(GUTTER + strip.width + 2, 0, [("whole run", Ink.FAINT)])
            return
        states = {"oscillating": CALM, "cytosolic": Ink.CYTOSOLIC, "frozen": Ink.FROZEN}
        if not frame.digest.overview[1].any():
            del states["frozen"]
        key = [swatch(palette, ink, name) for name, ink in states.items()]
        brief = [("▼", Ink.CYTOSOLIC), (" brief collapse", Ink.FAINT)]
        in_view = [("▲", Ink.TEXT), (" in view", Ink.FAINT)]
        span = f"{seconds(start)} to {seconds(frame.time)}"
        keys = joined([*key, brief, in_view]), joined([*key, brief]), joined(key)
        body = self.head(canvas, "Whole run", span, *keys).part(GUTTER, 0)
        draw_strip(body.part(0, 0, height=max(body.height - 1, 1)), frame.digest.overview)

        picture = frame.picture
        ends = (
            np.array([picture.first, picture.first + picture.window.columns]) * picture.window.step
        )
        shares = (ends - start) / max(frame.time - start, 1e-9)
        first, last = np.clip(shares * body.width, 0, body.width - 1).astype(int).tolist()
        if body.height > 1:
            body.write(first, body.height - 1, [("─" * (last - first), Ink.TEXT)])
        body.mark([first, last] if last - first > 1 else last, body.height - 1, "▲", Ink.TEXT)


def draw_strip(canvas: Canvas, shares: Floats) -> None:
    """Fill `canvas` from `shares`: those of time oscillating and frozen, of shape (2, parts)."""
    if not canvas.width:
        return
    parts = np.arange(shares.shape[1] + 1)
    edges = np.linspace(0, parts[-1], canvas.width + 1)
    totals = [np.interp(edges, parts, np.concatenate([[0], np.cumsum(row)])) for row in shares]
    oscillating, frozen = np.diff(totals) / edges[1]
    cytosolic = 1 - oscillating - frozen
    stopped = np.where(
        frozen > cytosolic, tint(Ink.FROZEN, 1 if canvas.palette.fine else 0.8), Ink.CYTOSOLIC
    )
    canvas.paint_bars(1 - oscillating, stopped, CALM)
    # A collapse too brief to fill a quarter row is marked, unless there are such everywhere.
    faint = np.flatnonzero((cytosolic > 1e-6) & (cytosolic * LEVELS * canvas.height < 2))
    if np.count_nonzero(cytosolic > 1e-6) < canvas.width / 2:
        canvas.mark(faint, 0, "▼", Ink.CYTOSOLIC)
