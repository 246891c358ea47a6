"""Every mark and hue claims something, which is checked against a second run of the same seed."""

import colorsys
import itertools
import math
import re
from types import SimpleNamespace

import numpy as np
import pytest

from engine import PRESETS, Setup, Simulation, preset
from engine.bistability.readings import Reading
from engine.model.cell import Phase
from mindetui.charts.inks import REGIME_INKS, Ink, Palette
from mindetui.charts.terminal.canvas import Canvas
from mindetui.charts.terminal.plot import GUTTER
from mindetui.charts.terminal.polymers import cytosol_inks
from mindetui.charts.terminal.shading import BOUND, shade
from mindetui.explorer.legends import mark
from mindetui.explorer.panels.cell import CellPanel
from mindetui.explorer.panels.kymograph import KymographPanel, picture_rows
from mindetui.explorer.scene import Scene, Theory
from mindetui.explorer.session.diagram import COLUMNS, DWELLS, ROWS, Diagram, axis_around
from mindetui.explorer.session.field import LiveField
from mindetui.explorer.session.frame import FEWEST_BEFORE, REGIMES
from mindetui.explorer.views import field as field_view
from mindetui.explorer.views.hazards import IDLE, _hazard_band
from mindetui.explorer.views.histograms import HistogramPanel
from mindetui.explorer.views.map import VIEW as MAP
from mindetui.explorer.views.map import MapPanel
from mindetui.explorer.views.phases import PhasePanel
from tests.mindetui.charts.test_pictures import per_cell, seen, ticks
from tests.mindetui.explorer import claims
from tests.mindetui.explorer.test_time_axes import random_frame, random_runs

PALETTES = [Palette(theme, colours=n) for theme in ("dark", "light") for n in (256, 2**24)]


@pytest.fixture(scope="module")
def runs():
    frozen = claims.controls_for(preset("frozen"))
    frozen.session.advance_to(5000)
    episodes = np.array([0, *frozen.session.transitions[0]]), frozen.session.transitions[1]
    return [*(run[1:] for run in random_runs(9)), (frozen, 0, episodes)]


def drawn(kind, frame, size, palette=PALETTES[0], *arguments):
    canvas = Canvas(*size, palette)
    panel = kind(Scene(palette, print, frame.parameters, "standard"), *arguments)
    panel.draw_frame(canvas, frame)
    return canvas, panel


def regime_seen(palette, ink):
    """The regime whose colour is nearest in hue to an ink as it is shown. Grey is oscillating."""

    def hue_and_chroma(one):
        rgb = palette.style(int(one)).color.get_truecolor()
        return 360 * colorsys.rgb_to_hsv(*rgb)[0], max(rgb) - min(rgb)

    hue, chroma = hue_and_chroma(ink)
    if chroma < 14:
        return 0
    apart = [abs((hue - hue_and_chroma(one)[0] + 180) % 360 - 180) for one in REGIME_INKS]
    assert min(apart) < 35, "this is the hue of no regime"
    return int(np.argmin(apart))


