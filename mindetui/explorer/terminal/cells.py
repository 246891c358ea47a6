"""Styled text as one integer for each cell of the screen, so that rows are quick to compare."""

import functools
import re
from array import array
from typing import NamedTuple

from rich.cells import cell_len
from rich.color import Color, ColorSystem

_CODES = re.compile(r"[34]8;5;\d+|[34]8;2;\d+;\d+;\d+|\d+")
_STYLE = re.compile(r"\x1b\[([\d;]*)m")


class Pen(NamedTuple):
    """The style of a cell, as the codes that set it. Sorting brings similar pens together."""

    attributes: str = ""
    background: str = "49"
    foreground: str = "39"
    """This is empty for a blank cell, which looks the same in any foreground colour."""


PLAIN = Pen()

BLANK = 0
"""The number of an empty cell."""


class CellNumbers:
    """Gives each pair of a pen and a character its own number.

    Cells of ordinary width get even numbers, and parts of wide or combined characters odd ones.
    """

    def __init__(self) -> None:
        self._known = [(Pen(foreground=""), " ")]
        self._numbers = {self._known[0]: BLANK}
        self._read_run = functools.lru_cache(maxsize=1 << 14)(self._run)

    def __getitem__(self, number: int) -> tuple[Pen, str]:
        """Return the pen and text of a cell. The second cell of a wide character has no text."""
        return self._known[number >> 1]

    def read(self, styled: str) -> bytes:
        """Return the cell numbers of a line of text, packed as C ints.

        In `styled`, each style is stated in full and then reset, as Textual writes it.
        """
        return b"".join(map(self._read_run, styled.split("\x1b[0m")))

    def _run(self, run: str) -> bytes:
        """Return the packed cell numbers of the text between two resets of the style."""
        parts = ["", *_STYLE.split(run)]
        cells: list[tuple[Pen, str]] = []
        for style, text in zip(parts[::2], parts[1::2], strict=True):
            pen = _pen(style)
            blank = (pen if pen.attributes else pen._replace(foreground=""), " ")
            for character in text:
                if width := cell_len(character):
                    cells += [blank] if character == " " else [(pen, character), (pen, "")][:width]
                elif cells and cells[-1][1] and character > "\xa0":
                    cells[-1] = (pen, cells[-1][1] + character)
        return array("i", map(self._number, cells)).tobytes()

    def _number(self, cell: tuple[Pen, str]) -> int:
        """Return the number of a cell, and give it one if it is new."""
        if cell not in self._numbers:
            ordinary = len(cell[1]) == cell_len(cell[1]) == 1
            self._numbers[cell] = 2 * len(self._known) + (not ordinary)
            self._known.append(cell)
        return self._numbers[cell]


@functools.lru_cache(maxsize=4096)
def _pen(style: str) -> Pen:
    """Return the pen that the codes of one style sequence set, such as `1;38;5;214`."""
    pen = PLAIN
    for code in _CODES.findall(style):
        number = int(code.partition(";")[0])
        if 30 <= number <= 39 or 90 <= number <= 97:
            pen = pen._replace(foreground=code)
        elif 40 <= number <= 49 or 100 <= number <= 107:
            pen = pen._replace(background=code)
        elif number:
            pen = pen._replace(attributes=f"{pen.attributes};{code}")
    return pen


@functools.lru_cache(maxsize=4096)
def in_256_colours(pen: Pen) -> Pen:
    """Return `pen` with any true colour in it rounded to the palette of 256."""

    def rounded(code: str) -> str:
        layer, is_true_colour, rgb = code.partition(";2;")
        if not is_true_colour:
            return code
        colour = Color.from_rgb(*map(int, rgb.split(";"))).downgrade(ColorSystem.EIGHT_BIT)
        return f"{layer};5;{colour.number}"

    return Pen(pen.attributes, rounded(pen.background), rounded(pen.foreground))


@functools.lru_cache(maxsize=4096)
def swap(held: Pen, wanted: Pen) -> tuple[str, Pen]:
    """Return the sequence that changes `held` to `wanted`, and the pen that is then held."""
    codes = []
    if held.attributes != wanted.attributes:
        codes, held = [f"0{wanted.attributes}"], PLAIN
    wanted = wanted._replace(foreground=wanted.foreground or held.foreground)
    codes += [new for old, new in zip(held[1:], wanted[1:], strict=True) if old != new]
    return f"\x1b[{';'.join(codes)}m" if codes else "", wanted
