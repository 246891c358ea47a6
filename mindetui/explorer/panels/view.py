"""What a module in `views/` declares about its view."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple

from engine.model.parameters import Parameters
from mindetui.explorer.panels.panel import Panel
from mindetui.explorer.scene import Scene
from mindetui.explorer.session.frame import Analysis, Needs


class ViewKey(NamedTuple):
    """A key that shows a view and runs `action`, a Textual action of the view's first panel."""

    key: str
    action: str
    does: str


class View(NamedTuple):
    """A view: its `tab` on the screen, its `title` in the help, and the `panels` that make it up.

    The tab, the number key, the help and the layout all follow from this.
    """

    tab: str
    title: str
    panels: Sequence[Callable[[Scene], Panel]]
    """The panels' classes, from left to right."""
    room: Literal["lower", "tall", "wide", "whole"] = "lower"
    """`lower` is beside the log, and `tall` is more rows of that. `wide` lies under the kymograph
    in place of the log, and `whole` takes the kymograph's place too."""
    analysis: Analysis[Any] | None = None
    """A function of the session and the moment in view, for data that a frame does not have. The
    worker calls it about once a second, for `frame.summary.result_of(analysis)`."""
    field: bool = False
    """Whether the view shows the field of cells, which runs only while it is shown."""
    keys: Sequence[ViewKey] = ()
    step: Callable[[Parameters], float] | None = None
    """Gives the seconds in a column of the frame's picture, if the zoom is not to set them."""

    @property
    def needs(self) -> Needs:
        """What the worker must compute while this view is shown."""
        return Needs(self.room != "whole", self.field, self.analysis, self.step)
