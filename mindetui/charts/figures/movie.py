"""The movie of a run, for a talk: the cell to scale, beside its growing kymograph."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch, Rectangle
from PIL import Image

from engine.model.parameters import Parameters
from engine.model.states import State
from engine.runs.simulation import Simulation
from engine.support.errors import InputError
from mindetui.charts.chart import Chart, ResultPicture
from mindetui.charts.figures import headings, panels
from mindetui.charts.figures.lettering import literal, wrap
from mindetui.charts.inks import Ink

WIDTH, HEIGHT, DPI = 4.0, 2.25, 240
"""The size in inches and its resolution, which make 960 by 540 pixels."""

FRAMES, FRAME_MS, LAST_FRAME_MS = 300, 50, 2000


def write_movie(file: Any, picture: ResultPicture, captioned: bool, comment: str) -> None:
    """Write the stretch of a run that its picture shows as a GIF, to a path or an open file."""
    chart = picture.panels[0]
    if not (picture.setup and isinstance(chart, Chart) and "run" in picture.command[:1]):
        raise InputError("Only a run has a movie. Save this figure as .png, .svg or .pdf.")
    frames = _frames(Simulation(picture.setup), chart, picture.title * captioned)
    pace = [FRAME_MS] * (FRAMES - 1) + [LAST_FRAME_MS]
    options = {"duration": pace, "loop": 0, "comment": comment}
    next(frames).save(file, "GIF", save_all=True, append_images=frames, **options)


def _frames(cell: Simulation, chart: Chart, title: str) -> Iterator[Image.Image]:
    """Yield the frames. For each, only what moves is drawn anew over the whole kymograph."""
    figure = Figure((WIDTH, HEIGHT), DPI)
    canvas: Any = FigureCanvasAgg(figure)
    parameters, lines = cell.setup.parameters, wrap(title, WIDTH - 0.2, bold=True, most=2)
    figure.text(0.025, 0.97, literal("\n".join(lines)), weight="bold", va="top")
    # A cell that is too stout for its place makes both pictures lower, so that they share a scale.
    slimness = parameters.length / (2 * parameters.radius)
    height = min(1.62 - 0.12 * len(lines) - 0.27 * bool(chart.marks), 1.1 * slimness)
    left = 0.6 + max(height / slimness, 0.3)
    room = WIDTH - left - 0.2
    axes = figure.add_axes((left / WIDTH, 0.16, room / WIDTH, height / HEIGHT))
    legend = panels.draw_chart(axes, chart, room)
    headings.write_legend(axes, legend, room, headings.label_marks(axes, chart.marks, room))
    rod = figure.add_axes((0.15 / WIDTH, 0.16, (left - 0.6) / WIDTH, height / HEIGHT))
    move_cell = _draw_cell(rod, parameters)
    clock = rod.text(0.5, -0.12 / height, "", ha="center", va="top", transform=rod.transAxes)
    (start, end), palette = axes.get_xlim(), _palette()
    axes.add_patch(
        future := Rectangle((end, 0), 0, parameters.length, color="white", lw=0, clip_on=False)
    )
    digits = max(math.ceil(math.log10(100 / (end - start))), 0)
    canvas.draw()
    whole = canvas.copy_from_bbox(figure.bbox)
    for time in np.linspace(start, end, FRAMES):
        cell.advance_to(time)
        future.set(x=time, width=(end - start) * 1.01 * (time < end))
        clock.set(text=f"{time:,.{digits}f} s", weight="bold")
        canvas.restore_region(whole)
        for artist in (future, *axes.spines.values(), clock, *move_cell(cell.state())):
            figure.draw_artist(artist)
        image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        yield image.quantize(palette=palette, dither=Image.Dither.NONE)


def _draw_cell(axes: Axes, parameters: Parameters) -> Callable[[State], list[Artist]]:
    """Prepare an upright cell, and return a function that gives its artists in a state."""
    length, radius = parameters.length, parameters.radius
    axes.set(xlim=(-radius, radius), ylim=(0, length), aspect="equal")
    axes.set_axis_off()
    rounded = f"round,pad=0,rounding_size={min(radius, length / 2)}"
    wall = FancyBboxPatch((-radius, 0), 2 * radius, length, rounded, fill=False, clip_on=False)
    axes.add_patch(wall).set_animated(True)
    colours = [panels.COLOURS[ink] for ink in (*[Ink.MIN_D] * 3, *[Ink.MIN_E] * 2)]
    bands = axes.bar([0] * 5, length, 2 * radius, color=colours, animated=True, clip_path=wall)

    def move(now: State) -> list[Artist]:
        cytosol, *polymers = bands
        cytosol.set_alpha(0.1 + 0.25 * min(now.c_d / parameters.c_d_total, 1))
        left, right = now.left_d, length - now.right_d
        spans = (0, left), (length, -now.right_d), (left, -now.left_e), (right, now.right_e)
        for band, (y, height) in zip(polymers, spans, strict=True):
            band.set(y=y, height=height)
        return [*bands, wall]

    return move


def _palette() -> Image.Image:
    """Return the colours of all frames: white, and tints of the kymograph's inks."""
    inks = Ink.THEORY, Ink.MIN_D, Ink.MIN_E, Ink.CYTOSOLIC, Ink.FROZEN
    depths = 1 - to_rgba_array([panels.COLOURS[ink] for ink in inks])[:, :3]
    tints = 1 - np.multiply.outer([0, *np.linspace(0.1, 1, 28)], depths)
    palette = Image.new("P", (1, 1))
    palette.putpalette(
        np.unique((255 * tints).round().astype(np.uint8).reshape(-1, 3), axis=0).tobytes()
    )
    return palette
