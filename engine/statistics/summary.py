"""The statistics of a run, under the names of the statistics file."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, TypeVar

from engine.arrays import Floats
from engine.parameters import Parameters
from engine.statistics.batches import estimates
from engine.statistics.doubts import ESTIMATES, EXITS, NO_SCATTER, SAMPLES, doubts, widening
from engine.statistics.episodes import EpisodeTracker, Regime
from engine.statistics.histogram import Histogram
from engine.statistics.tally import WITH_HISTOGRAM, Quantity, Tally
from engine.table import cell, listing

Time = TypeVar("Time", float, Floats)

_NAMES = {
    Quantity.AMPLITUDE: "amplitude_mean",
    Quantity.PERIOD: "period_mean",
    Quantity.OSCILLATING_AMPLITUDE: "oscillating_amplitude_mean",
    Quantity.OSCILLATING_PERIOD: "oscillating_period_mean",
    Quantity.SKIPPED_BEAT: "skipped_beat_fraction",
    Quantity.OSCILLATING: "oscillating_fraction",
    Quantity.FROZEN: "frozen_fraction",
    Quantity.OSCILLATING_DWELL: "oscillating_dwell_mean",
    Quantity.CYTOSOLIC_DWELL: "cytosolic_dwell_mean",
}

SPREADS = {_NAMES[q].replace("_mean", "_sd"): _NAMES[q] for q in WITH_HISTOGRAM}
"""Each standard deviation, and the mean around which it is taken."""


@dataclass(frozen=True)
class Statistics:
    """Lengths in µm and times in s. A value with too few samples is None, never 0."""

    cappings: int
    amplitude_mean: float | None
    amplitude_mean_se: float | None
    amplitude_sd: float | None
    period_mean: float | None
    period_mean_se: float | None
    period_sd: float | None
    skipped_beat_fraction: float | None
    skipped_beat_fraction_se: float | None
    oscillating_fraction: float | None
    oscillating_fraction_se: float | None
    frozen_fraction: float | None
    frozen_fraction_se: float | None
    collapses: int
    oscillating_episodes: int
    oscillating_dwell_mean: float | None
    oscillating_dwell_mean_se: float | None
    cytosolic_episodes: int
    cytosolic_dwell_mean: float | None
    cytosolic_dwell_mean_se: float | None
    oscillating_cappings: int
    oscillating_amplitude_mean: float | None
    oscillating_amplitude_mean_se: float | None
    oscillating_amplitude_sd: float | None
    oscillating_period_mean: float | None
    oscillating_period_mean_se: float | None
    oscillating_period_sd: float | None
    periods: int = 0
    oscillating_periods: int = 0
    oscillating_exits: int = 0
    """Episodes that ended, whether or not their beginning was seen."""
    cytosolic_exits: int = 0
    withheld: str | None = None
    """Which errors are withheld and why, as `NAME, NAME: REASON; ...`."""

    @classmethod
    def of(
        cls,
        values: Mapping[str, Any],
        errors: Mapping[str, float | None],
        reasons: Mapping[str, str],
    ) -> "Statistics":
        """With those of the `errors` against which there are no `reasons`."""
        kept: dict[str, Any] = {}
        withheld = defaultdict(list)
        for name in ESTIMATES:
            value, error = values[name], errors[name]
            measured = error is not None and error > 1e-12 * abs(value)
            reason = reasons.get(name, None if measured else NO_SCATTER)
            kept[f"{name}_se"] = None if reason else error
            absent = not value if name == "frozen_fraction" else value is None and name not in EXITS
            if reason and not absent:
                withheld[reason].append(name)
        text = "; ".join(f"{', '.join(names)}: {reason}" for reason, names in withheld.items())
        return cls(**values, **kept, withheld=text or None)

    def reasons(self) -> dict[str, str]:
        """For each statistic whose error is withheld, why."""
        groups = (group.split(": ") for group in self.withheld.split("; ")) if self.withheld else ()
        return {name: reason for names, reason in groups for name in names.split(", ")}

    def __repr__(self) -> str:
        values = {name: value for name, value in vars(self).items() if name != "withheld"}
        for name, reason in self.reasons().items():
            values[name] = f"{cell(values[name])} (no error: {reason})"
        return listing("Statistics (µm, s; ± one standard error)", values)


COUNTS = tuple(field.name for field in fields(Statistics) if field.type is int)


def state_times(span: Time, oscillating: Time, frozen: Time) -> dict[str, Time]:
    """The time spent in each state, by the name of its dwell mean, from the shares of `span`."""
    return {
        "oscillating_dwell_mean": span * oscillating,
        "cytosolic_dwell_mean": span * abs(1 - oscillating - frozen),
    }


def summarise(
    tally: Tally, episodes: EpisodeTracker, time: float, parameters: Parameters
) -> Statistics:
    """The statistics of a run that has got to `time`.

    A dwell mean is the time spent in a state over the number of exits from it. Whole episodes alone
    would be too short, since the long ones do not fit into a run. They give its relative error.
    """
    first = tally.first_ended()
    closed = tally.closed(episodes, time)
    found = dict(zip(_NAMES.values(), estimates(closed.series), strict=True))
    values: dict[str, Any] = {name: one.mean for name, one in found.items()}
    errors = {name: one.se for name, one in found.items()}
    values |= {count: int(found[name].weight) for name, count in SAMPLES.items()}
    values |= {name: found[mean].sd for name, mean in SPREADS.items()}
    values["collapses"] = int(closed.counter["collapses"][0])
    for name in ("skipped_beat_fraction", "oscillating_fraction", "frozen_fraction"):
        values[name] = values[name] and min(max(values[name], 0.0), 1.0)

    span = max(time - tally.start, 0.0)
    times = state_times(span, values["oscillating_fraction"] or 0, values["frozen_fraction"] or 0)
    for regime, name in zip((Regime.OSCILLATING, Regime.CYTOSOLIC), EXITS, strict=True):
        whole = found[name]
        values[f"{regime.name.lower()}_episodes"] = int(whole.weight)
        values[EXITS[name]] = exits = int(whole.weight) + (first == regime)
        values[name] = times[name] / exits if exits else None
        errors[name] = values[name] * whole.se / whole.mean if whole.se and whole.mean else None
    errors = {name: error and error * widening(name, values) for name, error in errors.items()}
    return Statistics.of(values, errors, doubts(values, span, parameters))


def histograms(tally: Tally) -> dict[str, Histogram]:
    """The four histograms of a closed tally, by the name of their quantity."""
    return {q.name.lower(): Histogram.of(tally.binned[q], q.name.lower()) for q in WITH_HISTOGRAM}
