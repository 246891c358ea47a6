"""What all panels share: a canvas that is repainted only where it changes, under a heading."""

from dataclasses import dataclass
from enum import IntEnum
from typing import ClassVar

from textual import events
from textual.color import Color
from textual.geometry import Region
from textual.message import Message
from textual.strip import Strip
from textual.widget import Widget

from mindetui.charts.inks import BOLD, REVERSE, Ink
from mindetui.charts.terminal.canvas import Canvas, Line, Words, fitting, width_of
from mindetui.explorer.in_order import Typed, key_of
from mindetui.explorer.scene import Scene
from mindetui.explorer.session.frame import Frame


class Pace(IntEnum):
    """How often a widget is drawn while the run plays."""

    SMOOTH = 1
    """It is drawn with every frame."""
    READABLE = 2
    """It is drawn a few times a second, so that words and numbers can be read."""
    SLOW = 3
    """It is drawn when the frame's summary is new, about once a second."""


class CanvasWidget(Widget):
    """A region of the screen whose subclass defines `draw_frame`, or else `draw`."""

    ALLOW_SELECT = False
    pace: ClassVar[Pace] = Pace.SMOOTH
    margin: ClassVar[int] = 1
    """The number of columns that stay blank on the right."""

    def __init__(self, scene: Scene, id: str | None = None) -> None:
        super().__init__(id=id)
        self.scene = scene
        self._lines: list[Line] = []
        self._strips: list[Strip] = []

    def draw(self, canvas: Canvas) -> None:
        """Fill a blank canvas of the region's size, less its margin. This waits for a frame."""
        if self.scene.frame:
            self.draw_frame(canvas, self.scene.frame)

    def draw_frame(self, canvas: Canvas, frame: Frame) -> None:
        """Draw the scene's `frame` on the blank canvas."""
        raise NotImplementedError

    def redraw(self) -> None:
        """Draw the widget again if it can be seen, and repaint the rows that have changed."""
        width, height = self.size
        if not (width and height):
            return
        canvas = Canvas(width, height, self.scene.palette)
        self.draw(canvas.part(0, 0, width - self.margin))
        old, self._lines = self._lines, canvas.lines(self.scene.palette.paper)
        self._strips = [*self._strips, *[Strip([])] * height][:height]
        rows = [y for y in range(height) if old[y : y + 1] != self._lines[y : y + 1]]
        for y in rows:
            self._strips[y] = Strip(self._lines[y], width)
            for line_filter in self.app.get_line_filters():
                self._strips[y] = self._strips[y].apply_filter(line_filter, Color(0, 0, 0))
        if rows:
            self.refresh(Region(0, rows[0], width, rows[-1] - rows[0] + 1))

    def render_lines(self, crop: Region) -> list[Strip]:
        """Return the lines in `crop` as they are, without Textual's costly pass for borders."""
        strips, paper = self._strips[crop.y : crop.bottom], self.scene.palette.paper
        strips += [Strip.blank(crop.right, paper)] * (crop.height - len(strips))
        return [
            one
            if (crop.x, crop.width) == (0, one.cell_length)
            else one.crop_extend(crop.x, crop.right, paper)
            for one in strips
        ]

    def on_resize(self) -> None:
        self.redraw()

    def on_show(self) -> None:
        self.redraw()


class Panel(CanvasWidget):
    """A widget that shows the latest frame, and can be made active and maximised.

    A subclass defines `draw_frame`, and `take` and `hints` if it has keys of its own.
    """

    ALLOW_MAXIMIZE = True
    active = False
    """Whether this panel gets each key first."""
    takes_text = False
    """Whether characters are text here, and so do not act as the explorer's keys."""

    @dataclass
    class Wanted(Message):
        """The user has pointed at a panel, which should become the active one."""

        panel: "Panel"

    @property
    def hints(self) -> str:
        """The footer's hints while this panel is active, as `key meaning|key meaning`."""
        return ""

    @property
    def options(self) -> str:
        """The `key meaning|key meaning` beside the tabs, if this is a view's first panel."""
        return ""

    def set_active(self, active: bool) -> None:
        """Tell the panel that it has become the active one, or has ceased to be."""
        self.active = active

    async def take(self, typed: Typed) -> bool:
        """Act on a key or a paste while active. Returns False to leave it to the table of keys."""
        return False

    def on_click(self, event: events.Click) -> None:
        self.post_message(self.Wanted(self))

    def head(self, canvas: Canvas, title: str, note: str = "", *keys: Words) -> Canvas:
        """Write the panel's heading as `draw_heading` does, and return the canvas below it."""
        return draw_heading(canvas, title, note, *keys, active=self.active)


def draw_heading(
    canvas: Canvas, title: str, note: str = "", *keys: Words, active: bool = False
) -> Canvas:
    """Write a heading in the first row of `canvas`, and return the canvas below it.

    The `title` and the `note` stand on the left, and on the right the first of `keys` that fits.
    Where room is short, the note gives way to the shortest key, and both give way to the title.
    """
    name: Words = [(f" {title} ", Ink.TEXT | BOLD | (REVERSE if active else 0))]
    least = min((width_of(key) + 2 for key in keys), default=0)
    noted: Words = [*name, (f"{' ' * active}{note} " if note else "", Ink.FAINT)]
    left = fitting(canvas.width - least, noted) or fitting(canvas.width, name)
    key = fitting(canvas.width - width_of(left) - 2, *keys)
    right: Words = [(" ", Ink.TEXT), *key] if key else []
    rule = "─" * (canvas.width - width_of(left) - width_of(right))
    canvas.write(0, 0, [*left, (rule, Ink.RULE), *right])
    return canvas.part(0, 1)


def arrow_of(typed: Typed) -> tuple[int, int] | None:
    """Return an arrow key's direction as steps to the right and upwards, or None for any other."""
    arrows = {"left": (-1, 0), "right": (1, 0), "up": (0, 1), "down": (0, -1)}
    return arrows.get(key_of(typed))
