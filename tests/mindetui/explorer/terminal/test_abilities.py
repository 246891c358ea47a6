import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from mindetui.charts.terminal.abilities import (
    TRUE_COLOUR,
    colours_shown,
    glyphs_shown,
    relay_wait,
    shifts_are_cheap,
)
from mindetui.explorer.terminal.display import Display
from tests.processes import Terminal


@pytest.mark.parametrize(
    ("variables", "glyphs", "colours"),
    [
        ("TERM=xterm", "unicode", 16),
        ("TERM=xterm-256color LC_ALL=C", "ascii", 256),
        ("TERM=xterm-256color LANG=de_DE.ISO-8859-1", "ascii", 256),
        ("TERM=xterm-kitty", "unicode", TRUE_COLOUR),
        ("TERM=xterm COLORTERM=truecolor NO_COLOR=1", "unicode", 0),
        ("TERM=xterm-256color NO_COLOR=", "unicode", 256),
        ("TERM=linux COLORTERM=truecolor", "console", 8),
        ("TERM=screen COLORTERM=truecolor", "unicode", 16),
        ("TERM=xterm-256color STY=1.pts COLORTERM=truecolor", "unicode", 256),
        ("TERM=screen-256color TMUX=x COLORTERM=truecolor", "unicode", TRUE_COLOUR),
    ],
)
def test_what_the_terminal_shows(variables, glyphs, colours, monkeypatch):
    given = dict(one.split("=") for one in variables.split())
    monkeypatch.setattr("os.environ", {"LANG": "en_GB.UTF-8", **given})
    assert (glyphs_shown(), colours_shown()) == (glyphs, colours)


@pytest.mark.parametrize(
    ("variables", "flag", "settled"),
    [
        ("TERM=xterm-256color", "auto", (256, "dark", True)),
        ("TERM=xterm-256color COLORTERM=truecolor", "auto", (TRUE_COLOUR, "dark", False)),
        ("TERM=xterm-256color COLORTERM=truecolor", "256", (256, "dark", False)),
        ("TERM=xterm-256color", "16", (16, "terminal", False)),
        ("TERM=xterm-256color", "none", (0, "terminal", False)),
        ("TERM=xterm NO_COLOR=1", "true", (TRUE_COLOUR, "dark", False)),
        ("TERM=screen-256color", "auto", (256, "dark", False)),
    ],
)
def test_the_flag_outweighs_the_environment_and_spares_the_question(
    variables, flag, settled, monkeypatch
):
    monkeypatch.setattr("os.environ", dict(one.split("=") for one in variables.split()))
    display = Display.of("40", "auto", False, False, False, flag)
    assert (display.colours, display.theme, display.asks_for_true_colour) == settled


UTF8_LOCALE = Path("/usr/lib/locale/C.utf8")


@pytest.mark.skipif(not UTF8_LOCALE.is_dir(), reason="needs glibc's locales")
@pytest.mark.parametrize("utf8_mode", ["0", "1"], ids=["up to Python 3.14", "from 3.15"])
def test_the_code_set_is_that_of_the_users_locale(utf8_mode, folder):
    (folder / "en_IN").symlink_to(UTF8_LOCALE)
    code = "from mindetui.system.code_set import *; print(locale_is_utf8())"
    cases = {
        "LANG=en_IN": True,
        "LC_CTYPE=C.UTF-8": True,
        "LANG=xx_XX.UTF-8": True,
        "LANG=xx_XX": False,
        "LANG=en_IN LC_CTYPE=C": False,
        "LANG=": False,
    }
    others = {name: value for name, value in os.environ.items() if not name.startswith(("L", "_"))}
    for variables, is_utf8 in cases.items():
        environment = others | dict(one.split("=") for one in variables.split())
        environment |= {"LOCPATH": str(folder), "PYTHONUTF8": utf8_mode}
        printed = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
        assert printed.strip() == str(is_utf8), variables


@pytest.mark.skipif(not shutil.which("tmux"), reason="needs tmux")
@pytest.mark.parametrize(("features", "colours"), [("256", 256), ("RGB", TRUE_COLOUR)])
def test_inside_tmux_the_terminal_around_it_counts(features, colours, folder, monkeypatch):
    tmux = ["tmux", "-S", "socket", "-f", "/dev/null"]
    with Terminal(f"-T {features} new cat", program=tmux) as terminal:
        try:
            terminal.expect("[0]")
            monkeypatch.setenv("TMUX", "socket,0,0")
            monkeypatch.setenv("TMUX_PANE", "%0")
            monkeypatch.setenv("COLORTERM", "truecolor" if colours == 256 else "")
            display = Display.of("40", "auto", False, False, False)
            assert (display.colours, display.asks_for_true_colour) == (colours, False)
        finally:
            subprocess.run([*tmux, "kill-server"], check=False)


@pytest.mark.skipif(not shutil.which("tmux"), reason="needs tmux")
def test_tmux_is_a_relay_and_makes_shifts_in_a_narrow_pane_dear_only_over_ssh(folder, monkeypatch):
    def tmux(line):
        subprocess.run(["tmux", "-S", "socket", "-f", "/dev/null", *line.split()], check=True)

    monkeypatch.setenv("SSH_CONNECTION", "some link")
    tmux("new -d cat")
    monkeypatch.setenv("TMUX", "socket,0,0")
    monkeypatch.setenv("TMUX_PANE", "%0")
    try:
        tmux("split-window -v cat")
        assert shifts_are_cheap()
        tmux("split-window -h -t %0 cat")
        assert not shifts_are_cheap()
        tmux("set-option -s escape-time 10")
        assert relay_wait() == 0.01
        tmux("set-environment -r SSH_CONNECTION")
        assert shifts_are_cheap()
        assert relay_wait() is None
    finally:
        tmux("kill-server")
