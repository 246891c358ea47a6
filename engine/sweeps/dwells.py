"""Dwell times as the work at each point of a sweep."""

import functools
import math
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from engine.bistability.measurement import USUAL, check_request, dwell, warm_up
from engine.bistability.result import KINDS, settings_of
from engine.runs.setup import Setup
from engine.runs.simulation import Row
from engine.statistics.reliability import NO_SCATTER
from engine.support.errors import InputError
from engine.sweeps.work import Points, PointValue, Runs
from engine.version import __version__

COST_IN_RUNS = 150
"""The cost of a typical point at a precision of 10%, in standard runs of 1e6 s."""


@dataclass(frozen=True)
class Dwells:
    """The work of a sweep of dwell times: one call of `dwell`, on one core."""

    precision: float = USUAL
    window: float | None = None

    usually_shown = ("oscillating_dwell_mean", "cytosolic_dwell_mean")

    def __post_init__(self) -> None:
        precision, window = check_request(self.precision, self.window)
        object.__setattr__(self, "precision", precision)
        object.__setattr__(self, "window", window)

    @property
    def statistics(self) -> tuple[str, ...]:
        films = ("oscillating", "cytosolic", "frozen", "switching") if self.window else ()
        shares = ("oscillating_fraction", "frozen_fraction", *(f"window_{one}" for one in films))
        return (*self.usually_shown, *shares)

    def columns(self, setup: Setup) -> Row:
        return settings_of(setup.parameters, setup.rule, setup.seed, self.precision, self.window)

    def check(self, base: Setup, replicates: int) -> None:
        if replicates > 1:
            raise InputError("dwell makes its own repeats. Drop replicates, and set precision.")
        plain = Setup(base.parameters, base.seed, rule=base.rule)
        for name, value in vars(base).items():
            if name != "duration" and value != getattr(plain, name):
                raise InputError(f"{name} belongs to runs, and dwell has none. Drop it.")

    def prepare(self, base: Setup) -> None:
        Runs().prepare(base)
        warm_up()

    def cost(self, setup: Setup, blocks: int) -> float:
        """Estimate a typical point's seconds. No short pilot can tell how rare transitions are."""
        return COST_IN_RUNS * max(USUAL / self.precision, 1) ** 2 * _usual_run()

    def do(
        self, points: Points, stop: Callable[[], bool], limit: float
    ) -> Iterator[tuple[Row, bool]]:
        return (self._measure(setup, stop, limit) for setup, _ in points if not stop())

    def _measure(self, setup: Setup, stop: Callable[[], bool], limit: float) -> tuple[Row, bool]:
        cut, deadline = False, time.monotonic() + limit

        def stopping() -> bool:
            nonlocal cut
            return (cut := cut or stop() or time.monotonic() > deadline)

        asked = setup.parameters, self.precision, self.window
        try:
            row = dwell(*asked, seed=setup.seed, jobs=1, rule=setup.rule, stop=stopping).row()
        except KeyboardInterrupt:  # stopped before there was anything to say
            if not cut:
                raise
            row = {**self.columns(setup), "version": __version__}
            row |= dict.fromkeys(self.statistics) | {
                f"{n}_kind": KINDS["?"] for n in self.statistics
            }
        return row, cut

    def figure(self, rows: Sequence[Mapping[str, Any]], name: str) -> PointValue:
        [row] = rows
        if (kind := row[f"{name}_kind"]) == "infinite":
            return PointValue(math.inf)
        relation = {words: sign for sign, words in KINDS.items()}[kind]
        if relation in "<>":
            return PointValue(row[f"{name}_bound"], relation=relation)
        return PointValue(row[name], row.get(f"{name}_se"), NO_SCATTER)


@functools.cache
def _usual_run() -> float:
    """Measure the seconds that this machine takes for 1e6 s at the standard parameters."""
    return Runs(1e7).cost(Setup(seed=0), blocks=4) / 10
