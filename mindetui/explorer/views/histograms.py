"""The histograms of amplitudes and of periods."""

import functools
from typing import TYPE_CHECKING

from engine.model.parameters import assignments
from engine.model.rates import Rates
from engine.support.digits import round_step
from engine.theory.distribution import Distribution
from mindetui.charts.inks import Ink
from mindetui.charts.terminal.canvas import Canvas, Words, fitting, joined
from mindetui.charts.terminal.histogram import DATA, OUTLINE, OUTLINE_SAMPLE, THEORY, draw_histogram
from mindetui.charts.terminal.plot import GUTTER, has_room
from mindetui.explorer.legends import swatch
from mindetui.explorer.panels.panel import Pace, Panel
from mindetui.explorer.panels.view import View, ViewKey
from mindetui.explorer.scene import Scene
from mindetui.explorer.session.frame import Frame
from mindetui.words.numbers import brief, counted

if TYPE_CHECKING:
    from engine.statistics.histogram import Histogram

UNITS = {"amplitude": "µm", "period": "s"}
FIGURES = ("mean", "sd")
TALL = 9
"""In a panel of at least this many rows, the key has a row of its own."""


class HistogramPanel(Panel):
    """Shows the histogram of `quantity` since the last change, and the one before as an outline.

    Theory is drawn over it only where it holds.
    """

    pace = Pace.SLOW

    def __init__(self, scene: Scene, quantity: str) -> None:
        super().__init__(scene, id=quantity)
        self._quantity = quantity

    @property
    def options(self) -> str:
        selection = "oscillating" if self.scene.all_cappings else "all cappings"
        return f"a {selection}|g {'linear' if self.scene.log_axis else 'log axis'}"

    def action_flip_selection(self) -> None:
        self.scene.all_cappings ^= True

    def action_flip_axis(self) -> None:
        self.scene.log_axis ^= True

    def draw_frame(self, canvas: Canvas, frame: Frame) -> None:
        scene, digest, inside = self.scene, frame.digest, f"oscillating_{self._quantity}"
        name = self._quantity if scene.all_cappings else inside
        histogram, data = digest.histograms[name], scene.measured.get(self._quantity)
        before = digest.baseline.histograms[name] if digest.baseline else None
        before = before if before and before.total else None
        theory, about_theory = self._theory()
        overlays = [about_theory]
        if data is not None:
            overlays.append([(DATA, Ink.DATA), (" your data", Ink.FAINT)])
        body = self._head(canvas, frame, name, overlays)
        if not has_room(body):
            return
        draw_histogram(
            body,
            histogram,
            self._upper_limit(frame, [histogram, before] if before else [histogram]),
            log=scene.log_axis,
            oscillating=digest.histograms[inside],
            theory=theory,
            data=data,
            before=before,
        )
        if not histogram.total and data is None:
            empty = body.part(GUTTER, 0)
            text = f"no {self._noun}s {'since the change' if before else 'yet'}"
            choices = [(text, Ink.FAINT)], [("none yet", Ink.FAINT)]
            empty.write(1, 0, fitting(empty.width // 2 if before else empty.width - 1, *choices))

    @property
    def _noun(self) -> str:
        """The name of what the histogram counts."""
        beat = "capping" if self.scene.all_cappings else "beat"
        return beat if self._quantity == "amplitude" else "period"

    def _head(self, canvas: Canvas, frame: Frame, name: str, overlays: list[Words]) -> Canvas:
        """Write the means and the key of the histogram `name`, and return the canvas below them."""
        title, digest = f"{self._quantity.title()} ({UNITS[self._quantity]})", frame.digest
        mean, sd = (_figure(one, getattr(digest.statistics, f"{name}_{one}")) for one in FIGURES)
        was = _figure("was", digest.baseline.means[name]) if digest.baseline else []
        means = joined([mean or (was and [("mean", Ink.FAINT)]), was], 1)
        if canvas.height < TALL:
            keys = [joined([means, *overlays]), *([means] if was else []), joined(overlays)]
            return self.head(canvas, title, "", *keys, overlays[-1])
        body = self.head(canvas, title, "", joined([means, sd]), means)
        bars = swatch(
            canvas.palette, Ink.OSCILLATING, counted(digest.histograms[name].total, self._noun)
        )
        if self.scene.all_cappings:
            bars = [swatch(canvas.palette, Ink.CYTOSOLIC, "")[0], *bars]
        outlines: list[Words] = [[]]
        if was and digest.baseline:
            then = ", ".join(assignments(digest.baseline.parameters.changes_from(frame.parameters)))
            labels = (f" at {then}", " before") if then else (" before",)
            outlines = [[(OUTLINE_SAMPLE, OUTLINE), (label, Ink.FAINT)] for label in labels]
        keys = [joined([*first, one, *overlays]) for first in ([bars], []) for one in outlines]
        body.write_right(0, fitting(body.width - 1, *keys, joined(overlays), outlines[-1]))
        return body.part(0, 1)

    def _theory(self) -> tuple[Distribution | float | None, Words]:
        """Return what theory predicts for this histogram, if it holds, and its entry in the key."""
        if (theory := self.scene.theory) is None:
            return None, []
        key = [(THEORY, Ink.THEORY), (" theory", Ink.FAINT)]
        prediction, found = theory.prediction, theory.map
        if not theory.random and found.holds:
            value = found.stable_amplitude if self._quantity == "amplitude" else found.period
            return value, key if value else [("theory: no oscillation", Ink.FAINT)]
        holds = (
            not prediction.warnings if self.scene.all_cappings else prediction.holds_within_episodes
        )
        if theory.random and holds and self._quantity in prediction.distributions:
            return prediction.distributions[self._quantity], key
        return None, [("theory does not hold", Ink.FAINT)]

    def _upper_limit(self, frame: Frame, histograms: "list[Histogram]") -> float:
        rates = Rates.of(frame.parameters)
        values = self.scene.measured.get(self._quantity, [0.0])
        measured = 1.1 * float(values[int(0.99 * len(values))])
        if self._quantity == "amplitude":
            return max(rates.reach, measured, *(one.quantile(0.999) for one in histograms[1:]))
        longest = max(one.quantile(0.995) if one.total else 0.0 for one in histograms)
        wanted = max(0.7 * rates.period_scale, 1.1 * longest, measured)
        step = round_step(wanted / 12)
        return (wanted // step + 1) * step


def _figure(label: str, value: float | None) -> Words:
    return [] if value is None else [(f"{label} ", Ink.FAINT), (brief(round(value, 6)), Ink.TEXT)]


VIEW = View(
    "Histograms",
    "Histograms",
    [functools.partial(HistogramPanel, quantity=quantity) for quantity in UNITS],
    keys=[
        ViewKey("a", "flip_selection", "All cappings, or oscillating"),
        ViewKey("g", "flip_axis", "Log or linear histograms"),
    ],
)
