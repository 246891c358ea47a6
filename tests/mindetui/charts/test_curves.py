"""Printed curves and heat maps are read back from the drawn cells."""

import io

import numpy as np
import pytest
from rich.console import Console

from engine.sweeps.grid import Axis
from mindetui.charts.chart import Chart, Series
from mindetui.charts.heat_map import HeatMap
from mindetui.charts.inks import Ink, Palette
from mindetui.charts.terminal.canvas import Canvas
from mindetui.charts.terminal.drawing import draw_chart
from mindetui.charts.terminal.printing import print_chart
from mindetui.charts.terminal.shading import draw_heat_map, shading_of
from tests.mindetui.charts.test_pictures import per_cell, seen, ticks

PRINTED = Palette("terminal", colours=16)


def wave(seed, kind):
    """A gentle random curve on a canvas, and its height in rows in the middle of each column."""
    rng = np.random.default_rng(seed)
    unit, phase, x = 10 ** rng.uniform(-2, 3), rng.uniform(0, 6), np.linspace(0, 4, 500)
    series = Series("", x, unit * (2 + np.sin(x + phase)), kind, Ink.VALUE)
    canvas = Canvas(rng.integers(70, 120), rng.integers(12, 25), PRINTED)
    plot = draw_chart(canvas, Chart("", "", "", (series,), (0, 4), (0, 4 * unit)))
    across, up = map(per_cell, ticks(canvas, plot))
    middles = (np.arange(plot.x.cells - 1) + 0.5) * across
    return plot, unit * (2 + np.sin(middles + phase)) / up


@pytest.mark.parametrize("kind", ["line", "joined", "trace"])
@pytest.mark.parametrize("seed", range(6))
def test_the_middle_of_a_stroke_is_within_an_eighth_of_a_row(seed, kind):
    plot, wanted = wave(seed, kind)
    inked = (seen(plot.area) == Ink.VALUE)[:, :-1]
    middles = (np.arange(len(inked)) + 0.5) @ inked / inked.sum(axis=0) / 8
    assert middles == pytest.approx(wanted, abs=1 / 8)


@pytest.mark.parametrize("seed", range(6))
def test_dots_stand_within_a_third_of_a_row(seed):
    plot, wanted = wave(seed, "dotted")
    glyphs = plot.area.glyphs[::-1, :-1].T
    columns, rows = np.nonzero(glyphs != " ")
    thirds = np.array([".·˙".index(one) for one in glyphs[columns, rows]])
    assert rows + (thirds + 0.5) / 3 == pytest.approx(wanted, abs=0.17)


@pytest.mark.parametrize("seed", range(10))
def test_each_box_of_a_heat_map_has_the_shade_that_the_key_gives_its_value(seed):
    rng = np.random.default_rng(seed)
    columns, rows = rng.integers(2, 30, 2)
    x, y = Axis.of("k_off", range(1, columns + 1)), Axis.of("k_cap", range(1, rows + 1))
    values = {at: rng.random() for at in np.ndindex(columns, rows)} | {(0, 0): 0.0, (1, 1): 1.0}
    del values[0, 1]
    picture = HeatMap("", x, y, values)
    plot = draw_heat_map(Canvas(100, 32, PRINTED), picture)
    key = shading_of(picture).key(PRINTED)
    assert [line[1][0] for line in key[:2]] == [" under 0.2", " 0.2 to 0.4"]
    samples = [line[0][0][0] for line in key]
    assert len(set(samples)) == 5
    boxes = plot.area.glyphs[::-1].reshape(rows, -1, columns, plot.x.cells // columns)
    for i, j in np.ndindex(columns, rows):
        wanted = samples[min(int(5 * values[i, j]), 4)] if (i, j) in values else " "
        assert set(boxes[j, :, i].ravel()) == {wanted}


def test_a_mark_is_named_above_its_line():
    line = Series("", np.array([0.0, 10]), np.array([0.1, 0.1]))
    chart = Chart("T", "x", "y", (line,), (0, 10), (0, 1), marks={2: "early", 9.9: "rather late"})
    console = Console(file=io.StringIO(), width=60)
    print_chart(console, chart)
    names, top = console.file.getvalue().splitlines()[2:4]
    assert names.split() == ["▼", "early", "rather", "late", "▼"]
    assert [glyph == "▼" for glyph in names] == [glyph == "│" for glyph in top[: len(names)]]
