"""Figures of results, with matplotlib from the `plots` extra. Importing this module is quick."""

from collections.abc import Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from engine.support.errors import InputError
from mindetui.files.atomic import writing
from mindetui.files.paths import MOVIE_ENDING, ending, missing_library
from mindetui.files.stops import policy

if TYPE_CHECKING:
    from mindetui.charts.figures.rendering import JournalFigure


@dataclass
class FigureRequest:
    """What the running command asks of each of its figures."""

    arguments: Sequence[str] = ()
    """The command's arguments that decide its result, for a picture that does not know them."""
    captions: bool = True
    left_out: list[str] = field(default_factory=list)
    """The captions that were not drawn, for the command to print."""


REQUEST: ContextVar[FigureRequest] = ContextVar("request")


def plot(
    result: object,
    *,
    stretch: tuple[float, float] | None = None,
    show: str | Sequence[str] | None = None,
    captions: bool = True,
) -> "JournalFigure":
    """Draw any result of the API, as `--figure` does, and return the matplotlib `Figure`.

    The figure is one column of a journal wide (3.4 in). A notebook shows it, and its `savefig`
    keeps text as text in SVG and PDF, stores the version and a command that makes the figure again,
    and writes a run's movie to a `.gif`. It needs no display, and pyplot does not know of it.

    Args:
        result: What `simulate`, `replicate`, `sweep`, `field`, `dwell`, `rhythm`, `predict`,
            `deterministic_map`, `limiting_map`, `compare`, `fit`, `pool`, `read_measurements` or
            `read_traces` returned, or a `Simulation`. Parts of those will do too: a histogram, a
            distribution, a recording's table, or rows, which may be a data frame.
        stretch: For a run, the start and the end in s of the part that the kymograph shows. If it
            is left out, a few cycles are shown around the changes of the protocol or the first
            transition. The run is simulated again up to there.
        show: For a sweep, the names of the columns to draw, in place of the usual two.
        captions: False leaves out the title and the caption. The figure's `caption` holds both.

    Raises:
        InputError: If matplotlib is not installed, or `result` has no picture.
    """
    if problem := missing_library(".png"):
        raise InputError(problem)
    from mindetui.charts.figures.rendering import render
    from mindetui.charts.pictures.results import picture_of

    return render(picture_of(result, stretch=stretch, show=show), captions)


def write_figure(path: Path, result: object, stretch: tuple[float, float] | None = None) -> None:
    """Write the figure of a result, a picture or a list of charts, whole or not at all."""
    from mindetui.charts.pictures.results import picture_of

    picture = picture_of(result, stretch=stretch)
    if covers := policy().covers:
        picture = replace(picture, notes=(f"Interrupted: this covers {covers}.", *picture.notes))
    request = REQUEST.get(FigureRequest())
    if request.arguments and not picture.command:
        command = list(request.arguments)
        if picture.setup and "--seed" not in command:
            command += ["--seed", str(picture.setup.seed)]
        picture = replace(picture, command=command)
    figure = plot(picture, captions=request.captions)
    with writing(path) as file:
        figure.savefig(file, format=path.suffix[1:])
    if not request.captions:
        movie = ending(path) == MOVIE_ENDING
        request.left_out.append(figure.picture.title if movie else figure.caption)
