"""Replicates taken together, and which errors are given."""

import csv
import io

import numpy as np
import pandas as pd
import pytest

from engine import InputError, Parameters, Simulation, pool, replicate, simulate
from engine.statistics import reliability
from engine.statistics.pooling import BIASED, FEW_REPLICATES, pool_rows, pooled
from tests.benchmarks.coverage import tally
from tests.engine.helpers import reference
from tests.engine.test_end_effects import BRIEF, LATE, SLOW

EPISODES = {
    row["statistic"]: float(row["value"]) for row in reference("simulation.csv")["c_e_total=1.7"]
}
NEW_COLUMNS = ("periods", "oscillating_periods", "oscillating_exits", "cytosolic_exits", "withheld")


def pools_of(parameters, duration, replicates, seeds):
    """The pooled statistics of so many replicates, once for each seed from 0 on."""
    options = {"replicates": replicates, "jobs": 1}
    return [
        vars(replicate(parameters, duration, seed=seed, **options).statistics)
        for seed in range(seeds)
    ]


def assert_mostly_given_and_covering(found):
    assert found.given >= 0.5 * found.seeds
    assert not found.fails


@pytest.fixture(scope="module")
def short_runs():
    return replicate("episodes", 2e4, burn_in=1e4, replicates=1000, seed=1, jobs=1)


def test_short_replicates_pool_to_the_values_of_a_long_run(short_runs):
    found = vars(short_runs.statistics)
    for name, truth in EPISODES.items():
        tolerance = 0.03 * truth if name.endswith("_sd") else 3 * found[f"{name}_se"]
        assert found[name] == pytest.approx(truth, abs=tolerance), name
        assert tolerance < 0.06 * truth


def test_dwell_means_use_episodes_that_outlast_a_run():
    rows = replicate("standard", 1e5, replicates=300, seed=1, jobs=1)
    mean, error, _ = pooled(rows, "oscillating_dwell_mean")
    assert mean == pytest.approx(176_000, abs=3 * error)
    assert error < 0.1 * mean
    assert all("oscillating_dwell_mean" in row["withheld"] for row in rows)


@pytest.mark.parametrize(
    ("changes", "duration", "replicates", "seeds", "truth"),
    [
        ({"k_cap": 1e-4}, 2e4, 400, 25, 1509),
        ({"k_cap": 0.002, "c_e_total": 0.8}, 5e4, 20, 100, 1187),
        ({"k_cap": 0.002, "c_e_total": 0.8}, 2e4, 2000, 10, 1187),
    ],
)
def test_dwell_means_of_cells_that_freeze_cover_the_long_run(
    changes, duration, replicates, seeds, truth
):
    pools = pools_of(Parameters(**changes), duration, replicates, seeds)
    assert_mostly_given_and_covering(tally(pools, "oscillating_dwell_mean", truth))


def test_runs_with_no_room_for_a_long_episode_give_no_error_that_misses_the_dwell():
    """Episodes last 6,000 s here, so the few whole ones in a run of 2e4 s are far too short."""
    name = "oscillating_dwell_mean"
    truth = getattr(simulate(SLOW, 1e8, seed=0).statistics, name)
    for replicates in (20, 80):
        assert tally(pools_of(SLOW, 2e4, replicates, seeds=30), name, truth).misses <= 1
    assert_mostly_given_and_covering(tally(pools_of(SLOW, 4e4, 80, seeds=20), name, truth))


def test_episodes_that_most_runs_end_in_give_no_error_that_misses_their_dwell():
    """A collapse lasts 2,500 s here, and comes late in a run of 3,000 s, if at all."""
    name = "cytosolic_dwell_mean"
    truth = getattr(simulate(LATE, 1e8, seed=0).statistics, name)
    assert tally(pools_of(LATE, 3e3, 500, seeds=20), name, truth).misses <= 2
    assert_mostly_given_and_covering(tally(pools_of(LATE, 5e4, 20, seeds=20), name, truth))


