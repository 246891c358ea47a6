"""The statistics of a run, under the names of the statistics file."""

from dataclasses import dataclass

from engine.statistics.batches import Estimate, estimate
from engine.statistics.histogram import Histogram
from engine.statistics.tally import WITH_HISTOGRAM, Quantity, Tally

FEWEST_BEATS_FOR_ERRORS = 100
"""With fewer, a batch is a beat or two, and neighbouring batches are far from independent."""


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


def summarise(tally: Tally) -> Statistics:
    """The statistics of a closed tally."""
    found = {quantity: estimate(tally.series[quantity]) for quantity in Quantity}
    cappings = int(found[Quantity.AMPLITUDE].weight)
    values: dict[str, float | None] = {}

    def put(name: str, result: Estimate, enough: bool) -> None:
        values[name], values[f"{name}_se"] = result.mean, result.se if enough else None

    for quantity in WITH_HISTOGRAM:
        name, result = quantity.name.lower(), found[quantity]
        put(f"{name}_mean", result, result.weight >= FEWEST_BEATS_FOR_ERRORS)
        values[f"{name}_sd"] = result.sd
    for quantity in (Quantity.SKIPPED_BEAT, Quantity.OSCILLATING, Quantity.FROZEN):
        result = found[quantity]
        if result.mean is not None:
            result = result._replace(mean=min(max(result.mean, 0.0), 1.0))
        put(f"{quantity.name.lower()}_fraction", result, cappings >= FEWEST_BEATS_FOR_ERRORS)
    for quantity in (Quantity.OSCILLATING_DWELL, Quantity.CYTOSOLIC_DWELL):
        put(f"{quantity.name.lower()}_mean", found[quantity], enough=True)
    return Statistics(
        cappings=cappings,
        collapses=int(tally.counter["collapses"][0]),
        oscillating_episodes=int(found[Quantity.OSCILLATING_DWELL].weight),
        cytosolic_episodes=int(found[Quantity.CYTOSOLIC_DWELL].weight),
        oscillating_cappings=int(found[Quantity.OSCILLATING_AMPLITUDE].weight),
        **values,
    )


def histograms(tally: Tally) -> dict[str, Histogram]:
    """The four histograms of a closed tally, by the name of their quantity."""
    return {q.name.lower(): Histogram.of(tally.binned[q]) for q in WITH_HISTOGRAM}
