"""What each colour means, and how a terminal can show it.

An ink is a number, so that pictures can be arrays: an `Ink`, plus steps of fading, plus flags.
"""

import functools
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from rich.color import Color
from rich.style import Style

STEPS = 20
"""The number of steps in which an ink fades from full strength to none."""

BOLD, REVERSE = 1 << 10, 1 << 11
_FADE = 31


class Ink(IntEnum):
    """What a colour stands for. Each ink means the same in every picture."""

    PAPER = 0
    PLOT = 32
    """The ground of a picture."""
    TEXT = 64
    FAINT = 96
    RULE = 128
    MIN_D = 160
    MIN_E = 192
    OSCILLATING = 224
    CYTOSOLIC = 256
    FROZEN = 288
    SWITCHING = 320
    THEORY = 352
    DATA = 384
    VALUE = 416
    """A quantity that is none of the above."""
    IRREGULAR = 448


REGIME_INKS = np.array([Ink.OSCILLATING, Ink.CYTOSOLIC, Ink.FROZEN])
"""The ink of each regime, indexed by `Regime`."""


class InkLook(NamedTuple):
    """How one ink looks on each kind of terminal.

    The palette of 256 has no dark or pale tints, and the nearest colour is often a loud one of
    another hue. So each ink has a gradient for each theme, chosen by eye. It fades to grey, but for
    the cytosolic and frozen regimes, whose faintest tints are the grounds of their episodes.
    A gradient maps the least strength of each step to its number in that palette.
    """

    dark: str
    light: str
    """These two are the true colours, as `#rrggbb`, in the dark and the light theme."""
    named: str
    """The nearest of the terminal's own 16 colours."""
    dark_gradient: dict[float, int]
    light_gradient: dict[float, int]


