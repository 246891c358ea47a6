"""Sending a terminal only what changed.

Textual resends every dirty line in full and spells out the colours of every run. A `Wire` reads
that output into a grid of cells, and gives the difference from what the terminal already shows.
Frames that arrive while the link is busy simply overwrite each other.
"""

import functools
import re
from array import array
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from rich.cells import cell_len
from rich.color import Color, ColorSystem

from mindetui.explorer.terminal.shifts import UNKNOWN, CellGrid, find_shifts

ENTER, LEAVE = "\x1b[?1049h", "\x1b[?1049l"
CLEAR = "\x1b[2J"
BEGIN_FRAME, END_FRAME = "\x1b[?2026h", "\x1b[?2026l"

_CONTROL = re.compile(r"(\x1b(?:\[[ -?]*+[@-ln-~]|\][^\a\x1b]*(?:\a|\x1b\\))|\a|\n)")
"""Matches a newline, a bell, or any escape sequence but one that sets a style."""
_CODES = re.compile(r"[34]8;5;\d+|[34]8;2;\d+;\d+;\d+|\d+")
_STYLE = re.compile(r"\x1b\[([\d;]*)m")
_POSITION = re.compile(r"\x1b\[(\d+);(\d+)H")

_Place = tuple[int, int]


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
    """Gives each pair of a pen and a character its own number, so that rows are quick to compare.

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


class Wire:
    """Reads Textual's output, and gives the fewest bytes that bring the terminal up to date."""

    def __init__(self, width: int, height: int) -> None:
        self.shifting = True
        """Whether the terminal may be asked to move cells sideways."""
        self.true_colour = True
        """Whether true colours are sent as they are. Otherwise they are rounded to 256."""
        self._cells = CellNumbers()
        self._wanted: CellGrid = np.full((height, width), BLANK, np.intc)
        self._shown: CellGrid = np.full((height, width), UNKNOWN, np.intc)
        self._controls: list[str] = []
        self._drawn = self._dirty = self._open = self._framed = False

    @property
    def urgent(self) -> bool:
        """Whether a control sequence waits to be sent. These are not held back for the budget."""
        return bool(self._controls)

    @property
    def pending(self) -> bool:
        """Whether any control sequence or drawing waits to be sent."""
        return self.urgent or (self._open and self._dirty)

    def feed(self, output: str) -> None:
        """Read the text of one whole write by Textual."""
        row = column = 0
        for index, part in enumerate(_CONTROL.split(output)):
            if index % 2 == 0:
                column += self._draw(row, column, part) if part else 0
            elif part == "\n":
                row, column = row + 1, 0
            elif position := _POSITION.fullmatch(part):
                row, column = int(position[1]) - 1, int(position[2]) - 1
            else:
                self._control(part)

    def pass_on(self, sequence: str) -> None:
        """Queue escape sequences that draw nothing, such as a question, to be sent as they are."""
        if CLEAR in sequence:
            self.resize(*self._shown.shape[::-1])
        self._controls.append(sequence)

    def resize(self, width: int, height: int) -> None:
        """Take the terminal's new size, and forget what it shows, so that all is sent again."""
        self._make_room(width, height)
        self._shown = np.full((height, width), UNKNOWN, np.intc)
        self._dirty = self._drawn

    def take_controls(self) -> str:
        """Return the control sequences that wait to be sent, and empty their queue."""
        controls, self._controls = "".join(self._controls), []
        return controls

    def take_drawing(self) -> str:
        """Return the output that brings the screen up to date. Send the controls before it."""
        drawing = self._changes() if self._open and self._dirty else ""
        return BEGIN_FRAME + drawing + END_FRAME if drawing and self._framed else drawing

    def _draw(self, row: int, column: int, styled: str) -> int:
        """Put styled text into the wanted screen, and return its width in cells."""
        cells = np.frombuffer(self._cells.read(styled), np.intc)
        self._make_room(column + len(cells), row + 1)
        self._wanted[row, column : column + len(cells)] = cells
        self._drawn = self._dirty = True
        return len(cells)

    def _make_room(self, width: int, height: int) -> None:
        """Grow the wanted screen to at least this size.

        It never shrinks, since Textual does not redraw a window that is soon back in size.
        """
        rows, columns = self._wanted.shape
        if height > rows or width > columns:
            more = ((0, max(height - rows, 0)), (0, max(width - columns, 0)))
            self._wanted = np.pad(self._wanted, more, constant_values=BLANK)

    def _control(self, sequence: str) -> None:
        if sequence in (BEGIN_FRAME, END_FRAME):
            self._framed = True
            return
        if sequence in (ENTER, LEAVE):
            self._open = sequence == ENTER
            self.resize(*self._shown.shape[::-1])
        self._controls.append(sequence)

    def _changes(self) -> str:
        """Return the output that turns the shown screen into the wanted one.

        Shifts come first, and then the cells pen by pen: moving costs less than changing colour.
        """
        self._dirty = False
        height, width = self._shown.shape
        wanted = self._wanted[:height, :width]
        parts: list[str] = []
        at: _Place | None = None
        for shift in find_shifts(self._shown, wanted) if self.shifting else []:
            shift.apply(self._shown)
            for column, command in ((shift.delete_at, "P"), (shift.insert_at, "@")):
                parts += _move(at, (shift.row, column)), _repeat(shift.distance, command)
                at = (shift.row, column)

        by_pen: dict[Pen, list[tuple[int, int, str, int]]] = defaultdict(list)
        changed = np.nonzero(wanted != self._shown)
        for row, column, cell in np.transpose([*changed, wanted[changed]]).tolist():
            pen, text = self._cells[cell]
            if text:
                pen = pen if self.true_colour else _in_256_colours(pen)
                by_pen[pen].append((row, column, text, cell))
        self._shown[:] = wanted

        held = PLAIN
        for pen in sorted(by_pen):
            sequence, held = _change_pen(held, pen)
            parts.append(sequence)
            for row, column, text, cell in by_pen[pen]:
                parts += "" if at == (row, column) else _move(at, (row, column)), text
                # At the edge, and after a wide character, terminals disagree on where they are.
                at = None if cell & 1 or column + 1 == width else (row, column + 1)
        return "".join(parts) + ("" if held == PLAIN else "\x1b[m")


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
def _in_256_colours(pen: Pen) -> Pen:
    """Return `pen` with any true colour in it rounded to the palette of 256."""

    def rounded(code: str) -> str:
        layer, is_true_colour, rgb = code.partition(";2;")
        if not is_true_colour:
            return code
        colour = Color.from_rgb(*map(int, rgb.split(";"))).downgrade(ColorSystem.EIGHT_BIT)
        return f"{layer};5;{colour.number}"

    return Pen(pen.attributes, rounded(pen.background), rounded(pen.foreground))


