"""How often `predict` is off without a warning, on random parameters.

python -m tests.benchmarks.theory [DRAWS [SEED]]

Only draws that pass the map's own signs are kept, since the others get a warning anyway.
"""

import sys
from collections import Counter

import numpy as np

from engine import InputError, Parameters, Simulation, predict

LOG_SPREADS = {
    **dict.fromkeys(["c_d_total", "c_e_total", "length", "radius"], 0.15),
    **dict.fromkeys(["k_off", "k_on_d", "k_on_e", "n_nuc", "n_cap"], 0.35),
    **dict.fromkeys(["k_nuc", "k_cap"], 0.8),
}


def draws(seed, count):
    """Yield parameter sets that are log-normal around the standard ones."""
    rng, standard = np.random.default_rng(seed), Parameters()
    while count:
        values = {k: getattr(standard, k) * rng.lognormal(0, sd) for k, sd in LOG_SPREADS.items()}
        try:
            parameters = Parameters(**values)
        except InputError:  # too busy to simulate
            continue
        if not predict(parameters, 200, check=False).warnings:
            count -= 1
            yield parameters


def true_errors(prediction, cappings):
    """Return the relative errors against a run with another seed than that of the check."""
    row, period = prediction.row(), prediction.distributions["period"].mean
    cell = Simulation(prediction.parameters, seed=77, burn_in=50 * period)
    for stretch in cell.stream(cappings * period, reuse=True):
        if (cappings := cappings - len(stretch.cappings)) <= 0:
            break
    true = vars(cell.statistics())
    names = ["amplitude_mean", "period_mean", "amplitude_sd", "period_sd"]
    return {
        prefix + name: row[name] / true[prefix + name] - 1 if true[prefix + name] else np.inf
        for prefix in ("", "oscillating_")
        for name in names
    }


def within_promise(errors):
    means = [abs(error) for name, error in errors.items() if name.endswith("mean")]
    sds = [abs(errors[f"oscillating_{name}_sd"]) for name in ("amplitude", "period")]
    return max(means) <= 0.03 and max(sds) <= 0.3


def main(count=100, seed=2):
    counts, quiet = Counter(), []
    for parameters in draws(seed, count):
        prediction = predict(parameters)
        errors = true_errors(prediction, cappings=2e6)
        said = "warned" if prediction.warnings else "no warning"
        counts[said, "within" if within_promise(errors) else "off"] += 1
        if not prediction.warnings:
            quiet.append(errors)
    print(dict(counts))
    for name in quiet[0]:
        print(f"{name}: largest error without a warning {max(abs(e[name]) for e in quiet):.1%}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
