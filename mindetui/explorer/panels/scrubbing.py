"""Moving through time with the mouse: a click goes to a moment, a drag scrubs, the wheel zooms."""

from typing import cast

from textual import events

from mindetui.charts.terminal.canvas import Canvas
from mindetui.charts.terminal.plot import GUTTER
from mindetui.explorer.panels.panel import CanvasWidget, Panel
from mindetui.explorer.session.frame import Frame
from mindetui.explorer.session.worker import Control
from mindetui.explorer.terminal.app import TerminalApp


class TimeAxisWidget(CanvasWidget):
    """A widget with a time axis that begins after the gutter, and that the mouse can point at.

    The axis is the kymograph's, unless a subclass replaces `columns`, `go_to` and `zoom_about`.
    """

    _drawn: Frame | None = None
    _grabbed: Frame | None = None
    """During a drag, the frame that was on the screen at its start. Its axis holds to the end."""
    _pointer = _sent = 0
    """The column that a drag has reached, and the last that the worker was told of."""

    def columns(self, frame: Frame) -> int:
        """Return the width of the time axis."""
        return frame.picture.window.columns

    def go_to(self, frame: Frame, column: int) -> Control:
        """Return the control that goes to the time of `column`, which may be beyond the axis."""
        return lambda run: run.viewport.point_at(frame.picture, column)

    def zoom_about(self, frame: Frame, column: int, direction: int) -> Control:
        """Return the control for turning the wheel out (1) or in (-1) over `column`."""
        return lambda run: run.viewport.zoom_about(frame.picture, column, direction)

    def draw(self, canvas: Canvas) -> None:
        self._drawn = self.scene.frame
        super().draw(canvas)

    def on_mount(self) -> None:
        # A mouse reports every column that it crosses, but a drag draws no faster than the run.
        rate = cast(TerminalApp, self.app).settings.frames_per_second
        self._drag_timer = self.set_interval(1 / rate, self._scrub, pause=True)

    def on_mouse_down(self, event: events.MouseDown) -> None:
        if event.button == 1 and (frame := self._frame_under(event)):
            self._grabbed = frame
            self._pointer = self._sent = self._column_of(event)
            self.scene.send(self.go_to(frame, self._pointer))
            self.capture_mouse()
            self._drag_timer.resume()

    def on_mouse_move(self, event: events.MouseMove) -> None:
        if event.button == 1:
            self._pointer = self._column_of(event)

    def on_mouse_up(self, event: events.MouseUp) -> None:
        self._pointer = self._column_of(event)
        self._scrub()
        self.release_mouse()

    def on_mouse_release(self) -> None:
        self._grabbed = None
        self._drag_timer.pause()

    def on_mouse_scroll_up(self, event: events.MouseEvent) -> None:
        self._turn_wheel(event, -1)

    def on_mouse_scroll_down(self, event: events.MouseEvent) -> None:
        self._turn_wheel(event, 1)

    def _turn_wheel(self, event: events.MouseEvent, direction: int) -> None:
        if frame := self._frame_under(event):
            self.scene.send(self.zoom_about(frame, self._column_of(event), direction))

    def _scrub(self) -> None:
        if self._grabbed and self._pointer != self._sent:
            self._sent = self._pointer
            self.scene.send(self.go_to(self._grabbed, self._pointer))

    def _column_of(self, event: events.MouseEvent) -> int:
        return event.screen_x - self.content_region.x - GUTTER

    def _frame_under(self, event: events.MouseEvent) -> Frame | None:
        """Return the frame on the screen if the mouse is on its time axis, outside the tour."""
        frame, on_heading = self._drawn, event.y == 0 and isinstance(self, Panel)
        if frame is None or frame.stop or on_heading:
            return None
        return frame if 0 <= self._column_of(event) < self.columns(frame) else None


class TimePanel(Panel, TimeAxisWidget):
    """A panel with a time axis under its heading."""
