"""Commands for the user to type, in hints and messages."""

import importlib.util
import os
import shlex
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path


def shell_line(words: Sequence[str]) -> str:
    """Join `words` into a command line, quoted for this system's shell."""
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def install_command(package: str) -> str:
    """Return the pip, pipx or uv command that adds `package` to this installation."""
    if Path(sys.prefix, "pipx_metadata.json").exists():
        return shell_line(["pipx", "inject", Path(sys.prefix).name, package])
    if importlib.util.find_spec("pip") is None:
        return shell_line(["uv", "pip", "install", "--python", sys.executable, package])
    return shell_line([sys.executable, "-m", "pip", "install", package])
