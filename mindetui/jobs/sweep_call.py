"""A sweep as one call from Python."""

import logging
import os
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from engine.runs.setup import Setup, SetupLike, as_setup, row_value
from engine.runtime.long_calls import interrupted, interruptible, report_progress
from engine.support.errors import InputError, as_mapping
from engine.support.table import Table
from engine.sweeps.grid import Axis, Sweep
from mindetui.files.outputs import check_outputs
from mindetui.jobs.sweep import Resources, choose_work, open_sweep

_log = logging.getLogger("mindetui")


def sweep(
    parameters: SetupLike,
    vary: Mapping[str, object],
    duration: float | None = None,
    *,
    seed: int | None = None,
    replicates: int = 1,
    jobs: int | None = None,
    scheduler: object = None,
    time_limit: float | None = None,
    out: str | os.PathLike[str] | None = None,
    resume: bool = False,
    dwell: bool = False,
    precision: float | None = None,
    window: float | None = None,
    **options: Any,
) -> Table:
    """Run every combination of the values in `vary`, and return the rows of `mindetui sweep`.

    Args:
        parameters: What is held fixed: a preset's name, a mapping, `Parameters`, a `Setup` or a
            row of results.
        vary: The values for each parameter, as a list, a range, an array, or text such as
            `"0.05:2:16:log"`.
        duration: The simulated seconds of each run; 1e6 if left out.
        seed: The seed that all points share; drawn if left out.
        replicates: The number of runs at each point.
        jobs: The number of local cores to use; all allotted ones if left out.
        scheduler: A Dask scheduler's address or a `Client`, to run there instead.
        time_limit: The seconds on the clock after which a run is cut short.
        out: A file for the rows (.csv, .csv.gz, .json or .parquet). Progress is kept beside it.
        resume: Do only the runs that `out` still lacks.
        dwell: Measure dwell times at each point, in place of a run.
        precision: With `dwell`, the relative error to reach; 0.1 if left out.
        window: With `dwell`, the seconds of a film whose outcomes are to be added.
        **options: The other fields of `Setup`, such as `burn_in`.

    Returns:
        A row for each run, in the order of the grid, which `pandas.DataFrame` takes as it is. A run
        that fails has no row, and is named in a warning. Other messages go to the logger
        `mindetui`. After an interrupt, `interrupted_result()` gives the rows that were finished.
    """
    if not (values := as_mapping(vary)):
        raise InputError(
            f"vary = {vary!r:.60} names no parameter with its values. Use a dict such as "
            "{'k_cap': [0.1, 0.2]}."
        )
    axes = [Axis.of(name, each) for name, each in values.items()]
    base = as_setup(parameters, **options, **({} if seed is None else {"seed": seed}))
    if dwell:
        precision = row_value(parameters, "precision", precision)
        window = row_value(parameters, "window", window)
    else:
        duration = row_value(parameters, "duration", duration)
    grid = Sweep(base, axes, choose_work(duration, dwell, precision, window), replicates)
    resources, path = Resources(jobs, scheduler, time_limit), None if out is None else _as_path(out)
    any_seed = row_value(parameters, "seed", seed) is None and not isinstance(parameters, Setup)
    problems: list[str] = []
    rows = _carry_out(grid, resources, path, resume, any_seed, problems.append)
    for problem in filter(None, problems):
        warnings.warn(problem, stacklevel=3)
    return rows


@interruptible
def _carry_out(
    grid: Sweep,
    resources: Resources,
    out: Path | None,
    resume: bool,
    any_seed: bool,
    warn: Callable[[str], None],
) -> Table:
    """Do a sweep and return its rows. If interrupted, return those done, and skip `out`."""
    check_outputs({"out": out}, stdout=False)
    opening = open_sweep(grid, resources, _log.warning, out=out, resume=resume, any_seed=any_seed)
    with opening as job:
        grid.work.prepare(grid.base)
        job.run(interrupted, report_progress)
        if not interrupted():
            if not job.rows:
                raise InputError(job.failures())
            if out:
                job.write(out)
            warn(job.timeouts())
            warn(job.failures())
        return Table(job.rows.in_order())


def _as_path(out: str | os.PathLike[str]) -> Path:
    """Return `out` as a path with `~` expanded, or raise `InputError`."""
    try:
        return Path(out).expanduser()
    except RuntimeError:
        raise InputError(
            f"out = {out!r:.60} begins with ~, and that home folder is not known. Give a full path."
        ) from None
    except TypeError:
        raise InputError(
            f"out = {out!r:.60} is not a path. Name a file, such as 's.csv'."
        ) from None
