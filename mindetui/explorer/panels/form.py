"""The parameters: the few that matter at a glance, and when active a form that changes any."""

import re

from textual import events
from textual.geometry import Size

from engine.model.parameters import LAB_SPECS, NAMED, SPECS
from engine.model.presets import PRESETS, preset
from engine.support.errors import InputError, exact_text, match_name
from mindetui.charts.inks import BOLD, REVERSE, Ink, tint
from mindetui.charts.terminal.canvas import Canvas, Words, fitting, width_of, wrapped
from mindetui.charts.terminal.phases import REGIONS
from mindetui.explorer.dialogs import Choice
from mindetui.explorer.in_order import Typed, key_of
from mindetui.explorer.line_editor import LineEditor, text_of
from mindetui.explorer.panels.panel import Pace, Panel
from mindetui.explorer.quantities import unit_of, value_text, without_unit
from mindetui.explorer.scene import Scene
from mindetui.explorer.session.borders import Borders, ParameterLine, RegionSpan
from mindetui.words.numbers import brief
from mindetui.words.setups import in_words

GROUPS = {"Amounts": [], "In a lab's units": list(LAB_SPECS)} | {
    spec.group: sorted(
        (name for name in SPECS if SPECS[name].group == spec.group),
        key=lambda name: not SPECS[name].choices,
    )
    for spec in SPECS.values()
}
"""The parameters under each heading. A mode comes first, since it says which others are in use."""
ROWS = ("preset", *(name for names in GROUPS.values() for name in names))
"""The lines that the cursor can stand on."""
LINES = ("preset", *(line for group, names in GROUPS.items() for line in (group, *names)))

TOTALS = ("c_d_total", "c_e_total")

FULL_WIDTH = 46
"""With fewer columns than this, the form leaves out the names that commands and files use."""
HINT_ROWS = 8
IDLE = tint(Ink.FAINT, 0.6)


