"""A grid of character cells to write and paint on, with eight levels in each row."""

import copy
import functools
import textwrap
from collections.abc import Callable, Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike
from rich.segment import Segment
from rich.style import Style

from engine.support.arrays import Indices
from engine.support.user_text import printable
from mindetui.charts.inks import REVERSE, Ink, Palette, strength_of

Line = list[Segment]
Span = tuple[str, int]
"""Text in one ink. Each of its characters is one cell wide."""
Words = Sequence[Span]

LEVELS = 8


def width_of(words: Words) -> int:
    """Return the width of `words` in character cells."""
    return sum(len(text) for text, _ in words)


def fitting(room: int, *choices: Words) -> Words:
    """Return the first of `choices` that is at most `room` wide, or else nothing."""
    return next((words for words in choices if width_of(words) <= room), [])


def joined(parts: Iterable[Words], gap: int = 2) -> list[Span]:
    """Join those of `parts` that are not empty into one line, with `gap` blanks between them."""
    return [span for part in parts if part for span in [(" " * gap, Ink.TEXT), *part]][1:]


def wrapped(text: str, width: int, ink: int = Ink.TEXT) -> list[Words]:
    """Break `text` into lines of at most `width` cells, all in one ink."""
    return [[(row, ink)] for row in textwrap.wrap(text, max(width, 1), break_on_hyphens=False)]


