"""The words of the tour, and the keys that lead through it."""

from mindetui.charts.inks import Ink
from mindetui.charts.terminal.canvas import Canvas, wrapped
from mindetui.explorer.in_order import Typed, key_of
from mindetui.explorer.panels.panel import Panel
from mindetui.explorer.session.frame import TOUR_STOPS, Frame

DIRECTIONS = {"right": 1, "enter": 1, "space": 1, "left": -1, "backspace": -1}


class TourPanel(Panel):
    """Describes the tour's present stop. The tour lasts for as long as this panel is active."""

    hints = "→ next|← back|esc end the tour"
    ALLOW_MAXIMIZE = False
    _number = 0

    def set_active(self, active: bool) -> None:
        super().set_active(active)
        self._number = 0
        self.scene.send(lambda controls: controls.show_tour(active))

    async def take(self, typed: Typed) -> bool:
        if key_of(typed) not in DIRECTIONS:
            return False
        self._number = number = max(self._number + DIRECTIONS[key_of(typed)], 0)
        if number == TOUR_STOPS:
            await self.app.run_action("screen.visit('tour')")
        else:
            self.scene.send(lambda controls: controls.move_tour(number))
        return True

    def draw_frame(self, canvas: Canvas, frame: Frame) -> None:
        if stop := frame.stop:
            body = self.head(canvas, "Tour", "", [(f"{stop.number} of {TOUR_STOPS}", Ink.FAINT)])
            body.part(1, body.height > 3).write_lines(wrapped(stop.text, min(body.width - 2, 96)))
