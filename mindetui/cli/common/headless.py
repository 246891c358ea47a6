"""A job without the explorer: its progress, its summary and its exit code."""

import contextlib
import shlex
from collections.abc import Mapping, Sequence
from string import ascii_lowercase
from typing import Any

import typer
from rich.console import Console

from engine.microscope.irregular import irregular_run
from engine.runs.setup import Setup
from engine.statistics.pooling import FEWEST_FOR_SCATTER, pool_rows
from engine.statistics.reliability import FEW_EPISODES, NOT_RANDOM
from engine.statistics.summary import MEASURES
from engine.support.digits import brief, with_error
from mindetui.cli.common.console import (
    FAILED,
    INTERRUPTED,
    compile_kernels,
    complain,
    progress_bar,
    results,
    stop_requests,
    table,
    tell,
)
from mindetui.files.file_set import FileSet
from mindetui.jobs.job import Job
from mindetui.words.numbers import counted, seconds
from mindetui.words.setups import describe

_BY_LABEL = sorted(MEASURES, key=lambda name: MEASURES[name].label)
_ORDER = dict.fromkeys([*(name for name in _BY_LABEL if MEASURES[name].over_beats), *MEASURES])
"""The lines of the summary: the means over beats in alphabetical order, and then the others."""


def run_headless(job: Job) -> None:
    """Run a job to its end or until interrupted, write its files, and print its summary.

    Raises `typer.Exit` with the exit code if a file has failed or the job was interrupted.
    """
    with stop_requests() as stop:
        from mindetui.jobs.headless import Headless, StoppedEarlyError

        files = FileSet(complain)
        for change in job.setup.protocol:
            if job.duration and change.time > job.duration:
                tell(f"Warning: the change {change} comes after the end of the run.")
        try:
            if not compile_kernels(job.setup.method, stop) and job.saved:
                raise StoppedEarlyError
            with progress_bar("Simulating", 1.0) as report:
                headless = Headless(job, stop, files, tell)
                rows = headless.run(report)
        except StoppedEarlyError:
            tell("Interrupted before the run went on. No file was changed.")
            raise typer.Exit(INTERRUPTED) from None
        if rows:  # even if a file has failed, the numbers are shown
            with contextlib.suppress(OSError) if stop.is_set() else contextlib.nullcontext():
                _print_summary(results(job.outputs.wanted.values()), job.setup, rows)
        if rows and job.original and (discrepancy := job.original.discrepancy(rows[0])):
            tell(f"Warning: {discrepancy}")
        if rows and headless.interrupted:
            counted = any(row["oscillating_fraction"] is not None for row in rows)
            cover = "the time reached" if counted else "nothing, since counting had not begun"
            tell(f"Interrupted. The results cover {cover}.")
            if headless.checkpoint.holds_work:
                path = shlex.quote(str(headless.checkpoint.path))
                moved = headless.checkpoint.path != job.outputs.checkpoint
                flags = f"--resume {path}" + f" --checkpoint {path}" * moved
                tell(f"To go on, run the same command with {flags}")
        if files.failed or headless.interrupted:
            raise typer.Exit(FAILED if files.failed else INTERRUPTED)


def _print_summary(console: Console, setup: Setup, rows: Sequence[Mapping[str, Any]]) -> None:
    """Print each statistic of a run with its standard error, pooled over the replicates' `rows`."""
    durations = [row["duration"] for row in rows]
    length = seconds(durations[0])
    if len(rows) > 1:
        each = f"of {length}" if len(set(durations)) == 1 else f"and {seconds(sum(durations))}"
        length = f"{len(rows):,} replicates {each}"
    found = pool_rows(rows)
    events = f"{counted(found.cappings, 'capping')}, {counted(found.collapses, 'collapse')}"
    console.print(f"{describe(setup.parameters)}, seed {setup.seed}", style="bold")
    console.print(f"{length} simulated: {events}\n")

    values, reasons = vars(found), found.reasons()
    irregular = irregular_run(setup, max(durations), found.oscillating_fraction)
    footnotes: dict[str, str] = {}
    lines = table("", "mean ± standard error", "sd")
    for name in _ORDER:
        value, sd = values[name], values.get(MEASURES[name].sd)
        if name == "frozen_fraction" and not value:
            continue
        text = with_error(value, values[f"{name}_se"])
        if value is None and "dwell" in name:
            text = "none ended"
        elif name in reasons:
            mark = footnotes.setdefault(reasons[name], ascii_lowercase[len(footnotes)])
            text = f"{with_error(value, 0.0) if reasons[name] == NOT_RANDOM else text} ({mark})"
        if name == "oscillating_fraction" and found.caveats():
            text += ", undecided"
        if name == "oscillating_fraction" and irregular:
            text += ", irregular"
        lines.add_row(MEASURES[name].label, text, brief(sd) if sd and sd > 1e-9 * value else "")
    console.print(lines)
    for caveat in [*irregular, *found.caveats()]:
        console.print(f"\n{caveat}")

    notes = [f"({mark}) No error: {reason}." for reason, mark in footnotes.items()]
    if any(values[f"{name}_se"] for name in MEASURES):
        source = "the scatter of replicates" if len(rows) >= FEWEST_FOR_SCATTER else "batch means"
        notes.append(f"Errors are from {source}.")
    if reasons.get("oscillating_dwell_mean") == FEW_EPISODES and not setup.protocol:
        notes.append("The episode figures are rough. `mindetui dwell` measures rare episodes.")
    if setup.protocol:
        notes.append("The figures span all stages of the protocol after the burn-in.")
    console.print("\n" + "\n".join(notes), style="dim")
