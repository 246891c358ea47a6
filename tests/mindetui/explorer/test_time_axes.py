"""The marks and the mouse on the kymograph and the strip, against a second run of the same seed."""

import itertools
import math
import re

import numpy as np
import pytest
from textual import events

from engine import Simulation, preset
from mindetui.charts.inks import Ink, Palette
from mindetui.charts.terminal.canvas import Canvas
from mindetui.charts.terminal.plot import GUTTER
from mindetui.explorer.panels.forecast import ForecastBand
from mindetui.explorer.panels.kymograph import KymographPanel, picture_rows
from mindetui.explorer.panels.overview import OverviewPanel
from mindetui.explorer.scene import Scene
from mindetui.explorer.session import history
from mindetui.explorer.session.viewport import STEPS
from tests.mindetui.charts.test_pictures import seen
from tests.mindetui.explorer import claims
from tests.mindetui.explorer.pilot import press, scenario
from tests.processes import PAUSED, Terminal

BEGINS = {"×": 1, "●": 0, "■": 2}
"""The regime that each mark claims to begin."""


def random_runs(count):
    """Yield a generator, the controls, a change's time, and the episodes' starts and regimes."""
    for seed in range(count):
        rng = np.random.default_rng(seed)
        switching = preset("episodes").replace(c_e_total=rng.uniform(1.62, 1.78))
        parameters = switching if seed % 3 else claims.random_parameters(rng)
        controls, end = claims.controls_for(parameters, seed), 10 ** rng.uniform(3, 4.7)
        controls.session.advance_to(change := rng.uniform(0, end))
        controls.session.change({"k_off": 1.05 * parameters.k_off})
        controls.session.advance_to(end)
        twin = Simulation(controls.session.simulation.setup)
        switches = np.concatenate([one.switches for one in twin.stream(end)])
        last = ("oscillating", "cytosolic", "frozen").index(twin.regime)
        episodes = np.array([0, *switches["time"]]), np.array([*switches["ended"], last])
        yield rng, controls, change, episodes


def random_frame(rng, controls, columns):
    viewport, now = controls.viewport, controls.session.simulation.time
    viewport.resize(columns)
    viewport.go_to(rng.uniform(0, 1.3 * now))
    viewport.window()
    viewport.step = rng.choice([step for step in STEPS if 0.1 <= step < now / 10])
    if rng.random() < 0.5:
        viewport.zoom_about(controls.frame(False).picture, int(rng.integers(columns)), 1)
    return controls.frame(fresh=True)


def drawn(kind, frame, width, height):
    canvas = Canvas(GUTTER + width, height, Palette())
    kind(Scene(Palette(), print, frame.parameters, "standard")).draw_frame(canvas, frame)
    return canvas, ["".join(row) for row in canvas.glyphs]


def places(glyphs, row):
    return [(found.start() - GUTTER, found[0]) for found in re.finditer(f"[{glyphs}]", row)]


