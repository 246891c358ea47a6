"""The share of cells in each regime against time, and how fast it answers a change."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from engine.runs.protocol import Change
from engine.statistics.episodes import Regime
from engine.support.arrays import Floats, Indices, Records
from engine.support.table import Table

GROUPS, RESAMPLINGS = 32, 400
"""The error of a half time is from resampling so many groups of cells so many times."""
CLEAR = 4.0
"""A response counts once it is so many standard errors large."""

_DELAYS = np.concatenate([[0.0], np.geomspace(1e-6, 1, 400)])
"""When the share is looked at after a change, as fractions of the time until the next."""
_LATE = int(np.searchsorted(_DELAYS, 0.75))


STATES = (*(regime.name.lower() for regime in Regime), "stalled")
"""What a course counts. A cell is in one of the regimes, and may be stalled as well."""

ANSWERING = {"oscillating": "", "stalled": "stalled_"}
"""The states whose response to a change is measured, and the prefix of their columns."""

STEP = np.dtype([("time", "f8"), ("cell", "i8"), ("gain", "i8")])
"""A cell enters a state, which is a `gain` of 1 for its count, or leaves it, which is one of -1."""

Steps = dict[str, Records]
"""The `STEP` records of some cells, for each of `STATES`. Those at 0 s say how the cells start."""


def steps_of(transitions: Records, stalls: Records, cells: int, first: Regime) -> Steps:
    """Return the steps of so many `cells`, from their `CELL_SWITCH` and their `STALL` records."""
    steps = {}
    for name, regime in zip(STATES, Regime, strict=False):
        began, ended = (transitions[transitions[end] == regime] for end in ("began", "ended"))
        steps[name] = np.concatenate(
            [
                _steps(0.0, np.arange(cells if regime == first else 0), 1),
                _steps(began["time"], began["cell"], 1),
                _steps(ended["time"], ended["cell"], -1),
            ]
        )
    edges = _steps(stalls["since"], stalls["cell"], 1), _steps(stalls["until"], stalls["cell"], -1)
    return steps | {"stalled": _union(np.concatenate([steps["frozen"], *edges]))}


def _steps(times: Floats | float, cells: Indices, gain: int) -> Records:
    steps = np.empty(len(cells), STEP)
    steps["time"], steps["cell"], steps["gain"] = times, cells, gain
    return steps


def _union(steps: Records) -> Records:
    """Return the steps into and out of being in any of several states that may overlap."""
    steps = steps[np.lexsort((-steps["gain"], steps["time"], steps["cell"]))]
    before = np.cumsum(steps["gain"]) - steps["gain"]
    before -= before[np.searchsorted(steps["cell"], steps["cell"])]
    return steps[np.flatnonzero((before == 0) | (before + steps["gain"] == 0))]


def in_state_at(times: Floats, steps: Records, cells: int) -> Floats:
    """Return, by cell and time, 1 where the `steps` of a state leave a cell in it, and else 0."""
    gains = np.zeros((cells, len(times) + 1))
    np.add.at(gains, (steps["cell"], np.searchsorted(times, steps["time"])), steps["gain"])
    return gains[:, :-1].cumsum(axis=1)


def share_error(count: Any, cells: Any) -> Floats:
    """Return the standard error of the share that `count` is of so many independent `cells`.

    It is the binomial one, but at least two cells' worth: a share of 0 or 1 is not certain.
    """
    share = np.divide(count, cells)
    return np.asarray(np.maximum(np.sqrt(share * (1 - share) / cells), np.minimum(2 / cells, 0.5)))


class TimeCourse:
    """Counts the cells in each of `STATES` at `times`."""

    def __init__(self, times: Floats) -> None:
        self._times = times
        self._gains = {name: np.zeros(len(times) + 1, np.int64) for name in STATES}

    def add(self, steps: Steps) -> None:
        """Count some more cells."""
        for name, some in steps.items():
            np.add.at(self._gains[name], np.searchsorted(self._times, some["time"]), some["gain"])

    def table(self, cells: int) -> Table:
        """Return a row for each time, given how many `cells` have been counted."""
        columns = {"time": self._times}
        for state, gains in self._gains.items():
            name, count = f"{state}_fraction", gains[:-1].cumsum()
            columns |= {name: count / cells, f"{name}_se": share_error(count, cells)}
        rows = zip(*(column.tolist() for column in columns.values()), strict=True)
        return Table(dict(zip(columns, row, strict=True)) for row in rows)


class Responses:
    """Follows the shares of `ANSWERING` from each change of a protocol up to the next, or the end.

    Its times are its own and lie closest just after the change, so no result depends on the step
    of the time course. A ramp's response counts from its start, and changes within the burn-in
    have none.
    """

    def __init__(self, protocol: Sequence[Change], burn_in: float, duration: float) -> None:
        self._changes: dict[float, list[str]] = {}
        for change in protocol:
            if burn_in <= change.time < duration:
                self._changes.setdefault(change.time, []).extend(change.in_words())
        edges = np.array([*self._changes, duration])
        self._delays = np.diff(edges)[:, None] * _DELAYS
        self._times = np.minimum(edges[:-1, None] + self._delays, edges[1:, None]).ravel()
        self._gains = {
            name: np.zeros((GROUPS, len(self._times) + 1), np.int32) for name in ANSWERING
        }
        self._cells = np.zeros(GROUPS, np.int64)

    def add(self, steps: Steps, replicates: Indices) -> None:
        """Count some more cells, which have these replicate numbers."""
        groups = replicates % GROUPS
        self._cells += np.bincount(groups, minlength=GROUPS)
        for name, gains in self._gains.items():
            places = np.searchsorted(self._times, steps[name]["time"])
            np.add.at(gains, (groups[steps[name]["cell"]], places), steps[name]["gain"])

    def table(self) -> Table:
        """Return a row for each time of a change, with the columns of `Field.responses`."""
        used = np.flatnonzero(self._cells)
        cells = self._cells[used]
        draws = np.random.default_rng(0).multinomial(
            len(used), np.full(len(used), 1 / len(used)), RESAMPLINGS
        )
        weights = np.vstack([np.ones(len(used)), draws])
        rows = Table({"time": t, "change": ",".join(words)} for t, words in self._changes.items())
        for name, prefix in ANSWERING.items():
            counts = self._gains[name][used, :-1].cumsum(axis=1)
            for i, row in enumerate(rows):
                stage = counts[:, i * len(_DELAYS) : (i + 1) * len(_DELAYS)]
                shares = weights @ stage / (weights @ cells)[:, None]
                figures = _response(self._delays[i], shares, int(cells.sum()))
                row |= {prefix + column: value for column, value in figures.items()}
        return rows


def answers(response: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """Return the figures in a row of `Field.responses` by state, for those that clearly respond.

    If none does, the result has those of the share that oscillates.
    """
    columns = ("before", "after", "half_time", "half_time_se", "settled")
    every = {
        state: {name: response.get(prefix + name) for name in columns}
        for state, prefix in ANSWERING.items()
    }
    clear = {state: one for state, one in every.items() if one["half_time"] is not None}
    return clear or {"oscillating": every["oscillating"]}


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
