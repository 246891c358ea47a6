"""The latest events of a run, from which any moment among them can be drawn again."""

import itertools
from collections import deque
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from engine.model.cell import EVENT, Kind
from engine.model.rates import Rates
from engine.model.states import CAPPING, State, cappings_among, states_at
from engine.runs.setup import Setup
from engine.runs.simulation import Stretch
from engine.support.arrays import Floats, Records, pack, unpack

EVENTS_KEPT = 1_000_000
EVENTS_SAVED = 20_000
SMALL_BLOCK = 2048


class _Block(NamedTuple):
    """Events under one set of rates. As in a `Stretch`, the first is the last one before them."""

    rates: Rates
    events: Records

    @property
    def start(self) -> float:
        return float(self.events["time"][0])


class History:
    """The events of a run. It holds at least the last `EVENTS_KEPT`, and few more."""

    def __init__(self) -> None:
        self._blocks: deque[_Block] = deque()
        self._count = 0

    @property
    def earliest(self) -> float:
        """The time in s of the oldest event that is kept."""
        return self._blocks[0].start

    @property
    def rates(self) -> Rates:
        """The rates of the latest events."""
        return self._blocks[-1].rates

    def add(self, stretch: Stretch) -> None:
        """Append the events of the run's next stretch."""
        events = stretch.events
        if (between := events["kind"][1:] == Kind.NOTHING).any():
            events = events[np.concatenate([[True], ~between])]
        last = self._blocks[-1] if self._blocks else None
        if last and last.rates == stretch.rates and len(events) == 1:
            return
        if last and last.rates == stretch.rates and len(last.events) + len(events) < SMALL_BLOCK:
            self._blocks[-1] = _Block(last.rates, np.concatenate([last.events, events[1:]]))
            self._count += len(events) - 1
        else:
            # As bytes, since NumPy copies records field by field.
            self._blocks.append(_Block(stretch.rates, events.view(np.uint8).copy().view(EVENT)))
            self._count += len(events)
        self._keep(EVENTS_KEPT)

    def _keep(self, events: int) -> None:
        while self._count - len(self._blocks[0].events) >= events:
            self._count -= len(self._blocks.popleft().events)

    def copy(self) -> "History":
        """Return a history that shares the events so far, and grows independently of this one."""
        twin = History()
        twin._blocks, twin._count = self._blocks.copy(), self._count
        return twin

    def shorten(self) -> None:
        """Forget the oldest events, and keep at least the last `EVENTS_SAVED`."""
        self._keep(EVENTS_SAVED)

    def states_by_rates(self, times: Floats) -> Iterator[tuple[Records, Rates]]:
        """Yield the states at rising `times` (s), as `EVENT` records, with the rates that held.

        Each item covers consecutive times under one set of rates. No time may precede `earliest`.
        """
        cuts = np.searchsorted(times, [block.start for block in self._blocks][1:])
        spans = zip(self._blocks, [0, *cuts], [*cuts, len(times)], strict=True)
        used = [(block, times[low:high]) for block, low, high in spans if high > low]
        for rates, group in itertools.groupby(used, lambda one: one[0].rates):
            parts = [states_at(block.events, part, rates).view(np.uint8) for block, part in group]
            yield np.concatenate(parts).view(EVENT), rates

    def events_around(self, starts: Floats, ends: Floats) -> Iterator[Records]:
        """Yield runs of consecutive events that take in all those from `starts` to `ends`, in s.

        The times must rise. The event before each of these is among them too.
        """
        spans = np.searchsorted(ends, [block.start for block in self._blocks]).tolist()
        for block, span in zip(self._blocks, spans, strict=True):
            if span < len(starts) and starts[span] <= block.events["time"][-1]:
                yield block.events

    def state(self, time: float) -> tuple[State, Rates]:
        """Return the state of the cell at `time`, in s, and the rates that held then."""
        block = next(block for block in reversed(self._blocks) if block.start <= time)
        found = states_at(block.events, np.array([time]), block.rates)
        return State.of(found, block.rates), block.rates

    def cappings_until(self, time: float, most: int) -> Records:
        """Return up to `most` of the last cappings until `time` (s), as `CAPPING` records."""
        found = np.empty(0, CAPPING)
        for block in reversed(self._blocks):
            if len(found) >= most:
                break
            if block.start <= time:
                end = np.searchsorted(block.events["time"], time, side="right")
                events = block.events[max(end - 8 * most, 1) : end]
                found = np.concatenate([cappings_among(events), found])
        return found[-most:]

    def events_until(self, time: float, most: int) -> tuple[Records, Rates]:
        """Return up to `most` of the last events until `time` (s), and the rates at that time."""
        blocks = [block for block in self._blocks if block.start <= time]
        found = np.empty(0, EVENT)
        for block in reversed(blocks):
            end = int(np.searchsorted(block.events["time"], time, side="right"))
            if len(found) and block.events[end - 1] == found[0]:
                end -= 1
            found = np.concatenate([block.events[max(end - most, 0) : end], found])
            if len(found) >= most:
                break
        return found[-most:], blocks[-1].rates

    def next_capping_time(self, time: float) -> float | None:
        """Return the time in s of the first capping after `time`, or None if there is none yet."""
        for block in self._blocks:
            if block.events["time"][-1] > time:
                times = block.events["time"][block.events["kind"] == Kind.CAPPING]
                if len(later := times[times > time]):
                    return float(later[0])
        return None

    def to_data(self) -> list[Any]:
        """Return the last `EVENTS_SAVED` events as data that JSON can hold."""
        data, room = [], EVENTS_SAVED
        for block in reversed(self._blocks):
            if room > 0:
                data.append(pack(block.events[-room:]))
                room -= len(block.events)
        return data[::-1]

    @classmethod
    def from_data(cls, data: list[Any], setup: Setup) -> "History":
        """Rebuild a history from the result of `to_data` and the setup of its run."""
        history, stages = cls(), setup.stages()
        for packed in data:
            events = unpack(packed, EVENT)
            in_force = [parameters for time, parameters in stages if time <= events["time"][0]]
            history._blocks.append(_Block(Rates.of(in_force[-1]), events))
            history._count += len(events)
        return history
