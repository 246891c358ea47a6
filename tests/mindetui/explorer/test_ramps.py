"""A ramp changes the parameters 200 times, and the explorer takes it as one change."""

import asyncio
import math
import re

import pytest

from engine import Setup, preset
from mindetui.explorer.app import Explorer
from mindetui.explorer.scene import Theory
from mindetui.explorer.session.controls import Controls
from mindetui.explorer.terminal.display import Display
from mindetui.files.outputs import Outputs
from mindetui.jobs.job import Job
from tests.mindetui.explorer.pilot import press, text, until


def ramp(duration=None):
    setup = Setup(preset("standard"), seed=3, protocol="4000..5000:k_cap=0.2")
    return Job(setup, duration, Outputs())


@pytest.mark.parametrize("stride", [37, 1000, 6000])
def test_the_statistics_after_a_ramp_hold_none_of_its_beats(stride):
    controls = Controls(ramp(), 40)
    for time in [*range(stride, 6000, stride), 6000]:
        controls.session.advance_to(time)
        frame = controls.frame(fresh=True)
        assert frame.ramping == (4000 <= time < 5000)
        assert frame.setup.burn_in == max(one for one in (0, 4000, 5000) if one <= time)
    assert [entry.time for entry in frame.log if entry.kind == "change"] == [4000]
    assert frame.summary.baseline.parameters == preset("standard")


def test_a_change_of_its_parameter_ends_a_ramp_and_another_does_not():
    controls = Controls(ramp(), 40)
    controls.session.advance_to(4500)
    controls.edits.change({"c_e_total": 1.4})
    assert controls.frame(fresh=True).ramping
    controls.edits.change({"k_cap": 0.1})
    assert not controls.frame(fresh=True).ramping
    controls.session.advance_to(6000)
    assert controls.session.simulation.setup.burn_in == 4500


def test_theory_waits_for_the_end_of_a_ramp_and_a_notice_for_its_frame(monkeypatch):
    asked, noticed, compute, show = [], [], Theory.of, Explorer._set_notice
    monkeypatch.setattr(Theory, "of", lambda one: (asked.append(one.k_cap), compute(one))[1])

    def note(app, notice):
        noticed.append((notice, app.scene.frame and app.scene.frame.time))
        show(app, notice)

    monkeypatch.setattr(Explorer, "_set_notice", note)

    async def run():
        async with Explorer(ramp(4500), Display(speed=math.inf)).run_test(size=(160, 40)) as pilot:
            app = pilot.app
            await until(pilot, lambda: noticed)
            await pilot.pause()
            assert noticed == [("Reached 4,500 s. Space goes on, q quits.", 4500)]
            assert re.search(r"standard, k_cap=0\.\d{1,4} ", text(app))
            assert "Capping rate to 0.2 by 5000 s" in text(app)
            app.worker.send(lambda controls: controls.session.advance_to(6000))
            await press(pilot)
            assert "since the ramp" in text(app)

    asyncio.run(run())
    assert set(asked) - {preset("standard").k_cap} == {0.2}
