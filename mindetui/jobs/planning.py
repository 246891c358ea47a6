"""Turning the options of `mindetui run` into a job, which may resume or repeat a run."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from engine.support.errors import InputError, check_integer, check_number
from mindetui.charts.figures.figure import check_figure
from mindetui.charts.pictures.stretch import check_stretch
from mindetui.files.outputs import Outputs
from mindetui.files.paths import same_file
from mindetui.jobs.checkpoints import locked_checkpoint
from mindetui.jobs.job import Job
from mindetui.jobs.repeating import Original
from mindetui.jobs.resuming import refuse_changes, setup_from

HEADLESS_DURATION = 1e6
MOST_REPLICATES = 100_000
MOST_CHECKPOINTED = 1000


@contextlib.contextmanager
def planned(
    settings: Mapping[str, Any],
    outputs: Outputs,
    *,
    inputs: Sequence[Path | None],
    headless: bool,
    resume: Path | None,
    repeat: str | None,
    duration: float | None,
    replicates: int | None,
    jobs: int,
    stretch: str | None,
    trace_step: float,
    checkpoint_every: float,
) -> Iterator[Job]:
    """Check the options of `mindetui run`, fill in the defaults, and yield the job.

    The job has its checkpoint to itself until the block ends. `settings` are fields of `Setup` or
    of its rule, and `inputs` are the files that were read for them, which no output may replace.
    The other arguments are the flags of the same names, with None where the user gave nothing.
    """
    original = None if repeat is None else Original.read(repeat)
    outputs.check([*inputs, original.path if original else None], resume)
    check_figure(outputs.figure, [resume])
    check_number("checkpoint-every", checkpoint_every, 0.1, 1e6, "s")
    with locked_checkpoint(outputs.checkpoint, resume, headless) as session:
        setup, saved = setup_from(session, original, **settings)
        if duration is None and original:
            duration = original.duration
        if duration is None and headless:
            duration = (saved and saved.duration) or HEADLESS_DURATION
        if replicates is None:
            replicates = saved.replicates if saved and headless else 1
        most = MOST_CHECKPOINTED if outputs.checkpoint else MOST_REPLICATES
        check_integer("replicates", replicates, 1, most)
        if replicates > 1 and not headless:
            raise InputError("The explorer shows one cell. Add --headless to run --replicates.")
        if saved and headless:
            before, now = {"replicates": saved.replicates}, {"replicates": replicates}
            refuse_changes(f"{resume} was saved", before, now)
        yield Job(
            setup,
            duration,
            outputs,
            replicates=replicates,
            stretch=check_stretch(stretch, duration, outputs.figure),
            trace_step=trace_step,
            jobs=jobs,
            checkpoint_every=checkpoint_every,
            saved=saved,
            original=original,
            resumes_checkpoint=bool(
                session and outputs.checkpoint and same_file(session, outputs.checkpoint)
            ),
        )
