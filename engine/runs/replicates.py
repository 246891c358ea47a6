"""Independent runs of one setup: advancing them on all cores, and pooling their results."""

import dataclasses
from collections.abc import Iterator
from typing import Any

from engine.microscope.irregular import irregular_run
from engine.runs.batch import Batch, RunGroup
from engine.runs.many import run_many
from engine.runs.protocol import LONGEST_RUN
from engine.runs.setup import Setup, SetupLike, as_setup, row_value
from engine.runtime.cores import cores_for
from engine.runtime.long_calls import interruptible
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
        pooled = [f"Pooled: {self.statistics!r}", *self._notes()] if self else []
        return "\n".join([super().__repr__(), *pooled])

    def _repr_html_(self) -> str:
        pooled = ["Pooled:", self.statistics._repr_html_(), *self._notes()] if self else []
        return super()._repr_html_() + "".join(f"<div>{part}</div>" for part in pooled)

    def _notes(self) -> list[str]:
        setup, share = Setup.from_columns(self[0]), self.statistics.oscillating_fraction
        return irregular_run(setup, self[0]["duration"], share)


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
    pieces = run_many([RunGroup(first, until, count)], threads)
    whole = (piece for piece in pieces if piece.complete or isinstance(piece, Batch))
    return Replicates(row for piece in whole for row in piece.rows())


def pool(rows: object) -> Statistics:
    """Pool replicates of one setup into one set of `Statistics`, with errors from their scatter.

    `rows` is a list of rows of results, even of text, or a data frame. Use this in place of a mean
    over a column, which gives short runs the wrong weights.
    """
    if hasattr(rows, "iterrows"):
        rows = [row for _, row in rows.iterrows()]
    if not (listed := [rows] if as_row(rows) else as_list(rows)):
        raise InputError("There are no rows to pool.")
    setups = list(_setups(listed))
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


def _setups(rows: list[Any]) -> Iterator[Setup]:
    """Yield the setup of each row. One that differs from the first in no setting needs no check."""
    first, cells = Setup.from_columns(rows[0]), as_row(rows[0]) or {}
    settings = [name for name in first.columns() if name not in ("seed", "replicate")]
    for row in rows:
        own = as_row(row) or {}
        if own.keys() >= {*settings, "seed", "replicate"} and all(
            str(own[name]) == str(cells.get(name)) for name in settings
        ):
            yield first.replace(replicate=own["replicate"], seed=own["seed"])
        else:
            yield Setup.from_columns(row)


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
