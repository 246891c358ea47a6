"""Batches and fields, against the same cells simulated one by one."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from engine import PRESETS, InputError, Parameters, Setup, Simulation, field, replicate, simulate
from engine.population import field as field_module
from engine.runs.spread import Spread
from engine.sweeps.grid import Axis, Sweep
from engine.sweeps.work import Runs, Task

CATIONS = {1000: {"k_cap": 2}, 2000: {"k_cap": 0.15}}
REGIME_AFTER = {"recovery": "oscillating", "collapse": "cytosolic", "freeze": "frozen"}


@st.composite
def experiments(draw):
    """A preset's name, a duration, and the other options of a run."""
    duration = draw(st.sampled_from([40.0, 600.0, 2500.0]))
    times = st.sampled_from([0, 0.3, 0.5, 1, 1.02]).map(lambda share: share * duration)
    values = st.one_of(
        st.fixed_dictionaries({"k_cap": st.sampled_from([0, 1e-4, 0.15, 1])}),
        st.fixed_dictionaries({"k_nuc": st.sampled_from([0, 1e-5, 0.015])}),
        st.fixed_dictionaries({"c_d_total": st.floats(1, 6), "c_e_total": st.floats(0, 1.7)}),
    )
    options = {
        "seed": draw(st.integers(0, 2**63 - 1)),
        "start": draw(st.sampled_from(["oscillating", "cytosolic", 0.4])),
        "burn_in": draw(st.sampled_from([0, 0.3])) * duration,
        "protocol": draw(st.lists(st.tuples(times, values), max_size=3)),
    }
    return draw(st.sampled_from(sorted(PRESETS.keys() - {"cytosolic"}))), duration, options


def regimes_at(row, times):
    """The regime that the rule finally assigns to each time, from a much longer run."""
    setup = Setup.from_columns(row).replace(burn_in=0)
    found = simulate(setup, row["duration"] + 6000).transitions
    names = ["cytosolic" if setup.start == "cytosolic" else "oscillating"]
    names += [REGIME_AFTER[one] for one in found["transition"]]
    return np.take(names, np.searchsorted(found["time"], times, "right"))


@settings(max_examples=30)
@given(experiments())
def test_replicates_in_batches_have_the_rows_of_single_runs(experiment):
    name, duration, options = experiment
    rows = replicate(name, duration, replicates=64, jobs=2, replicate=5, **options)
    assert [row["replicate"] for row in rows] == list(range(5, 69))
    for row in rows[::16]:
        assert list(simulate(row).row().items()) == list(row.items())


@settings(max_examples=30)
@given(experiments(), st.sampled_from([None, {"c_e_total": 0.05, "length": 0.2, "k_cap": 0.3}]))
def test_the_course_counts_the_regimes_of_the_cells_rows(experiment, spread):
    name, duration, options = experiment
    found = field(name, duration, cells=6, spread=spread, step=duration / 20, **options)
    times = [row["time"] for row in found.course]
    assert times == pytest.approx(np.linspace(0, duration, 21))
    regimes = np.array([regimes_at(row, times) for row in found.cells])
    for regime in REGIME_AFTER.values():
        shares = [row[f"{regime}_fraction"] for row in found.course]
        assert shares == pytest.approx((regimes == regime).mean(axis=0))
    assert simulate(found.cells[-1]).row() == found.cells[-1]


def test_a_sweeps_short_runs_are_the_same_in_a_batch():
    sweep = Sweep(Setup(seed=3), [Axis.parse("length", "2:4:8")], Runs(300.0), replicates=9)
    rows = Task(sweep.work, sweep.points(range(72)))()
    assert rows == [simulate(sweep.setup(index), 300).row() for index in range(72)]


def test_without_a_spread_cell_i_is_replicate_i():
    options = {"seed": 2, "protocol": CATIONS}
    expected = replicate(None, 1100, replicates=9, **options)
    assert field(None, 1100, cells=9, spread={"k_cap": 0}, **options).cells == expected


def test_results_depend_on_neither_jobs_nor_the_number_of_cells(monkeypatch):
    options = {"spread": {"c_e_total": 0.05, "theta": 0.08}, "seed": 1, "protocol": "50:k_cap=0.3"}
    one, three = (field(None, 200, cells=300, jobs=jobs, **options) for jobs in (1, 3))
    for name in ("cells", "course", "responses", "dependence", "redrawn"):
        assert getattr(one, name) == getattr(three, name)
    monkeypatch.setattr(field_module, "MOST_ROWS_KEPT", 10)  # so these rows are made again
    assert field(None, 200, cells=50, **options).cells == one.cells[:50]
    assert field(one.row()).course == one.course


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        (
            {"protocol": CATIONS, "cells": 800},
            {900: 0.9996, 1100: 0.8336, 1200: 0.4628, 1500: 0.0658, 1900: 0.0049, 2050: 0.6032}
            | {2100: 0.9393, 2200: 0.9984, 2500: 0.9997},
        ),
        (
            {"spread": {"c_e_total": 0.2}, "cells": 1500},
            {200: 0.8555, 500: 0.8131, 1000: 0.7958, 3000: 0.7892},
        ),
    ],
)
def test_the_shares_are_those_of_a_separate_implementation(options, expected):
    """The expected values are from 100,000 cells."""
    course = {row["time"]: row for row in field(None, max(expected), seed=1, **options).course}
    for time, share in expected.items():
        found, error = (course[time][f"oscillating_fraction{end}"] for end in ("", "_se"))
        assert found == pytest.approx(share, abs=3 * error)


