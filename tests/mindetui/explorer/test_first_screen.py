"""The four panels of the first screen, and what the log, the form and the lines around them say."""

import math
import re

import numpy as np
import pytest

from engine import InputError, Parameters, Setup, preset, rhythm, simulate
from engine.model.parameters import SPECS
from mindetui.charts.inks import Palette
from mindetui.charts.terminal.canvas import Canvas
from mindetui.charts.terminal.phases import REGIONS
from mindetui.explorer.legends import BIOLOGY
from mindetui.explorer.panels.log import LogPanel
from mindetui.explorer.panels.title import TitleBar
from mindetui.explorer.quantities import without_unit
from mindetui.explorer.scene import Scene
from mindetui.explorer.session.borders import ParameterLine, region_of, segments
from mindetui.words.setups import in_words
from tests.mindetui.explorer import claims
from tests.mindetui.explorer.pilot import click, press, scenario, text, until


def drawn(widget, controls, size):
    frame = controls.frame(fresh=True)
    scene, canvas = Scene(Palette(), print, frame.parameters, "standard"), Canvas(*size, Palette())
    scene.take(frame)
    widget(scene).draw(canvas)
    return "\n".join(map("".join, canvas.glyphs))


def text_of(app, panel):
    x, y, width, height = app.query_one(panel).region
    return "\n".join(line[x : x + width] for line in text(app).splitlines()[y : y + height])


def number(written):
    return float(written.replace(",", ""))


def has_an_axis(histogram):
    return len(re.findall(r"[\d.]+", histogram.rstrip().splitlines()[-1])) >= 2


@scenario(size=(80, 24))
async def test_all_four_panels_show_at_any_size(pilot, app):
    rng = np.random.default_rng(0)
    random = zip(rng.integers(80, 220, 6), rng.integers(24, 60, 6), strict=True)
    for size in [(80, 24), (80, 60), (220, 24), (100, 30), *random]:
        await pilot.resize_terminal(*map(int, size))
        frame = await press(pilot)
        assert app.query_one("KymographPanel").size.height >= 10, size
        assert "Kymograph" in text(app), size
        for quantity in ("amplitude", "period"):
            assert quantity.title() in text_of(app, f"#{quantity}"), size
            assert has_an_axis(text_of(app, f"#{quantity}")), size
        assert re.search(r"Total MinD +4 µM *\n Total MinE +1.7 µM", text_of(app, "#form")), size
        log = text_of(app, "#log")
        assert all(f"{entry.time:,.0f} s" in log for entry in frame.log[-3:]), size
        assert re.search(r"11 oscillating .*mean.*\n 11 cytosolic .*mean", log), size
        assert "n next transition" in text(app), size


@scenario(size=(80, 24))
async def test_the_open_log_takes_nothing_from_the_map_or_the_period(pilot, app):
    await press(pilot, "l")
    for size in [(80, 24), (99, 30), (100, 24), (120, 34)]:
        await pilot.resize_terminal(*size)
        await press(pilot, "1")
        assert has_an_axis(text_of(app, "#period")), size
        await press(pilot, "2")
        assert "tipping point at" in text(app), size
        assert "27,991 s ● recovery" in text(app), size


@scenario(size=(80, 24))
async def test_changes_are_listed_in_words_and_leave_room_for_the_log(pilot, app):
    changes = {"k_on_d": 160, "n_nuc": 5.5, "n_cap": 6.5}
    app.worker.send(lambda run: run.edits.change(changes))
    await press(pilot)
    await until(pilot, lambda: "Nucleation cooperativity ◆ 5.5" in text(app))
    assert re.search(r"1 more ◆(.*\n){3} MinD growth ◆ +160", text_of(app, "#form"))
    assert "◆ n_cap=6.5" in text_of(app, "#log")


@scenario()
async def test_the_kymograph_gets_the_room_of_a_forecast_that_cannot_be_made(pilot, app):
    rows = app.query_one("KymographPanel").size.height
    assert (await press(pilot, *"oooo")).picture.averaged
    await until(pilot, lambda: app.query_one("KymographPanel").size.height == rows + 2)


