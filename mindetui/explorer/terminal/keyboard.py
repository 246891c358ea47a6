"""From the bytes that a terminal sends to Textual's events, whatever the bytes are.

Textual's own reader dies of a byte that is not UTF-8, and types out a sequence that it does not
know as if its letters were keys. Here it is handed whole keys and reports, one at a time.

A slow link can cut a sequence anywhere, and its first byte alone is the Escape key. No waiting time
tells the two apart on every link. So when the input stops short, the terminal is sent a roll call:
the rest of the sequence, if there is any, must arrive before the answer. Only where a relay such
as mosh answers in the terminal's place, or nothing answers, does a waiting time decide.

No key of the explorer uses Alt, and terminals send Alt as an escape byte before the key. So an
escape byte that begins no sequence is the Escape key, however closely the next key follows it.
"""

import re
from collections.abc import Callable, Iterator

from textual import events
from textual._xterm_parser import XTermParser
from textual.message import Message
from textual.messages import InBandWindowResize

from mindetui.explorer.terminal import kitty

ROLL_CALL = "\x1b[5n"
"""Asks whether the terminal is there. Terminals have answered this since the VT100.

Input keeps its order, so when the answer arrives, so has all that the terminal sent before it.
"""

PRESENT = b"\x1b[0n"
"""The answer to `ROLL_CALL`."""

TRUE_COLOUR_QUESTION = (
    # Set a colour, and ask which is set (DECRQSS).
    "\x1b[48;2;1;2;3m\x1bP$qm\x1b\\\x1b[m"
    # Ask for the capabilities RGB and Tc, whose names are sent in hexadecimal (XTGETTCAP).
    "\x1bP+q524742\x1b\\\x1bP+q5463\x1b\\"
    # Clear the screen, since Apple's Terminal prints these questions as text.
    "\x1b[2J"
)

_TRUE_COLOUR_ANSWER = re.compile(
    rb"\x1bP(?: [01]\$r [\d;:]*? 48[:;]2[:;] (?:\d*:)? 1[:;]2[:;]3 [m;]"
    rb"| 1\+r (?: 524742 (?!=2[dD]31) | 5463 ) )",  # xterm denies RGB with the value -1
    re.VERBOSE,
)

ESCAPE_TIME = 0.6
"""Seconds after which a lone escape byte is the key, where no roll call can tell."""

PATIENCE = 5.0
"""Seconds for which the rest of a sequence or a paste is otherwise waited for."""

_ESCAPE = b"\x1b"
_PASTE, _PASTE_END = b"\x1b[200~", b"\x1b[201~"
_STRING = rb"(?: P[01][$+]r | P[>!]\| | \]\d+; )"
"""How the answers begin that run on to a terminator."""

_UNFINISHED = re.compile(
    rb"\x1b(?: \[M[^\x1b]{0,2} | \[\[ | \[[ -?]* | O | P(?:[01][$+]?|[>!])? | \]\d*"
    rb"      | %b[ -~]*\x1b? )?"
    rb"| [\xc2-\xf4] | [\xe0-\xf4][\x80-\xbf] | [\xf0-\xf4][\x80-\xbf]{2}" % _STRING,
    re.VERBOSE,
)
_TOKEN = re.compile(
    rb"\x1b\[M(?P<mouse>[^\x1b]{3})"
    rb"| \x1b(?: \[\[[A-E] | \[[ -?]*[@-~] | \[[ -?]+ | O[ -~] | %b[ -~]*(?:\a|\x1b\\)? )"
    rb"| [\xc2-\xf4][\x80-\xbf]{1,3} | ." % _STRING,
    re.VERBOSE | re.DOTALL,
)
_TAIL = re.compile(rb"\[ | O[A-DFHP-S] | %b" % _STRING, re.VERBOSE)
"""Input that nobody would type after Escape, and so belongs to an escape byte that came early."""
_WITH_MODIFIERS = re.compile(rb"(\x1b\[[\d:]+;)([1-9]\d{0,2})([A-HPQS~u])")
_ALT = 2


class TrueColourConfirmed(Message):
    """The terminal has answered that it shows true colour."""


