"""The explorer's screen: where the panels stand, and which of them takes the keys."""

from textual.app import ComposeResult
from textual.containers import Container, Horizontal, Vertical
from textual.screen import Screen
from textual.widgets import Static

from engine.support.user_text import printable
from mindetui.explorer.panels.caption import Caption
from mindetui.explorer.panels.cell import CellPanel
from mindetui.explorer.panels.cytosol import CytosolPanel
from mindetui.explorer.panels.footer import Footer, Tabs
from mindetui.explorer.panels.forecast import ForecastBand
from mindetui.explorer.panels.form import Form
from mindetui.explorer.panels.kymograph import KymographPanel
from mindetui.explorer.panels.log import LogPanel
from mindetui.explorer.panels.overview import OverviewPanel
from mindetui.explorer.panels.panel import CanvasWidget, Pace, Panel
from mindetui.explorer.panels.title import TitleBar
from mindetui.explorer.panels.tour import TourPanel
from mindetui.explorer.scene import Scene
from mindetui.explorer.views import NAMES, VIEWS


class MainScreen(Screen[None]):
    """Holds all panels. Its CSS classes say its size, the view's room and the active panel."""

    ALLOW_IN_MAXIMIZED_VIEW = "TitleBar, #bottom"
    ESCAPE_TO_MINIMIZE = False
    HORIZONTAL_BREAKPOINTS = [(0, "-narrow"), (100, "-medium"), (120, "-broad"), (170, "-vast")]  # noqa: RUF012
    VERTICAL_BREAKPOINTS = [(0, "-tiny"), (20, "-short"), (30, "-high"), (48, "-towering")]  # noqa: RUF012

    def __init__(self, scene: Scene) -> None:
        super().__init__()
        self._scene, self._kymograph = scene, KymographPanel(scene)
        self.form, self.log_panel = Form(scene, id="form"), LogPanel(scene, id="log")
        self.visited = {
            "form": self.form,
            "log": self.log_panel,
            "tour": TourPanel(scene, id="tour"),
        }
        """The panels that may be hidden or small until they are active."""
        self.views = {name: [make(scene) for make in view.panels] for name, view in VIEWS.items()}
        self.view = NAMES[0]
        self.active: Panel = self._kymograph
        """The panel that gets each key first."""
        self._tabs = Tabs(scene, {name: view.tab for name, view in VIEWS.items()})
        self._footer = Footer(scene, lambda: self.active)
        self._notice = Static(id="notice", markup=False)
        self._widgets: list[CanvasWidget] = []

    @property
    def home(self) -> Panel:
        """The panel that is active unless the user has chosen another."""
        return self.views[self.view][0] if VIEWS[self.view].room == "whole" else self._kymograph

    def compose(self) -> ComposeResult:
        scene, whole = self._scene, [name for name in NAMES if VIEWS[name].room == "whole"]
        yield TitleBar(scene)
        yield Caption(scene)
        with Container(id="main"):
            with Horizontal(id="top"):
                with Vertical(id="run"):
                    yield Horizontal(self._kymograph, CellPanel(scene))
                    yield ForecastBand(scene)
                    yield CytosolPanel(scene)
                yield from (panel for name in whole for panel in self.views[name])
            lower = (panel for name in NAMES if name not in whole for panel in self.views[name])
            yield Horizontal(*lower, id="lower")
            yield Vertical(self.form, self.log_panel, id="side")
        yield self.visited["tour"]
        yield OverviewPanel(scene)
        yield Vertical(self._tabs, self._footer, id="bottom")
        yield self._notice

    def on_mount(self) -> None:
        self._widgets = list(self.query(CanvasWidget))
        self.show_view(self.view)

    def redraw(self, down_to: Pace = Pace.SLOW) -> None:
        """Bring the panels of this pace or a quicker one up to date with the scene."""
        frame = self._scene.frame
        self.set_class(bool(frame and frame.picture.averaged), "-zoomed-out")
        for widget in self._widgets:
            if widget.pace <= down_to:
                widget.redraw()

    def show_notice(self, notice: str | None) -> None:
        """Show a notice over the tabs, or with None take it away."""
        if notice or self._notice.display:
            self._notice.update(printable(notice or ""))
            self._notice.display = bool(notice)

    def show_view(self, name: str) -> None:
        """Show the view that the module `name` defines, in place of the present one."""
        self.view, view = name, VIEWS[name]
        for one, panels in self.views.items():
            self.set_class(VIEWS[one].room == view.room, f"-{VIEWS[one].room}")
            for panel in panels:
                panel.set_class(one != name, "-of-another-view")
        self._tabs.current, self._tabs.first_panel = name, self.views[name][0]
        self._scene.send(lambda controls: controls.supply(view.needs))
        keeps_log = self.active is self.log_panel and view.room != "whole"
        self.activate(self.active if keeps_log else self.home)

    def action_visit(self, name: str) -> None:
        """Activate the form, the log or the tour, or go back home if it is active already."""
        panel = self.visited[name]
        if panel is self.active:
            panel = self.home
        elif name != "form" and self.home is not self._kymograph:
            self.show_view(NAMES[0])
        self.activate(panel)
        if panel is self.log_panel:
            self.log_panel.move(0)

    def activate(self, panel: Panel) -> None:
        """Make `panel` the one that gets each key first, and restore any that is maximised."""
        self.minimize()
        if panel is not self.active:
            self.active.set_active(False)
            self.active = panel
            panel.set_active(True)
        for name, one in self.visited.items():
            self.set_class(one is panel, f"-at-{name}")
        self.redraw()

    def action_next_panel(self, direction: int = 1) -> None:
        """Activate the next panel on the screen (`direction` 1), or the one before (-1)."""
        shown = [one for one in self.query(Panel) if one.size.area or one is self.active]
        self.activate(shown[(shown.index(self.active) + direction) % len(shown)])

    def action_maximise(self) -> None:
        """Fill the screen with the active panel, or put it back."""
        if self.maximized:
            self.minimize()
        else:
            self.maximize(self.active, container=False)

    def on_panel_wanted(self, message: Panel.Wanted) -> None:
        if message.panel is not self.active:
            self.activate(message.panel)
