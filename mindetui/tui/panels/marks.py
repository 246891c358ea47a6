"""The glyphs and colours by which every panel shows the same things."""

from rich.style import Style

from mindetui.session.frame import Ink
from mindetui.tui.themes import PLAIN, Inks

REGIME_BEGUN_BY = {"collapse": "cytosolic", "recovery": "oscillating", "freeze": "frozen"}


def mark(name: str, inks: Inks) -> tuple[str, Style]:
    """For a regime, or the kind of a log entry."""
    return {
        "oscillating": ("●", inks.good),
        "cytosolic": ("✕", inks.bad),
        "frozen": ("■", inks.min_e),
        "change": ("◆", inks.accent),
    }[REGIME_BEGUN_BY.get(name, name)]


def polymer_glyphs(inks: Inks) -> dict[int, tuple[str, Style]]:
    """By `Ink`."""
    return {
        Ink.NONE: (" ", inks.min_d),
        Ink.ZONE: ("▒", inks.min_d),
        Ink.RING: ("█", inks.min_e),
        Ink.LEFT_TIP: ("▲", PLAIN),
        Ink.RIGHT_TIP: ("▼", PLAIN),
        Ink.LEFT_STUB: ("▁", inks.min_d),
        Ink.RIGHT_STUB: ("▔", inks.min_d),
        **{Ink.COVER_1 + level: (glyph, inks.min_d) for level, glyph in enumerate("░▒▓█")},
    }
