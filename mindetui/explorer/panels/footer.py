"""The two bottom lines: the tabs of the views, and the keys that matter in the active panel."""

import itertools
from collections.abc import Callable, Iterator, Mapping
from typing import cast

from textual import events

from mindetui.charts.inks import BOLD, REVERSE, Ink
from mindetui.charts.terminal.canvas import Canvas, Words, fitting, joined, width_of
from mindetui.explorer.in_order import KeysInOrder
from mindetui.explorer.keys import ALL_KEYS
from mindetui.explorer.panels.panel import CanvasWidget, Pace, Panel
from mindetui.explorer.scene import Scene

AT_PRESENT = "space pause|p parameters|l log|n next transition|T tour|+/- speed|←→ look back|u undo"
LOOKING_BACK = "f back to now|←→ pan|,/. single cappings|i/o zoom"

GAP = 2
KEY = Ink.TEXT | BOLD
KEY_NAMES = {key.shown: key.names.split()[0] for key in ALL_KEYS} | {"↑": "up", "↓": "down"}
"""Textual's name for each key that is not shown by that name."""


def _hints(text: str, room: int) -> Words:
    """Return as many hints as fit from `text`, which has the form `key meaning|key meaning`."""
    pairs = [hint.partition(" ") for hint in text.split("|") if hint]
    hints = [[(key, KEY), (f" {does}", Ink.FAINT)] for key, _, does in pairs]
    return fitting(room, *(joined(hints[:count], GAP) for count in range(len(hints), 0, -1)))


class HintLine(CanvasWidget):
    """A line with hints, in which a click on a key or on its meaning presses that key."""

    margin = 0
    _keys: Mapping[int, str] = {}
    """The key that each column stands for, as it is shown."""

    def write_hints(self, canvas: Canvas, left: Words, right: Words) -> None:
        """Write hints at both ends of the line, and note where their keys are."""
        self._keys = {}
        for x, words in ((1, left), (canvas.width - 1 - width_of(right), right)):
            canvas.write(x, 0, words)
            self._keys |= dict(enumerate(_keys_by_column(words), x))

    async def on_click(self, event: events.Click) -> None:
        if shown := self._keys.get(event.x):
            name = KEY_NAMES.get(shown, shown)
            await cast(KeysInOrder, self.app).take(events.Key(name, None))


def _keys_by_column(hints: Words) -> Iterator[str]:
    """Yield the key for each column of `hints`. A hint such as `←→` or `+/-` has several."""
    for (key, ink), (does, _) in itertools.pairwise(hints):
        if ink == KEY:
            keys = [key] * len(key) if key.isalpha() else list(key.replace("/", key[0]))
            yield from [*keys, *keys[:1] * len(does), *[""] * GAP]


class Tabs(HintLine):
    """Shows the views' `labels` with their number keys, and the options of the present view."""

    pace = Pace.SLOW

    def __init__(self, scene: Scene, labels: Mapping[str, str]) -> None:
        super().__init__(scene)
        self._tabs = {name: f" {n} {tab} " for n, (name, tab) in enumerate(labels.items(), 1)}
        self.current = ""
        self.first_panel: Panel | None = None

    def draw(self, canvas: Canvas) -> None:
        tabs = [
            (text, Ink.TEXT | REVERSE if name == self.current else Ink.FAINT)
            for name, text in self._tabs.items()
        ]
        canvas.write(0, 0, tabs)
        options = self.first_panel.options if self.first_panel else ""
        self.write_hints(canvas, [], _hints(options, canvas.width - width_of(tabs) - 2))

    async def on_click(self, event: events.Click) -> None:
        end = 0
        for name, text in self._tabs.items():
            if event.x < (end := end + len(text)):
                await self.app.run_action(f"view({name!r})")
                return


class Footer(HintLine):
    """Shows as many as fit of the hints for the panel that `active()` returns."""

    pace = Pace.READABLE

    def __init__(self, scene: Scene, active: Callable[[], Panel]) -> None:
        super().__init__(scene)
        self._active = active

    def draw(self, canvas: Canvas) -> None:
        frame, panel = self.scene.frame, self._active()
        text = AT_PRESENT
        if frame and frame.skipping:
            text = "esc cancel the skip"
        elif frame and frame.picture.window.focus is not None:
            text = LOOKING_BACK
        always = [] if panel.takes_text else _hints("? help|q quit", canvas.width - 2)
        room = canvas.width - width_of(always) - 2 - GAP
        self.write_hints(canvas, _hints(panel.hints or text, room), always)