def test_the_share_of_time_in_short_runs_is_covered_or_withheld():
    name = "oscillating_fraction"
    rows = replicate("episodes", 3e3, replicates=6000, seed=1, jobs=1)
    slightly_biased, biased = (
        tally(
            [vars(pool_rows(rows[i : i + size])) for i in range(0, 6000, size)],
            name,
            EPISODES[name],
        )
        for size in (60, 120)
    )
    assert_mostly_given_and_covering(slightly_biased)
    assert biased.misses <= 0.07 * biased.seeds


def test_brief_episodes_give_no_error_that_misses_their_amplitude():
    """The beats of a recovery are much of such an episode, and a run's first one has none."""
    name = "oscillating_amplitude_mean"
    truth = getattr(simulate(BRIEF, 1e7, seed=0).statistics, name)
    assert tally(pools_of(BRIEF, 3e3, 30, seeds=40), name, truth).misses <= 5
    assert_mostly_given_and_covering(tally(pools_of(BRIEF, 2e4, 8, seeds=30), name, truth))


def test_runs_that_may_have_missed_a_skipped_beat_give_no_narrow_error():
    """One beat in a hundred is skipped here, and a run of 2e4 s has 110 beats."""
    regular, name = (
        Parameters(c_e_total=0.619, k_nuc=0.036, n_nuc=2.78),
        "oscillating_amplitude_mean",
    )
    truth = getattr(simulate(regular, 1e8, seed=0).statistics, name)
    assert tally(replicate(regular, 2e4, replicates=400, seed=1), name, truth).misses <= 0.12 * 400
    assert_mostly_given_and_covering(
        tally(replicate(regular, 2e5, replicates=40, seed=1), name, truth)
    )


def test_pooling_gives_the_mean_and_spread_of_all_samples():
    runs = [simulate("episodes", 3e3, seed=2, replicate=i).cappings for i in range(9)]
    periods = [np.diff(run["time"][run["pole"] == p]) for run in runs for p in ("left", "right")]
    found = vars(replicate("episodes", 3e3, seed=2, replicates=9).statistics)
    samples = {"amplitude": np.concatenate(runs)["amplitude"], "period": np.concatenate(periods)}
    for name, values in samples.items():
        assert found[f"{name}_mean"] == pytest.approx(values.mean())
        assert found[f"{name}_sd"] == pytest.approx(values.std(ddof=1))


@pytest.mark.parametrize("name", ["episodes", "standard", "frozen", "deterministic"])
@pytest.mark.parametrize("duration", [1, 1e4, 2e5])
def test_one_row_pools_to_itself(name, duration):
    (row,) = rows = replicate(name, duration, seed=1, replicates=1)
    found = vars(rows.statistics)
    assert found == pytest.approx({key: row[key] for key in found})


def test_pooling_goes_by_the_parameters_in_force():
    options = {"protocol": "10:capping=stochastic", "burn_in": 1e3, "seed": 1}
    assert replicate("deterministic", 2e4, **options).statistics.oscillating_period_mean_se > 0


def test_rows_of_the_first_release_pool_alike(short_runs):
    old = [{k: v for k, v in row.items() if k not in NEW_COLUMNS} for row in short_runs]
    for name in ("oscillating_exits", "cytosolic_exits", "periods", "cytosolic_dwell_mean"):
        assert pooled(old, name) == pytest.approx(pooled(short_runs, name))
    mean, error, _ = pooled(short_runs, "oscillating_period_mean")
    assert pooled(old, "oscillating_period_mean")[0] == pytest.approx(mean, abs=error / 10)
    count = pooled(short_runs, "oscillating_periods")[0]
    assert pooled(old, "oscillating_periods")[0] == pytest.approx(count, rel=0.005)


def test_rows_pool_alike_from_a_file_or_a_data_frame(short_runs):
    rows = short_runs[:20]
    text = pd.DataFrame(rows).to_csv(index=False)
    for same in (pd.read_csv(io.StringIO(text)), csv.DictReader(io.StringIO(text))):
        assert vars(pool(same)) == pytest.approx(vars(pool(rows)))


