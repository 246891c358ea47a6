"""The cell at one moment, upright so that it lines up with the kymograph."""

import numpy as np

from mindetui.charts.inks import Ink
from mindetui.charts.terminal.canvas import Canvas
from mindetui.charts.terminal.polymers import draw_rod, rod_width
from mindetui.explorer.panels.kymograph import picture_rows
from mindetui.explorer.panels.panel import Panel
from mindetui.explorer.session.frame import REGIMES, Frame

LABELS = len(" right pole")


class CellPanel(Panel):
    """Shows the cell as a rod. It is to scale, unless it does not fit the panel and says so."""

    def draw_frame(self, canvas: Canvas, frame: Frame) -> None:
        state, rates, (top, rows) = frame.state, frame.rates, picture_rows(canvas.height)
        room = canvas.width - (LABELS if top == 1 else 0)
        wanted = rod_width(rows, rates.cell_length / (2 * frame.parameters.radius))
        width = max(min(wanted, room), 3)
        when = "now" if frame.picture.window.focus is None else "then"
        self.head(canvas, "Cell", when if width == wanted else "not to scale")
        left = (room - width) // 2
        lengths = np.array([state.left_d, state.left_e, state.right_d, state.right_e])
        rod = canvas.part(left, top, width, rows)
        regime = REGIMES.index(frame.regime_then)
        draw_rod(rod, lengths / rates.cell_length, state.c_d / rates.d_total, regime)
        if top == 1:
            canvas.write(left + width + 1, top, [("right pole", Ink.FAINT)])
            canvas.write(left + width + 1, top + rows - 1, [("left pole", Ink.FAINT)])
        else:
            canvas.write_centred(top - 1, [("right pole", Ink.FAINT)])
            canvas.write_centred(top + rows, [("left pole", Ink.FAINT)])
