"""The command `mindetui rhythm`, which measures the model or filmed cells as a microscope does."""

from collections import defaultdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from engine.support.errors import InputError
from mindetui.cli.common import options
from mindetui.words.numbers import brief, seconds, with_error

if TYPE_CHECKING:
    from rich.console import Console

    from engine.microscope.rhythm import CellRhythms, Rhythm

EXAMPLES = options.examples(
    "mindetui rhythm --preset low-mind --figure rhythm.png",
    "mindetui rhythm traces.csv --out cells.csv",
    "mindetui rhythm kymographs/ --frame-interval 4",
)

MOST_CELLS_LISTED = 100
LABELS = {"visible_period": "Visible period (s)", "coherence": "Coherence", "contrast": "Contrast"}


def rhythm(
    *,
    path: Annotated[
        Path | None,
        typer.Argument(help="Traces or kymographs. Without it, the model.", metavar="[FILE]"),
    ] = None,
    frame_interval: options.FrameInterval = None,
    out: options.Out = None,
    figure: options.Figure = None,
    model: options.Model,
    start: options.Start = None,
    seed: options.Seed = None,
) -> None:
    """Measure the visible period of the model, or of filmed cells."""
    from engine.microscope import rhythm as measuring
    from engine.runtime.long_calls import listening
    from mindetui.charts.figures.figure import write_figure
    from mindetui.charts.pictures.rhythm import cells_picture, rhythm_picture
    from mindetui.charts.terminal.printing import print_chart
    from mindetui.cli.common.console import progress_bar, results
    from mindetui.files.outputs import check_outputs
    from mindetui.files.tables import write_table
    from mindetui.measurements.traces import read_traces

    if path and (model.chosen or start is not None or seed is not None):
        raise InputError(
            f"{path} is measured without the model. Drop either the file or the model's options, "
            "or set the two against each other with compare --traces."
        )
    if not path and frame_interval is not None:
        raise InputError("--frame-interval is for a file of traces. Name one, or leave it out.")
    check_outputs({"--out": out, "--figure": figure}, inputs=[path, model.file])
    found: CellRhythms | Rhythm
    if path:
        found = cells = measuring.rhythm(read_traces(path, frame_interval=frame_interval))
        rows, picture = list(cells), cells_picture(cells)
    else:
        with progress_bar("Filming", 1.0) as report, listening(report):
            found = one = measuring.rhythm(model.parameters(), seed=seed, start=start)
        rows, picture = [one.row()], rhythm_picture(one)

    console = results([out])
    try:
        if out:
            write_table(out, rows)
        if figure:
            write_figure(figure, picture)
    finally:  # even if a file has failed, the numbers are shown
        console.print(f"{picture.title}\n", style="bold")
        for chart in picture.panels[:2]:
            print_chart(console, chart, height=10)
        if isinstance(found, measuring.Rhythm):
            _print_model(console, found)
        else:
            _print_cells(console, found)


def _print_model(console: "Console", found: "Rhythm") -> None:
    from mindetui.cli.common.console import table

    lines = table("", "value ± standard error")
    for name, label in LABELS.items():
        value, error = getattr(found, name), getattr(found, f"{name}_se")
        lines.add_row(label, "none" if value is None else with_error(value, error))
    console.print(lines, "")
    for note in found.notes:
        console.print(note)
    filmed = f"{seconds(found.duration)} were filmed without noise"
    console.print(f"{filmed}. Errors are from the scatter of independent films.", style="dim")


def _print_cells(console: "Console", found: "CellRhythms") -> None:
    from mindetui.cli.common.console import table

    lines, doubted = table("Cell", "Rhythm", *LABELS.values(), "Frames"), defaultdict(list)
    for row in found[:MOST_CELLS_LISTED]:
        value = row["visible_period"] or 0
        period = f"{value:.1f}" if value >= 10 else brief(value or "")
        figures = period, f"{row['coherence']:.2f}", f"{row['contrast']:.2f}"
        frames = f"{row['frames']:,} × {seconds(row['frame_interval'])}"
        lines.add_row(row["cell"], row["rhythm"], *figures, frames)
        for doubt in row["warnings"].split("; ") if row["warnings"] else ():
            doubted[doubt].append(row["cell"])
    console.print(lines, "")
    if found[MOST_CELLS_LISTED:]:
        console.print(f"These are the first {MOST_CELLS_LISTED} cells. --out writes them all.")
    console.print(found.outline())
    for doubt, names in doubted.items():
        console.print(f"Cell{'s' * (len(names) > 1)} {', '.join(names)}: {doubt}.")
    for warning in found.traces.warnings:
        console.print(f"Warning: {warning}", style="bold")
