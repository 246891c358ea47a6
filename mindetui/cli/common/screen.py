"""The flags that say how the explorer is shown."""

from dataclasses import dataclass
from typing import Annotated

from mindetui.cli.common.options import EXPLORER, option
from mindetui.explorer.terminal.display import LOW_BUDGET, Display


@dataclass(frozen=True)
class DisplayOptions:
    """The explorer's flags, as the user typed them."""

    speed: Annotated[
        str, option(EXPLORER, "Simulated seconds per second, or max.", "--speed", metavar="N")
    ] = "40"
    theme: Annotated[
        str, option(EXPLORER, "auto, dark, light or terminal.", "--theme", metavar="NAME")
    ] = "auto"
    colours: Annotated[
        str, option(EXPLORER, "auto, true, 256, 16 or none.", "--colours", metavar="N")
    ] = "auto"
    ascii_only: Annotated[bool, option(EXPLORER, "Draw with 7-bit characters only.", "--ascii")] = (
        False
    )
    no_mouse: Annotated[
        bool, option(EXPLORER, "Leave the mouse to the terminal.", "--no-mouse")
    ] = False
    low_bandwidth: Annotated[
        bool,
        option(EXPLORER, f"Fewer frames, at most {LOW_BUDGET / 1000:g} kB/s.", "--low-bandwidth"),
    ] = False

    def display(self) -> Display:
        """Return the explorer's settings for these flags on this terminal."""
        return Display.of(**vars(self))
