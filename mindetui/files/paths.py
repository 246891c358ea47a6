"""The names of files: their endings, whether two are one file, and new names beside them."""

import contextlib
import hashlib
import importlib.util
import itertools
import os
import secrets
import unicodedata
from pathlib import Path

from engine.support.shell import install_command

FIGURE_ENDINGS = (".png", ".svg", ".pdf")
MOVIE_ENDING = ".gif"
LONGEST_NAME = 200
"""The bytes of the longest file name that leaves room for the ending of a hidden file."""


def ending(path: Path) -> str:
    """Return the ending that decides a file's format in lower case, as in `.csv.gz`."""
    return "".join(path.suffixes[-2 if path.suffix.lower() == ".gz" else -1 :]).lower()


def missing_library(kind: str) -> str | None:
    """Return advice on what to install if files with the ending `kind` need a missing library."""
    if kind == ".parquet" and not importlib.util.find_spec("pyarrow"):
        return f"Parquet needs pyarrow. Install it with: {install_command('pyarrow')}"
    if kind in (*FIGURE_ENDINGS, MOVIE_ENDING) and not importlib.util.find_spec("matplotlib"):
        return f"Figures need matplotlib. Install it with: {install_command('matplotlib')}"
    return None


def real(path: Path) -> Path:
    """Return `path` with all links followed. Unlike `Path.resolve`, this bears a loop of links."""
    return Path(os.path.realpath(path))


def same_file(one: Path, other: Path) -> bool:
    """Say whether two paths name one file, which need not exist yet.

    Where the names differ only in letter case or in how accents are encoded, the file system is
    asked: a probe is created under one spelling and looked for under the other.
    """
    one, other = real(one), real(other)
    with contextlib.suppress(OSError):
        if one == other or one.samefile(other):
            return True
    if _folded(one) != _folded(other):
        return False
    suffix = f"{secrets.token_hex(4)}.probe"
    probe, twin = (
        path.with_name(f".{path.name[: LONGEST_NAME // 4]}.{suffix}") for path in (one, other)
    )
    try:
        probe.touch(exist_ok=False)
    except OSError:  # nothing can be written there, so nothing can be lost
        return False
    try:
        return twin.exists()
    finally:
        probe.unlink()


def _folded(path: Path) -> str:
    return unicodedata.normalize("NFC", str(path)).casefold()


def is_stream(target: Path) -> bool:
    """Say whether `target` is a device or a named pipe, which must not be replaced by a file."""
    return target.exists() and not target.is_file()


def beside(path: Path, ending: str, start: str = "") -> Path:
    """Return the path `START + NAME.ENDING` beside the file that `path` leads to.

    A name that is too long to take an ending is replaced by its hash.
    """
    target = real(path)
    name = os.fsencode(target.name)
    short = target.name if len(name) <= LONGEST_NAME else hashlib.sha256(name).hexdigest()
    return target.with_name(f"{start}{short}.{ending}")


def hidden_beside(path: Path, ending: str) -> Path:
    """Return the path of the hidden file `.NAME.ENDING` beside the file that `path` leads to."""
    return beside(path, ending, ".")


def unused(path: Path, label: str = "") -> Path:
    """Return `path` with `label` before its ending, and with a number too if that name is taken.

    For `trace.csv.gz` and `-interrupted` it is `trace-interrupted.csv.gz`, or that with `-2`.
    """
    cut = len(path.name) - len(ending(path))
    numbers = itertools.chain([""], (f"-{number}" for number in itertools.count(2)))
    names = (f"{path.name[:cut]}{label}{number}{path.name[cut:]}" for number in numbers)
    return next(other for other in map(path.with_name, names) if not other.exists())
