"""How to call the program again, for hints that work when they are typed."""

import os
import shutil
import sys
from pathlib import Path

from engine.support.shell import shell_line

NAME = "mindetui"


def command(*arguments: str) -> str:
    """Return the shell command that runs this program with `arguments`, as it was started."""
    return shell_line([*_program(), *arguments])


def _program() -> list[str]:
    """Return the words that start this program from the user's shell."""
    # `uv run` and `uvx`, which set UV, lend a PATH that the user's shell has not.
    lent_path = "UV" in os.environ
    main = getattr(sys.modules["__main__"], "__spec__", None)
    if main and main.name == f"{NAME}.__main__":
        return [sys.executable if lent_path else sys.orig_argv[0], "-m", NAME]
    script, found = Path(sys.argv[0]), shutil.which(NAME)
    if script.stem != NAME:  # it is used as a library
        return [NAME]
    on_path = found and Path(found).resolve().with_suffix("") == script.resolve().with_suffix("")
    return [NAME if on_path and not lent_path else sys.argv[0]]
