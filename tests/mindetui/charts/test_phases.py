import itertools
import math

import numpy as np
import pytest

from engine import deterministic_map, preset
from engine.bistability.readings import Reading
from engine.sweeps.grid import Axis
from engine.theory.border import border
from mindetui.charts.inks import Ink, Palette
from mindetui.charts.terminal import phases
from mindetui.charts.terminal.canvas import Canvas
from mindetui.charts.terminal.shading import resample
from mindetui.explorer.session import compiling
from mindetui.explorer.session.diagram import COLUMNS, ROWS, Diagram, axis_around
from tests.mindetui.charts.test_pictures import seen
from tests.processes import wait_until


@pytest.mark.parametrize(
    ("oscillating", "cytosolic", "frozen", "name"),
    [
        (5.2, 2, 0, "oscillating"),
        (3.2, 2.7, 0, "switching"),
        (2.3, 11, 0, "cytosolic"),
        (3, 1, 1, "frozen"),
        (5, 1, 0.2, "switching"),
        (9, 30, 0, "stays as it starts"),
    ],
)
def test_regions(oscillating, cytosolic, frozen, name):
    assert phases.REGIONS[phases.regions_of(oscillating, cytosolic, np.array(frozen))].name == name


def test_a_region_is_solid_and_ends_where_the_dwell_times_say():
    x, y = axis_around("c_d_total", 4, COLUMNS), axis_around("c_e_total", 1.7, ROWS)
    diagram = Diagram(preset("episodes"), x, y, lambda: None)
    for i, j in itertools.product(range(COLUMNS), range(ROWS)):
        diagram.readings[i, j] = {
            "cytosolic_dwell_mean": Reading("=", 10 ** (10 * y.values[j] - 10.3))
        }
    diagram.readings[5, 13] = {"cytosolic_dwell_mean": Reading("=", 1.0)}
    plot = phases.phase_plot(Canvas(90, 31, Palette()), x, y)
    dwell = resample(plot, x.values, y.values, diagram.values("cytosolic_dwell_mean"))
    regions = phases.regions_of(np.full_like(dwell, 4), dwell, 0 * dwell)
    phases.paint_regions(plot, regions, np.array([dwell, dwell]))
    cytosolic = seen(plot.area) // 32 == Ink.CYTOSOLIC // 32
    assert np.array_equal(cytosolic, np.sort(cytosolic, axis=0))
    assert (~cytosolic).sum(axis=0) == pytest.approx(8 * plot.y.place(1.63), abs=1)


def test_refining_begins_where_the_region_is_in_doubt(monkeypatch):
    x, y = axis_around("c_d_total", 4, COLUMNS), axis_around("c_e_total", 1.7, ROWS)
    refined = []

    def survey(parameters, effort):
        if effort == 1:
            refined.append(parameters.c_e_total)
        if len(refined) == COLUMNS:
            diagram.keep_filling(False)
        return {
            "oscillating_dwell_mean": Reading("=", 1e4),
            "cytosolic_dwell_mean": Reading("=", 10 ** (10 * parameters.c_e_total - 16)),
        }

    compiling.request(compiling.survey).wait()
    monkeypatch.setattr("engine.bistability.phase.survey", survey)
    monkeypatch.setattr("engine.theory.border.border", lambda *_: ([], []))
    diagram = Diagram(preset("episodes"), x, y, lambda: None)
    diagram.keep_filling(True)
    wait_until(lambda: not diagram._running)
    assert refined == [2.0] * COLUMNS


def test_the_border_is_where_the_map_loses_its_oscillation():
    base = preset("deterministic")
    x, y = border(base, Axis("c_d_total", (3.5, 4, 4.5)), Axis("c_e_total", (1.4, 1.7, 2.0, 2.3)))
    points = [point for point in zip(x, y, strict=True) if not math.isnan(point[0])]
    assert len(points) >= 3
    for c_d, c_e in points:
        below, above = (
            deterministic_map(base.replace(c_d_total=c_d, c_e_total=c_e + by))
            for by in (-0.01, 0.01)
        )
        assert below.period is not None
        assert above.period is None
