"""The share of cells in each regime against time, and how fast it answers a change."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from engine.arrays import Floats, Indices, Records
from engine.parameters import assignments
from engine.protocol import Change
from engine.statistics.episodes import Regime
from engine.table import Table

GROUPS, RESAMPLINGS = 32, 400
"""The error of a half time is from resampling so many groups of cells so many times."""
CLEAR = 4.0
"""A response counts once it is so many standard errors large."""

_DELAYS = np.concatenate([[0.0], np.geomspace(1e-6, 1, 400)])
"""When the share is looked at after a change, as fractions of the time until the next."""
_LATE = int(np.searchsorted(_DELAYS, 0.75))


def oscillating_at(times: Floats, transitions: Records, cells: int, first: Regime) -> Floats:
    """Return, by cell and time, 1 where `CELL_SWITCH` records leave a cell oscillating, else 0."""
    gains = np.zeros((cells, len(times) + 1))
    places = np.searchsorted(times, transitions["time"])
    np.add.at(gains, (transitions["cell"], places), _gain(transitions))
    return np.asarray(gains[:, :-1].cumsum(axis=1) + (first == Regime.OSCILLATING))


def _gain(transitions: Records) -> Indices:
    """Return by how much each transition changes the number of cells that oscillate."""
    began, ended = (transitions[name] == Regime.OSCILLATING for name in ("began", "ended"))
    return np.asarray(began.astype(int) - ended)


def share_error(count: Any, cells: Any) -> Floats:
    """Return the standard error of the share that `count` is of so many independent `cells`.

    It is the binomial one, but at least two cells' worth: a share of 0 or 1 is not certain.
    """
    share = np.divide(count, cells)
    return np.asarray(np.maximum(np.sqrt(share * (1 - share) / cells), np.minimum(2 / cells, 0.5)))


class TimeCourse:
    """Counts the cells in each regime at `times`, from their transitions."""

    def __init__(self, times: Floats, first: Regime) -> None:
        self._times, self._first = times, first
        self._gains = np.zeros((len(Regime), len(times) + 1), np.int64)

    def add(self, transitions: Records) -> None:
        """Count `CELL_SWITCH` records."""
        places = np.searchsorted(self._times, transitions["time"])
        np.add.at(self._gains, (transitions["began"], places), 1)
        np.add.at(self._gains, (transitions["ended"], places), -1)

    def table(self, cells: int) -> Table:
        """Return a row for each time, given how many `cells` have been counted."""
        counts = self._gains[:, :-1].cumsum(axis=1)
        counts[self._first] += cells
        columns = {"time": self._times}
        for regime, count in zip(Regime, counts, strict=True):
            name = f"{regime.name.lower()}_fraction"
            columns |= {name: count / cells, f"{name}_se": share_error(count, cells)}
        rows = zip(*(column.tolist() for column in columns.values()), strict=True)
        return Table(dict(zip(columns, row, strict=True)) for row in rows)


class Responses:
    """Follows the share that oscillates from each change of a protocol up to the next, or the end.

    Its times are its own and lie closest just after the change, so no result depends on the step
    of the time course.
    """

    def __init__(self, protocol: Sequence[Change], duration: float, first: Regime) -> None:
        self._changes: dict[float, list[str]] = {}
        for change in protocol:
            if change.time < duration:
                self._changes.setdefault(change.time, []).extend(assignments(change.values))
        edges = np.array([*self._changes, duration])
        self._delays = np.diff(edges)[:, None] * _DELAYS
        self._times = np.minimum(edges[:-1, None] + self._delays, edges[1:, None]).ravel()
        self._gains = np.zeros((GROUPS, len(self._times) + 1), np.int32)
        self._cells, self._first = np.zeros(GROUPS, np.int64), first

    def add(self, transitions: Records, replicates: Indices) -> None:
        """Count the cells that have these numbers, and their `CELL_SWITCH` records."""
        groups, places = replicates % GROUPS, np.searchsorted(self._times, transitions["time"])
        self._cells += np.bincount(groups, minlength=GROUPS)
        np.add.at(self._gains, (groups[transitions["cell"]], places), _gain(transitions))

    def table(self) -> Table:
        """Return a row for each time of a change, with the columns of `Field.responses`."""
        used = np.flatnonzero(self._cells)
        cells, counts = self._cells[used], self._gains[used, :-1].cumsum(axis=1)
        counts += cells[:, None] * (self._first == Regime.OSCILLATING)
        draws = np.random.default_rng(0).multinomial(
            len(used), np.full(len(used), 1 / len(used)), RESAMPLINGS
        )
        weights = np.vstack([np.ones(len(used)), draws])
        rows = Table()
        for i, (time, words) in enumerate(self._changes.items()):
            stage = counts[:, i * len(_DELAYS) : (i + 1) * len(_DELAYS)]
            shares = weights @ stage / (weights @ cells)[:, None]
            figures = _response(self._delays[i], shares, int(cells.sum()))
            rows.append({"time": time, "change": ",".join(words), **figures})
        return rows


def _response(delays: Floats, shares: Floats, cells: int) -> dict[str, object]:
    """Describe the response to one change. Row 0 of `shares` is real, and the rest resampled."""

    def is_clear(differences: Floats) -> bool:
        return bool(abs(differences[0]) >= CLEAR * max(differences[1:].std(), 2 / cells))

    before, after = shares[:, 0], shares[:, -1]
    half_time = error = settled = None
    if is_clear(after - before):
        with np.errstate(all="ignore"):
            progress = (shares - before[:, None]) / (after - before)[:, None]
        times = [_first_reaches_half(delays, one) for one in progress[after != before]]
        half_time, error = times[0], float(np.std(times[1:]))
        # Cells that all switch at one instant give no scatter, and the grid is then what limits.
        error = max(
            error, float(np.diff(delays)[np.searchsorted(delays, half_time) - 1]) / cells**0.5
        )
        late = after - shares[:, _LATE]
        # A late half time is evidence too, where the cells are too few to show the late change.
        moving = abs(late[0]) > 0.03 * abs(after[0] - before[0])
        settled = not (moving and (is_clear(late) or half_time > delays[-1] / 4))
    return {
        "before": float(before[0]),
        "after": float(after[0]),
        "half_time": half_time,
        "half_time_se": error,
        "settled": settled,
    }


def _first_reaches_half(delays: Floats, progress: Floats) -> float:
    """Return the delay at which `progress`, which goes from 0 to 1, first reaches one half."""
    past = int(np.argmax(progress >= 0.5))
    return float(np.interp(0.5, progress[past - 1 : past + 1], delays[past - 1 : past + 1]))


def usual_step(duration: float) -> float:
    """Return a step of 1, 2 or 5 times a power of ten that cuts `duration` into 200 to 500."""
    exponent = math.floor(math.log10(duration / 200))
    steps = (float(f"{digit}e{exponent}") for digit in (5, 2, 1))
    return next(step for step in steps if step <= duration / 200 * (1 + 1e-12))
