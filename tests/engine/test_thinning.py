"""Waits that are drawn by thinning, while a protein is used up."""

import math

import numpy as np
import pytest
from scipy import stats

from engine.model.cytosol import FreeProtein, concentration
from engine.runtime.compiled.plain import interpret
from engine.solvers.random import new_stream
from engine.solvers.waits import wait_by_thinning
from tests.engine.test_event_times import capping


@pytest.mark.parametrize("cooperativity", [2.5, 3.0])
def test_a_concentration_that_rounds_below_zero_fires_nothing(cooperativity):
    trigger, rng = capping(cooperativity, k_cap=0.02), new_stream(1)
    courses = (FreeProtein(start, 0.0, 0.7) for start in np.linspace(1, 2, 101))
    protein = next(one for one in courses if concentration(one, 1e3) < 0)
    waits = np.array(
        [interpret(wait_by_thinning, (trigger, protein, 1e6, rng)) for _ in range(500)]
    )
    assert (waits > 0).all()
    chance = -math.expm1(-trigger.rate * protein.start**cooperativity / (0.7 * cooperativity))
    assert stats.binomtest(int(np.isfinite(waits).sum()), len(waits), chance).pvalue > 1e-3
