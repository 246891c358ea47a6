"""Every sentence on the screen is true of the picture beside it."""

import math
import re

import numpy as np
import pytest

from engine import PRESETS, Parameters, Setup, preset, simulate
from engine.model.hazard import hazard
from mindetui.charts.inks import Palette
from mindetui.charts.terminal import phases
from mindetui.charts.terminal.canvas import Canvas
from mindetui.charts.terminal.shading import resample
from mindetui.explorer.panels.caption import caption
from mindetui.explorer.scene import Scene, Theory
from mindetui.explorer.session.diagram import COLUMNS, DWELLS, ROWS, TRAPPED, Diagram, axis_around
from mindetui.explorer.session.field import LiveField
from mindetui.explorer.session.skipping import to_next_transition
from mindetui.explorer.views.histograms import HistogramPanel
from tests.mindetui.explorer import claims
from tests.mindetui.explorer.pilot import press, scenario, text, until


def drawn(panel, frame, size=(60, 12)):
    canvas = Canvas(*size, Palette())
    panel.draw_frame(canvas, frame)
    return "\n".join(map("".join, canvas.glyphs))


def histogram_of(controls, quantity):
    frame = controls.frame(fresh=True)
    scene = Scene(Palette(), print, frame.parameters, "standard")
    scene.latest_theory = Theory.of(frame.parameters)
    return drawn(HistogramPanel(scene, quantity), frame)


def test_captions_over_all_presets_and_random_parameters():
    rng, checked = np.random.default_rng(0), set()
    for parameters in [*map(preset, PRESETS), *(claims.random_parameters(rng) for _ in range(25))]:
        checked |= claims.check_run(parameters, rng, moments=8)
    assert len(checked) >= len(claims.CLAIMS) - 3


def test_the_caption_without_nucleation():
    controls = claims.controls_for(Parameters(k_nuc=0))
    controls.session.advance_to(200)
    assert caption(controls.frame(True))[0].startswith("No polymer can nucleate")


def test_each_stop_of_the_tour_shows_what_it_describes():
    controls, stops = claims.controls_for(preset("frozen")), []
    controls.show_tour(True)
    for number in range(6):
        controls.move_tour(number)
        controls.play(0.5, bool)
        assert not number or controls.frame(True).stop.text == ""
        controls.play(2, bool)
        while controls.tour.session.forecasts.work_on(controls.frame(True).picture):
            pass
        stops.append((claims.facts_of(frame := controls.frame(True)), frame.stop.text))
    (birth, _), (capped, size), (turn, _), (early, leap), (empty, free), (back, escape) = stops
    later = controls.tour.session.history.cappings_until(math.inf, 1000)

    def next_amplitude(facts):
        return later["amplitude"][later["time"] > facts.now.time][0]

    assert birth.speed("left") > 0
    assert claims.eaten(capped, "left")
    assert f"{capped.last['amplitude'][-1]:.2f} µm" in size
    assert claims.eaten(turn, "left")
    assert turn.speed("right") > 0
    assert max(turn.now[1:5]) < 1.5
    places, (left, _, right, _) = np.linspace(0, 1, 101)[:, None], turn.frame.picture.lengths
    assert 40 <= ((places <= left) | (places >= 1 - right)).mean(axis=1).argmin() <= 60
    assert early.last["time"][-1] == early.now.time
    assert early.last["amplitude"][-1] < 0.5 * early.last["amplitude"][:-1].min()
    assert re.search(rf"{early.last['amplitude'][-1]:.2f} µm.* from 1\d% to 99%", leap)
    assert early.chance.value > 0.985
    assert next_amplitude(early) < early.last["amplitude"][-1]
    assert empty.frame.regime_then == "cytosolic"
    assert f"{empty.now.c_e:.2f} of the 1.7 µM" in free
    assert empty.last["amplitude"].max() < empty.short
    assert f"{back.last['amplitude'][-1]:.2f} µm" in escape
    assert back.frame.regime_then == "oscillating"
    assert back.now.c_e < 0.5 < 1.4 < min(back.last["amplitude"][-1], next_amplitude(back))