def test_half_times_have_errors_that_match_their_scatter():
    def response(seed, cells):
        options = {"cells": cells, "seed": seed, "start": "cytosolic", "protocol": "0:k_cap=0.1"}
        return field(None, 290, **options).responses[0]

    truth, found = response(0, 4000), [response(seed, 100) for seed in range(1, 41)]
    scores = np.array(
        [(one["half_time"] - truth["half_time"]) / one["half_time_se"] for one in found]
    )
    assert np.mean(np.abs(scores) < 1.96) > 0.8
    assert 0.6 < scores.std() < 1.45


def test_a_change_that_does_nothing_has_no_half_time():
    (one,) = field("episodes", 3300, cells=300, seed=1, protocol="3000:k_off=80.1").responses
    assert (one["half_time"], one["half_time_se"], one["settled"]) == (None, None, None)


def test_the_half_time_is_where_the_course_crosses_the_middle_whatever_the_step():
    options = {"cells": 400, "seed": 1, "start": "cytosolic", "protocol": "20:k_cap=0.1"}
    fine, coarse = (field(None, 300, step=step, **options) for step in (0.1, 150))
    assert fine.responses == coarse.responses
    (one,) = fine.responses
    middle = (one["before"] + one["after"]) / 2
    crossing = next(row["time"] for row in fine.course if row["oscillating_fraction"] >= middle)
    assert one["half_time"] == pytest.approx(crossing - 20, abs=one["half_time_se"])
    assert one["settled"]
    assert not field(None, 45, **options).responses[0]["settled"]


@pytest.mark.parametrize("size", [0.1, 0.8])
def test_factors_are_independent_and_log_normal_with_mean_one(size):
    cells = Spread({"k_cap": size, "k_off": size}).cells(Setup(seed=1), range(1500))
    caps, offs = (np.array([cell.factors[name] for cell in cells]) for name in ("k_cap", "k_off"))
    law = stats.lognorm(math.sqrt(math.log1p(size**2)), scale=(1 + size**2) ** -0.5)
    assert (law.mean(), law.std()) == pytest.approx((1, size))
    assert stats.kstest(caps, law.cdf).pvalue > 1e-3
    assert stats.spearmanr(caps, offs).pvalue > 1e-3


def test_a_cells_factor_also_scales_what_the_protocol_sets():
    (row,) = field(None, 10, cells=1, spread="k_cap=0.5", protocol="5:k_cap=1.5", seed=1).cells
    cell = Simulation(row)
    cell.advance(10)
    assert row["k_cap"] != 0.15
    assert cell.parameters.k_cap == pytest.approx(10 * row["k_cap"], rel=1e-5)


def test_cells_out_of_range_draw_again_and_are_counted():
    found = field(None, 1, cells=1000, spread={"theta": 0.1}, seed=1)
    beyond = stats.lognorm(math.sqrt(math.log1p(0.01)), scale=1.4 / 1.01**0.5).sf(1.57)
    assert stats.binomtest(found.redrawn, 1000, beyond).pvalue > 1e-3
    assert len(found.cells) == 1000
    assert max(row["theta"] for row in found.cells) <= 1.57
    assert f"{found.redrawn} of 1,000 cells" in found.notes[0]


def test_the_dependence_is_that_of_the_cells_rows():
    found = field(None, 400, cells=120, spread={"c_e_total": 0.12}, seed=1)
    rows = sorted(found.cells, key=lambda row: row["c_e_total"])
    assert len(found.dependence) == 3
    for one in found.dependence:
        members, rows = rows[: one["cells"]], rows[one["cells"] :]
        periods = [row["oscillating_period_mean"] or 0 for row in members]
        weights = [row["oscillating_periods"] for row in members]
        oscillating = [regimes_at(row, [400])[0] == "oscillating" for row in members]
        assert one["value"] == pytest.approx(np.mean([row["c_e_total"] for row in members]), 1e-5)
        assert one["oscillating_period_mean"] == pytest.approx(np.average(periods, weights=weights))
        assert one["oscillating_fraction"] == pytest.approx(np.mean(oscillating))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"spread": {"k_cap": -0.1}}, "negative"),
        ({"spread": {"k_cap": 10}}, "0.1 is 10%"),
        ({"spread": {"capping": 0.1}}, "is a mode"),
        ({"spread": {"k_kap": 0.1}}, "Did you mean k_cap"),
        ({"spread": "k_cap"}, "NAME=CV"),
        ({"spread": ["k_cap=0.1", "K_CAP=0.2"]}, "twice"),
        ({"cells": 0}, "from 1 to 10000000"),
        ({"cells": 1e8}, "from 1 to 10000000"),
        ({"step": 1e-3}, "limit is 100,000"),
        ({"step": 0}, "too small"),
        ({"method": "euler"}, "exact method"),
        ({"protocol": {time: {"k_cap": 1} for time in range(1001)}}, "limit for a field is 1,000"),
    ],
)
def test_bad_requests_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        field(**options)


def test_a_spread_that_hardly_any_cell_could_have_is_refused():
    limits = Parameters(theta=1.57, radius=100, length=1000)
    with pytest.raises(InputError, match="most cells"):
        field(limits, spread=dict.fromkeys(["theta", "radius", "length"], 0.1))
