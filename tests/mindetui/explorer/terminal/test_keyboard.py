import bisect
import itertools
import math
import random

import pytest
from textual import events
from textual.keys import _character_to_key

from mindetui.explorer.terminal.keyboard import PATIENCE, PRESENT, Keyboard


def heard(*chunks):
    """From a terminal that answers no roll call. An empty chunk is a long pause."""
    keyboard = Keyboard()
    found, now = [], 0
    for chunk in [*chunks, b""]:
        now += 0 if chunk else PATIENCE
        found += keyboard.feed(chunk, now)
    assert keyboard.deadline is None
    return names(found)


def names(found):
    return [
        event.key
        if isinstance(event, events.Key)
        else event.text
        if isinstance(event, events.Paste)
        else (type(event).__name__, event.x, event.y)
        if isinstance(event, events.MouseEvent)
        else type(event).__name__
        for event in found
    ]


YES = ["TrueColourConfirmed"]
CASES = {
    "a Latin-1 µ": (b"\xb5", []),
    "a Latin-1 é": (b"\xe9", []),
    "a UTF-8 µ": ("µ".encode(), ["µ"]),
    "arrows": (b"\x1b[A\x1bOB", ["up", "down"]),
    "escape before an arrow": (b"\x1b\x1b[A", ["escape", "up"]),
    "escape before a key": (b"\x1bq\x1b2\x1b\r", ["escape", "q", "escape", "2", "escape", "enter"]),
    "escape before what could begin an answer": (b"\x1bP1", ["escape", "P", "1"]),
    "what tmux makes of these": (b"\x1b[1;3A\x1b[46;3u", ["escape", "up", "escape", "full_stop"]),
    "the keypad of a VT100": (b"\x1bOk\x1bOM", ["plus", "enter"]),
    "kitty's keypad": (
        b"\x1b[57413u\x1b[57412;129;45u\x1b[57406;129;55u\x1b[57408u\x1b[57414u",
        ["plus", "minus", "7", "9", "enter"],
    ),
    "an old mouse beyond column 95": (b"\x1b[M#\x84\x30", [("MouseUp", 99, 15)]),
    "an old mouse that spells é": (b"\x1b[M \xc3\xa9", [("MouseDown", 162, 136)]),
    "an old wheel": (b"\x1b[Ma!!", [("MouseScrollDown", 0, 0)]),
    "an old mouse beyond column 223": (b"\x1b[M \x00!", []),
    "a late answer to the shell": (b"\x1b]11;rgb:eeee/eeee/eeee\x1b\\\x1b[?1;2c\x1b[2 q", []),
    "a long unknown sequence": (b"\x1b[" + b"1;" * 40 + b"q", []),
    "a key beyond Unicode": (b"\x1b[99999999u", []),
    "a false size": (b"\x1b[48;99999;99999;0;0t", []),
    "true colour, by DECRQSS": (b"\x1bP1$r0;48:2::1:2:3m\x1b\\", YES),
    "the same with semicolons": (b"\x1bP1$r48;2;1;2;3m\x1b\\", YES),
    "the same with a colour space": (b"\x1bP1$r0;48:2:1:1:2:3m\x1b\\", YES),
    "a rounded colour": (b"\x1bP1$r0;48;5;16m\x1b\\", []),
    "a style that tells nothing": (b"\x1bP1$r0m\x1b\\", []),
    "true colour, by XTGETTCAP": (b"\x1bP1+r524742=38\x1b\\\x1bP1+r5463\x1b\\", YES * 2),
    "no true colour": (b"\x1bP1+r524742=2D31\x1b\\\x1bP0+r5463\x1b\\", []),
    "Ctrl-C on a Russian layout": (b"\x1b[1089::99;5u\x1b[1089;5u", ["ctrl+c"] * 2),
    "Ctrl-C on a Greek one, with Num Lock": (b"\x1b[968::99;133u", ["ctrl+c"]),
    "Russian letters": (b"\x1b[1081::113;;1081u\x1b[1079:1047:112;2;1047u", ["q", "P"]),
    "the same without its text": (b"\x1b[1076::108;u", ["l"]),
    "Latin letters in other places": (b"\x1b[97::113;;97u\x1b[122::121;5u", ["a", "ctrl+z"]),
    "shifted keys": (b"\x1b[47:63;2;63u\x1b[112:80;2u", ["question_mark", "P"]),
    "kitty's Escape and Enter": (b"\x1b[27u\x1b[13;129u", ["escape", "enter"]),
    "bare modifiers": (b"\x1b[57441;2u\x1b[57443;3u\x1b[57358;65u\x1b[57453u", []),
    "a key let go": (b"\x1b[113;1:3u", []),
    "a paste": (b"\x1b[200~q\x1b 1.5\xb5\x1b[201~", ["q 1.5�"]),
}


