"""A job without the explorer: its progress, its summary and its exit code."""

import contextlib
import shlex

import typer

from mindetui.cli.common.console import (
    FAILED,
    INTERRUPTED,
    compile_kernels,
    complain,
    progress_bar,
    results,
    stop_requests,
    tell,
)
from mindetui.cli.common.summary import print_summary
from mindetui.files.file_set import FileSet
from mindetui.jobs.job import Job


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
                print_summary(results(job.outputs.wanted.values()), job.setup, rows)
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
