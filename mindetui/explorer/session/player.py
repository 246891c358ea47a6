"""Playing a session against the clock: its speed, pauses and skips."""

import math
import time
from collections.abc import Callable

from engine.runs.protocol import LONGEST_RUN
from mindetui.explorer.session import skipping
from mindetui.explorer.session.session import Session, Work
from mindetui.explorer.terminal.display import Display
from mindetui.words.numbers import seconds

SPEEDS = (1, 2, 5, 10, 20, 40, 80, 160, 400, 1e3, 1e4, 1e5, 1e6, math.inf)

UNTIL_COLLAPSE = 12.0
"""A run that opens under way collapses after this many real seconds."""


def next_in(choices: tuple[float, ...], value: float, direction: int) -> float:
    """Return the next of the rising `choices` above (1) or below (-1) `value`, or else the last."""
    ordered = choices[::direction]
    return next((one for one in ordered if (one - value) * direction > 0), ordered[-1])


class Player:
    """Advances a session at `speed` simulated seconds per second, and pauses at `duration` s."""

    def __init__(self, session: Session, speed: float, duration: float | None) -> None:
        self.session = session
        self.speed, self.paused, self.skipping = speed, False, False
        self._duration = self._end = duration or LONGEST_RUN
        self._goal: Work | None = None

    @property
    def idle(self) -> bool:
        """Whether the run is paused, with no step or skip left to finish."""
        return self.paused and self._goal is None

    @property
    def flat_out(self) -> bool:
        """Whether there is work that does not wait for the clock."""
        at_rest = self.session.simulation.next_time == math.inf
        return self._goal is not None or (self.speed == math.inf and not (self.paused or at_rest))

    def play(self, interval: float, interrupted: Callable[[], bool]) -> str | None:
        """Simulate what is due in `interval` real seconds, and return any notice for the user.

        This takes no longer than `interval`, and stops early once `interrupted()` is true.
        """
        if self.idle:
            return None
        simulation, deadline, notice = self.session.simulation, time.monotonic() + interval, None
        # A cell with few events would otherwise be at the end of time within one frame.
        pace = min(self.speed, SPEEDS[-2] if simulation.next_time == math.inf else 1e9)
        until = min(simulation.time + pace * interval, self._end)
        for told in self._goal or self.session.run_until(until):
            notice = told or notice
            if not told and (time.monotonic() > deadline or interrupted()):
                return notice
        self.cancel()
        if simulation.time < self._end:
            return notice
        self.paused, self._end = True, LONGEST_RUN
        if self.speed == math.inf:  # the rush was only to get here
            self.speed = Display.speed
        return f"Reached {seconds(simulation.time)}. Space goes on, q quits."

    def load(self, session: Session) -> None:
        """Play another session from now on, at the same speed."""
        self.session = session
        self._end = self._duration if session.simulation.time < self._duration else LONGEST_RUN
        self.cancel()

    def toggle_pause(self) -> None:
        """Pause the run, or let it go on. Pausing also ends a skip."""
        self.paused = self.skipping or not self.paused
        self.cancel()

    def shift_speed(self, direction: int) -> None:
        """Go to the next higher speed (`direction` 1) or the next lower one (-1)."""
        self.speed = next_in(SPEEDS, self.speed, direction)

    def step(self) -> None:
        """Pause the run just after its next event."""
        self.cancel()
        self.paused, self._goal = True, skipping.to_next_event(self.session, self._end)

    def skip(self) -> None:
        """Run flat out to the next transition."""
        self._goal, self.skipping = skipping.to_next_transition(self.session, self._end), True

    def rush_to(self, time: float) -> None:
        """Run flat out until `time`, in s."""
        self._goal = self.session.run_until(time)

    def get_under_way(self) -> None:
        """Skip the empty beginning of a new run, if possible to shortly before a collapse."""

        def opening() -> Work:
            speed = min(self.speed, Display.speed * 4)
            found = yield from skipping.get_under_way(self.session, UNTIL_COLLAPSE * speed)
            done = seconds(self.session.simulation.time)
            promise = f" Watch for a collapse in about {UNTIL_COLLAPSE:.0f} s."
            promised = found and speed == self.speed
            yield f"This run is under way, at {done}.{promise * promised}"

        self._goal, self.skipping = opening(), True

    def cancel(self) -> None:
        """Give up the step or skip in hand, and leave the run where it has got to."""
        self._goal, self.skipping = None, False
