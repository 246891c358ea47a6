"""The chance of a collapse or a recovery, as a band under the kymograph."""

import numpy as np

from mindetui.charts.inks import BOLD, Ink
from mindetui.charts.terminal.canvas import Canvas, Words, fitting
from mindetui.charts.terminal.plot import GUTTER, draw_tick
from mindetui.explorer.legends import mark, odds
from mindetui.explorer.panels.kymograph import draw_focus
from mindetui.explorer.panels.scrubbing import TimeAxisWidget
from mindetui.explorer.session.frame import Frame
from mindetui.words.numbers import seconds


class ForecastBand(TimeAxisWidget):
    """Shows each column's forecast from 0 to 100%, and beside them that of the moment in view."""

    def draw_frame(self, canvas: Canvas, frame: Frame) -> None:
        chances = frame.forecasts.by_column
        band = canvas.part(GUTTER, 0, len(chances))
        beside = canvas.part(GUTTER + len(chances) + 2, 0)
        if band.width < len(chances):
            return
        band.paint_bars(
            [chance.value if chance else 0 for chance in chances],
            np.array([mark(chance.of)[1] if chance else 0 for chance in chances]),
            np.array([Ink.PLOT if chance else Ink.PAPER for chance in chances]),
        )
        draw_focus(band, frame.picture)
        lines = _readout(self.scene.readable or frame, canvas.height)
        beside.write_lines(fitting(beside.width, line) for line in lines)
        if canvas.height > 1:
            draw_tick(canvas.part(0, 0, GUTTER), 0, "0")
            draw_tick(canvas.part(0, 0, GUTTER), canvas.height, "100%")


def _readout(frame: Frame, rows: int) -> list[Words]:
    """Return the forecast for the moment in view, in at most so many lines."""
    if (waited := frame.forecasts.waited) is not None:
        return [[(f"compiling: {waited:.0f} s" * (waited >= 1), Ink.FAINT)]]
    if (chance := frame.forecasts.at_moment) is None:
        return []
    ink = mark(chance.of)[1]
    if rows == 1:
        return [[(f"{chance.of} soon {odds(chance.value):>4}", ink)]]
    return [
        [("Forecast ", Ink.TEXT | BOLD), (seconds(chance.within), Ink.FAINT)],
        [(f"{chance.of} {odds(chance.value):>4}", ink)],
    ]
