"""How often ±1.96 standard errors hold the true value: `python -m tests.benchmarks.coverage`.

It tries the presets, and parameter sets drawn at random from every regime, and takes about twenty
minutes of one core. The truth is one long run, a hundred times the size of the largest that it
judges.
"""

import argparse
import itertools
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from scipy import stats

from engine import PRESETS, InputError, Parameters, Simulation, replicate
from engine.runs.protocol import LONGEST_RUN
from engine.statistics.pooling import pool_rows
from engine.statistics.summary import MEASURES

RANGES = {
    "c_d_total": (2.5, 7),
    "c_e_total": (0.5, 2.1),
    "k_off": (40, 160),
    "k_nuc": (1e-4, 0.1),
    "k_cap": (1e-5, 2),
    "n_nuc": (2, 8),
    "n_cap": (2, 8),
    "length": (2, 5),
}
"""Each is drawn evenly in its logarithm, or with a chance of 0.4 left at its standard value."""
KINDS = ("oscillating", "switching", "cytosolic", "freezing", "frozen")

LAYOUTS = ((3e3, 0), (2e4, 0), (2e4, 0.5), (1e5, 0), (1e7, 0))
"""The duration of the runs in s, and the share of it that is burn-in."""
CAPPINGS, MOST_RUNS = 2e6, 20_000
"""What one layout of one parameter set may cost."""
FEWEST_SEEDS, MOST_SEEDS = 40, 100

TARGET = 0.88
OFTEN = 0.25
"""Errors given in fewer seeds than this come from unusual runs, and cannot be held to TARGET."""


class Tally(NamedTuple):
    seeds: int = 0
    given: int = 0
    covering: int = 0

    def __add__(self, other):
        return Tally(*map(sum, zip(self, other, strict=True)))

    @property
    def misses(self):
        return self.given - self.covering

    @property
    def fails(self):
        """Whether the errors cover less often than TARGET, by more than chance would explain."""
        trials = self.given if self.given >= OFTEN * self.seeds else self.seeds
        return stats.binom.cdf(trials - self.misses, trials, TARGET) < 0.01

    def __str__(self):
        covering = f"{self.covering / self.given:.1%}" if self.given else "-"
        return f"{covering:>6} of {self.given:6} given, {1 - self.given / self.seeds:4.0%} withheld"


def tally(results, name, truth):
    """Where the statistic does not exist, only the seeds that give an error count, as misses."""
    given = [one for one in results if one[f"{name}_se"] is not None]
    covering = sum(
        truth is not None and abs(one[name] - truth) <= 1.96 * one[f"{name}_se"] for one in given
    )
    return Tally(len(given if truth is None else results), len(given), covering)


def long_run(parameters, cappings, seed=0):
    """A run of about so many cappings, or as long as is allowed."""
    cell, seen = Simulation(parameters, seed=seed), 0
    for stretch in cell.stream(LONGEST_RUN / 10):
        if (seen := seen + len(stretch.beats)) >= cappings:
            break
    return cell


def kind_of(found):
    oscillating, frozen = found.oscillating_fraction, found.frozen_fraction
    if frozen > 0.002:
        return "frozen" if frozen > 0.7 else "freezing"
    return (
        "oscillating" if oscillating > 0.98 else "switching" if oscillating > 0.1 else "cytosolic"
    )


def random_sets(count, seed):
    """Parameter sets with their kinds, equally many of each kind."""
    rng, wanted = np.random.default_rng(seed), dict.fromkeys(KINDS, count // len(KINDS))
    while any(wanted.values()):
        drawn = {name: np.exp(rng.uniform(*np.log(ends))) for name, ends in RANGES.items()}
        try:
            values = {name: f"{value:.3g}" for name, value in drawn.items() if rng.random() < 0.6}
            parameters = Parameters().replace(**values)
        except InputError:
            continue
        if wanted[kind := kind_of(long_run(parameters, 3e4).statistics())]:
            wanted[kind] -= 1
            yield kind, parameters


def simulate_set(parameters, seed):
    """The true statistics, and the rows of many runs for each layout."""
    long = long_run(parameters, 2.5 * CAPPINGS, seed)
    truth = long.statistics()
    seconds = CAPPINGS * long.time / max(truth.cappings, 1)
    banks = {}
    for number, (wanted, burn_in) in enumerate(LAYOUTS, 1):
        duration = min(wanted, float(f"{seconds / FEWEST_SEEDS:.2g}"))
        runs = int(np.clip(seconds / duration, FEWEST_SEEDS, MOST_RUNS))
        if (duration, burn_in) not in banks:
            options = {"seed": seed + number, "burn_in": burn_in * duration, "jobs": 1}
            banks[duration, burn_in] = replicate(parameters, duration, replicates=runs, **options)
    return vars(truth), banks


def judge(truth, banks):
    """A tally for each layout, number of replicates pooled, and statistic."""
    for (duration, burn_in), rows in banks.items():
        largest = len(rows) // FEWEST_SEEDS
        for size in sorted({size for size in (1, 4, 20, 80, largest) if size <= largest}):
            groups = [
                rows[i * size : (i + 1) * size] for i in range(len(rows) // size)[:MOST_SEEDS]
            ]
            results = [vars(pool_rows(group)) if size > 1 else group[0] for group in groups]
            label = f"{size} × {duration:g} s{' with burn-in' if burn_in else ''}"
            for name in MEASURES:
                yield label, size, name, tally(results, name, truth[name])


def report(cases):
    """`cases` gives a kind, its parameters, and what `simulate_set` found."""
    totals, judged, failures = defaultdict(Tally), 0, 0
    for kind, parameters, simulated in cases:
        for label, size, name, found in judge(*simulated):
            totals[f"{kind}, {'replicates' if size > 1 else 'single runs'}"] += found
            totals[name] += found
            judged += found.given > 0
            if found.fails:
                failures += 1
                print(parameters.changes_from(Parameters()), label, name, found, flush=True)
    for name, found in sorted(totals.items(), key=lambda item: item[0] in MEASURES):
        print(f"{name:28} {found}")
    print(f"{failures} of {judged} cases with errors are clearly below {TARGET:.0%}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", type=int, default=60, help="how many to draw at random")
    parser.add_argument("--seed", type=int, default=6)
    given = parser.parse_args()
    presets = (
        ("presets", one.parameters) for name, one in PRESETS.items() if name != "deterministic"
    )
    sets = enumerate(itertools.chain(presets, random_sets(given.sets, given.seed)))
    report((*one, simulate_set(one[1], 1000 * given.seed + 10 * i)) for i, one in sets)


if __name__ == "__main__":
    main()
