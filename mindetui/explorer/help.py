"""The help: the model in a few lines, every key, and the terms on the screen."""

from rich.table import Table
from rich.text import Text
from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.widgets import Static

from mindetui.charts.inks import Palette
from mindetui.explorer.dialogs import Dialog
from mindetui.explorer.keys import KEYS
from mindetui.explorer.legends import introduction

TERMS = """\
A beat is one polymer's growth and capping, and its amplitude is the polymer's length at the \
capping. The period is the time between cappings at one pole. A collapsed cell is called \
cytosolic, since most of its protein is free in the cytosol. A hazard is the chance per second of \
a nucleation or a capping. The forecast is the share of up to 300 simulated futures that collapse \
or recover."""

MOUSE = """\
A click on the kymograph or on the whole run goes to that moment, a drag scrubs, and the wheel \
zooms. A click on a key in the bottom lines presses it.
"""


class Help(Dialog):
    """The dialog that `?` opens."""

    def __init__(self, palette: Palette) -> None:
        super().__init__()
        self._palette = palette

    def compose(self) -> ComposeResult:
        groups = []
        for heading, keys in KEYS.items():
            lines = [Text.assemble((f"{key.shown:6}", "bold"), key.does) for key in keys]
            groups.append(Text("\n").join([Text.assemble((heading, "underline")), *lines, Text()]))
        table = Table.grid(padding=(0, 2))
        for left, right in zip(groups[::2], groups[1::2], strict=True):
            table.add_row(left, right)
        with VerticalScroll(classes="dialog") as box:
            box.border_title, box.border_subtitle = "Help", "↑↓ scroll  esc close"
            style = self._palette.style
            for words in [*introduction(self._palette, min(self.app.size.width, 79) - 5), []]:
                yield Static(Text.assemble(*((text, style(ink)) for text, ink in words)))
            yield Static(table)
            yield Static(MOUSE)
            yield Static(TERMS, markup=False)
