"""The explorer's field: the first cells of `mindetui field`, played side by side."""

import bisect
import copy

import numpy as np

from engine.model.lab_units import TIME_SCALE
from engine.model.parameters import Parameters
from engine.model.rates import Rates
from engine.runs.protocol import LONGEST_RUN, Change
from engine.runs.setup import Setup
from engine.runs.simulation import Simulation
from engine.runs.spread import Spread, scaled
from engine.support.arrays import Floats
from engine.support.errors import InputError
from mindetui.explorer.session.frame import REGIMES, UNDECIDED, FieldView
from mindetui.explorer.session.session import Session, Work

CELLS = 24

HEAD_START = 20
"""The cells begin alike, and have drifted apart after this many times `Rates.period_scale`."""

SHARES_KEPT = 400


class LiveField:
    """Cells that are drawn around a shared `setup` with a `spread`, and run while in view.

    They stand in the order of the first parameter that is spread, or else of their numbers.
    """

    def __init__(self, setup: Setup, spread: Spread | None = None) -> None:
        self._setup = setup = setup.replace(burn_in=0.0, method="exact", replicate=0)
        self._schedule, self._spread = setup.schedule(), Spread(spread)
        drawn = self._spread.cells(setup, range(CELLS))
        drawn.sort(key=lambda cell: list(cell.factors.values()))
        self.cells = [Simulation(cell.setup) for cell in drawn]
        self._factors = [cell.factors for cell in drawn]
        scale = Rates.of(setup.parameters).period_scale
        self._step = float(f"{scale / 8:.1g}")
        self._head_start = 0.0 if setup.protocol else HEAD_START * scale
        self._time, self._goal = 0.0, self._head_start
        self._transitions: list[list[tuple[float, int]]] = [[] for _ in self.cells]
        """For each cell, the times of its recent transitions and the regimes that they ended."""
        # Every run starts at its left pole, but a cell under a microscope lies either way round.
        self._turned = np.random.default_rng(setup.seed).permutation(CELLS) % 2 == 1

    @classmethod
    def beside(cls, session: Session, spread: Spread | None) -> "LiveField":
        """Make a field under the run's protocol, or else with the parameters in force."""
        setup = session.simulation.setup
        if session.resumed or setup.protocol != session.opened_with.protocol:
            setup = setup.replace(parameters=session.simulation.parameters, protocol=())
        return cls(setup, spread)

    @property
    def parameters(self) -> Parameters:
        """The shared parameters that are in force, before each cell's factors."""
        return self._schedule.at(self._furthest)

    @property
    def ready(self) -> bool:
        """Whether the cells have caught up with the field's clock."""
        return self._time >= self._goal

    def change_to(self, parameters: Parameters) -> None:
        """Put all cells under new shared parameters, with the same geometry, from now on.

        If that gives any cell values that are not allowed, raise `InputError` and change nothing.
        """
        if not (values := parameters.changes_from(self.parameters)):
            return
        now = self._furthest
        schedule = self._schedule.with_change(Change(now, values))
        cells = list(map(copy.copy, self.cells))
        for cell, factors in zip(cells, self._factors, strict=True):
            try:
                cell.plan(Change(now, scaled(values, factors)))
            except InputError as error:
                raise InputError(f"In cell {cell.setup.replicate} of the field: {error}") from None
        self._schedule, self.cells = schedule, cells
        for _ in self._run_until(now):
            pass

    def play(self, seconds: float) -> Work:
        """Run all cells for `seconds` longer, or else finish what the last call left undone."""
        if self.ready:
            self._goal = min(self._goal + seconds, LONGEST_RUN)
        while not self.ready:
            yield from self._run_until(min(self._time + 8 * self._step, self._goal))

    def _values(self, name: str) -> list[float]:
        """Return each cell's value of a parameter that is spread."""
        if name == TIME_SCALE:
            return [factors[name] for factors in self._factors]
        return [cell.parameters.value_of(name) for cell in self.cells]

    def view(self) -> FieldView:
        """Describe the cells as they are now."""
        states, own = [cell.state() for cell in self.cells], [c.parameters for c in self.cells]
        lengths = np.array([(s.left_d, s.left_e, s.right_d, s.right_e) for s in states])
        lengths[self._turned] = lengths[self._turned][:, [2, 3, 0, 1]]
        sizes = np.array([(one.length, 2 * one.radius) for one in own])
        regimes = np.array(
            [UNDECIDED if c.undecided_for else REGIMES.index(c.regime) for c in self.cells]
        )
        last = int(self._time // self._step)
        first = max(last + 1 - SHARES_KEPT, 0)
        return FieldView(
            setup=self._setup.following(self._schedule),
            spread=self._spread.variation,
            time=self._time,
            start_progress=min(self._time / self._head_start, 1.0) if self._head_start else 1.0,
            numbers=tuple(cell.setup.replicate for cell in self.cells),
            values={name: self._values(name) for name in self._spread.variation},
            sizes=sizes,
            lengths=lengths / sizes[:, :1],
            regimes=regimes,
            step=self._step,
            first=first,
            shares=self._shares_at(np.arange(first, last + 1.0) * self._step),
        )

    @property
    def _furthest(self) -> float:
        """The latest time that any cell has reached, in s."""
        return max(cell.time for cell in self.cells)

    def _shares_at(self, times: Floats) -> Floats:
        """Return the share of cells that oscillated at each time, and have moved since."""
        count = np.zeros(len(times))
        for transitions, cell in zip(self._transitions, self.cells, strict=True):
            around = np.array([*(ended for _, ended in transitions), REGIMES.index(cell.regime)])
            regimes = around[np.searchsorted([t for t, _ in transitions], times, "right")]
            count += (regimes == 0) & (times <= cell.time - cell.undecided_for)
        return count / CELLS

    def _run_until(self, time: float) -> Work:
        forgotten = time - (SHARES_KEPT + 16) * self._step
        for cell, transitions in zip(self.cells, self._transitions, strict=True):
            del transitions[: bisect.bisect(transitions, (forgotten, 0))]
            for stretch in cell.stream(time) if cell.time <= time else ():
                if len(stretch.switches):
                    transitions += stretch.switches[["time", "ended"]].tolist()
                yield None
        self._time = time
