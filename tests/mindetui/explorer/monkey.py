"""Random keys, pastes and resizes, sent in bursts as a slow link delivers them."""

import asyncio
import random
import string
import threading
from pathlib import Path

from textual import events
from textual.keys import _character_to_key

from engine import InputError, preset
from engine.model.parameters import SPECS
from mindetui.explorer.keys import KEY_NAMED
from mindetui.explorer.panels.form import ROWS
from tests.mindetui.explorer.pilot import arrive, explorer, until

CHARACTERS = [*string.printable[:95], *"µй１漢😀\u0301"]
HARMLESS = ["up", "down", "pageup", "home", "end", "backspace", "delete", "escape", "f5", "ctrl+u"]
HARMLESS += ["left_shift", "left_alt"]
WORDS = ["threshold", "stochastic", "export", "quit", "1,5", "1e", "-3", "nan", "1 2", "[b]x[/]"]
WORDS += [".9", "+1.5", "1.", "2e-1", "0", "007", "1" + "0" * 70 + "e-70", "1.5\n2", "\x1b[A1"]


def post(app, *names):
    for name in names:
        key = (
            events.Key(_character_to_key(name), name) if len(name) == 1 else events.Key(name, None)
        )
        app.post_message(key)


async def catch_up(pilot):
    """Wait until every key has been taken, and the worker has done what they asked."""
    app, done = pilot.app, threading.Event()
    app.call_later(app.worker.send, lambda _: done.set())
    await until(pilot, lambda: done.is_set() or app.crashed)
    shown = app.scene.frame
    app.worker.send(lambda _: None)
    await until(pilot, lambda: app.scene.frame is not shown or app.crashed)
    assert app.is_running
    assert not app.crashed


async def disturb(pilot, rng, keys, count):
    """A burst of random keys and pastes, then a resize, and then Escape until nothing is open."""
    for _ in range(count):
        if rng.random() < 0.05:
            pilot.app.post_message(events.Paste(rng.choice(WORDS)))
        else:
            post(pilot.app, rng.choice(keys))
    if rng.random() < 0.3:
        await pilot.resize_terminal(rng.randint(1, 200), rng.randint(1, 60))
    post(pilot.app, *["escape"] * 4)


async def type_a_value(pilot, rng, expected, row):
    """Type or paste into the form. Returns the parameters that a plain reading of it gives."""
    name = rng.choice([one for one in SPECS if not SPECS[one].geometry])
    text = rng.choice([*WORDS[:-3], f"{rng.uniform(0.1, 3):.2f}".lstrip("0")])
    text = "".join(rng.choices(CHARACTERS[:94], k=8)) if rng.random() < 0.3 else text
    post(pilot.app, "p", *["down"] * ((ROWS.index(name) - ROWS.index(row)) % len(ROWS)))
    if pasted := rng.random() < 0.3:
        text = rng.choice(WORDS)
        pilot.app.post_message(events.Paste(text))
    ending = rng.choice(["enter", "enter", "tab", "escape"])
    post(pilot.app, *("" if pasted else text), ending, "escape", "escape")
    try:
        whole = ending != "escape" and len(text) <= 60
        return (expected.replace(**{name: text}) if whole else expected), name
    except InputError:
        return expected, name


async def careful(pilot, rng, rounds):
    """No key that edits or writes is pressed outside the form, so the outcome is known exactly."""
    noise = [*(set(CHARACTERS) - set("pqrsuUewx")), *HARMLESS, *"1234567:?PTml" * 3]
    noise.sort()
    versions, row = [pilot.app.scene.parameters], "c_e_total"
    for _ in range(rounds):
        await disturb(pilot, rng, noise, 10)
        expected, row = await type_a_value(pilot, rng, versions[-1], row)
        versions += [expected] * (expected != versions[-1])
        await catch_up(pilot)
        assert pilot.app.scene.parameters == expected
    assert not list(Path().iterdir())
    for expected in versions[-2::-1]:
        post(pilot.app, "u")
        await catch_up(pilot)
        assert pilot.app.scene.parameters == expected


async def wild(pilot, rng, rounds):
    """Any key at all is pressed, and in the end all is undone."""
    app, before = pilot.app, pilot.app.scene.frame
    app.action_quit = lambda: None
    keys = [*CHARACTERS, *HARMLESS, *KEY_NAMED, *["enter", "left", "right", "escape", "p"] * 6]
    for _ in range(rounds):
        await disturb(pilot, rng, keys, 40)
        await catch_up(pilot)
    post(app, *"u" * 101, "1")
    await catch_up(pilot)
    assert (app.scene.frame.setup, app.scene.parameters) == (before.setup, preset("episodes"))
    assert app.scene.frame.time >= before.time
    assert app.scene.frame.log[: len(before.log)] == before.log or app.scene.frame.entries > 2000


def set_loose(monkey, seed, rounds):
    async def run():
        async with explorer(3000).run_test(size=(120, 40)) as pilot:
            await arrive(pilot)
            await monkey(pilot, random.Random(seed), rounds)

    asyncio.run(run())
