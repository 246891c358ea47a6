"""The options with which a command writes its picture to a file."""

from pathlib import Path
from typing import Annotated

from mindetui.cli.common.options import option

FigureFile = Annotated[
    Path | None, option(None, "Draw the result as .png, .svg or .pdf.", "--figure", metavar="FILE")
]
StretchShown = Annotated[
    str | None,
    option(
        None, "The seconds that the figure's kymograph shows.", "--stretch", metavar="START:END"
    ),
]
