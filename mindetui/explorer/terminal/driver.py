"""A Textual driver for slow and unreliable links."""

import contextlib
import os
import select
import threading
import time
from typing import TYPE_CHECKING, Any

from textual import events
from textual.drivers.linux_driver import LinuxDriver
from textual.message import Message

from mindetui.charts.terminal import glyphs
from mindetui.charts.terminal.abilities import relay_wait, shifts_are_cheap
from mindetui.explorer.terminal import kitty
from mindetui.explorer.terminal.keyboard import TRUE_COLOUR_QUESTION, Keyboard
from mindetui.explorer.terminal.wire import Wire

if TYPE_CHECKING:
    from mindetui.explorer.terminal.app import TerminalApp

KEYBOARD, SCREEN = 0, 2
"""The file descriptors of the terminal. Textual draws on standard error."""

BURST = 0.3
"""How far ahead of its budget the output may run, in s."""

ANSWER_TIME = 0.15
ANSWER_BURST = 16_000
"""For these seconds after a key, the output may run these bytes ahead, so that the key is felt."""

LAST_ANSWER_TIME = 1.5
"""On leaving, the terminal's answers are awaited until this many seconds after the question."""

DRAIN_TIME = 0.4
POLL_TIME = 0.1


class LinkDriver(LinuxDriver):
    """A driver that sends only changed cells, within a budget, and drops frames that do not fit.

    A budget is needed because SSH buffers megabytes before a write would block.
    """

    def __init__(self, app: "TerminalApp", **options: Any) -> None:
        super().__init__(app, **options)
        self._owner = app
        self._owner.link = self
        self._wire = Wire(*app.size)
        self._wire.true_colour = self._owner.settings.colours > 256
        self.latest_move: events.MouseMove | None = None
        """The newest report of where the mouse is. Any before it need not be handled."""
        self._changed = threading.Condition()
        self._started = self._listening = self._sending = self._broken = False
        self._paid_until = self._last_key = self._last_question = 0.0
        threading.Thread(target=self._send_for_ever, name="terminal-output", daemon=True).start()

    @classmethod
    def fits_textual(cls) -> bool:
        """Return whether Textual still has the undocumented parts that this driver relies on."""
        replaced = ("run_input_thread", "process_message", "write", "disable_input", "close")
        understood = [type(one) for one in Keyboard().feed(b"a\x1b[A", 0)] == [events.Key] * 2
        return understood and all(hasattr(LinuxDriver, name) for name in replaced)

    def start_application_mode(self) -> None:
        if not self._owner.interrupted:  # as when it was killed while suspended
            self._started = self._listening = True
            self._keyboard = Keyboard(self._ask, relay_wait())
            super().start_application_mode()  # type: ignore[no-untyped-call]
            self._ask(kitty.REPORT_US_KEYS)
            if self._owner.settings.asks_for_true_colour:
                self._ask(TRUE_COLOUR_QUESTION)
            self._keyboard.call_roll()  # its answer comes after all the others

    def stop_application_mode(self) -> None:
        if self._started:
            super().stop_application_mode()
            self._started = False

    def disable_input(self) -> None:
        self._listening = False
        if self._started:
            super().disable_input()

    def close(self) -> None:
        self.stop_application_mode()  # Textual does not if its input thread could not start
        with self._changed:
            self._changed.wait_for(lambda: not (self._wire.urgent or self._sending), DRAIN_TIME)
        with contextlib.suppress(RuntimeError):  # Textual's writer thread could not start
            super().close()

    # Input

    def run_input_thread(self) -> None:
        """Pass the terminal's input on to the app, until input is disabled."""
        keyboard = self._keyboard
        # An answer that came after the end would be typed into the shell.
        while self._listening or (
            keyboard.awaits_answer and time.monotonic() < self._last_question + LAST_ANSWER_TIME
        ):
            data = b""
            if select.select([KEYBOARD], [], [], POLL_TIME)[0]:
                with contextlib.suppress(OSError):
                    data = os.read(KEYBOARD, 1 << 16)
                if not data:
                    self._owner.interrupted = True
                    return
            for message in keyboard.feed(data, time.monotonic()):
                if self._listening:
                    self.process_message(message)

    def _ask(self, question: str) -> None:
        """Send an escape sequence to the terminal at once, ahead of any drawing that waits."""
        with self._changed:
            self._last_question = time.monotonic()
            self._wire.pass_on(question)
            self._changed.notify_all()

    def process_message(self, message: Message) -> None:
        """Hand an event to the app. After a key, click or paste, the output may run ahead."""
        if isinstance(message, events.Key | events.MouseDown | events.Paste):
            with self._changed:
                self._last_key = time.monotonic()
                self._changed.notify_all()
        elif isinstance(message, events.MouseMove):
            self.latest_move = message
        super().process_message(message)

    # Output

    def write(self, data: str) -> None:
        with self._changed:
            self._wire.feed(data)
            self._changed.notify_all()

    def repaint(self, width: int, height: int) -> None:
        """Send every cell again, to a terminal of this size."""
        self._wire.shifting = shifts_are_cheap()
        with self._changed:
            self._wire.true_colour = self._owner.settings.colours > 256
            self._wire.resize(width, height)
            self._changed.notify_all()

    def _delay(self) -> float | None:
        """Return the seconds until the budget allows the next output, or None if none waits."""
        if self._wire.urgent:
            return 0.0
        if self._broken or not self._wire.pending:
            return None
        now, rate = time.monotonic(), self._owner.settings.bytes_per_second
        allowance = BURST + (ANSWER_BURST / rate if now - self._last_key < ANSWER_TIME else 0.0)
        return max(self._paid_until - allowance - now, 0.0)

    def _take(self) -> str:
        """Return all output that waits. After an error in drawing, only controls are sent."""
        controls = self._wire.take_controls()
        try:
            return controls + ("" if self._broken else self._wire.take_drawing())
        except Exception as error:  # this thread must live, to give the terminal back
            self._broken = True
            self._owner.fail(error)
            return controls

    def _send_for_ever(self) -> None:
        """Send queued output within the byte budget. Runs in its own thread."""
        settings = self._owner.settings
        while True:
            with self._changed:
                self._sending = False
                self._changed.notify_all()
                while (delay := self._delay()) != 0:
                    self._changed.wait(delay)
                text = self._take()
                data = text.encode("ascii" if settings.ascii_only else "utf-8", glyphs.ERRORS)
                start = max(self._paid_until, time.monotonic())
                self._paid_until = start + len(data) / settings.bytes_per_second
                self._sending = True
            with contextlib.suppress(OSError):  # the app notices a lost terminal by itself
                while data:
                    data = data[os.write(SCREEN, data) :]
