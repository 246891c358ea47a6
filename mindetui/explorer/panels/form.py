"""The parameters: a column of values at a glance, and when active a form that changes them."""

from textual import events

from engine.model.parameters import SPECS, Value
from engine.model.presets import PRESETS, preset
from engine.support.errors import InputError, exact_text, match_name
from mindetui.charts.inks import BOLD, REVERSE, Ink, tint
from mindetui.charts.terminal.canvas import Canvas, Words, fitting, wrapped
from mindetui.explorer.dialogs import Choice
from mindetui.explorer.in_order import Typed, key_of
from mindetui.explorer.line_editor import LineEditor, text_of
from mindetui.explorer.panels.panel import Pace, Panel
from mindetui.explorer.scene import Scene
from mindetui.words.numbers import brief

GROUPS = {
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

VALUE_AT, UNIT_AT = 30, 38
FULL_WIDTH = 44
"""With fewer columns than this, the panel shows the short list."""
HINT_ROWS = 2
IDLE = tint(Ink.FAINT, 0.6)


class Form(Panel):
    """Arrows choose and nudge a parameter. Every character that is typed is part of its value."""

    pace = Pace.SLOW

    def __init__(self, scene: Scene, id: str) -> None:
        super().__init__(scene, id)
        self._name_chosen, self._top = "c_e_total", 0
        self._shown: list[str] = []
        self._editor: LineEditor | None = None
        self._refused = False
        """Whether Enter has been pressed on the text in the editor, and it was not valid."""

    @property
    def editing(self) -> bool:
        """Whether a value is being typed."""
        return self._editor is not None

    @property
    def hints(self) -> str:
        if self.editing:
            return "enter apply|esc cancel"
        return "↑↓ choose|←→ nudge|type a new value|esc leave, then u undoes"

    @property
    def takes_text(self) -> bool:
        return True

    def set_active(self, active: bool) -> None:
        super().set_active(active)
        self.stop_editing()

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
        elif choices := SPECS[name].choices:
            lines, now = {one: one for one in choices}, getattr(self.scene.parameters, name)
            await self.app.push_screen(Choice(SPECS[name].meaning, lines, now, self._apply))
        else:
            self._editor = LineEditor(exact_text(getattr(self.scene.parameters, name)))
        return True

    def _apply(self, text: str) -> None:
        """Send `text` as the chosen parameter's value, unless it is not a valid one."""
        if self._problem(text):
            self._refused = True
            return
        if (name := self._name_chosen) == "preset":
            self.scene.send(lambda run: run.edits.choose_preset(text.strip()))
        else:
            self.scene.send(lambda run: run.edits.change({name: text}))
        self.stop_editing()

    def _problem(self, text: str) -> str | None:
        try:
            if self._name_chosen == "preset":
                match_name(text, PRESETS, "preset")
            else:
                self.scene.parameters.replace(**{self._name_chosen: text})
        except InputError as error:
            return str(error)
        return None

    def _begins_a_name(self, text: str) -> bool:
        """Return whether `text` is the beginning of a name that the chosen row takes."""
        names = PRESETS if self._name_chosen == "preset" else SPECS[self._name_chosen].choices
        return not self._refused and any(name.startswith(text.lower()) for name in names)

    def on_click(self, event: events.Click) -> None:
        place = self.place_of(event)
        if place and 0 < place.y <= len(self._shown) and self._shown[place.y - 1] in ROWS:
            self._name_chosen = self._shown[place.y - 1]
            self.stop_editing()
            self.redraw()

    def draw(self, canvas: Canvas) -> None:
        changed = self.scene.parameters.changes_from(preset(self.scene.preset))
        widest = self.screen.size.width <= FULL_WIDTH + self.margin
        if canvas.width < FULL_WIDTH and not (self.active and widest):
            self._draw_short_list(canvas, changed)
        else:
            self._draw_form(canvas, changed)

    def _draw_short_list(self, canvas: Canvas, changed: dict[str, Value]) -> None:
        """List the parameters in use. Where rows are few, those that were changed are kept."""
        parameters = self.scene.parameters
        body = self.head(canvas, "Parameters", "", [("p", Ink.TEXT | BOLD), (" edit", Ink.FAINT)])
        idle = parameters.without_effect().keys() - changed.keys()
        self._shown = [line for line in LINES[1:] if line not in idle]
        if len(self._shown) > body.height:
            names = [line for line in self._shown if line in SPECS]
            kept = sorted(names, key=lambda name: name not in changed)[: body.height]
            self._shown = [name for name in names if name in kept]
        for y, name in enumerate(self._shown):
            if name in GROUPS:
                body.write(1, y, [(name, Ink.FAINT | BOLD)])
                continue
            value, unit = getattr(parameters, name), SPECS[name].unit
            text, ink = _value_text(value), Ink.TEXT | BOLD * (name in changed)
            unit = "" if isinstance(value, str) else f" {unit if len(unit) <= 3 else '':3}"
            mark = "◆" if name in changed else " "
            label = [(f" {mark}", Ink.TEXT), (name, ink if name in changed else Ink.FAINT)]
            body.write(0, y, label)
            room = body.width - len(name) - 3
            choices = (
                [(text, ink), (unit, Ink.FAINT)],
                [(text, ink)],
                [(f"{text[: room - 1]}…", ink)],
            )
            body.write_right(y, fitting(room, *choices))

    def _draw_form(self, canvas: Canvas, changed: dict[str, Value]) -> None:
        hint = self._hint(canvas.width - 2)
        rows = max(min(canvas.height - 1 - HINT_ROWS, len(LINES)), 1)
        at = LINES.index(self._name_chosen)
        self._top = min(max(self._top, at - rows + 1), max(at - 1, 0), len(LINES) - rows)
        more = ("↑" if self._top else "") + ("↓" if self._top + rows < len(LINES) else "")
        body = self.head(canvas, "Parameters", "", [(f"{more} more", Ink.FAINT)] if more else [])
        # A long message may cover lines, but not the one being edited.
        end = max(min(body.height - len(hint), rows), at - self._top + 1)
        self._shown = list(LINES[self._top : self._top + end])
        body.write_lines(self._line(name, name in changed, body.width) for name in self._shown)
        body.part(1, end + (end + len(hint) < body.height)).write_lines(hint)

    def _line(self, name: str, changed: bool, width: int) -> Words:
        if name in GROUPS:
            return [(f" {name}", Ink.TEXT | BOLD)]
        label: Words = [(f"{' Preset':{VALUE_AT - 1}}", Ink.TEXT | BOLD)]
        value: Words = [(f"  {self.scene.preset}", Ink.TEXT)]
        if spec := SPECS.get(name):
            number = getattr(self.scene.parameters, name)
            idle = name in self.scene.parameters.without_effect()
            unit = spec.unit.replace("_nuc", "").replace("_cap", "")
            ink, faint = (IDLE, IDLE) if idle else (Ink.TEXT | BOLD * changed, Ink.FAINT)
            text = _value_text(number)
            label = [(f"{' ◆' if changed else '':2}{spec.label:14}", ink), (f"{name:13}", faint)]
            value = [
                (f"  {text}" if spec.choices else f"{text:>{UNIT_AT - VALUE_AT}} ", ink),
                ("not in use" if idle else unit, faint),
            ]
        if name != self._name_chosen or not self.active:
            return [*label, *value]
        if self._editor:
            typed = self._editor.words(max(width - VALUE_AT - 1, 2))
            return [(label[0][0], Ink.TEXT | BOLD), *label[1:], ("> ", Ink.TEXT | BOLD), *typed]
        return [("".join(text for text, _ in [*label, *value]).ljust(width), Ink.TEXT | REVERSE)]

    def _hint(self, width: int) -> list[Words]:
        name = self._name_chosen
        text = self._editor.text if self._editor else ""
        if text.strip(" .") and (problem := self._problem(text)) and not self._begins_a_name(text):
            return wrapped(problem, width, Ink.TEXT | BOLD)
        if not self.active:
            return wrapped("Press p to change these.", width, Ink.FAINT)
        if name == "preset":
            shows = PRESETS[self.scene.preset].shows
            exact = self.scene.parameters == preset(self.scene.preset)
            return wrapped(
                f"{shows}." if exact else "◆ marks what differs from it.", width, Ink.FAINT
            )
        spec = SPECS[name]
        text = f"{spec.meaning}: {spec.allowed}." + " A change restarts the run." * spec.geometry
        return wrapped(self.scene.parameters.without_effect().get(name, text), width, Ink.FAINT)


def _value_text(value: Value) -> str:
    return value if isinstance(value, str) else brief(value, 4 if 1e-3 <= value < 1e5 else 3)
