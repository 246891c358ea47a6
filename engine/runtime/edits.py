"""Noticing that the model's files were edited or upgraded under a running program."""

from pathlib import Path

from engine.support.errors import InputError

ENGINE = Path(__file__).parents[1]


def _sources() -> dict[Path, bytes]:
    patterns = ("version.py", "model/*.py", "solvers/*.py")
    return {path: path.read_bytes() for pattern in patterns for path in ENGINE.glob(pattern)}


_AT_IMPORT = _sources()


def require_unedited() -> None:
    """Raise `InputError` if a new process would import another model than this one has."""
    if changed := _sources().items() ^ _AT_IMPORT.items():
        raise InputError(
            f"{min(changed)[0]} has changed since it was imported, so worker processes would "
            "simulate another model than this one. Restart Python."
        )