def test_every_mark_of_the_strip_is_true():
    marks = 0
    for rng, controls, _, (starts, regimes) in random_runs(18):
        for _ in range(6):
            width, rows = int(rng.integers(30, 200)), int(rng.integers(1, 3))
            frame = random_frame(rng, controls, 80)
            canvas, lines = drawn(OverviewPanel, frame, width, rows + 2)
            step, ends = frame.time / width, np.append(starts[1:], frame.time)
            edges = np.arange(width + 1)[:, None] * step
            overlaps = np.diff(np.clip(edges, starts, ends), axis=0) / step
            stopped, cytosolic = (overlaps[:, one].sum(1) for one in (regimes > 0, regimes == 1))
            blur = 3 * width / 1024  # the totals are kept on a grid

            collapses = np.flatnonzero(regimes[1:-1] == 1) + 1
            tallest = [cytosolic[overlaps[:, one] > 0].max() for one in collapses]
            marked = {column for column, _ in places("▼", lines[1])}
            begin = (starts[collapses] // step).astype(int)
            assert marked <= set(begin[np.less(tallest, 0.25 / rows + blur / 4)])
            assert set(begin[np.less(tallest, 0.25 / rows - blur / 4)]) <= marked
            marks += len(marked)

            inks = seen(canvas.part(GUTTER, 1, height=rows))
            heights = np.isin(inks, [Ink.CYTOSOLIC, Ink.FROZEN]).mean(axis=0)
            errors = np.delete(np.abs(heights - stopped), list(marked))
            assert errors.max() <= 1 / 16 + blur / 2

            picture = frame.picture
            in_view = (picture.first + np.array([0, 80])) * picture.window.step / step
            wanted = np.unique(np.clip(in_view, 0, width - 1).astype(int)).tolist()
            assert [column for column, _ in places("▲", lines[-1])] == wanted
    assert marks > 20


def test_every_mark_around_the_kymograph_is_true():
    marks = causes = 0
    for rng, controls, change, (starts, regimes) in random_runs(12):
        for _ in range(8):
            width, height = int(rng.integers(40, 190)), int(rng.integers(7, 30))
            frame = random_frame(rng, controls, width)
            for collapse in controls.session.forecasts._collapses(frame.picture)[:1]:
                controls.session.forecasts.cause_of(collapse)
                frame = controls.frame(fresh=False)
            _, lines = drawn(KymographPanel, frame, width, height)
            step, first = frame.picture.window.step, frame.picture.first
            top, rows = picture_rows(height)
            columns = starts // step - first

            ticks = list(re.finditer(r"▏(\S+) s", lines[top + rows]))
            for tick in ticks:
                time = float(tick[1].replace(",", ""))
                assert time == pytest.approx((first + tick.start() - GUTTER) * step)
                assert time >= 0
            assert float(re.search(r"[\d.]+", lines[top])[0]) == pytest.approx(
                frame.parameters.length, rel=0.01
            )
            if (focus := frame.picture.window.focus) is not None:
                said = float(re.search(r"Looking back at (\S+) s", lines[0])[1].replace(",", ""))
                assert said == pytest.approx(focus, abs=0.5)
                assert 0 <= focus // step - first < width
            uprights = {
                column for line in lines[top : top + rows] for column, _ in places("│", line)
            }
            assert uprights <= {time // step - first for time in (change, focus or 0)}
            for word in re.finditer("collapse", "" if top > 1 else lines[top + rows // 2]):
                assert 1 in regimes[columns == word.start() - GUTTER - 1]
            if top == 1:
                continue

            shown = dict(places("×●■◆▼", lines[1]))
            for column, glyph in shown.items():
                if glyph == "◆":
                    assert column == change // step - first
                elif glyph == "▼":
                    times = controls.session.history.cappings_until(math.inf, 10**6)["time"]
                    capping = times[times // step - first == column]
                    following = starts[regimes == 1]
                    between = np.searchsorted(times, following[following >= capping[0]][0])
                    assert between - np.searchsorted(times, capping[-1]) <= 6
                    causes += 1
                else:
                    # A mark may have been pushed along by those directly on its left.
                    pushed = len(re.search("[×●■◆]*$", lines[1][: GUTTER + column])[0])
                    near = (column - pushed <= columns[1:]) & (columns[1:] <= column)
                    assert BEGINS[glyph] in regimes[1:][near]
                    marks += 1
            assert all(a != b for (_, a), (_, b) in itertools.pairwise(places("×●■", lines[1])))
            due = {one for one in columns[1:].tolist() if 0 <= one < width}
            most = min(2 * len(due), np.isin(columns[1:], list(due)).sum()) + 1
            assert due <= shown.keys() or most >= width / 4
    assert marks > 50
    assert causes > 0


def test_the_time_under_the_pointer_stays_there_however_the_wheel_turns():
    for rng, controls, _, _ in random_runs(4):
        for _ in range(4):
            picture = random_frame(rng, controls, int(rng.integers(40, 190))).picture
            column = int(rng.choice(np.flatnonzero(picture.regimes >= 0)[:-1]))
            step = picture.window.step
            controls.viewport.zoom_about(picture, column, -1)
            time = controls.viewport.focus
            assert controls.viewport.step < step
            assert time // step - picture.first == column
            for direction in rng.choice([-1, 1, 1], 10):
                # The screen may be some turns behind.
                picture = controls.frame(False).picture if rng.random() < 0.5 else picture
                controls.viewport.zoom_about(picture, column, direction)
                assert controls.frame(False).picture.column_of(time) == column


def test_a_forgotten_moment_leads_to_the_earliest_that_is_kept(monkeypatch):
    monkeypatch.setattr(history, "EVENTS_KEPT", 3000)
    controls = claims.controls_for(preset("episodes"))
    for end in range(1000, 30_000, 1000):
        controls.session.advance_to(end)
    assert "Pictures reach back to" in controls.viewport.go_to(100)
    assert controls.viewport.focus == controls.session.earliest > 100


def mouse(app, kind, panel, column, row=1):
    x, y = panel.content_region.x + GUTTER + column, panel.content_region.y + row
    app.post_message(kind(None, x, y, 0, 0, 1, False, False, False, x, y))


@scenario()
async def test_a_click_goes_to_its_moment_and_a_drag_scrubs_in_few_steps(pilot, app):
    kymograph, strip = app.panels.query_one(KymographPanel), app.panels.query_one(OverviewPanel)
    before, controls, send = (await press(pilot, "i", "i")).picture, [], app.scene.send
    app.scene.send = lambda control: (controls.append(control), send(control))
    mouse(app, events.MouseDown, kymograph, 10)
    picture = (await press(pilot)).picture
    assert (picture.first, picture.column_of(picture.moment)) == (before.first, 10)
    for column in [*range(60), *range(60, 29, -1)]:
        mouse(app, events.MouseMove, kymograph, column)
    mouse(app, events.MouseUp, kymograph, 30)
    await pilot.pause()
    picture = (await press(pilot)).picture
    assert (picture.first, picture.column_of(picture.moment)) == (before.first, 30)
    assert len(controls) < 20

    mouse(app, events.MouseScrollUp, kymograph, 30)
    await pilot.pause()
    zoomed = (await press(pilot)).picture
    assert zoomed.window.step < picture.window.step
    assert zoomed.column_of(picture.moment) == 30

    for kind in (events.MouseDown, events.MouseUp):
        mouse(app, kind, app.panels.query_one(ForecastBand), 20, row=0)
    picture = (await press(pilot)).picture
    assert (picture.first, picture.column_of(picture.moment)) == (zoomed.first, 20)

    frame = app.scene.frame
    collapse = next(entry.time for entry in frame.log if entry.kind == "collapse")
    column = int(collapse / frame.time * strip.columns(frame))
    for kind in (events.MouseDown, events.MouseUp):
        mouse(app, kind, strip, column)
    assert (await press(pilot)).picture.moment == collapse
    assert (await press(pilot, "escape")).picture.window.focus is None


def test_in_a_terminal_a_drag_ends_where_a_click_would_however_fast_it_comes():
    with Terminal(PAUSED) as terminal:
        terminal.arrive()
        terminal.type("\x1b[<0;40;7M\x1b[<0;40;7m")
        terminal.expect("Looking back")
        clicked = re.search(r"Looking back at \S+ s", terminal.text)[0]
        terminal.type("\x1b[<0;10;7M")
        terminal.expect(clicked, present=False)
        terminal.type("".join(f"\x1b[<32;{column};7M" for column in range(11, 41)))
        terminal.expect(clicked)
