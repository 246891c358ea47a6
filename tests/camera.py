"""An emulated terminal's screen as an image."""

import functools
from pathlib import Path

import matplotlib
from PIL import Image, ImageDraw, ImageFont

FONTS = Path(matplotlib.get_data_path(), "fonts", "ttf")
WIDTH, HEIGHT, FONT_SIZE = 12, 24, 20

ANSI = {
    "black": "101010",
    "red": "e0605a",
    "green": "4fb86f",
    "brown": "d8a840",
    "blue": "5c8cff",
    "magenta": "c678dd",
    "cyan": "4fb6c6",
    "white": "dddddd",
}
SHADES = {"░": 0.25, "▒": 0.5, "▓": 0.75}
QUARTERS = (0, 0, 0.5, 0.5), (0.5, 0, 1, 0.5), (0, 0.5, 0.5, 1), (0.5, 0.5, 1, 1)
BLOCKS = {
    **{
        glyph: [box for bit, box in enumerate(QUARTERS) if number >> bit & 1]
        for number, glyph in enumerate("▘▝▀▖▌▞▛▗▚▐▜▄▙▟", 1)
    },
    **{glyph: [(0, 1 - eighths / 8, 1, 1)] for eighths, glyph in enumerate("▁▂▃▄▅▆▇█", 1)},
    "▔": [(0, 0, 1, 1 / 8)],
    "▏": [(0, 0, 1 / 8, 1)],
}
"""Block glyphs as rectangles in the unit square, since terminals draw them seamlessly."""


def rgb(name, default):
    name = default if name == "default" else name.removeprefix("bright")
    return tuple(bytes.fromhex(ANSI.get(name, name)))


@functools.cache
def tile(cell, scale):
    width, height = round(WIDTH * scale), round(HEIGHT * scale)
    ink, paper = rgb(cell.fg, "white"), rgb(cell.bg, "black")
    if cell.reverse:
        ink, paper = paper, ink
    share = SHADES.get(cell.data, 0)
    mixed = tuple(round(a * share + b * (1 - share)) for a, b in zip(ink, paper, strict=True))
    image = Image.new("RGB", (width, height), mixed)
    for box in BLOCKS.get(cell.data, ()):
        image.paste(ink, [int(side * size) for side, size in zip(box, 2 * image.size, strict=True)])
    if not share and cell.data not in BLOCKS:
        font = ImageFont.truetype(
            FONTS / f"DejaVuSansMono{'-Bold' * cell.bold}.ttf", FONT_SIZE * scale
        )
        ImageDraw.Draw(image).text((0, 0), cell.data, ink, font)
    return image


def picture(screen, scale=1):
    """Return a pyte screen as a PIL image, with cells of `scale` times 12 × 24 pixels."""
    width, height = round(WIDTH * scale), round(HEIGHT * scale)
    image = Image.new("RGB", (screen.columns * width, screen.lines * height))
    for row in range(screen.lines):
        for column in range(screen.columns):
            image.paste(tile(screen.buffer[row][column], scale), (column * width, row * height))
    return image
