"""The two bottom lines: the tabs of the views, and the keys that matter in the active panel."""

from collections.abc import Callable, Mapping

from textual import events

from mindetui.charts.inks import BOLD, REVERSE, Ink
from mindetui.charts.terminal.canvas import Canvas, Words, fitting, joined, width_of
from mindetui.explorer.panels.panel import CanvasWidget, Pace, Panel
from mindetui.explorer.scene import Scene

AT_PRESENT = "space pause|T tour|p parameters|+/- speed|l log|←→ look back|u undo"
LOOKING_BACK = "f back to now|←→ pan|,/. single cappings|i/o zoom"


def _hints(text: str, room: int, gap: int = 3) -> Words:
    """Return as many hints as fit from `text`, which has the form `key meaning|key meaning`."""
    pairs = [hint.partition(" ") for hint in text.split("|") if hint]
    hints = [[(key, Ink.TEXT | BOLD), (f" {does}", Ink.FAINT)] for key, _, does in pairs]
    return fitting(room, *(joined(hints[:count], gap) for count in range(len(hints), 0, -1)))


class Tabs(CanvasWidget):
    """Shows the views' `labels` with their number keys, and the options of the present view."""

    pace = Pace.SLOW
    margin = 0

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
        right = canvas.part(0, 0, canvas.width - 1)
        right.write_right(0, _hints(options, right.width - width_of(tabs) - 1, 2))

    async def on_click(self, event: events.Click) -> None:
        end = 0
        for name, text in self._tabs.items():
            if event.x < (end := end + len(text)):
                await self.app.run_action(f"view({name!r})")
                return


class Footer(CanvasWidget):
    """Shows as many as fit of the hints for the panel that `active()` returns."""

    pace = Pace.READABLE
    margin = 0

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
        always = [] if panel.takes_text else _hints("? help|q quit ", canvas.width, 2)
        canvas.write(1, 0, _hints(panel.hints or text, canvas.width - width_of(always) - 3))
        canvas.write_right(0, always)
