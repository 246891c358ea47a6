"""A command that a message names must work when it is typed."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from engine.support.shell import install_command


@pytest.mark.parametrize(
    ("start", "on_path", "named"),
    [
        ("bin/mindetui", False, "bin/mindetui"),
        ("bin/mindetui", True, "mindetui"),
        ("UV=uv PATH=bin:$PATH mindetui", False, "bin/mindetui"),
        (f"{sys.executable} -m mindetui", False, f"{sys.executable} -m mindetui"),
    ],
    ids=["make run", "pipx", "uv run", "python -m"],
)
def test_hints_name_the_program_as_this_shell_finds_it(start, on_path, named, folder):
    script = Path("bin/mindetui")
    script.parent.mkdir()
    script.write_text(f"#!{sys.executable}\nfrom mindetui.cli import main\nmain()\n")
    script.chmod(0o755)
    Path("links").mkdir()
    Path("links/mindetui").symlink_to(folder / script)
    environment = os.environ | {"PATH": "links" if on_path else "nowhere", "COLUMNS": "500"}
    environment.pop("UV", None)

    def shell(line):
        return subprocess.run(line, shell=True, env=environment, capture_output=True, text=True)

    hint = re.search(r"Try '(.*)' for help", shell(f"{start} run --nope").stderr)[1]
    assert hint.startswith(f"{named} run -")
    assert f"  {named} run --headless" in shell(hint).stdout


def test_extras_are_added_with_the_tool_that_made_the_installation(folder, monkeypatch):
    monkeypatch.setattr(sys, "executable", "/my env/python")
    monkeypatch.setattr("importlib.util.find_spec", lambda name: object())
    assert install_command("pyarrow") == "'/my env/python' -m pip install pyarrow"
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    assert install_command("pyarrow") == "uv pip install --python '/my env/python' pyarrow"
    monkeypatch.setattr(sys, "prefix", str(folder / "mindetui"))
    Path("mindetui").mkdir()
    Path("mindetui/pipx_metadata.json").touch()
    assert install_command("pyarrow") == "pipx inject mindetui pyarrow"
