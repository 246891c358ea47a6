"""The histograms of amplitudes and of periods."""

import functools
import importlib
import math
import sys
from typing import TYPE_CHECKING, cast

import numpy as np

from engine.model.parameters import assignments
from engine.model.rates import Rates
from engine.support.arrays import Floats
from engine.support.digits import round_step
from engine.theory.distribution import Distribution
from mindetui.charts.chart import Range, Series
from mindetui.charts.inks import Ink, tint
from mindetui.charts.terminal.canvas import Canvas, Words, fitting, joined
from mindetui.charts.terminal.plot import has_room
from mindetui.charts.terminal.scale import Scale
from mindetui.explorer.legends import swatch
from mindetui.explorer.panels.panel import Pace, Panel
from mindetui.explorer.panels.view import View, ViewKey
from mindetui.explorer.scene import Scene
from mindetui.explorer.session.frame import FEWEST_BEFORE, Frame
from mindetui.words.numbers import brief, counted

if TYPE_CHECKING:
    from engine.statistics.histogram import Histogram

UNITS = {"amplitude": "µm", "period": "s"}
FIGURES = ("mean", "sd")
TALL = 9
"""From this many rows, the key has a row of its own. With more, the x axis has a line too."""

BEFORE, DATA = cast(Ink, int(tint(Ink.FAINT, 0.5))), "o"
DRAWING = "mindetui.charts.terminal.histogram"