def bare(inks):
    """The inks in a picture of a cell that are neither polymer nor the paper around it."""
    return {one for one in np.unique(inks) if one and one // 32 * 32 not in (Ink.MIN_D, Ink.MIN_E)}


def test_the_kymograph_and_the_rod_have_the_hue_of_the_regime_then(runs):
    rng, met = np.random.default_rng(0), set()
    for (controls, _, (starts, regimes)), palette in itertools.product(runs, PALETTES):
        columns, height = int(rng.integers(20, 120)), int(rng.integers(8, 24))
        frame, (top, rows) = random_frame(rng, controls, columns), picture_rows(height)
        picture = frame.picture
        middles = (picture.first + np.arange(columns) + 0.5) * picture.window.step
        wanted = regimes[np.searchsorted(starts, [*middles, picture.moment], "right") - 1]
        canvas, _ = drawn(KymographPanel, frame, (GUTTER + columns, height), palette)
        inks = seen(canvas.part(GUTTER, top, columns, rows))
        for column in np.flatnonzero((middles > 0) & (middles < frame.time)):
            assert {regime_seen(palette, one) for one in bare(inks[:, column])} <= {wanted[column]}
        rod = seen(drawn(CellPanel, frame, (30, height), palette)[0].part(0, top, height=rows))
        found = {regime_seen(palette, one) for one in bare(rod)}
        assert found <= {wanted[-1]}
        met |= found
    assert met == {0, 1, 2}


@pytest.mark.parametrize("palette", PALETTES)
def test_no_amount_of_free_min_d_changes_the_hue_of_a_cell(palette):
    for regime, name in enumerate(REGIMES):
        inks = cytosol_inks(np.linspace(0, 1, 50), np.full(50, regime))
        assert {regime_seen(palette, one) for one in inks} == {regime}
        assert regime_seen(palette, mark(name)[1]) == regime


@pytest.mark.parametrize("name", ["episodes", "frozen"])
def test_each_cell_of_the_field_has_the_hue_and_the_mark_of_its_regime(name):
    field = LiveField(Setup(preset(name), seed=3))
    list(field.play(0))
    view, slots = field.view(), field_view.Slots.of(24, 120, 30, 3)
    assert any(cell.regime != "oscillating" for cell in field.cells)
    for palette in PALETTES:
        field_view._draw_cells(slide := Canvas(120, 30, palette), slots, view, chosen=-1)
        for place, cell in enumerate(field.cells):
            if not cell.undecided_for:
                x, y = slots.corner_of(place)
                rod = seen(slide.part(x, y, slots.rod_width, slots.rod_rows))
                assert {REGIMES[regime_seen(palette, one)] for one in bare(rod)} <= {cell.regime}
                below = slide.glyphs[y + slots.rod_rows, x : x + slots.rod_width]
                assert mark(cell.regime)[0] in below


def test_a_hazard_is_grey_only_while_it_has_nothing_to_act_on(runs):
    rng, grey = np.random.default_rng(0), 0
    for controls, *_ in runs:
        end = controls.session.simulation.time
        twin = Simulation(controls.session.simulation.setup)
        events = np.concatenate([one.events.copy() for one in twin.stream(end)])
        poles = np.array([events["left_phase"], events["right_phase"]])
        for _ in range(8):
            frame = random_frame(rng, controls, columns := int(rng.integers(20, 120)))
            edges = (frame.picture.first + np.arange(columns + 1)) * frame.picture.window.step
            last = np.searchsorted(events["time"], edges, "right") - 1
            for row, open_to in enumerate(([Phase.EMPTY], [Phase.GROWING, Phase.AT_WALL])):
                exposed = np.isin(poles, open_to).any(axis=0)
                idle = _hazard_band(frame, frame, row).inks == IDLE
                for i in np.flatnonzero((edges[:-1] >= 0) & (edges[1:] <= end)):
                    ever = exposed[last[i] : last[i + 1] + 1].any()
                    assert idle[i] != ever or (frame.picture.averaged and not ever)
                    grey += idle[i]
    assert grey > 100


def test_the_numbers_on_the_map_are_the_last_steps_before_the_moment_in_view(runs):
    rng, marked = np.random.default_rng(0), 0
    for controls, change, _ in runs:
        controls.supply(MAP.needs)
        twin = Simulation(controls.session.simulation.setup)
        every = np.concatenate(
            [one.cappings for one in twin.stream(controls.session.simulation.time)]
        )
        for _ in range(4):
            frame, size = random_frame(rng, controls, 60), rng.integers((64, 12), (140, 40))
            moment = frame.picture.moment
            since = (every["time"] >= change * (moment >= change)) & (every["time"] <= moment)
            steps = list(itertools.pairwise(every["amplitude"][since][-5:]))
            canvas, _ = drawn(MapPanel, frame, size)
            rows = 1 + np.flatnonzero(canvas.glyphs[1:, GUTTER] == "▏")[0]
            area = canvas.part(0, 1)
            across, up = ticks(
                area, SimpleNamespace(gutter=GUTTER, y=SimpleNamespace(cells=rows - 1))
            )
            glyphs = canvas.glyphs[1:rows, GUTTER:][::-1]
            for number, (this, following) in enumerate(steps[-1:], len(steps)):
                column, row = int(this / per_cell(across)), int(following / per_cell(up))
                assert glyphs[min(row, rows - 2), column] == str(number)
                marked += 1
    assert marked > 10


@pytest.mark.parametrize("seed", range(6))
def test_the_grey_histogram_is_of_the_setting_and_the_count_that_it_names(seed):
    """Spells of any length follow each other, some of them without a single beat."""
    rng, controls = np.random.default_rng(seed), claims.controls_for(preset("episodes"), seed)
    session, beats = controls.session, {}
    session.advance_to(7000)
    for value in rng.permutation([1.4, 1.45, 1.5, 1.9, 2.0, 2.1]).round(2).tolist():
        simulation = session.simulation
        beats[simulation.parameters.c_e_total] = {
            name: one.total for name, one in simulation.histograms().items()
        }
        controls.edits.change({"c_e_total": value})
        session.advance_to(session.simulation.time + 10 ** rng.uniform(2, 3.7))
        size = int(rng.integers(24, 70)), int(rng.integers(8, 20))
        canvas, _ = drawn(HistogramPanel, controls.frame(True), size, PALETTES[0], "amplitude")
        count, setting = re.search(r"(\d+) at c_e_total=(\S+)", "".join(canvas.glyphs[1])).groups()
        full = [one for one, totals in beats.items() if min(totals.values()) >= FEWEST_BEFORE]
        assert float(setting) == full[-1]
        assert int(count) == beats[full[-1]]["oscillating_amplitude"]


def test_any_cell_has_histograms_at_any_size():
    rng = np.random.default_rng(1)
    for parameters in [*map(preset, PRESETS), *(claims.random_parameters(rng) for _ in range(12))]:
        controls, theory = claims.controls_for(parameters), Theory.of(parameters)
        for end, quantity in itertools.product((0, 150, 5000), ("amplitude", "period")):
            controls.session.advance_to(end)
            scene = Scene(PALETTES[0], print, parameters, "standard", latest_theory=theory)
            scene.all_cappings, scene.log_axis = rng.random(2) < 0.5
            canvas = Canvas(rng.integers(12, 70), rng.integers(4, 22), scene.palette)
            HistogramPanel(scene, quantity).draw_frame(canvas, controls.frame(True))
            assert "┤" in canvas.glyphs
            assert re.search(r"\d", "".join(canvas.glyphs[-1]))


def test_the_phase_diagram_says_why_it_cannot_be_made(monkeypatch):
    frame = claims.controls_for(preset("episodes")).frame(True)
    monkeypatch.setattr("engine.model.scope.Scope.refusal", lambda *_: "It is out of scope.")
    canvas, panel = drawn(PhasePanel, frame, (80, 20))
    assert "It is out of scope." in "".join(canvas.glyphs.ravel())
    assert panel.diagram is None


@pytest.mark.parametrize("colouring", [None, DWELLS[0]])
@pytest.mark.parametrize("seed", range(4))
def test_a_shade_in_the_phase_diagram_is_of_a_value_and_never_of_a_bound(seed, colouring):
    """Right of a random column, a true dwell time of 1e9 s is known only to exceed 3e4 s."""
    rng, parameters = np.random.default_rng(seed), preset("episodes")
    x, y = axis_around("c_d_total", 4, COLUMNS), axis_around("c_e_total", 1.7, ROWS)
    diagram, border = Diagram(parameters, x, y, lambda: None), rng.integers(6, 18)
    for i, j in sorted(np.ndindex(COLUMNS, ROWS), key=lambda at: -math.gcd(*at, 8)):
        lasts = Reading("=", 1e9) if i < border else Reading(">", 3e4)
        diagram.readings[i, j] = {
            DWELLS[0]: lasts,
            DWELLS[1]: Reading("=", 10),
            "frozen_fraction": Reading("=", 0),
        }
    panel = PhasePanel(Scene(PALETTES[1], print, parameters, "episodes"))
    panel._diagram_for, panel._colouring = lambda _: diagram, colouring
    canvas = Canvas(rng.integers(80, 160), rng.integers(20, 50), PALETTES[1])
    panel.draw_frame(canvas, claims.controls_for(parameters).frame(True))
    plot = panel._plot
    inks, known = seen(plot.area), plot.centres < x.values[border - 1]
    bounded = plot.centres > x.values[border]
    assert np.mean(inks[:, known] == shade(Ink.OSCILLATING, np.array(0.9))) > 0.99
    assert not (inks[:, bounded] // 32 == Ink.OSCILLATING // 32).any()
    assert BOUND in plot.area.glyphs[:, bounded]
    assert BOUND not in plot.area.glyphs[:, known]
    assert "only a bound" in "".join(canvas.glyphs.ravel())
