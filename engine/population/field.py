"""A field of many cells under one protocol, and the share that oscillates against time."""

import functools
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from engine.microscope.irregular import irregular_run
from engine.microscope.traces import Traces
from engine.population.course import (
    Responses,
    TimeCourse,
    answers,
    in_state_at,
    steps_of,
    usual_step,
)
from engine.population.dependence import Dependence, described_stages
from engine.population.film import MOST_IN_ALL, Camera
from engine.runs.batch import Batch, RunGroup, Watch, can_batch
from engine.runs.many import run_many
from engine.runs.protocol import LONGEST_RUN
from engine.runs.setup import Setup, SetupLike, as_setup, row_value
from engine.runs.simulation import Row
from engine.runs.spread import Spread
from engine.runtime.cores import cores_for
from engine.runtime.long_calls import interruptible, raise_if_interrupted
from engine.statistics.episodes import QUIET_PERIODS, first_regime
from engine.support.arrays import multiples
from engine.support.errors import InputError, check_integer, check_number
from engine.support.table import Summarised, Summary, Table
from engine.version import __version__

USUAL_CELLS, USUAL_DURATION = 1000, 2000.0
MOST_CELLS, MOST_STEPS, MOST_CHANGES = 10**7, 10**5, 1000
MOST_ROWS_KEPT = 20_000
"""A larger field keeps no rows, and simulates its cells again if they are asked for."""


