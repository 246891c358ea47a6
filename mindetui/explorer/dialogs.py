"""The dialogs that open over the explorer: a choice from a list, and a command to copy."""

from collections.abc import Callable, Mapping

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.screen import ModalScreen
from textual.widgets import OptionList, Static
from textual.widgets.option_list import Option

from engine.support.user_text import printable
from mindetui.explorer.in_order import Typed, key_of
from mindetui.explorer.line_editor import LineEditor

_MOVES = {
    "up": "cursor_up",
    "down": "cursor_down",
    "pageup": "page_up",
    "pagedown": "page_down",
    "home": "first",
    "end": "last",
}


class Dialog(ModalScreen[None]):
    """A box over the explorer, which takes all keys until it is closed."""

    async def take(self, typed: Typed) -> bool:
        """Act on a key or a paste. Returns False to leave it to the widgets, for scrolling."""
        if closes := key_of(typed) in ("escape", "q", "question_mark", "c"):
            self.app.pop_screen()
        return closes


class Choice(Dialog):
    """Lists `lines` by their names, and calls `chosen` with a name. Typing narrows the list."""

    def __init__(
        self, title: str, lines: Mapping[str, str], current: str, chosen: Callable[[str], object]
    ) -> None:
        super().__init__()
        self._title, self._lines, self._chosen = title, lines, chosen
        self._search, self._list = LineEditor(), OptionList(classes="dialog")
        self._list.border_subtitle = "type to search  enter choose  esc close"
        self._fill()
        self._list.highlighted = list(lines).index(current) if current in lines else 0

    def compose(self) -> ComposeResult:
        yield self._list

    async def take(self, typed: Typed) -> bool:
        key = key_of(typed)
        if key == "escape":
            self.app.pop_screen()
        elif key == "enter":
            self._choose()
        elif key in _MOVES:
            await self._list.run_action(_MOVES[key])
        else:
            before = self._search.text
            self._search.take(typed)
            if self._search.text != before:
                self._fill()
        return True

    def on_option_list_option_selected(self) -> None:
        self._choose()

    def _choose(self) -> None:
        if self.is_active and (option := self._list.highlighted_option) and option.id:
            self.app.pop_screen()
            self._chosen(option.id)

    def _fill(self) -> None:
        """List the lines that hold every word of the search, with an exact name first."""
        search = self._search.text.strip().lower()
        names = [
            name
            for name, line in self._lines.items()
            if all(word in line.lower() for word in search.split())
        ]
        names.sort(key=lambda name: name != search)
        self._list.set_options(Option(Text(self._lines[name]), name) for name in names)
        self._list.highlighted = 0 if names else None
        self._list.border_title = Text(f"{self._title}: {search}" if search else self._title)


def named_lines(meanings: Mapping[str, str]) -> dict[str, str]:
    """Return the lines of a `Choice` that shows each name with its meaning beside it."""
    return {name: f"{name:15}{meaning}" for name, meaning in meanings.items()}


class CommandLine(Dialog):
    """Shows a command without side borders and with continued lines, so that it can be copied."""

    def __init__(self, title: str, command: str) -> None:
        super().__init__()
        self._title, self._command = title, printable(command)

    def compose(self) -> ComposeResult:
        lines = [""]
        for part in self._command.replace(" --", "\0--").split("\0"):
            if lines[-1] and len(lines[-1]) + len(part) + 4 > self.app.size.width:
                lines[-1] += "\\"
                lines.append("  ")
            lines[-1] += f"{part} "
        with VerticalScroll(classes="dialog") as box:
            box.border_title, box.border_subtitle = self._title, "hold shift to select  esc close"
            yield Static("\n".join(lines), markup=False)
