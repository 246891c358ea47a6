"""All that the panels draw from."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from engine.model.parameters import Parameters
from engine.model.presets import nearest_preset, preset
from engine.model.scope import has_theory
from mindetui.charts.inks import Palette
from mindetui.explorer.session.frame import Frame
from mindetui.explorer.session.worker import Control

if TYPE_CHECKING:
    from engine.support.arrays import Floats
    from engine.theory.amplitude_map import AmplitudeMap
    from engine.theory.distribution_map import Prediction


@dataclass(frozen=True)
class Theory:
    """The amplitude map and the prediction of the distribution map, for one parameter set."""

    parameters: Parameters
    map: "AmplitudeMap"
    prediction: "Prediction"

    @classmethod
    def of(cls, parameters: Parameters) -> "Theory | None":
        """Compute the theory, or return None if it does not implement these parameters.

        This takes a tenth of a second, so call it in a thread.
        """
        from engine.theory.amplitude_map import fitting_map
        from engine.theory.distribution_map import predict

        if not has_theory(parameters):
            return None
        return cls(parameters, fitting_map(parameters), predict(parameters, check=False))

    @property
    def random(self) -> bool:
        """Whether a trigger is stochastic. If neither is, the amplitude map alone describes it."""
        return self.map.rates.nucleation.stochastic or self.map.rates.capping.stochastic


@dataclass
class Scene:
    """The latest frame, how the user wants to see it, and the way back to the worker."""

    palette: Palette
    send: Callable[[Control], None]
    """Queues a control for the worker."""
    parameters: Parameters
    """The parameters in force, which are known even before there is a frame."""
    preset: str
    """The last preset that the parameters have matched, or at first the nearest one."""
    frame: Frame | None = None
    readable: Frame | None = None
    """A frame that is renewed only a few times a second, for numbers that must be read."""
    latest_theory: Theory | None = None
    irregular: bool = False
    """Whether the oscillation is irregular, at the last parameters that were checked."""
    greeting: bool = True
    """Whether the caption still explains the biology, as it does at first."""
    all_cappings: bool = False
    log_axis: bool = False
    measured: "dict[str, Floats]" = field(default_factory=dict)
    """The user's own values of each quantity, sorted."""

    def take(self, frame: Frame, readable: bool = True) -> None:
        """Move on to a new frame, which also becomes the `readable` one if so marked."""
        self.readable = frame if readable else self.readable
        self.frame, self.parameters = frame, frame.parameters
        nearest = nearest_preset(frame.parameters)
        if preset(nearest) == frame.parameters and not frame.stop:
            self.preset = nearest

    @property
    def theory(self) -> Theory | None:
        """The theory for the parameters in force, or None while it is being computed."""
        latest = self.latest_theory
        return latest if latest and latest.parameters == self.parameters else None