class FieldRun:
    """A checked request for a field, which counts the cells as `batches` simulates them.

    The arguments are those of `field`, with None for a default. With a `camera`, the cells are
    filmed.
    """

    def __init__(
        self,
        setup: Setup,
        duration: object,
        cells: object,
        spread: object,
        step: object,
        camera: Camera | None = None,
    ) -> None:
        self.setup, self.spread = setup, Spread(spread)
        self.duration = setup.check_duration(USUAL_DURATION if duration is None else duration)
        self.size = check_integer("cells", USUAL_CELLS if cells is None else cells, 1, MOST_CELLS)
        step = usual_step(self.duration) if step is None else step
        self.step = check_number("step", step, 1e-9, LONGEST_RUN, "s")
        self.camera, interval = camera, camera.frame_interval if camera else None
        self._group = RunGroup(setup, self.duration, self.size, self.spread, interval)
        self.frames = self.size * self._group.frames
        """How many frames the camera takes of all cells together."""
        self._check()
        steps = math.floor(self.duration / self.step * (1 + 1e-12))
        self._course = TimeCourse(multiples(self.step, 0, steps + 1).clip(max=self.duration))
        self._responses = Responses(setup.protocol, setup.burn_in, self.duration)
        self._stages = described_stages(setup, self.duration)
        self._dependences = {
            name: Dependence(self.spread, name, self._first_value(name), self.size, self._stages)
            for name in self.spread.variation
        }
        self.finished = self._redrawn = 0

    def batches(self, jobs: int, stop: Callable[[], bool] = lambda: False) -> Iterator[Batch]:
        """Simulate the cells on `jobs` threads until `stop` says so, and yield them in order."""
        spans = self._stages if self.spread else self._stages[:0]
        for batch in run_many([self._group], jobs, stop, watch=Watch(spans)):
            assert isinstance(batch, Batch)
            self._count(batch)
            yield batch

    def result(self, rows: Table | None = None) -> "Field":
        """Return the field of the cells that are finished, of which there must be one or more."""
        course = self._course.table(self.finished)
        return Field(
            self.setup,
            self.duration,
            self.finished,
            self.spread.variation,
            self.step,
            course,
            self._responses.table(),
            Table(row for one in self._dependences.values() for row in one.table()),
            self._redrawn,
            tuple(self._notes(course)),
            rows,
        )

    def settings(self) -> dict[str, object]:
        """Return all that the field depends on, as columns."""
        return dict(_settings(self.setup, self.duration, self.size, self.spread, self.step))

    def _check(self) -> None:
        setup = self.setup
        if not can_batch(setup):
            raise InputError(
                "A field uses the exact method and one seed. Drop method and branches."
            )
        if len(setup.protocol) > MOST_CHANGES:
            raise InputError(
                f"The protocol has {len(setup.protocol):,} changes, and the limit for a field is "
                f"{MOST_CHANGES:,}. Use fewer."
            )
        if (steps := self.duration / self.step) > MOST_STEPS:
            raise InputError(
                f"step = {self.step:g} s cuts {self.duration:g} s into {steps:,.0f} steps, and the "
                f"limit is {MOST_STEPS:,}. Use a step of at least {self.duration / MOST_STEPS:g} s."
            )
        if self.step > self.duration:
            raise InputError(
                f"step = {self.step:g} s is longer than the duration of {self.duration:g} s, so "
                "the course would hold only the start. Use a shorter step."
            )
        setup.replace(replicate=setup.replicate + self.size - 1)  # refuses a number too high
        self.spread.check(setup)
        if self.camera:
            self.camera.check(self._group)

    def _first_value(self, name: str) -> float:
        """Return the first value other than zero that a parameter has, or else zero."""
        return next(filter(None, self._values(name)), 0.0)

    def _values(self, name: str) -> list[float]:
        """Return the values that a parameter has in turn, before any cell's factor."""
        stages = dict(self.setup.stages()).items()
        return [float(one.value_of(name)) for time, one in stages if time < self.duration]

    def _count(self, batch: Batch) -> None:
        count = batch.finished
        steps = steps_of(batch.transitions(), batch.stalls(), count, first_regime(self.setup.start))
        self.finished += count
        self._course.add(steps)
        self._responses.add(steps, batch.replicates[:count])
        (draw,) = batch.draws
        self._redrawn += int(draw.redrawn[:count].sum())
        for name, dependence in self._dependences.items():
            oscillating = in_state_at(self._stages[:, 1], steps["oscillating"], count)
            dependence.add(draw.factors[name][:count], oscillating, batch.periods())

    def _notes(self, course: Table) -> Iterator[str]:
        most = max(row["oscillating_fraction"] for row in course)
        yield from irregular_run(self.setup.replace(burn_in=0), self.duration, most)
        if any(row["stalled_fraction"] - row["frozen_fraction"] > 0.01 for row in course):
            yield (
                "Stalled cells stand still with an uncapped polymer. Until that has lasted for "
                f"{QUIET_PERIODS} period scales they keep their regime, so the share that "
                "oscillates can include them."
            )
        if self._redrawn:
            yield (
                f"{self._redrawn:,} of {self.finished:,} cells drew values that are not allowed, "
                "and drew again. So the spread is cut off at the limits of the parameters."
            )
        stages = [one for time, one in self.setup.stages() if time <= self.duration]
        for name in self.spread.variation:
            if all(name in one.without_effect() for one in stages):
                yield stages[0].without_effect()[name]
            elif not self._first_value(name):
                yield f"{name} is 0, so its spread has no effect."
            elif len(set(self._values(name))) > 1:
                yield (
                    f"Cells are classed by their {name} while its mean is "
                    f"{self._first_value(name):g}. Each keeps its factor when that changes."
                )
        if late := [one.time for one in self.setup.protocol if one.time >= self.duration]:
            yield f"The change at {late[0]:g} s is not before the end. Use a longer duration."


