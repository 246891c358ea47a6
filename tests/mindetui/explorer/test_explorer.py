"""The explorer under Textual's pilot."""

import asyncio
import itertools
import math
from pathlib import Path
from unittest import mock

import numpy as np
import pytest
from textual import events

from engine import Measurements, preset
from engine.model.parameters import SPECS
from mindetui.charts.inks import Ink
from mindetui.charts.terminal.canvas import Canvas
from mindetui.explorer.keys import ALL_KEYS
from mindetui.explorer.panels.panel import Panel
from mindetui.explorer.session import skipping
from mindetui.explorer.views import VIEWS
from mindetui.explorer.views.map import last_cappings
from mindetui.explorer.views.profile import occupancy
from mindetui.files.protocol_file import read_protocol
from tests.engine.simulated_data import measurements
from tests.mindetui.charts.test_pictures import seen
from tests.mindetui.explorer.pilot import (
    arrive,
    click,
    explorer,
    forecast,
    press,
    scenario,
    text,
    until,
)
from tests.processes import rows_of


@scenario()
async def test_pause_step_and_speed(pilot, app):
    await press(pilot, "full_stop")
    await until(pilot, lambda: "pole:" in text(app))
    assert app.scene.frame.paused
    stepped = app.scene.frame.time
    assert 3e4 < stepped < 3e4 + 60
    assert (await press(pilot, *["minus"] * 9)).speed == 1
    assert (await press(pilot, *["plus"] * 14)).speed == math.inf
    await press(pilot, "space")
    await until(pilot, lambda: app.scene.frame.time > stepped + 1e5)


@scenario()
async def test_typing_a_value_validates_applies_marks_and_starts_afresh(pilot, app):
    await press(pilot, "p", "1", "comma", "6")
    assert "has a comma" in text(app)
    assert (await press(pilot, "enter")).parameters.c_e_total == 1.7
    frame = await press(pilot, "1", "full_stop", "6", "enter")
    assert (frame.parameters.c_e_total, frame.time, frame.summary.statistics.cappings) == (
        1.6,
        3e4,
        0,
    )
    assert "30,000 s ◆ Total MinE 1.6 µM" in text(app)
    assert "◆Total MinE" in text(app)
    assert app.scene.theory.parameters.c_e_total == 1.6


@scenario()
async def test_nudging_presets_geometry_and_undo(pilot, app):
    assert (await press(pilot, "p", "right", "right", "left")).parameters.c_e_total == 1.72
    frame = await press(pilot, "escape", "P", "down", "enter")
    assert frame.parameters == preset("fast-capping")
    frame = await press(pilot, "p", *["up"] * 6, "right")
    assert (frame.parameters.length, frame.time) == (3.25, 0)
    frame = await press(pilot, "escape", "u")
    assert (frame.parameters, frame.time) == (preset("fast-capping"), 3e4)
    assert [(await press(pilot, "u")).parameters.c_e_total for _ in range(5)] == [
        1.72,
        1.74,
        1.72,
        1.7,
        1.7,
    ]
    assert "nothing to undo" in text(app)
    assert app.scene.frame.summary.statistics.oscillating_cappings == 681
    assert (await press(pilot, *"UUUU")).parameters == preset("fast-capping")


@scenario()
async def test_tab_applies_a_value_and_ctrl_c_only_cancels_it(pilot, app):
    assert (await press(pilot, "p", "2", "ctrl+c")).parameters.c_e_total == 1.7
    assert (await press(pilot, "2", "tab")).parameters.c_e_total == 2


@scenario()
async def test_reset_and_new_seed(pilot, app):
    frame = await press(pilot, "r")
    assert (frame.time, frame.setup.seed, frame.log) == (0, 3, ())
    assert (await press(pilot, "s")).setup.seed != 3


@scenario()
async def test_skip_to_the_next_transition(pilot, app):
    entries = app.scene.frame.entries
    await press(pilot, "n")
    await until(pilot, lambda: not app.scene.frame.skipping)
    assert app.scene.frame.entries == entries + 1


