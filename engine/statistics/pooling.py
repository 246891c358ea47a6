"""The statistics of replicates taken together, from their rows alone.

Every mean is a ratio of sums over all replicates. A mean of their means would give a run that
spent its time among a few long beats the weight of one that counted thousands of short ones.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from engine.model.rates import Rates
from engine.runs.setup import Setup
from engine.statistics.batches import ratio_error
from engine.statistics.columns import finished, only_row, regime_times
from engine.statistics.end_effects import EndEffects
from engine.statistics.reliability import NO_SCATTER, Circumstances, reasons_to_withhold, widening
from engine.statistics.summary import (
    COUNTS,
    DWELL_REGIMES,
    EPISODE_SUMS,
    MEASURES,
    Statistics,
    why_no_error,
)
from engine.support.arrays import Floats

FEWEST_FOR_SCATTER = 8
SLIGHT_BIAS = 0.3
"""A dwell mean with a bias of more standard errors is taken from whole episodes, if that helps."""
MOST_BIAS = 1.5
"""A bias of up to so many standard errors widens the error, and a larger one withholds it."""

FEW_REPLICATES = f"too short for fewer than {FEWEST_FOR_SCATTER} replicates"
BIASED = "biased by more than the error, so use a burn-in or longer runs"

Rows = Sequence[Mapping[str, Any]]


def pool_rows(rows: Rows) -> Statistics:
    """Pool the rows of one setup into one set of statistics, with counts summed."""
    return _ReplicateColumns(rows).statistics()


def pooled(rows: Rows, name: str) -> tuple[float | None, float | None, str]:
    """Return one statistic over replicates, its standard error, and the reason if it has none.

    A count is given per run.
    """
    if not rows:
        return None, None, ""
    if name in COUNTS:
        counts = _ReplicateColumns(rows).column(name)
        if np.count_nonzero(counts) < FEWEST_FOR_SCATTER:
            return float(counts.mean()), None, f"counted in under {FEWEST_FOR_SCATTER} replicates"
        scatter = float(counts.std(ddof=1)) / math.sqrt(len(rows))
        return float(counts.mean()), scatter or None, "" if scatter else NO_SCATTER
    alone = len(rows) == 1 and not _is_old(rows[0])  # a heat map asks this of thousands of points
    values = rows[0] if alone else vars(pool_rows(rows))
    return values.get(name), values.get(f"{name}_se"), why_no_error(values, name)


class _ReplicateColumns:
    """The rows of one setup, column by column. NaN stands for no value throughout."""

    def __init__(self, rows: Rows) -> None:
        self._rows = [_completed(row) if _is_old(row) else row for row in rows]
        self._setup = Setup.from_columns(rows[0])
        stages = {time: one for time, one in self._setup.stages() if time < rows[0]["duration"]}
        self._stages = [Rates.of(one) for one in stages.values() or [self._setup.parameters]]
        self._as_run = len(rows) > 1 and len(set(self._stages)) > 1
        """Whether parameters change on the way. The result is then that of the experiment as it
        was run, and no estimate of a long run that its ends could bias."""
        self._spans = np.maximum(self.column("duration") - self.column("burn_in"), 0.0)
        shares = {name: self.column(name) for name in ("oscillating_fraction", "frozen_fraction")}
        self._times = regime_times(self._spans, shares)

    def column(self, name: str) -> Floats:
        """Return one column of the rows as an array."""
        return np.array([row.get(name) for row in self._rows], dtype=float)

    def statistics(self) -> Statistics:
        runs, span = len(self._rows), float(self._spans.sum())
        values = {name: float(np.nansum(self.column(name))) for name in COUNTS}
        values |= {name: float(self.column(name).sum()) for name in EPISODE_SUMS}
        values["undecided_fraction"] = self._undecided(span)
        errors, biases = {}, {}
        for name, measure in MEASURES.items():
            values[name], errors[name] = self._ratio(*self._terms(name), name)
            if measure.sd:
                values[measure.sd] = self._spread(name, values[name])
        if self._as_run:
            biases = dict.fromkeys(MEASURES, 0.0)
        elif runs > 1:
            ends = EndEffects(self._setup, self._stages[-1], runs, span, dict(values))
            biases = {name: ends.bias(name, errors[name]) for name in MEASURES}
            for name, regime in DWELL_REGIMES.items():
                bias = ends.bias_of_whole_episodes(name)
                if 2 * bias < biases[name] > SLIGHT_BIAS * errors[name]:
                    values[name], errors[name] = self._from_whole_episodes(name, regime)
                    biases[name] = bias

        columns = {name: np.array([value]) for name, value in values.items()}
        random = any(rates.random for rates in self._stages)
        reasons = reasons_to_withhold(
            columns, Circumstances(span, self._stages[-1].period_scale, random)
        )
        for name, bias in biases.items():
            error, reason = errors[name], ""
            if runs >= FEWEST_FOR_SCATTER:  # with fewer, the runs' own errors have this factor
                error *= float(np.max(widening(name, columns)))
            elif math.isnan(error):
                reason = FEW_REPLICATES
            if error > 0:
                errors[name] = math.hypot(error, bias)
                reason = "" if bias <= MOST_BIAS * error else BIASED
            reasons[name][0] = reasons[name][0] or reason
            if self._as_run:  # longer runs would be another experiment
                reasons[name][0] = _for_more_replicates(reasons[name][0])
        given = {name: np.array([error]) for name, error in errors.items()}
        return only_row(finished(columns, given, reasons))

    def _undecided(self, span: float) -> float:
        """Return the `undecided_fraction` of all runs, which count `span` seconds together."""
        return float(self.column("undecided_fraction") @ self._spans) / span if span else math.nan

    def _terms(self, name: str) -> tuple[Floats, Floats]:
        """Return what each run adds to the numerator of a statistic, and to its denominator."""
        measure = MEASURES[name]
        weights = np.nan_to_num(self.column(measure.count)) if measure.count else self._spans
        if name in DWELL_REGIMES:
            return self._times[name], weights
        means = self.column(name)
        return np.nan_to_num(means) * weights, np.where(np.isnan(means), 0.0, weights)

    def _ratio(self, sums: Floats, weights: Floats, name: str) -> tuple[float, float]:
        """Return the ratio of the total of `sums` to that of `weights`, and its standard error.

        The error is from the scatter of the replicates, or if they are few from their `NAME_se`.
        """
        if not (weight := float(weights.sum())):
            return math.nan, math.nan
        mean = float(sums.sum()) / weight
        if len(self._rows) < FEWEST_FOR_SCATTER:
            return mean, math.hypot(*(self.column(f"{name}_se") * weights / weight))
        counted = int(np.count_nonzero((weights > 0) | (sums > 0)))
        residuals = np.abs(sums - mean * weights)
        return mean, float(ratio_error(residuals @ residuals, residuals.max(), counted, weight))

    def _from_whole_episodes(self, name: str, regime: str) -> tuple[float, float]:
        """Return a dwell mean and its error from whole episodes, which know nothing of the start.

        An episode of length L fits into a run of length T with a chance in proportion to T − L, so
        it gets the weight 1 + L/T, which undoes that to first order.
        """
        count, total, squares = (
            self.column(f"{regime}_episode{part}") for part in ("s", "_sum", "_squares")
        )
        spans = np.maximum(self._spans, 1e-300)
        return self._ratio(total + squares / spans, count + total / spans, name)

    def _spread(self, name: str, mean: float) -> float:
        """Return the standard deviation of all samples, within the replicates and between them."""
        counts = self._terms(name)[1]
        if math.isnan(mean) or counts.sum() < 2:
            return math.nan
        within = np.nansum((counts - 1) * np.square(self.column(MEASURES[name].sd)))
        between = np.nansum(counts * np.square(self.column(name) - mean))
        return math.sqrt((within + between) / (counts.sum() - 1))


def _for_more_replicates(reason: str) -> str:
    """Reword a reason for withholding an error, to ask for more runs and not for longer ones."""
    if reason == FEW_REPLICATES:
        return f"too few replicates, with under {FEWEST_FOR_SCATTER}"
    return reason.replace("too short", "too few replicates")


def _is_old(row: Mapping[str, Any]) -> bool:
    """Return whether a row is of release 0.1.0."""
    return row.get("periods") is None


def _completed(row: Mapping[str, Any]) -> dict[str, Any]:
    """Return a row of release 0.1.0 with the counts that it lacks, as its other counts imply them.

    Exits are exact unless the cell froze. Each pole's first capping in a run or an episode ends no
    period.
    """
    collapses, whole = row["collapses"], row["oscillating_episodes"]
    began_cytosolic = whole == collapses and 0 < (row["oscillating_fraction"] or 0) < 1
    recoveries = row["cytosolic_episodes"] + (began_cytosolic and not row["frozen_fraction"])
    episodes = recoveries + (not began_cytosolic)

    def periods(mean: float | None, count: int) -> int:
        return 0 if mean is None else max(count, 1)

    return {
        **row,
        "periods": periods(row["period_mean"], row["cappings"] - 2),
        "oscillating_periods": periods(
            row["oscillating_period_mean"], row["oscillating_cappings"] - 2 * episodes
        ),
        "oscillating_exits": max(collapses, whole),
        "cytosolic_exits": recoveries,
    }
