"""`mindetui run`."""

from pathlib import Path
from typing import Annotated

from engine.runtime.cores import cores_for
from engine.support.errors import InputError
from mindetui.cli.common import measured, options
from mindetui.cli.common.figure import FigureFile, StretchShown
from mindetui.cli.common.options import option
from mindetui.cli.common.screen import DisplayOptions
from mindetui.cli.common.spread import FieldSpread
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
    figure: FigureFile = None,
    stretch: StretchShown = None,
    trace_step: Annotated[
        float, option(FILES, "Time between rows of the trace.", metavar="SECONDS")
    ] = 1.0,
    checkpoint_every: Annotated[
        float, option(FILES, "Real time between headless checkpoints.", metavar="SECONDS")
    ] = 60.0,
    episodes: options.EpisodeOptions,
    screen: DisplayOptions,
    spread: FieldSpread = None,
    data: measured.Data = None,
    reading: measured.TableFlags,
) -> None:
    """Run one simulation, in the explorer or with --headless.

    The default preset is 'standard'. The explorer writes its files when it is closed.
    """
    from mindetui.cli.common.batch import run_headless
    from mindetui.cli.common.launch import run_explorer
    from mindetui.files.outputs import Outputs
    from mindetui.jobs.planning import planned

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
    display = screen.display()
    planning = planned(
        settings,
        Outputs(out, cappings, transitions, trace, histograms, profile, checkpoint, figure),
        inputs=[model.file, protocol, data],
        headless=headless,
        resume=resume,
        repeat=repeat,
        duration=duration,
        replicates=replicates,
        jobs=cores_for(jobs),
        stretch=stretch,
        trace_step=trace_step,
        checkpoint_every=checkpoint_every,
    )
    with planning as job:
        if headless:
            run_headless(job)
        else:
            measurements = reading.read(data, job.setup.parameters.length) if data else None
            run_explorer(job, display, measurements, spread=spread)
