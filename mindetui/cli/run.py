"""`mindetui run`."""

from pathlib import Path
from typing import Annotated

from engine.errors import InputError, check_integer, check_number
from mindetui.cli import measured, options
from mindetui.cli.options import option

EXAMPLES = options.examples(
    "mindetui run --headless --out stats.csv",
    "mindetui run --headless --preset episodes --duration 1e7 --replicates 8 --out stats.csv",
    "mindetui run --headless --duration 2000 --seed 1 --trace trace.csv --cappings caps.csv",
    "mindetui run --preset noisy --set c_e_total=1.4",
)

HEADLESS_DURATION = 1e6
MOST_REPLICATES = 100_000
MOST_CHECKPOINTED = 1000

RUN, FILES = options.RUN, "Files (.csv or .json; - is standard output)"


def run(
    headless: Annotated[bool, option(RUN, "Do not open the explorer.", "--headless")] = False,
    duration: Annotated[
        float | None,
        option(RUN, "Simulated time; 1e6 if headless, else without end.", metavar="SECONDS"),
    ] = None,
    burn_in: options.BurnIn = None,
    replicates: Annotated[int | None, option(RUN, "Independent runs.", metavar="N")] = None,
    first_replicate: Annotated[
        int | None, option(RUN, "The number of the first; 0 if left out.", metavar="N")
    ] = None,
    method: options.Method = None,
    dt: options.Dt = None,
    jobs: options.Jobs = None,
    preset: options.Preset = None,
    file: options.Params = None,
    settings: options.Set = None,
    protocol: options.Protocol = None,
    at: options.At = None,
    start: options.Start = None,
    seed: options.Seed = None,
    resume: options.Resume = None,
    out: Annotated[Path | None, option(FILES, "Statistics, a row per run.", metavar="FILE")] = None,
    cappings: Annotated[Path | None, option(FILES, "Every capping.", metavar="FILE")] = None,
    transitions: Annotated[
        Path | None, option(FILES, "Every collapse, recovery and freeze.", metavar="FILE")
    ] = None,
    histograms: Annotated[
        Path | None, option(FILES, "Of amplitude and period.", metavar="FILE")
    ] = None,
    profile: Annotated[
        Path | None, option(FILES, "Mean occupancy along the cell.", metavar="FILE")
    ] = None,
    trace: Annotated[
        Path | None, option(FILES, "Lengths and concentrations over time.", metavar="FILE")
    ] = None,
    trace_step: Annotated[
        float, option(FILES, "Time between rows of the trace.", metavar="SECONDS")
    ] = 1.0,
    checkpoint: Annotated[
        Path | None, option(FILES, "A .json session to --resume from.", metavar="FILE")
    ] = None,
    checkpoint_every: Annotated[
        float, option(FILES, "Real time between headless checkpoints.", metavar="SECONDS")
    ] = 60.0,
    collapse_level: options.CollapseLevel = None,
    collapse_streak: options.CollapseStreak = None,
    recovery_level: options.RecoveryLevel = None,
    recovery_streak: options.RecoveryStreak = None,
    speed: options.Speed = "40",
    theme: options.Theme = "auto",
    ascii_only: options.Ascii = False,
    no_mouse: options.NoMouse = False,
    low_bandwidth: options.LowBandwidth = False,
    data: measured.Data = None,
    column: measured.Column = None,
    unit: measured.Unit = None,
    bare: measured.Bare = None,
    decimal: measured.Decimal = None,
    sheet: measured.Sheet = None,
) -> None:
    """Run one simulation, in the explorer or with --headless.

    The default preset is 'standard'. The explorer writes its files when it is closed.
    """
    from mindetui.cli.launch import run_explorer, run_headless
    from mindetui.cli.setups import refuse_changes, setup_from
    from mindetui.display import Display
    from mindetui.files.outputs import Outputs
    from mindetui.job import Job

    chosen = preset is not None or file or settings
    setup, saved = setup_from(
        resume,
        parameters=options.parameters_from(preset, file, settings) if chosen else None,
        protocol=options.protocol_from(protocol, at) or None,
        seed=seed,
        replicate=first_replicate,
        start=start,
        method=method,
        dt=dt,
        burn_in=burn_in,
        collapse_level=collapse_level,
        collapse_streak=collapse_streak,
        recovery_level=recovery_level,
        recovery_streak=recovery_streak,
    )
    outputs = Outputs(out, cappings, transitions, trace, histograms, profile, checkpoint)
    outputs.check([file, protocol, data], resume)
    if replicates is None:
        replicates = saved.replicates if saved and headless else 1
    check_integer("replicates", replicates, 1, MOST_CHECKPOINTED if checkpoint else MOST_REPLICATES)
    if replicates > 1 and not headless:
        raise InputError("The explorer shows one cell. Add --headless to run --replicates.")
    if saved and headless:
        before, now = {"replicates": saved.replicates}, {"replicates": replicates}
        refuse_changes(f"{resume} was saved", before, now)
    if duration is None and headless:
        duration = (saved and saved.duration) or HEADLESS_DURATION
    job = Job(
        setup,
        duration,
        outputs,
        replicates,
        trace_step,
        options.jobs_from(jobs),
        check_number("checkpoint-every", checkpoint_every, 0.1, 1e6, "s"),
        saved,
    )
    display = Display.of(speed, theme, ascii_only, no_mouse, low_bandwidth)
    if headless and data:
        raise InputError("--data is for the explorer. For figures, use 'mindetui compare'.")
    measurements = (
        measured.read_and_tell(data, column, unit, bare, decimal, sheet) if data else None
    )
    if headless:
        run_headless(job)
    else:
        run_explorer(job, display, measurements)
