"""What the wire sends must leave the same screen as all that Textual wrote."""

import random
import shutil
import subprocess

import pyte
import pytest

from mindetui.explorer.terminal.wire import ENTER, Wire
from tests.processes import wait_until

WIDTH, HEIGHT = 60, 4
STYLES = ["", "1", "7;31", "38;2;1;2;3;48;2;4;5;6", "38;2;1;2;3;48;2;0;0;0", "4;38;5;7", "36;44"]


def written(row, column, cells):
    runs = (f"\x1b[{style}m{text}\x1b[0m" if style else text for style, text in cells)
    return f"\x1b[{row + 1};{column + 1}H{''.join(runs)}"


def frames(seed, count=12):
    """Stretches of rows slide either way by any distance, beside cells that stay or change."""
    rng = random.Random(seed)

    def cells(length):
        return [(rng.choice(STYLES), rng.choice("ab  ▂▆█")) for _ in range(length)]

    rows = [cells(WIDTH) for _ in range(HEIGHT)]
    for _ in range(count):
        frame = ""
        for y, row in enumerate(rows):
            start, end = (
                rng.choice([0, rng.randrange(20)]),
                rng.choice([WIDTH, rng.randint(40, 60)]),
            )
            step, part = rng.choice([0, 1, 1, 2, 5, 19]), row[start:end]
            left = rng.random() < 0.7
            row[start:end] = (
                part[step:] + cells(step) if left else cells(step) + part[: -step or None]
            )
            row[rng.randrange(WIDTH)] = cells(1)[0]
            shown = row.copy()
            if rng.random() < 0.1:
                x = rng.randrange(WIDTH - 1)
                shown[x : x + 2] = [("1", "細")]
            frame += written(y, 0, shown)
        yield frame, rng.random() < 0.8


def sent(frames, width=WIDTH, height=HEIGHT):
    """For each frame that finds the link free, and the last: the frame, and what is sent."""
    wire, frames = Wire(width, height), list(frames)
    wire.feed(ENTER)
    for index, (frame, link_is_free) in enumerate(frames, 1):
        wire.feed(frame)
        if link_is_free or index == len(frames):
            yield frame, wire.take_drawing()


class Screen(pyte.Screen):
    """Gaps come in a colour that nothing else has, as they may with background-colour erase."""

    def __init__(self):
        super().__init__(WIDTH, HEIGHT)
        self.feed = pyte.Stream(self).feed
        self.feed("\x1b[?7l")

    def insert_characters(self, count=None):
        super().insert_characters(count)
        for x in range(self.cursor.x, self.cursor.x + (count or 1)):
            self.buffer[self.cursor.y][x] = self.default_char._replace(bg="gap")

    def looks(self):
        cells = [self.buffer[y][x] for y in range(HEIGHT) for x in range(WIDTH)]
        return [
            c._replace(fg="") if c.data == " " and not (c.reverse or c.underscore) else c
            for c in cells
        ]


def test_every_frame_sent_leaves_the_right_screen():
    shifts = 0
    for seed in range(12):
        ours, textuals = Screen(), Screen()
        for frame, drawing in sent(frames(seed)):
            ours.feed(drawing)
            textuals.feed(frame)
            assert ours.looks() == textuals.looks(), seed
            shifts += drawing.count("@")
    assert shifts > 150


@pytest.mark.skipif(not shutil.which("tmux"), reason="needs tmux")
def test_tmux_shifts_as_the_wire_expects(folder):
    tmux = ["tmux", "-u", "-S", "socket", "-f", "/dev/null"]

    def shown(name, output):
        (folder / name).write_text(f"\x1b[?7l{output}\x1b[{HEIGHT + 1};1Hend", encoding="utf-8")
        size = ["-x", str(WIDTH), "-y", str(HEIGHT + 1)]
        subprocess.run([*tmux, "new", "-d", "-s", name, *size, f"cat {name} -"], check=True)
        capture = [*tmux, "capture-pane", "-p", "-t", name]
        wait_until(lambda: b"end" in subprocess.check_output(capture))
        return subprocess.check_output(capture)

    steps = list(sent(frames(0, 40)))
    try:
        assert shown("ours", "".join(ours for _, ours in steps)) == shown("last", steps[-1][0])
    finally:
        subprocess.run([*tmux, "kill-server"], check=False)


@pytest.mark.parametrize("step", [1, 2, -3])
def test_a_picture_that_scrolls_between_fixed_things_costs_a_few_bytes_a_row(step):
    rng = random.Random(1)
    pictures = [[(rng.choice(STYLES), rng.choice("▂▄▆")) for _ in range(110)] for _ in range(20)]

    def frame(start):
        rows = [[("", "1.5 │"), *one[start : start + 95], ("1", "│ cell")] for one in pictures]
        return "".join(written(y, 0, row) for y, row in enumerate(rows)), True

    _, (_, drawing) = sent([frame(5), frame(5 + step)], 120, 20)
    assert len(drawing.encode()) < 20 * (32 + 12 * abs(step))


def test_only_the_change_is_sent_and_wide_characters_keep_their_place():
    lines = [(f"\x1b[1;1H細胞 a long line of {word}", True) for word in ("text", "test")]
    assert list(sent(lines))[1][1] == "\x1b[1;23Hs"


def test_nothing_is_sent_beyond_a_window_that_has_shrunk_and_all_returns_with_it():
    wire = Wire(6, 1)
    wire.feed(f"{ENTER}\x1b[1;1Habcdef")
    wire.resize(3, 1)
    assert wire.take_drawing() == "\x1b[1;1Habc"
    wire.resize(6, 1)
    assert wire.take_drawing() == "\x1b[1;1Habcdef"