@dataclass(frozen=True, repr=False)
class Field(Summarised):
    """The result of `field`. Its tables are lists of dicts, which `pandas.DataFrame` takes."""

    setup: Setup
    """What the cells share, before any spread."""
    duration: float
    """The simulated seconds of each cell."""
    size: int
    """The number of cells."""
    spread: dict[str, float]
    """The coefficient of variation of each parameter in which the cells differ."""
    step: float
    """The seconds between two rows of the course."""
    course: Table
    """At each `time`, the `oscillating_`, `cytosolic_` and `frozen_fraction`, which add up to 1,
    and the `stalled_fraction` of cells that stand still in any regime. Each has its `_se`."""
    responses: Table
    """For each `change` at a `time`: the share that oscillates `before` it and `after` it (at the
    next change or the end), the `half_time` in s until it is midway, and whether it has `settled`.
    The last two are None if the share does not clearly change. The same columns with the prefix
    `stalled_` are of the share that is stalled."""
    dependence: Table
    """For classes of cells by the mean `value` of a spread `parameter`, and for the stages of the
    protocol from `since` to `until`: the share that oscillates at the end of the stage, and the
    mean oscillating period within it. Of more than three stages, the first and last are given."""
    redrawn: int
    """How many cells drew values that are not allowed, and drew again."""
    notes: tuple[str, ...]
    """What a reader should know before quoting the figures."""
    _rows: Table | None

    @functools.cached_property
    def cells(self) -> Table:
        """A row of results for each cell. Above 20,000 cells, they are simulated again for this."""
        return _all_rows(self) if self._rows is None else self._rows

    def film(self, frame_interval: float | None = None, noise: float | None = None) -> Traces:
        """Return a simulated film of these cells, from the end of the burn-in on.

        Frames are `frame_interval` seconds apart, or 4. `noise` is the standard deviation of each
        half's brightness, as a share of its mean, or 0.
        """
        return _film(self, Camera(frame_interval, noise))

    def row(self) -> Row:
        """Return the settings as a row, from which `field` gives the same result again."""
        return _settings(self.setup, self.duration, self.size, Spread(self.spread), self.step)

    def _summary(self) -> Summary:
        spread = f", spread {Spread(self.spread)}" if self.spread else ""
        title = (
            f"Field of {self.size:,} cells for {self.duration:g} s ({self.setup.label()}{spread})"
        )
        last = dict(self.course[-1])
        time = last.pop("time")
        lines = {f"at {time:g} s: {name}": value for name, value in last.items()}
        for one in self.responses:
            for state, found in answers(one).items():
                name = f"half time (s), {state}, after {one['change']} at {one['time']:g} s"
                lines[name] = found["half_time"] or "no clear response"
                lines[f"{name}_se"] = found["half_time_se"]
        return title, lines, self.notes


def _settings(setup: Setup, duration: float, cells: int, spread: Spread, step: float) -> Row:
    asked: Row = {"duration": duration, "cells": cells, "spread": str(spread) or None, "step": step}
    return {**setup.columns(), **asked, "version": __version__}


@interruptible
def field(
    parameters: SetupLike | Field = None,
    duration: float | None = None,
    *,
    cells: int | None = None,
    spread: Mapping[str, float] | None = None,
    step: float | None = None,
    jobs: int | None = None,
    **options: Any,
) -> Field:
    """Simulate many independent cells, and follow the share in each regime through time.

    `parameters` is a preset's name, a dict of changes from the standard, `Parameters`, a `Setup`,
    or an earlier field or its row. There are 1,000 `cells` for 2,000 s unless told otherwise, on
    `jobs` cores or all. `spread` gives a coefficient of variation for each parameter in which the
    cells differ, as in `{'c_e_total': 0.1}`. `step` is the spacing in s of the result's `course`.
    `options` are the other fields of `Setup`, such as `seed`, `start` and `protocol`.

    The result has the tables `course`, `responses`, `dependence` and `cells`. After an interrupt,
    `interrupted_result()` gives the field of the cells that were finished.
    """
    given = {"duration": duration, "cells": cells, "spread": spread, "step": step}
    asked = {name: row_value(parameters, name, value) for name, value in given.items()}
    run, threads = FieldRun(as_setup(parameters, **options), **asked), cores_for(jobs)
    rows = Table() if run.size <= MOST_ROWS_KEPT else None
    for batch in run.batches(threads):
        if rows is not None:
            rows += batch.rows()
    if not run.finished:
        raise KeyboardInterrupt
    return run.result(rows)


@interruptible
def _all_rows(done: Field) -> Table:
    run = FieldRun(done.setup, done.duration, done.size, done.spread, done.step)
    rows = Table(row for batch in run.batches(cores_for(None)) for row in batch.rows())
    raise_if_interrupted()
    return rows


@interruptible
def _film(done: Field, camera: Camera) -> Traces:
    run = FieldRun(done.setup, done.duration, done.size, done.spread, done.step, camera)
    if run.frames > MOST_IN_ALL:
        raise InputError(
            f"{run.frames:,} frames are over the limit of {MOST_IN_ALL:,}. Film fewer."
        )
    cells = [cell for batch in run.batches(cores_for(None)) for cell in camera.film(batch)]
    raise_if_interrupted()
    names, times, left, right, lengths = zip(*cells, strict=True)
    return Traces(times, left, right, names=names, lengths=lengths)
