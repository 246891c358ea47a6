"""Measuring and breaking the text of a figure, so that it fits the room that it has."""

import re

from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from engine.support.user_text import printable

SIZE = 7.0
"""The size of all text in a figure, in points."""

LINE = 1.25 * SIZE
"""The points from one line of text to the next."""

_BREAK = re.compile(r"(?<![±=→])(?<!seed) (?![±=→]|(?:s|nm|µm|µM|rad)(?![a-z]))")
"""A space at which a line may break: not within a value with its name, error and unit."""


def inches(text: str, bold: bool = False) -> float:
    """Return the width of the widest line of `text` in a figure, in inches."""
    font = FontProperties(size=SIZE, weight="bold" if bold else "normal")
    measure = text_to_path.get_text_width_height_descent
    return max(float(measure(line, font, False)[0]) for line in printable(text).split("\n")) / 72


def wrap(text: str, room: float, bold: bool = False, most: int = 5) -> list[str]:
    """Break `text` into at `most` so many lines of `room` inches. What is longer is cut short."""
    lines: list[str] = []
    for paragraph in printable(text).splitlines():
        lines.append("")
        for word in _BREAK.split(paragraph):
            while len(word) > 2 and inches(word, bold) > room:
                word = word[: min(len(word) - 2, 100)] + "…"
            if lines[-1] and inches(f"{lines[-1]} {word}", bold) > room:
                if len(lines) >= most:
                    return [*lines[:-1], f"{lines[-1].rpartition(' ')[0]} …"]
                lines.append("")
            lines[-1] = f"{lines[-1]} {word}".lstrip()
    return lines


def typeset(text: str) -> str:
    """Return `text` with true minus signs, and a number such as `2e-6` with its power of ten."""

    def power(found: re.Match[str]) -> str:
        return f"{found[1]}×" * (found[1] != "1") + f"10{raised(str(int(found[2])))}"

    text = re.sub(r"(?<![\w.])(\d(?:\.\d+)?)e([-+]?\d+)\b", power, text)
    return re.sub(r"(?<= )-(?=\d)", "−", text)


def raised(power: str) -> str:
    """Return a whole number, or `n`, in superscript."""
    return power.translate(str.maketrans("-0123456789n", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹ⁿ"))


def literal(text: str) -> str:
    """Return `text` without control characters, or any part that matplotlib takes for math."""
    return printable(text).replace("$", r"\$")
