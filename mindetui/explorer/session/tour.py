"""A guided look at one run: a beat, a collapse and its cause, and a recovery."""

import math

from engine.model.cell import LEFT, Kind
from engine.model.presets import preset
from engine.runs.setup import Setup
from mindetui.explorer.session.frame import ForecastView, TourStop, Window
from mindetui.explorer.session.session import Session

SEED = 225
"""With this seed the preset `episodes` soon does all that the stops describe."""

TOUR_STEP = 2.5
"""The tour's zoom, in seconds per column."""

GLIDE = 1.5
"""The picture takes this many real seconds from one stop to the next."""


class Tour:
    """The tour's own run, and the moment of it that is in view.

    It has a cell of its own, so that it works whatever the user's is doing.
    """

    def __init__(self) -> None:
        self.session = Session.begin(Setup(preset("episodes"), seed=SEED))
        self._stops = _find_stops(self.session)
        self._number = 0
        self._moment, self._pace = self._stops[0][0], 0.0

    @property
    def moving(self) -> bool:
        """Whether the moment in view is still on its way to the stop."""
        return self._moment != self._stops[self._number][0]

    def window(self, columns: int) -> Window:
        """Return the window on the tour's run, for a kymograph of so many columns."""
        return Window(columns, TOUR_STEP, self._moment)

    def stop(self, forecasts: ForecastView) -> TourStop:
        """Return the present stop. Its text is empty until the picture has arrived there."""
        time, text = self._stops[self._number]
        for cause in forecasts.causes:
            if cause.time == time:
                leap = f"from {cause.before:.0%} to {min(cause.after, 0.99):.0%}"
                text += (
                    f" The forecast under the picture shows the chance of a collapse leap {leap}."
                )
        return TourStop(self._number + 1, "" if self.moving else text)

    def head_for(self, number: int) -> None:
        """Start moving towards a stop, counted from 0."""
        self._number = number
        self._pace = abs(self._stops[number][0] - self._moment) / GLIDE

    def glide(self, interval: float) -> None:
        """Move towards the stop for `interval` real seconds."""
        goal, stride = self._stops[self._number][0], self._pace * interval
        gap = goal - self._moment
        self._moment = goal if abs(gap) <= stride else self._moment + math.copysign(stride, gap)


def _find_stops(session: Session) -> list[tuple[float, str]]:
    """Run `session` past its first recovery, and return the time and the text of each stop."""
    while len(session.log) < 2:
        session.advance_to(session.simulation.time + 200)
    collapse, recovery = (entry.time for entry in list(session.log)[:2])
    session.advance_to(recovery + 600)
    history = session.history
    early, _, amplitude = history.cappings_until(collapse, 2).tolist()[0]
    escape = history.cappings_until(recovery, 1)["amplitude"][0]

    events = history.events_until(early - 100, 100)[0]
    cappings = events[events["kind"] == Kind.CAPPING]
    last = max(i for i, one in enumerate(cappings[:-1]) if one["side"] == LEFT)
    capping, handover = cappings[last : last + 2]
    births = events[(events["kind"] == Kind.NUCLEATION) & (events["side"] == LEFT)]["time"]
    birth = births[births < capping["time"]][-1]

    moments = (collapse + seconds for seconds in range(25, 75))
    empty, rates = max(map(history.state, moments), key=lambda one: one[0].c_e)
    return [
        (
            birth + 0.8 * (capping["time"] - birth),
            "On the right is an E. coli cell. The kymograph is its history: position runs up, "
            "and time to the right. A polymer of MinD is growing from the left pole.",
        ),
        (
            capping["time"] + 5,
            f"MinE has capped its tip, at {capping['left_d']:.2f} µm. That length is this beat's "
            "amplitude. A ring of MinE now eats the polymer back, and sets its MinD free.",
        ),
        (
            0.3 * capping["time"] + 0.7 * handover["time"],
            "The freed MinD builds a polymer at the right pole, which grows while MinE is busy on "
            "the left. So the poles take turns, and over time MinD covers midcell least: there the "
            "cell will divide.",
        ),
        (early, f"Capping is a matter of chance, and this one came early, at {amplitude:.2f} µm."),
        (
            empty.time,
            "A short polymer keeps MinE busy only briefly, so the next was capped earlier still. "
            f"That is a collapse. Now {empty.c_e:.2f} of the {rates.e_total:g} µM of MinE are "
            "free, and cap the polymers while they are short.",
        ),
        (
            recovery + 10,
            f"By luck, this polymer grew to {escape:.2f} µm before it was capped. Its ring ties up "
            "MinE, so the next one grows long too, and a recovery begins. Now try your own "
            "cell: p changes its parameters, and 5 shows a field of them.",
        ),
    ]
