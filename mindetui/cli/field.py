"""The command `mindetui field`, which follows many cells under one protocol."""

import contextlib
from pathlib import Path
from typing import Annotated

import typer

from engine.runtime.cores import cores_for
from engine.support.errors import InputError
from mindetui.cli.common import options
from mindetui.cli.common.options import option

EXAMPLES = options.examples(
    "mindetui field --cells 10000 --duration 2500 --at 1000:k_cap=2 --at 2000:k_cap=0.15",
    "mindetui field --spread c_e_total=0.2 --course course.csv --out cells.csv --figure field.png",
    "mindetui field --cells 30 --duration 600 --traces film.csv --frame-interval 4 --noise 0.1",
    "mindetui run --repeat cells.csv:77",
)

FILM = "Simulated film"


def field(
    *,
    cells: Annotated[int, option(None, "How many cells; at most 1e7.", metavar="N")] = 1000,
    duration: Annotated[float, option(None, "Simulated time.", metavar="SECONDS")] = 2000.0,
    spread: Annotated[
        list[str] | None,
        option(None, "Let cells differ in a parameter; 0.1 is 10%. Repeatable.", metavar="NAME=CV"),
    ] = None,
    step: Annotated[
        float | None,
        option(None, "Time between rows of the course; at most 100,000 steps.", metavar="SECONDS"),
    ] = None,
    burn_in: Annotated[
        float | None,
        option(None, "Leave this much of the duration out of each cell's row.", metavar="SECONDS"),
    ] = None,
    course: Annotated[
        Path | None, option(None, "Write the share in each regime against time.", metavar="FILE")
    ] = None,
    out: Annotated[
        Path | None, option(None, f"Write a row per cell, as {options.TABLES}.", metavar="FILE")
    ] = None,
    traces: Annotated[
        Path | None, option(FILM, "Write a simulated film of the cells, as .csv.", metavar="FILE")
    ] = None,
    frame_interval: Annotated[
        float | None, option(FILM, "Time between its frames; 4 if left out.", metavar="SECONDS")
    ] = None,
    noise: Annotated[
        float | None, option(FILM, "Noise on each half of a cell; 0.1 is 10%.", metavar="X")
    ] = None,
    figure: options.Figure = None,
    jobs: options.Jobs = None,
    model: options.Model,
    protocol: options.Protocol = None,
    at: options.At = None,
    start: options.Start = None,
    seed: options.Seed = None,
    episodes: options.EpisodeOptions,
) -> None:
    """Follow the share of many cells that oscillates through time."""
    from engine.population.field import FieldRun
    from engine.population.film import MOST_IN_ALL, Camera
    from engine.runs.batch import warm_up
    from engine.runtime.long_calls import listening
    from mindetui.cli.common import console
    from mindetui.cli.common.field_report import print_field
    from mindetui.files.file_set import FileSet
    from mindetui.files.outputs import check_outputs
    from mindetui.jobs.field import simulate_field, write_field
    from mindetui.jobs.resuming import setup_from

    changes, files = options.protocol_from(protocol, at), FileSet(console.complain)
    given = {"start": start, "seed": seed, "burn_in": burn_in, **vars(episodes)}
    setup, _ = setup_from(None, parameters=model.parameters(), protocol=changes, **given)
    if not traces and (frame_interval, noise) != (None, None):
        raise InputError("--frame-interval and --noise describe a film. Add --traces FILE.")
    camera = Camera(frame_interval, noise) if traces else None
    run, threads = FieldRun(setup, duration, cells, spread, step, camera), cores_for(jobs)
    check_outputs({"--traces": traces}, [".csv"])
    outputs = {"--out": out, "--course": course, "--traces": traces, "--figure": figure}
    check_outputs(outputs, inputs=[model.file, protocol])
    if run.frames > MOST_IN_ALL:
        console.tell(
            f"Warning: --traces gets {run.frames:,} rows; {MOST_IN_ALL:,} can be read back."
        )
    with console.stop_requests() as stop:
        found = None
        if console.compile_kernels(None, stop, warm_up):
            with console.progress_bar("Simulating", 1.0) as report, listening(report):
                found = simulate_field(run, threads, files, out, traces, stop.is_set)
        if found is None:
            console.tell("Interrupted before any cell was done. No file was written.")
            raise typer.Exit(console.INTERRUPTED)
        write_field(found, files, course, figure)
        with contextlib.suppress(OSError) if stop.is_set() else contextlib.nullcontext():
            print_field(console.results([out, course, traces]), found)
    if cut := found.size < run.size:
        console.tell(f"Interrupted. The results are those of the first {found.size:,} cells.")
    if files.failed or cut:
        raise typer.Exit(console.FAILED if files.failed else console.INTERRUPTED)
