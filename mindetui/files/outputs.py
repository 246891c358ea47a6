"""The files that a command is asked to write, checked before any work."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from engine.support.errors import InputError
from mindetui.files.atomic import STDOUT, try_writing
from mindetui.files.lock import refuse_if_locked
from mindetui.files.paths import (
    FIGURE_ENDINGS,
    MOVIE_ENDING,
    ending,
    is_stream,
    missing_library,
    real,
    same_file,
)
from mindetui.files.session_file import refuse_if_unfinished
from mindetui.files.stops import policy
from mindetui.system.posix import may_replace

TABLE_ENDINGS = (".csv", ".csv.gz", ".json", ".parquet")

EVENT_OUTPUTS = ("cappings", "transitions", "trace")
"""The outputs of a run that grow as it goes on."""


@dataclass(frozen=True)
class Outputs:
    """The files of a run, each named after its flag, and None where it is not wanted."""

    out: Path | None = None
    cappings: Path | None = None
    transitions: Path | None = None
    trace: Path | None = None
    histograms: Path | None = None
    profile: Path | None = None
    checkpoint: Path | None = None
    figure: Path | None = None

    @property
    def wanted(self) -> dict[str, Path]:
        """The paths of the wanted files, by the names of their fields."""
        return {name: path for name, path in vars(self).items() if path}

    @property
    def events(self) -> dict[str, Path]:
        """The paths of the wanted files that grow as the run goes on, by name."""
        return {name: path for name, path in self.wanted.items() if name in EVENT_OUTPUTS}

    def check(self, inputs: list[Path | None], resume: Path | None) -> None:
        """Raise `InputError` for a path that cannot be used, or that is one of the `inputs`.

        Only the checkpoint may replace the session that is resumed. What the checkpoint holds is
        judged later, once its lock is held.
        """
        flags = {f"--{name}": path for name, path in self.wanted.items()}
        _refuse_clashes(flags, inputs)
        check_outputs({**flags, "--checkpoint": None}, inputs=[resume], movie=True)
        if self.checkpoint:
            _refuse_unusable("--checkpoint", self.checkpoint, [".json"])


def check_outputs(
    outputs: Mapping[str, Path | None],
    endings: Sequence[str] = TABLE_ENDINGS,
    inputs: Iterable[Path | None] = (),
    stdout: bool = True,
    movie: bool = False,
) -> None:
    """Raise `InputError` unless each file can be written without destroying anyone's work.

    `outputs` gives the path for each flag, or None. A path must have one of the `endings`, and may
    be neither another output, nor one of the `inputs`, nor a file of a live or unfinished run.
    `stdout` says whether `-` is allowed for standard output. That of `--figure` must be an image
    file, or with `movie` a GIF. From here on, the command's `OverwritePolicy` guards the files.
    """
    wanted = {flag: path for flag, path in outputs.items() if path}
    _refuse_clashes(wanted, inputs)
    images = (*FIGURE_ENDINGS, MOVIE_ENDING) if movie else FIGURE_ENDINGS
    for flag, path in wanted.items():
        if flag == "--figure" or not (stdout and path == STDOUT):
            _refuse_unusable(flag, path, images if flag == "--figure" else endings)
            refuse_if_locked(path)
            refuse_if_unfinished(flag, path)
            policy().outputs.add(path)


def _refuse_clashes(outputs: Mapping[str, Path], inputs: Iterable[Path | None]) -> None:
    taken = [(path, "an input") for path in inputs if path]
    for flag, path in outputs.items():
        if role := next((role for other, role in taken if same_file(path, other)), None):
            raise InputError(f"{flag} {path} is also {role}. Give it a file of its own.")
        taken.append((path, f"the target of {flag}"))


def _refuse_unusable(flag: str, path: Path, endings: Sequence[str]) -> None:
    if problem := _problem(path, endings):
        raise InputError(f"{flag} {path}: {problem}")


def _problem(path: Path, endings: Sequence[str]) -> str | None:
    """Return why `path` cannot be written, and what to do about it; None if it can."""
    target = real(path)
    try:
        if target.is_dir():
            return "this is a folder. Name a file."
        if ending(path) not in endings:
            choice = " or ".join(filter(None, [", ".join(endings[:-1]), endings[-1]]))
            if ending(path) == MOVIE_ENDING:
                return f"only the --figure of run can be a movie. Use {choice}."
            return f"the ending decides the format. Use {choice}."
        if problem := missing_library(ending(path)):
            return problem
        if not target.parent.is_dir():
            return f"the folder {path.parent} does not exist. Create it first."
        if target.exists() and not os.access(target, os.W_OK):
            return "the file is write-protected. Choose another."
        if not is_stream(target):
            if target.exists() and not may_replace(target):
                return "in this sticky folder only the file's owner can replace it. Choose another."
            try_writing(target)
    except OSError as error:
        return f"cannot write there ({error.strerror}). Choose another place."
    return None
