"""One line of text that is being typed."""

from rich.cells import cell_len
from textual import events

from mindetui.charts.inks import BOLD, REVERSE, Ink
from mindetui.charts.terminal.canvas import Words
from mindetui.explorer.in_order import Typed, key_of

LONGEST = 60
"""Longer text is cut to this many characters, and ends in a mark so that it is no valid value."""


def text_of(typed: Typed) -> str:
    """Return the text that a key or a paste stands for, or "" for a key that is no character.

    The result is one line of characters that are one cell wide. Any other becomes `?`.
    """
    if isinstance(typed, events.Paste):
        text = " ".join(typed.text.split())[: LONGEST + 1]
    else:
        text = (typed.character or "") if typed.is_printable and "ctrl+" not in typed.key else ""
    return "".join(one if one.isprintable() and cell_len(one) == 1 else "?" for one in text)


class LineEditor:
    """A line of `text` with a cursor. The text that it opens with is replaced by any typing."""

    def __init__(self, text: str = "") -> None:
        self.text, self._cursor, self._selected = text, len(text), bool(text)

    def take(self, typed: Typed) -> None:
        """Insert a key's or a paste's text, or move or delete as the key says."""
        before, after = self.text[: self._cursor], self.text[self._cursor :]
        key, text = key_of(typed), text_of(typed)
        if key == "ctrl+u" or (self._selected and (text or key in ("backspace", "delete"))):
            before = after = ""
        if text:
            before += text
        elif key == "backspace":
            before = before[:-1]
        elif key == "delete":
            after = after[1:]
        elif key not in ("left", "right", "home", "end", "ctrl+u"):
            return
        whole, self._selected = before + after, False
        self.text = whole if len(whole) <= LONGEST else whole[:LONGEST] + "…"
        moves = {"left": len(before) - 1, "right": len(before) + 1, "home": 0, "end": len(whole)}
        self._cursor = min(max(moves.get(key, len(before)), 0), len(self.text))

    def words(self, room: int) -> Words:
        """Return the part of the line around the cursor that fits in `room` cells."""
        if self._selected:
            return [(self.text[:room], Ink.TEXT | REVERSE)]
        start = max(self._cursor + 1 - room, 0)
        shown, at = f"{self.text} "[start : start + room], self._cursor - start
        shown = "…" + shown[1:] if start else shown
        ink = Ink.TEXT | BOLD
        return [(shown[:at], ink), (shown[at : at + 1], ink | REVERSE), (shown[at + 1 :], ink)]
