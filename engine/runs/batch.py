"""A batch of runs, from their setups to their rows, through one compiled loop."""

import dataclasses
import itertools
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from engine.model.hazard import modes_of
from engine.runs.kernel import (
    CELL,
    CELL_SWITCH,
    NEVER,
    NUMBERS,
    PERIODS,
    STAGE,
    STALL,
    Cohort,
    Workspace,
    run_cells,
)
from engine.runs.setup import Setup
from engine.runs.simulation import Row
from engine.runs.spread import Draw, Spread
from engine.solvers.random import new_streams
from engine.solvers.trajectory import start_length
from engine.statistics.columns import columns_of
from engine.statistics.episodes import BEAT, first_regime
from engine.statistics.reliability import Circumstances
from engine.statistics.summary import COLUMNS
from engine.statistics.tally import TOTALS
from engine.support.arrays import Floats, Records
from engine.version import __version__


@dataclass(frozen=True)
class RunGroup:
    """`count` runs of `duration` seconds, which are numbered from the replicate of `setup` on.

    They differ in their random numbers, and in the parameters that `spread` names. With a
    `frame_interval` in s they are filmed, from the end of the burn-in on.
    """

    setup: Setup
    duration: float
    count: int = 1
    spread: Spread = field(default_factory=Spread)
    frame_interval: float | None = None

    @property
    def frames(self) -> int:
        """The number of frames in each run's film."""
        if not self.frame_interval:
            return 0
        return 1 + int((self.duration - self.setup.burn_in) / self.frame_interval * (1 + 1e-12))

    @property
    def replicates(self) -> range:
        """The runs' replicate numbers."""
        return range(self.setup.replicate, self.setup.replicate + self.count)

    def part(self, skipped: int, count: int) -> "RunGroup":
        """Return the group of at most `count` of the runs that follow the first `skipped`."""
        if not skipped and count >= self.count:
            return self
        setup = self.setup.replace(replicate=self.setup.replicate + skipped)
        return dataclasses.replace(self, setup=setup, count=min(count, self.count - skipped))


class Watch(NamedTuple):
    """What to find out about the cells of a batch besides their rows.

    Watched cells report their transitions and stalls up to the duration. They run on for those
    that are recognised only later.
    """

    spans: Floats
    """The start and the end in s of each span of time whose `PERIODS` are to be summed."""
    beats: int = 0
    """How many oscillating beats of each cell to keep. A run ends early once it has them."""


def can_batch(setup: Setup) -> bool:
    """Return whether `Batch` can run this setup: by the exact method, and with no branch."""
    return setup.method == "exact" and all(change.seed is None for change in setup.protocol)


