"""What the cell is doing, in plain words. Every statement is checked against the frame."""

import numpy as np

from mindetui.charts.inks import Ink
from mindetui.charts.terminal.canvas import Canvas, fitting
from mindetui.explorer.legends import BIOLOGY, odds
from mindetui.explorer.panels.panel import CanvasWidget, Pace
from mindetui.explorer.session.frame import Frame

READABLE_SPEED = 10
"""Up to this speed, single events come slowly enough to be told."""

LIKELY = {"collapse": 0.6, "recovery": 0.8}
"""A forecast above this chance is put into words."""

USED_UP = 0.01
"""With less than this share of MinD free, an uncapped polymer has as good as stopped growing."""

THINNEST_RING = 1e-3
"""A ring of MinE that is shorter than this, in µm, counts as none."""

Alternatives = tuple[str, ...]
"""Texts that say the same, from the longest to the shortest. The first that fits is shown."""


class Caption(CanvasWidget):
    """Explains the biology at first. Then it describes the regime, or in a slow run each pole."""

    pace = Pace.READABLE

    def draw_frame(self, canvas: Canvas, frame: Frame) -> None:
        greets = self.scene.greeting and frame.picture.window.focus is None
        choices = ([(text, Ink.TEXT)] for text in (BIOLOGY if greets else caption(frame)))
        canvas.write(1, 0, fitting(canvas.width - 1, *choices))


def caption(frame: Frame) -> Alternatives:
    """Return the most telling statement that is true of `frame`."""
    for describe in (_cause, _zoomed_out, _stuck, _forecast, _collapsed, _oscillating):
        if texts := describe(frame):
            return texts
    return _poles(frame)


def _cause(frame: Frame) -> Alternatives:
    for cause in frame.forecasts.causes:
        if cause.time == frame.picture.window.focus:
            leap = f"the chance of a collapse from {odds(cause.before)} to {odds(cause.after)}."
            return (f"This capping, at {cause.amplitude:.2f} µm, took {leap}",)
    return ()


def _zoomed_out(frame: Frame) -> Alternatives:
    if not (frame.picture.averaged and frame.picture.lengths.any()):
        return ()
    shading = "Zoomed out: the stronger the shade, the more of the time MinD is there."
    regimes = frame.picture.regimes
    if (regimes == 0).any() and (regimes == 1).any():
        return f"{shading} In the gaps the cell has collapsed.", shading
    return (shading,)


def _stuck(frame: Frame) -> Alternatives:
    """Describe a cell that stays empty, or one that is frozen."""
    phases = {frame.state.left_phase.name, frame.state.right_phase.name}
    if phases == {"EMPTY"} and not frame.highest_hazards[0]:
        return ("No polymer can nucleate, so all MinD and MinE stay free in the cytosol.",)
    if phases == {"EMPTY"} and not _is_lively(frame):
        return ("Both poles are bare, and all MinD and MinE are free in the cytosol.",)
    standing = {"AT_WALL"} if _can_grow(frame) else {"AT_WALL", "GROWING"}
    if frame.regime_then == "frozen" and phases & standing and phases <= {"EMPTY", *standing}:
        verb = "has not capped" if frame.highest_hazards[1] else "cannot cap"
        return (f"The cell is frozen: MinD stands on the membrane, and MinE {verb} it.",)
    return ()


def _forecast(frame: Frame) -> Alternatives:
    chance = frame.forecasts.at_moment
    if not chance or chance.value <= LIKELY[chance.of]:
        return ()
    if chance.of == "collapse" and frame.regime_then == "oscillating":
        return ("The oscillation falters, and a collapse is likely.",)
    longest = max(frame.state.left_d, frame.state.right_d)
    if chance.of == "recovery" and frame.regime_then == "cytosolic" and longest > _short(frame):
        return ("A polymer has escaped early capping, and a recovery is likely.",)
    return ()


def _collapsed(frame: Frame) -> Alternatives:
    amplitudes = frame.cappings["amplitude"]
    if frame.regime_then != "cytosolic" or not _is_lively(frame):
        return ()
    if 2 * np.count_nonzero(amplitudes < _short(frame)) <= len(amplitudes):
        return ()
    how = "most polymers while they are short" if amplitudes.any() else "each polymer at birth"
    brief = f"The oscillation has collapsed: MinE caps {how}."
    if frame.state.c_e > frame.rates.e_total / 2:
        return f"The oscillation has collapsed: so much MinE is free that it caps {how}.", brief
    return (brief,)


def _oscillating(frame: Frame) -> Alternatives:
    picture, cappings = frame.picture, frame.cappings
    slow = frame.paused or picture.window.focus is not None or frame.speed <= READABLE_SPEED
    poles = set(cappings["pole"][cappings["amplitude"] > _short(frame)])
    if slow or frame.regime_then != "oscillating" or not _is_lively(frame) or len(poles) < 2:
        return ()
    turns = "MinD builds up at one pole, MinE strips it off, and it moves to the other."
    covered = np.maximum(*picture.lengths[::2])[picture.regimes >= 0] > 0.5
    return (f"{turns} Midcell stays mostly clear.", turns) if covered.mean() < 0.5 else (turns,)


def _poles(frame: Frame) -> Alternatives:
    left, right = _pole(frame, "left"), _pole(frame, "right")
    both = left.startswith("MinE") and right.startswith("MinE")
    return ("MinE eats back the polymers at both poles." if both else f"{left} {right}",)


def _pole(frame: Frame, side: str) -> str:
    phase, ring = (getattr(frame.state, f"{side}_{name}") for name in ("phase", "e"))
    if phase.name == "EMPTY":
        return f"The {side} pole is bare."
    if phase.name == "GROWING":
        return f"MinD {'grows from' if _can_grow(frame) else 'stands at'} the {side} pole."
    if phase.name == "AT_WALL":
        return f"MinD from the {side} fills the cell."
    # A capped polymer shrinks even where MinE is too scarce to form a ring on it.
    if ring > THINNEST_RING or frame.state.c_e > 1.01 * frame.rates.e_critical:
        return f"MinE eats back the {side} polymer."
    return f"MinD shrinks back to the {side} pole."


def _can_grow(frame: Frame) -> bool:
    """Return whether enough MinD is free for an uncapped polymer to grow visibly."""
    return frame.state.c_d > USED_UP * frame.rates.d_total


def _is_lively(frame: Frame) -> bool:
    """Return whether there has been a capping within about the last period."""
    times = frame.cappings["time"]
    return bool(len(times) and frame.picture.moment - times[-1] < frame.rates.period_scale)


def _short(frame: Frame) -> float:
    """Return the amplitude in µm below which a capping counts towards a collapse."""
    return frame.setup.rule.collapse_level * frame.rates.reach
