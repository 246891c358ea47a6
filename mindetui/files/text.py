"""Reading text as editors and spreadsheets save it."""

import codecs
import json
import re
import statistics
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from engine.support.errors import InputError
from engine.support.user_text import to_integer

LARGEST_DOCUMENT = 10**7
"""The largest parameter or protocol file that is read, in bytes."""

SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " ", "none": "\0"}
"""The characters that may stand between columns. No text holds the last, so lines stay whole."""

_NUMBER = re.compile(r"[+−-]?\.?\d+([.,:'’]\d+)*([eE][+-]?\d+)?( ?[^\W\d_]{1,12}\.?)?")
_ONE_COLUMN = re.compile(r'"[^"]*"|[^,]*|[+−-]?\d+,\d[^.,]*\.?')
_BEFORE_UNIT = re.compile(r" +(?=[(\[])")

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_bytes(path: Path, limit: int) -> bytes:
    """Return the content of a file, or refuse it if it has more than `limit` bytes."""
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    if len(content) > limit:
        raise InputError(f"{path} is larger than the limit of {limit / 1e6:g} MB for such a file.")
    return content


def marked_encoding(start: bytes) -> str | None:
    """Return the encoding that a file's first bytes show, or None if they show none."""
    encoding = next((name for mark, name in _MARKS if start.startswith(mark)), None)
    if encoding is None and b"\0" in start[:2]:
        return "utf-16-be" if start[0] == 0 else "utf-16-le"
    return encoding


def decode(content: bytes, path: Path) -> str:
    """Decode UTF-8, UTF-16, UTF-32 or a Windows code page into text with plain newlines."""
    encoding = marked_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        # Numbers and names are ASCII in every code page, and most have µ where this one does.
        text = "\0" if encoding else content.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError(f"{path} is not a text file, or is cut off. Save it again as UTF-8.")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def guess_separator(lines: Iterable[str], several: bool = False) -> str:
    """Return the name in `SEPARATORS` of what separates the columns in a table's first lines.

    The separator is the character that sets most digits free as numbers. Spaces also stand inside
    headings, and commas inside numbers, so these two need a header that agrees. With `several`,
    the table is known to have more than one column.
    """
    lines = [line.strip(" \n") for line in lines if line.strip()]
    scores = {name: _score(lines, SEPARATORS[name]) for name in list(SEPARATORS)[:4]}
    best = max(scores, key=scores.__getitem__)
    digits, headed, _ = scores[best]
    words = [re.split(" +", join_units(line)) for line in lines]
    counts = [sum(map(_is_one_number, row)) for row in words]
    numeric = [row for row, count in zip(words, counts, strict=True) if count]
    if not (digits and headed) and numeric and (width := statistics.mode(map(len, numeric))) > 1:
        headers = [row for row, count in zip(words, counts, strict=True) if not count and row[1:]]
        headers = [row for row in headers if not (digits and SEPARATORS[best] in "".join(row))]
        fitting = any(width - len(row) + (row[0] == "#") in (0, 1) for row in headers)
        unit = width == 2 and {row[-1] for row in numeric} == {numeric[0][-1].lower()}
        plain = sum(count > 1 for count in counts) > len(numeric) / 2
        if (fitting and not unit) or plain or (several and not digits):
            return "space"
    if not any(scores[best]) or (best == "comma" and not several and _is_one_column(lines)):
        return "none"
    return best


def join_units(line: str) -> str:
    """Remove the spaces before brackets, so that `Period (s)` is one word of its line."""
    return _BEFORE_UNIT.sub("", line)


def _score(lines: list[str], mark: str) -> tuple[int, bool, int]:
    """Rate a separator by the characters it frees as numbers, by a header, and by its count."""
    rows = [[field.strip(' "') for field in line.split(mark)] for line in lines if mark in line]
    digits = [sum(len(field) for field in row if _NUMBER.fullmatch(field)) for row in rows]
    return sum(digits), 0 in digits, sum(map(len, rows))


def _is_one_number(word: str) -> bool:
    """Say whether a word is a number, as `1,850.5` is, and not several, as `1,97.9,88` is."""
    return bool(_NUMBER.fullmatch(word)) and not re.search(r",(?!\d{3}[.,])\d+[.,]\d", word)


def _is_one_column(lines: list[str]) -> bool:
    """Say whether the commas in these lines are decimal marks, or belong to titles."""
    numeric = (i for i, line in enumerate(lines) if _NUMBER.fullmatch(line.strip('"')))
    if (first := next(numeric, None)) is None:
        return False
    above = lines[max(first - 2, 0) : first]
    headers = [line for line in above if line is above[-1] or not re.search(r"\d", line)]
    if any(re.search(r",(\S|$)", line) for line in headers if not _ONE_COLUMN.fullmatch(line)):
        return False
    if above and re.match(r"[^#].*, \w{4}", above[-1]):
        return False
    return all(_ONE_COLUMN.fullmatch(line) or ", " in line for line in lines[first:])


def read_document(path: Path, newest_version: int) -> dict[str, Any]:
    """Read a TOML or JSON file of names and values. Its `format_version` is checked and removed."""
    text = decode(read_bytes(path, LARGEST_DOCUMENT), path).replace("\xa0", " ")
    as_json = path.suffix.lower() == ".json" or text.lstrip().startswith("{")
    try:
        document = json.loads(text, object_pairs_hook=_once) if as_json else tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        form = '{"k_cap": 0.5}' if as_json else 'k_cap = 0.5 or capping = "threshold"'
        raise InputError(
            f"{path} is not valid {'JSON' if as_json else 'TOML'}: {error}. "
            f"Write values like {form}, with a decimal point and straight quotes."
        ) from None
    if not isinstance(document, dict) or not document:
        raise InputError(f"{path} holds no names with values. Is it the right file?")
    version = pop_any_case(document, "format_version", newest_version)
    check_version(path, version, newest_version)
    return document


def pop_any_case(document: dict[str, Any], name: str, default: object = None) -> Any:
    """Remove and return the value under `name`, whatever its letter case."""
    return document.pop(next((key for key in document if key.lower() == name), name), default)


def check_version(path: Path, version: object, newest: int) -> None:
    """Refuse a format that this release does not know."""
    if (number := to_integer(str(version)) or 0) < 1:
        raise InputError(
            f"{path} has format_version {version!r:.40}, which no release writes. Make it {newest}."
        )
    if number > newest:
        raise InputError(
            f"{path} has format_version {version!r}, and this release reads up to {newest}. "
            "Upgrade mindetui."
        )


def _once(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Make a dict of a JSON object's pairs, and refuse a name that is given twice."""
    seen: dict[str, Any] = {}
    for name, value in pairs:
        if name in seen:
            raise ValueError(f"{name!r} is given twice")
        seen[name] = value
    return seen