class Batch:
    """The runs of some groups, which are simulated one after the other."""

    def __init__(self, groups: Sequence[RunGroup], watch: Watch | None = None) -> None:
        self.groups = groups
        self.draws = [one.spread.draw(one.setup, one.replicates) for one in groups]
        """For each group, how its cells differ."""
        self.replicates = np.fromiter(itertools.chain(*(one.replicates for one in groups)), int)
        self.seconds_spent = 0.0
        self._cohort, self._work = self._make_cohort(watch), Workspace.empty()
        self._transitions, self._stalls = [np.empty(0, CELL_SWITCH)], [np.empty(0, STALL)]

    @property
    def finished(self) -> int:
        """How many of the runs are complete. They are the first ones."""
        return int(self._work.cursor["cell"][0])

    @property
    def complete(self) -> bool:
        """Whether all runs have reached their duration."""
        return self.finished == len(self.replicates)

    @property
    def simulated(self) -> float:
        """The simulated seconds of the finished runs together."""
        return float(self._cohort.cells["duration"][: self.finished].sum())

    def steps(self) -> Iterator[None]:
        """Do the runs, and yield after every few milliseconds of work."""
        work = self._work
        while not self.complete:
            began = time.perf_counter()
            run_cells(self._cohort, work)
            self._transitions.append(work.transitions[: work.cursor["transitions"][0]].copy())
            self._stalls.append(work.stalls[: work.cursor["stalls"][0]].copy())
            self.seconds_spent += time.perf_counter() - began
            yield

    def transitions(self) -> Records:
        """Return the `CELL_SWITCH` records of the finished runs, if they were watched."""
        found = np.concatenate(self._transitions)
        return found[found["cell"] < self.finished]

    def stalls(self) -> Records:
        """Return the `STALL` records of the finished runs, if they were watched."""
        found = np.concatenate(self._stalls)
        return found[found["cell"] < self.finished]

    def periods(self) -> Records:
        """Return the `PERIODS` records of the finished runs, by run and by watched span."""
        return self._cohort.periods[: self.finished]

    def beats(self) -> Records:
        """Return a row of the kept `BEAT` records for each finished run. Unused ones are NaN."""
        return self._cohort.beats[: self.finished]

    def films(self) -> list[Floats]:
        """Return the `polarity` in each frame of each finished run."""
        cells, frames = self._cohort.cells[: self.finished], self._cohort.frames
        return [frames[at : at + size] for at, size in cells[["first_frame", "frames"]].tolist()]

    def rows(self) -> list[Row]:
        """Return the row of results of each finished run."""
        rows: list[Row] = []
        for group, draw in zip(self.groups, self.draws, strict=True):
            blank = {**group.setup.columns(), "duration": group.duration, "version": __version__}
            blank |= dict.fromkeys(COLUMNS)
            rows += (own := [blank.copy() for _ in range(group.count)])
            _fill_in(own, draw.columns(group.setup))
        del rows[self.finished :]
        cells = self._cohort.cells[: len(rows)]
        spans = cells["duration"] - cells["burn_in"]
        circumstances = Circumstances(spans, cells["period_scale"], cells["random"])
        _fill_in(rows, columns_of(self._cohort.totals[: len(rows)], circumstances))
        _fill_in(rows, {"replicate": self.replicates[: len(rows)].tolist()})
        return rows

    def _make_cohort(self, watch: Watch | None) -> Cohort:
        size, spans = len(self.replicates), watch.spans if watch else np.empty((0, 2))
        cells, seeds, values = np.zeros(size, CELL), np.empty(size, np.int64), []
        stages: list[tuple[object, ...]] = []
        first_cell = first_value = 0
        for group, draw in zip(self.groups, self.draws, strict=True):
            setup, own = group.setup, slice(first_cell, first_cell + group.count)
            start = start_length(setup.start), first_regime(setup.start)
            film = group.frame_interval or 0.0, 0, group.frames
            times, rule = (setup.burn_in, group.duration), tuple(vars(setup.rule).values())
            cells[own] = (len(stages), first_value, *start, *times, *film, rule, 0, 0)
            seeds[own] = setup.seed
            stages += _stages(setup)
            values.append(table := _values(setup, draw))
            if len(table) > 1:
                cells["first_value"][own] += table.shape[1] * np.arange(group.count)
            first_cell, first_value = own.stop, first_value + table.size
        cells["first_frame"] = np.cumsum(cells["frames"]) - cells["frames"]
        streams = np.empty((size, 4), np.uint64)
        for seed in np.unique(seeds).tolist():
            streams[seeds == seed] = new_streams(seed, self.replicates[seeds == seed])
        return Cohort(
            cells,
            np.array(stages, STAGE),
            np.concatenate(values, axis=None),
            streams,
            np.empty(size, TOTALS),
            np.empty(cells["frames"].sum()),
            watch is not None,
            spans,
            np.zeros((size, len(spans)), PERIODS),
            np.full((size, watch.beats if watch else 0), np.array((*[np.nan] * 3, -1), BEAT)),
        )


def _given(setup: Setup) -> list[tuple[str, Any]]:
    """Return the name and value of each number in a setup: at the start, and then in changes."""
    changed = (pair for change in setup.protocol for pair in change.values.items())
    first = [(name, getattr(setup.parameters, name)) for name in NUMBERS]
    return first + [(name, value) for name, value in changed if name in NUMBERS]


def _values(setup: Setup, draw: Draw) -> Floats:
    """Return the values of `_given` in a row for each cell, or in one row if all cells agree."""
    if not draw.factors:
        return np.array([[value for _, value in _given(setup)]])
    return np.stack(np.broadcast_arrays(*itertools.starmap(draw.own, _given(setup))), axis=1)


def _stages(setup: Setup) -> Iterator[tuple[object, ...]]:
    """Yield a setup's `STAGE` records, whose places count along `_given`."""
    schedule, later = setup.schedule(), itertools.count(len(NUMBERS))
    given = {id(c): {n: next(later) for n in c.values if n in NUMBERS} for c in setup.protocol}
    ends = [*(step.time for step in schedule.steps), NEVER]
    yield [*range(len(NUMBERS))], 1.0, False, modes_of(setup.parameters), ends[0]
    for step, parameters, end in zip(schedule.steps, schedule.stages[1:], ends[1:], strict=True):
        places = [given[id(step.change)][name] if name in step.values else -1 for name in NUMBERS]
        yield places, step.share, step.change.until is not None, modes_of(parameters), end


def _fill_in(rows: list[Row], columns: dict[str, list[Any]]) -> None:
    for name, values in columns.items():
        if values.count(None) < len(rows):  # short runs leave many a column empty
            for row, value in zip(rows, values, strict=True):
                row[name] = value


def warm_up() -> None:
    """Compile the kernel for batches, or load it from the cache."""
    next(Batch([RunGroup(Setup(seed=0), 1.0)]).steps())
