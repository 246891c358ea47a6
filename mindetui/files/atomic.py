"""Writing a file whole or not at all: first as a hidden draft, which then takes its place."""

import contextlib
import glob
import hashlib
import importlib.util
import io
import os
import re
import secrets
import shutil
import sys
import unicodedata
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO

from engine.support.shell import install_command
from mindetui.files import owners, stops
from mindetui.system.locks import try_lock
from mindetui.system.posix import copy_owner, is_posix

STDOUT = Path("-")
LONGEST_NAME = 200
"""The bytes of the longest file name that leaves room for the ending of a hidden file."""
ABANDONED_AFTER = 86_400.0
"""The seconds without a touch after which the draft of another machine is deleted."""


def ending(path: Path) -> str:
    """Return the ending that decides a file's format in lower case, as in `.csv.gz`."""
    return "".join(path.suffixes[-2 if path.suffix.lower() == ".gz" else -1 :]).lower()


def missing_library(path: Path) -> str | None:
    """Return advice on what to install if the format of `path` needs a missing library."""
    if ending(path) == ".parquet" and not importlib.util.find_spec("pyarrow"):
        return f"Parquet needs pyarrow. Install it with: {install_command('pyarrow')}"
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


def try_writing(target: Path) -> None:
    """Raise the error that `writing` would meet at its start, and leave `target` as it is."""
    _remove_abandoned_drafts(target)
    probe = draft_for(target)
    probe.touch(exist_ok=False)
    probe.unlink(missing_ok=True)


def draft_for(target: Path) -> Path:
    return hidden_beside(target, f"{owners.this_owner()}.{secrets.token_hex(4)}.part")


def _remove_abandoned_drafts(target: Path) -> None:
    """Delete the drafts of `target` that killed processes have left behind."""
    start = hidden_beside(target, "").name
    name = re.compile(rf"{re.escape(start)}(?:({owners.OWNER.pattern})\.)?[0-9a-f]{{8}}\.part")
    for draft in real(target).parent.glob(f"{glob.escape(start)}*.part"):
        with contextlib.suppress(OSError):
            if (named := name.fullmatch(draft.name)) and _is_abandoned(draft, named[1]):
                draft.unlink()


def _is_abandoned(draft: Path, owner: str | None) -> bool:
    """Say whether a draft is certainly of no live process. Releases up to 0.2.0 name no `owner`."""
    with draft.open("r+b") as file:
        lock = try_lock(file.fileno())
    if lock is False:
        return False
    if not is_posix() or (lock and not owner):  # Windows spares a live draft, as any open file
        return True
    lives = owners.owner_lives(owner or "", draft)
    return lives is False or (lives is None and owners.seconds_untouched(draft) > ABANDONED_AFTER)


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


@contextlib.contextmanager
def writing(path: Path, review: Callable[[Path], None] | None = None) -> Iterator[BinaryIO]:
    """Yield an open file that takes the place of `path` only if the block ends without an error.

    `review` is given the finished draft, and may change it. The command's `OverwritePolicy` then
    decides where it goes. Standard output (`-`), devices and named pipes are written to directly.
    """
    target = real(path)
    draft = draft_for(target)
    try:
        if path == STDOUT or is_stream(target):
            with _standard_output() if path == STDOUT else target.open("wb") as file:
                yield file
            return
        _remove_abandoned_drafts(target)
        with owners.owning(draft):
            with draft.open("xb") as file:
                try_lock(file.fileno())
                with contextlib.suppress(OSError):  # no earlier file, or a disk without permissions
                    copy_owner(target, draft)
                    shutil.copymode(target, draft)
                yield file
                file.flush()
                os.fsync(file.fileno())
            if review:
                review(draft)
            if destination := stops.policy().destination(path, ending(path)):
                _put_in_place(draft, real(destination))
    except OSError as error:
        if error.filename in (None, str(draft)):
            error.filename = str(path)
        raise
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


@contextlib.contextmanager
def _standard_output() -> Iterator[BinaryIO]:
    sys.stdout.flush()
    file = sys.stdout.buffer
    if isinstance(file, io.FileIO):  # under PYTHONUNBUFFERED, where a signal cuts a write short
        with os.fdopen(file.fileno(), "wb", closefd=False) as buffered:
            yield buffered
    else:
        yield file
        file.flush()


def _put_in_place(draft: Path, target: Path) -> None:
    """Rename `draft` to `target`. If that fails, keep it nearby and say so in the error."""
    try:
        draft.replace(target)
    except OSError as error:
        with contextlib.suppress(OSError):
            kept = draft.replace(target.with_name(f"kept-{os.getpid()}-{target.name}"))
            error.strerror = f"{error.strerror}. The new file is kept as {kept}"
        raise


def write_text(path: Path, text: str) -> None:
    """Write `text` to `path` as UTF-8, whole or not at all."""
    with writing(path) as file:
        file.write(text.encode())


def fingerprint(path: Path) -> str | None:
    """Return a short text that changes with the content of a file; None if it cannot be read."""
    if path == STDOUT or not path.is_file():
        return None
    crc = 0
    try:
        with path.open("rb") as file:
            while chunk := file.read(1 << 20):
                crc = zlib.crc32(chunk, crc)
            return f"{file.tell()}-{crc:08x}"
    except OSError:
        return None


def unused(path: Path) -> Path:
    """Return `path`, with a number added to its name if such a file exists."""
    candidate, number = path, 1
    while candidate.exists():
        number += 1
        candidate = path.with_stem(f"{path.stem}-{number}")
    return candidate
