"""Opening the explorer, and keeping its run when it closes."""

import contextlib
import dataclasses
import io
from typing import TYPE_CHECKING

import typer

from engine.runs.spread import Spread
from engine.support.errors import InputError
from mindetui.cli.common.console import FAILED, INTERRUPTED, complain, tell
from mindetui.explorer.terminal.display import Display, terminal_problem
from mindetui.files import last_session
from mindetui.files.session_file import Saved
from mindetui.files.stops import policy
from mindetui.jobs.job import Job
from mindetui.system.invocation import command
from mindetui.system.limits import exceeded_limit
from mindetui.words.setups import resume_command

if TYPE_CHECKING:
    from engine.fitting.measurements import Measurements
    from mindetui.explorer.session.session import Session


def run_explorer(
    job: Job,
    display: Display,
    data: "Measurements | None" = None,
    under_way: bool = False,
    spread: list[str] | None = None,
) -> None:
    """Open the explorer on a job, and exit when it closes, with its session and files written.

    `data` is laid over the histograms. With `under_way`, the run opens shortly before a collapse.
    `spread` holds the `NAME=CV` by which the cells of the field differ.
    """
    differences = Spread(spread)
    differences.check(job.setup)
    if problem := terminal_problem():
        raise InputError(
            f"The explorer needs a terminal, and {problem}. For numbers without one, use "
            f"'{command('run', '--headless', '--out', 'stats.csv')}'. Over SSH, add -t."
        )
    from mindetui.explorer.app import Explorer

    offer = last_session.find_offer()
    app = Explorer(job, display, data, under_way, None if job.saved else offer, differences)
    with contextlib.redirect_stderr(io.StringIO()) as errors:
        app.take_over()
    if report := errors.getvalue().rstrip():
        tell(f"Error: {message}" if (message := exceeded_limit(report)) else report)
    code = FAILED if app.crashed else INTERRUPTED if app.interrupted else 0
    if offer and not code and job.saved in (None, offer.saved):
        last_session.withdraw(offer)
        tell(f"The session that was cut off is still in {offer.path}")
    if (code or job.outputs.wanted) and (session := app.worker.finish()):
        from mindetui.explorer.session.exports import rescue

        checkpoint = job.outputs.checkpoint
        try:
            if code or checkpoint:
                path = rescue(session, checkpoint, complain)
                if code or path != checkpoint:
                    last_session.note_cut_off(path)
                    tell(f"The session is saved. Go on with: {resume_command(path)}")
                    code = code or FAILED
        finally:
            if app.interrupted or app.crashed:
                policy().end_work(f"the first {session.simulation.time:.12g} s")
            _write_files(job, session)
    raise typer.Exit(code)


def _write_files(job: Job, session: "Session") -> None:
    """Write the job's output files for the run on screen, as the same run would if headless."""
    from mindetui.cli.common.headless import run_headless

    outputs = dataclasses.replace(job.outputs, checkpoint=None)
    shown, time = session.simulation.setup, session.simulation.time
    if not outputs.wanted:
        return
    if time <= job.setup.burn_in:
        tell("No file was written, since the run had not got past its start or burn-in.")
        return
    setup = shown.replace(burn_in=job.setup.burn_in)
    saved = Saved([session.to_data()]) if setup == shown else None
    run_headless(dataclasses.replace(job, setup=setup, duration=time, outputs=outputs, saved=saved))
