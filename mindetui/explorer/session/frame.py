"""What passes between the worker and the screen. Importing this module loads no heavy library."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar, cast

from engine.model.parameters import Parameters
from engine.model.rates import Rates
from engine.runs.setup import Setup
from engine.support.arrays import Floats, Indices, Records

if TYPE_CHECKING:
    from engine.model.states import State
    from engine.statistics.histogram import Histogram
    from engine.statistics.summary import Statistics

FOCUS_AT = 0.6
"""The moment that the user looks back at stands at this share of the kymograph's width."""

FIELD_SPEED = 1000.0
"""The field plays at most this many simulated seconds per second."""

TOUR_STOPS = 6

REGIMES = ("oscillating", "cytosolic", "frozen")
"""The names of the regimes, in the order of the engine's `Regime`."""

UNDECIDED = len(REGIMES)
"""In place of a regime: the cell stands still, but not yet for long enough to change its regime."""

REGIME_BEGUN_BY = {"recovery": "oscillating", "collapse": "cytosolic", "freeze": "frozen"}

Result = TypeVar("Result")
Analysis = Callable[[Any, float], Result]
"""A function of the `Session` and of the moment in view (s), which the worker calls for a view."""


def steady_from(setup: Setup, time: float) -> float:
    """Return the time in s at which all changes and ramps that have begun by `time` are over."""
    begun = (change for change in setup.protocol if change.time <= time)
    ends = {name: change.until or change.time for change in begun for name in change.values}
    return max(ends.values(), default=0.0)


class Needs(NamedTuple):
    """What the worker is to compute for the view on the screen. `View` describes the fields."""

    forecasts: bool = True
    field: bool = False
    analysis: Analysis[Any] | None = None
    step: Callable[[Parameters], float] | None = None


class LogEntry(NamedTuple):
    """A transition or a change of one parameter, at `time` seconds."""

    time: float
    kind: str
    """One of `collapse`, `recovery`, `freeze` and `change`."""
    detail: str
    """For a transition, the regime that it ended. For a change, `NAME=VALUE`."""
    episode_length: float


class Forecast(NamedTuple):
    """The probability `value` of a `collapse` or a `recovery` `within` so many seconds."""

    of: str
    value: float
    within: float


class Cause(NamedTuple):
    """The capping that did most to bring on a collapse: its time in s and amplitude in µm.

    `before` and `after` are the chances of a collapse just before and just after that capping, and
    `collapse` is the time of the collapse.
    """

    time: float
    amplitude: float
    before: float
    after: float
    collapse: float
    early: bool
    """Whether the polymer was too short to count towards a recovery, at the rates of its time."""


FEWEST_BEFORE = 30
"""A histogram of fewer values than this is no basis for a comparison, and is not shown as one."""


class Baseline(NamedTuple):
    """The histograms and their means from before the last change, and the parameters then."""

    parameters: Parameters
    histograms: "dict[str, Histogram]"
    means: dict[str, float | None]


@dataclass(frozen=True)
class Window:
    """The part of the run that the kymograph shows."""

    columns: int = 60
    step: float = 5.0
    """The width of a column, in s."""
    focus: float | None = None
    """The time in s that the user has gone back to, or None while following the present."""
    focus_column: int | None = None
    """The column in which the mouse has put `focus`. With None, it stands at `FOCUS_AT`."""


