"""Which glyphs and how many colours the terminal shows, as far as can be told without asking it."""

import os
import subprocess
from typing import Literal

from mindetui.system.code_set import locale_is_utf8
from mindetui.system.posix import is_posix

Glyphs = Literal["unicode", "console", "ascii"]
"""A set of characters. `console` is code page 437, the font of the Linux console."""

TRUE_COLOUR = 1 << 24

_ALWAYS_TRUE_COLOUR = ("direct", "kitty", "ghostty", "alacritty", "foot", "wezterm")
"""Words in TERM that promise true colour. SSH passes on TERM, while it drops COLORTERM."""


def glyphs_shown() -> Glyphs:
    """Return the set of characters that the terminal can be sent."""
    if not locale_is_utf8():
        return "ascii"
    return "console" if _on_linux_console() else "unicode"


def colours_shown() -> int:
    """Return how many colours the environment promises: 0, 8, 16, 256 or `TRUE_COLOUR`."""
    term = os.environ.get("TERM", "")
    if os.environ.get("NO_COLOR"):
        return 0
    if _on_linux_console():
        return 8
    promised = (
        os.environ.get("COLORTERM", "").lower() in ("truecolor", "24bit")
        or _is_always_true_colour(term)
        or not (term or is_posix())
    )
    # GNU screen drops true colour, and inherits COLORTERM from the terminal around it.
    if promised and not _in_gnu_screen():
        return TRUE_COLOUR
    return 256 if "256" in term else 16


def colours_through_tmux() -> int | None:
    """Return how many colours tmux passes on to its terminal, or None if no tmux tells.

    tmux accepts true colour from any program, and rounds it if the terminal around it has less.
    """
    term, _, features = _ask_tmux("#{client_termname} #{client_termfeatures}").partition(" ")
    if not features:  # nobody is attached, or tmux is older than 3.2
        return None
    if "RGB" in features.split(",") or _is_always_true_colour(term):
        return TRUE_COLOUR
    return 256 if "256" in term + features else 16


def speaks_for_itself() -> bool:
    """Return whether a question reaches the terminal, which it does not in tmux or GNU screen."""
    return not (_in_gnu_screen() or os.environ.get("TMUX"))


def colour_system(colours: int) -> Literal["standard", "256", "truecolor"]:
    """Return rich's name for the colour system that has this many colours."""
    return "standard" if colours < 256 else "256" if colours == 256 else "truecolor"


def shifts_are_cheap() -> bool:
    """Return whether having the terminal move cells sideways saves bytes on the link.

    It does not in a tmux pane with another beside it, seen over SSH: tmux resends the rows there.
    """
    return _ask_tmux("#{&&:#{SSH_CONNECTION},#{!=:#{pane_width},#{window_width}}}") != "1"


def relay_wait() -> float | None:
    """Return for how many seconds a relay on this side of the network holds back an escape byte.

    tmux, GNU screen and mosh are such relays: they answer questions in the place of a terminal that
    lies beyond the network. Returns None if there is no relay, or no network.
    """
    connection, _, milliseconds = _ask_tmux("#{SSH_CONNECTION}|#{escape-time}").partition("|")
    if milliseconds.isdigit():
        return int(milliseconds) / 1000 if connection else None
    on_the_links_terminal = os.isatty(0) and os.environ.get("SSH_TTY") == os.ttyname(0)
    return 0.0 if "SSH_CONNECTION" in os.environ and not on_the_links_terminal else None


def _ask_tmux(question: str) -> str:
    """Return what tmux makes of a format string for this pane, or "" outside tmux."""
    if not (pane := os.environ.get("TMUX_PANE")):
        return ""
    try:
        command = ["tmux", "display-message", "-p", "-t", pane, question]
        answer = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=1)
    except (OSError, subprocess.TimeoutExpired):
        return ""
    return answer.stdout.decode(errors="replace").strip()


def _is_always_true_colour(term: str) -> bool:
    return any(word in term for word in _ALWAYS_TRUE_COLOUR)


def _in_gnu_screen() -> bool:
    term = os.environ.get("TERM", "")
    return "STY" in os.environ or (term.startswith("screen") and "TMUX" not in os.environ)


def _on_linux_console() -> bool:
    return os.environ.get("TERM", "").startswith(("linux", "screen.linux"))