class Keyboard:
    """Turns a terminal's input into events, however the link cuts and delays it."""

    def __init__(
        self, send: Callable[[str], object] = lambda _: None, relay_wait: float | None = None
    ) -> None:
        """`send` writes a question to the terminal. `relay_wait` is `abilities.relay_wait()`."""
        self.awaits_answer = False
        """Whether a roll call is still unanswered."""
        self._send, self._direct = send, relay_wait is None
        self._escape_time = max(ESCAPE_TIME - (relay_wait or 0), 0.05)
        self._parser = XTermParser()
        self._rest, self._heard = b"", 0.0
        self._terminal_answers = False
        self._escape_was_last = False
        """Whether the latest key was a lone escape byte, whose tail may yet come."""

    @property
    def deadline(self) -> float | None:
        """The time at which unfinished input is given up, or None if nothing is unfinished."""
        if not self._rest:
            return None
        typed_by_hand = re.fullmatch(rb"\x1b(P.?)?", self._rest)
        brief = typed_by_hand and not (self._direct and self._terminal_answers)
        return self._heard + (self._escape_time if brief else PATIENCE)

    def call_roll(self) -> None:
        """Ask the terminal for a sign of life, unless the last such question is still open."""
        if not self.awaits_answer:
            self.awaits_answer = True
            self._send(ROLL_CALL)

    def feed(self, more: bytes, now: float) -> list[Message]:
        """Take the bytes that arrived at the time `now`, and return the events that are complete.

        Call it with no bytes once `deadline` has passed. Times are in seconds on any one clock.
        """
        if not more:
            if self.deadline is None or now < self.deadline:
                return []
            if self._terminal_answers and self.awaits_answer:  # this answer was lost
                self._terminal_answers = self.awaits_answer = False
        self._rest, self._heard = self._rest + more, now
        found = list(self._take_events(more_may_come=bool(more)))
        # During a paste, the answer could land inside the text.
        if self._direct and self._rest and not self._rest.startswith(_PASTE):
            self.call_roll()
        return found

    def _take_events(self, more_may_come: bool) -> Iterator[Message]:
        """Yield the events at the start of `_rest`, and leave there what is unfinished."""
        while self._rest:
            late = bool(self._escape_was_last and _TAIL.match(self._rest))
            data = _ESCAPE * late + self._rest
            match = _TOKEN.match(data)
            assert match, "any byte is a token"
            token, rest = match[0], data[match.end() :]
            if token == _PASTE:
                text, closed, rest = rest.partition(_PASTE_END)
                if more_may_come and not closed:
                    return
                yield events.Paste(_printable(text.decode(errors="replace")))
            elif more_may_come and _UNFINISHED.fullmatch(data):
                return
            elif late and token == _ESCAPE:  # it was no tail after all
                self._escape_was_last = False
                continue
            else:
                yield from self._events_of(_modern(*match["mouse"]) if match["mouse"] else token)
            if token != PRESENT:
                self._escape_was_last = token == _ESCAPE
            self._rest = rest

    def _events_of(self, token: bytes) -> list[Message]:
        """Return the events for one whole character or sequence, or none if it means nothing."""
        if token == _ESCAPE:
            return [events.Key("escape", "\x1b")]
        if token == PRESENT:
            self.awaits_answer, self._terminal_answers = False, True
            return []
        if _TRUE_COLOUR_ANSWER.match(token):
            return [TrueColourConfirmed()]
        if (report := _WITH_MODIFIERS.fullmatch(token)) and (int(report[2]) - 1) & _ALT:
            # tmux turns Escape and a key into this, if one follows the other closely.
            key = self._events_of(b"%b%d%b" % (report[1], int(report[2]) - _ALT, report[3]))
            return key and [*self._events_of(_ESCAPE), *key]
        try:
            understood, character = kitty.translate(token.decode(errors="ignore"))
            if not understood:
                return []
            found = list(self._parser.feed(understood))
        except Exception:  # such as a key code beyond Unicode
            found = []
        # Several events are a sequence spelled out. Sizes are taken from the system alone.
        if len(found) == 1 and not isinstance(found[0], events.Resize | InBandWindowResize):
            if character and isinstance(found[0], events.Key):
                found[0].character = character
            return [*found]
        self._parser = XTermParser()
        return []


def _modern(buttons: int, column: int, row: int) -> bytes:
    """Rewrite an old terminal's mouse report, in which each number is a byte, in today's form."""
    released = (buttons - 32) & 0b1100011 == 3
    code = buttons - 32 - 3 * released
    return f"\x1b[<{code};{column - 32};{row - 32}{'m' if released else 'M'}".encode()


def _printable(text: str) -> str:
    return "".join(one for one in text if one.isprintable() or one in "\t\r\n\xa0")
