"""Questions that the explorer sends to the terminal, and the answers that come back as input."""

import re

from textual.message import Message

ROLL_CALL = "\x1b[5n"
"""Asks whether the terminal is there. Terminals have answered this since the VT100.

Input keeps its order, so when the answer arrives, so has all that the terminal sent before it.
"""

PRESENT = b"\x1b[0n"
"""The answer to `ROLL_CALL`."""

TRUE_COLOUR_QUESTION = (
    # Set a colour, and ask which is set (DECRQSS).
    "\x1b[48;2;1;2;3m\x1bP$qm\x1b\\\x1b[m"
    # Ask for the capabilities RGB and Tc, whose names are sent in hexadecimal (XTGETTCAP).
    "\x1bP+q524742\x1b\\\x1bP+q5463\x1b\\"
    # Clear the screen, since Apple's Terminal prints these questions as text.
    "\x1b[2J"
)

_TRUE_COLOUR_ANSWER = re.compile(
    rb"\x1bP(?: [01]\$r [\d;:]*? 48[:;]2[:;] (?:\d*:)? 1[:;]2[:;]3 [m;]"
    rb"| 1\+r (?: 524742 (?!=2[dD]31) | 5463 ) )",  # xterm denies RGB with the value -1
    re.VERBOSE,
)


class TrueColourConfirmed(Message):
    """The terminal has answered that it shows true colour."""


def confirms_true_colour(answer: bytes) -> bool:
    """Return whether one escape sequence from the terminal says yes to `TRUE_COLOUR_QUESTION`."""
    return bool(_TRUE_COLOUR_ANSWER.match(answer))
