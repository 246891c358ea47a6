"""The log of transitions and parameter changes."""

from textual import events

from mindetui.charts.inks import REVERSE, Ink
from mindetui.charts.terminal.canvas import Canvas, Words, wrapped
from mindetui.explorer.in_order import Typed, key_of
from mindetui.explorer.legends import mark
from mindetui.explorer.panels.panel import Pace, Panel
from mindetui.explorer.session.frame import Frame, LogEntry
from mindetui.words.numbers import seconds

MOVES = {"up": -1, "k": -1, "down": 1, "j": 1, "pageup": -10, "pagedown": 10, "enter": 0}


class LogPanel(Panel):
    """Lists the log, newest first. Moving the cursor takes the kymograph to that moment."""

    pace = Pace.SLOW
    _chosen: int | None = None
    """The entry under the cursor, counted from the run's first so that new ones do not move it."""
    _top = 0

    @property
    def hints(self) -> str:
        return "↑↓ go to an entry|f back to now|esc leave|,/. single cappings"

    def set_active(self, active: bool) -> None:
        super().set_active(active)
        self._chosen = self._chosen if active else None

    async def take(self, typed: Typed) -> bool:
        if moves := key_of(typed) in MOVES:
            self._move(MOVES[key_of(typed)])
        return moves

    def draw_frame(self, canvas: Canvas, frame: Frame) -> None:
        body = self.head(canvas, "Log")
        if not frame.log:
            text = "No transition yet. n looks for the next."
            body.part(1, 0).write_lines(wrapped(text, body.width - 2, Ink.FAINT))
            return
        cursor, rows = self._cursor(frame), max(body.height, 1)
        self._top = min(max(self._top, cursor - rows + 1), cursor)
        entries = frame.log[::-1][self._top : self._top + rows]
        margin = max(len(seconds(entry.time)) for entry in entries) + 1
        for row, entry in enumerate(entries, self._top):
            words = _line(entry, margin, body.width, entry.time < frame.earliest)
            if row == cursor and self.active:
                words = [("".join(text for text, _ in words), Ink.TEXT | REVERSE)]
            body.write(0, row - self._top, words)

    def _move(self, rows: int) -> None:
        if (frame := self.scene.frame) and frame.log:
            row = min(max(self._cursor(frame) + rows, 0), len(frame.log) - 1)
            self._chosen = frame.entries - 1 - row
            entry = frame.log[-1 - row]
            self.scene.send(lambda controls: controls.viewport.jump(entry))
            self.redraw()

    def on_click(self, event: events.Click) -> None:
        frame, place = self.scene.frame, self.place_of(event)
        if frame and place is not None and place.y > 0:
            self._move(self._top + place.y - 1 - self._cursor(frame))

    def on_mouse_scroll_down(self) -> None:
        self.post_message(self.Wanted(self))
        self._move(1)

    def on_mouse_scroll_up(self) -> None:
        self.post_message(self.Wanted(self))
        self._move(-1)

    def _cursor(self, frame: Frame) -> int:
        if self._chosen is None:
            return 0
        return min(max(frame.entries - 1 - self._chosen, 0), len(frame.log) - 1)


def _line(entry: LogEntry, margin: int, width: int, forgotten: bool) -> Words:
    ink, room = Ink.FAINT if forgotten else Ink.TEXT, width - margin - 3
    time: Words = [(f"{seconds(entry.time):>{margin}} ", Ink.FAINT), mark(entry.kind)]
    if entry.kind == "change":
        text = entry.detail if len(entry.detail) <= room else entry.detail.partition("=")[0]
        return [*time, (f" {text:{room}}", ink)]
    length = seconds(entry.episode_length)
    length = next((one for one in (f"after {length}", length) if len(one) < room - 8), "")
    return [*time, (f" {entry.kind:8}", ink), (length.rjust(room - 8), Ink.FAINT)]
