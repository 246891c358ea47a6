"""The chance of a collapse or a recovery, as a band under the kymograph."""

import numpy as np

from mindetui.charts.inks import Ink
from mindetui.charts.terminal.canvas import Canvas, fitting, joined
from mindetui.charts.terminal.plot import GUTTER, draw_tick
from mindetui.explorer.legends import compiling_note, mark, odds, swatch
from mindetui.explorer.panels.kymograph import draw_focus
from mindetui.explorer.panels.panel import CanvasWidget, draw_heading
from mindetui.explorer.session.frame import Frame
from mindetui.words.numbers import seconds


class ForecastBand(CanvasWidget):
    """Shows each column's forecast from 0 to 100%. In a single row, the number stands beside it."""

    def draw(self, canvas: Canvas) -> None:
        if (frame := self.scene.frame) is None:
            return
        palette, chances = canvas.palette, frame.outlook.chances
        inks = {kind: mark(kind)[1] for kind in ("collapse", "recovery")}
        if canvas.height > 1:
            if frame.picture.averaged:
                draw_heading(canvas, "Forecast", "needs single beats: i zooms in")
                return
            key = joined(swatch(palette, ink, kind) for kind, ink in inks.items())
            canvas = draw_heading(
                canvas, "Forecast", _readout(self.scene.readable or frame), key, []
            )
            draw_tick(canvas.part(0, 0, GUTTER), 0, "0")
            draw_tick(canvas.part(0, 0, GUTTER), canvas.height, "100%")
        elif (waited := frame.outlook.waited) is not None:
            note = [(f"forecast: {compiling_note(waited)}", Ink.FAINT)]
            canvas.write(GUTTER, 0, fitting(canvas.width - GUTTER, note))
            return
        elif now := (self.scene.readable or frame).outlook.at_moment:
            texts = f"{now.of} soon: {odds(now.value)}", f"{now.of}: {odds(now.value)}"
            left, choices = GUTTER + len(chances) + 2, ([(text, inks[now.of])] for text in texts)
            canvas.write(left, 0, fitting(canvas.width - left, *choices))
        band = canvas.part(GUTTER, 0, len(chances))
        if band.width == len(chances):
            band.paint_bars(
                [chance.value if chance else 0 for chance in chances],
                np.array([inks[chance.of] if chance else 0 for chance in chances]),
                np.array([Ink.PLOT if chance else Ink.PAPER for chance in chances]),
            )
            draw_focus(band, frame.picture)


def _readout(frame: Frame) -> str:
    if frame.outlook.waited is not None:
        return compiling_note(frame.outlook.waited)
    if (chance := frame.outlook.at_moment) is None:
        return ""
    return f"{odds(chance.value):>4} chance of a {chance.of} within {seconds(chance.within)}"
