"""Key reports in the kitty keyboard protocol, made to work on any keyboard layout."""

import re
import string

from textual import events

REPORT_US_KEYS = "\x1b[=4;2u"
"""Asks the terminal to add to each report which key of a US keyboard is in the same place."""

_REPORT = re.compile(
    r"\x1b\[ (?P<code>\d{1,7}) (?: :(?P<shifted>\d{0,7}) (?: :(?P<us>\d{0,7}) )? )?"
    r"(?: ;(?P<modifiers>\d{0,3}) (?: :(?P<event>\d) )? (?: ;(?P<text>\d{0,7}) )? )? u",
    re.VERBOSE,
)
_RELEASE = "3"
_SHIFT, _CTRL, _CAPS_LOCK, _NUM_LOCK = 1, 4, 64, 128

_NO_KEYS = {*range(57358, 57361), *range(57428, 57455)}
"""Caps Lock, Scroll Lock and Num Lock; the media keys; and Shift, Ctrl, Alt and their like."""

_KEYPAD = dict(enumerate("0123456789./*-+\r=,", 57399))
"""The character of each key of the keypad, by its code."""

_OTHER_SCRIPTS = range(0x370, 0xD800)
"""The characters from Greek on. Layouts that type these have no Latin letters for commands."""

_RUSSIAN_LAYOUT = dict(zip("фисвуапршолдьтщзйкыегмцчня", string.ascii_lowercase, strict=True))


def simplified(sequence: str) -> str | events.Key | None:
    """Turn a key report into its text, a report that Textual understands, or the finished event.

    A letter of another script is named after the US key in its place, so that commands work, and
    keeps its own character for text. Returns None for a report that is no key press, such as a
    bare Shift. A sequence that is no key report is returned as it is.
    """
    if not (report := _REPORT.fullmatch(sequence)):
        return sequence
    code, text = int(report["code"]), report["text"]
    if code in _NO_KEYS or report["event"] == _RELEASE:
        return None
    if code in _KEYPAD and not text:
        return _KEYPAD[code]
    modifiers = int(report["modifiers"] or 1)
    types_text = not (modifiers - 1) & ~(_SHIFT | _CAPS_LOCK | _NUM_LOCK)
    if types_text and not text:
        text = report["shifted"]
    if code in _OTHER_SCRIPTS:
        us_key = chr(int(report["us"])) if report["us"] else None
        if not types_text:
            code = ord(us_key or _RUSSIAN_LAYOUT.get(chr(code), chr(code)))
        elif us_key and us_key in string.ascii_lowercase:
            character = chr(int(text or code))
            capital = character.isupper() or (modifiers - 1) & _SHIFT
            return events.Key(us_key.upper() if capital else us_key, character)
    if text and not (modifiers - 1) & _CTRL:
        return chr(int(text))
    return f"\x1b[{code};{modifiers}u" if modifiers > 1 else f"\x1b[{code}u"
