"""Fitting every line to the terminal, those of Textual's own widgets too."""

import functools
from collections.abc import Callable

from rich.color import Color as RichColor
from rich.color import ColorSystem
from rich.segment import Segment
from rich.style import Style
from textual.color import Color
from textual.filter import LineFilter, NoColor

from mindetui.charts.terminal.glyphs import to_ascii, to_console
from mindetui.explorer.terminal.display import Display


def filters_for(display: Display) -> list[LineFilter]:
    """Return the filters that replace the glyphs and colours that this display lacks."""
    filters: list[LineFilter] = []
    if display.colours < 16:
        filters.append(_EightColours() if display.colours else NoColor())
    if display.glyphs != "unicode":
        filters.append(_StandIns(to_ascii if display.ascii_only else to_console))
    return filters


class _StandIns(LineFilter):
    def __init__(self, translate: Callable[[str], str]) -> None:
        super().__init__()
        self._translate = translate

    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [Segment(self._translate(one.text), one.style) for one in segments]


class _EightColours(LineFilter):
    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [Segment(one.text, one.style and _in_eight(one.style)) for one in segments]


@functools.lru_cache(maxsize=1024)
def _in_eight(style: Style) -> Style:
    """Return `style` with its colours reduced to the eight of the Linux console."""

    def dull(colour: RichColor | None, grey: int) -> RichColor | None:
        number = colour.downgrade(ColorSystem.STANDARD).number if colour else None
        return (
            colour if number is None else RichColor.from_ansi(grey if number == 8 else number % 8)
        )

    # Dark grey goes to white for text and to black behind it, so that the text can be read.
    return style + Style(color=dull(style.color, 7), bgcolor=dull(style.bgcolor, 0))
