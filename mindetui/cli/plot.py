"""Printing a chart."""

import dataclasses

from rich.columns import Columns
from rich.console import Console
from rich.padding import Padding
from rich.segment import SegmentLines
from rich.style import Style
from rich.text import Text

from mindetui.charts.chart import GUTTER, Chart
from mindetui.charts.terminal import POINT_GLYPHS, draw, glyph_of

WIDEST = 100
COLOURS = [
    Style.parse(name) for name in ("red", "cyan", "none", "green", "magenta", "blue", "none")
]


def print_chart(console: Console, chart: Chart, height: int = 16) -> None:
    """With its title, the names of its axes and a legend."""
    width, ascii_only = min(console.width, WIDEST), console.options.ascii_only
    series = [one for one in chart.series if len(one.x)]
    if len({one.colour for one in series if one.kind == "line"}) > 1:  # never by colour alone
        series = [
            dataclasses.replace(one, glyph=POINT_GLYPHS[one.colour]) if one.kind == "line" else one
            for one in series
        ]
    chart = dataclasses.replace(chart, series=tuple(series))
    console.print(Text.assemble((chart.title, "bold"), f"\n{chart.y_label}"))
    console.print(SegmentLines(draw(chart, width, height, COLOURS, ascii_only), new_lines=True))
    console.print(chart.x_label.rjust(width))
    legend = [
        Text.assemble((glyph_of(one, ascii_only), COLOURS[one.colour]), f" {one.label}")
        for one in series
    ]
    console.print(Padding.indent(Columns(legend, padding=(0, 3)), GUTTER), width=width)
    console.print()
