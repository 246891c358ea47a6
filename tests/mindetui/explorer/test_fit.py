"""No text is cut off, written over, or run together with other text."""

import asyncio

import numpy as np
import pytest

from mindetui.charts.terminal.canvas import Canvas
from tests.mindetui.explorer.pilot import arrive, explorer, press

_RNG = np.random.default_rng(0)
SIZES = [
    (80, 24),
    (110, 34),
    (170, 48),
    *zip(_RNG.integers(80, 200, 3), _RNG.integers(24, 56, 3), strict=True),
]


@pytest.fixture
def faults(monkeypatch):
    found, write = [], Canvas.write

    def checked(canvas, x, y, words):
        line = "".join(text for text, _ in words)
        text, start = line.strip(" ─▔"), x + len(line) - len(line.lstrip(" ─▔"))
        if any(map(str.isalnum, text)):
            inside = 0 <= y < canvas.height and 0 <= start <= canvas.width - len(text)
            around = canvas.glyphs[y, max(start - 1, 0) : start + len(text) + 1] if inside else ""
            if not inside or any(glyph.isalnum() for glyph in around):
                found.append(text)
        write(canvas, x, y, words)

    monkeypatch.setattr(Canvas, "write", checked)
    return found


@pytest.mark.parametrize(("name", "duration"), [("episodes", 3e4), ("standard", 1.4e7)])
def test_all_text_fits(name, duration, faults):
    async def run():
        async with explorer(duration, name).run_test(size=(80, 24)) as pilot:
            await arrive(pilot)
            for size in SIZES[:4] if name == "episodes" else SIZES[::4]:
                await pilot.resize_terminal(*map(int, size))
                await press(pilot)
                for keys in (
                    "l down down down",
                    "escape p",
                    "escape 2",
                    "3",
                    "4",
                    "5",
                    "6",
                    "7",
                    "1 a f",
                ):
                    await press(pilot, *keys.split())
                    assert not faults, (size, keys)

    asyncio.run(run())