def test_rows_that_are_not_replicates_are_refused(short_runs):
    first, second = short_runs[:2]
    with pytest.raises(InputError, match="differ in k_cap"):
        pool([first, second | {"k_cap": 1}])
    with pytest.raises(InputError, match="one run"):
        pool([first, first])
    with pytest.raises(InputError, match="lacks cappings"):
        pool([first, second | {"cappings": None}])


@pytest.mark.parametrize(
    ("name", "duration", "replicates", "statistic", "reason"),
    [
        ("standard", 500, 1, "oscillating_period_mean", reliability.FEW_SAMPLES),
        ("standard", 1e5, 1, "amplitude_mean", reliability.RARE_EPISODES),
        ("standard", 1e6, 1, "oscillating_fraction", reliability.FEW_EPISODES),
        ("low-mine", 1e6, 1, "skipped_beat_fraction", reliability.FEW_SKIPS),
        ("frozen", 2e7, 1, "amplitude_mean", reliability.NO_SCATTER),
        ("standard", 2e5, 4, "amplitude_mean", FEW_REPLICATES),
        ("episodes", 5e3, 400, "oscillating_fraction", BIASED),
        ("deterministic", 1e4, 8, "period_mean", reliability.NOT_RANDOM),
    ],
)
def test_an_error_is_withheld_with_the_reason(name, duration, replicates, statistic, reason):
    found = replicate(name, duration, replicates=replicates, seed=1).statistics
    assert getattr(found, statistic) > 0
    assert getattr(found, f"{statistic}_se") is None
    assert found.reasons()[statistic] == reason


def test_the_default_run_keeps_errors_that_cover():
    rows = replicate(replicates=100, seed=1, jobs=1)
    for name, truth in [("amplitude_mean", 1.79031), ("period_mean", 90.2756)]:
        found = tally(rows, name, truth)
        assert found.given == 100
        assert found.covering >= 88


@pytest.mark.parametrize("start", ["oscillating", "cytosolic"])
@pytest.mark.parametrize("burn_in", [0, 2e3, 3e3, 4e3, 5e3])
def test_exits_include_the_episode_in_which_counting_began(start, burn_in):
    run = simulate("episodes", 1e4, seed=3, start=start, burn_in=burn_in)
    ended = run.transitions["ended"].tolist()
    assert run.statistics.oscillating_exits == ended.count("oscillating")
    assert run.statistics.cytosolic_exits == ended.count("cytosolic")


def test_a_freeze_is_an_exit():
    cell = Simulation("frozen", seed=1)
    cell.advance(1e4)
    found = cell.statistics()
    assert (found.collapses, found.oscillating_exits) == (0, 1)
    assert found.oscillating_dwell_mean == pytest.approx(cell.regime_since)


def test_under_a_protocol_the_scatter_of_replicates_is_the_error():
    protocol = {500: {"k_cap": 1}, 1000: {"k_cap": 0.15}}
    names = ("amplitude_mean", "oscillating_period_mean", "oscillating_fraction")
    pools = [
        vars(replicate("standard", 1300, replicates=200, protocol=protocol, seed=seed).statistics)
        for seed in range(30)
    ]
    for name in names:
        values, errors = (
            np.array([one[name + end] for one in pools], float) for end in ("", "_se")
        )
        assert np.isfinite(errors).all()
        # The standard deviation of 30 values is known to 13%.
        assert 0.6 < values.std(ddof=1) / errors.mean() < 1.4


@pytest.mark.parametrize("replicates", [3, 10])
def test_under_a_protocol_nobody_is_told_to_run_longer(replicates):
    rows = replicate("standard", 600, replicates=replicates, protocol="300:k_cap=0.3", seed=1)
    assert all(why.startswith("too few replicates") for why in rows.statistics.reasons().values())
