"""Figures of results, with matplotlib from the `plots` extra. Importing this module is quick."""

import importlib.util
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from engine.errors import InputError, as_list, check_number
from engine.protocol import LONGEST_RUN
from engine.shell import install_command
from mindetui.words.numbers import brief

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
    from mindetui.charts.rendering import render
    from mindetui.charts.results import picture_of

    return render(picture_of(result, stretch=stretch, show=show))


def write_figure(path: Path, result: object, stretch: tuple[float, float] | None = None) -> None:
    """Write the figure of a result, a picture or a list of charts, whole or not at all."""
    from mindetui.files.atomic import writing

    figure, form = plot(result, stretch=stretch), path.suffix[1:].lower()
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


def check_stretch(
    stretch: object, duration: float | None, figure: Path | bool | None = True
) -> tuple[float, float] | None:
    """Return the start and end in s of a stretch that is given as a pair or as `START:END`.

    None stays None. A stretch must lie within a run of `duration` s, and needs a `figure`.
    """
    if stretch is None:
        return None
    if not figure:
        raise InputError("--stretch chooses what the figure shows. Add --figure FILE.")
    ends = stretch.split(":") if isinstance(stretch, str) else as_list(stretch)
    if len(ends) != 2:
        example = "2000:2600" if isinstance(stretch, str) else "(2000, 2600)"
        raise InputError(f"stretch = {stretch!r:.60} is not a start and an end. Write {example}.")
    start, end = (check_number("stretch", time, 0, LONGEST_RUN, "s") for time in ends)
    span = f"The stretch from {brief(start, 12)} to {brief(end, 12)} s"
    if end - start <= 1e-9 * max(end, 1.0):
        raise InputError(f"{span} is empty. Give an end that is later than the start.")
    if duration is not None and end > duration:
        raise InputError(f"{span} ends after the run, at {brief(duration, 12)} s. End it sooner.")
    return start, end
