"""Key reports in the kitty keyboard protocol, made to work on any keyboard layout."""

import re
import string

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

_NON_LATIN = re.compile("[\u0370-\u1dff\u2c00-\ud7ff\ufb00-\U000effff]")

_SIGNS_OUT_OF_PLACE = {";q", ",q", "/q", "'w", "×x", '"1', "/2", "-3", ",4", ",6"}
"""The signs that non-Latin layouts have on keys of commands, each followed by the US key there.

They are those of Greek, Bulgarian, Hebrew, Dhivehi, Kazakh, Thai and Armenian keyboards.
"""

_US_SHIFT = str.maketrans(
    string.ascii_lowercase + "1234567890-=[]\\;',./`",
    string.ascii_uppercase + '!@#$%^&*()_+{}|:"<>?~',
)
_RUSSIAN_LAYOUT = dict(zip("фисвуапршолдьтщзйкыегмцчня", string.ascii_lowercase, strict=True))


def translate(sequence: str) -> tuple[str, str | None]:
    """Turn a key report into input that Textual understands, and the character that it types.

    The two differ on a non-Latin layout, where a key acts as the US key in its place, so that
    commands work. The input is empty for a report that is no key press, such as a bare Shift.
    A sequence that is no key report is returned as it is, with no character.
    """
    if not (report := _REPORT.fullmatch(sequence)):
        return sequence, None
    code, modifiers = int(report["code"]), int(report["modifiers"] or 1) - 1
    if code in _NO_KEYS or report["event"] == _RELEASE:
        return "", None
    key, us_key = _KEYPAD.get(code, chr(code)), report["us"] and chr(int(report["us"]))
    shifted = chr(int(report["shifted"])) if report["shifted"] else ""
    other_script = _NON_LATIN.search(key + shifted)
    foreign = other_script or f"{key}{us_key}" in _SIGNS_OUT_OF_PLACE
    us_key = (us_key or _RUSSIAN_LAYOUT.get(key, key)) if foreign else key

    plain = not modifiers & ~(_SHIFT | _CAPS_LOCK | _NUM_LOCK) and key.isprintable()
    if modifiers & _CTRL or not (plain or report["text"]):
        return f"\x1b[{ord(us_key)};{modifiers + 1}u", None
    text = chr(int(report["text"])) if report["text"] else shifted or key
    # A sign that takes Shift is meant as itself, such as the Greek colon, unless a letter needs it.
    if not foreign or (text != key and text.isascii() and not (other_script and us_key.isalpha())):
        return text, text
    capital = modifiers & _SHIFT or (text.isupper() and us_key.isalpha())
    return us_key.translate(_US_SHIFT) if capital else us_key, text