class Canvas:
    """A grid of character cells, each with a glyph, its ink and the ink of its ground.

    Columns (x) count from the left and rows (y) from the top. What falls outside is left out.
    """

    def __init__(self, width: int, height: int, palette: Palette) -> None:
        shape = max(height, 0), max(width, 0)
        self.palette = palette
        self.glyphs = np.full(shape, " ", "<U1")
        self.grounds, self._mostly, self.inks = np.zeros((3, *shape), int)
        """`_mostly` is the ink that covers most of each cell, on which a mark is set."""

    @property
    def width(self) -> int:
        """The number of columns."""
        return int(self.glyphs.shape[1])

    @property
    def height(self) -> int:
        """The number of rows."""
        return int(self.glyphs.shape[0])

    def part(self, x: int, y: int, width: int | None = None, height: int | None = None) -> "Canvas":
        """Return a region as a canvas that shares these cells. A size left out is all the rest."""
        x, y, part = max(x, 0), max(y, 0), copy.copy(self)
        rows = slice(y, None if height is None else y + max(height, 0))
        at = rows, slice(x, None if width is None else x + max(width, 0))
        part.glyphs, part.inks = self.glyphs[at], self.inks[at]
        part.grounds, part._mostly = self.grounds[at], self._mostly[at]
        return part

    def write(self, x: int, y: int, words: Words) -> None:
        """Write `words` in row `y` from column `x` on, keeping the ground that is there."""
        if 0 <= y < self.height and x >= 0:
            for given, ink in words:
                text = printable(given)
                at = y, slice(x, x + len(text))
                self.glyphs[at] = list(text[: max(self.width - x, 0)])
                self.inks[at] = ink
                self.grounds[at] = self._mostly[at] if self.palette.fine else Ink.PAPER
                x += len(text)

    def write_right(self, y: int, words: Words) -> None:
        """Write `words` in row `y`, so that they end at the right edge."""
        self.write(self.width - width_of(words), y, words)

    def write_centred(self, y: int, words: Words) -> None:
        """Write `words` in the middle of row `y`."""
        self.write((self.width - width_of(words)) // 2, y, words)

    def write_lines(self, lines: Iterable[Words]) -> None:
        """Write `lines` one under the other, from the top left corner."""
        for y, words in enumerate(lines):
            self.write(0, y, words)

    def mark(self, x: ArrayLike, y: ArrayLike, glyphs: ArrayLike, ink: int) -> None:
        """Set a glyph at each column `x` and row `y`, keeping the ground if the terminal can."""
        columns, rows, marks = np.broadcast_arrays(*map(np.atleast_1d, (x, y, glyphs)))
        inside = (columns >= 0) & (columns < self.width) & (rows >= 0) & (rows < self.height)
        at = rows[inside].astype(int), columns[inside].astype(int)
        ground = self._mostly[at]
        if not self.palette.fine:
            solid = ((self.glyphs[at] == "█") & (self.inks[at] == ground)) | (
                self.grounds[at] > Ink.PLOT
            )
            ground = np.where(solid & self.palette.marks_solids, ground, Ink.PAPER)
        self.glyphs[at], self.inks[at], self.grounds[at] = marks[inside], ink, ground

    def fill(self, ink: int, where: np.ndarray | slice = slice(None)) -> None:
        """Cover the whole canvas with one ink, or only the cells `where` an array is true."""
        layers = self.glyphs, self.inks, self.grounds, self._mostly
        for layer, value in zip(layers, _cell(self.palette, (ink,) * LEVELS), strict=True):
            layer[where] = value

    def paint(self, pixels: Indices) -> None:
        """Cover the canvas with inks of shape (8 × height, width), the lowest level first."""
        if not self.glyphs.size:
            return
        stacks = pixels.reshape(self.height, LEVELS, self.width)[::-1].transpose(0, 2, 1)
        packed = np.ascontiguousarray(stacks, np.int16).view(f"V{2 * LEVELS}")
        kinds: dict[bytes, int] = {}
        which = np.array([kinds.setdefault(one, len(kinds)) for one in packed.ravel().tolist()])
        cells = list(map(_cells(self.palette), kinds))
        layers = self.glyphs, self.inks, self.grounds, self._mostly
        for layer, values in zip(layers, zip(*cells, strict=True), strict=True):
            layer[:] = np.array(values)[which].reshape(layer.shape)

    def paint_bars(self, shares: ArrayLike, ink: ArrayLike, ground: ArrayLike = Ink.PLOT) -> None:
        """Fill each column from below to a share of the height, to the nearest level."""
        levels = LEVELS * self.height
        self.paint(
            np.where(np.arange(levels)[:, None] + 0.5 < np.multiply(shares, levels), ink, ground)
        )

    def lines(self, base: Style | None = None) -> list[Line]:
        """Return each row as rich segments, whose styles are laid over `base`."""
        lines: list[Line] = [[] for _ in range(self.height)]
        if not self.glyphs.size:
            return lines
        width, styles = self.width, _styles(self.palette, base)
        text = np.ascontiguousarray(self.glyphs).tobytes().decode("utf-32-le")
        blank = (self.glyphs == " ") & (self.inks & REVERSE == 0)
        pens = (np.where(blank, Ink.TEXT, self.inks) << 16 | self.grounds).ravel()
        begins = np.diff(pens, prepend=-1) != 0
        begins[::width] = True
        starts = np.flatnonzero(begins).tolist()
        for start, end, pen in zip(starts, [*starts[1:], None], pens[begins].tolist(), strict=True):
            lines[start // width].append(Segment(text[start:end], styles(pen)))
        return lines


@functools.cache
def _styles(palette: Palette, base: Style | None) -> Callable[[int], Style]:
    """Return a cached function that gives the style for the number `ink << 16 | ground`."""
    return functools.cache(lambda pen: (base or Style()) + palette.style(pen >> 16, pen & 0xFFFF))


@functools.cache
def _cells(palette: Palette) -> Callable[[bytes], tuple[str, int, int, int]]:
    """Return a cached `_cell` that takes the eight inks as bytes. Few such stacks differ."""
    return functools.lru_cache(1 << 14)(
        lambda packed: _cell(palette, tuple(np.frombuffer(packed, np.int16).tolist()))
    )


def _cell(palette: Palette, stack: tuple[int, ...]) -> tuple[str, int, int, int]:
    """Return the glyph, ink, ground and prevailing ink for a cell's eight inks, lowest first."""
    lower, upper, split = _two_inks(stack)
    mostly = lower if 2 * split > LEVELS else upper
    if palette.fine:
        # Solid cells are blanks on a coloured ground, where no font can leave a seam.
        return palette.rising[split], lower if split else Ink.TEXT, upper, mostly
    if split and strength_of(lower) == 1 and strength_of(upper) < 0.5:
        return palette.rising[split], lower, Ink.PAPER, mostly
    if split and strength_of(upper) == 1 and strength_of(lower) < 0.5:
        return *palette.hanging(LEVELS - split, upper), Ink.PAPER, mostly
    if 2 * split == LEVELS:
        mostly = max(lower, upper, key=strength_of)
    return palette.texture(mostly), mostly, Ink.PAPER, mostly


def _two_inks(stack: tuple[int, ...]) -> tuple[int, int, int]:
    """Return the lower ink, the upper ink and the level between them that best show eight inks.

    A cell has room for only two. Where there are three, the outline against the ground is kept.
    """

    def error(choice: tuple[int, int, int]) -> float:
        lower, upper, split = choice
        shown = [lower] * split + [upper] * (LEVELS - split)
        return sum(
            1 + 8 * abs(strength_of(a) - strength_of(b))
            for a, b in zip(shown, stack, strict=True)
            if a != b
        )

    edges = [level for level in range(1, LEVELS) if stack[level] != stack[level - 1]]
    choices = [
        (lower, upper, split)
        for split in edges
        for lower in dict.fromkeys(stack[:split])
        for upper in dict.fromkeys(stack[split:])
        if lower != upper
    ]
    return min([*choices, *((ink, ink, 0) for ink in dict.fromkeys(stack))], key=error)
