"""Driving the explorer with Textual's pilot."""

import asyncio
import math
import threading

from engine import Setup, preset
from mindetui.explorer.app import Explorer
from mindetui.explorer.session import compiling
from mindetui.explorer.terminal.display import Display
from mindetui.files.outputs import Outputs
from mindetui.jobs.job import Job


def explorer(duration=3e4, name="episodes", data=None, **display):
    """It rushes to `duration` and pauses there."""
    job = Job(Setup(preset(name), seed=3), duration, Outputs())
    return Explorer(job, Display(speed=math.inf, **display), data)


async def until(pilot, condition):
    async with asyncio.timeout(60):
        while not condition():
            await pilot.pause(0.01)


async def press(pilot, *keys):
    """Press, and wait until the worker has answered and the theory has followed."""
    app, answered = pilot.app, threading.Event()
    await pilot.press(*keys)
    app.worker.send(lambda _: answered.set())
    await until(pilot, answered.is_set)
    shown = app.scene.frame
    app.worker.send(lambda _: None)
    await until(pilot, lambda: app.scene.frame is not shown and app.scene.theory)
    await pilot.pause()
    return app.scene.frame


async def arrive(pilot):
    await until(pilot, lambda: pilot.app.scene.frame and pilot.app.scene.frame.paused)
    await press(pilot, "f")


async def forecast(pilot):
    """Make the forecasts in view, for which the tests otherwise leave no time."""

    def fill(controls):
        picture = controls.frame(fresh=False).picture
        compiling.request(compiling.forecast).wait()
        while controls.session.forecasts.work_on(picture, still=True):
            pass

    pilot.app.worker.send(fill)
    return await press(pilot)


def text(app):
    return "\n".join(strip.text for strip in app.screen._compositor.render_strips())


def scenario(size=(120, 40), **settings):
    """Make a test of a coroutine that takes the pilot and the app."""

    def decorate(steps):
        async def run():
            async with explorer(**settings).run_test(size=size) as pilot:
                await arrive(pilot)
                await steps(pilot, pilot.app)

        def test():
            asyncio.run(run())

        return test

    return decorate


async def click(pilot, words, beyond=0, times=1):
    """On the first place where the screen has these words, or some columns beyond it."""
    lines = text(pilot.app).splitlines()
    row = next(row for row, line in enumerate(lines) if words in line)
    await pilot.click(offset=(lines[row].index(words) + beyond, row), times=times)
    return await press(pilot)
