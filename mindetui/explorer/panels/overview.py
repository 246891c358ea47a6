"""The episodes of the whole run on one strip."""

import itertools
import math

import numpy as np
from textual import events

from engine.support.arrays import Floats, Indices
from mindetui.charts.inks import Ink, tint
from mindetui.charts.terminal.canvas import Canvas, joined
from mindetui.charts.terminal.plot import GUTTER
from mindetui.explorer.legends import swatch
from mindetui.explorer.panels.panel import Pace
from mindetui.explorer.panels.scrubbing import TimePanel
from mindetui.explorer.session.frame import Frame
from mindetui.explorer.session.worker import Control
from mindetui.words.numbers import seconds

CALM = tint(Ink.OSCILLATING, 0.4)
"""The ink of oscillation, which is subdued here so that the collapses stand out."""

SEEN = 0.25
"""A collapse can be seen if it fills this much of a row. A briefer one gets a mark."""


class OverviewPanel(TimePanel):
    """Fills each column to the share of its time for which the cell was not oscillating."""

    pace = Pace.SLOW

    def columns(self, frame: Frame) -> int:
        return self.size.width - self.margin - GUTTER

    def go_to(self, frame: Frame, column: int) -> Control:
        """Return the control that goes to the first collapse in `column`, or else its middle."""
        edges = _edges(frame, self.columns(frame))
        begins, ends = edges[0] + np.array([column, column + 1]) * (edges[1] - edges[0])
        collapses = (one.time for one in frame.log if one.kind == "collapse")
        moment = next((time for time in collapses if begins <= time < ends), (begins + ends) / 2)
        return lambda run: run.viewport.go_to(moment if column < len(edges) - 1 else math.inf)

    def zoom_about(self, frame: Frame, column: int, direction: int) -> Control:
        """Return the control that zooms the kymograph, since the strip is always the whole run."""
        return lambda run: run.viewport.zoom(direction)

    def on_click(self, event: events.Click) -> None:
        if event.y:
            event.prevent_default()  # the keys stay with the active panel

    def draw_frame(self, canvas: Canvas, frame: Frame) -> None:
        states = {"oscillating": CALM, "cytosolic": Ink.CYTOSOLIC, "frozen": Ink.FROZEN}
        if not frame.summary.overview[1].any():
            del states["frozen"]
        key = [swatch(canvas.palette, ink, name) for name, ink in states.items()]
        brief = [("▼", Ink.CYTOSOLIC), (" brief collapse", Ink.FAINT)]
        in_view = [("▲", Ink.TEXT), (" in view", Ink.FAINT)]
        span = f"{seconds(frame.summary.overview_start)} to {seconds(frame.time)}"
        keys = joined([*key, brief, in_view]), joined([*key, brief]), joined(key)
        body = self.head(canvas, "Whole run", span, *keys).part(GUTTER, 0)
        if not body.width:
            return
        strip, edges = body.part(0, 0, height=max(body.height - 1, 1)), _edges(frame, body.width)
        cytosolic = draw_strip(strip, frame.summary.overview)
        strip.mark(_brief_collapses(frame, edges, cytosolic * strip.height), 0, "▼", Ink.CYTOSOLIC)

        picture = frame.picture
        ends = (picture.first + np.array([0, picture.window.columns])) * picture.window.step
        first, last = _columns_of(ends, edges).tolist()
        if body.height > 1:
            body.write(first, body.height - 1, [("─" * (last - first), Ink.TEXT)])
        body.mark([first, last], body.height - 1, "▲", Ink.TEXT)


def draw_strip(canvas: Canvas, shares: Floats) -> Floats:
    """Fill `canvas` from `shares`: those of time oscillating and frozen, of shape (2, parts).

    Returns for each column the share of time for which the cell was cytosolic.
    """
    parts = np.arange(shares.shape[1] + 1)
    edges = np.linspace(0, parts[-1], canvas.width + 1)
    totals = [np.interp(edges, parts, np.concatenate([[0], np.cumsum(row)])) for row in shares]
    oscillating, frozen = np.diff(totals) / edges[1]
    cytosolic: Floats = 1 - oscillating - frozen
    stopped = np.where(
        frozen > cytosolic, tint(Ink.FROZEN, 1 if canvas.palette.fine else 0.8), Ink.CYTOSOLIC
    )
    canvas.paint_bars(1 - oscillating, stopped, CALM)
    return cytosolic


def _edges(frame: Frame, columns: int) -> Floats:
    """Return the times in s at the edges of a strip of so many columns."""
    return np.linspace(frame.summary.overview_start, frame.time, columns + 1)


def _columns_of(times: Floats, edges: Floats) -> Indices:
    """Return for each time the nearest of the columns between `edges`."""
    return np.searchsorted(edges[1:-1], times, side="right")


def _brief_collapses(frame: Frame, edges: Floats, heights: Floats) -> Indices:
    """Return the columns in which a collapse begins that is over, and that no column shows.

    `heights` is the cytosolic part of each column, in rows. Where most columns would be marked,
    none is, since the marks would hide the strip.
    """
    transitions = [entry for entry in frame.log if entry.kind != "change"]
    episodes = [
        (a.time, b.time) for a, b in itertools.pairwise(transitions) if a.kind == "collapse"
    ]
    first, last = _columns_of(np.reshape(episodes, (-1, 2)), edges).T
    # A collapse that reaches over three columns fills the middle one.
    unseen = (last - first < 2) & (np.maximum(heights[first], heights[last]) < SEEN)
    marked = np.unique(first[unseen])
    return marked if len(marked) < len(heights) / 2 else marked[:0]