# MinD is much lighter than MinE in both themes, so that they differ in grey too.
LOOKS = {
    Ink.PAPER: InkLook("#131417", "#fafafa", "default", {0: 233}, {0: 231}),
    Ink.PLOT: InkLook("#1d1f25", "#ecedef", "default", {0: 234}, {0: 255}),
    Ink.TEXT: InkLook(
        "#e2e4e9",
        "#202329",
        "default",
        {0: 237, 0.3: 241, 0.5: 245, 0.7: 249, 0.9: 254},
        {0: 252, 0.3: 248, 0.5: 244, 0.7: 240, 0.9: 235},
    ),
    Ink.FAINT: InkLook(
        "#8f96a3",
        "#636973",
        "default",
        {0: 236, 0.25: 237, 0.3: 238, 0.4: 240, 0.5: 242, 0.8: 246},
        {0: 253, 0.25: 252, 0.3: 251, 0.4: 249, 0.5: 247, 0.8: 242},
    ),
    Ink.RULE: InkLook("#3c3f47", "#c3c6cc", "default", {0: 236, 0.6: 238}, {0: 253, 0.6: 251}),
    Ink.MIN_D: InkLook(
        "#ffb83d",
        "#e39400",
        "yellow",
        {0: 236, 0.2: 237, 0.25: 238, 0.35: 239, 0.45: 94, 0.6: 130, 0.7: 172, 0.95: 214},
        {0: 254, 0.35: 223, 0.6: 221, 0.8: 214, 0.95: 172},
    ),
    Ink.MIN_E: InkLook(
        "#3d86f0",
        "#1a50b4",
        "bright_blue",
        {0: 237, 0.3: 24, 0.6: 25, 0.85: 33},
        {0: 253, 0.3: 153, 0.55: 110, 0.7: 68, 0.85: 25},
    ),
    Ink.OSCILLATING: InkLook(
        "#35c795",
        "#0b8a60",
        "green",
        {0: 237, 0.3: 23, 0.55: 29, 0.7: 36, 0.85: 79},
        {0: 253, 0.3: 152, 0.55: 115, 0.7: 72, 0.85: 29},
    ),
    Ink.CYTOSOLIC: InkLook(
        "#f566a3",
        "#c9286f",
        "magenta",
        {0: 89, 0.3: 132, 0.55: 168, 0.7: 205, 0.85: 211},
        {0: 224, 0.3: 181, 0.55: 175, 0.7: 168, 0.85: 132, 0.95: 161},
    ),
    Ink.FROZEN: InkLook(
        "#a48cff",
        "#6a48d7",
        "cyan",
        {0: 60, 0.3: 61, 0.55: 98, 0.7: 104, 0.85: 141},
        {0: 189, 0.3: 146, 0.55: 140, 0.7: 98, 0.85: 62},
    ),
    Ink.SWITCHING: InkLook(
        "#d9d5c3",
        "#7d7560",
        "default",
        {0: 237, 0.3: 240, 0.55: 101, 0.7: 144, 0.85: 187},
        {0: 254, 0.3: 187, 0.55: 144, 0.7: 137, 0.85: 101},
    ),
    Ink.THEORY: InkLook(
        "#ffffff",
        "#000000",
        "default",
        {0: 238, 0.3: 243, 0.55: 248, 0.75: 253, 0.8: 231},
        {0: 251, 0.3: 246, 0.55: 241, 0.75: 237, 0.8: 16},
    ),
    Ink.DATA: InkLook(
        "#ff6a45",
        "#d93a10",
        "red",
        {0: 237, 0.3: 95, 0.55: 131, 0.7: 167, 0.85: 209},
        {0: 224, 0.3: 217, 0.55: 209, 0.7: 202, 0.85: 160},
    ),
    Ink.IRREGULAR: InkLook(
        "#c3d43c",
        "#6f7d00",
        "yellow",
        {0: 237, 0.3: 58, 0.55: 100, 0.7: 142, 0.85: 148},
        {0: 253, 0.3: 186, 0.55: 143, 0.7: 100, 0.85: 64},
    ),
    Ink.VALUE: InkLook(
        "#62d0e0",
        "#0a7b8c",
        "cyan",
        {0: 237, 0.3: 23, 0.55: 30, 0.7: 37, 0.85: 80},
        {0: 253, 0.3: 152, 0.55: 73, 0.7: 30, 0.85: 23},
    ),
}
assert LOOKS.keys() == set(Ink), "each ink needs its entry in LOOKS"

EIGHTHS = " ▁▂▃▄▅▆▇█"

# A cell filled by eighths, from below and from above.
_RISING = {"unicode": EIGHTHS, "console": " __▄▄▄▄██", "ascii": " __--^^^#"}
_HANGING = {"unicode": " ▔▔▀▀▀▀██", "console": " ''▀▀▀▀██", "ascii": " ''\"\"vvv#"}
_SHADES = ((0.12, " "), (0.3, "·"), (0.45, "░"), (0.65, "▒"), (0.9, "▓"), (1.0, "█"))


def tint(ink: ArrayLike, strength: ArrayLike) -> Any:
    """Return `ink` faded towards a picture's ground, to a strength from 0 to 1. Takes arrays."""
    return np.add(ink, np.rint((1 - np.clip(strength, 0, 1)) * STEPS).astype(int))


def strength_of(ink: int) -> float:
    """Return how strong an ink is, from 0 for a bare ground to 1 for an ink that is not faded."""
    return 0.0 if ink < Ink.TEXT else 1 - (ink & _FADE) / STEPS


def colour_of(ink: Ink, theme: str) -> str:
    """Return an ink's colour in a theme: `#rrggbb`, or a name in the theme `terminal`."""
    look = LOOKS[ink]
    return {"dark": look.dark, "light": look.light, "terminal": look.named}[theme]


