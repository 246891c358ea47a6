"""How the explorer is shown, and whether it can be."""

import math
import os
from dataclasses import dataclass

from engine.support.errors import check_number, match_name
from mindetui.charts.terminal import abilities
from mindetui.charts.terminal.abilities import TRUE_COLOUR, Glyphs
from mindetui.system.posix import is_posix

THEMES = ("dark", "light", "terminal")

COLOUR_COUNTS = {"true": TRUE_COLOUR, "256": 256, "16": 16, "none": 0}
"""The number of colours for each value of `--colours` but `auto`."""

BUDGET, LOW_BUDGET = 20_000, 8_000
"""The most bytes a second that the explorer sends, as a rule and with `--low-bandwidth`."""


@dataclass(frozen=True)
class Display:
    """The explorer's settings, none of which changes a result."""

    speed: float = 40.0
    """Simulated seconds per second; infinite for flat out."""
    theme: str = "dark"
    glyphs: Glyphs = "unicode"
    colours: int = TRUE_COLOUR
    """How many colours are used: 0, 8, 16, 256 or `TRUE_COLOUR`."""
    mouse: bool = True
    low_bandwidth: bool = False
    asks_for_true_colour: bool = False
    """Whether the terminal is asked if it has more than `colours`."""

    @classmethod
    def of(
        cls,
        speed: str,
        theme: str,
        ascii_only: bool,
        no_mouse: bool,
        low_bandwidth: bool,
        colours: str = "auto",
    ) -> "Display":
        """Check the explorer's flags, and settle from the environment what they leave open."""
        theme = match_name(theme, ("auto", *THEMES), "theme")
        colours = match_name(colours, ("auto", *COLOUR_COUNTS), "number of colours")
        count = _fitting_colours() if colours == "auto" else COLOUR_COUNTS[colours]
        return cls(
            math.inf if speed.lower() == "max" else check_number("speed", speed, 0.01, 1e9),
            _fitting_theme(count) if theme == "auto" else theme,
            "ascii" if ascii_only else abilities.glyphs_shown(),
            count,
            not no_mouse,
            low_bandwidth,
            colours == "auto" and count == 256 and abilities.speaks_for_itself(),
        )

    @property
    def ascii_only(self) -> bool:
        """Whether nothing but 7-bit characters may be sent."""
        return self.glyphs == "ascii"

    @property
    def frames_per_second(self) -> float:
        """The highest frame rate, which is reached if the frames fit the byte budget."""
        return 4 if self.low_bandwidth else 12

    @property
    def bytes_per_second(self) -> float:
        """The steady rate of output. It leaves room for a burst within the budget for 10 s."""
        return LOW_BUDGET - 500 if self.low_bandwidth else BUDGET - 1000


def _fitting_colours() -> int:
    """Return the number of colours to start with. Inside tmux, its word outweighs COLORTERM."""
    promised = abilities.colours_shown()
    return (promised >= 16 and abilities.colours_through_tmux()) or promised


def _fitting_theme(colours: int) -> str:
    """Return the default theme. With few colours, only the terminal's own are surely readable."""
    if colours < 256:
        return "terminal"
    return "light" if os.environ.get("COLORFGBG", "").endswith((";7", ";15")) else "dark"


def terminal_problem() -> str | None:
    """Return why the explorer cannot be shown, as the end of a sentence, or None if it can."""
    for descriptor, name in enumerate(["input", "output", "error"]):
        if not os.isatty(descriptor):
            return f"standard {name} is not one"
    term = os.environ.get("TERM", "" if is_posix() else "windows")
    return f"TERM={term} cannot move the cursor" if term in ("", "dumb", "unknown") else None
