"""Make `screenshots/`: the real program in a pseudo-terminal, with fixed seeds.

python -m tests.screenshots [NAME ...] makes only those named; `film` is the animation.
"""

import sys
import time
from pathlib import Path

import numpy as np
from PIL import Image

from tests.camera import picture
from tests.processes import Terminal

FOLDER = Path(__file__).parent.parent / "screenshots"
COLOUR = {"COLORTERM": "truecolor"}

RUN = "run --speed max --preset episodes --seed 3 --duration"
DOWN = "\x1b[B"
TO_COLLAPSE = ["l", DOWN, DOWN, DOWN]
SHOTS = {
    "collapse": (f"{RUN} 30000", (120, 40), TO_COLLAPSE),
    "256-colours": (f"{RUN} 30000 --colours 256", (120, 40), TO_COLLAPSE),
    "episodes": (f"{RUN} 22000", (120, 40), [*"fooooo", "3"]),
    "map": (f"{RUN} 30000", (120, 40), ["2", *TO_COLLAPSE]),
    "hazards": (f"{RUN} 30000", (120, 40), ["6", *TO_COLLAPSE]),
    "microscope": (f"{RUN} 23900", (120, 40), ["f", "7"]),
    "phase-diagram": (f"{RUN} 30000", (120, 40), ["f", "4"]),
    "field": (f"{RUN} 30000", (120, 40), ["f", "5"]),
    "80x24": (f"{RUN} 23720", (80, 24), ["f"]),
    "ascii": (f"{RUN} 23720 --ascii", (120, 40), ["f"]),
    "light": (f"{RUN} 299300 --theme light", (200, 55), ["f"]),
}

FILM, FRAME_TIME = (8.0, 22.0), 0.1
"""In seconds from the opening, which comes twelve seconds before a collapse."""


def still(name, line, size, keys):
    """Save the screen that `keys` lead to, once the run of the command `line` has paused."""
    with Terminal(line, size, **COLOUR) as terminal:
        terminal.expect("Reached")
        terminal.expect("theory")
        for key in keys:
            terminal.type(key)
            terminal.read_for(0.5)
        while "refining" in terminal.text:
            terminal.read_for(1)
        terminal.settle()
        terminal.expect("quit")
        image = picture(terminal.screen).quantize(256, Image.Quantize.MAXCOVERAGE)
        image.save(FOLDER / f"{name}.png", optimize=True)


def film():
    """Save the explorer's opening, up to and through its first collapse, as an animation."""
    with Terminal("--seed 3", (110, 36), **COLOUR) as terminal:
        terminal.expect("under way")
        terminal.type("f")
        opened, frames = time.monotonic(), []
        for moment in np.arange(*FILM, FRAME_TIME):
            while time.monotonic() < opened + moment or terminal.read(0.002):
                terminal.read(0.002)
            terminal.expect("quit")
            frames.append(picture(terminal.screen, scale=2 / 3))
    sheet = Image.new("RGB", (frames[0].width, frames[0].height * 8))
    for number, frame in enumerate(frames[:: len(frames) // 8][:8]):
        sheet.paste(frame, (0, number * frame.height))
    colours = sheet.quantize(192, Image.Quantize.MAXCOVERAGE)
    first, *rest = (frame.quantize(palette=colours, dither=Image.Dither.NONE) for frame in frames)
    path = FOLDER / "collapse.gif"
    first.save(path, save_all=True, append_images=rest, duration=1000 * FRAME_TIME, loop=0)
    assert path.stat().st_size < 2e6


def main(*names):
    for name in names or [*SHOTS, "film"]:
        if name == "film":
            film()
        else:
            still(name, *SHOTS[name])


if __name__ == "__main__":
    main(*sys.argv[1:])
