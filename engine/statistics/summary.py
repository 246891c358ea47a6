"""The statistics of a run: one declaration that feeds the row, the pooling and the summary."""

import dataclasses
import functools
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum
from typing import Annotated, Any

from engine.statistics.tally import Quantity
from engine.support.table import Summarised, Summary, cell


class Average(Enum):
    """What a statistic is averaged over, which decides its pooling and its standard error."""

    ALL_BEATS = "all cappings"
    OSCILLATING_BEATS = "the cappings within oscillating episodes"
    TIME = "the time after the burn-in"
    EPISODES = "the episodes of one regime"


@dataclass(frozen=True)
class Measure:
    """The declaration of a mean or a fraction, whose standard error is the column `NAME_se`."""

    quantity: Quantity
    """The series of the tally that holds its samples."""
    label: str
    """Its name and unit in the summary of a run."""
    over: Average
    count: str = ""
    """The column that counts its samples; for a dwell mean, the exits from the regime."""
    sd: str = ""
    """The column of its samples' standard deviation, if there is one."""

    @property
    def over_beats(self) -> bool:
        """Whether each sample belongs to one capping."""
        return self.over in (Average.ALL_BEATS, Average.OSCILLATING_BEATS)


@dataclass(frozen=True, repr=False)
class Statistics(Summarised):
    """The statistics of a run or of pooled replicates, under the names of their columns.

    Lengths are in µm and times in s. A value with too few samples is None, never 0. `NAME_se` is
    the standard error of `NAME`, or None where it would not be reliable; `reasons()` says why.
    """

    cappings: int
    amplitude_mean: Annotated[
        float | None,
        Measure(
            Quantity.AMPLITUDE,
            "Amplitude, all cappings (µm)",
            Average.ALL_BEATS,
            "cappings",
            "amplitude_sd",
        ),
    ]
    amplitude_mean_se: float | None
    amplitude_sd: float | None
    period_mean: Annotated[
        float | None,
        Measure(
            Quantity.PERIOD, "Period, all cappings (s)", Average.ALL_BEATS, "periods", "period_sd"
        ),
    ]
    period_mean_se: float | None
    period_sd: float | None
    skipped_beat_fraction: Annotated[
        float | None,
        Measure(Quantity.SKIPPED_BEAT, "Skipped beats (fraction)", Average.ALL_BEATS, "cappings"),
    ]
    skipped_beat_fraction_se: float | None
    oscillating_fraction: Annotated[
        float | None, Measure(Quantity.OSCILLATING, "Time oscillating (fraction)", Average.TIME)
    ]
    oscillating_fraction_se: float | None
    frozen_fraction: Annotated[
        float | None, Measure(Quantity.FROZEN, "Time frozen (fraction)", Average.TIME)
    ]
    frozen_fraction_se: float | None
    collapses: int
    oscillating_episodes: int
    """The number of whole episodes, of which both the beginning and the end were seen."""
    oscillating_dwell_mean: Annotated[
        float | None,
        Measure(
            Quantity.OSCILLATING_DWELL,
            "Oscillating episode (s)",
            Average.EPISODES,
            "oscillating_exits",
        ),
    ]
    oscillating_dwell_mean_se: float | None
    cytosolic_episodes: int
    cytosolic_dwell_mean: Annotated[
        float | None,
        Measure(
            Quantity.CYTOSOLIC_DWELL, "Cytosolic episode (s)", Average.EPISODES, "cytosolic_exits"
        ),
    ]
    cytosolic_dwell_mean_se: float | None
    oscillating_cappings: int
    oscillating_amplitude_mean: Annotated[
        float | None,
        Measure(
            Quantity.OSCILLATING_AMPLITUDE,
            "Amplitude, oscillating (µm)",
            Average.OSCILLATING_BEATS,
            "oscillating_cappings",
            "oscillating_amplitude_sd",
        ),
    ]
    oscillating_amplitude_mean_se: float | None
    oscillating_amplitude_sd: float | None
    oscillating_period_mean: Annotated[
        float | None,
        Measure(
            Quantity.OSCILLATING_PERIOD,
            "Period, oscillating (s)",
            Average.OSCILLATING_BEATS,
            "oscillating_periods",
            "oscillating_period_sd",
        ),
    ]
    oscillating_period_mean_se: float | None
    oscillating_period_sd: float | None
    # The fields from here on have defaults, because rows of earlier releases lack them.
    periods: int = 0
    oscillating_periods: int = 0
    oscillating_exits: int = 0
    """The number of episodes that ended, whether or not their beginning was seen."""
    cytosolic_exits: int = 0
    withheld: str | None = None
    """Which errors are withheld and why, as `NAME, NAME: REASON; ...`."""
    oscillating_episode_sum: float | None = None
    """The sum of the lengths of whole episodes. Pooling needs this, and that of their squares."""
    oscillating_episode_squares: float | None = None
    cytosolic_episode_sum: float | None = None
    cytosolic_episode_squares: float | None = None
    undecided_fraction: float | None = None
    """The share of the time that is a closing silence of more than a period scale, which is too
    short for the episode rule. It counts towards the regime that the cell was in before."""

    def caveats(self) -> list[str]:
        """Return a sentence if the shares of time rest on what the episode rule has not decided."""
        if (share := self.undecided_fraction or 0.0) >= LEAST_UNDECIDED:
            return [
                f"For the last {100 * share:.3g}% of the time nothing moved. That silence is too "
                "short for the episode rule to decide, so it counts as the regime before it."
            ]
        if self.oscillating_fraction and not self.cappings:
            return ["Nothing was capped, so it is not yet decided whether the cell oscillates."]
        return []

    def reasons(self) -> dict[str, str]:
        """Return, for each statistic whose standard error is withheld, the reason."""
        return _reasons(self.withheld)

    def _summary(self) -> Summary:
        values = {name: value for name, value in vars(self).items() if name not in BOOKKEEPING}
        for name, reason in self.reasons().items():
            values[name] = f"{cell(values[name])} (no error: {reason})"
        return "Statistics (µm, s; ± one standard error)", values, self.caveats()


