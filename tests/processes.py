"""Driving the real program as a child process, with or without a pseudo-terminal."""

import contextlib
import csv
import fcntl
import os
import re
import select
import struct
import subprocess
import sys
import tempfile
import termios
import time
from pathlib import Path

import psutil
import pyte

PROGRAM = [sys.executable, "-m", "mindetui"]
PATIENCE = 90
PAUSED = "run --preset episodes --seed 3 --speed max --duration 30000"


def program_after(code):
    """Return the command for the program in a process that has first run the Python `code`."""
    start = "import runpy; runpy.run_module('mindetui', run_name='__main__', alter_sys=True)"
    return [sys.executable, "-c", f"{code}\n{start}"]


def rows_of(path):
    with Path(path).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def wait_until(condition, what="the condition"):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.02)


@contextlib.contextmanager
def running(line, program=PROGRAM, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, **options}
    with subprocess.Popen([*program, *line.split()], **options) as process:
        try:
            yield process
        finally:
            process.kill()


class Screen(pyte.Screen):
    def set_margins(self, *args, **kwargs):
        """pyte takes some private sequences for this one."""


class Terminal:
    """The program in a pseudo-terminal, and what it has drawn there.

    The terminal answers each question in `answers`, which at first holds the roll call alone.
    Keywords are variables of the environment, and None removes one.
    """

    def __init__(self, line="", size=(120, 40), controlling=True, program=PROGRAM, **variables):
        self.master, slave = os.openpty()
        self.screen, self.received = Screen(*size), bytearray()
        self._stream, self._shown = pyte.ByteStream(self.screen), 0
        self.answers, self._answered = {b"\x1b[5n": b"\x1b[0n"}, 0
        self._state = tempfile.TemporaryDirectory()  # so that no other test's session is offered
        self.resize(*size)
        unwanted = ("COLUMNS", "LINES", "COLORTERM", "COLORFGBG", "NO_COLOR", "STY", "TMUX", "UV")
        unwanted += ("TMUX_PANE", "SSH_CONNECTION")
        environment = {name: value for name, value in os.environ.items() if name not in unwanted}
        environment |= {"TERM": "xterm-256color", "LC_ALL": "C.UTF-8"}
        environment |= {"XDG_STATE_HOME": self._state.name, **variables}
        self.process = subprocess.Popen(
            [*program, *line.split()],
            stdin=slave,
            stdout=slave,
            stderr=slave,
            env={name: value for name, value in environment.items() if value is not None},
            start_new_session=True,
            preexec_fn=(lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0)) if controlling else None,
        )
        os.close(slave)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        self.hang_up()
        self._state.cleanup()

    def hang_up(self):
        if self.master is not None:
            os.close(self.master)
            self.master = None

    def resize(self, columns, rows):
        self.screen.resize(rows, columns)
        fcntl.ioctl(self.master, termios.TIOCSWINSZ, struct.pack("HHHH", rows, columns, 0, 0))

    def type(self, keys):
        os.write(self.master, keys if isinstance(keys, bytes) else keys.encode())

    def read(self, timeout=0.02, most=1 << 16):
        """Take what the program has sent, answer its questions, and return how many bytes came."""
        if self.master is None or not select.select([self.master], [], [], timeout)[0]:
            return 0
        try:
            data = os.read(self.master, most)
        except OSError:  # the program has closed its side
            return 0
        self.received += data
        self._answer()
        return len(data)

    def _answer(self):
        start = self._answered
        questions = re.compile(b"|".join(map(re.escape, self.answers)) or b"(?!)")
        for question in questions.finditer(bytes(self.received[start:])):
            self.type(self.answers[question[0]])
            self._answered = start + question.end()
        self._answered = max(self._answered, len(self.received) - 32)

    def read_for(self, seconds):
        deadline, count = time.monotonic() + seconds, 0
        while time.monotonic() < deadline:
            count += self.read()
        return count

    def emulate(self):
        """Bring `screen` up to date."""
        # pyte would print the tail of the keyboard protocol's sequences.
        self._stream.feed(re.sub(rb"\x1b\[[<>=][\d;]*u", b"", self.received[self._shown :]))
        self._shown = len(self.received)

    @property
    def text(self):
        self.emulate()
        return "\n".join(self.screen.display)

    def expect(self, text, present=True):
        deadline = time.monotonic() + PATIENCE
        while (text in self.text) != present:
            assert time.monotonic() < deadline, f"waiting for {text!r} in\n{self.text}"
            self.read()

    def expect_bytes(self, wanted, since=0):
        deadline = time.monotonic() + PATIENCE
        while wanted not in self.received[since:]:
            assert time.monotonic() < deadline, f"waiting for {wanted!r} in\n{self.text}"
            self.read()

    def arrive(self):
        """Wait until a run with a duration has paused there, and the screen is still."""
        self.expect("Reached")
        self.type("f")  # any control takes the notice away
        self.expect("Reached", present=False)
        self.settle()

    def settle(self):
        """Read until the program has neither sent nor computed anything for a while."""
        deadline, before = time.monotonic() + PATIENCE, self.cpu_time
        while self.read_for(0.5) or self.cpu_time > before + 0.025:
            assert time.monotonic() < deadline, self.text
            before = self.cpu_time

    @property
    def cpu_time(self):
        first = psutil.Process(self.process.pid)
        return sum(sum(one.cpu_times()[:2]) for one in [first, *first.children(recursive=True)])

    def exit_code(self):
        deadline = time.monotonic() + PATIENCE
        while self.read() or self.process.poll() is None:
            assert time.monotonic() < deadline, self.text
        return self.process.returncode

    @property
    def restored(self):
        """Whether the normal screen, the cursor, the mouse and line editing are as they were."""
        modes = dict(re.findall(rb"\x1b\[\?(\d+)([hl])", self.received))
        cooked = termios.tcgetattr(self.master)[3] & termios.ICANON
        return {mode for mode in modes if modes[mode] == b"h"} == {b"7", b"25"} and bool(cooked)
