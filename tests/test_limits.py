"""Every command under limits on threads and memory, as `ulimit` sets them on a cluster."""

import errno
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from mindetui.cli import app, main
from mindetui.system.limits import exceeded_limit
from tests.processes import PROGRAM, Terminal, program_after

pytestmark = pytest.mark.usefixtures("folder")

HUGE_STACK = 1 << 50
"""No system can start a thread with a stack of so many bytes."""
ARGUMENTS = {
    "run": "--headless --duration 100",
    "field": "--cells 2 --duration 100",
    "sweep": "--vary k_cap=0.1,0.2 --duration 100",
    "compare": "periods.csv",
    "fit": "periods.csv --free k_cap",
    "reproduce": "--out paper",
}
NO_THREAD = "Error: No further thread or process could be started."


@pytest.mark.parametrize("name", [command.name for command in app.registered_commands])
def test_without_threads_a_command_works_or_says_why_not(name, capsys):
    Path("periods.csv").write_text("period\n" + "\n".join(str(70 + i % 20) for i in range(200)))
    usual = threading.stack_size(HUGE_STACK)
    try:
        with pytest.raises(SystemExit) as ending:
            main([name, *ARGUMENTS.get(name, "").split()])
    finally:
        threading.stack_size(usual)
    assert (ending.value.code or 0, NO_THREAD in capsys.readouterr().err) in ((0, False), (1, True))


def with_threads(count):
    """Return the command for the program in a process that can start only so many threads."""
    return program_after(
        "import itertools, threading\n"
        "started, start = itertools.count(), threading.Thread.start\n"
        "def limited(thread):\n"
        f"    threading.stack_size({HUGE_STACK} * (next(started) >= {count}))\n"
        "    start(thread)\n"
        "threading.Thread.start = limited"
    )


@pytest.mark.parametrize("count", [0, 1, 2, 3])
def test_the_explorer_gives_the_terminal_back_and_says_why(count):
    with Terminal(program=with_threads(count)) as terminal:
        assert terminal.exit_code() == 1
        assert NO_THREAD.encode() in terminal.received
        assert b"Traceback" not in terminal.received
        assert terminal.restored or not count  # in which case it never took the terminal


def test_a_thread_that_cannot_start_another_prints_no_traceback():
    line = [*with_threads(1), "run", *ARGUMENTS["run"].split()]
    done = subprocess.run(line, capture_output=True, text=True, check=False)
    assert done.returncode == 1
    assert done.stderr.startswith(NO_THREAD)


@pytest.mark.parametrize("lacking", ["process", "thread in it"])
def test_a_sweep_without_workers_ends_and_blames_no_point(lacking, cli, monkeypatch):
    def refuse(*_, **__):
        raise BlockingIOError(errno.EAGAIN, "Resource temporarily unavailable")

    monkeypatch.setattr("mindetui.jobs.sweep.SHORT_WORK", 0)
    if lacking == "process":
        monkeypatch.setattr(subprocess, "Popen", refuse)
    else:
        Path("sitecustomize.py").write_text(f"import threading; threading.stack_size({HUGE_STACK})")
        monkeypatch.setenv("PYTHONPATH", str(Path.cwd()))
    message = cli(f"sweep {ARGUMENTS['sweep']}", code=1).err
    assert NO_THREAD in message
    assert "Failed at" not in message


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces ulimit -v")
def test_a_library_that_does_not_fit_into_memory_gives_a_message():
    line = ["sh", "-c", 'ulimit -v 70000; exec "$@"', "sh", *PROGRAM, "map"]
    done = subprocess.run(line, capture_output=True, text=True, check=False)
    warning, error = done.stderr.splitlines()
    assert done.returncode == 1
    assert "ulimit -v allows 72 MB" in warning
    assert error.startswith("Error: Out of memory.")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces ulimit -v")
def test_a_nameless_error_is_blamed_on_memory_only_under_a_limit():
    error = "SystemError: error return without exception set"
    code = f"from mindetui.system.limits import exceeded_limit as f; print(f({error!r}))"
    line = ["sh", "-c", 'ulimit -v 4000000; exec "$@"', "sh", sys.executable, "-c", code]
    assert subprocess.check_output(line, text=True).startswith("Out of memory.")
    assert exceeded_limit(error) is None


def test_any_other_error_keeps_its_traceback(monkeypatch):
    def fail(*_, **__):
        raise ImportError("a mistake")

    monkeypatch.setattr("mindetui.cli.app", fail)
    with pytest.raises(ImportError, match="a mistake"):
        main([])
