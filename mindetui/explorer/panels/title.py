"""The top line: what is running, how fast, and the regime that the cell is in."""

import math

from engine.model.presets import preset
from mindetui.charts.inks import BOLD, REVERSE, Ink
from mindetui.charts.terminal.canvas import Canvas, Words, joined, width_of
from mindetui.explorer.legends import mark
from mindetui.explorer.panels.panel import CanvasWidget, Pace
from mindetui.explorer.quantities import value_text
from mindetui.explorer.session.frame import FIELD_SPEED, Frame
from mindetui.words.numbers import brief, percent, seconds

LONGEST_CHANGES = 16
"""Changes from the preset are spelled out if they take at most this many characters."""

Ranked = list[tuple[int, Words]]
"""Parts of the line, each with a rank. Where room is short, the highest rank is left out first."""


class TitleBar(CanvasWidget):
    """Names the run on the left, and gives its regime, time and speed on the right."""

    pace = Pace.READABLE
    margin = 0

    def draw(self, canvas: Canvas) -> None:
        scene, frame = self.scene, self.scene.frame
        values = scene.parameters.changes_from(preset(scene.preset))
        changes = ", ".join(f"{name}={value_text(value)}" for name, value in values.items())
        changed = f", {changes if len(changes) <= LONGEST_CHANGES else 'changed'}" * bool(changes)
        left: Ranked = [
            (4, [(" mindetui", Ink.TEXT | BOLD)]),
            (2, [(" preset ", Ink.FAINT), (scene.preset + changed, Ink.TEXT)]),
        ]
        right: Ranked = []
        if frame and frame.stop:
            left[1] = (2, [("A tour of another cell. Yours waits.", Ink.FAINT)])
        elif frame:
            left.append((7, [(f"seed {frame.setup.seed}", Ink.FAINT)]))
            right = _status(frame, scene.irregular and not frame.ramping)
        for most in range(7, -1, -1):
            sides = [
                joined(words for rank, words in side if rank <= most) for side in (left, right)
            ]
            if sum(map(width_of, sides)) + 2 <= canvas.width:
                canvas.write(0, 0, sides[0])
                canvas.write_right(0, sides[1])
                return


def _status(frame: Frame, irregular: bool) -> Ranked:
    speed = min(frame.speed, FIELD_SPEED) if frame.field else frame.speed
    pace = "flat out" if speed == math.inf else f"{brief(speed)}×"
    pace = "▶▶ skipping" if frame.skipping else f"paused, {pace}" if frame.paused else f"▶ {pace}"
    clock: Ranked = [
        (3, [(seconds((frame.field or frame).time).rjust(8), Ink.TEXT)]),
        (1, [(f" {pace} ", Ink.TEXT | (REVERSE if frame.paused else 0))]),
    ]
    if frame.field:
        return clock
    name = "irregular" if irregular and frame.regime == "oscillating" else frame.regime
    name = "undecided" if frame.stalled else name
    glyph, ink = mark(name)
    now = "now " * (frame.picture.window.focus is not None)
    regime: Words = [(now, Ink.FAINT), (f"{glyph} {name}", ink | BOLD)]
    if frame.stalled:
        return [(0, regime), (3, [("no recent capping", Ink.FAINT)]), *clock]
    lasted = f"for {seconds(frame.time - frame.regime_since)}"
    return [(6, _share(frame)), (0, regime), (5, [(lasted.ljust(11), Ink.FAINT)]), *clock]


def _share(frame: Frame) -> Words:
    """Say for how much of the time the cell has oscillated, unless that was without any beat."""
    statistics = frame.summary.statistics
    share = statistics.oscillating_fraction
    if share is None or (share and not statistics.oscillating_cappings):
        return []
    setup = frame.setup
    starts = {one.until: "since the ramp" for one in setup.protocol}
    starts |= {one.time: "since ◆" for one in setup.protocol}
    return [(f"oscillated {percent(share)} {starts.get(setup.burn_in, 'so far')} ", Ink.FAINT)]
