"""Free MinD and MinE against time, as bands on the kymograph's time axis."""

from typing import NamedTuple

import numpy as np

from engine.support.arrays import Floats, Indices
from mindetui.charts.inks import Ink, Palette, tint
from mindetui.charts.terminal.canvas import Canvas, Words, fitting
from mindetui.charts.terminal.plot import GUTTER, draw_tick
from mindetui.explorer.panels.kymograph import draw_focus
from mindetui.explorer.panels.scrubbing import TimePanel
from mindetui.explorer.session.frame import Frame
from mindetui.words.numbers import brief

PROTEINS = ("MinD", "MinE")
TRIGGERS = ("nucleation", "capping")
INKS = (Ink.MIN_D, Ink.MIN_E)

STRENGTH = 0.5
"""The bands are fainter than the kymograph, whose full inks stand for protein on the membrane."""


class Band(NamedTuple):
    """A quantity against time, with the labels of its scale and the lines that stand beside it."""

    heights: Floats
    """For each column of the kymograph, the share of the band's height that is filled."""
    inks: Indices | int
    bottom: str
    top: str
    lines: list[list[Words]]
    """For each line, its wordings from the longest to the shortest."""


class CytosolPanel(TimePanel):
    """Shows free MinD and MinE, each from zero to its total, and the hazards that they set."""

    def draw_frame(self, canvas: Canvas, frame: Frame) -> None:
        body = self.head(canvas, "Free protein", "in the cytosol, in µM")
        draw_bands(body, frame, free_bands(frame, self.scene.readable or frame, canvas.palette))


def draw_bands(canvas: Canvas, frame: Frame, bands: list[Band]) -> None:
    """Draw `bands` of equal height one under the other, lined up with the kymograph."""
    picture, rows = frame.picture, canvas.height // len(bands)
    ground = np.where(picture.regimes < 0, Ink.PAPER, Ink.PLOT)
    for number, band in enumerate(bands if rows else []):
        strip = canvas.part(0, number * rows, height=rows)
        area = strip.part(GUTTER, 0, picture.window.columns)
        shown = slice(area.width)
        inks = np.broadcast_to(band.inks, ground.shape)
        area.paint_bars(band.heights[shown], inks[shown], ground[shown])
        draw_focus(area, picture)
        if rows > 1:
            draw_tick(strip.part(0, 0, GUTTER), 0, band.bottom)
        draw_tick(strip.part(0, 0, GUTTER), rows, band.top)
        beside = strip.part(GUTTER + area.width + 2, 0)
        beside.write_lines(fitting(beside.width, *line) for line in band.lines[:rows])


def free_bands(frame: Frame, readable: Frame, palette: Palette) -> list[Band]:
    """Return the bands of free MinD and MinE, with the numbers of the frame `readable`."""
    bands, now = [], (readable.state.c_d, readable.state.c_e)
    for row, total in enumerate((frame.rates.d_total, frame.rates.e_total)):
        top = _highest_total(frame, ("c_d_total", "c_e_total")[row]) or 1.0
        amount = f"{now[row]:.2f}" if 0.5 <= total < 99 else brief(now[row], 2)
        named: Words = [(PROTEINS[row], INKS[row]), (f" {amount} µM", Ink.TEXT)]
        ink = tint(INKS[row], STRENGTH if palette.fine else 1)
        lines = [[named], hazard_wordings(readable, row)]
        bands.append(Band(frame.picture.free[row] / top, ink, "0", brief(top), lines))
    return bands


def hazard_wordings(frame: Frame, row: int) -> list[Words]:
    """Say what the hazard of nucleation (`row` 0) or capping (1) is, in fewer and fewer words."""
    name = TRIGGERS[row]
    if (frame.rates.nucleation, frame.rates.capping)[row].stochastic:
        hazard = frame.hazards[row]
        digits = brief(hazard, 2) if hazard >= 0.01 or not hazard else f"{hazard:.0e}"
        value = f"{digits.replace('e-0', 'e-')}/s"
    else:
        value = "on" if frame.hazards[row] else "off"
    return [[(f"{one} {value}", Ink.FAINT)] for one in (name, f"{name[:3]}.")]


def _highest_total(frame: Frame, name: str) -> float:
    """Return the largest value that the parameter `name` has at any time in the picture."""
    picture, value = frame.picture, getattr(frame.setup.parameters, name)
    start = picture.first * picture.window.step
    end = min(start + picture.window.columns * picture.window.step, frame.time)
    highest = value
    for change in frame.setup.protocol:
        if change.time <= end and name in change.values:
            value = change.values[name]
            highest = value if change.time <= start else max(highest, value)
    return float(highest)
