"""The thread that owns a session. Controls go in through a queue, and frames come out."""

import queue
import threading
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Protocol

from engine.runs.spread import Spread
from engine.support.errors import InputError
from mindetui.explorer.session import compiling
from mindetui.explorer.session.frame import Frame
from mindetui.explorer.terminal.display import Display
from mindetui.jobs.job import Job

if TYPE_CHECKING:
    from mindetui.explorer.session.controls import Controls
    from mindetui.explorer.session.session import Session

Control = Callable[["Controls"], str | None]
"""Something for the worker to do. A string that it returns is told to the user."""

FLAT_OUT_INTERVAL = 0.25
"""The seconds between frames while the run goes flat out, since frames take time from it."""

FORECAST_SHARE = 0.1
"""The share of a processor core that forecasts may take while the run plays."""


class Listener(Protocol):
    """Receives the worker's frames, notices and errors. Its methods run in the worker's thread."""

    def show(self, frame: Frame, notice: str | None) -> None: ...
    def fail(self, error: Exception) -> None: ...


class Worker(threading.Thread):
    """The thread that imports the engine and simulates, so that the screen never waits."""

    def __init__(
        self, job: Job, display: Display, listener: Listener, under_way: bool, spread: Spread | None
    ) -> None:
        super().__init__(name="mindetui-worker", daemon=True)
        self._job, self._display, self._listener = job, display, listener
        self._under_way, self._spread = under_way, spread
        self._controls: queue.Queue[Control | None] = queue.Queue()
        self._live: Controls | None = None
        self._notice: str | None = None
        """The latest notice, which waits for the frame that shows what it speaks of."""

    def send(self, control: Control) -> None:
        """Queue `control` for the worker, which carries it out and then shows a frame."""
        self._controls.put(control)

    def stop(self) -> None:
        """Tell the worker to end, and wait only for the queued controls, which may write files."""
        while self._live and self._controls.unfinished_tasks and self.is_alive():
            self.join(0.005)
        self._controls.put(None)

    def finish(self) -> "Session | None":
        """Wait for the worker to end, and return its session, or None if it has not begun one."""
        self._controls.put(None)
        if self._live is None:
            return None
        self.join()
        return self._live.session

    def run(self) -> None:
        try:
            from mindetui.explorer.session.controls import Controls

            compiling.begin(self._job.setup.method)
            live = Controls(self._job, self._display.speed, self._spread)
            if self._under_way:
                live.player.get_under_way()
                self._report(live.play(FLAT_OUT_INTERVAL, lambda: False))
            self._live = live
            self._loop(live)
        except Exception as error:
            self._listener.fail(error)

    def _loop(self, controls: "Controls") -> None:
        interval = 1 / self._display.frames_per_second
        due, settled = time.monotonic(), False
        while True:
            wait = 0.0 if controls.flat_out else max(due - time.monotonic(), 0.0)
            try:
                control = self._controls.get(timeout=None if settled else wait)
            except queue.Empty:
                span = max(interval, FLAT_OUT_INTERVAL) if controls.flat_out else interval
                if not controls.idle:
                    self._report(controls.play(span, lambda: not self._controls.empty()))
                due, answered = max(due + interval, time.monotonic()), False
            else:
                if control is None:
                    return
                self._carry_out(control, controls)
                self._controls.task_done()
                answered = True
            settled = False
            if self._controls.empty():
                self._listener.show(frame := controls.frame(answered), self._notice)
                self._notice = None
                busy = self._forecast(controls, interval) or frame.forecasts.waited is not None
                settled = controls.idle and not busy

    def _forecast(self, controls: "Controls", interval: float) -> bool:
        """Make forecasts until their time is up or a control comes. Returns whether any were."""
        share = 0.8 if controls.idle else FORECAST_SHARE
        deadline, worked = time.monotonic() + share * interval, False
        while time.monotonic() < deadline and self._controls.empty() and controls.forecast():
            worked = True
        return worked

    def _carry_out(self, control: Control, controls: "Controls") -> None:
        try:
            self._report(control(controls))
        except InputError as error:
            self._report(str(error))
        except OSError as error:
            self._report(f"Could not write {error.filename}: {error.strerror}.")

    def _report(self, notice: str | None) -> None:
        self._notice = notice or self._notice
