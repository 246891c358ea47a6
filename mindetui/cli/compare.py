"""The command `mindetui compare`, which tests measurements against the model."""

from engine.runtime.cores import cores_for
from mindetui.cli.common import measured, options

EXAMPLES = options.examples(
    "mindetui compare cells.xlsx",
    "mindetui compare means.csv --beats 10 --where strain=WT",
    "mindetui compare periods.txt --bare period --frame-interval 2 --out comparison.csv",
    "mindetui compare film.csv --traces --spread c_d_total=0.1",
)


def compare(
    *,
    path: measured.File,
    traces: measured.Traces = False,
    spread: measured.Spread = None,
    out: options.Out = None,
    figure: options.Figure = None,
    seed: options.FixedSeed = 1,
    jobs: options.Jobs = None,
    model: options.Model,
    reading: measured.TableFlags,
    optics: measured.MicroscopeOptions,
) -> None:
    """Test measured periods, zone lengths or traces against the model."""
    from engine.fitting.measurements import Microscope
    from engine.runs.setup import Setup
    from engine.runs.spread import Spread
    from mindetui.charts.figures.figure import write_figure
    from mindetui.cli.common.console import compile_kernels, progress_bar, results
    from mindetui.files.outputs import check_outputs

    setup, workers = Setup(model.parameters(), seed), cores_for(jobs)
    microscope, cells = Microscope(**vars(optics)), Spread(spread)
    check_outputs({"--out": out, "--figure": figure}, inputs=[path, model.file])
    parts = measured.read_file(path, traces, reading, optics, setup.parameters.length)
    console = results([out])
    measured.print_reading(console, parts)

    from engine.fitting import comparison
    from mindetui.cli.common import comparison_report

    compile_kernels(setup.method)
    found = []
    with progress_bar("Simulating", None):
        for data in parts:
            with data.blamed():
                found.append(
                    comparison.compare(
                        data, setup.parameters, microscope, seed, workers, spread=cells
                    )
                )
    comparison_report.print_comparisons(console, found, microscope.poles)
    if out:
        comparison_report.write_results(out, [(one, setup.parameters, one.row()) for one in found])
    if figure:
        write_figure(figure, found)
