"""The command `mindetui map`, which draws the map from one amplitude to the next."""

from typing import Annotated

from engine.support.errors import check_integer, check_number
from mindetui.cli.common import options
from mindetui.cli.common.options import option
from mindetui.words.numbers import brief

EXAMPLES = options.examples(
    "mindetui map --from 0.4 --figure map.pdf",
    "mindetui map --preset episodes --limiting --out map.csv --curves curve.csv",
)


def show_map(
    *,
    limiting: Annotated[
        bool, option(None, "The limit of stochastic capping, not the threshold.", "--limiting")
    ] = False,
    start: Annotated[
        float | None, option(None, "Iterate from this amplitude in µm.", "--from", metavar="LENGTH")
    ] = None,
    steps: Annotated[int, option(None, "How many iterations.", metavar="N")] = 8,
    files: options.ResultFiles,
    model: options.Model,
) -> None:
    """Draw the deterministic map and find its fixed points."""
    from engine.theory.amplitude_map import deterministic_map, limiting_map
    from mindetui.charts.pictures.theory import map_chart, map_picture
    from mindetui.charts.terminal.printing import print_chart
    from mindetui.cli.common.console import results, table

    parameters = model.parameters()
    files.check(model)
    found = (limiting_map if limiting else deterministic_map)(parameters)
    steps, path = check_integer("steps", steps, 1, 1000), []
    if start is not None:
        start = check_number("from", start, 0, found.rates.reach, "µm")
        path = found.iterate(start, 0 if found.frozen else steps)
    chart = map_chart(found, path)
    files.write(found.row(), [chart], map_picture(found, path), parameters.as_dict())

    console = results([files.out, files.curves])
    print_chart(console, chart, height=20)
    points = table("Fixed point", "Amplitude (µm)", "Slope", "Period (s)")
    for point in found.fixed_points:
        kind = "stable" if point.stable else "unstable"
        period = brief(found.period_at(point.amplitude), 6) if point.amplitude else ""
        what = "oscillation" if point.amplitude else "cytosolic regime"
        points.add_row(f"{kind} {what}", brief(point.amplitude, 7), brief(point.slope), period)
    if found.fixed_points:
        console.print(points, "")
    if limiting:
        console.print(f"MinE at the median capping time: {brief(found.c_e_threshold, 6)} µM")
    if path:
        console.print("Iterates (µm): " + ", ".join(brief(amplitude, 6) for amplitude in path))
    for note in found.notes:
        console.print(note, style="bold")
