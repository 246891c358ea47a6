"""No sequence of keys, pastes and resizes does harm. `benchmarks/keys.py` runs many more."""

from pathlib import Path

from engine import preset
from tests.mindetui.explorer import monkey
from tests.mindetui.explorer.pilot import scenario, text, until


def test_only_what_was_typed_is_set_and_nothing_is_written():
    monkey.set_loose(monkey.careful, seed=1, rounds=8)


def test_whatever_is_pressed_the_explorer_runs_and_all_can_be_undone():
    monkey.set_loose(monkey.wild, seed=1, rounds=4)


@scenario(duration=3000)
async def test_every_dialog_survives_a_window_with_no_room_inside_its_border(pilot, app):
    for key in ("P", ":", "?", "c"):
        monkey.post(app, key)
        await until(pilot, lambda: len(app.screen_stack) > 1)
        for width in range(3, 7):
            await pilot.resize_terminal(width, 1 + 5 * (width % 3))
        monkey.post(app, "escape")
        await monkey.catch_up(pilot)


@scenario(duration=3000)
async def test_text_in_the_form_is_text_even_when_it_all_arrives_at_once(pilot, app):
    monkey.post(app, "p", *".9", "enter", *"threshold", "enter")
    await monkey.catch_up(pilot)
    assert (app.scene.parameters.c_e_total, app.scene.frame.time) == (0.9, 3000)
    assert "'threshold' is not a number" in text(app)
    monkey.post(app, "escape", *"1_5", "enter")
    await monkey.catch_up(pilot)
    assert "'1_5' is not a number" in text(app)
    monkey.post(app, "escape", *["down"] * 7, *"threshold", "enter")
    await monkey.catch_up(pilot)
    assert app.scene.parameters.nucleation == "threshold"
    monkey.post(app, "escape", "P", *"noisy", "enter", "T", "left_shift")
    await monkey.catch_up(pilot)
    assert app.scene.frame.stop
    monkey.post(app, "escape")
    await monkey.catch_up(pilot)
    assert app.scene.parameters == preset("noisy")
    assert not list(Path().iterdir())


@scenario(duration=300)
async def test_a_notice_spells_control_characters_out(pilot, app):
    app.panels.show_notice("Saved a\x1b[2Jb")
    await until(pilot, lambda: "Saved" in text(app))
    assert r"Saved a\x1b[2Jb" in text(app)
