"""How far the two ends of short runs bias their pooled statistics. More runs do not shrink that.

All runs start in the same state, which is no fair sample of the long run. And all stop with a beat
and an episode cut short, and perhaps with a transition that has happened but is not yet recognised.
"""

import math
from collections.abc import Mapping

from engine.dynamics.rates import Rates
from engine.run_setup import Setup
from engine.statistics.episodes import first_regime
from engine.statistics.summary import DWELL_REGIMES, MEASURES, Average

SETTLING = 5
"""After a burn-in of so many period scales, the beats have forgotten how the run began."""


class EndEffects:
    """The likely sizes of the biases in `runs` replicates that count `span` seconds in all.

    `values` are their pooled statistics, with NaN for none, and `rates` are those at their end.
    """

    def __init__(
        self, setup: Setup, rates: Rates, runs: int, span: float, values: Mapping[str, float]
    ) -> None:
        self._setup, self._runs, self._span, self._values = setup, runs, span, values
        self._period = rates.period_scale
        self._fresh = setup.burn_in < SETTLING * self._period
        self._first = first_regime(setup.start).name.lower()

    def bias(self, name: str, error: float) -> float:
        """Return the likely bias of a statistic, whose standard error is `error`."""
        values, runs, measure = self._values, self._runs, MEASURES[name]
        if math.isnan(values[name]):
            return 0.0
        bias = 0.0
        if name in DWELL_REGIMES:
            first = self._fresh and DWELL_REGIMES[name] == self._first
            ends = first / values[measure.count] + values[name] / self._span
            bias = runs * self._period / 2 * ends
        elif name == "skipped_beat_fraction":  # a run's first capping is never one
            bias = runs * values[name] / values["cappings"]
        elif measure.over_beats:  # the first beat is unusual, and the ends cut long periods most
            spread = values.get(measure.sd, math.nan)
            spread = 0.0 if math.isnan(spread) else spread
            cut = 2 * spread / values[name] if "period" in name else 0.0
            bias = runs * spread * (self._fresh + cut) / values[measure.count]
        if measure.over in (Average.ALL_BEATS, Average.TIME):
            bias += error * self._pull_of_start()
        return bias

    def bias_of_whole_episodes(self, regime: str) -> float:
        return math.inf

    def _pull_of_start(self) -> float:
        values = self._values
        leaving = values[f"{self._first}_exits"]
        returning = values["oscillating_exits"] + values["cytosolic_exits"] - leaving
        span, runs = self._span, self._runs
        inside = values[f"{self._first}_dwell_mean"] * leaving
        if not leaving or not 0 < inside < span:
            return 0.0
        out, back = leaving / inside, returning / (span - inside)
        left = math.exp(-(out + back) * self._setup.burn_in) * -math.expm1(
            -(out + back) * span / runs
        )
        return float(runs * out / (out + back) * left / math.sqrt(leaving + returning))
