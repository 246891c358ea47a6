"""The paper's quantitative claims, each with a measurement and a verdict that follows from it.

The paper calls an oscillation regular when well under 1% of its beats are skipped. Here that is
the bar for "holds", and 5% is the bar for "loosely". Other bars stand beside their claims.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from engine.model.parameters import Parameters
from engine.model.presets import preset
from engine.runs.recording import simulate
from engine.theory.amplitude_map import deterministic_map
from mindetui.paper.lab import MIN_D, MIN_E, PAIRS, STANDARD, Lab, varied

BISTABLE = [preset(name) for name in ("episodes", "fast-capping", "noisy")]
RUNS = [*PAIRS, *varied("c_d_total", MIN_D), *varied("c_e_total", MIN_E), *BISTABLE]

SKIPPED = "skipped_beat_fraction"


class Claim(NamedTuple):
    """One claim of the paper, what was measured for it, and the verdict, as a row of text."""

    claim: str
    measured: str
    verdict: str


def verdict(holds: object, loosely: object = False) -> str:
    """Return `holds`, `holds loosely` or `fails`, by the first of the two tests that is true."""
    return "holds" if holds else "holds loosely" if loosely else "fails"


def check_claims(lab: Lab) -> list[Claim]:
    """Return every claim with its verdict. `lab` must have prepared `RUNS`."""
    return [*_regularity(lab), *_periods(lab), *_bistability(lab), *_theory(lab)]


def _regular(lab: Lab, claim: str, runs: list[Parameters], name: str | None = None) -> Claim:
    """Judge the claim that all `runs` oscillate regularly. They differ in the parameter `name`."""
    skipped = lab.values(runs, SKIPPED)
    worst = skipped.max()
    measured = f"{worst:.1%} skipped beats"
    if name:
        regular = [getattr(one, name) for one, s in zip(runs, skipped, strict=True) if s < 0.01]
        measured += f" at {getattr(runs[skipped.argmax()], name):g} µM"
        measured += f"; under 1% from {min(regular):g} to {max(regular):g}" if regular else ""
    return Claim(claim, measured, verdict(worst < 0.01, worst < 0.05))


def _regularity(lab: Lab) -> Iterator[Claim]:
    """Judge the claims on when beats alternate regularly between the poles."""
    _, low_nucleation, low_capping, _ = PAIRS
    yield _regular(lab, "Under 1% of beats are skipped at the standard parameters", [STANDARD])
    yield _regular(lab, "A nucleation cooperativity of 3 is enough", [low_nucleation])
    skipped, sd = (
        lab.values([low_capping, low_nucleation], name) for name in (SKIPPED, "amplitude_sd")
    )
    yield Claim(
        "Capping cooperativity matters more than nucleation's",
        f"n_cap = 3 against n_nuc = 3: {skipped[0]:.1%} and {skipped[1]:.1%} skipped, "
        f"amplitude sd {sd[0]:.2f} and {sd[1]:.2f} µm",
        verdict(skipped[0] > skipped[1] and sd[0] > sd[1], skipped[0] > skipped[1]),
    )
    high_d = varied("c_d_total", [value for value in MIN_D if value >= 3.5])
    yield _regular(lab, "MinD above 3.5 µM gives regular oscillation", high_d, "c_d_total")
    middle_e = varied("c_e_total", [value for value in MIN_E if 1.2 <= value <= 1.6])
    yield _regular(lab, "MinE from 1.2 to 1.6 µM gives regular oscillation", middle_e, "c_e_total")
    yield _regular(lab, "The poles still alternate at MinE 0.8 µM", varied("c_e_total", [0.8]))


def _periods(lab: Lab) -> Iterator[Claim]:
    """Judge the claims on the period, and on how it depends on MinD and MinE."""
    period = lab.value(STANDARD, "period_mean")
    off = abs(period / 100 - 1)
    yield Claim("The period is around 100 s", f"{period:.1f} s", verdict(off < 0.15, off < 0.3))
    means = lab.values(varied("c_d_total", MIN_D), "period_mean")
    yield Claim(
        "The period rises with MinD",
        f"from {means[0]:.0f} s at {MIN_D[0]:g} µM to {means[-1]:.0f} s at {MIN_D[-1]:g} µM",
        verdict(np.all(np.diff(means) > 0), means[-1] > means[0]),
    )
    runs = varied("c_d_total", [value for value in MIN_D if value >= 3.75])
    spread = (lab.values(runs, "period_sd") / lab.values(runs, "period_mean")).max()
    yield Claim(
        "Periods are sharply peaked from MinD 3.75 µM up",
        f"the sd is at most {spread:.0%} of the mean",
        verdict(spread < 0.2, spread < 0.3),
    )
    excess = STANDARD.replace(c_e_total=MIN_E[-1])
    share = lab.value(excess, "oscillating_fraction")
    yield Claim(
        "Too much MinE destroys the oscillation",
        f"at {MIN_E[-1]:g} µM: mean period {lab.value(excess, 'period_mean'):.1f} s, "
        f"oscillating {share:.1%} of the time",
        verdict(share < 0.05, share < 0.5),
    )


def _bistability(lab: Lab) -> Iterator[Claim]:
    """Judge the claims on collapses and recoveries."""
    points = deterministic_map(STANDARD).fixed_points
    yield Claim(
        "The deterministic map has two stable fixed points and an unstable one between",
        ", ".join(f"{p.amplitude:.3g} µm {'stable' if p.stable else 'unstable'}" for p in points),
        verdict([point.stable for point in points] == [True, False, True]),
    )
    share = lab.value(STANDARD, "oscillating_fraction")
    yield Claim(
        "Collapses are unlikely at the standard parameters",
        f"oscillating {share:.2%} of the time",
        verdict(share > 0.99, share > 0.9),
    )
    cycles = lab.values(BISTABLE, "oscillating_dwell_mean") / lab.values(
        BISTABLE, "oscillating_period_mean"
    )
    tens = (cycles >= 10) & (cycles < 100)
    yield Claim(
        "Oscillating episodes last tens of periods",
        "{:.0f}, {:.0f} and {:.0f} periods in episodes, fast-capping and noisy".format(*cycles),
        verdict(tens.all(), tens.any()),
    )
    rates = 1e4 * lab.values(BISTABLE, "collapses") / lab.values(BISTABLE, "duration")
    yield Claim(
        "Transitions are rarer in fast-capping than in episodes, and most frequent in noisy",
        "{1:.1f}, {0:.1f} and {2:.1f} collapses in 10,000 s".format(*rates),
        verdict(rates[1] < rates[0] < rates[2]),
    )
    run = simulate(STANDARD.replace(capping="threshold"), 1e4, seed=lab.seed, start="cytosolic")
    yield Claim(
        "With threshold capping a collapsed cell never recovers",
        f"{len(run.transitions)} recoveries; the longest of {len(run.cappings):,} polymers "
        f"measures {run.cappings['amplitude'].max():g} µm",
        verdict(len(run.transitions) == 0),
    )


def _theory(lab: Lab) -> Iterator[Claim]:
    """Judge the claims on how well the distribution map describes the simulation."""
    prediction = lab.predict(STANDARD)
    moved = np.abs(np.cumsum(prediction.iterates[5].mass - prediction.iterates[-1].mass)).max()
    yield Claim(
        "The distribution map settles in three to five iterations",
        f"the fifth is {moved:.3f} from the fixed point (KS)",
        verdict(moved < 0.02, moved < 0.05),
    )
    for quantity, name in (("amplitude", "amplitude"), ("period", "paper_period")):
        histogram = lab.histogram(STANDARD, quantity)
        paper, ours = (
            prediction.distributions[key].distance(histogram) or 0 for key in (name, quantity)
        )
        yield Claim(
            f"Theory and simulation agree on the {quantity} at the standard parameters",
            f"KS {paper:.3f}"
            + (f"; {ours:.3f} from capping to capping" if name != quantity else ""),
            verdict(paper < 0.02, paper < 0.05),
        )
    runs = [*varied("c_d_total", [3.25]), *varied("c_e_total", [1.6, 0.8])]
    predicted = [lab.predict(one).distributions["paper_period"].mean for one in runs]
    errors = predicted / lab.values(runs, "period_mean") - 1
    yield Claim(
        "The theory's period is too long at low MinD and high MinE, and too short at low MinE",
        "{:+.0%} at MinD 3.25 µM, {:+.0%} at MinE 1.6 µM, {:+.0%} at MinE 0.8 µM".format(*errors),
        verdict(errors[0] > 0 and errors[1] > 0 > errors[2]),
    )