@dataclass(frozen=True)
class Palette:
    """The styles and glyphs with which one terminal shows the inks in one theme."""

    theme: str = "dark"
    glyphs: str = "unicode"
    """The set of characters that the terminal shows: `unicode`, `console` or `ascii`."""
    colours: int = 2**24
    reverses: bool = True
    """Whether reverse video arrives, which it does not in a file or a pipe."""

    @functools.cached_property
    def fine(self) -> bool:
        """Whether inks are told apart by colour. Otherwise each has a texture as well."""
        return self._own_colours and self.glyphs == "unicode"

    @functools.cached_property
    def paper(self) -> Style:
        """The style of plain text: the theme's colours, or none where the terminal's are kept."""
        if self.theme == "terminal" or not self.colours:
            return Style()
        own = self if self._own_colours else Palette(self.theme)
        return Style(color=own._colour(Ink.TEXT), bgcolor=own._colour(Ink.PAPER))

    @property
    def marks_solids(self) -> bool:
        """Whether a glyph can stand on a solid area without cutting a hole into it."""
        return self.colours > 0 and self.glyphs != "ascii"

    @property
    def rising(self) -> str:
        """The nine glyphs for a cell that is filled from below by 0 to 8 eighths."""
        return _RISING[self.glyphs]

    def subdued(self, ink: int) -> int:
        """Return `ink` a little faded, if colour can show that, as it is in a histogram."""
        return int(tint(ink, 0.75)) if self.fine else ink

    def hanging(self, eighths: int, ink: int) -> tuple[str, int]:
        """Return the glyph and its ink for a cell filled with `ink` from above, by `eighths`."""
        if self.glyphs == "unicode" and self.reverses:
            return self.rising[8 - eighths], ink | REVERSE
        return _HANGING[self.glyphs][eighths], ink

    def texture(self, ink: int) -> str:
        """Return the glyph that fills a cell with `ink`: a shade, where colour cannot fade."""
        if self.fine:
            return "█"
        if ink & ~_FADE == Ink.MIN_E:
            return "o" if self.glyphs == "ascii" else "▒"
        return next(glyph for most, glyph in _SHADES if strength_of(ink) <= most + 1e-9)

    def style(self, ink: int, ground: int = Ink.PAPER) -> Style:
        """Return the rich style of a glyph in `ink` on a background in the ink `ground`."""
        return _style(self, ink, ground)

    @property
    def _own_colours(self) -> bool:
        """Whether the theme's own colours are used, and not the terminal's 16."""
        return self.theme != "terminal" and self.colours >= 256

    def _colour(self, ink: int) -> Color:
        """Return the colour in which this terminal shows an ink, faded if it can be."""
        pure = Ink(ink & ~(_FADE | BOLD | REVERSE))
        if not self._own_colours:
            name = colour_of(pure, "terminal") if self.colours else "default"
            # On a theme's own background, the terminal's default colour may be unreadable.
            return Color.parse(name) if name != "default" else self.paper.color or Color.default()
        strength = strength_of(ink) if self.fine and pure >= Ink.TEXT else 1.0
        if self.colours == 256:
            gradient = (
                LOOKS[pure].dark_gradient if self.theme == "dark" else LOOKS[pure].light_gradient
            )
            return Color.from_ansi(
                gradient[max(least for least in gradient if least <= strength + 1e-9)]
            )
        full, ground = (_rgb(colour_of(one, self.theme)) for one in (pure, Ink.PLOT))
        return Color.from_rgb(*(ground + (full - ground) * strength))


@functools.cache
def _style(palette: Palette, ink: int, ground: int) -> Style:
    return Style(
        color=palette._colour(ink),
        bgcolor=palette._colour(ground) if ground else None,
        bold=bool(ink & BOLD) or None,
        dim=(not palette.fine and ink & ~_FADE in (Ink.RULE, Ink.FAINT) and ink != Ink.FAINT)
        or None,
        reverse=bool(ink & REVERSE) or None,
    )


def _rgb(code: str) -> Any:
    """Return the red, green and blue of `#rrggbb` as an array of numbers from 0 to 255."""
    return np.array(list(bytes.fromhex(code[1:])), float)
