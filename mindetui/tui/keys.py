"""Every action of the explorer: one table behind the keys, the help and the command palette."""

from typing import NamedTuple


class Key(NamedTuple):
    """`keys` as Textual names them, and `shown` as the user sees them."""

    keys: str
    shown: str
    action: str
    does: str


KEYS: dict[str, tuple[Key, ...]] = {
    "Run": (
        Key("space", "space", "play('toggle_pause')", "Pause or go on"),
        Key("full_stop", ".", "play('step')", "Step to the next event"),
        Key("plus,equals_sign", "+", "play('shift_speed', 1)", "Faster, up to flat out"),
        Key("minus", "-", "play('shift_speed', -1)", "Slower, down to real time"),
        Key("n", "n", "play('skip')", "Skip to the next transition"),
        Key("escape", "esc", "leave", "Cancel a skip, or go back"),
        Key("r", "r", "play('reset')", "Reset with the same seed"),
        Key("s", "s", "play('reset', True)", "Reset with a new seed"),
        Key("u", "u", "play('undo_restart')", "Undo a reset"),
    ),
    "Look back": (
        Key("left", "←", "play('pan', -1)", "Pan to earlier times"),
        Key("right", "→", "play('pan', 1)", "Pan to later times"),
        Key("i", "i", "play('zoom', -1)", "Zoom in"),
        Key("o", "o", "play('zoom', 1)", "Zoom out"),
        Key("comma", ",", "play('step_back')", "Back one capping; . goes on"),
        Key("l", "l", "visit('log')", "Choose a transition in the log"),
        Key("f,end", "f", "play('follow')", "Follow the live edge"),
    ),
    "Show": (
        Key("p", "p", "visit('form')", "Change parameters"),
        Key("P", "P", "choose_preset", "Choose a preset"),
        Key("1", "1", "view('histograms')", "Histograms"),
        Key("2", "2", "view('map')", "Amplitude map"),
        Key("3", "3", "view('profile')", "Profile along the cell"),
        Key("4", "4", "view('phase')", "Phase diagram"),
        Key("v", "v", "colour_diagram", "Phase diagram: next statistic"),
        Key("X", "X", "choose_axis(0)", "Phase diagram: choose x"),
        Key("Y", "Y", "choose_axis(1)", "Phase diagram: choose y"),
        Key("a", "a", "flip('all_cappings')", "All cappings, or oscillating"),
        Key("g", "g", "flip('log_axis')", "Log or linear histograms"),
    ),
    "Screen and files": (
        Key("tab", "tab", "focus_next", "Next panel"),
        Key("m", "m", "maximise", "Maximise or restore the panel"),
        Key("t", "t", "next_theme", "Next theme"),
        Key("e", "e", "play('export')", "Export statistics and protocol"),
        Key("w", "w", "play('save')", "Write the session to a file"),
        Key("c", "c", "show_command", "Command that repeats this run"),
        Key("x", "x", "export_view", "Export the view as SVG"),
        Key("colon", ":", "command_palette", "Command palette"),
        Key("question_mark", "?", "help", "Help"),
        Key("ctrl+z", "^z", "suspend_process", "Suspend to the shell"),
        Key("q", "q", "quit", "Quit; so does Ctrl-C"),
    ),
}

ALL_KEYS = tuple(key for group in KEYS.values() for key in group)
