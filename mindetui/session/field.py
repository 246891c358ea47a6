"""The explorer's field: the first cells of `mindetui field`, played side by side."""

import bisect

import numpy as np

from engine.dynamics.rates import Rates
from engine.parameters import Parameters
from engine.protocol import LONGEST_RUN
from engine.run_setup import Setup
from engine.simulation import Simulation
from mindetui.session.frame import REGIMES, FieldView
from mindetui.session.session import Session, Work

CELLS = 24

HEAD_START = 20
"""The cells begin alike, and have drifted apart after this many times `Rates.period_scale`."""

SHARES_KEPT = 400


class LiveField:
    """Cells that share a setup. Its clock runs only while it is in view."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup = setup.replace(burn_in=0.0, method="exact")
        self.cells = [Simulation(setup.replace(replicate=number)) for number in range(CELLS)]
        scale = Rates.of(setup.parameters).period_scale
        self._step = float(f"{scale / 8:.1g}")
        self._head_start = 0.0 if setup.protocol else HEAD_START * scale
        self._time, self._goal = 0.0, self._head_start
        self._transitions: list[list[tuple[float, int]]] = [[] for _ in self.cells]
        """For each cell, the times of its recent transitions and the regimes that they ended."""
        # Every run starts at its left pole, but a cell under a microscope lies either way round.
        self._turned = np.random.default_rng(setup.seed).permutation(CELLS) % 2 == 1

    @classmethod
    def beside(cls, session: Session) -> "LiveField":
        """Make a field under the run's protocol, or else with the parameters in force."""
        setup = session.simulation.setup
        if session.resumed or setup.protocol != session.opened_with.protocol:
            setup = setup.replace(parameters=session.simulation.parameters, protocol=())
        return cls(setup)

    @property
    def parameters(self) -> Parameters:
        """The parameters that are in force in the field."""
        return self.cells[0].parameters

    @property
    def ready(self) -> bool:
        """Whether the cells have caught up with the field's clock."""
        return self._time >= self._goal

    def change_to(self, parameters: Parameters) -> None:
        """Put all cells under new parameters, with the same geometry, from now on."""
        if changes := parameters.changes_from(self.parameters):
            now = max(cell.time for cell in self.cells)
            for _ in self._run_until(now):
                pass
            for cell in self.cells:
                cell.change(**changes)

    def play(self, seconds: float) -> Work:
        """Run all cells for `seconds` longer, or else finish what the last call left undone."""
        if self.ready:
            self._goal = min(self._goal + seconds, LONGEST_RUN)
        while not self.ready:
            yield from self._run_until(min(self._time + 8 * self._step, self._goal))

    def view(self) -> FieldView:
        """Describe the cells as they are now."""
        states = [cell.state() for cell in self.cells]
        lengths = np.array([(s.left_d, s.left_e, s.right_d, s.right_e) for s in states])
        lengths[self._turned] = lengths[self._turned][:, [2, 3, 0, 1]]
        regimes = np.array([REGIMES.index(cell.regime) for cell in self.cells])
        last = int(self._time // self._step)
        first = max(last + 1 - SHARES_KEPT, 0)
        times, oscillating = np.arange(first, last + 1) * self._step, np.zeros(last + 1 - first)
        for transitions, regime in zip(self._transitions, regimes, strict=True):
            around = np.array([*(ended for _, ended in transitions), regime])
            oscillating += around[np.searchsorted([t for t, _ in transitions], times, "right")] == 0
        changes = self.cells[0].setup.protocol[: self.cells[0].changes_applied]
        return FieldView(
            time=self._time,
            start_progress=min(self._time / self._head_start, 1.0) if self._head_start else 1.0,
            lengths=lengths / self.parameters.length,
            free=np.array([state.c_d for state in states]) / self.parameters.c_d_total,
            regimes=regimes,
            step=self._step,
            first=first,
            shares=oscillating / CELLS,
            changes=tuple(change.time for change in changes),
        )

    def _run_until(self, time: float) -> Work:
        forgotten = time - (SHARES_KEPT + 16) * self._step
        for cell, transitions in zip(self.cells, self._transitions, strict=True):
            del transitions[: bisect.bisect(transitions, (forgotten, 0))]
            for stretch in cell.stream(time) if cell.time < time else ():
                if len(stretch.switches):
                    transitions += stretch.switches[["time", "ended"]].tolist()
                yield None
        self._time = time