@scenario()
async def test_a_skip_can_be_cancelled(pilot, app):
    with mock.patch.object(skipping, "to_next_transition", return_value=itertools.repeat(None)):
        assert (await press(pilot, "n")).skipping
    assert not (await press(pilot, "escape")).skipping


@scenario(size=(160, 40))
async def test_histograms_switch_to_all_cappings(pilot, app):
    statistics = app.scene.frame.summary.statistics
    assert f"{statistics.oscillating_cappings:,} beats" in text(app)
    await press(pilot, "a", "g")
    assert f"{statistics.cappings:,} cappings" in text(app)
    assert "100┤" in text(app)


@scenario()
async def test_the_log_leads_back_in_time(pilot, app):
    def amplitudes(frame):
        return frame.summary.result_of(last_cappings)[0]

    frame = await press(pilot, "2", "l")
    assert frame.picture.window.focus == frame.log[-1].time == frame.state.time
    await press(pilot, "down", "down", "down")
    frame = await forecast(pilot)
    (cause,) = (one for one in frame.forecasts.causes if one.collapse == frame.log[-4].time)
    assert frame.log[-4].time - 100 < frame.state.time == cause.time < frame.log[-4].time
    assert amplitudes(frame)[-1] == cause.amplitude < 0.5 * frame.rates.l_max
    assert f"collapse from {cause.before:.0%} to {cause.after:.0%}" in text(app)
    earlier = await press(pilot, "comma")
    assert amplitudes(earlier)[-1] == amplitudes(frame)[-2]
    assert (await press(pilot, "full_stop")).state == frame.state
    assert (await press(pilot, "f")).picture.window.focus is None


@scenario(name="deterministic")
async def test_the_log_shows_every_changed_parameter_in_full(pilot, app):
    await press(pilot, "P", "home", "enter")
    assert "30,000 s ◆ Nucleation trigger stochastic" in text(app)
    assert "30,000 s ◆ Capping trigger stochastic" in text(app)


@scenario()
async def test_the_mouse_chooses_views_parameters_and_entries(pilot, app):
    await click(pilot, "3 Profile")
    assert "MinD polymers" in text(app)
    await press(pilot, "p")
    await click(pilot, "k_off")
    assert (await press(pilot, "7", "0", "enter")).parameters.k_off == 70
    await click(pilot, "Preset")
    assert app.panels.form.active
    assert (await press(pilot, "down", "5", "enter")).parameters.c_d_total == 5
    await click(pilot, "2 Map")
    assert "next amplitude" in text(app)
    wanted = app.scene.frame.log[-5].time
    assert (await click(pilot, f"{wanted:,.0f}")).picture.window.focus == wanted


@scenario()
async def test_a_double_click_loads_the_point_under_the_mouse(pilot, app):
    await press(pilot, "4")
    diagram = app.panels.views["phases"][0].diagram
    label = f" {diagram.y.values[3]:g}▁"
    assert (await click(pilot, label, len(label))).parameters == preset("episodes")
    loaded = (await click(pilot, label, len(label) + 4, times=2)).parameters
    assert (loaded.c_d_total, loaded.c_e_total) == (diagram.x.values[1], diagram.y.values[3])


@scenario(size=(80, 24))
async def test_the_profile_is_to_scale_for_both_proteins(pilot, app):
    frame = await press(pilot, "3")
    canvas = Canvas(79, 7, app.scene.palette)
    positions, covered = frame.summary.result_of(occupancy)
    app.panels.views["profile"][0].draw_frame(canvas, frame)
    rows = ["".join(row) for row in canvas.glyphs]
    zero, half = (next(y for y, row in enumerate(rows) if f" {at}▁" in row) for at in (0, 0.5))
    for ink, shares in zip((Ink.MIN_D, Ink.MIN_E), covered, strict=True):
        drawn = np.trim_zeros((seen(canvas) == ink).sum(axis=0))
        centres = 3 * (np.arange(len(drawn)) + 0.5) / len(drawn)
        wanted = np.interp(centres, positions, shares) * 16 * (zero - half)
        assert drawn == pytest.approx(wanted, abs=0.5)


