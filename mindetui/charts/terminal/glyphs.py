"""Falling back from Unicode to the Linux console's font or to 7-bit text, one cell for one cell."""

import codecs
import unicodedata

from rich.cells import cell_len

_STAND_INS = {
    "-": "░─╌┄−–—▔╴╶╸╺",
    "|": "│┃┊║▏▕▊▎▌▐",
    "+": "╭╮╰╯┌┐└┘├┤┬┴┼┏┓┗┛╔╗╚╝╇┡┩┳┻┣┫╋╦╩╠╣╬±",
    "#": "█▇▆▙▛▜▟",
    "=": "━═▓▅■",
    ":": "▒▚▞",
    ".": "·…▖▗▂▃",
    "_": "▁",
    "o": "▄○",
    "@": "●",
    "'": "▘▝▀‘’˙",
    "*": "•",
    "!": "◆",
    "^": "▲↑",
    "v": "▼↓",
    "<": "◀←‹≤",
    ">": "▶→›≥",
    "x": "×✕",
    "u": "µμ",
    "~": "≈",
}
_TABLE = {ord(glyph): plain for plain, glyphs in _STAND_INS.items() for glyph in glyphs}

_CONSOLE_FONT = frozenset(bytes(range(256)).decode("cp437") + "•○♦►◄▲▼↑↓→←↔↕▬")
_CONSOLE_STAND_INS = {
    "─": "▔╌┄━╴╶╸╺",
    "│": "┃┊▏▕",
    "┌": "╭┏",
    "┐": "╮┓",
    "└": "╰┗",
    "┘": "╯┛",
    "█": "▇▆▉▊▙▛▜▟▚▞",
    "▄": "▃▅▖▗",
    "▀": "▘▝",
    "▌": "▍▋",
    "_": "▂",
    "•": "●",
    "♦": "◆",
    "►": "▶",
    "◄": "◀",
    "µ": "μ",
}
_CONSOLE_TABLE = {
    ord(glyph): plain for plain, glyphs in _CONSOLE_STAND_INS.items() for glyph in glyphs
}

ERRORS = "mindetui-ascii"
"""The name of an error handler for `str.encode`, which writes 7-bit stand-ins."""


def to_ascii(text: str) -> str:
    """Return `text` in 7-bit characters, with the same width on the screen."""
    if text.isascii():
        return text
    text = text.translate(_TABLE)
    return text if text.isascii() else "".join(map(_plain, text))


def to_console(text: str) -> str:
    """Return `text` in the Linux console's font, code page 437, with the same width."""
    if text.isascii():
        return text
    text = text.translate(_CONSOLE_TABLE)
    return "".join(one if one in _CONSOLE_FONT else to_ascii(one) for one in text)


def _plain(character: str) -> str:
    """Return a character without its accent, or question marks of its width if it is not Latin."""
    if character.isascii():
        return character
    base = unicodedata.normalize("NFKD", character)[0]
    return (base if base.isascii() else "?") * cell_len(character)


def _on_error(error: UnicodeError) -> tuple[str, int]:
    """Return stand-ins for the text that could not be encoded, and where to go on."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return to_ascii(error.object[error.start : error.end].replace("±", "+/-")), error.end


codecs.register_error(ERRORS, _on_error)
