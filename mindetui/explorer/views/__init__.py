"""The views that the number keys choose between. Each module here defines its `VIEW`."""

import importlib

from mindetui.explorer.panels.view import View

NAMES = (
    "histograms",
    "map",
    "profile",
    "phases",
    "field",
    "hazards",
    "microscope",
)
"""The modules, in the order of the keys 1, 2, 3 and so on. A line here registers a view."""

VIEWS: dict[str, View] = {
    name: importlib.import_module(f"{__name__}.{name}").VIEW for name in NAMES
}
