"""The forecasts along one run, made a few milliseconds at a time for the part that is in view."""

import math

import numpy as np

from engine.bistability.forecast import forecast, horizon, lead_in
from engine.statistics.episodes import TRANSITION_NAMES, Regime
from mindetui.explorer.session import compiling
from mindetui.explorer.session.frame import Cause, Forecast, ForecastView, Picture
from mindetui.explorer.session.timeline import Timeline

COLUMNS_EACH = 2
"""This many columns of the kymograph share one forecast."""

SUSPECTS = 6
"""The cause of a collapse is sought among this many cappings, up to the first of its streak."""

NEIGHBOURS = 50
"""Causes are sought among this many transitions on either side of the moment in view."""

MOST_KEPT = 5000


class Forecaster:
    """Makes and keeps the forecasts of a run.

    A forecast uses only the past of its moment, and is the same whenever it is made.
    """

    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline
        self._made: dict[float, Forecast | None] = {}
        self._causes: dict[float, Cause | None] = {}

    def at(self, time: float) -> Forecast | None:
        """Return the forecast made at `time` (s), or None if the cell is too busy to follow."""
        if time not in self._made:
            if len(self._made) > MOST_KEPT:
                self._made.clear()
            self._made[time] = self._make(time)
        return self._made[time]

    def forget(self, time: float) -> None:
        """Drop the forecast made at `time` (s), since the parameters changed just then."""
        self._made.pop(time, None)

    def cause_of(self, collapse: float) -> Cause | None:
        """Return the capping that most raised the chance of the collapse at `collapse` seconds.

        The result is None if no capping raised it by more than ten points, and while the forecast
        is still being compiled.
        """
        if collapse not in self._causes and compiling.waited_for(compiling.forecast) is None:
            self._causes[collapse] = self._find_cause(collapse)
        return self._causes.get(collapse)

    def view(self, picture: Picture) -> ForecastView:
        """Return the forecasts for `picture` that have been made so far.

        While the run plays, the newest of them stands for the present.
        """
        moments = self._moments(picture)
        chances = [None if time is None else self._made.get(time) for time in moments]
        at_moment = self._made.get(picture.moment)
        if at_moment is None and picture.window.focus is None:
            simulation, now = self._timeline.simulation, picture.column_of(picture.moment)
            changes = simulation.setup.protocol[: simulation.changes_applied]
            since = changes[-1].time if changes else 0.0
            for column in range(max(now - 2 * COLUMNS_EACH, 0), now + 1):
                if chances[column] and (moments[column] or 0.0) >= since:
                    at_moment = chances[column]
        causes = filter(None, map(self._causes.get, self._collapses(picture)))
        return ForecastView(
            tuple(chances), at_moment, tuple(causes), compiling.waited_for(compiling.forecast)
        )

    def work_on(self, picture: Picture, still: bool = False) -> bool:
        """Make the most pressing forecast that `picture` lacks, and return whether it lacked any.

        If the picture stands `still`, the present gets a forecast of its own.
        """
        if compiling.waited_for(compiling.forecast) is not None:
            return False
        first = picture.moment if still else picture.window.focus
        for time in [first, *reversed(self._moments(picture))]:
            if time is not None and time not in self._made:
                self.at(time)
                return True
        for time in self._collapses(picture):
            if time not in self._causes:
                suspects = self._timeline.history.cappings_until(time, SUSPECTS)["time"].tolist()
                needed = {*suspects, *(math.nextafter(one, 0) for one in suspects)}
                if missing := needed - self._made.keys():
                    self.at(min(missing))
                else:
                    self.cause_of(time)
                return True
        return False

    def _moments(self, picture: Picture) -> list[float | None]:
        """Return for each column the time of its forecast, or None if it gets none."""
        timeline, step = self._timeline, picture.window.step
        groups = (picture.first + np.arange(picture.window.columns)) // COLUMNS_EACH
        times = groups * (COLUMNS_EACH * step)
        known = (times >= timeline.earliest) & (picture.regimes >= 0) & (not picture.averaged)
        return [time if ok else None for time, ok in zip(times.tolist(), known, strict=True)]

    def _collapses(self, picture: Picture) -> list[float]:
        """Return the times of the collapses that the picture or the log may show, nearest first."""
        times, regimes = self._timeline.transitions
        near = np.abs(np.arange(len(times)) - np.searchsorted(times, picture.moment)) <= NEIGHBOURS
        collapse = (regimes[1:] == Regime.CYTOSOLIC) & (regimes[:-1] == Regime.OSCILLATING)
        chosen = times[near & collapse & (times >= self._timeline.earliest)]
        return sorted(chosen.tolist(), key=lambda time: abs(time - picture.moment))

    def _make(self, time: float) -> Forecast | None:
        timeline = self._timeline
        setup = timeline.simulation.setup
        events, rates = timeline.history.events_until(time, lead_in(setup.rule))
        first = Regime(timeline.regimes_at(np.nextafter(events["time"][:1], -math.inf))[0])
        rng = np.random.default_rng([setup.seed, int(np.array(time).view(np.int64))])
        goal, value = forecast(events, first, time, rates, setup.rule, rng)
        return (
            None if math.isnan(value) else Forecast(TRANSITION_NAMES[goal], value, horizon(rates))
        )

    def _find_cause(self, collapse: float) -> Cause | None:
        history, rule = self._timeline.history, self._timeline.simulation.setup.rule
        found = []
        for time, _, amplitude in history.cappings_until(collapse, SUSPECTS).tolist():
            before, after = self.at(math.nextafter(time, 0)), self.at(time)
            if before and after and before.of == after.of == "collapse":
                early = amplitude < rule.recovery_level * history.state(time)[1].reach
                found.append(Cause(time, amplitude, before.value, after.value, collapse, early))
        cause = max(found, key=lambda one: one.after - one.before, default=None)
        return cause if cause and cause.after - cause.before > 0.1 else None
