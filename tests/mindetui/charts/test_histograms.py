"""What plotext has drawn is read back by its own ticks, and compared with the values counted."""

import re

import numpy as np
import pytest
from scipy import ndimage

from engine.statistics.histogram import Histogram
from engine.theory.distribution import Distribution
from mindetui.charts.chart import Chart, Series
from mindetui.charts.inks import REVERSE, Ink, Palette
from mindetui.charts.terminal.canvas import Canvas
from mindetui.charts.terminal.drawing import draw_bar_chart
from mindetui.charts.terminal.glyphs import to_ascii, to_console
from mindetui.charts.terminal.histogram import draw_histogram
from mindetui.charts.terminal.scale import Scale
from mindetui.explorer.views.histograms import count_scale, histogram_series
from tests.mindetui.charts.test_pictures import EIGHTHS, SUFFIXES

COLOURED = [Palette(), Palette("light", colours=256), Palette("terminal", colours=16)]
NO_COLOUR = Palette("terminal", colours=0)


def read_axes(canvas, log=False):
    """The area between the axes, and the values at the edges of its columns and of its rows."""
    rows = ["".join(row) for row in canvas.glyphs]
    axis, base = next((row.index("└"), y) for y, row in enumerate(rows) if "└" in row)
    area = canvas.part(axis + 1, 0, height=base)

    def edges(places, labels, cells, log):
        values = [float(one[:-1] + SUFFIXES.get(one[-1], one[-1])) for one in labels]
        along = np.log10(values) if log else values
        assert len(places) >= 2
        line = np.polyfit(np.add(places, 0.5), along, 1)
        assert np.polyval(line, np.add(places, 0.5)) == pytest.approx(along, abs=1e-9)
        return np.polyval(line, np.arange(cells + 1))

    columns = [tick.start() - axis - 1 for tick in re.finditer("┬", rows[base])]
    across = edges(columns, rows[base + 1][axis:].split(), area.width, False)
    ticks = {base - 1 - y: row[:axis].strip() for y, row in enumerate(rows) if row[axis] == "┤"}
    return area, across, edges(list(ticks), ticks.values(), base, log)


def heights_of(area, ink):
    """The top of the bar of `ink` in each column, in eighths. A mark counts as its ground."""
    glyphs, inks, grounds = area.glyphs[::-1], area.inks[::-1], area.grounds[::-1]
    ink = area.palette.subdued(ink)
    eighths = np.vectorize(EIGHTHS.find)(glyphs)
    reverse = inks & REVERSE > 0
    part = np.where(reverse, grounds == ink, inks == ink) & (eighths > 0)
    solid = (grounds == ink) | (reverse & (not area.palette.colours))
    filled = np.where(part, eighths, 8 * solid)
    assert np.array_equal(filled, np.sort(filled, axis=0)[::-1]), "a bar has a notch, or floats"
    return filled.sum(axis=0)


def random_histogram(seed, palette, log=False, overlays=True):
    """The values, whose own bins are so fine that a column's edge hardly ever cuts one."""
    rng = np.random.default_rng(seed)
    unit, count = 10.0 ** rng.integers(-1, 3), int(10 ** rng.uniform(1, 5))
    values = np.where(rng.random(count) < 0.01, rng.random(count), rng.normal(1.6, 0.15, count))
    bins = np.rint(values * 1e5).astype(int)
    now, before = (Histogram(unit / 1e5, np.bincount(one)) for one in (bins, bins * 7 // 8))
    theory = Distribution.normalised(unit / 100, np.exp(-np.square(np.arange(250) - 158) / 500))
    canvas = Canvas(rng.integers(24, 120), rng.integers(7, 30), palette)
    x = Scale.centred(rng.choice([0, 0.5]) * unit, 2.5 * unit, canvas.width - 7, 6)
    data = np.sort(values[:60] * unit) if overlays else None
    series = histogram_series(x, now, now, before, theory, data)
    draw_histogram(canvas, x, count_scale(series, canvas.height - 2, log), series)
    return canvas, (bins + 0.5) * unit / 1e5, series


@pytest.mark.parametrize("palette", [*COLOURED, NO_COLOUR], ids=["true", "256", "16", "none"])
@pytest.mark.parametrize("log", [False, True], ids=["linear", "log"])
def test_bars_are_the_counts_to_an_eighth_of_a_row_whatever_lies_over_them(palette, log):
    for seed in range(12):
        canvas, values, _ = random_histogram(seed, palette, log)
        area, across, up = read_axes(canvas, log)
        heights, eighth = heights_of(area, Ink.OSCILLATING), (up[1] - up[0]) / 8
        assert log or up[0] == pytest.approx(0, abs=1e-6)

        def fits(wide, across=across, values=values, up=up, eighth=eighth, heights=heights):
            edges = across[0] + np.arange(0, len(across) + wide, wide) * (across[1] - across[0])
            counts = np.repeat(np.histogram(values, edges)[0], wide)[: len(heights)]
            wanted = np.log10(np.maximum(counts, 1e-9)) if log else counts
            return np.abs(heights - np.maximum(wanted - up[0], 0) / eighth).max() <= 0.51

        assert any(map(fits, range(1, 8))), seed


@pytest.mark.parametrize("palette", COLOURED, ids=["true", "256", "16"])
def test_theory_is_one_unbroken_line_through_its_values(palette):
    for seed in range(20):
        canvas, _, series = random_histogram(seed, palette, overlays=False)
        area, _, up = read_axes(canvas)
        line = ((area.inks & ~REVERSE == palette.subdued(Ink.THEORY)) & (area.glyphs != " "))[::-1]
        assert ndimage.label(line, np.ones((3, 3)))[1] == 1
        rows = series[-1].y / up[1]
        for column in np.flatnonzero(rows > 1):
            low, high = np.flatnonzero(line[:, column])[[0, -1]]
            assert low - 0.5 <= rows[column] <= high + 1.5


@pytest.mark.parametrize(("glyphs", "font"), [("ascii", to_ascii), ("console", to_console)])
def test_a_plain_font_has_a_glyph_for_all_of_it(glyphs, font):
    canvas, *_ = random_histogram(3, Palette("dark", glyphs, 8))
    assert "?" not in font("".join(canvas.glyphs.ravel()))
    assert {Ink.OSCILLATING, Ink.THEORY, Ink.DATA} <= set(canvas.inks.ravel())


@pytest.mark.parametrize("seed", range(10))
def test_a_printed_histogram_is_to_scale_too(seed):
    rng = np.random.default_rng(seed)
    width, y = 10 ** rng.uniform(-2, 2), 10 ** rng.uniform(-4, 2) * rng.random(20)
    x = width * (np.arange(20) + 10.5)
    canvas = Canvas(rng.integers(60, 100), 12, Palette("terminal", colours=16))
    series = Series("", x, y, "bars", Ink.DATA), Series("", x, y[::-1], ink=Ink.THEORY)
    draw_bar_chart(canvas, Chart("", "", "", series, (10 * width, 30 * width)))
    area, across, up = read_axes(canvas)
    bars = np.floor((across[1:] + across[:-1]) / 2 / width).astype(int) - 10
    wanted = np.where((bars >= 0) & (bars < 20), y.take(bars, mode="clip"), 0)
    assert heights_of(area, Ink.DATA) == pytest.approx(8 * wanted / up[1], abs=0.51)
