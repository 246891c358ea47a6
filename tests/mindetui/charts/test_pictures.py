"""A picture is a measurement: values are read back from the drawn cells."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.segment import Segment

from mindetui.charts.chart import Chart, Series
from mindetui.charts.inks import REVERSE, Ink, Palette, tint
from mindetui.charts.terminal.canvas import Canvas
from mindetui.charts.terminal.drawing import draw_bar_chart, draw_chart
from mindetui.charts.terminal.glyphs import to_ascii, to_console
from mindetui.charts.terminal.polymers import draw_rod, polymer_inks, rod_width
from mindetui.explorer.legends import mark
from mindetui.explorer.panels.overview import draw_strip

EIGHTHS = " ▁▂▃▄▅▆▇█"
FINE, PLAIN = Palette(), Palette("terminal", colours=0)
SUFFIXES = {"k": "e3", "M": "e6", "G": "e9", "T": "e12"}


def seen(canvas):
    """The ink that an eye sees at each level, the lowest first. A mark counts as its ground."""
    levels = np.zeros((canvas.height, 8, canvas.width), int)
    for (y, x), glyph in np.ndenumerate(canvas.glyphs):
        ink, ground = canvas.inks[y, x], canvas.grounds[y, x]
        if ink & REVERSE:
            ink, ground = ground, ink & ~REVERSE
        filled = 8 if glyph == "▒" else max(EIGHTHS.find(glyph), 0)
        levels[y, :, x] = np.where(np.arange(8) < filled, ink, ground)
    return levels[::-1].reshape(-1, canvas.width)


def ticks(canvas, plot):
    """The values written on both axes, by the cell edge that their tick marks."""
    rows = ["".join(row) for row in canvas.glyphs]

    def number(label):
        return float(label[:-1] + SUFFIXES.get(label[-1], label[-1]))

    up = {
        plot.y.cells - 1 - y: number(row[: plot.gutter - 1].strip())
        for y, row in enumerate(rows[: plot.y.cells])
        if row[plot.gutter - 1] == "▁"
    }
    ruler = rows[plot.y.cells][plot.gutter :]
    across = {x: number(ruler[x + 1 :].split()[0]) for x, one in enumerate(ruler) if one == "▏"}
    return across, up


def per_cell(marks):
    """The step of an axis, which must be the same between all its ticks."""
    places = sorted(marks)
    steps = np.diff([marks[place] for place in places]) / np.diff(places)
    assert len(set(np.diff(places))) == 1
    assert steps == pytest.approx(steps[0])
    return steps[0]


@pytest.mark.parametrize("seed", range(40))
def test_a_point_stands_where_the_ticks_say(seed):
    rng = np.random.default_rng(seed)
    low, span = rng.normal(size=2) * 10.0 ** rng.integers(-2, 4), 10 ** rng.uniform(0, 5, 2)
    x, y = (low + span * rng.random(2))[:, None]
    limits = tuple(zip(low, low + span, strict=True))
    canvas = Canvas(rng.integers(50, 150), rng.integers(9, 40), PLAIN)
    plot = draw_chart(canvas, Chart("", "", "", (Series("", x, y, "points"),), *limits))
    ((row,), (column,)) = np.nonzero(plot.area.glyphs[::-1] == "•")
    for marks, cell, value in zip(ticks(canvas, plot), (column, row), (x[0], y[0]), strict=True):
        start = marks[min(marks)] + (cell - min(marks)) * per_cell(marks)
        assert start <= value <= start + per_cell(marks)


@pytest.mark.parametrize("rows", [3, 9, 17, 40])
def test_tips_stand_within_an_eighth_of_a_row_and_no_polymer_is_lost(rows):
    rng = np.random.default_rng(rows)
    d = rng.uniform(0, 0.33, (2, 200)) * rng.choice([1, 1, 1e-3, 0], (2, 200))
    e = d * rng.choice([0, 0.3, 0.7, 1], (2, 200))
    canvas = Canvas(200, rows, FINE)
    canvas.paint(polymer_inks(np.array([d[0], e[0], d[1], e[1]]), 8 * rows, Ink.PLOT))
    levels = seen(canvas)
    for pole, half in enumerate((levels[: 4 * rows], levels[4 * rows :])):
        tips, rings = (half != Ink.PLOT).sum(axis=0), (half == Ink.MIN_E).sum(axis=0)
        assert tips == pytest.approx(d[pole] * 8 * rows, abs=1)
        assert np.array_equal(tips > 0, d[pole] > 0)
        thick = np.minimum(e[pole], d[pole] - e[pole]) * rows > 1
        assert rings[thick] == pytest.approx(e[pole][thick] * 8 * rows, abs=1)


@pytest.mark.parametrize(
    ("glyphs", "colours", "font"),
    [
        ("ascii", 256, to_ascii),
        ("unicode", 0, str),
        ("unicode", 16, str),
        ("console", 8, to_console),
    ],
)
def test_glyphs_alone_tell_zone_ring_tip_and_ground_apart(glyphs, colours, font):
    canvas = Canvas(1, 10, Palette("dark", glyphs, colours))
    canvas.paint(
        polymer_inks(np.array([[0.45], [0.25], [0.15], [0]]), 80, tint(Ink.CYTOSOLIC, 0.2))
    )
    column = font("".join(canvas.glyphs[::-1, 0]))
    zone, ring, tip, ground = (column[row] for row in (0, 2, 4, 6))
    assert len({zone, ring, tip, ground, " "}) == 5
    assert column[8] not in (zone, ring, ground)
    assert (
        len({font(mark(name)[0]) for name in ("oscillating", "cytosolic", "frozen", "change")}) == 4
    )


@pytest.mark.parametrize(
    ("theme", "colours"), list(itertools.product(["dark", "light"], [256, 2**24]))
)
def test_inks_differ_and_min_d_is_the_lighter(theme, colours):
    palette = Palette(theme, colours=colours)
    shown = {ink: palette.style(ink).color.get_truecolor() for ink in Ink}
    assert len(set(shown.values())) == len(Ink)
    min_d, min_e = (np.dot(shown[ink], [0.3, 0.59, 0.11]) for ink in (Ink.MIN_D, Ink.MIN_E))
    assert min_d - min_e > 50


@pytest.mark.parametrize("rows", [5, 9, 11, 16, 24])
def test_a_zone_ends_at_its_length_in_every_column_of_a_rod(rows):
    levels = 8 * rows
    for zone in range(1, levels // 3):
        canvas = Canvas(rod_width(rows, 3), rows, Palette(colours=256))
        draw_rod(canvas, np.array([zone, 0, zone, 0]) / levels, 0.5)
        for half in (seen(canvas)[: levels // 2], seen(canvas)[: levels // 2 : -1]):
            ends = {np.flatnonzero(one).max() + 1 for one in half.T == Ink.MIN_D if one.any()}
            assert ends == {zone}
            assert Ink.MIN_D in half[0]


def test_the_cytosol_brightens_as_min_d_comes_off():
    def glow(free):
        canvas = Canvas(12, 18, FINE)
        draw_rod(canvas, np.zeros(4), free)
        return sum(FINE.style(canvas.grounds[9, 6]).color.get_truecolor())

    assert glow(0.2) < glow(0.5) < glow(0.75) < glow(1)


def test_the_strip_is_to_scale():
    shares, canvas = np.array([np.ones(1024), np.zeros(1024)]), Canvas(64, 2, FINE)
    shares[0, 160:168] = 0
    draw_strip(canvas, shares)
    assert np.flatnonzero((seen(canvas) == Ink.CYTOSOLIC).sum(axis=0) == 8).tolist() == [10]


numbers = st.floats(-1e12, 1e12) | st.sampled_from([math.nan, math.inf, -math.inf, 0.0])


@given(
    st.lists(st.tuples(numbers, numbers), max_size=8),
    st.sampled_from(["line", "dotted", "points", "bars", "area"]),
    st.booleans(),
    st.sampled_from([None, (0.5, 2.0)]),
)
def test_no_numbers_can_bring_a_chart_down(points, kind, log, limits):
    x, y = np.array(points, dtype=float).reshape(-1, 2).T
    canvas = Canvas(40, 10, PLAIN)
    series = Series("", x, y, kind), Series("", y, x), Series("", x, y, "points")
    draw = draw_bar_chart if series[0].filled else draw_chart
    draw(canvas, Chart("", "", "", series, limits, limits, log_y=log))
    assert [Segment.get_line_length(line) for line in canvas.lines()] == [40] * 10