class HistogramPanel(Panel):
    """Shows the histogram of `quantity` since the last change, and an earlier one in grey behind.

    Theory is drawn over it only where it holds.
    """

    pace = Pace.SLOW

    def __init__(self, scene: Scene, quantity: str) -> None:
        super().__init__(scene, id=quantity)
        self._quantity, self._loaded = quantity, DRAWING in sys.modules

    @property
    def options(self) -> str:
        selection = "oscillating" if self.scene.all_cappings else "all cappings"
        return f"a {selection}|g {'linear' if self.scene.log_axis else 'log axis'}"

    def action_flip_selection(self) -> None:
        self.scene.all_cappings ^= True

    def action_flip_axis(self) -> None:
        self.scene.log_axis ^= True

    def draw_frame(self, canvas: Canvas, frame: Frame) -> None:
        name = self._quantity if self.scene.all_cappings else f"oscillating_{self._quantity}"
        histogram, baseline = frame.summary.histograms[name], frame.summary.baseline
        before = baseline.histograms[name] if baseline else None
        before = before if before and before.total >= FEWEST_BEFORE else None
        theory, about_theory = self._theory()
        overlays = [about_theory]
        if (data := self.scene.measured.get(self._quantity)) is not None:
            overlays.append([(DATA, Ink.DATA), (" your data", Ink.FAINT)])
        body = self._head(canvas, frame, name, before, overlays)
        if not self._loaded:
            self.scene.send(lambda _: self._load())
        if not (self._loaded and has_room(body)):
            return
        from mindetui.charts.terminal.histogram import draw_histogram

        limits = self._limits(
            frame, [one for one in (histogram, before) if one and one.total], theory
        )
        oscillating = frame.summary.histograms[f"oscillating_{self._quantity}"]
        rows = body.height - 1 - (canvas.height > TALL)
        for gutter in range(4, 9):
            x = Scale.centred(*limits, body.width - gutter, 5 + body.width // 30)
            series = histogram_series(x, histogram, oscillating, before, theory, data)
            y = count_scale(series, rows, self.scene.log_axis)
            if max(map(len, y.ticks().values())) < gutter:
                break
        if isinstance(theory, float):
            ends = y.value_at([0.5, rows - 0.1])
            series.append(Series("", np.full(2, theory), ends, "path", Ink.THEORY))
        area = draw_histogram(body, x, y, series)
        body.part(0, 0, gutter - 1).write_right(
            body.height - 1, [(UNITS[self._quantity], Ink.TEXT)]
        )
        if not histogram.total and data is None and not before:
            choices = [(f"no {self._noun}s yet", Ink.FAINT)], [("none yet", Ink.FAINT)]
            area.write(1, 0, fitting(area.width - 1, *choices))

    def _load(self) -> None:
        """Import plotext, for which the first frame does not wait. Runs in the worker's thread."""
        importlib.import_module(DRAWING)
        self._loaded = True
        self.call_later(self.redraw)

    @property
    def _noun(self) -> str:
        """The name of what the histogram counts."""
        beat = "capping" if self.scene.all_cappings else "beat"
        return beat if self._quantity == "amplitude" else "period"

    def _head(
        self,
        canvas: Canvas,
        frame: Frame,
        name: str,
        before: "Histogram | None",
        overlays: list[Words],
    ) -> Canvas:
        """Write the means and the key of the histogram `name`, and return the canvas below them."""
        title, summary = self._quantity.title(), frame.summary
        mean, sd = (_figure(one, getattr(summary.statistics, f"{name}_{one}")) for one in FIGURES)
        was: Words = []
        earlier: list[Words] = [[]]
        if summary.baseline and before:
            was = _figure("was", summary.baseline.means[name])
            then = assignments(summary.baseline.parameters.changes_from(frame.parameters))
            labels = [f"at {', '.join(then)}"] * bool(then) + ["before"]
            earlier = [_sample(canvas, BEFORE, f"{before.total:,} {one}") for one in labels]
        means = joined([mean or (was and [("mean", Ink.FAINT)]), was], 1)
        if canvas.height < TALL and not was:
            keys = joined([means, *overlays]), joined(overlays), overlays[-1], means
            return self.head(canvas, title, "", *keys)
        body = self.head(canvas, title, "", joined([means, sd]), means, mean)
        bars = _sample(canvas, Ink.OSCILLATING, counted(summary.histograms[name].total, self._noun))
        if self.scene.all_cappings:
            bars = [_sample(canvas, Ink.CYTOSOLIC, "")[0], *bars]
        choices = [
            joined(parts)
            for one in earlier
            for parts in ([bars, one, *overlays], [one, *overlays], [one, overlays[-1]], [one])
        ]
        body.write_right(0, fitting(body.width - 1, *choices))
        return body.part(0, 1)

    def _theory(self) -> tuple[Distribution | float | None, Words]:
        """Return what theory predicts for this histogram, if it holds, and its entry in the key."""
        if (theory := self.scene.theory) is None:
            return None, []
        palette = self.scene.palette
        line = "▬" if palette.marks_solids else "─", palette.subdued(Ink.THEORY)
        key = [line, (" theory", Ink.FAINT)]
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

    def _limits(
        self, frame: Frame, histograms: "list[Histogram]", theory: Distribution | float | None
    ) -> Range:
        """Return the range of x, in round steps. Only a log axis keeps the thin lower tail."""
        rates, shares = Rates.of(frame.parameters), np.array([0.01, 0.998])
        ends = [one.quantile(share) for one in histograms for share in shares]
        if theory:
            ends += list(theory.quantile(shares)) if isinstance(theory, Distribution) else [theory]
        if (data := self.scene.measured.get(self._quantity)) is not None:
            ends += list(np.quantile(data, [0.01, 0.99]))
        ends = ends or [0.0, rates.reach if self._quantity == "amplitude" else rates.period_scale]
        step = round_step(max(ends) / 10)
        high = (max(ends) // step + 1) * step
        return 0.0 if self.scene.log_axis else min(*ends, high / 2) // step * step, high


def histogram_series(
    x: Scale,
    histogram: "Histogram",
    oscillating: "Histogram",
    before: "Histogram | None" = None,
    theory: Distribution | float | None = None,
    data: Floats | None = None,
) -> list[Series]:
    """Return the counts of `histogram` for each column of `x`, with what to compare them with.

    A bar that is mostly not of its `oscillating` part gets the cytosolic regime's ink. An earlier
    histogram `before`, the `theory` and the sorted `data` are scaled to the histogram's count.
    """
    column, middles = x.step / x.every, x.value_at(np.arange(x.cells) + 0.5)
    total = histogram.total or (len(data) if data is not None else before.total if before else 0)

    def columns_per_bar(one: "Histogram") -> int:
        return max(math.ceil(x.cells / (2.5 * max(one.total, 50) ** 0.5)), int(one.width / column))

    def counts_of(one: "Histogram", wide: int) -> Floats:
        below = np.rint(one.cdf(x.value_at(np.arange(0, x.cells + wide, wide))) * one.total)
        return np.repeat(np.diff(below), wide)[: x.cells]

    wide = columns_per_bar(histogram)
    counts, series, width = counts_of(histogram, wide), [], wide * column
    if before:
        own = columns_per_bar(before)
        scaled = counts_of(before, own) * total / before.total * wide / own
        series.append(Series("", middles, scaled, "bars", BEFORE))
    stopped = 2 * counts_of(oscillating, wide) < counts
    for ink, chosen in ((Ink.OSCILLATING, ~stopped), (Ink.CYTOSOLIC, stopped)):
        series.append(Series("", middles, counts * chosen, "bars", ink))
    if isinstance(theory, Distribution):
        expected = total * (theory.cdf(middles + width / 2) - theory.cdf(middles - width / 2))
        series.append(Series("", middles, expected, "line", Ink.THEORY))
    if data is not None:
        # Measurements are few and often rounded, so they get a wider window than the bars.
        half = max(x.cells * column / 40, width / 2)
        inside = np.searchsorted(data, middles + half) - np.searchsorted(data, middles - half)
        heights = total * inside / len(data) * width / (2 * half)
        series.append(Series("", middles, heights, "points", Ink.DATA, DATA))
    return series


def count_scale(series: list[Series], rows: int, log: bool) -> Scale:
    """Return a `log` or a linear scale of so many `rows` that holds all counts of `series`."""
    highest = 1.01 * max(3.0, *(one.y.max() for one in series))
    if log:
        return Scale.centred(1, max(highest, 10), rows, 2, log=True)
    return Scale.from_zero(highest, rows, whole=True)


def _sample(canvas: Canvas, ink: int, meaning: str) -> Words:
    return swatch(canvas.palette, canvas.palette.subdued(ink), meaning)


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
