"""No input, signal or crash may cost the session. All of it on the real process."""

import os
import re
import shlex
import signal
import sys
from pathlib import Path

import platformdirs
import psutil
import pytest

from mindetui.files.last_session import NOTE
from mindetui.files.session_file import read_session
from tests.mindetui.explorer.terminal.test_keyboard import noise
from tests.processes import PAUSED, PROGRAM, Terminal, program_after, rows_of, wait_until

pytestmark = pytest.mark.usefixtures("folder")


def saved_time():
    (path,) = Path().glob("*session.json")
    return read_session(path).time


def test_no_bytes_end_the_explorer():
    quitting = b"q\x03\x1a:\x10"  # with the keys that suspend, or open the palette of commands
    data = b"\xb5\x1b[M#\x84\x30\x13\x11" + noise(1, 150).translate(None, quitting)
    with Terminal(f"{PAUSED} --checkpoint c.json") as terminal:
        terminal.expect("Reached")
        terminal.type(data + b"\x1b[201~" * 2 + b"\x03" * 3)
        assert terminal.exit_code() == 0
        assert terminal.restored
    assert read_session(Path("c.json")).time >= 0


def test_quitting_waits_for_no_background_work():
    code = """
import time
from mindetui.explorer import scene
from mindetui.explorer.session import controls, diagram
diagram.Diagram._read_cell = scene.Theory.of = lambda _: time.sleep(1000)
controls.Controls.forecast = lambda run: run.player.speed == 80 and time.sleep(1000)
"""
    with Terminal(PAUSED, program=program_after(code)) as terminal:
        terminal.expect("Reached")
        terminal.type("4")
        terminal.expect("refining")
        terminal.expect("compiling", present=False)
        terminal.type("+")  # the worker now hangs too
        terminal.expect("80×")
        terminal.type("q")
        assert terminal.exit_code() == 0


def test_a_file_that_was_asked_for_just_before_quitting_is_written():
    with Terminal(PAUSED) as terminal:
        terminal.expect("Reached")
        terminal.type("wq")
        assert terminal.exit_code() == 0
    assert saved_time() == 3e4


def crashing(crash):
    """Code after which Ctrl-L does `crash`."""
    return (
        "import threading; from mindetui.explorer.terminal import app, display, keyboard, wire\n"
        f"app.TerminalApp.action_repaint = lambda app: {crash}\n"
    )


def crash_and_check(terminal):
    terminal.type("\x0c")
    assert terminal.exit_code() == 1
    assert terminal.restored
    assert b"ZeroDivisionError" in terminal.received


@pytest.mark.parametrize("crash", ["1 / 0", "app.worker.send(lambda controls: 1 / 0)"])
def test_a_crash_of_the_screen_or_the_worker_saves_the_session_and_exits_with_1(crash):
    with Terminal(PAUSED, program=program_after(crashing(crash))) as terminal:
        terminal.expect("Reached")
        crash_and_check(terminal)
    assert saved_time() == 3e4


CRASHES = {
    "any thread": "threading.Thread(target=lambda: 1 / 0).start()",
    "output": "setattr(wire, 'find_shifts', lambda *_: 1 / 0) or app.link.repaint(9, 9)",
    "input": "setattr(keyboard.Keyboard, 'deadline', property(lambda _: 1 / 0))",
}


@pytest.mark.parametrize("crash", CRASHES.values(), ids=CRASHES)
def test_a_crash_elsewhere_counts_as_one_too(crash):
    bare = "a = app.TerminalApp(display.Display()); a.take_over(); raise SystemExit(a.crashed)"
    with Terminal(program=[sys.executable, "-c", crashing(crash) + bare]) as terminal:
        terminal.expect_bytes(b"\x1b[40;1H")
        crash_and_check(terminal)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGQUIT])