@scenario()
async def test_a_click_on_a_hint_presses_its_key(pilot, app):
    assert (await click(pilot, "+/- speed")).speed == 80
    assert (await click(pilot, "+/- speed", 2)).speed == 40
    await click(pilot, "g log axis", 4)
    assert app.scene.log_axis
    newest = app.scene.frame.log[-1].time
    assert (await click(pilot, "l log")).picture.window.focus == newest
    assert (await click(pilot, "↑↓ go", 1)).picture.window.focus < newest
    await click(pilot, "esc leave", 8)
    await click(pilot, "f back to now")
    await click(pilot, "p parameters", 11)
    await click(pilot, "type a new value")
    assert not app.panels.form.editing
    assert (await click(pilot, "←→ nudge", 1)).parameters.c_e_total == 1.72


@scenario(size=(80, 24))
async def test_the_biology_stays_until_its_time_is_up(pilot, app):
    app.scene.greeting = app._under_way = True
    await press(pilot, "plus")
    assert BIOLOGY[-1] in text(app)
    await press(pilot, "l")
    assert BIOLOGY[-1] not in text(app)


def test_the_log_sums_up_the_episodes_of_the_run():
    rng, kinds = np.random.default_rng(0), set()
    cells = [preset("episodes"), Parameters(c_e_total=0.55), Parameters(k_cap=0)]
    for parameters in [*cells, *(claims.random_parameters(rng) for _ in range(8))]:
        controls = claims.controls_for(parameters)
        for since, end in ((0, 2e4), (2e4, 4e4)):
            controls.session.advance_to(end)
            ended = simulate(controls.session.simulation.setup.replace(burn_in=0), end).transitions
            ended = ended[ended["time"] - ended["episode_length"] >= since]
            ended = ended[ended["episode_length"] > 0]
            log = drawn(lambda scene: LogPanel(scene, "log"), controls, (rng.integers(31, 62), 9))
            said = re.findall(r"(?m)^ +([\d,]+) ([a-z]{6,}) .* (\S+) s", log)
            assert {regime for _, regime, _ in said} == set(ended["ended"])
            for count, regime, mean in said:
                lengths = ended["episode_length"][ended["ended"] == regime]
                assert number(count) == len(lengths)
                assert number(mean) == pytest.approx(lengths.mean(), rel=0.006)
                kinds.add(regime)
            controls.edits.change({"k_off": 1.01 * parameters.k_off})
    assert len(kinds) == 3


def test_beside_each_collapse_stands_a_capping_that_led_to_it():
    controls = claims.controls_for(preset("episodes"), seed=3)
    controls.session.advance_to(2e4)
    picture = controls.frame(True).picture
    while controls.session.forecasts.work_on(picture):
        pass
    log = drawn(lambda scene: LogPanel(scene, "log"), controls, (47, 30))
    run = simulate(Setup(preset("episodes"), seed=3), 2e4)
    collapses = run.transitions["time"][run.transitions["transition"] == "collapse"]
    said = re.findall(r"(\S+) s × collapse after .* ▼ (\S+) µm", log)[::-1]
    assert len(said) == len(collapses) > 5
    for (time, amplitude), collapse in zip(said, collapses, strict=True):
        assert number(time) == round(collapse)
        controls.viewport.jump(next(one for one in controls.session.log if one.time == collapse))
        last = run.cappings[run.cappings["time"] <= collapse][-6:]
        (cause,) = last[last["time"] == controls.viewport.focus]
        assert f"{cause['amplitude']:.2f}" == amplitude


def test_the_top_line_gives_the_share_so_far_and_none_without_a_beat():
    controls = claims.controls_for(preset("episodes"))
    controls.session.advance_to(2e4)
    share = simulate(controls.session.simulation.setup, 2e4).statistics.oscillating_fraction
    assert f"oscillated {share:.0%} so far" in drawn(TitleBar, controls, (120, 1))
    controls = claims.controls_for(Parameters(k_cap=0))
    controls.session.advance_to(5000)
    assert "%" not in drawn(TitleBar, controls, (120, 1))


