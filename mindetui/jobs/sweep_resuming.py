"""Taking up a sweep from its progress file, or from its finished output."""

import dataclasses
import itertools
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from engine.model.parameters import with_implied
from engine.runs.setup import LAST_REPLICATE
from engine.support.errors import InputError, check_integer, exact_text
from engine.sweeps.grid import Sweep
from mindetui.files.journal import Journal
from mindetui.files.table_reader import read_table
from mindetui.jobs.resuming import refuse_changes
from mindetui.words.numbers import counted


def refuse_to_overwrite(journal: Journal) -> None:
    """Raise `InputError` if starting anew would discard finished runs in `journal`."""
    if journal:
        raise InputError(
            f"{journal.path} holds {counted(len(journal), 'finished run')} of a sweep. Add "
            "--resume to go on with it, or delete that file to start anew."
        )


def from_journal(sweep: Sweep, settings: dict[str, Any], any_seed: bool) -> Sweep:
    """Return the sweep that goes on from a journal, or refuse if it had other `settings`.

    With `any_seed` the user named no seed, and the sweep takes that of the journal.
    """
    sweep = _seeded(sweep, settings.get("seed")) if any_seed else sweep
    _refuse_other_work("This sweep was begun", settings, sweep)
    refuse_changes("This sweep was begun", settings, sweep.settings())
    return sweep


def from_output(sweep: Sweep, out: Path, journal: Journal, any_seed: bool) -> Sweep:
    """Copy the finished output `out` into `journal`, and return the sweep that it belongs to.

    Raises `InputError` if it was made with other settings. With `any_seed` the user named no seed,
    and the sweep takes that of `out`.
    """
    rows = (
        with_implied({name.lower(): cell for name, cell in row.items()}) for row in read_table(out)
    )
    first = next(rows, {})
    if not first.keys() >= {"seed", "version"}:
        raise InputError(f"{out} is not the result of a sweep, so there is nothing to resume.")
    sweep = _seeded(sweep, first["seed"]) if any_seed else sweep
    _refuse_other_work(f"{out} was made", first, sweep)
    with journal.copying(sweep.settings()):
        _copy(sweep, itertools.chain([first], rows), journal, f"{out} was made")
    return sweep


def _refuse_other_work(origin: str, earlier: Mapping[str, Any], sweep: Sweep) -> None:
    """Raise `InputError` unless the earlier work and `sweep` agree on `--dwell`."""
    if (before := "precision" in earlier) != ("precision" in sweep.work.columns(sweep.base)):
        raise InputError(
            f"{origin} {'with' if before else 'without'} --dwell. Resume it in the same way, or "
            "start anew without --resume."
        )


def _seeded(sweep: Sweep, seed: object) -> Sweep:
    return dataclasses.replace(sweep, base=sweep.base.replace(seed=seed))


def _copy(sweep: Sweep, rows: Iterable[Mapping[str, Any]], journal: Journal, origin: str) -> None:
    """Add `rows` to `journal`, or raise `InputError` naming a setting in which they differ."""
    fixed = sweep.work.columns(sweep.base)
    wanted = {name: [value] for name, value in fixed.items() if name != "replicate"}
    wanted |= {axis.name: list(axis.values) for axis in sweep.axes}
    seen: dict[str, dict[Any, None]] = {name: {} for name in wanted}
    count, first, last, misplaced = 0, LAST_REPLICATE, 0, None
    index = 0
    for count, row in enumerate(rows, 1):
        for name, values in seen.items():
            if not (name == "duration" and row.get("timed_out")):
                values[row.get(name)] = None
        replicate = check_integer("replicate", row.get("replicate", 0), 0, LAST_REPLICATE)
        first, last = min(first, replicate), max(last, replicate)
        while index < sweep.size and not _is_row_of(sweep, index, row) and sweep.refuses(index):
            index += 1
        if index < sweep.size and not misplaced:
            if _is_row_of(sweep, index, row):
                journal.add(index, row)
            else:
                misplaced = count
        index += 1

    in_place = not misplaced and count < sweep.size and index <= sweep.size
    if in_place and all(map(sweep.refuses, range(index, sweep.size))):
        count = sweep.size  # the rest can never run, and some values may have no row at all
        seen |= {axis.name: {} for axis in sweep.axes}
    for name, values in seen.items():
        if values and list(values) != wanted[name]:
            refuse_changes(origin, {name: _listed(values)}, {name: _listed(wanted[name])})
    refuse_changes(
        origin,
        {"replicates": last - first + 1, "the number of runs": count},
        {"replicates": sweep.replicates, "the number of runs": sweep.size},
    )
    refuse_changes(origin, {"replicate": first}, {"replicate": sweep.base.replicate})
    if misplaced:
        raise InputError(
            f"{origin} with another order of --vary, or has been sorted: row {misplaced:,} is not "
            f"{sweep.place(misplaced - 1)}. Restore the order, or start anew without --resume."
        )


def _is_row_of(sweep: Sweep, index: int, row: Mapping[str, Any]) -> bool:
    there = all(row.get(name) == value for name, value in sweep.point(index).items())
    return there and row.get("replicate", 0) == sweep.replicate(index)


def _listed(values: Iterable[object]) -> str:
    return ",".join(exact_text(v) if isinstance(v, float) else str(v) for v in values)