@pytest.mark.parametrize(("data", "meant"), CASES.values(), ids=CASES)
def test_input_means_the_same_however_the_link_cuts_it_and_spoils_no_later_key(data, meant):
    data += b"x"
    assert heard(data) == heard(*(bytes([byte]) for byte in data)) == [*meant, "x"]


@pytest.mark.parametrize(
    ("data", "meant"), [(b"\x1b", ["escape"]), (b"\x1b[1;", []), (b"\x1b[200~1.5", ["1.5"])]
)
def test_what_is_never_finished_ends_with_a_pause(data, meant):
    assert heard(data, b"", b"x") == [*meant, "x"]


# What a key types without Shift and with it, the US key in its place, and what the two then act as.
LAYOUTS = {
    "Greek": [";:qq:", "ςΣwwW", "πΠppP"],
    "Russian": ["йЙqqQ", "бБ,,<", "юЮ..>", "жЖ;;:"],
    "Bulgarian": [",ыqqQ"],
    "Hebrew": ["/QqqQ", "'WwwW", "פPppP", "ץ>..>"],
    "Arabic": ["ظ؟//?", "ءْxxX", "ﻻﻵbbB"],
    "Persian": ["۲٬22@", "۴﷼44$", "/؟//?"],
    "Thai": ["/๑22@", "ป)xxX", "ช๙==+"],
    "Dvorak": ["'\"q'\"", ",<w,<", ".>e.>"],
    "French": ["aAqaA", ",?m,?", "-66-6"],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_keys_of_a_non_latin_layout_act_as_the_us_ones_and_type_their_own_text(layout):
    for plain, shifted, us, *meant in LAYOUTS[layout]:
        reports = [
            f"\x1b[{ord(plain)}::{ord(us)};129;{ord(plain)}u",
            f"\x1b[{ord(plain)}:{ord(shifted)}:{ord(us)};2;{ord(shifted)}u",
        ]
        found = Keyboard().feed("".join(reports).encode(), 0)
        assert names(found) == [*map(_character_to_key, meant)]
        assert [event.character for event in found] == [plain, shifted]


def over_a_link(presses, rng, delay, answers):
    """The events, with their times, for (time, bytes) pressed. Each byte is late by `delay()`.

    The link keeps the order of bytes. If `answers`, the terminal answers each roll call.
    """
    waiting, now, found = list(presses), 0, []

    def send(_):
        if answers:
            bisect.insort(waiting, (now + delay(), PRESENT), key=lambda one: one[0])

    keyboard = Keyboard(send)
    keyboard.feed(PRESENT * answers, now)
    while waiting or keyboard.deadline:
        sent, data = waiting.pop(0) if waiting else (math.inf, b"")
        while data or sent == math.inf:
            arrival = max(now, sent) + delay()
            if (deadline := keyboard.deadline) and deadline < arrival:
                found += [(deadline, one) for one in keyboard.feed(b"", deadline)]
            if not data:
                break
            cut = rng.choice([1, 1, 2, 3, len(data)])
            now, piece, data = arrival, data[:cut], data[cut:]
            found += [(now, one) for one in keyboard.feed(piece, now)]
    return found


LETTERS = [(one.encode(), [one]) for one in "qP1A"]
SLOWEST = PATIENCE / 2
"""The longest delay one way for which a roll call is still answered in time."""


@pytest.mark.parametrize(("answers", "longest"), [(True, SLOWEST), (False, 0.55)])
def test_keys_and_answers_mean_the_same_wherever_lag_cuts_them(answers, longest):
    for seed in range(150):
        rng = random.Random(seed)
        chosen = rng.choices([*CASES.values(), *LETTERS * 2, *[(b"\x1b", ["escape"])] * 8], k=12)
        presses = [(0.3 * number, data) for number, (data, _) in enumerate(chosen)]
        found = over_a_link(presses, rng, lambda rng=rng: rng.uniform(0.06, longest), answers)
        meant = [name for _, several in chosen for name in several]
        assert names(event for _, event in found) == meant, seed


TYPED = {chr(one): _character_to_key(chr(one)) for one in [*range(32, 127), 0xB5, 0x3B1]}
TYPED |= {"\r": "enter", "\t": "tab", "\x7f": "backspace", "\x03": "ctrl+c", "\x1b": "escape"}
TYPED |= {"\x1b[A": "up", "\x1bOD": "left", "\x1b[5~": "pageup", "\x1b[Z": "shift+tab"}


@pytest.mark.parametrize(
    ("answers", "longest"), [(True, 0), (True, SLOWEST), (False, 0), (False, 0.5)]
)
def test_escape_and_any_key_are_two_keys_however_close_together(answers, longest):
    """But for `[` and `O`, with which the sequences of other keys begin."""
    keys = [*(key for key in TYPED if key not in "[O"), *"\x1b" * 60, *"P01" * 5]
    for seed in range(200):
        rng = random.Random(seed)
        bursts = [rng.choices(keys, k=rng.randint(1, 5)) for _ in range(6)]
        times = itertools.accumulate(rng.choices([0.001, 0.1, 0.35, 2], k=6))
        presses = [(time, "".join(one).encode()) for time, one in zip(times, bursts, strict=True)]
        found = over_a_link(presses, rng, lambda rng=rng: rng.uniform(0, longest), answers)
        meant = [TYPED[key] for burst in bursts for key in burst]
        assert names(event for _, event in found) == meant, seed


@pytest.mark.parametrize("key", "[O]P")
@pytest.mark.parametrize("between", [b"", PRESENT])
def test_escape_and_a_sequences_first_character_are_two_keys_if_no_more_follows(key, between):
    assert heard(b"\x1b" + key.encode(), between) == ["escape", TYPED[key]]
    assert heard(b"\x1b", between, key.encode(), between) == ["escape", TYPED[key]]


@pytest.mark.parametrize(("answers", "wait"), [(True, 0.01), (False, 0.61)])
def test_escape_alone_takes_one_round_trip_if_the_terminal_answers(answers, wait):
    ((time, event),) = over_a_link([(1, b"\x1b")], random.Random(0), lambda: 0.001, answers)
    assert event.key == "escape"
    assert time < 1 + wait


def test_a_lost_answer_slows_one_escape_only():
    questions = []
    keyboard = Keyboard(questions.append)
    pieces = [(PRESENT, 0), (b"\x1b", 1), (b"", 1 + PATIENCE), (b"\x1b", 9), (PRESENT, 9.1)]
    heard_each = [names(keyboard.feed(*piece)) for piece in pieces]
    assert (heard_each, len(questions)) == ([[], [], ["escape"], [], ["escape"]], 2)


def test_behind_a_relay_that_answers_for_the_terminal_time_decides():
    questions = []
    keyboard = Keyboard(questions.append, relay_wait=0.2)
    pieces = [(PRESENT, 0), (b"\x1b", 1), (b"", 1.35), (b"[", 1.36), (b"B\x1b", 3), (b"", 3.41)]
    heard_each = [names(keyboard.feed(*piece)) for piece in pieces]
    assert (heard_each, questions) == ([[], [], [], [], ["down"], ["escape"]], [])


@pytest.mark.parametrize("between", [b"", PRESENT])
def test_a_tail_that_comes_after_escape_was_given_up_is_still_no_text(between):
    assert heard(b"\x1b", between, b"[", b"1;5A", b"x") == ["escape", "ctrl+up", "x"]


def noise(seed, count):
    """Random bytes, among pieces of the sequences that terminals send."""
    rng = random.Random(seed)
    pieces = b"\x1b \x1b[ \x1b[< \x1b[M \x1bO \x1b[200~ \x1b[201~ ; ; 0 1 48 57413 55296 M m u t ~"
    kinds = [
        lambda: rng.randbytes(1),
        lambda: rng.choice(pieces.split()),
        lambda: rng.choice(list(CASES.values()))[0],
        lambda: b"\x1b[<%d;%d;%d%c" % (*rng.choices(range(130), k=3), rng.choice(b"Mm")),
    ]
    return b"".join(rng.choices(kinds, [6, 6, 1, 1])[0]() for _ in range(count))


def test_no_noise_leaves_the_keyboard_deaf():
    for seed in range(150):
        assert heard(noise(seed, 30), b"", b"x")[-1] == "x"
