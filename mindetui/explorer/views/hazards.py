"""The hazards of nucleation and capping against time, on the kymograph's time axis."""

import math

import numpy as np

from mindetui.charts.inks import Ink, tint
from mindetui.charts.terminal.canvas import Canvas, Words, joined
from mindetui.charts.terminal.plot import GUTTER, draw_ruler
from mindetui.explorer.legends import swatch
from mindetui.explorer.panels.cytosol import INKS, Band, draw_bands, free_bands, hazard_wordings
from mindetui.explorer.panels.kymograph import time_ticks
from mindetui.explorer.panels.scrubbing import TimePanel
from mindetui.explorer.panels.view import View
from mindetui.explorer.session.frame import Frame
from mindetui.words.numbers import brief

ACTS_ON = ("an empty pole", "a growing tip")
IDLE = tint(Ink.FAINT, 0.3)

NEGLIGIBLE = 0.2
"""The scale begins where a hazard fires less often than this in one `Rates.period_scale`."""


class HazardsPanel(TimePanel):
    """Shows both hazards on log scales. On a screen without room for them, free protein too."""

    def draw_frame(self, canvas: Canvas, frame: Frame) -> None:
        readable = self.scene.readable or frame
        bands = [_hazard_band(frame, readable, row) for row in range(2)]
        key = swatch(canvas.palette, IDLE, "nothing to act on")
        if self.screen.has_class("-short") and not self.is_maximized:
            free = free_bands(frame, readable, canvas.palette)
            body = self.head(canvas, "Free protein and hazards", "in µM, and per s", key, [])
            paired = free[0], bands[0], free[1], bands[1]
            draw_bands(body, frame, [band._replace(lines=band.lines[:1]) for band in paired])
            return
        names = [
            swatch(canvas.palette, INKS[0], "nucleation"),
            swatch(canvas.palette, INKS[1], "capping"),
        ]
        legends: list[Words] = [joined([*names, key]), joined(names), []]
        body = self.head(canvas, "Hazards", "per s, on log scales", *legends)
        rows = (body.height - 1) // 2 * 2
        draw_bands(body.part(0, 0, height=rows), frame, bands)
        ruler = body.part(GUTTER, rows, frame.picture.window.columns, 1)
        draw_ruler(ruler, time_ticks(frame.picture.first, ruler.width, frame.picture.window.step))


def _hazard_band(frame: Frame, readable: Frame, row: int) -> Band:
    """Return the band of nucleation (`row` 0) or of capping (1)."""
    hazards, highest = frame.picture.hazards[row], frame.highest_hazards[row]
    inks = np.where(frame.picture.exposed[row] > 0, INKS[row], IDLE)
    names: list[Words] = [[(one[0][0], Ink.TEXT)] for one in hazard_wordings(readable, row)]
    lines: list[list[Words]] = [names, [[(f"at {ACTS_ON[row]}", Ink.FAINT)]]]
    if not (frame.rates.nucleation, frame.rates.capping)[row].stochastic:
        return Band(np.isinf(hazards) * 1.0, inks, "off", "on", lines)
    highest = max(highest, hazards[np.isfinite(hazards)].max(initial=0.0))
    top = math.ceil(math.log10(highest)) if highest > 1e-99 else 0
    bottom = min(math.floor(math.log10(NEGLIGIBLE / frame.rates.period_scale)), top - 2)
    heights = (np.log10(np.maximum(hazards, 1e-300)) - bottom) / (top - bottom)
    return Band(heights, inks, _power_of_ten(bottom), _power_of_ten(top), lines)


def _power_of_ten(exponent: int) -> str:
    return brief(10.0**exponent) if -3 <= exponent <= 3 else f"1e{exponent}"


VIEW = View("Hazards", "Hazards against time", [HazardsPanel], room="wide")
