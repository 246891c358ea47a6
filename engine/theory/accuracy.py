"""The error of the distribution map, measured against a seeded run of the exact simulator.

The map leaves out every beat that is not regular. A few of those in a thousand can double the
spread, and the map cannot tell what follows one.
"""

import itertools
import math
from collections.abc import Mapping

from engine.model.parameters import Parameters
from engine.model.rates import Rates
from engine.runs.protocol import LONGEST_RUN
from engine.runs.simulation import Simulation
from engine.theory.caveats import Caveat
from engine.theory.distribution import Distribution

CAPPINGS = 400_000
SETTLING_PERIODS = 50
TOLERATED = {"mean": 0.027, "sd": 0.27}
"""The manual promises 3% and 30%. A tenth of each is left for the scatter of the run."""


def check_by_simulation(
    parameters: Parameters, predicted: Mapping[str, Distribution]
) -> tuple[str, list[Caveat]]:
    """Return the errors of the predicted amplitude and period in words, and a caveat if large.

    Collapsed cells are outside the theory, so the spread over all cappings raises no caveat.
    """
    period = predicted["period"].mean
    run = Simulation(parameters, seed=0, burn_in=min(SETTLING_PERIODS * period, LONGEST_RUN / 2))
    count = 0
    for stretch in run.stream(min(CAPPINGS * period, LONGEST_RUN), reuse=True):
        if (count := count + len(stretch.cappings)) >= CAPPINGS:
            break
    moments = ("mean", "sd") if Rates.of(parameters).random else ("mean",)
    simulated, sentences, exceeded = vars(run.statistics()), [], set()
    for prefix, scope in (("oscillating_", "in oscillating episodes"), ("", "in all")):
        errors = []
        for name, moment in itertools.product(("amplitude", "period"), moments):
            value, true = getattr(predicted[name], moment), simulated[f"{prefix}{name}_{moment}"]
            error = value / true - 1 if true else math.inf
            if abs(error) > TOLERATED[moment] and (prefix or moment == "mean"):
                exceeded.add(prefix)
            errors.append(f"{name} {moment} {f'{error:+z.1%}' if error < 10 else 'over +1000%'}")
        beats = simulated[f"{prefix}cappings"]
        found = ", ".join(errors) if simulated[f"{prefix}period_sd"] is not None else "unknown"
        sentences.append(f"Error against {beats:,} simulated cappings {scope}: {found}.")
    text = "A mean is off by more than {mean:.1%}, or an sd by more than {sd:.0%}."
    caveat = Caveat(text.format_map(TOLERATED), "oscillating_" in exceeded)
    return " ".join(sentences), [caveat] if exceeded else []
