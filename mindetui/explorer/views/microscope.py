"""The cell as a camera would film it, with the polarity and the autocorrelation of that film."""

from typing import TYPE_CHECKING, Any

import numpy as np

from engine.model.parameters import Parameters
from engine.model.polarity import polarity
from engine.model.rates import Rates
from engine.support.arrays import Floats, Indices
from engine.support.digits import round_step
from mindetui.charts.inks import BOLD, Ink
from mindetui.charts.terminal.canvas import LEVELS, Canvas, Words, wrapped
from mindetui.charts.terminal.fluorescence import MARGIN, film_inks, image_inks, noise_in
from mindetui.charts.terminal.plot import GUTTER, Plot, across, draw_ruler, draw_tick, has_room
from mindetui.charts.terminal.scale import Scale
from mindetui.explorer.legends import mark
from mindetui.explorer.panels.kymograph import draw_focus, time_ticks
from mindetui.explorer.panels.panel import draw_heading
from mindetui.explorer.panels.scrubbing import TimePanel
from mindetui.explorer.panels.view import View
from mindetui.explorer.session import compiling
from mindetui.explorer.session.frame import Frame
from mindetui.words.numbers import brief, seconds

if TYPE_CHECKING:
    from mindetui.explorer.session.session import Session

NOISE = 0.05
"""The standard deviation of the noise in a frame's polarity."""
FEWEST_FRAMES, MOST_FRAMES = 3, 10_000
SIDE = 24
"""The columns on the right, for the camera's image and the figures."""

Measured = tuple[dict[str, Any], Floats]
"""A film's row from `rhythm`, and its autocorrelation."""


def frame_interval(parameters: Parameters) -> float:
    """Return the time in s between the camera's frames: about a twentieth of a period."""
    return round_step(Rates.of(parameters).period_scale / 50)


def measured(session: "Session", moment: float) -> Measured | None:
    """Measure the film from the last change of parameters until `moment`, as `rhythm` does."""
    from engine.microscope.estimator import autocorrelation, autocovariance
    from engine.microscope.rhythm import rhythm
    from engine.microscope.traces import Traces

    step, stop = frame_interval(session.simulation.parameters), moment
    start = max(session.simulation.setup.burn_in, session.earliest, stop - MOST_FRAMES * step)
    numbers = np.arange(round(start / step), round(stop / step))
    if len(numbers) < FEWEST_FRAMES or compiling.waited_for(compiling.simulator) is not None:
        return None
    parts = session.history.states_by_rates(times := np.clip((numbers + 0.5) * step, start, stop))
    film = np.concatenate([polarity(one["left_d"], one["right_d"], rates) for one, rates in parts])
    film += NOISE * noise_in(numbers)
    return rhythm(Traces(times, 1 + film, 1 - film))[0], autocorrelation(autocovariance(film))


class MicroscopePanel(TimePanel):
    """Shows the film over its polarity, on one time axis, and under them what is measured."""

    def on_resize(self) -> None:
        if self.size.area:
            columns = max(_film_width(self.size.width - self.margin) - GUTTER, 1)
            self.scene.send(lambda controls: controls.viewport.resize(columns))

    def draw_frame(self, canvas: Canvas, frame: Frame) -> None:
        picture, width, gap = frame.picture, _film_width(canvas.width), int(canvas.height >= 30)
        chart = 2 + 2 * max(round(canvas.height / 10), 1)  # even, so that no cell holds a zero line
        top = canvas.height - 2 * (chart + gap)
        step = frame_interval(frame.parameters)
        note = f"simulated: MinD with blur and noise, every {seconds(step)}"
        film = self.head(canvas.part(0, 0, width, top), "Film", note)
        if not has_room(film):
            return
        if (picture.window.step, picture.window.columns) != (step, width - GUTTER):
            return  # the worker has not heard of this view or its size yet
        _draw_film(film, frame)
        _draw_polarity(canvas.part(0, top + gap, width, chart), frame)
        found = frame.summary.result_of(measured)
        _draw_autocorrelation(canvas.part(0, canvas.height - chart, width), frame, found)
        if width < canvas.width:
            _draw_image(canvas.part(width + 1, 0, height=top), self.scene.readable or frame)
            side = draw_heading(canvas.part(width + 1, top + gap), "Rhythm").part(1, gap)
            side.write_lines(_figures(found[0], frame, side.width) if found else [])


def _film_width(width: int) -> int:
    """Return the columns for the film and its charts. A narrow panel has room for nothing else."""
    return width - SIDE - 1 if width > 2 * SIDE + GUTTER else width


def _draw_film(canvas: Canvas, frame: Frame) -> None:
    picture, length, rows = frame.picture, frame.rates.cell_length, canvas.height
    inks = film_inks(picture.lengths[::2], picture.free[0], frame.rates, picture.first, rows)
    canvas.part(GUTTER, 0).paint(np.where(picture.regimes < 0, Ink.PLOT, inks))
    draw_focus(canvas.part(GUTTER, 0), picture)
    for position, label in ((0, "left"), (length / 2, "mid"), (length, "right")):
        place = rows * (position + MARGIN) / (length + 2 * MARGIN)
        draw_tick(canvas.part(0, 0, GUTTER), place, label)


