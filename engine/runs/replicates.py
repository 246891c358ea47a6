"""Independent runs of one setup: advancing them on all cores, and pooling their results."""

import contextlib
import dataclasses
from collections.abc import Callable, Iterator
from typing import Any

from engine.runs.batch import Batch, run_in_batches, worth_batching
from engine.runs.protocol import LONGEST_RUN
from engine.runs.setup import Setup, SetupLike, as_setup, row_value
from engine.runs.simulation import Row, Simulation
from engine.runtime.cores import cores_for
from engine.runtime.long_calls import interrupted, interruptible, report_progress
from engine.runtime.threads import ThreadRunner
from engine.statistics.pooling import FEWEST_FOR_SCATTER, pool_rows
from engine.statistics.summary import Statistics
from engine.support.errors import InputError, as_list, as_row, check_integer, check_number, is_empty
from engine.support.table import Table

MOST_REPLICATES = 10**6


class Replicates(Table):
    """A `Table` with a row of results for each replicate."""

    @property
    def statistics(self) -> Statistics:
        """The statistics of all replicates pooled, as in the summary of `mindetui run`."""
        return pool_rows(self)

    def __repr__(self) -> str:
        return f"{super().__repr__()}\nPooled: {self.statistics!r}" if self else super().__repr__()

    def _repr_html_(self) -> str:
        pooled = f"<p>Pooled:</p>{self.statistics._repr_html_()}" if self else ""
        return super()._repr_html_() + pooled


@interruptible
def replicate(
    parameters: SetupLike = None,
    duration: float | None = None,
    *,
    replicates: int = FEWEST_FOR_SCATTER,
    jobs: int | None = None,
    **options: Any,
) -> Replicates:
    """Make independent runs of one setup, and return a row of results for each.

    `parameters` is a preset's name, a dict of changes from the standard, `Parameters`, a `Setup` or
    a row of results. Each of the `replicates` runs lasts `duration` seconds: by default as long as
    that row says, or else 1e6. They use `jobs` cores, or all. `options` are the other fields of
    `Setup`, whose `replicate` numbers the first run. The result's `statistics` pools all the runs.
    """
    first = as_setup(parameters, **options)
    until = first.check_duration(row_value(parameters, "duration", duration, 1e6))
    count = check_integer("replicates", replicates, 1, MOST_REPLICATES)
    threads = cores_for(jobs)
    first.replace(replicate=first.replicate + count - 1)  # refused now, and not after all the work
    if not worth_batching(first, until, count):
        return Replicates(_long_replicates(first, until, count, threads))
    rows = Replicates()
    for some in short_replicates(first, until, count, threads):
        rows += some
        report_progress(len(rows) / count)
    return rows


def short_replicates(
    first: Setup, duration: float, count: int, jobs: int, stop: Callable[[], bool] = lambda: False
) -> Iterator[list[Row]]:
    """Yield the rows of `count` replicates from `first` on, in order and a batch at a time.

    This is the fast way where `worth_batching` holds. It ends early once `stop` says so.
    """
    numbers = range(first.replicate, first.replicate + count)
    batches = run_in_batches(
        lambda some: Batch.of_replicates(first, some, duration), numbers, jobs, stop
    )
    return map(Batch.rows, batches)


def _long_replicates(first: Setup, duration: float, count: int, jobs: int) -> list[Row]:
    """Return the rows of replicates that are run one by one; after an interrupt, of those done."""

    def steps(run: Simulation) -> Iterator[object]:
        with contextlib.suppress(KeyboardInterrupt):
            yield from run.stream(duration, reuse=True)

    runs = (Simulation(first, replicate=first.replicate + number) for number in range(count))
    rows, under_way = {}, dict[int, float]()
    for run, done in ThreadRunner(runs, steps, jobs).work(interrupted):
        number = run.setup.replicate
        under_way[number] = run.time / duration
        if done and under_way.pop(number) == 1 and run.next_time > duration:
            rows[number] = run.row()
        report_progress((len(rows) + sum(under_way.values())) / count)
    return [rows[number] for number in sorted(rows)]


def pool(rows: object) -> Statistics:
    """Pool replicates of one setup into one set of `Statistics`, with errors from their scatter.

    `rows` is a list of rows of results, even of text, or a data frame. Use this in place of a mean
    over a column, which gives short runs the wrong weights.
    """
    if hasattr(rows, "iterrows"):
        rows = [row for _, row in rows.iterrows()]
    if not (listed := [rows] if as_row(rows) else as_list(rows)):
        raise InputError("There are no rows to pool.")
    setups = [Setup.from_columns(row) for row in listed]
    columns = setups[0].columns()
    for setup in setups:
        for name, value in setup.columns().items():
            if value != columns[name] and name not in ("seed", "replicate"):
                raise InputError(f"The rows differ in {name}. Pool each of its values on its own.")
    if len({(setup.seed, setup.replicate) for setup in setups}) < len(setups):
        raise InputError(
            "Two rows have the same seed and replicate, so they are one run. Keep one."
        )
    return pool_rows([_figures(*pair) for pair in zip(listed, setups, strict=True)])


def _figures(row: object, setup: Setup) -> dict[str, object]:
    """Return a row with numbers in place of text, and None in place of empty cells."""
    given = {name.strip().lower(): value for name, value in (as_row(row) or {}).items()}
    figures: dict[str, object] = {**setup.columns()}
    for field in dataclasses.fields(Statistics):
        required = field.default is dataclasses.MISSING
        if required and (
            field.name not in given or (field.type is int and is_empty(given[field.name]))
        ):
            raise InputError(f"A row lacks {field.name}. Use whole rows of runs that succeeded.")
        if field.name != "withheld":
            value = given.get(field.name)
            figures[field.name] = (
                None if is_empty(value) else check_number(field.name, value, 0, 1e30)
            )
    return figures | {
        "duration": check_number("duration", given.get("duration"), 0, LONGEST_RUN, "s")
    }