class Form(Panel):
    """Arrows choose and nudge a parameter. Every character that is typed is part of its value."""

    pace = Pace.SLOW
    takes_text = True

    def __init__(self, scene: Scene, id: str) -> None:
        super().__init__(scene, id)
        self._name_chosen, self._top = "c_e_total", 0
        self._shown: list[str] = []
        self._editor: LineEditor | None = None
        self._refused = False
        """Whether Enter has been pressed on the text in the editor, and it was not valid."""
        self._borders = Borders(lambda: self.call_later(self.redraw))
        self._rows = 0

    @property
    def editing(self) -> bool:
        """Whether a value is being typed."""
        return self._editor is not None

    @property
    def hints(self) -> str:
        if self.editing:
            return "enter apply|esc cancel"
        return "↑↓ choose|←→ nudge|type a new value|esc leave, then u undoes"

    def set_active(self, active: bool) -> None:
        super().set_active(active)
        self.stop_editing()
        self._borders.along(None)

    def on_resize(self) -> None:
        self._top = 0

    def on_unmount(self) -> None:
        self._borders.along(None)

    def stop_editing(self) -> None:
        """Drop the value that is being typed, and change nothing."""
        self._editor = None

    async def take(self, typed: Typed) -> bool:
        key, text = key_of(typed), text_of(typed)
        if key == "ctrl+z":
            return False
        if text.strip() and not self._editor:
            self._editor = LineEditor()
        if not self._editor:
            taken = await self._take_command(key) or bool(text)
        else:
            taken = True
            if key == "escape":
                self.stop_editing()
            elif key in ("enter", "tab"):
                self._apply(self._editor.text)
            else:
                self._editor.take(typed)
                self._refused = False
        self.redraw()
        return taken

    async def _take_command(self, key: str) -> bool:
        name = self._name_chosen
        if step := {"up": -1, "down": 1}.get(key):
            self._name_chosen = ROWS[(ROWS.index(name) + step) % len(ROWS)]
        elif key not in ("left", "right", "enter"):
            return False
        elif name == "preset":
            await self.app.run_action("choose_preset")
        elif key != "enter":
            self.scene.send(lambda run: run.edits.nudge(name, 1 if key == "right" else -1))
        elif choices := NAMED[name].choices:
            lines, now = {one: one for one in choices}, getattr(self.scene.parameters, name)
            await self.app.push_screen(Choice(NAMED[name].meaning, lines, now, self._apply))
        else:
            self._editor = LineEditor(exact_text(self.scene.parameters.value_of(name)))
        return True

    def _apply(self, text: str) -> None:
        """Send `text` as the chosen parameter's value, unless it is not a valid one."""
        if self._problem(text):
            self._refused, self._editor = True, LineEditor(text)
            return
        if (name := self._name_chosen) == "preset":
            self.scene.send(lambda run: run.edits.choose_preset(text.strip()))
        else:
            self.scene.send(lambda run: run.edits.change({name: without_unit(name, text)}))
        self.stop_editing()

    def _problem(self, text: str) -> str | None:
        try:
            if self._name_chosen == "preset":
                match_name(text, PRESETS, "preset")
            else:
                value = without_unit(self._name_chosen, text)
                self.scene.parameters.replace(**{self._name_chosen: value})
        except InputError as error:
            return str(error)
        return None

    def _complaint(self, text: str) -> str | None:
        """Return what is wrong with `text`, unless it may be on its way to a name or a unit."""
        names = PRESETS if self._name_chosen == "preset" else NAMED[self._name_chosen].choices
        begins_name = any(name.startswith(text.lower()) for name in names)
        begins_number = not names and re.fullmatch(r"[ .]*|[\d.]+( |/|[^\W\d_]).*", text)
        return None if (begins_name or begins_number) and not self._refused else self._problem(text)

    def on_click(self, event: events.Click) -> None:
        if 0 < event.y <= len(self._shown) and self._shown[event.y - 1] in ROWS:
            self._name_chosen = self._shown[event.y - 1]
            self.stop_editing()
            self.redraw()

    def get_content_height(self, container: Size, viewport: Size, width: int) -> int:
        return 1 + len(self._at_a_glance)

    @property
    def _changed(self) -> list[str]:
        """The parameters that differ from the preset."""
        return list(self.scene.parameters.changes_from(preset(self.scene.preset)))

    @property
    def _at_a_glance(self) -> list[str]:
        return list(dict.fromkeys([*TOTALS, *self._changed]))

    def draw(self, canvas: Canvas) -> None:
        if (rows := len(self._at_a_glance)) != self._rows:
            self._rows = rows
            self.refresh(layout=True)
        if self.active:
            self._draw_form(canvas)
        else:
            self._draw_glance(canvas)

    def _draw_glance(self, canvas: Canvas) -> None:
        """List the totals and what was changed, or say how many of those have no room."""
        self._shown = self._at_a_glance[: canvas.height - 1]
        hidden = self._rows - len(self._shown)
        key: Words = [
            ("p", Ink.TEXT | BOLD),
            (f" {hidden} more ◆" if hidden else " edit", Ink.FAINT),
        ]
        body = self.head(canvas, "Parameters", "", key)
        for y, name in enumerate(self._shown):
            changed, value = name in self._changed, value_text(getattr(self.scene.parameters, name))
            mark, ink, end = " ◆" * changed, Ink.TEXT | BOLD * changed, min(body.width - 3, 26)
            choices = (in_words(name), f" {unit_of(name)}"), (in_words(name), ""), (name, "")
            lines = (
                [
                    (f" {label}", Ink.FAINT),
                    (f"{mark} ", Ink.TEXT),
                    (value.rjust(end - len(label + mark) - 2), ink),
                    (unit, Ink.FAINT),
                ]
                for label, unit in choices
            )
            body.write(0, y, fitting(body.width, *lines))

    def _draw_form(self, canvas: Canvas) -> None:
        hint, changed = self._hint(canvas.width - 1), self._changed
        rows = canvas.height - 1 - max(HINT_ROWS, len(hint))
        rows = min(max(rows, canvas.height // 3, 1), len(LINES))
        at = LINES.index(self._name_chosen)
        self._top = min(max(self._top, at - rows + 1), max(at - 1, 0), len(LINES) - rows)
        more = ("↑" if self._top else "") + ("↓" if self._top + rows < len(LINES) else "")
        body = self.head(canvas, "Parameters", "", [(f"{more} more", Ink.FAINT)] if more else [])
        self._shown = list(LINES[self._top : self._top + rows])
        body.write_lines(self._line(name, name in changed, body.width) for name in self._shown)
        below = body.part(1, rows + (rows + len(hint) < body.height))
        below.write_lines(hint[: below.height])

    def _line(self, name: str, changed: bool, width: int) -> Words:
        if name in GROUPS:
            return [(f" {name}", Ink.TEXT | BOLD)]
        label: Words = [(f"{' Preset':16}", Ink.TEXT | BOLD), (" " * 13, Ink.FAINT)]
        value: Words = [(f"  {self.scene.preset}", Ink.TEXT)]
        if spec := NAMED.get(name):
            idle = name in self.scene.parameters.without_effect()
            ink, faint = (IDLE, IDLE) if idle else (Ink.TEXT | BOLD * changed, Ink.FAINT)
            text = value_text(self.scene.parameters.value_of(name))
            label = [(f"{' ◆' if changed else '':2}{spec.label:14}", ink), (f"{name:12} ", faint)]
            room = 20 - len(label[1][0]) if width >= FULL_WIDTH else 7
            value = [
                (f"  {text}" if spec.choices else f"{text:>{room}} ", ink),
                ("not in use" if idle else unit_of(name), faint),
            ]
        label = label if width >= FULL_WIDTH else label[:1]
        if name != self._name_chosen:
            return [*label, *value]
        if self._editor:
            typed = self._editor.words(max(width - width_of(label) - 2, 2))
            return [(label[0][0], Ink.TEXT | BOLD), *label[1:], ("> ", Ink.TEXT | BOLD), *typed]
        return [("".join(text for text, _ in [*label, *value]).ljust(width), Ink.TEXT | REVERSE)]

    def _hint(self, width: int) -> list[Words]:
        name, parameters = self._name_chosen, self.scene.parameters
        spec, idle = NAMED.get(name), parameters.without_effect().get(name)
        ramping = self.scene.frame and self.scene.frame.ramping
        sought = name in SPECS and not (SPECS[name].choices or idle or ramping)
        line = ParameterLine.through(parameters, name) if sought else None
        found = self._borders.along(line)
        if self._editor and (problem := self._complaint(self._editor.text)):
            return wrapped(problem, width, Ink.TEXT | BOLD)
        if spec is None:
            exact = parameters == preset(self.scene.preset)
            shows = PRESETS[self.scene.preset].shows
            return wrapped(
                f"{shows}." if exact else "◆ marks what differs from it.", width, Ink.FAINT
            )
        if line is None:
            return wrapped(idle or f"{spec.meaning}: {spec.allowed}.", width, Ink.FAINT)
        text = f"{spec.meaning}." if width >= FULL_WIDTH - 1 else f"{spec.meaning}, {name}."
        text += " A change restarts the run." * spec.geometry
        if found is None:
            return wrapped(f"{text} Looking for where it changes the regime…", width, Ink.FAINT)
        return _regimes(text, found, unit_of(name), width)


def _regimes(meaning: str, found: list[RegionSpan], unit: str, width: int) -> list[Words]:
    """Follow a parameter's `meaning` with the regimes that its values lead to."""
    span = f"{brief(found[0].low)} to {brief(found[-1].high)} {unit}".strip()
    lines = wrapped(f"{meaning} Regimes from {span}, roughly:", width, Ink.FAINT)
    for one in found:
        name, ink = REGIONS[one.region][:2] if one.region >= 0 else ("unknown", Ink.FAINT)
        where = f"{brief(one.low)} to {brief(one.high)}"
        if one is found[0]:
            where = f"below {brief(one.high)}" if len(found) > 1 else "throughout"
        elif one is found[-1]:
            where = f"above {brief(one.low)}"
        lines.append([(f" {name:12} ", ink), (where, Ink.TEXT)])
    return lines
