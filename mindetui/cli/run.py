"""The command `mindetui run`, which starts, resumes or repeats a simulation."""

from pathlib import Path
from typing import Annotated

from engine.runtime.cores import cores_for
from engine.support.errors import InputError, check_integer, check_number
from mindetui.cli.common import measured, options
from mindetui.cli.common.options import option
from mindetui.system.invocation import command

EXAMPLES = options.examples(
    "mindetui run --headless --out stats.csv",
    "mindetui run --headless --preset episodes --duration 1e7 --replicates 8 --out stats.csv",
    "mindetui run --headless --duration 2000 --seed 1 --trace trace.csv --cappings caps.csv",
    "mindetui run --headless --duration 1e11 --resume run.json --checkpoint run.json",
    "mindetui run --headless --preset episodes --figure run.pdf",
    "mindetui run --repeat stats.csv:3",
    "mindetui run --preset noisy --set c_e_total=1.4",
)

HEADLESS_DURATION = 1e6
MOST_REPLICATES = 100_000
MOST_CHECKPOINTED = 1000

RUN, FILES = options.RUN, f"Files ({options.TABLES}; - is standard output)"


def _file(text: str) -> object:
    """Declare an option that names one of the run's files, with `text` as its help."""
    return option(FILES, text, metavar="FILE")


def run(
    *,
    headless: Annotated[bool, option(RUN, "Do not open the explorer.", "--headless")] = False,
    duration: Annotated[
        float | None,
        option(RUN, "Simulated time; 1e6 if headless, else without end.", metavar="SECONDS"),
    ] = None,
    setup: options.SetupOptions,
    replicates: Annotated[int | None, option(RUN, "Independent runs.", metavar="N")] = None,
    first_replicate: Annotated[
        int | None, option(RUN, "The number of the first; 0 if left out.", metavar="N")
    ] = None,
    jobs: options.Jobs = None,
    model: options.Model,
    protocol: options.Protocol = None,
    at: options.At = None,
    resume: options.Resume = None,
    repeat: Annotated[
        str | None,
        option(options.MODEL, "Run a row of results again; the first is 1.", metavar="FILE:ROW"),
    ] = None,
    out: Annotated[Path | None, _file("Statistics, a row per run.")] = None,
    cappings: Annotated[Path | None, _file("Every capping.")] = None,
    transitions: Annotated[Path | None, _file("Every collapse, recovery and freeze.")] = None,
    histograms: Annotated[Path | None, _file("Histograms of amplitude and period.")] = None,
    profile: Annotated[Path | None, _file("Mean occupancy along the cell.")] = None,
    trace: Annotated[Path | None, _file("Lengths and concentrations over time.")] = None,
    checkpoint: Annotated[
        Path | None, _file("A .json session; give --resume the same file to requeue.")
    ] = None,
    figure: Annotated[
        Path | None,
        option(None, "Draw it as .png, .svg or .pdf; a .gif is a movie.", metavar="FILE"),
    ] = None,
    stretch: Annotated[
        str | None,
        option(None, "The seconds that the figure's kymograph shows.", metavar="START:END"),
    ] = None,
    trace_step: Annotated[
        float, option(FILES, "Time between rows of the trace.", metavar="SECONDS")
    ] = 1.0,
    checkpoint_every: Annotated[
        float, option(FILES, "Real time between headless checkpoints.", metavar="SECONDS")
    ] = 60.0,
    episodes: options.EpisodeOptions,
    screen: options.DisplayOptions,
    spread: options.FieldSpread = None,
    data: measured.Data = None,
    reading: measured.TableFlags,
) -> None:
    """Run one simulation, in the explorer or with --headless.

    The default preset is 'standard'. The explorer writes its files when it is closed.
    """
    from mindetui.charts.pictures.stretch import check_stretch
    from mindetui.cli.common.headless import run_headless
    from mindetui.cli.common.launch import run_explorer
    from mindetui.files.outputs import Outputs
    from mindetui.files.paths import same_file
    from mindetui.jobs.checkpoints import locked_checkpoint
    from mindetui.jobs.job import Job
    from mindetui.jobs.resuming import RepeatedRow, refuse_changes, setup_from

    if headless and data:
        raise InputError(f"--data is for the explorer. For figures, use '{command('compare')}'.")
    if headless and spread:
        raise InputError(f"--spread is for the explorer. For figures, use '{command('field')}'.")
    settings = {
        "parameters": model.parameters() if model.chosen else None,
        "protocol": options.protocol_from(protocol, at) or None,
        "replicate": first_replicate,
        **vars(setup),
        **vars(episodes),
    }
    display, cores = screen.display(), cores_for(jobs)
    outputs = Outputs(out, cappings, transitions, trace, histograms, profile, checkpoint, figure)
    original = None if repeat is None else RepeatedRow.read(repeat)
    outputs.check([model.file, protocol, data, original.path if original else None], resume)
    check_number("checkpoint-every", checkpoint_every, 0.1, 1e6, "s")
    with locked_checkpoint(checkpoint, resume, headless) as session:
        first, saved = setup_from(session, original, **settings)
        if duration is None and original:
            duration = original.duration
        if duration is None and headless:
            duration = (saved and saved.duration) or HEADLESS_DURATION
        if replicates is None:
            replicates = saved.replicates if saved and headless else 1
        most = MOST_CHECKPOINTED if checkpoint else MOST_REPLICATES
        check_integer("replicates", replicates, 1, most)
        if replicates > 1 and not headless:
            raise InputError("The explorer shows one cell. Add --headless to run --replicates.")
        if saved and headless:
            before, now = {"replicates": saved.replicates}, {"replicates": replicates}
            refuse_changes(f"{resume} was saved", before, now)
        job = Job(
            first,
            duration,
            outputs,
            replicates=replicates,
            stretch=check_stretch(stretch, duration, figure),
            trace_step=trace_step,
            jobs=cores,
            checkpoint_every=checkpoint_every,
            saved=saved,
            original=original,
            resumes_checkpoint=bool(session and checkpoint and same_file(session, checkpoint)),
        )
        if headless:
            run_headless(job)
        else:
            measurements = reading.read(data, job.setup.parameters.length) if data else None
            run_explorer(job, display, measurements, spread=spread)
