"""How far the two ends of short runs bias their pooled statistics. More runs do not shrink that.

All runs start in the same state, which is no fair sample of the long run. And all stop with a beat
and an episode cut short, and perhaps with a transition that has happened but is not yet recognised.
"""

import math
from collections.abc import Mapping

from engine.model.rates import Rates
from engine.runs.setup import Setup
from engine.statistics.episodes import QUIET_PERIODS, first_regime
from engine.statistics.reliability import FEWEST_EVENTS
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
        self._first = first_regime(setup.start).name.lower()
        self._ending_in_another_regime = abs(values["collapses"] - values["cytosolic_exits"])
        self._lag = self._lag_of_the_rule()
        self._fresh = setup.burn_in < max(SETTLING * self._period, 2 * self._lag)

    def bias(self, name: str, error: float) -> float:
        """Return the likely bias of a statistic, whose standard error is `error`."""
        values, runs, measure = self._values, self._runs, MEASURES[name]
        if math.isnan(values[name]):
            return 0.0
        bias = 0.0
        if name in DWELL_REGIMES:
            # An episode usually includes the streak of beats by which it is recognised. A run's
            # first episode lacks it. One that the run's end cuts may be too young to have ended,
            # or may have ended without the rule having seen that yet.
            first = self._fresh and DWELL_REGIMES[name] == self._first
            unusual = runs if first else self._ending_in_another_regime
            bias = self._lag * (unusual / values[measure.count] + runs * values[name] / self._span)
        elif name == "skipped_beat_fraction":  # a run's first capping is never one
            bias = runs * values[name] / values["cappings"]
        elif measure.over_beats:  # the first beat is unusual, and the ends cut long periods most
            spread = values.get(measure.sd, math.nan)
            spread = 0.0 if math.isnan(spread) else spread
            cut = 2 * spread / values[name] if "period" in name and spread else 0.0
            odd = runs * (self._fresh + cut)
            if measure.over == Average.OSCILLATING_BEATS:
                odd += self._missing_streaks() * self._setup.rule.recovery_streak
            bias = odd * spread / values[measure.count]
        if measure.over in (Average.ALL_BEATS, Average.TIME):
            delay = self._lag if measure.over == Average.TIME else 0.0
            bias += error * self._pull_of_start(delay)
        return bias

    def bias_of_whole_episodes(self, name: str) -> float:
        """Return the likely bias of the dwell mean `name`, if it is taken from whole episodes.

        Their weights make up for the long ones that do not fit into a run, to first order in their
        length over the run's. The higher orders are taken as a geometric series, which is infinite
        if a run has no room for a long episode. The result is NaN if whole episodes are too few.
        """
        values, regime, length = self._values, DWELL_REGIMES[name], self._span / self._runs
        count, total, squares = (
            values[f"{regime}_episode{end}"] for end in ("s", "_sum", "_squares")
        )
        if not (total > 0 and count >= FEWEST_EVENTS):
            return math.nan
        mean = total / count
        before = mean if self._fresh and regime == self._first else 0.0  # the run's first episode
        shortened = max(values[name] / mean, 1.0)  # those that fit into a run are the short ones
        taken = ((before + 2 * squares / total) * shortened + self._lag) / length
        if taken >= 1:
            return math.inf
        correction = (squares / count - mean**2) / length
        return correction * taken / (1 - taken)

    def _lag_of_the_rule(self) -> float:
        """Return roughly how many seconds the episode rule takes to recognise a transition."""
        values = self._values
        exits = values["oscillating_exits"]
        freezes = max(exits - values["collapses"], 0.0) / max(exits, 1.0)
        waiting = freezes * QUIET_PERIODS * self._period
        return waiting + max(self._period / 2, self._streak_time())

    def _streak_time(self) -> float:
        """Return roughly how many seconds the streak of beats that makes a recovery takes."""
        period = self._values["oscillating_period_mean"]
        return 0.0 if math.isnan(period) else period * (self._setup.rule.recovery_streak - 1) / 2

    def _missing_streaks(self) -> float:
        """Return how many streaks of recovery the oscillating beats of all runs are likely to lack.

        A run's first episode has none. And a run may end within one, on average half way through.
        """
        rate = self._values["oscillating_exits"] / self._span
        unfinished = self._runs * rate * self._streak_time()
        return self._ending_in_another_regime + unfinished / 2

    def _pull_of_start(self, delay: float) -> float:
        """Return the bias from starting all runs in one regime, in standard errors.

        For a process that jumps between two states, this is the net number of jumps out of the
        first that is to be expected, over the root of the number of all jumps. The process is
        taken to set in after `delay` seconds, since no transition comes without its streak.
        """
        values, span, runs = self._values, self._span, self._runs
        leaving = values[f"{self._first}_exits"]
        returning = values["oscillating_exits"] + values["cytosolic_exits"] - leaving
        inside = values[f"{self._first}_dwell_mean"] * leaving
        if not leaving or not 0 < inside < span:
            return 0.0
        out, back = leaving / inside, returning / (span - inside)
        mixing = out + back
        left = math.exp(-mixing * self._setup.burn_in) * -math.expm1(-mixing * span / runs)
        return float(runs * out * (1 / mixing + delay) * left / math.sqrt(leaving + returning))