_FIELDS = dataclasses.fields(Statistics)
_DECLARED: dict[str, Measure] = {
    field.name: marks[0] for field in _FIELDS if (marks := getattr(field.type, "__metadata__", ()))
}

MEASURES = {name: one for over in Average for name, one in _DECLARED.items() if one.over == over}
"""Every statistic that has a standard error, by the name of its column."""
COLUMNS = tuple(field.name for field in _FIELDS)
COUNTS = tuple(field.name for field in _FIELDS if field.type is int)
DWELL_REGIMES = {"oscillating_dwell_mean": "oscillating", "cytosolic_dwell_mean": "cytosolic"}
EPISODE_SUMS = tuple(name for name in COLUMNS if "_episode_" in name)
BOOKKEEPING = ("withheld", *EPISODE_SUMS, "undecided_fraction")
"""The columns that are no figures to read or plot."""

LEAST_UNDECIDED = 0.001
"""A smaller `undecided_fraction` changes no printed digit of a share, and is not remarked on."""


@functools.lru_cache(maxsize=1024)
def withheld_text(reasons: tuple[str, ...]) -> str | None:
    """Write the column `withheld`, given a reason or an empty string for each of `MEASURES`."""
    names = defaultdict(list)
    for name, reason in zip(MEASURES, reasons, strict=True):
        if reason:
            names[reason].append(name)
    return "; ".join(f"{', '.join(group)}: {reason}" for reason, group in names.items()) or None


def why_no_error(row: Mapping[str, Any], name: str) -> str:
    """Return why a row of results has no standard error for a column, or "" if it has one."""
    if row.get(f"{name}_se") is not None:
        return ""
    return _reasons(row.get("withheld")).get(name, "none is computed for this figure")


def _reasons(withheld: str | None) -> dict[str, str]:
    """Read the column `withheld` as a reason for each statistic that it names."""
    groups = (group.partition(": ") for group in withheld.split("; ")) if withheld else ()
    return {name: reason for names, _, reason in groups for name in names.split(", ")}
