"""The simulations behind the figures and claims, each run once."""

import functools
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from engine.bistability.measurement import dwell
from engine.bistability.result import Dwell
from engine.model.parameters import Parameters
from engine.runs.batch import RunGroup
from engine.runs.many import SingleRun, run_many
from engine.runs.setup import Setup
from engine.runs.simulation import Simulation
from engine.runtime.long_calls import listening
from engine.statistics.histogram import Histogram
from engine.statistics.summary import why_no_error
from engine.support.arrays import Floats
from engine.theory.distribution_map import predict

BURN_IN = 1000.0
LONGEST, ENOUGH_CAPPINGS = 5e7, 2_000_000
"""A run ends at the first of these that it reaches. The paper's go up to 1e8 s."""
LEG = 2e5

STANDARD = Parameters()
PAIRS = [STANDARD.replace(n_nuc=nuc, n_cap=cap) for cap in (6, 3) for nuc in (6, 3)]
MIN_D = tuple(3 + 0.25 * step for step in range(9))
MIN_E = tuple(round(0.8 + 0.1 * step, 1) for step in range(12))


def varied(name: str, values: Iterable[float], base: Parameters = STANDARD) -> list[Parameters]:
    """Return a copy of `base` for each of the `values` of the parameter `name`."""
    return [base.replace(**{name: value}) for value in values]


class LongRun(NamedTuple):
    """The row of statistics and the histograms of one long run."""

    row: dict[str, object]
    histograms: dict[str, Histogram]


class Lab:
    """A store of long runs, dwell times and predictions, each made once for its parameters."""

    def __init__(self, seed: int) -> None:
        self.seed = seed
        self.predict = functools.cache(functools.partial(predict, check=False))
        self.dwells: dict[Parameters, Dwell] = {}
        self._results: dict[Parameters, LongRun] = {}

    def prepare(
        self, needed: Iterable[Parameters], jobs: int, report: Callable[[float], None]
    ) -> None:
        """Make a long run of each parameter set on `jobs` threads, and `report` the share done."""
        setups = (Setup(one, self.seed, burn_in=BURN_IN) for one in dict.fromkeys(needed))
        groups = [RunGroup(setup, LONGEST) for setup in setups]
        with listening(report):
            for run in run_many(groups, jobs, begin=_UntilEnough):
                assert isinstance(run, _UntilEnough)
                found = LongRun(dict(run.simulation.row()), run.simulation.histograms())
                self._results[run.simulation.parameters] = found

    def measure_dwells(
        self, needed: Sequence[Parameters], jobs: int, report: Callable[[float], None]
    ) -> None:
        """Put the dwell times of each parameter set into `dwells`, and `report` the share done."""
        for done, one in enumerate(needed, 1):
            self.dwells[one] = dwell(one, seed=self.seed, jobs=jobs)
            report(done / len(needed))

    def histogram(self, parameters: Parameters, name: str) -> Histogram:
        """Return the histogram `name`, such as `period`, of a run that `prepare` has made."""
        return self._results[parameters].histograms[name]

    def value(self, parameters: Parameters, name: str) -> float:
        """Return the statistic `name` of the run with these parameters, or NaN if it has none."""
        value = self._results[parameters].row[name]
        return float(value) if isinstance(value, int | float) else np.nan

    def values(self, runs: Iterable[Parameters], name: str) -> Floats:
        """Return the statistic `name` of the run with each parameter set, with NaN for none."""
        return np.array([self.value(parameters, name) for parameters in runs])

    def no_errors(self, runs: Iterable[Parameters], name: str) -> list[str]:
        """Return, for the run with each parameter set, why the statistic `name` has no error."""
        return [why_no_error(self._results[parameters].row, name) for parameters in runs]


class _UntilEnough(SingleRun):
    """A run that ends before its duration if it has `ENOUGH_CAPPINGS`."""

    def __init__(self, setup: Setup, duration: float) -> None:
        super().__init__(Simulation(setup), duration)

    def steps(self) -> Iterator[None]:
        run = self.simulation
        while run.time < LONGEST and run.statistics().cappings < ENOUGH_CAPPINGS:
            run.advance(max(LEG, run.time // 4) if run.time < 0.8 * LONGEST else LONGEST - run.time)
            yield
