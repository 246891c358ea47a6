"""Writing a file whole or not at all: first as a hidden draft, which then takes its place."""

import contextlib
import glob
import io
import os
import re
import secrets
import shutil
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO

from mindetui.files import lock, stops
from mindetui.files.paths import hidden_beside, is_stream, real
from mindetui.system.posix import copy_owner

STDOUT = Path("-")


def try_writing(target: Path) -> None:
    """Raise the error that `writing` would meet at its start, and leave `target` as it is."""
    _remove_abandoned_drafts(target)
    probe = draft_for(target)
    probe.touch(exist_ok=False)
    probe.unlink(missing_ok=True)


def draft_for(target: Path) -> Path:
    """Return a new hidden name beside `target`, which says what process is writing it."""
    return hidden_beside(target, f"{lock.this_owner()}.{secrets.token_hex(4)}.part")


def _remove_abandoned_drafts(target: Path) -> None:
    """Delete the drafts of `target` that killed processes have left behind."""
    start = hidden_beside(target, "").name
    name = re.compile(rf"{re.escape(start)}(?:({lock.OWNER.pattern})\.)?[0-9a-f]{{8}}\.part")
    for draft in real(target).parent.glob(f"{glob.escape(start)}*.part"):
        with contextlib.suppress(OSError):
            if (named := name.fullmatch(draft.name)) and lock.is_abandoned(draft, named[1]):
                draft.unlink()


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
        with lock.owning(draft):
            with draft.open("xb") as file:
                lock.try_lock(file.fileno())
                with contextlib.suppress(OSError):  # no earlier file, or a disk without permissions
                    copy_owner(target, draft)
                    shutil.copymode(target, draft)
                yield file
                file.flush()
                os.fsync(file.fileno())
            if review:
                review(draft)
            if destination := stops.policy().destination(path):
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
