"""The explorer: it joins the worker, the theory and the screen."""

import dataclasses
import gc
import math
import threading
from typing import Any, ClassVar

import numpy as np
from textual.binding import Binding, BindingType
from textual.message import Message
from textual.screen import Screen
from textual.timer import Timer

from engine.fitting.measurements import Measurements
from engine.model.parameters import Parameters, assignments
from engine.model.presets import PRESETS, nearest_preset
from engine.runs.spread import Spread
from mindetui.charts.inks import Palette
from mindetui.explorer import themes
from mindetui.explorer.dialogs import Choice, CommandLine, Dialog, named_lines
from mindetui.explorer.help import Help
from mindetui.explorer.in_order import KeysInOrder, Typed, key_of
from mindetui.explorer.keys import ALL_KEYS, KEY_NAMED, Key
from mindetui.explorer.panels.panel import Pace
from mindetui.explorer.scene import Scene, Theory
from mindetui.explorer.screen import MainScreen
from mindetui.explorer.session import compiling
from mindetui.explorer.session.frame import Frame
from mindetui.explorer.session.worker import Worker
from mindetui.explorer.terminal.app import TerminalApp
from mindetui.explorer.terminal.display import THEMES, Display
from mindetui.files.atomic import write_text
from mindetui.files.last_session import Offer
from mindetui.jobs.job import Job
from mindetui.words.setups import command_for

NOTICE_TIME = 8.0
"""A notice stays for this many seconds, or until the next key."""

GREETING_TIME = 10.0
"""The first caption stays for this many seconds. After `mindetui run`, a key ends it too."""

DURING_THE_TOUR = ("T", "t", "x", "?", "^z")
"""These keys leave the tour running. Any other in the table ends it, and then does its work."""