@scenario()
async def test_pan_and_zoom(pilot, app):
    live = app.scene.frame.picture
    assert (await press(pilot, "left")).picture.first == pytest.approx(
        live.first - live.window.columns / 4, abs=1.5
    )
    assert (await press(pilot, "right", "right", "right")).picture.window == live.window
    assert (await press(pilot, *"oooo")).picture.averaged


@scenario()
async def test_exports_lose_nothing(pilot, app):
    frame = await press(pilot, "p", "right", "escape", "e", "e", "x", "w")
    stem = "mindetui-3-30000s"
    assert rows_of(f"{stem}-stats.csv") == rows_of(f"{stem}-stats-2.csv")
    assert read_protocol(Path(f"{stem}-protocol.toml")) == frame.setup.protocol
    assert "Kymograph" in Path(f"{stem}-view.svg").read_text()
    assert f"--resume {stem}-session.json" in text(app)
    await press(pilot, "c")
    assert "mindetui run --preset episodes --at 30000:c_e_total=1.72 --seed 3" in text(app)


@scenario()
async def test_a_failed_export_is_told(pilot, app):
    Path.cwd().rmdir()
    await press(pilot, "e")
    assert "Could not write" in text(app)


@scenario()
async def test_the_phase_diagram_fills_in_and_loads_a_point(pilot, app):
    await press(pilot, "4")
    diagram = app.panels.views["phases"][0].diagram
    await until(pilot, lambda: len(diagram.readings) >= 6)
    assert set(list(diagram.readings)[:6]) == {(x, y) for x in (0, 8, 16) for y in (0, 8)}
    frame = await press(pilot, "right", "down", "enter")
    assert (frame.parameters.c_d_total, frame.parameters.c_e_total) == (4.2, 1.6)
    assert app.panels.views["phases"][0].diagram is diagram
    await press(pilot, "X", *["down"] * 6, "enter", "v")
    assert "k_cap (1/(s·µM^n_cap))" in text(app)
    assert "10000 to 1e6 s" in text(app)


@scenario()
async def test_every_panel_can_be_maximised(pilot, app):
    seen = set()
    for number in range(1, len(VIEWS) + 1):
        await press(pilot, str(number))
        for panel in [one for one in app.query(Panel) if one.size.area and one not in seen]:
            app.panels.activate(panel)
            await app.run_action("screen.maximise")
            await pilot.pause()
            assert panel.outer_size == (120, 37)
            seen.add(panel)
            await app.run_action("leave")
            assert app.screen.maximized is None
    assert seen == set(app.query(Panel).exclude("#tour"))


@scenario()
async def test_a_digit_begins_a_value_in_the_form_and_chooses_a_view_outside_it(pilot, app):
    await press(pilot, "p", "2")
    assert app.panels.form.editing
    assert " Period ─" in text(app)
    await press(pilot, "escape", "escape", "2")
    assert not app.panels.form.editing
    assert " Period ─" not in text(app)


@scenario()
async def test_the_palette_reaches_every_action(pilot, app):
    await press(pilot, "colon")
    assert app.screen.query_one("OptionList").option_count == len(ALL_KEYS) - 1
    await press(pilot, *"faster")
    assert "Faster" in text(app)
    assert "Quit" not in text(app)
    assert (await press(pilot, "enter")).speed == 80


@scenario(
    data=Measurements({"period": measurements(preset("standard"), 1).values["period"]}, range(500))
)
async def test_measurements_lie_over_their_histogram(pilot, app):
    assert text(app).count("o your data") == 1
    assert text(app).count(" o ") > 5


