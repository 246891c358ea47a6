"""The pictures of a recording's tables, each taken alone, such as its trace."""

import numpy as np

from engine.model.states import CAPPING, TRACE
from engine.statistics.episodes import TRANSITION
from engine.statistics.profile import PROFILE
from engine.support.arrays import Records
from engine.support.errors import InputError
from mindetui.charts.chart import Chart, ResultPicture, Series
from mindetui.charts.inks import Ink
from mindetui.charts.pictures.labels import AMPLITUDE, REGIMES, TIME
from mindetui.charts.pictures.run import FREE, POSITION, free_series

MOST_ROWS = 20_000
"""Of a longer table, only so many rows are drawn."""


def records_picture(table: Records) -> ResultPicture | None:
    """Return the picture of one of a recording's tables, or None for any other array."""
    if table.dtype.names not in (TRACE.names, CAPPING.names, TRANSITION.names, PROFILE.names):
        return None
    if not table.size:
        raise InputError("This table has no rows to draw. Pass plot the whole recording.")
    rows = table.ravel()[:MOST_ROWS]
    notes = (f"These are the first {MOST_ROWS:,} of {table.size:,} rows.",) * (
        table.size > MOST_ROWS
    )
    if table.dtype.names == TRACE.names:
        lengths = tuple(
            Series(f"{pole} pole", rows["time"], rows[f"{pole}_d"], "trace", ink)
            for pole, ink in (("left", Ink.DATA), ("right", Ink.THEORY))
        )
        charts = [
            Chart("MinD polymers", TIME, "polymer length (µm)", lengths),
            Chart("Free protein", TIME, FREE, free_series(rows), shape="strip"),
        ]
    elif table.dtype.names == CAPPING.names:
        poles = _points(rows, "pole", "amplitude", {"left": Ink.DATA, "right": Ink.THEORY})
        charts = [Chart("Cappings at each pole", TIME, AMPLITUDE, poles)]
    elif table.dtype.names == PROFILE.names:
        series = tuple(
            Series(label, rows["position"], rows[name], ink=ink)
            for label, name, ink in (("MinD", "min_d", Ink.MIN_D), ("MinE", "min_e", Ink.MIN_E))
        )
        charts = [Chart("Profile", POSITION, "mean number of polymers", series)]
    else:
        episodes = _points(rows, "ended", "episode_length", REGIMES)
        log = bool(np.all(rows["episode_length"] > 0))
        charts = [Chart("Episodes", "time of its end (s)", "length (s)", episodes, log_y=log)]
    return ResultPicture("", tuple(charts), notes)


def _points(rows: Records, group: str, column: str, inks: dict[str, Ink]) -> tuple[Series, ...]:
    """Return a series of `column` against time for each value that the column `group` may have."""
    parts = {name: rows[rows[group] == name] for name in inks}
    return tuple(
        Series(name, part["time"], part[column], "points", inks[name])
        for name, part in parts.items()
    )