def test_segments_find_the_borders_of_any_step_function():
    rng = np.random.default_rng(0)
    for _ in range(100):
        borders = 0.2 * np.cumprod(rng.uniform(1.15, 2.5, rng.integers(5)))
        found = segments(0.15, 15, lambda value, borders=borders: int(np.sum(borders < value)))
        assert [one.region for one in found] == list(range(len(borders) + 1))
        assert [one.low for one in found] == pytest.approx([0.15, *borders], rel=0.06)
        assert [one.high for one in found] == [*(one.low for one in found[1:]), 15]


def test_a_line_holds_its_value_and_outlasts_a_nudge():
    rng = np.random.default_rng(0)
    for parameters in (claims.random_parameters(rng) for _ in range(20)):
        for name, value in parameters.as_dict().items():
            if not SPECS[name].choices and value:
                line = ParameterLine.through(parameters, name)
                assert line.low <= value <= line.high
                assert line.at(value) == parameters
    assert ParameterLine.through(preset("episodes"), "c_e_total") == ParameterLine.through(
        Parameters(), "c_e_total"
    )


@scenario()
async def test_the_form_says_where_long_runs_change_their_regime(pilot, app):
    await press(pilot, "p")
    await until(pilot, lambda: "roughly" in text(app))
    form = text_of(app, "#form")
    found = re.search(
        r"oscillating +(\S+) to (\S+) *\n +switching .*\n +cytosolic +above (\S+)", form
    )
    low, high, collapsed = map(float, found.groups())

    def share(c_e_total):
        setup = Setup(Parameters(c_e_total=c_e_total), seed=1)
        return simulate(setup, 5e5).statistics.oscillating_fraction

    assert min(share(low + 0.1), share(high - 0.06)) > 0.99
    below, above = (rhythm({"c_e_total": low + step}, seed=1).coherence for step in (-0.03, 0.03))
    assert below < 0.1 < above
    assert 0.99 > share((high + collapsed) / 2) > 0.01 > share(collapsed + 0.06)


@pytest.mark.parametrize(
    ("name", "region"),
    [("standard", "oscillating"), ("episodes", "switching"), ("frozen", "frozen")],
)
def test_the_region_of_a_preset(name, region):
    assert REGIONS[region_of(preset(name))].name == region


@pytest.mark.parametrize(
    ("name", "typed", "value"),
    [
        *(("c_e_total", one, 1.9) for one in ("1.9 µM", "1.9uM", "1.9 μm", "1900 nM", "1.9e-3mM")),
        *(("k_off", one, 81) for one in ("81/s", "81 1/s", "81 s^-1", "81 s⁻¹", "8.1e1")),
        *(("k_on_d", one, 150) for one in ("150 1/(µM·s)", "150 /uM/s", "150 s-1 uM-1")),
        *(("k_cap", one, 0.2) for one in (".2 1/(s·µM^n)", "0.2 1/(s·µM^n_cap)")),
        ("length", "3500 nm", 3.5),
        ("d", "2.5nm", 2.5),
        ("theta", "1.3 rad", 1.3),
        *(("k_off", one, math.nan) for one in ("80 s", "80 1/min", "80 µM", "80e")),
        *(("c_e_total", one, math.nan) for one in ("1.9 M", "1.9/µM", "1,9 µM", "1e999 nM", "µM")),
        ("theta", "1 deg", math.nan),
        ("n_cap", "6 s", math.nan),
    ],
)
def test_a_value_may_come_with_its_unit_but_with_no_other(name, typed, value):
    try:
        read = getattr(Parameters().replace(**{name: without_unit(name, typed)}), name)
    except InputError:
        read = math.nan
    np.testing.assert_equal(read, value)


def test_no_two_parameters_have_the_same_words():
    assert len(set(map(in_words, SPECS))) == len(SPECS)


@scenario()
async def test_the_form_shows_and_takes_a_labs_units(pilot, app):
    await press(pilot, "p", "down")
    await until(pilot, lambda: re.search(r"MinD count.* 5674", text_of(app, "#form")))
    await press(pilot, *"5000", "enter", "right", "down", "down", "2", "enter")
    wanted = Parameters(c_e_total=1.7, min_d_molecules=5050, time_scale=2)
    await until(pilot, lambda: app.scene.parameters.k_off == 160)
    assert app.scene.parameters.as_dict() == pytest.approx(wanted.as_dict())
