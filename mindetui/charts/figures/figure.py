"""Figures of results, with matplotlib from the `plots` extra. Importing this module is quick."""

import importlib.util
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from engine.support.errors import InputError
from engine.support.shell import install_command

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ENDINGS = (".png", ".svg", ".pdf")
HOW_TO_INSTALL = f"Figures need matplotlib. Install it with: {install_command('matplotlib')}"


def plot(
    result: object,
    *,
    stretch: tuple[float, float] | None = None,
    show: str | Sequence[str] | None = None,
) -> "Figure":
    """Draw any result of the API, as `--figure` does, and return the matplotlib `Figure`.

    The figure is one column of a journal wide (3.4 in). A notebook shows it, and its `savefig`
    keeps text as text in SVG and PDF. It needs no display, and pyplot does not know of it.

    Args:
        result: What `simulate`, `replicate`, `sweep`, `field`, `dwell`, `deterministic_map`,
            `limiting_map`, `predict`, `compare`, `fit`, `pool` or `read_measurements` returned, or
            a `Simulation`. Parts of those will do too: a histogram, a distribution, a recording's
            table, or rows, which may be a data frame.
        stretch: For a run, the start and the end in s of the part that the kymograph shows. If it
            is left out, a few cycles are shown around the changes of the protocol or the first
            transition. The run is simulated again up to there.
        show: For a sweep, the names of the columns to draw, in place of the usual two.

    Raises:
        InputError: If matplotlib is not installed, or `result` has no picture.
    """
    require()
    from mindetui.charts.figures.rendering import render
    from mindetui.charts.pictures.results import picture_of

    return render(picture_of(result, stretch=stretch, show=show))


def write_figure(path: Path, result: object, stretch: tuple[float, float] | None = None) -> None:
    """Write the figure of a result, a picture or a list of charts, whole or not at all."""
    from mindetui.charts.pictures.results import picture_of
    from mindetui.files.atomic import writing
    from mindetui.files.stops import policy

    picture = picture_of(result, stretch=stretch)
    if covers := policy().covers:
        picture = replace(picture, notes=(f"Interrupted: this covers {covers}.", *picture.notes))
    figure, form = plot(picture), path.suffix[1:].lower()
    # Without a date, the same result gives the same file.
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(form)
    with writing(path) as file:
        figure.savefig(file, format=form, metadata=undated)


def available() -> bool:
    """Say whether matplotlib is installed."""
    return importlib.util.find_spec("matplotlib") is not None


def require() -> None:
    """Raise an `InputError` that says how to install matplotlib, unless it is installed."""
    if not available():
        raise InputError(HOW_TO_INSTALL)


def check_figure(path: Path | None, inputs: Iterable[Path | None] = ()) -> None:
    """Make sure, before any work, that the file of `--figure` can be made, if one is wanted.

    It must not be one of the command's `inputs`.
    """
    from mindetui.files.outputs import check_outputs

    if path:
        check_outputs({"--figure": path}, ENDINGS, inputs, stdout=False)
        require()
