"""Every action of the explorer: one table behind the keys, the help and the command palette."""

from typing import NamedTuple

from mindetui.explorer.session.worker import Control
from mindetui.explorer.views import VIEWS


class Key(NamedTuple):
    """A key, with its `names` in Textual and the name that is `shown` to the user."""

    names: str
    shown: str
    action: str | Control
    """A Textual action of the app or its screen, or a control for the worker."""
    does: str


KEYS: dict[str, tuple[Key, ...]] = {
    "Run": (
        Key("space", "space", lambda run: run.player.toggle_pause(), "Pause or go on"),
        Key("full_stop", ".", lambda run: run.viewport.step_on(), "Step to the next event"),
        Key("plus equals_sign", "+", lambda run: run.player.shift_speed(1), "Faster, to flat out"),
        Key("minus", "-", lambda run: run.player.shift_speed(-1), "Slower, to real time"),
        Key("n", "n", lambda run: run.toggle_skip(), "Skip to the next transition"),
        Key("escape", "esc", "leave", "Cancel a skip, or go back"),
        Key("r", "r", lambda run: run.edits.reset(), "Reset with the same seed"),
        Key("s", "s", lambda run: run.edits.reset(new_seed=True), "Reset with a new seed"),
        Key("u", "u", lambda run: run.edits.undo(), "Undo a change or a reset"),
        Key("U", "U", lambda run: run.edits.redo(), "Redo it"),
    ),
    "Look back": (
        Key("left", "←", lambda run: run.viewport.pan(-1), "Pan to earlier times"),
        Key("right", "→", lambda run: run.viewport.pan(1), "Pan to later times"),
        Key("i", "i", lambda run: run.viewport.zoom(-1), "Zoom in"),
        Key("o", "o", lambda run: run.viewport.zoom(1), "Zoom out"),
        Key("comma", ",", lambda run: run.viewport.step_back(), "Back one capping; . goes on"),
        Key("l", "l", "screen.visit('log')", "Go to the log's newest entry"),
        Key("f end", "f", lambda run: run.viewport.follow(), "Back to now"),
    ),
    "Show": (
        Key("p", "p", "screen.visit('form')", "Change parameters"),
        Key("P", "P", "choose_preset", "Choose a preset"),
        *(
            Key(str(number), str(number), f"view({name!r})", view.title)
            for number, (name, view) in enumerate(VIEWS.items(), 1)
        ),
        *(
            Key(key.key, key.key, f"view({name!r}, {key.action!r})", key.does)
            for name, view in VIEWS.items()
            for key in view.keys
        ),
    ),
    "Screen and files": (
        Key("tab", "tab", "screen.next_panel", "Next panel"),
        Key("m", "m", "screen.maximise", "Maximise or restore the panel"),
        Key("t", "t", "next_theme", "Next theme"),
        Key("e", "e", lambda run: run.export(), "Export statistics and protocol"),
        Key("w", "w", lambda run: run.save(), "Write the session to a file"),
        Key("R", "R", "resume", "Resume a cut-off session"),
        Key("c", "c", "show_command", "Command that repeats this run"),
        Key("x", "x", "export_view", "Export the view as SVG"),
        Key("colon ctrl+p", ":", "search_keys", "Search these keys"),
        Key("T", "T", "screen.visit('tour')", "Take the tour"),
        Key("question_mark", "?", "help", "Help"),
        Key("ctrl+z", "^z", "suspend_process", "Suspend to the shell"),
        Key("q", "q", "quit", "Quit; so does Ctrl-C"),
    ),
}

ALL_KEYS = tuple(key for group in KEYS.values() for key in group)

KEY_NAMED = {name: key for key in ALL_KEYS for name in key.names.split()} | {
    "shift+tab": Key("shift+tab", "", "screen.next_panel(-1)", "")
}
