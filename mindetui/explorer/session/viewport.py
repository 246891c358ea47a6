"""Choosing the part of the run that the kymograph shows: zooming, panning and looking back."""

import math

from engine.model.rates import Rates
from mindetui.explorer.session.frame import FOCUS_AT, LogEntry, Picture, Window
from mindetui.explorer.session.player import Player, next_in
from mindetui.words.numbers import seconds

STEPS = tuple(float(f"{digit}e{power}") for power in range(-2, 7) for digit in (1, 2.5, 5))
"""The zooms, in seconds per column of the kymograph."""


class Viewport:
    """The window on the player's session. Its zoom follows the speed, to stay readable."""

    def __init__(self, player: Player) -> None:
        self._player = player
        self.columns, self.step = Window.columns, Window.step
        self.focus: float | None = None
        """The time in s that the user has gone back to, or None while following the present."""
        self._focus_column: int | None = None
        self.fit_zoom()

    def window(self) -> Window:
        """Return the window for the next frame."""
        if self.focus is not None:
            self.focus = max(self.focus, self._player.session.earliest)
        elif self._zoomed_for != self._player.speed:
            self.fit_zoom()
        column = self._focus_column and min(self._focus_column, self.columns - 1)
        return Window(self.columns, self.step, self.focus, column)

    def fit_zoom(self) -> None:
        """Take the zoom that suits the present speed and parameters.

        The picture then scrolls by at most two columns a frame, until whole episodes fit a column.
        """
        self._zoomed_for, beats = self._player.speed, self._beat_step
        self.step = max(beats, min(next_in(STEPS, self._player.speed / 24, 1), 200 * beats))

    def resize(self, columns: int) -> None:
        """Make the kymograph this many columns wide."""
        self.columns = columns

    def zoom(self, direction: int) -> None:
        """Zoom one step out (`direction` 1) or in (-1), but no further out than the whole run."""
        simulation, step = self._player.session.simulation, self.window().step
        whole = step * self.columns > simulation.time
        if direction < 0 or not whole or step < self._beat_step:
            self.step = next_in(STEPS, step, direction)

    def zoom_about(self, picture: Picture, column: int, direction: int) -> None:
        """Zoom as `zoom` does, so that the time in `column` of `picture` stays in that column.

        Over the present, or the blank after it, the window goes on following the run.
        """
        present = picture.column_of(self._player.session.simulation.time)
        if self.focus is not None and column in (self._focus_column, picture.column_of(self.focus)):
            self._focus_column = column
        elif self.focus is not None or column < picture.column_of(picture.moment):
            self.point_at(picture, min(column, present - 1))
        self.zoom(direction)

    def pan(self, direction: int) -> None:
        """Move the window by a quarter of its width, to later (1) or earlier (-1) times."""
        now, span = self._player.session.simulation.time, self.window().step * self.columns
        focus = now - (1 - FOCUS_AT) * span if self.focus is None else self.focus
        if direction < 0 or self.focus is not None:
            self._look_at(focus + direction * span / 4)

    def step_back(self) -> None:
        """Look back to the last capping before the moment in view."""
        session = self._player.session
        moment = session.simulation.time if self.focus is None else self.focus
        before = session.history.cappings_until(math.nextafter(moment, -math.inf), 1)
        if len(before):
            self._look_at(float(before["time"][0]))

    def step_on(self) -> None:
        """Look at the next capping, or if the present is in view, run to the next event."""
        if self.focus is None:
            self._player.step()
        else:
            self._look_at(self._player.session.history.next_capping_time(self.focus))

    def jump(self, entry: LogEntry) -> str | None:
        """Look back to an entry of the log; for a collapse, to the capping that brought it on.

        Returns a notice for the user if the entry is too old to be shown.
        """
        session = self._player.session
        if (moment := entry.time) < session.earliest:
            return self._forgotten()
        if moment <= session.simulation.time and entry.kind == "collapse":
            cause = session.forecasts.cause_of(moment)
            moment = cause.time if cause else moment
        self.step = min(self.step, self._beat_step)
        return self.go_to(moment)

    def go_to(self, moment: float) -> str | None:
        """Look back to `moment`, in s, or follow the present if that is no later.

        If the moment is forgotten, go to the earliest that is not, and return a notice of that.
        """
        self._focus_column = None
        self._look_at(moment)
        return self._forgotten() if max(moment, 0) < self._player.session.earliest else None

    def point_at(self, picture: Picture, column: int) -> str | None:
        """Go to the time in `column` of `picture`, as `go_to` does, and hold the picture still."""
        notice = self.go_to((picture.first + column + 0.5) * picture.window.step)
        if self.focus is not None:
            self._focus_column = max(picture.column_of(self.focus), 0)
        return notice

    def follow(self) -> None:
        """Return to the present, and move with it."""
        self.focus = self._focus_column = None

    @property
    def _beat_step(self) -> float:
        """The zoom, in seconds per column, at which a few beats fill the kymograph."""
        rates = Rates.of(self._player.session.simulation.parameters)
        return next_in(STEPS, rates.period_scale / 90, 1)

    def _forgotten(self) -> str:
        return (
            f"Pictures reach back to {seconds(self._player.session.earliest)} only. For earlier "
            "times, c shows how to repeat the run."
        )

    def _look_at(self, moment: float | None) -> None:
        player = self._player
        if moment is None or moment > player.session.simulation.time:
            self.follow()
            return
        self.focus = max(moment, player.session.earliest)
        player.paused |= player.speed > 1e4  # or what is looked at would soon be forgotten
        player.cancel()
