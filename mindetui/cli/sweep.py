"""`mindetui sweep`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mindetui.cli.common import options
from mindetui.cli.common.options import option

if TYPE_CHECKING:
    from mindetui.jobs.sweep import SweepJob

EXAMPLES = options.examples(
    "mindetui sweep --vary c_e_total=1.4:1.8:9 --replicates 4 --out mine.csv",
    "mindetui sweep --vary c_d_total=3:5:21 --vary k_cap=0.05:2:16:log --out grid.csv",
    "mindetui sweep --vary n_cap=3,4,6 --show period_sd --figure spread.pdf",
    "mindetui sweep --dwell --vary c_e_total=1.3:2:8 --out dwell.csv",
)

GRID, DWELL, RESULTS = options.RUN, "Dwell times", "Results"


def sweep(
    *,
    vary: Annotated[
        list[str] | None,
        option(
            GRID,
            "START:STOP:COUNT, the same with :log, or A,B,C. Repeatable.",
            metavar="NAME=VALUES",
        ),
    ] = None,
    points: Annotated[
        Path | None,
        option(GRID, "In place of --vary, a table with a row for each point.", metavar="FILE"),
    ] = None,
    duration: Annotated[
        float | None,
        option(GRID, "The simulated time of each run; 1e6 if left out.", metavar="SECONDS"),
    ] = None,
    setup: options.SetupOptions,
    replicates: Annotated[int, option(GRID, "Runs at each point.", metavar="N")] = 1,
    spread: Annotated[
        list[str] | None,
        option(GRID, "Let the replicates differ, as cells do. Repeatable.", metavar="NAME=CV"),
    ] = None,
    time_limit: Annotated[
        float | None,
        option(GRID, "Cut a run short after this long on the clock.", metavar="SECONDS"),
    ] = None,
    dwell: Annotated[
        bool, option(DWELL, "At each point, measure dwell times in place of a run.", "--dwell")
    ] = False,
    precision: Annotated[
        float | None, option(DWELL, "The relative error to reach; 0.1 if left out.", metavar="X")
    ] = None,
    window: Annotated[
        float | None, option(DWELL, "Add what films of this length show.", metavar="SECONDS")
    ] = None,
    out: Annotated[
        Path | None, option(RESULTS, f"A row per run, as {options.TABLES}.", metavar="FILE")
    ] = None,
    resume: Annotated[
        bool, option(RESULTS, "Do only the runs that --out still lacks.", "--resume")
    ] = False,
    show: Annotated[
        list[str] | None, option(RESULTS, "A statistic to plot. Repeatable.", metavar="COLUMN")
    ] = None,
    figure: options.Figure = None,
    jobs: options.Jobs = None,
    scheduler: Annotated[
        str | None, option(None, "Run on this Dask scheduler's workers.", metavar="ADDRESS")
    ] = None,
    model: options.Model,
    episodes: options.EpisodeOptions,
) -> None:
    """Run a grid of parameters, on this machine or a cluster."""
    from engine.support.errors import InputError, match_name
    from engine.sweeps.grid import Axis, Sweep, base_and_held
    from mindetui.cli.common.console import FAILED, tell
    from mindetui.files.outputs import check_outputs
    from mindetui.jobs.resuming import setup_from

    if bool(vary) == bool(points):
        raise InputError("Give either --vary, as in --vary k_cap=0.1:1:10, or --points FILE.")
    pairs = (options.split_assignment("--vary", text, "k_cap=0.1:1:10") for text in vary or ())
    axes = [Axis.parse(*pair) for pair in pairs]
    parameters, held = base_and_held(model.start(), model.values())
    base, _ = setup_from(None, parameters=parameters, **vars(setup), **vars(episodes))
    check_outputs({"--out": out, "--figure": figure}, inputs=[model.file, points])

    from mindetui.jobs.sweep import Resources, axes_of_points, choose_work, open_sweep

    work = choose_work(duration, spread, dwell, precision, window)
    grid = Sweep(base, axes or axes_of_points(points), work, replicates, held, listed=not vary)
    resources = Resources(jobs, scheduler, time_limit)
    shown = [match_name(name, work.statistics, "statistic") for name in show or work.usually_shown]
    opening = open_sweep(grid, resources, tell, out=out, resume=resume, any_seed=setup.seed is None)
    with opening as job:
        if job.missing.size:
            _run(job)
        if out:
            job.write(out)
        if job.rows:
            _plot(job, shown, out, figure)
        for report in filter(None, (job.timeouts(), job.failures())):
            tell(report)
    if job.failures():
        raise typer.Exit(FAILED)


def _run(job: "SweepJob") -> None:
    """Do the missing runs with a progress display, and exit with 130 if interrupted."""
    import logging

    from mindetui.cli.common import console

    base, work = job.sweep.base, job.sweep.work
    logging.disable(logging.ERROR)  # Dask logs a traceback for each connection that it loses
    try:
        with console.stop_requests() as stop:
            if console.compile_kernels(base.method, stop, lambda: work.prepare(base)):
                with console.progress_bar("Sweeping", 1.0) as report:
                    job.run(stop.is_set, report)
    finally:
        logging.disable(logging.NOTSET)
    if stop.is_set() and job.missing.size:
        console.tell("Interrupted.")
        raise typer.Exit(console.INTERRUPTED)
    stop.clear()  # it came too late


def _plot(job: "SweepJob", statistics: list[str], out: Path | None, figure: Path | None) -> None:
    """Print a chart of each statistic, and write them all to `figure` if one is wanted."""
    from mindetui.charts.figures.figure import write_figure
    from mindetui.charts.pictures.sweep import irregular_points, sweep_picture, sweep_plots
    from mindetui.charts.terminal.printing import print_chart
    from mindetui.cli.common.console import results
    from mindetui.words.numbers import counted

    console, plots = results([out]), sweep_plots(job.sweep, job.rows, statistics)
    for plot in plots:
        print_chart(console, plot, height=14)
    console.print(f"{counted(len(job.rows), 'run')} with seed {job.sweep.base.seed}.")
    for note in irregular_points(job.sweep):
        console.print(note)
    if figure:
        write_figure(figure, sweep_picture(job.sweep, plots))