class Explorer(TerminalApp, KeysInOrder):
    """The explorer's app, which draws the worker's frames and turns keys into its controls.

    It plays `job`, with the user's `data` over the histograms. If `under_way`, it skips the run's
    beginning. An `offer` is a session that was cut off, which the key R resumes. The cells of
    the field differ by `spread`.
    """

    TITLE = "mindetui"
    CSS_PATH = "explorer.tcss"
    ENABLE_COMMAND_PALETTE = False
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+c", "stop_editing_or_quit", priority=True)
    ]

    @dataclasses.dataclass
    class FrameReady(Message):
        """The worker has a frame that has not been drawn."""

        notice: str | None

    def __init__(
        self,
        job: Job,
        settings: Display,
        data: Measurements | None = None,
        under_way: bool = False,
        offer: Offer | None = None,
        spread: Spread | None = None,
    ) -> None:
        super().__init__(settings)
        for theme in themes.TEXTUAL_THEMES:
            self.register_theme(theme)
        self.theme = settings.theme
        parameters = job.setup.parameters
        self.worker = Worker(job, settings, self, under_way, spread)
        palette = Palette(settings.theme, settings.glyphs, settings.colours)
        self.scene = Scene(palette, self.worker.send, parameters, nearest_preset(parameters))
        if data:
            self.scene.measured = {name: np.sort(data.present(name)) for name in data.values}
        self.panels = MainScreen(self.scene)
        self._offer, self._offering = offer, offer is not None
        self._under_way = under_way
        self._newest: Frame | None = None
        self._frames, self._theorising = 0, False
        self._theorised: Parameters | None = None
        self._notice_timer: Timer | None = None

    def get_default_screen(self) -> Screen[Any]:
        return self.panels

    def on_ready(self) -> None:
        if self._offer and self._offering:
            self.panels.show_notice(f"{self._offer.text} Press R to go on from it.")
        self.worker.start()

    def on_unmount(self) -> None:
        self.worker.stop()

    def on_terminal_app_colours_changed(self) -> None:
        self.scene.palette = dataclasses.replace(self.scene.palette, colours=self.settings.colours)
        self.panels.redraw()

    # From the worker's thread

    def show(self, frame: Frame, notice: str | None) -> None:
        """Hand the screen a frame, and any notice about it. An undrawn earlier frame is dropped."""
        self._newest = frame
        self.post_message(self.FrameReady(notice))

    # Drawing

    def on_explorer_frame_ready(self, message: FrameReady) -> None:
        if message.notice:
            self._draw_newest()
            self._set_notice(message.notice)
        else:
            self.draw_soon(self._draw_newest)

    def _draw_newest(self) -> None:
        if (frame := self._newest) is None or frame is self.scene.frame:
            return
        before, pace = self.scene.frame, Pace.SMOOTH
        self._frames += 1
        if before is None:
            self.set_timer(GREETING_TIME, lambda: setattr(self.scene, "greeting", False))
        if before is None or before.summary is not frame.summary:
            pace = Pace.SLOW
        elif (
            frame.paused or frame.stop or not self._frames % (self.settings.frames_per_second // 4)
        ):
            pace = Pace.READABLE
        self.scene.take(frame, readable=pace >= Pace.READABLE)
        self.panels.redraw(pace)
        self._keep_theory_current()

    def _keep_theory_current(self) -> None:
        """Start on the theory for new parameters, but not during a skip or a ramp."""
        frame = self.scene.frame
        busy = self._theorising or frame is None or frame.skipping or frame.ramping
        if self.scene.parameters != self._theorised and not busy:
            self._theorised, self._theorising = self.scene.parameters, True
            threading.Thread(
                target=self._theorise, args=[self._theorised], name="mindetui-theory", daemon=True
            ).start()

    def _theorise(self, parameters: Parameters) -> None:
        self.call_later(self._take_theory, Theory.of(parameters))
        from engine.microscope.irregular import is_irregular

        compiling.request(compiling.simulator).wait()
        if parameters == self._theorised:
            self.call_later(self._take_regularity, parameters, is_irregular(parameters))

    def _take_regularity(self, parameters: Parameters, irregular: bool) -> None:
        if parameters == self._theorised and irregular != self.scene.irregular:
            self.scene.irregular = irregular
            self.panels.redraw()

    def _take_theory(self, theory: Theory | None) -> None:
        if self.scene.latest_theory is None and not self.is_headless:
            gc.freeze()  # the libraries are loaded now, and need never be searched for garbage
        self.scene.latest_theory, self._theorising = theory, False
        self.panels.redraw()
        self._keep_theory_current()

    def _set_notice(self, notice: str | None) -> None:
        if self._offering:
            return
        if self._notice_timer:
            self._notice_timer.stop()
        self._notice_timer = None
        if notice:
            self._notice_timer = self.set_timer(NOTICE_TIME, lambda: self._set_notice(None))
        self.panels.show_notice(notice)

    # Keys

    async def take(self, typed: Typed) -> bool:
        """Give a key or a paste to an open dialog, or to the active panel, or else to the table."""
        name = key_of(typed)
        if name.startswith("ctrl+") and name not in (*KEY_NAMED, "ctrl+u"):
            return False
        if isinstance(self.screen, Dialog) and name != "ctrl+z":
            return await self.screen.take(typed)
        if await self.panels.active.take(typed):
            self._dismiss_notice()
            self.panels.redraw(Pace.READABLE)
        elif key := KEY_NAMED.get(name):
            await self._press(key)
        return True

    async def _press(self, key: Key) -> None:
        self._dismiss_notice()
        if self.panels.active.id == "tour" and key.shown not in DURING_THE_TOUR:
            self.panels.action_visit("tour")
        if isinstance(key.action, str):
            await self.run_action(key.action)
        else:
            self.worker.send(key.action)

    def _dismiss_notice(self) -> None:
        self._offering = False
        self.scene.greeting &= self._under_way
        self._set_notice(None)

    def action_leave(self) -> None:
        """Leave whatever the user entered last."""
        frame, panels = self.scene.frame, self.panels
        if panels.maximized and panels.active is not panels.form:
            panels.minimize()
        elif panels.active is not panels.home:
            panels.activate(panels.home)
        elif frame and frame.skipping:
            self.worker.send(lambda run: run.player.cancel())
        else:
            self.worker.send(lambda run: run.viewport.follow())

    def action_stop_editing_or_quit(self) -> None:
        if self.panels.form.editing:
            self.panels.form.stop_editing()
            self.panels.redraw()
        else:
            self.exit()

    async def action_view(self, name: str, action: str = "") -> None:
        """Show a view, and run a Textual `action` of its first panel if one is given."""
        if not action or self.panels.view != name:
            self.panels.show_view(name)
        if action:
            await self.panels.views[name][0].run_action(action)
            self.panels.redraw()

    def action_next_theme(self) -> None:
        self.theme = THEMES[(THEMES.index(self.theme) + 1) % len(THEMES)]
        self.scene.palette = dataclasses.replace(self.scene.palette, theme=self.theme)
        self.panels.redraw()

    async def action_help(self) -> None:
        await self.push_screen(Help(self.scene.palette))

    async def action_search_keys(self) -> None:
        keys = {key.names: key for key in ALL_KEYS if key.action != "search_keys"}
        lines = {names: f"{key.does} ({key.shown})" for names, key in keys.items()}
        await self.push_screen(
            Choice("Keys", lines, "", lambda names: self.call_next(self._press, keys[names]))
        )

    async def action_choose_preset(self) -> None:
        def apply(name: str) -> None:
            self.worker.send(lambda run: run.edits.choose_preset(name))

        lines = named_lines({name: one.shows for name, one in PRESETS.items()})
        await self.push_screen(Choice("Presets", lines, self.scene.preset, apply))

    def action_resume(self) -> None:
        if offer := self._offer:
            self.worker.send(lambda run: run.edits.resume(offer.saved))
        else:
            self._set_notice("No session was cut off. --resume FILE opens one that was saved.")

    async def action_show_command(self) -> None:
        if (frame := self.scene.frame) is None or frame.stop:
            return
        title = "This repeats the run; add --headless for numbers"
        command = command_for(frame.setup, frame.time, "--speed", "max")
        if field := frame.field:
            title = "This repeats the field, with more cells"
            spread = [word for one in assignments(field.spread) for word in ("--spread", one)]
            command = command_for(field.setup, math.ceil(field.time) or 1, *spread, verb="field")
        self.copy_to_clipboard(command)
        await self.push_screen(CommandLine(title, command))

    def action_export_view(self) -> None:
        if frame := self.scene.frame:
            from mindetui.explorer.session.exports import file_name

            picture = self.export_screenshot()

            def write(_: object) -> str:
                write_text(path := file_name(frame.setup, frame.time, "view.svg"), picture)
                return f"Wrote {path}"

            self.worker.send(write)
