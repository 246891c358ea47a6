"""Whether an oscillation is irregular: one by the episode rule, but noise to a microscope."""

import functools
import itertools
import random
from collections.abc import Callable
from typing import cast

import numpy as np

from engine.microscope.estimator import LEAST_COHERENCE, autocovariance, rhythms_in
from engine.microscope.long_film import LONGEST_BEAT, Sampling
from engine.model.parameters import Parameters
from engine.model.rates import Rates
from engine.runs.batch import Batch, RunGroup
from engine.runs.kernel import run_cells
from engine.runs.setup import Setup
from engine.runtime.compiled import is_loaded
from engine.runtime.long_calls import raise_if_interrupted
from engine.solvers import exact
from engine.support.arrays import Floats

FRAMES_PER_SCALE, LAGS = 32, 160
"""An oscillation by the episode rule has a period of about a quarter to a few period scales."""
FILMS = ((3000, 0.25), (30_000, 0.035), (200_000, 0.0))
"""The frames of ever longer films. The first whose coherence is so far from the limit decides."""
LEAST_SHARE = 0.02
"""A cell that oscillates for a smaller share of the time is collapsed or frozen, not irregular."""
FRAMES_PER_STEP = 300
"""A batch that films fewer frames in each step of its work is of a collapsed cell, and given up."""
MOST_CHECKED, MOST_NAMED = 32, 4


@functools.lru_cache(maxsize=4096)
def is_irregular(parameters: Parameters) -> bool:
    """Return whether cells oscillate with a coherence under 0.1, from a few ms of simulation."""
    # A program that has run only batches is not kept waiting while other kernels compile.
    batched = is_loaded(run_cells) and not is_loaded(exact.extend)
    scale = min(Rates.of(parameters).period_scale, LONGEST_BEAT)
    sampling, setup = Sampling(scale / FRAMES_PER_SCALE, LAGS), Setup(parameters, seed=0)
    for frames, margin in FILMS:
        film, oscillating = (_film_in_batch if batched else Sampling.film)(sampling, setup, frames)
        if not oscillating:
            return False
        excess = rhythms_in(autocovariance(film, LAGS), 1.0).coherence - LEAST_COHERENCE
        if abs(excess) >= margin:
            break
    return bool(excess < 0) and oscillating >= LEAST_SHARE


def irregular_sentence(where: str = "") -> str:
    """Return the words for an irregular oscillation, which `where` may qualify."""
    return (
        f"The oscillation is irregular{where}: its coherence is under {LEAST_COHERENCE}, so a "
        "microscope would see no period."
    )


def irregular_cell(parameters: Parameters) -> list[str]:
    """Return a sentence if the oscillation at these parameters is irregular, and else nothing."""
    return [irregular_sentence()] if is_irregular(parameters) else []


def irregular_notes(count: int, case: Callable[[int], tuple[str, Parameters] | None]) -> list[str]:
    """Return a sentence that names the cases whose oscillation is irregular, if there are any.

    `case` gives the name, such as `from 500 s`, and the parameters of each of `count` cases, or
    None to skip it. Of more than `MOST_CHECKED`, a fixed random sample is checked.
    """
    chosen = sorted(random.Random(0).sample(range(count), min(count, MOST_CHECKED)))
    checked = list(filter(None, map(case, chosen)))
    found = [name for name, parameters in checked if is_irregular(parameters)]
    where = f" {'; '.join(found[:MOST_NAMED])}{'; …' * (len(found) > MOST_NAMED)}"
    if len(found) > MOST_NAMED or count > MOST_CHECKED:
        where += f" ({len(found)} of {len(checked)} checked)"
    return [irregular_sentence("" if len(found) == count else where)] if found else []


def irregular_run(setup: Setup, duration: float, oscillating: float | None) -> list[str]:
    """Return the `irregular_notes` on a run of `duration` s, of which a share was `oscillating`."""
    stages = {max(time, setup.burn_in): one for time, one in setup.stages() if time < duration}
    cases = [(f"from {time:g} s", one) for time, one in stages.items()]
    return irregular_notes(len(cases), cases.__getitem__) if oscillating else []


def _film_in_batch(sampling: Sampling, setup: Setup, frames: int) -> tuple[Floats, float]:
    """Return what `Sampling.film` does, by way of the kernel for batches."""
    first, last = sampling.times(frames)[[0, -1]].tolist()
    group = RunGroup(setup.replace(burn_in=first), last, frame_interval=sampling.frame_interval)
    batch = Batch([group])
    for _ in itertools.islice(batch.steps(), frames // FRAMES_PER_STEP):
        raise_if_interrupted()
    if not batch.complete:
        return np.empty(0), 0.0
    return batch.films()[0], cast(float, batch.rows()[0]["oscillating_fraction"])