def test_without_noise_the_map_is_the_theory_and_agrees_with_the_run():
    controls = claims.controls_for(preset("deterministic"))
    controls.session.advance_to(3e4)
    for quantity in ("amplitude", "period"):
        picture = histogram_of(controls, quantity)
        assert "▬ theory" in picture
        assert "does not hold" not in picture
    found, statistics = (
        Theory.of(preset("deterministic")).map,
        controls.frame(True).summary.statistics,
    )
    assert statistics.amplitude_mean == pytest.approx(found.stable_amplitude, rel=2e-3)
    assert statistics.period_mean == pytest.approx(found.period, rel=2e-3)


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        (preset("deterministic"), "nothing is random"),
        (Parameters(capping="threshold", c_e_total=2.5), "a cytosolic cell stays so"),
        (Parameters(k_cap=0), "at rest"),
        (Parameters(c_e_total=2.1), r"is (about|over) [\d.]+e1\d s, which is too long"),
    ],
)
def test_a_skip_that_cannot_end_says_why_and_leaves_the_run(parameters, words):
    session = claims.controls_for(parameters).session
    session.advance_to(5000)
    assert re.search(words, list(filter(None, to_next_transition(session)))[-1])
    assert session.simulation.time == 5000


def test_nothing_switches_in_the_phase_diagram_of_a_cell_without_noise():
    x, y = axis_around("c_d_total", 4, COLUMNS), axis_around("c_e_total", 1.5, ROWS)
    diagram = Diagram(preset("deterministic"), x, y, lambda: None)
    list(diagram._work)
    plot = phases.phase_plot(Canvas(90, 31, Palette()), x, y)
    names = [*DWELLS, "frozen_fraction", TRAPPED]
    *values, trapped = (resample(plot, x.values, y.values, diagram.values(one)) for one in names)
    regions = {
        phases.REGIONS[one].name for one in np.unique(phases.regions_of(*values, trapped > 0))
    }
    assert regions == {"cytosolic", "frozen", "stays as it starts"}


@scenario(name="cytosolic", duration=1000)
async def test_the_phase_diagram_opens_with_its_cursor_on_the_cell(pilot, app):
    await press(pilot, "4")
    assert 1.9 not in app.panels.views["phases"][0].diagram.y.values
    assert "c_e_total 1.9 " in text(app)
    await until(pilot, app.panels.views["phases"][0].diagram.readings_of_cell)
    assert (await press(pilot, "enter")).parameters == preset("cytosolic")
    assert (await press(pilot, "up", "enter")).parameters.c_e_total == 2


def test_the_cells_of_a_frozen_field_are_frozen_at_either_end():
    field = LiveField(Setup(preset("frozen"), seed=1))
    list(field.play(0))
    lengths = field.view().lengths
    assert 8 <= np.count_nonzero(lengths[:, 0] > lengths[:, 2]) <= 16


def test_free_protein_and_hazards_are_those_of_the_run_across_a_change():
    controls = claims.controls_for(preset("episodes"), seed=3)
    controls.session.advance_to(200)
    controls.edits.change({"c_e_total": 1.9, "n_cap": 4.5})
    controls.session.advance_to(299.9)
    controls.viewport.step = 5.0
    frame = controls.frame(True)
    trace = simulate(frame.setup.replace(burn_in=0), 300, trace_step=2.5).trace[1::2]
    assert frame.picture.free == pytest.approx(np.array([trace["c_d"], trace["c_e"]]))
    capping = [controls.session.history.state(time)[1].capping for time in trace["time"]]
    wanted = list(map(hazard, capping, trace["c_e"]))
    assert frame.picture.hazards[1] == pytest.approx(wanted, rel=1e-3)


def test_the_earlier_histogram_stays_with_both_means():
    controls = claims.controls_for(preset("standard"))
    controls.session.advance_to(2e4)
    was = controls.session.simulation.statistics().oscillating_period_mean
    for k_off in (100, 120):  # the first is in force too briefly to replace the outline
        controls.edits.change({"k_off": k_off})
    controls.session.advance_to(4e4)
    mean = controls.session.simulation.statistics().oscillating_period_mean
    picture = histogram_of(controls, "period")
    assert f"mean {mean:.3g} was {was:.3g}" in picture
    assert re.search(r"\d+ at k_off=80", picture)
    controls.edits.change({"k_off": 80})
    assert f"was {mean:.3g}" in histogram_of(controls, "period")
