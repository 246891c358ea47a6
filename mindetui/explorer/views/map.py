"""Each amplitude against the one before it, over the map that explains them."""

import itertools
from typing import TYPE_CHECKING

import numpy as np

from engine.model.rates import Rates
from engine.model.scope import has_theory
from engine.support.arrays import Floats, Indices
from mindetui.charts.inks import BOLD, REGIME_INKS, Ink, tint
from mindetui.charts.pictures.theory import map_curve
from mindetui.charts.terminal.canvas import LEVELS, Canvas, Words, wrapped
from mindetui.charts.terminal.paths import HEAVY
from mindetui.charts.terminal.plot import GUTTER, Plot, across, has_room, upwards
from mindetui.explorer.legends import swatch
from mindetui.explorer.panels.panel import Pace, Panel
from mindetui.explorer.panels.view import View
from mindetui.explorer.scene import Theory
from mindetui.explorer.session.frame import Frame
from mindetui.words.numbers import brief

if TYPE_CHECKING:
    from mindetui.explorer.session.session import Session

CLOUD = 4000
"""The map shows at most this many of the last cappings."""
PATH_STEPS = 4
LEGEND_WIDTH = 32


def last_cappings(session: "Session", moment: float) -> tuple[Floats, Indices]:
    """Return the amplitudes in µm and the regimes of the last cappings up to `moment`, in s.

    Those from before the last change are left out, unless `moment` is before it too.
    """
    cappings = session.history.cappings_until(moment, CLOUD)
    if moment >= (start := session.simulation.setup.burn_in):
        cappings = cappings[cappings["time"] >= start]
    return cappings["amplitude"].astype(float), session.regimes_at(cappings["time"])


class MapPanel(Panel):
    """Shows the cappings as a density, the last few as a path, and the amplitude map as a curve."""

    pace = Pace.SLOW

    def draw_frame(self, canvas: Canvas, frame: Frame) -> None:
        body = self.head(canvas, "Map", "the next amplitude (up) against this one, in µm")
        width = body.width - LEGEND_WIDTH if body.width >= 2 * LEGEND_WIDTH else body.width
        picture = body.part(0, 0, min(width, GUTTER + 4 * body.height))
        theory, cappings = self.scene.theory, frame.summary.result_of(last_cappings)
        if cappings is None or not has_room(picture):
            return
        limits, (amplitudes, regimes) = (0.0, Rates.of(frame.parameters).reach), cappings
        x, y = (fit(picture, limits).ending_at(limits[1]) for fit in (across, upwards))
        plot = Plot(picture, x, y)
        plot.area.paint(np.repeat(_cloud(plot, amplitudes, regimes), LEVELS // 2, axis=0))
        diagonal = y.value_at(np.arange(y.cells) + 0.5)
        plot.points(diagonal, diagonal, Ink.FAINT, "·")
        latest = amplitudes[-PATH_STEPS - 1 :]
        path = np.repeat(latest, 2)[1:-1]
        plot.line(path[:-1], path[1:], Ink.TEXT)
        if theory:
            _draw_theory(plot, theory)
        for number, step in enumerate(itertools.pairwise(latest), 1):
            plot.points(*step, Ink.TEXT | BOLD, str(number))
        legend = body.part(GUTTER + x.cells + 2, 0)
        if legend.width >= LEGEND_WIDTH - 2:
            legend.write_lines(_legend(legend, frame, theory, len(amplitudes)))


def _draw_theory(plot: Plot, theory: Theory) -> None:
    """Draw the amplitude map with its fixed points, or dashed and bare where it does not hold."""
    curve = map_curve(theory.map)
    if not theory.map.holds:
        plot.line(curve.x, curve.y, Ink.FAINT, "-")
        return
    plot.line(curve.x, curve.y, Ink.THEORY, HEAVY)
    for point in theory.map.fixed_points:
        plot.points(point.amplitude, point.amplitude, Ink.THEORY, "●" if point.stable else "○")


def _cloud(plot: Plot, amplitudes: Floats, regimes: Indices) -> Indices:
    """Return an ink for each half cell: that of its commonest regime, stronger with the count."""
    shape = 2 * plot.y.cells, plot.x.cells
    places = 2 * plot.y.place(amplitudes[1:]), plot.x.place(amplitudes[:-1])
    edges = [np.arange(size + 1) for size in shape]
    counts = np.array(
        [np.histogram2d(*places, edges, weights=regimes[1:] == one)[0] for one in range(3)]
    )
    total = counts.sum(axis=0)
    strength = 0.3 + 0.6 * np.log(np.maximum(total, 1)) / np.log(max(min(total.max(), 60), 2))
    return np.where(
        total, tint(REGIME_INKS[counts.argmax(axis=0)], np.minimum(strength, 0.9)), Ink.PLOT
    )


def _legend(canvas: Canvas, frame: Frame, theory: Theory | None, count: int) -> list[Words]:
    palette, width = canvas.palette, min(canvas.width, 50)
    shades = [swatch(palette, tint(Ink.OSCILLATING, one), "")[0] for one in (0.3, 0.6, 0.9)]
    lines: list[Words] = [
        [*shades, (f" last {count:,} cappings", Ink.FAINT)],
        [("1─4", Ink.TEXT), (" the latest, in order", Ink.FAINT)],
    ]
    if theory is None:
        if has_theory(frame.parameters):  # the theory is still being computed
            return lines
        return [*lines, [], *wrapped("No theory for this changed model.", width, Ink.FAINT)]
    found = theory.map
    lines.append(
        [("━━━", Ink.THEORY), (" theory without noise", Ink.FAINT)]
        if found.holds
        else [("--- theory does not hold", Ink.FAINT)]
    )
    notes = list(found.notes)
    if theory.random:
        notes += [f"Histograms: {warning}" for warning in theory.prediction.warnings]
    if found.holds and (stable := found.stable_amplitude):
        lines.append([(" ● ", Ink.THEORY), (f" stable at {brief(stable)} µm", Ink.FAINT)])
    if found.holds and (tipping := found.unstable_amplitude):
        lines.append([(" ○ ", Ink.THEORY), (f" tipping point at {brief(tipping)} µm", Ink.FAINT)])
        notes.insert(
            0, "Below the tipping point, each amplitude tends to be shorter than the last."
        )
    if frame.rates != found.rates:
        notes.insert(0, "The parameters then were not those of this theory.")
    for note in notes:
        text = wrapped(note, width, Ink.FAINT)
        if len(lines) + len(text) < canvas.height:
            lines += [[], *text]
    return lines


VIEW = View("Map", "Amplitude map", [MapPanel], room="tall", analysis=last_cappings)