@dataclass(frozen=True)
class Picture:
    """The data of all panels that share the kymograph's time axis.

    Column i covers the times from step·(first + i) to step·(first + i + 1). Arrays of shape
    (2, columns) hold MinD and nucleation in the first row, and MinE and capping in the second.
    """

    window: Window
    first: int
    moment: float
    """The time in s that the other panels describe: the window's focus, or else the present."""
    averaged: bool
    """Whether beats are too fast to draw, so that each column holds an average over time."""
    lengths: Floats
    """Shares of the cell's length, as `polymer_inks` takes them, or `cover_inks` if averaged."""
    regimes: Indices
    """The regime of each column, or -1 where the run is forgotten or has not happened yet."""
    free: Floats
    """Free MinD and free MinE in µM, of shape (2, columns)."""
    hazards: Floats
    """The hazards of nucleation and of capping at one pole in 1/s, of shape (2, columns)."""
    exposed: Floats
    """Of shape (2, columns): above zero if there is ever an empty pole, or an uncapped tip."""

    def column_of(self, time: float) -> int:
        """Return the column that holds `time`, in s. It may lie outside the picture."""
        return int(time // self.window.step) - self.first


@dataclass(frozen=True)
class RunSummary:
    """The statistics of a run. They are costly, and so are renewed less often than its frames."""

    statistics: "Statistics"
    histograms: "dict[str, Histogram]"
    baseline: Baseline | None
    overview_start: float
    overview: Floats
    """The shares of time oscillating and frozen, in equal parts of the run: shape (2, parts)."""
    analyses: Mapping[Analysis[Any], Any]

    def result_of(self, analysis: Analysis[Result]) -> Result | None:
        """Return what a view's `analysis` gave, or None if the worker has not called it yet."""
        return cast(Result | None, self.analyses.get(analysis))


@dataclass(frozen=True)
class ForecastView:
    """The forecasts for a picture, as far as they have been made."""

    by_column: tuple[Forecast | None, ...]
    """The forecast for each column of the picture."""
    at_moment: Forecast | None
    causes: tuple[Cause, ...]
    """The causes that have been found for the collapses in and around the picture."""
    waited: float | None
    """The seconds for which the forecasts have waited to be compiled, or None once they are."""


@dataclass(frozen=True)
class FieldView:
    """The cells of the field at `time` seconds, and the history of the share that oscillates."""

    setup: Setup
    """The setup that the cells share, with the changes that the user has made."""
    spread: Mapping[str, float]
    """The coefficient of variation of each parameter in which the cells differ."""
    time: float
    start_progress: float
    """The share of the head start that has been simulated, which is 1 once the field plays."""
    numbers: tuple[int, ...]
    """The number that each cell has in `mindetui field`, which is its replicate number."""
    values: Mapping[str, list[float]]
    """Each cell's own value of the parameters that are spread."""
    sizes: Floats
    """Each cell's length and diameter in µm, of shape (cells, 2)."""
    lengths: Floats
    """The MinD and MinE lengths at the lower and upper pole as shares of the cell: (cells, 4)."""
    regimes: Indices
    """Each cell's index into `REGIMES`, or `UNDECIDED`."""
    step: float
    first: int
    shares: Floats
    """The share of cells that oscillated at the times step·first, step·(first + 1) and so on."""


class TourStop(NamedTuple):
    """A stop of the tour, counted from 1, and the text that describes the screen there."""

    number: int
    text: str


@dataclass(frozen=True)
class Frame:
    """All that the screen shows at one instant. It does not change once it is made."""

    setup: Setup
    parameters: Parameters
    time: float
    regime: str
    regime_since: float
    stalled: bool
    """Whether `regime` rests on a silence that the episode rule has not yet decided."""
    picture: Picture
    forecasts: ForecastView
    earliest: float
    """The earliest time in s that can still be drawn."""
    state: "State"
    """The cell at `picture.moment`. The next five fields describe that moment too."""
    rates: Rates
    regime_then: str
    hazards: Floats
    """The hazards of nucleation and of capping at one pole, in 1/s."""
    highest_hazards: Floats
    """The same two hazards in an empty cell, where all protein is free."""
    cappings: Records
    """The last few cappings, as the engine's `CAPPING` records."""
    summary: RunSummary
    log: tuple[LogEntry, ...]
    entries: int
    speed: float
    paused: bool
    skipping: bool
    field: FieldView | None
    stop: TourStop | None

    @property
    def ramping(self) -> bool:
        """Whether a ramp is changing `parameters`, which then last too briefly to be analysed."""
        shown = self.field or self
        return steady_from(shown.setup, shown.time) > shown.time
