"""The simulator against a separate implementation (128 runs of 4e6 s, the first 1000 s dropped)."""

import math

import numpy as np
import pytest

from engine import Parameters, Simulation, preset
from engine.model.rates import Rates
from tests.engine.helpers import mean_and_error, parameters_with, reference

REFERENCE = reference("simulation.csv")


def replicates(parameters, count, duration, **options):
    runs = [Simulation(parameters, seed=1, replicate=i, **options) for i in range(count)]
    for run in runs:
        run.advance(duration)
    return [run.statistics() for run in runs]


@pytest.mark.parametrize("changed", REFERENCE)
def test_every_reference_statistic(changed):
    duration = 1.5e6 if changed == "k_cap=0.5" else 4e6  # that cell is mostly collapsed, and slow
    runs = replicates(parameters_with(changed), 24, duration, burn_in=1000)
    for row in REFERENCE[changed]:
        mean, error = mean_and_error(runs, row["statistic"])
        tolerance = 4 * math.hypot(error, float(row["standard_error"]))
        assert mean == pytest.approx(float(row["value"]), abs=tolerance), row["statistic"]


def test_derived_constants():
    rates = Rates.of(Parameters())
    found = rates.length_per_um, rates.shrink_speed, rates.l_max, rates.steady_ring
    assert found == pytest.approx((0.602716, 0.0339934, 2.41086, 0.753395), rel=2e-6)


def test_deterministic_amplitude_and_period():
    (run,) = replicates(preset("deterministic"), 1, 1e4, burn_in=500)
    assert run.amplitude_mean == pytest.approx(1.824982, abs=1e-6)
    assert run.period_mean == pytest.approx(98.5075, abs=1e-4)
    assert run.amplitude_sd < 1e-9
    assert run.skipped_beat_fraction == 0


@pytest.mark.parametrize(
    ("name", "statistic"),
    [
        ("standard", "amplitude_mean"),
        ("standard", "period_mean"),
        ("episodes", "period_mean"),
        ("episodes", "skipped_beat_fraction"),
        ("episodes", "oscillating_fraction"),
        ("episodes", "oscillating_period_mean"),
        ("episodes", "oscillating_dwell_mean"),
        ("episodes", "cytosolic_dwell_mean"),
    ],
)
def test_standard_errors_match_the_scatter_of_replicates(name, statistic):
    count = 100
    runs = replicates(preset(name), count, 5e5 if name == "standard" else 3e5)
    scatter = mean_and_error(runs, statistic)[1] * math.sqrt(count)
    claimed = np.sqrt(np.mean([getattr(run, f"{statistic}_se") ** 2 for run in runs]))
    assert claimed / scatter == pytest.approx(1, abs=4 / math.sqrt(2 * count))
