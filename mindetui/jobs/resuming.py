"""Finding the setup of a run from its flags, a saved session or a row of results."""

import dataclasses
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from engine.runs.setup import EpisodeRule, Setup
from engine.support.errors import InputError
from mindetui.files.session_file import Saved, read_session
from mindetui.jobs.repeating import Original


def setup_from(
    resume: Path | None, original: Original | None = None, **flags: Any
) -> tuple[Setup, Saved | None]:
    """Return the setup that the flags describe, and the session in the file `resume` if any.

    `flags` are fields of `Setup` or of its rule, and None where the user gave nothing. A session or
    an `original` row brings its own setup. Flags may repeat that, as a batch script will, but a
    flag that changes it raises `InputError`.
    """
    saved = read_session(resume) if resume else None
    source = original or saved
    setup = _with_flags(source.setup if source else Setup(), flags)
    if original:
        advice = "Leave that option out, or --repeat."
        refuse_changes(f"{original} was run", original.setup.columns(), setup.columns(), advice)
    if saved:
        refuse_changes(f"{resume} was saved", saved.setup.columns(), setup.columns())
    return setup, saved


def _with_flags(base: Setup, flags: Mapping[str, Any]) -> Setup:
    """Return `base`, changed by those of `flags` that are not None."""
    given = {name: value for name, value in flags.items() if value is not None}
    rule = {f.name: given.pop(f.name) for f in dataclasses.fields(EpisodeRule) if f.name in given}
    setup = base.replace(rule=dataclasses.replace(base.rule, **rule), **given)
    if "dt" in given and setup.method != "euler":
        raise InputError("--dt is the step of --method euler. The exact method has none.")
    return setup


def refuse_changes(
    origin: str,
    before: dict[str, Any],
    now: dict[str, Any],
    advice: str = "Resume with the same settings, or start anew without --resume.",
) -> None:
    """Raise `InputError` naming the first setting that differs between `before` and `now`.

    The message begins with `origin`, such as "run.json was saved", and ends with `advice`.
    """
    for name in {**before, **now}:
        if before.get(name) != now.get(name):
            was, is_now = (f"{settings.get(name)!s:.80}" for settings in (before, now))
            raise InputError(f"{origin} with {name} = {was}, not {is_now}. {advice}")