def _draw_image(canvas: Canvas, frame: Frame) -> None:
    state, rates, picture = frame.state, frame.rates, frame.picture
    body = draw_heading(canvas, "Camera", f"a cell of {brief(rates.cell_length)} µm")
    lengths = np.array([state.left_d, state.right_d]) / rates.cell_length
    number, size = int(picture.moment // picture.window.step), (body.width, body.height)
    body.paint(image_inks(lengths, state.c_d, rates, frame.parameters.radius, number, size))


def _draw_polarity(canvas: Canvas, frame: Frame) -> None:
    """Draw each frame's polarity as a bar that points to the brighter half of the film above."""
    picture, rates, rows = frame.picture, frame.rates, canvas.height - 2
    key: Words = [("bars point to the brighter half", Ink.FAINT)]
    body = draw_heading(canvas, "Polarity", "(left − right) / all", key, [])
    left, right = picture.lengths[::2] * rates.cell_length
    noise = NOISE * noise_in(picture.first + np.arange(len(left)))
    values = np.where(picture.regimes < 0, 0, polarity(left, right, rates) + noise)
    limit = min(np.ceil(10 * rates.cell_length / 2 / rates.l_max + 0.5) / 10, 1)
    area = body.part(GUTTER, 0, height=rows)
    area.paint(_bars(-values / limit, rows, Ink.MIN_D))
    draw_focus(area, picture)
    for share, value in (0, limit), (0.5, 0), (1, -limit):
        draw_tick(body.part(0, 0, GUTTER, rows), share * rows, brief(value))
    draw_ruler(body.part(GUTTER, rows), time_ticks(picture.first, area.width, picture.window.step))


def _draw_autocorrelation(canvas: Canvas, frame: Frame, found: Measured | None) -> None:
    key: Words = [("··", Ink.TEXT), (" chance", Ink.FAINT)]
    body = draw_heading(canvas, "Autocorrelation", "against the lag in s", key, [])
    half = (body.height - 1) // 2
    plot = Plot(
        body, across(body, (0, 2 * frame.rates.period_scale)), Scale(2 * half, -half, 1, half)
    )
    draw_tick(body.part(0, 0, GUTTER, 2 * half), 2 * half, "1")
    if not found:
        return
    row, curve = found
    heights = np.interp(plot.centres / row["frame_interval"], np.arange(len(curve)), curve, right=0)
    plot.paint(_bars(heights, 2 * half, Ink.VALUE))
    plot.dots(plot.centres, np.full(len(heights), row["chance_coherence"]), Ink.TEXT, ".·˙")
    if row["rhythm"] == "clear":
        plot.area.write(int(plot.x.place(row["visible_period"])), half, [("▲", Ink.TEXT | BOLD)])


def _bars(shares: Floats, rows: int, ink: int) -> Indices:
    """Return the inks of bars that rise or hang from the middle, by `shares` from −1 to 1."""
    heights = 2 * (np.arange(LEVELS * rows)[:, None] + 0.5) / (LEVELS * rows) - 1
    return np.where((abs(heights) < abs(shares)) & (heights * shares > 0), ink, Ink.PLOT)


def _figures(row: dict[str, Any], frame: Frame, width: int) -> list[Words]:
    """Return the lines that say what the film shows, from its row of `rhythm`."""
    verdicts = {
        "clear": ("● a clear rhythm", mark("oscillating")[1]),
        "doubtful": ("○ could be chance", Ink.TEXT),
        "none": ("○ no rhythm", Ink.TEXT),
    }
    text, ink = verdicts[row["rhythm"]]
    if "too short" in (row["warnings"] or ""):
        text = "○ too short to tell"
    period = row["visible_period"] if row["rhythm"] == "clear" else None
    between = frame.summary.statistics.oscillating_period_mean
    figures = {
        "Visible period": seconds(period) if period else "?" if row["warnings"] else "none",
        "Coherence": f"{row['coherence']:.2f}",
        "Contrast": f"{row['contrast']:.2f}",
        "Filmed": seconds(row["duration"]),
        "Capping period": seconds(between) if between else "none",
    }
    lines: list[Words] = [
        [(label, Ink.FAINT), (value.rjust(width - len(label)), Ink.TEXT)]
        for label, value in figures.items()
    ]
    lesson = "The peak at ▲ gives the period. Its height is the coherence."
    return [[(text, ink | BOLD)], *lines, [], *wrapped(lesson * bool(period), width, Ink.FAINT)]


VIEW = View(
    "Microscope",
    "As a microscope sees it",
    [MicroscopePanel],
    room="whole",
    analysis=measured,
    step=frame_interval,
)
