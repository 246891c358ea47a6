"""Textual's own widgets, in the colours of the pictures."""

from textual.theme import Theme

from mindetui.charts.inks import Ink, colour_of
from mindetui.explorer.terminal.display import THEMES


def _theme(name: str) -> Theme:
    """Return the Textual theme whose background, text and frames are those of the theme `name`."""
    background, foreground, frame, focus = (
        "ansi_default" if name == "terminal" else colour_of(ink, name)
        for ink in (Ink.PAPER, Ink.TEXT, Ink.RULE, Ink.FAINT)
    )
    variables = {
        "frame": frame,
        "border": focus,
        "border-blurred": frame,
        "scrollbar": frame,
        "scrollbar-background": background,
    }
    if name == "terminal":
        variables |= {"ansi-background": background, "ansi-foreground": foreground}
        for part in ("block-cursor", "input-cursor", "input-selection", "screen-selection"):
            variables |= {f"{part}-background": background, f"{part}-foreground": foreground}
        variables |= {"block-cursor-text-style": "reverse", "input-cursor-text-style": "reverse"}
    return Theme(
        name=name,
        primary=focus,
        error=foreground,
        foreground=foreground,
        background=background,
        surface=background,
        panel=background,
        dark=name != "light",
        ansi=name == "terminal",
        variables=variables,
    )


TEXTUAL_THEMES = tuple(map(_theme, THEMES))
