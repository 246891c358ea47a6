"""Printing pictures in the terminal's own colours."""

from rich.columns import Columns
from rich.console import Console
from rich.padding import Padding
from rich.segment import SegmentLines
from rich.text import Text

from mindetui.charts.chart import Chart
from mindetui.charts.heat_map import HeatMap, axis_label
from mindetui.charts.inks import Palette
from mindetui.charts.terminal.abilities import glyphs_shown
from mindetui.charts.terminal.canvas import Canvas
from mindetui.charts.terminal.drawing import draw_bar_chart, draw_chart, legend_entry
from mindetui.charts.terminal.plot import GUTTER, Plot
from mindetui.charts.terminal.shading import draw_heat_map, shading_of

WIDEST = 100
HEAT_MAP_ROWS = 32


def print_chart(console: Console, chart: Chart | HeatMap, height: int = 16) -> None:
    """Print a chart of at most `height` rows, with its title, axis labels and legend.

    A heat map takes as many rows as its grid needs.
    """
    width, palette = min(console.width, WIDEST), _palette(console)
    plot: Plot | None = None
    if isinstance(chart, HeatMap):
        canvas = Canvas(width, HEAT_MAP_ROWS, palette)
        plot = draw_heat_map(canvas, chart)
        x_label, y_label = axis_label(chart.x), axis_label(chart.y)
        legend = shading_of(chart).key(palette) if chart.values else []
    else:
        canvas, chart = Canvas(width, height, palette), chart.as_drawn()
        x_label, y_label = chart.x_label, chart.y_label
        if chart.series and chart.series[0].filled:
            draw_bar_chart(canvas, chart)
        else:
            plot = draw_chart(canvas, chart)
        legend = [legend_entry(chart, one, palette) for one in chart.legend()]

    console.print(Text.assemble((chart.title, "bold"), f"\n{y_label}".rstrip()))
    if plot:
        canvas = canvas.part(0, 0, plot.gutter + plot.x.cells, plot.y.cells + 1)
        if isinstance(chart, Chart) and (labels := _mark_labels(chart, plot, width)):
            console.print(Text(labels))
    console.print(SegmentLines(canvas.lines(), new_lines=True))
    console.print(Text(x_label.rjust(canvas.width)))
    entries = [Text.assemble(*((text, palette.style(ink)) for text, ink in one)) for one in legend]
    console.print(Padding.indent(Columns(entries, padding=(0, 3)), GUTTER), width=width)
    console.print()


def _mark_labels(chart: Chart, plot: Plot, width: int) -> str:
    """Return the line above a plot that points at its marks, with the labels that have room."""
    line = ""
    marks = sorted(chart.marks.items())
    columns = [plot.gutter + min(int(plot.x.place(x)), plot.x.cells - 1) for x, _ in marks]
    for (_, label), column, limit in zip(marks, columns, [*columns[1:], width], strict=False):
        fits = column + 2 + len(label) <= width
        start, text = (column, f"▼ {label}") if fits else (column - 1 - len(label), f"{label} ▼")
        if label and len(line) <= start and start + len(text) <= limit:
            line = f"{line.ljust(start)}{text} "
        elif label and len(line.rstrip()) <= column:
            line = f"{line.rstrip().ljust(column)}▼ "
    return line.rstrip()


def _palette(console: Console) -> Palette:
    glyphs = "ascii" if console.options.ascii_only else glyphs_shown()
    styled = console.color_system is not None
    return Palette("terminal", glyphs, 16 if styled and not console.no_color else 0, styled)
