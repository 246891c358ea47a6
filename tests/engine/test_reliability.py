"""The size of standard errors, and what a run needs to get them, as `docs/errors.md` states it."""

import math

import numpy as np
import pytest

from engine import replicate, simulate
from engine.statistics import reliability
from engine.statistics.reliability import Circumstances, reasons_to_withhold
from tests.benchmarks.coverage import tally


def error_of_ratio(sums, weights):
    """From the scatter of independent parts, of which the furthest counts twice."""
    residuals = sums - weights * sums.sum() / weights.sum()
    variance = len(residuals) * np.var(residuals, ddof=1) + np.max(residuals**2)
    return math.sqrt(variance) / weights.sum()


def test_the_errors_of_a_run_are_those_of_its_batches_widened_by_6_over_its_episodes():
    batches, span = 49, 4096.0
    run = simulate("episodes", batches * span - 1000, seed=1)
    found, time = run.statistics, run.cappings["time"]
    batch, amplitude = (time // span).astype(int), run.cappings["amplitude"]
    plain = error_of_ratio(np.bincount(batch, amplitude), np.bincount(batch))
    assert found.amplitude_mean_se == pytest.approx(plain * (1 + 6 / found.oscillating_exits))

    within = np.searchsorted(run.transitions["time"], time, side="right") % 2 == 0
    sums, counts = np.bincount(batch, amplitude * within), np.bincount(batch, within)
    plain = error_of_ratio(sums[counts > 0], counts[counts > 0])
    assert found.oscillating_amplitude_mean_se == pytest.approx(plain)


def test_pooled_errors_are_the_scatter_of_replicates_widened_by_6_over_their_episodes():
    """Under a protocol, since no bias is then added."""
    rows = replicate("episodes", 2e4, replicates=12, protocol="1e4:k_cap=0.16", seed=1)
    shares = np.array([row["oscillating_fraction"] for row in rows])
    found = rows.statistics
    widened = error_of_ratio(shares, np.ones(12)) * (1 + 6 / found.oscillating_exits)
    assert found.oscillating_fraction_se == pytest.approx(widened)


def reason(name, span=1e6, **changes):
    """Why a run with a period scale of 100 s, and plenty of all but `changes`, has no error."""
    values = {"skipped_beat_fraction": 0.1, "collapses": 0, "oscillating_cappings": 1000}
    for measure in reliability.MEASURES.values():
        values |= {measure.count: 1000, measure.sd: 1}
    values = dict.fromkeys(reliability.MEASURES, 1) | values | changes
    columns = {key: np.array([value], float) for key, value in values.items()}
    return reasons_to_withhold(columns, Circumstances(span, 100.0, True))[name][0]


@pytest.mark.parametrize(
    ("name", "others", "column", "enough", "too_little"),
    [
        ("oscillating_period_mean", {}, "oscillating_periods", 100, 99),
        (
            "oscillating_period_mean",
            {"oscillating_periods": 400},
            "oscillating_period_sd",
            0.051,
            0.049,
        ),
        ("amplitude_mean", {"span": 1e4}, "oscillating_exits", 25, 24),
        ("amplitude_mean", {"oscillating_exits": 24}, "span", 3e5, 2.99e5),
        ("amplitude_mean", {"oscillating_exits": 24}, "oscillating_cappings", 901, 899),
        ("amplitude_mean", {"oscillating_exits": 24}, "oscillating_cappings", 99, 101),
        ("skipped_beat_fraction", {}, "skipped_beat_fraction", 0.025, 0.024),
        ("oscillating_fraction", {}, "oscillating_exits", 25, 24),
        ("frozen_fraction", {"collapses": 100}, "oscillating_exits", 125, 124),
        ("oscillating_dwell_mean", {}, "oscillating_exits", 25, 24),
        ("cytosolic_dwell_mean", {}, "cytosolic_exits", 25, 24),
    ],
)
def test_an_error_is_given_from_just_where_the_manual_says(
    name, others, column, enough, too_little
):
    assert not reason(name, **others, **{column: enough})
    assert reason(name, **others, **{column: too_little})


def test_errors_from_a_few_samples_would_not_cover(monkeypatch):
    name = "oscillating_period_mean"
    truth = getattr(simulate("noisy", 1e6, seed=0).statistics, name)
    assert not tally(replicate("noisy", 300, replicates=300, seed=1), name, truth).given
    monkeypatch.setattr(reliability, "FEWEST_SAMPLES", 0)
    assert tally(replicate("noisy", 300, replicates=300, seed=1), name, truth).fails


def test_errors_come_from_the_scatter_from_eight_replicates_on():
    """A run of 2,000 s has too few beats for an error of its own."""
    seven, eight = (replicate(None, 2000, replicates=n, seed=1).statistics for n in (7, 8))
    assert seven.oscillating_period_mean_se is None
    assert eight.oscillating_period_mean_se > 0
