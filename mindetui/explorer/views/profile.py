"""Occupancy along the cell, averaged over time."""

from typing import TYPE_CHECKING

import numpy as np

from engine.support.arrays import Floats
from mindetui.charts.inks import Ink
from mindetui.charts.terminal.canvas import Canvas, fitting, width_of
from mindetui.charts.terminal.plot import Plot, across, has_room, upwards
from mindetui.explorer.legends import compiling_note
from mindetui.explorer.panels.panel import Pace, Panel, draw_heading
from mindetui.explorer.panels.view import View
from mindetui.explorer.session import compiling
from mindetui.explorer.session.frame import Frame
from mindetui.words.numbers import brief

if TYPE_CHECKING:
    from mindetui.explorer.session.session import Session


def occupancy(session: "Session", moment: float) -> tuple[Floats, Floats] | None:
    """Return positions in µm, and how many MinD and MinE polymers cover them on average: (2, n)."""
    if compiling.waited_for(compiling.simulator) is not None:
        return None
    shares = session.profile.occupancy()
    return None if shares is None else (session.profile.positions, shares)


class ProfilePanel(Panel):
    """Shows MinD and MinE side by side, since a character cell cannot show both their heights."""

    pace = Pace.SLOW

    def draw_frame(self, canvas: Canvas, frame: Frame) -> None:
        half, waited = canvas.width // 2, compiling.waited_for(compiling.simulator)
        note = "mean count, by µm"
        left = self.head(canvas.part(0, 0, half), "MinD polymers", note)
        right = draw_heading(canvas.part(canvas.width - half, 0), "MinE rings", note)
        if waited is not None:
            left.write(1, 0, fitting(half - 1, [(compiling_note(waited), Ink.FAINT)]))
        if (found := frame.summary.result_of(occupancy)) is None or not has_room(left):
            return
        positions, (min_d, min_e) = found
        x = across(left, (0, frame.parameters.length)).ending_at(frame.parameters.length)
        y = upwards(left, (0, max(1.1 * min_d.max(), 0.1)))
        zones, rings = Plot(left, x, y), Plot(right, x, y)
        for plot, shares, ink in ((zones, min_d, Ink.MIN_D), (rings, min_e, Ink.MIN_E)):
            plot.area.paint_bars(y.place(np.interp(plot.centres, positions, shares)) / y.cells, ink)
        if (frame.summary.statistics.oscillating_fraction or 0) > 0.5:
            _mark_division_site(zones, positions, min_d)


def _mark_division_site(plot: Plot, positions: Floats, min_d: Floats) -> None:
    """Mark where MinD is least often found, if that is one stretch away from both poles."""
    lowest = np.flatnonzero(min_d <= min_d.min() + 0.05 * np.ptp(min_d))
    if np.ptp(lowest) >= len(lowest) or lowest[0] == 0 or lowest[-1] == len(min_d) - 1:
        return
    site = positions[lowest].mean()
    row = plot.y.cells - 2 - int(plot.y.place(np.interp(site, positions, min_d)))
    if row >= 1:
        column = int(plot.x.place(site))
        plot.area.mark(column, row, "▼", Ink.TEXT)
        texts = f"division site, {brief(site)} µm", "division site"
        label = fitting(plot.x.cells // 2, *([(text, Ink.TEXT)] for text in texts))
        plot.area.write(column - width_of(label) // 2, max(row - 2, 0), label)


VIEW = View("Profile", "Profile along the cell", [ProfilePanel], analysis=occupancy)
