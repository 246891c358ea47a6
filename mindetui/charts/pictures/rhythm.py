"""The picture of a rhythm: the polarity against time, and its autocorrelation."""

from dataclasses import replace

import numpy as np

from engine.microscope.estimator import LEAST_COHERENCE, autocorrelation, autocovariance
from engine.microscope.rhythm import CellRhythms, Rhythm
from engine.support.arrays import Floats, multiples
from mindetui.charts.chart import Chart, ResultPicture, Series
from mindetui.charts.heat_map import HOLLOW
from mindetui.charts.inks import Ink
from mindetui.charts.pictures.labels import TIME
from mindetui.charts.pictures.run import setup_label
from mindetui.words.numbers import counted, seconds, with_error
from mindetui.words.setups import setup_flags

MOST_FRAMES_DRAWN = 600


def polarity_chart(times: Floats, polarity: Floats, ink: Ink = Ink.MIN_D) -> Chart:
    """Return the polarity against time in s, on an axis that has 0 in its middle."""
    top = 1.05 * np.nanmax(abs(polarity), initial=0.01)
    series = (Series("", times, polarity, "trace", ink),)
    return Chart("Polarity", TIME, "(left − right) / all", series, y_range=(-top, top))


def autocorrelation_chart(
    curve: Floats, step: float, period: float | None, coherence: float, ink: Ink = Ink.MIN_D
) -> Chart:
    """Return an autocorrelation at lags `step` s apart, with the peak that gives its `period`."""
    lags = multiples(step, 0, len(curve))
    limit = np.full(2, LEAST_COHERENCE)
    series = [
        Series(f"least coherence, {LEAST_COHERENCE}", lags[[0, -1]], limit, "dotted", Ink.FAINT),
        Series("", lags, curve, ink=ink),
    ]
    if period:
        x, y = np.array([[period], [coherence]])
        series.append(Series(f"visible period, {seconds(period)}", x, y, "points", Ink.THEORY, "●"))
    return Chart("Autocorrelation", "lag (s)", "correlation", tuple(series), (0, lags[-1]), (-1, 1))


def rhythm_picture(found: Rhythm) -> ResultPicture:
    """Return a stretch of the model's polarity, and the autocorrelation of all its films."""
    step, period = found.frame_interval, found.visible_period
    charts = (
        polarity_chart(multiples(step, 0, len(found.polarity)), found.polarity),
        autocorrelation_chart(found.autocorrelation, step, period, found.coherence),
    )
    notes = [f"The coherence is {with_error(found.coherence, found.coherence_se)}."]
    if period:
        notes.append(f"The visible period is {with_error(period, found.visible_period_se)} s.")
    title, setup = f"Simulated rhythm: {setup_label(found.setup)}", found.setup
    command = ["rhythm", *setup_flags(setup, 0)]
    return ResultPicture(title, charts, (*found.notes, *notes), setup=setup, command=command)


def cells_picture(found: CellRhythms) -> ResultPicture:
    """Return the film of the cell with the median coherence, and the rhythms of all cells."""
    pairs = sorted(zip(found, found.traces.films, strict=True), key=lambda one: one[0]["coherence"])
    row, film = pairs[len(pairs) // 2]
    step, period = film.frame_interval, row["visible_period"]
    shown = film.polarity[:MOST_FRAMES_DRAWN]
    curve = autocorrelation(autocovariance(film.polarity))
    curve = curve[: round(4 * period / step) if period else MOST_FRAMES_DRAWN]
    charts = [
        polarity_chart(film.times[0] + multiples(step, 0, len(shown)), shown, Ink.DATA),
        autocorrelation_chart(curve, step, period, row["coherence"], Ink.DATA),
    ]
    charts = [replace(chart, title=f"{chart.title}, cell {film.name}") for chart in charts]
    notes = [found.outline()]
    if len(found) > 1 and any(one["visible_period"] for one in found):
        series = _points(found, "clear", "●"), _points(found, "doubtful", HOLLOW)
        charts.append(Chart("All cells", "visible period (s)", "coherence", series, None, (0, 1)))
        notes.append(f"Cell {film.name} has the median coherence.")
    title = f"Rhythm of {counted(len(found), 'cell')}"
    return ResultPicture(title, tuple(charts), (*notes, *found.traces.warnings))


def _points(found: CellRhythms, kind: str, glyph: str) -> Series:
    chosen = [(row["visible_period"], row["coherence"]) for row in found if row["rhythm"] == kind]
    x, y = np.reshape(chosen, (-1, 2)).T
    return Series(kind, x, y, "points", Ink.DATA, glyph)
