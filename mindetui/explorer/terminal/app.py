"""A Textual app that is at home on any terminal, and notices when that is gone."""

import contextlib
import dataclasses
import io
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, ClassVar

from rich.console import Console, RenderableType
from rich.text import Text
from textual import events
from textual.app import App
from textual.binding import Binding, BindingType
from textual.driver import Driver
from textual.filter import LineFilter
from textual.message import Message

from mindetui.charts.terminal.abilities import TRUE_COLOUR, colour_system
from mindetui.explorer.terminal.display import Display, terminal_problem
from mindetui.explorer.terminal.filters import filters_for
from mindetui.system import posix

if TYPE_CHECKING:
    from mindetui.explorer.terminal.driver import LinkDriver

WATCH_INTERVAL = 0.2

SWITCH_INTERVAL = 0.0005
"""Seconds for which a busy thread may keep the interpreter from another. A key waits for it many
times on its way to the screen, so Python's own 5 ms add up to a delay that is felt."""


class TerminalApp(App[None]):
    """A Textual app that fits its output to the terminal, and ends well on a signal or a crash."""

    BINDINGS: ClassVar[list[BindingType]] = [
        # Ctrl-Q is the reflex after Ctrl-S, to get a frozen screen going. Textual would quit.
        Binding("ctrl+l,ctrl+q", "repaint", show=False, priority=True),
    ]

    class ColoursChanged(Message):
        """`settings.colours` has changed, since the terminal answered that it has true colour."""

    def __init__(self, display: Display) -> None:
        self.settings = display
        self.interrupted = False
        """Whether the app was ended from outside: by a signal, or by losing the terminal."""
        self.link: LinkDriver | None = None
        """The driver, or None while Textual's own is used."""
        self.crashed = False
        """Whether an error ended the app, in any thread."""
        self._line_filters = filters_for(display)
        self._resting_until, self._draw_waits = 0.0, False
        super().__init__()
        self.animation_level = "none"
        self.no_color = not display.colours  # Textual would obey an empty NO_COLOR too
        # Textual caches what it renders, so it cannot change its colours later. Where the terminal
        # will be asked, it renders true colour from the start, and the wire rounds that till then.
        asks = display.asks_for_true_colour and self.driver_class is not super().get_driver_class()
        self.console = Console(
            color_system=colour_system(TRUE_COLOUR if asks else display.colours),
            file=io.StringIO(),
            force_terminal=True,
            no_color=False,
            highlight=False,
            emoji=False,
            legacy_windows=False,
            safe_box=False,
        )

    def take_over(self) -> None:
        """Run the app in the terminal until it ends. `interrupted` and `crashed` then say how."""
        for number in posix.stop_signals():
            signal.signal(number, lambda *_: setattr(self, "interrupted", True))
        sys.setswitchinterval(SWITCH_INTERVAL)
        threading.excepthook = lambda crash: self.fail(crash.exc_value or RuntimeError())
        try:
            self.run(mouse=self.settings.mouse)
        except Exception:
            self.crashed = True
            with contextlib.suppress(OSError):
                traceback.print_exc()
        finally:
            threading.excepthook = threading.__excepthook__
            for number in posix.stop_signals() if self.interrupted else []:
                signal.signal(number, signal.SIG_IGN)  # a second must not spoil the saving
        self.crashed |= bool(self.return_code)
        self.interrupted |= terminal_problem() is not None

    def get_driver_class(self) -> type[Driver]:
        with contextlib.suppress(ImportError, AttributeError, TypeError):  # Windows, or a change
            from mindetui.explorer.terminal.driver import LinkDriver

            if LinkDriver.fits_textual():
                return LinkDriver
        return super().get_driver_class()

    def get_line_filters(self) -> Sequence[LineFilter]:
        # Textual's own would paint NO_COLOR in greys, and the terminal's colours in others.
        return self._line_filters

    def draw_soon(self, draw: Callable[[], None]) -> None:
        """Call `draw`, once for all the calls that come too quickly after the last.

        Textual shows what was drawn only when it gets a rest, which a busy machine would not give.
        """

        def draw_and_rest() -> None:
            start = time.monotonic()
            draw()
            self._resting_until, self._draw_waits = 2 * time.monotonic() - start, False

        rest = self._resting_until - time.monotonic()
        if rest <= 0 or self.is_headless:
            draw_and_rest()
        elif not self._draw_waits:
            self._draw_waits = True
            self.set_timer(rest, draw_and_rest)

    # Ending

    def fail(self, error: BaseException) -> None:
        """End the app with an error from any thread."""

        def raise_it() -> None:
            raise error if isinstance(error, Exception) else RuntimeError(error)

        self.crashed = True
        self.call_later(raise_it)

    def panic(self, *renderables: RenderableType) -> None:
        self.crashed = True
        super().panic(*renderables)

    def _fatal_error(self) -> None:
        """End with a plain traceback. Textual's own lists every variable, for pages on end."""
        self.panic(Text(traceback.format_exc()))

    def exit(
        self, result: None = None, return_code: int = 0, message: RenderableType | None = None
    ) -> None:
        super().exit(result, return_code or self.return_code or 0, message)

    def on_mount(self) -> None:
        if not self.is_headless:
            posix.catch_suspension(lambda: self.call_later(self.action_suspend_process))
            self.set_interval(WATCH_INTERVAL, self._watch_terminal)

    def _watch_terminal(self) -> None:
        """End the app after a signal, or if the terminal is gone, which may bring no SIGHUP."""
        if self.interrupted or terminal_problem():
            self.interrupted = True
            self.exit()

    # Input

    async def on_event(self, event: events.Event) -> None:
        """Handle an event, but drop a move of the mouse that a newer one has overtaken."""
        if (
            not (self.link and isinstance(event, events.MouseMove))
            or event is self.link.latest_move
        ):
            await super().on_event(event)

    def on_true_colour_confirmed(self) -> None:
        if self.settings.asks_for_true_colour:
            self.settings = dataclasses.replace(
                self.settings, colours=TRUE_COLOUR, asks_for_true_colour=False
            )
            self.post_message(self.ColoursChanged())
            self.call_after_refresh(self.action_repaint)

    def on_resize(self, event: events.Resize) -> None:
        if self.link:
            self.link.repaint(*event.size)

    def action_repaint(self) -> None:
        """Draw every cell again, over whatever else has written to the terminal."""
        if self.link:
            self.link.repaint(*self.size)
        else:
            self.screen.refresh()

    def action_suspend_process(self) -> None:
        """Give the terminal to the shell, until the job is in the foreground again or killed."""
        if self.is_headless or not posix.is_posix():
            return
        with self.suspend():
            while not self.interrupted:
                posix.suspend_job()
                time.sleep(0.05)  # for a signal that came with the call to go on
                if not posix.in_background():
                    break
