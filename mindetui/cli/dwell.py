"""The command `mindetui dwell`, which measures how long episodes last."""

import contextlib
import math
from typing import TYPE_CHECKING, Annotated

import typer

from engine.runs.setup import EpisodeRule
from engine.runtime.cores import cores_for
from mindetui.cli.common import options
from mindetui.cli.common.options import option
from mindetui.words.numbers import clock_time, estimate_or_bound, seconds

if TYPE_CHECKING:
    from rich.console import Console

    from engine.bistability.result import Dwell

EXAMPLES = options.examples(
    "mindetui dwell --preset episodes --window 600",
    "mindetui dwell --set c_e_total=2.0 --precision 0.02 --out dwell.csv",
)

FILMS = {
    "window_oscillating": "  oscillate throughout",
    "window_cytosolic": "  stay cytosolic",
    "window_frozen": "  stay frozen",
    "window_switching": "  switch",
}


def dwell(
    *,
    precision: Annotated[
        float, option(None, "The relative standard error to reach.", metavar="X")
    ] = 0.1,
    window: Annotated[
        float | None,
        option(None, "Also say what films of this length would show.", metavar="SECONDS"),
    ] = None,
    files: options.ResultFiles,
    jobs: options.Jobs = None,
    model: options.Model,
    seed: options.Seed = None,
    episodes: options.EpisodeOptions,
) -> None:
    """Find how long oscillating and cytosolic episodes last."""
    from engine.bistability import measurement
    from mindetui.charts.pictures.dwell import dwell_charts
    from mindetui.charts.terminal.printing import print_chart
    from mindetui.cli.common import console
    from mindetui.files.stops import policy

    parameters, workers = model.parameters(), cores_for(jobs)
    rule = EpisodeRule(**{name: v for name, v in vars(episodes).items() if v is not None})
    measurement.check_request(precision, window)
    files.check(model)
    found, done = None, 0.0
    with console.stop_requests() as stop, contextlib.suppress(KeyboardInterrupt):
        if console.compile_kernels("exact", stop, measurement.warm_up):
            with console.progress_bar("Simulating", 1.0) as report:

                def progress(share: float) -> None:
                    nonlocal done
                    report(done := share)

                found = measurement.dwell(
                    parameters,
                    precision,
                    window,
                    seed=seed,
                    jobs=workers,
                    rule=rule,
                    progress=progress,
                    stop=stop.is_set,
                )
    if found is None:
        console.tell("Interrupted before there was a result. No file was written.")
        raise typer.Exit(console.INTERRUPTED)

    covers = f"about {done:.0%} of the work for precision {precision:g}"
    policy().end_work(covers if stop.is_set() else None)
    charts, screen = dwell_charts(found), console.results([files.out, files.curves])
    try:
        files.write(found.row(), charts, found, found.settings())
    finally:  # even if a file has failed, the numbers are shown
        for chart in charts:
            print_chart(screen, chart, height=12)
        _print_figures(screen, found)
    if stop.is_set():
        console.tell("Interrupted. The results are those of the work until then.")
        raise typer.Exit(console.INTERRUPTED)


def _print_figures(screen: "Console", found: "Dwell") -> None:
    from engine.statistics.summary import MEASURES
    from mindetui.cli.common.console import table
    from mindetui.words.setups import describe

    lines = table("", "mean ± standard error", "about", "from")
    for regime, method in found.methods.items():
        relation, value, error = found.readings[f"{regime}_dwell_mean"]
        about = clock_time(value) if relation == "=" and 90 <= value < math.inf else ""
        text = estimate_or_bound(relation, value, error)
        lines.add_row(MEASURES[f"{regime}_dwell_mean"].label, text, about, method)
    may_freeze = not found.readings["frozen_fraction"].value < 1e-9
    shares = {name: MEASURES[name].label for name in ("oscillating_fraction", "frozen_fraction")}
    for name, label in (shares | FILMS).items():
        if found.window and name == "window_oscillating":
            lines.add_row(f"Cells filmed for {seconds(found.window)}")
        if name in found.readings and (may_freeze or "frozen" not in name):
            lines.add_row(label, estimate_or_bound(*found.readings[name]))
    screen.print(f"Dwell times: {describe(found.parameters)}, seed {found.seed}\n", style="bold")
    screen.print(lines, "")
    for note in found.notes:
        screen.print(note)
    screen.print("Errors are from the scatter of independent repeats.", style="dim")
