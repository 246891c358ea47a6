"""`mindetui compare`."""

from mindetui.cli import measured, options

EXAMPLES = options.examples(
    "mindetui compare cells.xlsx",
    "mindetui compare periods.txt --bare period --frame-interval 2 --out comparison.csv",
)


def compare(
    path: measured.File,
    out: options.Out = None,
    seed: options.FixedSeed = 1,
    jobs: options.Jobs = None,
    preset: options.Preset = None,
    file: options.Params = None,
    settings: options.Set = None,
    column: measured.Column = None,
    unit: measured.Unit = None,
    bare: measured.Bare = None,
    decimal: measured.Decimal = None,
    sheet: measured.Sheet = None,
    frame_interval: measured.FrameInterval = 0,
    period_noise: measured.PeriodNoise = 0,
    amplitude_noise: measured.AmplitudeNoise = 0,
    poles: measured.Poles = "auto",
) -> None:
    """Test measured periods or zone lengths against the model."""
    from engine.fitting.measurements import Microscope
    from engine.setup import Setup
    from mindetui.cli.console import compile_kernels, progress_bar, results
    from mindetui.files.atomic import check_outputs
    from mindetui.files.tables import write_result

    setup, workers = (
        Setup(options.parameters_from(preset, file, settings), seed),
        options.jobs_from(jobs),
    )
    microscope = Microscope(frame_interval, period_noise, amplitude_noise, poles)
    check_outputs({"--out": out}, inputs=[path, file])
    data = measured.read_and_tell(path, column, unit, bare, decimal, sheet)

    from engine.fitting import comparison

    compile_kernels(setup.method)
    with progress_bar("Simulating", None):
        result = comparison.compare(data, setup.parameters, microscope, seed, workers)
    measured.print_comparison(results([out]), result, data, microscope.poles)
    if out:
        write_result(out, setup.parameters, {"seed": seed, **result.row()})