@scenario()
async def test_a_paste_onto_a_parameter_is_its_new_value(pilot, app):
    await press(pilot, "p")
    app.post_message(events.Paste(" 1.55\n"))
    await until(pilot, lambda: app.panels.form.editing)
    assert (await press(pilot, "enter")).parameters.c_e_total == 1.55


@scenario(size=(200, 55))
async def test_the_form_names_every_parameter_and_says_which_are_idle(pilot, app):
    await press(pilot, "p")
    shown = text(app).splitlines()
    await press(pilot, "up", "up", "up")  # round to the last row
    shown += text(app).splitlines()
    lines = {name: next(line for line in shown if f" {name} " in line[138:]) for name in SPECS}
    assert all(SPECS[name].label in line for name, line in lines.items())
    assert [name for name in SPECS if "not in use" in lines[name]] == [
        "c_d_threshold",
        "c_e_threshold",
    ]


@scenario(name="frozen")
async def test_theory_that_does_not_hold_is_not_drawn(pilot, app):
    assert text(app).count("theory does not hold") == 2
    assert "•" not in text(app)
    assert "The cell is frozen" in text(app)
    await press(pilot, "2")
    assert "theory does not hold" in text(app)
    assert "━" not in text(app)
    assert "stable at" not in text(app)


@scenario(name="deterministic")
async def test_the_tour_has_its_own_cell_and_gives_the_run_back(pilot, app):
    before = app.scene.frame
    assert (await press(pilot, "T")).stop.number == 1
    assert (await press(pilot, "right", "right", "right", "right", "left")).stop.number == 4
    await until(pilot, lambda: "this one came early" in text(app))
    after = await press(pilot, "right", "right", "right")
    assert (after.stop, after.setup, after.time) == (None, before.setup, before.time)
    assert (await press(pilot, "T", "5")).stop is None


@scenario()
async def test_a_cell_of_the_field_opens_in_the_main_panels(pilot, app):
    await press(pilot, "5")
    await until(pilot, lambda: app.scene.frame.field.time > 3200)
    field = (await press(pilot)).field
    assert f"{(field.regimes == 0).mean():.0%} of 24 cells oscillate" in text(app)
    await press(pilot, "c")
    assert "mindetui field --preset episodes --seed 3 --duration 3216" in text(app)
    await press(pilot, "escape", "right", "right", "enter")
    await until(pilot, lambda: app.scene.frame.time == field.time)
    opened = sorted([app.scene.frame.state.left_d, app.scene.frame.state.right_d])
    assert opened == pytest.approx(sorted(3 * field.lengths[2, ::2]))
    assert "Kymograph" in text(app)
    assert (await press(pilot, "5", "right", "enter")).setup.replicate == 3
    assert (await press(pilot, "u", "u")).time == 3e4


@pytest.mark.parametrize("name", ["frozen", "cytosolic", "deterministic"])
def test_every_view_survives_every_size(name):
    async def run():
        async with explorer(3000, name).run_test() as pilot:
            await arrive(pilot)
            for size in [(1, 1), (12, 5), (40, 12), (60, 19), (130, 42)]:
                await pilot.resize_terminal(*size)
                await press(pilot, *"234567g1p", "escape", *"lo", "escape")
            assert "Kymograph" in text(pilot.app) or "Looking back" in text(pilot.app)

    asyncio.run(run())


@pytest.mark.parametrize(
    ("size", "keys", "display"),
    [
        ((120, 40), [], {}),
        ((120, 40), ["2", "l", "down", "down", "down"], {"theme": "light"}),
        ((80, 24), [], {}),
        ((80, 24), ["3", "p"], {"theme": "terminal", "glyphs": "ascii"}),
    ],
    ids=["full", "map", "small", "ascii"],
)
def test_snapshot(snap_compare, size, keys, display):
    async def prepare(pilot):
        await arrive(pilot)
        await press(pilot, *keys)
        await forecast(pilot)

    assert snap_compare(explorer(**display), terminal_size=size, run_before=prepare)
