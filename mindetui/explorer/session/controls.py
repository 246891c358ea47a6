"""The worker's side of the explorer: its parts, and the frames that are made from them."""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from engine.runs.spread import Spread
from mindetui.explorer.session import exports, kymograph
from mindetui.explorer.session.edits import Edits
from mindetui.explorer.session.frame import FIELD_SPEED, REGIMES, Frame, Needs, Picture, RunSummary
from mindetui.explorer.session.player import Player
from mindetui.explorer.session.session import Session
from mindetui.explorer.session.tour import Tour
from mindetui.explorer.session.viewport import Viewport
from mindetui.jobs.job import Job
from mindetui.words.setups import resume_command

SUMMARY_INTERVAL = 1.0
"""While the run plays, its summary is renewed after this many real seconds."""

OVERVIEW_COLUMNS = 1024
RECENT_CAPPINGS = 6


class Controls:
    """What keys act on. `player` sets the pace, `viewport` the window, and `edits` the run.

    All methods are called from the worker's thread.
    """

    def __init__(self, job: Job, speed: float, spread: Spread | None = None) -> None:
        self._checkpoint = job.outputs.checkpoint
        session = Session.begin(job.setup, job.saved.runs[0] if job.saved else None)
        self.player = Player(session, speed, job.duration)
        self.viewport = Viewport(self.player)
        self.edits = Edits(self.player, self.viewport, spread)
        self.tour: Tour | None = None
        self._needs, self._waited = Needs(), False
        self._picture: Picture | None = None
        self._summary: RunSummary | None = None
        self._summary_age, self._summary_entries = 0.0, 0

    @property
    def session(self) -> Session:
        """The user's run, which waits while the tour shows another."""
        return self.player.session

    @property
    def idle(self) -> bool:
        """Whether nothing will happen until the user does something."""
        if self.tour:
            return not self.tour.moving
        return self.player.idle and (self.edits.field is None or self.edits.field.ready)

    @property
    def flat_out(self) -> bool:
        """Whether there is work that does not wait for the clock."""
        return self.tour is None and self.player.flat_out

    def play(self, interval: float, interrupted: Callable[[], bool]) -> str | None:
        """Move all that is in view on by `interval` real seconds, and return any notice.

        This takes no longer than `interval`, and stops early once `interrupted()` is true.
        """
        self._summary_age += interval
        if self.tour:
            self.tour.glide(interval)
            return None
        start = time.monotonic()
        if field := self.edits.field:
            span = 0.0 if self.player.paused else min(self.player.speed, FIELD_SPEED) * interval
            for _ in field.play(span):
                if time.monotonic() > start + 0.75 * interval or interrupted():
                    break
        return self.player.play(
            interval, lambda: interrupted() or time.monotonic() > start + interval
        )

    def forecast(self) -> bool:
        """Make one of the forecasts that the picture lacks. Returns whether it lacked any."""
        if self._picture is None or not self._needs.forecasts or self.flat_out:
            return False
        return (self.tour or self).session.forecasts.work_on(self._picture, self.idle)

    def frame(self, fresh: bool) -> Frame:
        """Describe what is in view now. Unless `fresh`, the summary may be up to a second old."""
        session = (self.tour or self).session
        window = self.tour.window(self.viewport.columns) if self.tour else self.viewport.window()
        simulation, field = session.simulation, self.edits.field
        if self._needs.step:
            window = replace(window, step=self._needs.step(simulation.parameters))
        self._picture = picture = kymograph.sample(session, window)
        state, rates = session.history.state(picture.moment)
        due = self._summary_age >= SUMMARY_INTERVAL or (self.idle and self._summary_age > 0)
        due |= self.idle and self._waited  # what waited for the compiler may be there now
        if self._summary is None or fresh or due or self._summary_entries != session.entries:
            self._summary = self._make_summary(session, picture.moment)
            self._summary_age, self._summary_entries = 0.0, session.entries
        forecasts = session.forecasts.view(picture)
        self._waited = forecasts.waited is not None
        return Frame(
            setup=simulation.setup,
            parameters=(field or simulation).parameters,
            time=simulation.time,
            regime=simulation.regime,
            regime_since=simulation.regime_since,
            stalled=session.stalled,
            picture=picture,
            forecasts=forecasts,
            earliest=session.earliest,
            state=state,
            rates=rates,
            regime_then=REGIMES[session.regimes_at(np.array([picture.moment]))[0]],
            hazards=kymograph.hazards_of(state.c_d, state.c_e, rates),
            highest_hazards=kymograph.hazards_of(rates.d_total, rates.e_total, rates),
            cappings=session.history.cappings_until(picture.moment, RECENT_CAPPINGS),
            summary=self._summary,
            log=tuple(session.log),
            entries=session.entries,
            speed=self.player.speed,
            paused=self.player.paused,
            skipping=self.player.skipping,
            field=field.view() if field else None,
            stop=self.tour.stop(forecasts) if self.tour else None,
        )

    def supply(self, needs: Needs) -> None:
        """From now on, compute what the view on the screen needs, and nothing else."""
        self._needs = needs
        self.edits.show_field(needs.field)

    def toggle_skip(self) -> None:
        """Skip to the next transition, or give up the skip that is under way."""
        if self.player.skipping:
            self.player.cancel()
        else:
            self.viewport.follow()
            self.player.skip()

    def show_tour(self, in_view: bool) -> None:
        """Begin or end the tour."""
        self.tour = Tour() if in_view else None

    def move_tour(self, number: int) -> None:
        """Head for a stop of the tour, counted from 0."""
        if self.tour:
            self.tour.head_for(number)

    def export(self) -> str:
        """Write the run's statistics to a new file, and return a notice that names it."""
        return exports.export_statistics(self.session)

    def save(self) -> str:
        """Write the session to a file, and return a notice that says how to resume it."""
        path = exports.save_session(self.session, self._checkpoint)
        return f"Saved. Go on later with: {resume_command(path)}"

    def _make_summary(self, session: Session, moment: float) -> RunSummary:
        simulation, analysis = session.simulation, self._needs.analysis
        return RunSummary(
            statistics=simulation.statistics(),
            histograms=simulation.histograms(),
            baseline=session.baseline,
            overview_start=session.totals.start,
            overview=session.totals.shares(simulation.time, simulation.regime, OVERVIEW_COLUMNS),
            analyses={analysis: analysis(session, moment)} if analysis else {},
        )
