"""From the sums of runs to the columns of their rows, for one run or thousands at once.

All that is here works on one array per column, with an element for each run and NaN for no value.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from engine.model.rates import Rates
from engine.statistics.batches import ratio_error
from engine.statistics.episodes import EpisodeTracker, Regime
from engine.statistics.reliability import (
    NO_SCATTER,
    Circumstances,
    Columns,
    Reasons,
    reasons_to_withhold,
    widening,
)
from engine.statistics.summary import (
    COLUMNS,
    COUNTS,
    DWELL_REGIMES,
    MEASURES,
    Average,
    Statistics,
    withheld_text,
)
from engine.statistics.tally import Tally
from engine.support.arrays import Floats, Records


def summarise(tally: Tally, episodes: EpisodeTracker, time: float, rates: Rates) -> Statistics:
    """Return the statistics of one run that has got to `time`, with `rates` in force."""
    circumstances = Circumstances(max(time - tally.start, 0.0), rates.period_scale, rates.random)
    return only_row(columns_of(tally.totals(episodes, time), circumstances))


def only_row(columns: Mapping[str, list[Any]]) -> Statistics:
    """Return the columns of a single run as `Statistics`."""
    return Statistics(**{name: value for name, (value,) in columns.items()})


@np.errstate(all="ignore")
def columns_of(totals: Records, circumstances: Circumstances) -> dict[str, list[Any]]:
    """Return every column of `Statistics` as a list, given a `TOTALS` record for each run.

    A dwell mean is the time spent in a regime over the number of exits from it. Whole episodes
    alone would be too short, since the long ones do not fit into a run. They give its relative
    error.
    """
    sums = totals["sums"].T
    weight, mean = sums["weight"], sums["mean"]
    sd = np.sqrt(np.where((weight > 1) & ~np.isnan(mean), sums["scatter"] / (weight - 1), np.nan))
    error = ratio_error(sums["squares"], sums["largest"], sums["batches"], weight)
    values: Columns = {"collapses": totals["collapses"]}
    silence = np.where(totals["silence"] > circumstances.period_scale, totals["silence"], 0.0)
    values["undecided_fraction"] = np.minimum(silence / circumstances.span, 1.0)
    errors: Columns = {}
    for name, measure in MEASURES.items():
        values[name], errors[name] = mean[measure.quantity], error[measure.quantity]
        if name.endswith("_fraction"):
            values[name] = values[name].clip(0.0, 1.0)
        if measure.over_beats:
            values.setdefault(measure.count, weight[measure.quantity])
        if measure.sd:
            values[measure.sd] = sd[measure.quantity]

    times = regime_times(circumstances.span, values)
    for name, regime in DWELL_REGIMES.items():
        whole, whole_mean = weight[MEASURES[name].quantity], np.nan_to_num(values[name])
        scatter = sums["scatter"][MEASURES[name].quantity]
        exits = whole + (totals["first_ended"] == Regime[regime.upper()])
        values[f"{regime}_episodes"], values[f"{regime}_exits"] = whole, exits
        values[f"{regime}_episode_sum"] = whole * whole_mean
        values[f"{regime}_episode_squares"] = scatter + whole * whole_mean**2
        values[name] = np.where(exits > 0, times[name] / exits, np.nan)
        errors[name] = values[name] * errors[name] / whole_mean
    errors = {name: one * widening(name, values) for name, one in errors.items()}
    return finished(values, errors, reasons_to_withhold(values, circumstances))


def regime_times(span: Floats | float, values: Columns) -> Columns:
    """Return the seconds spent in each regime, under the name of its dwell mean."""
    shares = np.array([values["oscillating_fraction"], values["frozen_fraction"]])
    oscillating, frozen = np.where(np.isnan(shares), 0.0, shares)
    return {
        "oscillating_dwell_mean": span * oscillating,
        "cytosolic_dwell_mean": span * abs(1 - oscillating - frozen),
    }


def finished(values: Columns, errors: Columns, reasons: Reasons) -> dict[str, list[Any]]:
    """Return the columns as lists, with those `errors` against which there are no `reasons`."""
    columns, stated = dict(values), []
    for name, measure in MEASURES.items():
        value, reason = values[name], reasons[name].copy()
        doubted = reason.astype(bool)
        unmeasured = ~(errors[name] > 1e-12 * abs(value))
        reason[unmeasured & ~doubted] = NO_SCATTER
        columns[f"{name}_se"] = np.where(doubted | unmeasured, np.nan, errors[name])
        if measure.over != Average.EPISODES:  # what has no value needs no excuse for its error
            reason[~(value > 0) if name == "frozen_fraction" else np.isnan(value)] = ""
        stated.append(reason.tolist())
    withheld = list(map(withheld_text, zip(*stated, strict=True)))
    return {
        name: withheld if name == "withheld" else _as_list(columns[name], name in COUNTS)
        for name in COLUMNS
    }


def _as_list(column: Floats, whole: bool) -> list[Any]:
    if whole:
        return list(column.astype(int).tolist())
    cells = column.astype(object)
    cells[np.isnan(column)] = None
    return list(cells.tolist())
