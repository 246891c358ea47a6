"""The marks and keys by which every panel shows the same things."""

from mindetui.charts.inks import BOLD, Ink, Palette
from mindetui.charts.terminal.canvas import Span, Words, wrapped
from mindetui.explorer.session.frame import REGIME_BEGUN_BY
from mindetui.words.numbers import percent

_MARKS = {
    "oscillating": ("●", Ink.OSCILLATING),
    "irregular": ("≈", Ink.IRREGULAR),
    "cytosolic": ("×", Ink.CYTOSOLIC),
    "frozen": ("■", Ink.FROZEN),
    "undecided": ("○", Ink.TEXT),
    "change": ("◆", Ink.TEXT),
}

BIOLOGY = (
    "Two proteins, MinD and MinE, sweep from pole to pole of E. coli. It divides where MinD is "
    "seen least: at midcell.",
    "MinD and MinE sweep from pole to pole, so that E. coli divides in the middle.",
)
"""What the model is about, in more and in fewer words."""


def mark(name: str) -> Span:
    """Return the glyph and the ink that stand for a regime, or for a kind of log entry."""
    return _MARKS[REGIME_BEGUN_BY.get(name, name)]


def swatch(palette: Palette, ink: int, meaning: str) -> Words:
    """Return an entry of a key: a sample of an area in `ink`, followed by its `meaning`."""
    return [("■" if palette.fine else palette.texture(ink), ink), (f" {meaning}", Ink.FAINT)]


def compiling_note(waited: float) -> str:
    """Return the words for something that has waited so many seconds for its machine code."""
    return f"compiling, this once: {waited:.0f} s" if waited >= 1 else "starting"


def odds(chance: float) -> str:
    """Format a forecast as a percentage, never 0% or 100%, since it comes from a finite sample."""
    return percent(min(max(chance, 0.001), 0.999))


def introduction(palette: Palette, width: int) -> list[Words]:
    """Return the model in a few lines of at most `width` cells, for a first-time user."""
    lines: list[Words] = [[("How E. coli finds its middle", Ink.TEXT | BOLD)]]
    lines += wrapped(BIOLOGY[0], width)
    min_d, min_e = ((palette.texture(ink), ink) for ink in (Ink.MIN_D, Ink.MIN_E))
    for (glyph, ink), name, does in (
        (min_d, "MinD", "grows as a polymer from a pole."),
        (min_e, "MinE", "caps its tip at random, and eats it back."),
        (mark("collapse"), "Collapse", "is what to watch for: one early capping can stop it all."),
        (mark("recovery"), "Recovery", "comes when a polymer escapes capping by luck."),
    ):
        label: Words = [(f"{glyph} ", ink), (f"{name:9}", ink | BOLD)]
        for number, words in enumerate(wrapped(does, width - 11)):
            lines.append([*([(" " * 11, ink)] if number else label), *words])
    return lines
