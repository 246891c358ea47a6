"""The real process in a pseudo-terminal, in each situation that a plain Textual app gets wrong."""

import contextlib
import re
import subprocess
import sys
import time

import psutil
import pyte
import pytest

from tests.processes import PAUSED, Terminal, rows_of, running, wait_until

pytestmark = pytest.mark.usefixtures("folder")

COLOURLESS = {0, 1, 2, 4, 7, 39, 49}


def log_times(terminal):
    return re.findall(r"([\d,]+) s \S (?:recovery|collapse)", terminal.text)


def is_alive(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def style_codes(terminal):
    styles = re.findall(rb"\x1b\[([\d;]+)m", terminal.received)
    return {int(code) for style in styles for code in style.split(b";")}


def test_opens_on_episodes_runs_and_quits():
    with Terminal() as terminal:
        terminal.expect("preset episodes")
        terminal.expect("under way")
        terminal.type("p1.55\r")
        terminal.expect("c_e_total=1.55")
        terminal.type("\x1b[27uq")
        assert terminal.exit_code() == 0
        assert terminal.restored


def test_keys_and_clicks_that_pile_up_follow_the_focus_that_they_move():
    with Terminal(PAUSED) as terminal:
        terminal.expect("Reached")
        lines = terminal.text.splitlines()
        y = next(y for y, line in enumerate(lines) if "Total MinE" in line)
        place = f"0;{lines[y].index('Total MinE') + 1};{y + 1}"
        terminal.type(f"\x1b[<{place}M\x1b[<{place}m1.55\r\x1b[27up1.65\r")
        terminal.expect("Total MinE 1.55")
        terminal.expect("Total MinE 1.65")


def test_the_cell_moves_and_keys_are_answered_before_anything_is_compiled(cli, folder):
    line = "run --preset episodes --seed 3 --speed 1000 --duration 1000"
    with Terminal(line, NUMBA_CACHE_DIR=str(folder / "cache")) as terminal:
        terminal.expect("Reached")
        terminal.type("iiiiii")
        terminal.expect("compiling")
        terminal.type("e")
        terminal.expect("Wrote")
        terminal.type("?")
        terminal.expect("Pause or go on")
        compilers = psutil.Process(terminal.process.pid).children()
        assert compilers
        terminal.type("\x03")
        assert terminal.exit_code() == 0
        wait_until(lambda: not any(map(is_alive, compilers)))
        assert terminal.restored
        assert len(list(folder.rglob("*.nbc"))) < 4
    assert rows_of("mindetui-3-1000s-stats.csv") == cli(f"{line} --headless --out -").rows


def test_files_are_written_on_leaving_and_equal_the_headless_ones(cli):
    with Terminal(f"{PAUSED} --out shown.csv --cappings caps.csv") as terminal:
        terminal.arrive()
        terminal.type("q")
        assert terminal.exit_code() == 0
    assert rows_of("shown.csv") == cli(f"{PAUSED} --headless --out -").rows
    assert rows_of("caps.csv") == cli(f"{PAUSED} --headless --cappings -").rows


def test_the_wheel_moves_through_the_log():
    with Terminal(PAUSED) as terminal:
        terminal.arrive()
        times = log_times(terminal)
        down, up = "\x1b[<65;100;34M", "\x1b[<64;100;34M"
        terminal.type(down * 4)
        terminal.expect(f"Looking back at {times[4]} s")
        terminal.type(up * 2)
        terminal.expect(f"Looking back at {times[2]} s")


def test_without_a_terminal_it_points_to_headless():
    with running("", stdin=subprocess.DEVNULL) as process:
        assert "--headless" in process.communicate()[1]
    assert process.returncode == 2


def test_a_dumb_terminal_is_refused():
    with Terminal(TERM="dumb") as terminal:
        assert terminal.exit_code() == 2
        assert b"--headless" in terminal.received
        assert b"\x1b" not in terminal.received


def visit_every_view(terminal):
    terminal.expect("Reached")
    for key in "2345":
        terminal.type(key)
        terminal.read_for(0.3)
    terminal.type("1:")
    terminal.expect("Pause or go on (space)")


def test_seven_bit_output_in_sixteen_colours_on_the_terminals_own_background():
    with Terminal(f"{PAUSED} --ascii", TERM="screen", COLORTERM="truecolor") as terminal:
        visit_every_view(terminal)
        assert terminal.received.isascii()
        assert b"\\u" not in terminal.received
        assert "??" not in terminal.text
        colours = style_codes(terminal) - COLOURLESS
        assert len(colours) > 2
        assert not colours & {38, 48}


def test_the_linux_console_gets_its_own_glyphs_and_eight_colours():
    with Terminal(f"{PAUSED} --theme dark", TERM="linux") as terminal:
        visit_every_view(terminal)
        beyond = set(terminal.received.decode(errors="ignore")) - set(
            bytes(range(256)).decode("cp437")
        )
        assert beyond <= set("•○♦►◄▲▼↑↓→←↔↕▬")
        assert "─" in terminal.text
        assert set() < style_codes(terminal) - COLOURLESS <= {*range(30, 38), *range(40, 48)}


def test_no_color_leaves_glyphs_and_reverse_video():
    with Terminal(f"{PAUSED} --no-mouse", NO_COLOR="1") as terminal:
        visit_every_view(terminal)
        assert {7} <= style_codes(terminal) <= COLOURLESS
        assert b"\x1b[?1000h" not in terminal.received


def uses_true_colour(terminal):
    terminal.emulate()
    grounds = {cell.bg for row in terminal.screen.buffer.values() for cell in row.values()}
    return not grounds <= {"default", *pyte.graphics.FG_BG_256}


def test_a_clusters_shell_over_ssh_gets_256_colours_until_the_terminal_says_that_it_has_more():
    with Terminal(PAUSED, (100, 30), COLUMNS="200", LINES="60", NO_COLOR="") as terminal:
        terminal.arrive()
        before = terminal.text
        assert "quit" in before.splitlines()[-1]
        assert b"38;5;" in terminal.received
        assert not uses_true_colour(terminal)

        for piece in (b"\x1b", b"P1$r0;48:2::1", b":2:3m\x1b", b"\\"):
            terminal.type(piece)
            time.sleep(0.25)
        wait_until(lambda: terminal.read() >= 0 and uses_true_colour(terminal))
        terminal.settle()
        assert terminal.text == before
        assert str(terminal.screen.buffer).count("121212") == 0  # the ground in 256 colours


def test_an_answer_that_is_still_on_its_way_at_the_end_does_not_reach_the_shell():
    code = """
import os, select, tty
from mindetui.explorer.terminal import app, display, driver

driver.LAST_ANSWER_TIME = 60
quick = app.TerminalApp(display.Display())
type(quick).on_ready = lambda *_: quick.exit()
quick.take_over()
tty.setcbreak(0, 0)
print("left:", os.read(0, 99) if select.select([0], [], [], 1)[0] else None)
"""
    with Terminal(program=[sys.executable, "-c", code]) as terminal:
        terminal.answers.clear()
        terminal.expect_bytes(b"\x1b[?1000l")  # it has begun to leave
        terminal.read_for(0.3)
        terminal.type(b"\x1bP0$r\x1b\\\x1b[0n")
        terminal.expect("left: None")
        assert b"$r" not in terminal.received  # as an echo


def test_paused_nothing_is_sent_and_whatever_spoils_the_screen_is_mended():
    with Terminal(PAUSED) as terminal:
        terminal.arrive()
        before = terminal.text
        assert terminal.read_for(1.5) == 0

        for size in [(80, 24), (3, 2), (150, 50), (120, 40)]:
            terminal.resize(*size)
            terminal.read_for(0.3)
        terminal.expect(before)

        # Ctrl-L, Ctrl-Q after Ctrl-S, and Ctrl-Z with no shell to go to
        for keys in ["\x0c", "\x13\x11", "\x1a"]:
            terminal.screen.reset()
            terminal.type(keys)
            terminal.expect(before)
        terminal.type("q")
        assert terminal.exit_code() == 0
        assert terminal.restored
