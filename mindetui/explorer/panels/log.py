"""The log of transitions and parameter changes."""

from statistics import fmean

from textual import events

from mindetui.charts.inks import REVERSE, Ink
from mindetui.charts.terminal.canvas import Canvas, Words, fitting, wrapped
from mindetui.explorer.in_order import Typed, key_of
from mindetui.explorer.legends import mark
from mindetui.explorer.panels.panel import Pace, Panel
from mindetui.explorer.quantities import unit_of
from mindetui.explorer.session.frame import REGIMES, Cause, Frame, LogEntry
from mindetui.words.numbers import seconds
from mindetui.words.setups import in_words

MOVES = {"up": -1, "k": -1, "down": 1, "j": 1, "pageup": -10, "pagedown": 10, "enter": 0}

ROOMY = 9
"""In a panel of at least this many rows, a blank one follows the summary."""


class LogPanel(Panel):
    """Sums up the episodes, and lists the log, newest first. The cursor leads to that moment."""

    hints = "↑↓ go to an entry|f back to now|esc leave|,/. single cappings"
    pace = Pace.READABLE
    _chosen: int | None = None
    """The entry under the cursor, counted from the run's first so that new ones do not move it."""
    _top = 0
    _first_row = 1

    def set_active(self, active: bool) -> None:
        super().set_active(active)
        self._chosen = self._chosen if active else None

    async def take(self, typed: Typed) -> bool:
        if moves := key_of(typed) in MOVES:
            self.move(MOVES[key_of(typed)])
        return moves

    def draw_frame(self, canvas: Canvas, frame: Frame) -> None:
        if not frame.log:
            text = "No transition yet. n skips to the next."
            body = self.head(canvas, "Log").part(1, 0)
            body.write_lines(wrapped(text, body.width, Ink.FAINT))
            return
        summary = _summary(frame, canvas.width)[: max(canvas.height - 2, 0)]
        self._first_row = 1 + len(summary) + (bool(summary) and canvas.height >= ROOMY)
        body = canvas.part(0, self._first_row)
        cursor, rows = self._cursor(frame), max(body.height, 1)
        self._top = min(max(self._top, cursor - rows + 1), cursor)
        entries = frame.log[::-1][self._top : self._top + rows]
        causes = {cause.collapse: cause for cause in frame.forecasts.causes}
        margin = max(len(seconds(entry.time)) for entry in entries) + 1
        for row, entry in enumerate(entries, self._top):
            ink = Ink.FAINT if entry.time < frame.earliest else Ink.TEXT
            words = [
                (f"{seconds(entry.time):>{margin}} ", Ink.FAINT),
                mark(entry.kind),
                *_describe(entry, causes.get(entry.time), body.width - margin - 2, ink),
            ]
            if row == cursor and self.active:
                words = [("".join(text for text, _ in words).ljust(body.width), ink | REVERSE)]
            body.write(0, row - self._top, words)
        keys: list[Words] = []
        if (body.glyphs == "▼").any():
            keys = [[("▼", Ink.TEXT), (" capping that caused it", Ink.FAINT)], []]
        self.head(canvas, "Log", _scope(frame) if summary else "", *keys)
        canvas.part(0, 1).write_lines(summary)

    def move(self, rows: int) -> None:
        """Move the cursor down by so many rows, and look back at the entry there."""
        if (frame := self.scene.frame) and frame.log:
            row = min(max(self._cursor(frame) + rows, 0), len(frame.log) - 1)
            self._chosen = frame.entries - 1 - row
            entry = frame.log[-1 - row]
            self.scene.send(lambda controls: controls.viewport.jump(entry))
            self.redraw()

    def on_click(self, event: events.Click) -> None:
        if (frame := self.scene.frame) and event.y >= self._first_row:
            self.move(self._top + event.y - self._first_row - self._cursor(frame))

    def on_mouse_scroll_down(self) -> None:
        self.post_message(self.Wanted(self))
        self.move(1)

    def on_mouse_scroll_up(self) -> None:
        self.post_message(self.Wanted(self))
        self.move(-1)

    def _cursor(self, frame: Frame) -> int:
        if self._chosen is None:
            return 0
        return min(max(frame.entries - 1 - self._chosen, 0), len(frame.log) - 1)


def _summary(frame: Frame, width: int) -> list[Words]:
    """Give the number and mean length of each kind of episode that lies after the last change."""
    changes = [entry.time for entry in frame.log if entry.kind == "change"]
    since = max(changes, default=0.0) * (1 - 1e-12)
    lengths: dict[str, list[float]] = {regime: [] for regime in REGIMES}
    for entry in frame.log:
        if entry.episode_length and entry.time - entry.episode_length >= since:
            lengths[entry.detail].append(entry.episode_length)
    digits, lines = max(len(f"{len(one):,}") for one in lengths.values()), []
    for regime, found in lengths.items():
        if found:
            count, mean = f" {len(found):{digits},} ", seconds(fmean(found)).rjust(7)
            noun = "episode " if len(found) == 1 else "episodes"
            choices = (
                [
                    (count, Ink.TEXT),
                    (f"{regime:11}", mark(regime)[1]),
                    (words, Ink.FAINT),
                    (mean, Ink.TEXT),
                ]
                for words in (f" {noun}  mean ", " mean ", " ")
            )
            lines.append(fitting(width, *choices))
    return lines


def _scope(frame: Frame) -> str:
    """Say which episodes the summary counts, unless it is all of them."""
    if any(entry.kind == "change" for entry in frame.log):
        return "since ◆"
    return f"last {len(frame.log):,}" if frame.entries > len(frame.log) else ""


def _describe(entry: LogEntry, cause: Cause | None, room: int, ink: int) -> Words:
    """Say as much about an entry as fits in `room` cells."""
    if entry.kind == "change":
        name, _, value = entry.detail.partition("=")
        ramp = " by " in value
        words, unit = f"{in_words(name)} {'to ' * ramp}{value}", "" if ramp else unit_of(name)
        texts = f"{words} {unit}", words, entry.detail, name
        return fitting(room, *([(f" {text}", ink)] for text in texts))
    kind, length = (f" {entry.kind:8}", ink), seconds(entry.episode_length)
    after, later = (f" after {length:>7} ", Ink.FAINT), (f" {'+' + length:>8}", Ink.FAINT)
    capping = [(" " * len(" ▼ 0.00 µm"), ink)]
    if cause:
        capping = [(" ▼", ink), (f" {cause.amplitude:.2f} µm", Ink.FAINT)]
    choices: list[Words] = [[after, *capping], [later, *capping], [after], [later], []]
    return fitting(room, *([kind, *more] for more in choices))