@functools.lru_cache(maxsize=4096)
def _change_pen(held: Pen, wanted: Pen) -> tuple[str, Pen]:
    """Return the sequence that changes `held` to `wanted`, and the pen that is then held."""
    codes = []
    if held.attributes != wanted.attributes:
        codes, held = [f"0{wanted.attributes}"], PLAIN
    wanted = wanted._replace(foreground=wanted.foreground or held.foreground)
    codes += [new for old, new in zip(held[1:], wanted[1:], strict=True) if old != new]
    return f"\x1b[{';'.join(codes)}m" if codes else "", wanted


def _repeat(count: int, command: str) -> str:
    """Return the escape sequence that does `command` `count` times, or "" for no times."""
    return f"\x1b[{count if count > 1 else ''}{command}" if count else ""


@functools.lru_cache(maxsize=4096)
def _step(down: int, right: int) -> str:
    """Return the output that moves the cursor by this many rows and columns."""
    across = "\b" * -right if -4 < right < 0 else _repeat(abs(right), "C" if right > 0 else "D")
    return across + _repeat(abs(down), "B" if down > 0 else "A")


def _move(start: _Place | None, end: _Place) -> str:
    """Return the shortest output that moves the cursor to `end`. `start` is None if unknown."""
    jump = f"\x1b[{end[0] + 1};{end[1] + 1}H"
    return min(jump, _step(end[0] - start[0], end[1] - start[1]), key=len) if start else jump
