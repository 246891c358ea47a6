"""When a standard error cannot be trusted, for one run and for pooled runs alike.

The limits are set so that ±1.96 errors cover the truth in at least 88% of seeds, which
`tests/benchmarks/coverage.py` measures.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.statistics.summary import MEASURES, Average
from engine.support.arrays import Floats

Columns = dict[str, Floats]
"""Statistics by name, with an element for each run and NaN for no value."""
Reasons = dict[str, NDArray[np.object_]]
"""For each statistic and run, why its error is withheld, or an empty string."""

FEWEST_SAMPLES = 100
"""With fewer, a batch is a beat or two, and neighbouring batches are far from independent."""

FEWEST_EVENTS = 25
"""A run that saw fewer of some rare event than this may also find too small an error."""

LONG_RUN = 3000
"""In a run of so many period scales, what is still rare has little share in the error."""

RARE = 0.1
"""The largest share of cappings that a rarely visited regime may have."""

NOT_RANDOM = "nothing here is random"
FEW_SAMPLES = f"too short, with under {FEWEST_SAMPLES} samples"
FEW_EPISODES = f"too short, with under {FEWEST_EVENTS} episodes ended"
FEW_SKIPS = f"too short, with under {FEWEST_EVENTS} skipped beats"
RARE_EPISODES = "too short to know the weight of rare episodes"
NO_SCATTER = "too little scatter to measure"


class Circumstances(NamedTuple):
    """What the statistics of runs were taken under. A field is one value, or one for each run."""

    span: float
    """The simulated seconds that were counted."""
    period_scale: Any
    """`Rates.period_scale` of the parameters in force at the end."""
    random: Any
    """Whether either switch is stochastic then."""


def reasons_to_withhold(values: Columns, circumstances: Circumstances) -> Reasons:
    """Return the reasons to withhold standard errors. Where several hold, the last one stands."""
    cappings, exits = values["cappings"], values["oscillating_exits"]
    found = {name: np.full(len(cappings), "", object) for name in MEASURES}
    for name, measure in MEASURES.items():
        if measure.sd:
            # One unseen skipped beat, off by the whole mean, must not outweigh the error.
            scatter = values[measure.sd] * np.sqrt(values[measure.count])
            found[name][scatter < values[name]] = NO_SCATTER
    skips = cappings * values["skipped_beat_fraction"]
    found["skipped_beat_fraction"][~(skips >= FEWEST_EVENTS - 0.5)] = FEW_SKIPS
    found["oscillating_fraction"][exits < FEWEST_EVENTS] = FEW_EPISODES
    found["frozen_fraction"][exits - values["collapses"] < FEWEST_EVENTS] = FEW_EPISODES

    minority = np.minimum(values["oscillating_cappings"], cappings - values["oscillating_cappings"])
    short = circumstances.span < LONG_RUN * circumstances.period_scale
    unweighed = (exits < FEWEST_EVENTS) & ((minority > RARE * cappings) | short)
    for name, measure in MEASURES.items():
        if measure.over == Average.ALL_BEATS:
            found[name][unweighed] = RARE_EPISODES
        if measure.over == Average.EPISODES:
            found[name][values[measure.count] < FEWEST_EVENTS] = FEW_EPISODES
        if measure.over_beats:
            found[name][values[measure.count] < FEWEST_SAMPLES] = FEW_SAMPLES
        found[name][np.logical_not(circumstances.random)] = NOT_RANDOM
    return found


def widening(name: str, values: Columns) -> Floats | float:
    """Return a factor on the error of a statistic that rests on few, but enough, episodes.

    Runs that only just have enough are mostly those whose episodes happened to be short.
    """
    measure = MEASURES[name]
    if measure.over == Average.OSCILLATING_BEATS:
        return 1.0
    exits = values[measure.count if measure.over == Average.EPISODES else "oscillating_exits"]
    return np.where(exits >= FEWEST_EVENTS, 1 + 6 / np.maximum(exits, 1), 1.0)