def test_signals_restore_the_screen_and_save_however_many_come(number):
    with Terminal(PAUSED) as terminal:
        terminal.expect("Reached")
        while b"Go on with" not in terminal.received and terminal.process.poll() is None:
            terminal.process.send_signal(number)
            terminal.read(0.002)
        assert terminal.exit_code() == 130
        assert terminal.restored
    assert saved_time() == 3e4


def test_a_dropped_connection_saves_the_session_without_a_sighup_too():
    with Terminal(PAUSED, controlling=False) as terminal:
        terminal.arrive()
        before = terminal.text.splitlines()[1:-1]
        terminal.hang_up()
        assert terminal.exit_code() == 130
    (path,) = Path().glob("*session.json")
    with Terminal(f"run --resume {path} --duration 30000") as terminal:
        terminal.arrive()
        terminal.expect("\n".join(before))
        path.unlink()
        terminal.hang_up()
        assert terminal.exit_code() == 130
    assert saved_time() == 3e4


def test_the_next_start_offers_a_dropped_session_once_even_with_no_home(folder):
    homeless = {
        "program": program_after("import pwd; pwd.getpwuid = {}.__getitem__"),
        **{"HOME": None, "XDG_STATE_HOME": None, "TMPDIR": str(folder)},
        "XDG_CACHE_HOME": platformdirs.user_cache_dir(),  # spares the test the compiling
    }
    with Terminal(PAUSED, **homeless) as terminal:
        terminal.expect("Reached")
        terminal.hang_up()
        assert terminal.exit_code() == 130
    with Terminal(**homeless) as terminal:
        terminal.expect("at 30,000 s. Press R")
        terminal.type("R")
        terminal.expect("Going on from 30,000 s")
        terminal.type("q")
        assert terminal.exit_code() == 0
        assert b"is still in" in terminal.received
    assert saved_time() == 3e4
    assert list(folder.rglob(NOTE)) == []


def test_a_checkpoint_that_fails_on_leaving_is_saved_elsewhere(folder):
    Path("place").mkdir()
    line = f"{PAUSED} --checkpoint place/c.json --out s.csv"
    with Terminal(line, XDG_STATE_HOME=str(folder / "state")) as terminal:
        terminal.expect("Reached")
        Path("place").rename("gone")
        terminal.type("q")
        assert terminal.exit_code() == 1
        assert b"place/c.json: No such file" in terminal.received
        hint = re.search(rb"Go on with: (.*)\r", terminal.received)[1].decode()
    *program, rescued = shlex.split(hint)
    assert program == [*PROGRAM, "--resume"]
    assert Path(rescued).parent == folder / "state/mindetui"
    assert read_session(Path(rescued)).time == float(rows_of("s.csv")[0]["duration"]) == 3e4


def test_ctrl_z_under_a_wrapper_gives_the_shell_back_and_a_killed_job_is_saved():
    wrapper = f"{sys.executable} -c 'import os, sys; os.system(sys.argv[1])'"
    shell = ["bash", "--norc", "--noprofile"]
    with Terminal(program=shell, PS1="ready> ", HISTFILE=os.devnull) as terminal:

        def suspend():
            terminal.type("\x1a")
            terminal.expect_bytes(b"ready> ", since=len(terminal.received))

        terminal.type(f"{wrapper} 'exec {shlex.join(PROGRAM)} {PAUSED}'\n")
        terminal.arrive()
        before, explorer = terminal.text, psutil.Process(terminal.process.pid).children(True)[-1]
        try:
            suspend()
            terminal.type("bg\n")
            terminal.expect_bytes(b"ready> ", since=len(terminal.received))
            terminal.read_for(0.3)
            wait_until(lambda: explorer.status() == psutil.STATUS_STOPPED)
            assert terminal.received.count(b"\x1b[?1049h") == 1
            terminal.type("fg\n")
            terminal.expect(before)
            suspend()
            wait_until(lambda: explorer.status() == psutil.STATUS_STOPPED)
            terminal.type("kill %1\n")
            terminal.expect_bytes(b"Go on with")
        finally:
            if explorer.is_running():
                explorer.kill()
    assert saved_time() == 3e4
