"""The user's choice of the part of a run that its figure shows."""

from pathlib import Path

from engine.runs.protocol import LONGEST_RUN
from engine.support.errors import InputError, as_list, check_number
from mindetui.words.numbers import brief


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
