"""The estimator of a visible rhythm, `rhythm`, and the check for an irregular oscillation."""

import numpy as np
import pytest

from engine import (
    InputError,
    Parameters,
    Setup,
    Simulation,
    Traces,
    dwell,
    field,
    predict,
    preset,
    replicate,
    rhythm,
    simulate,
)
from engine.microscope import rhythm as measuring
from engine.microscope.estimator import autocovariance, measure
from engine.microscope.irregular import _film_in_batch, is_irregular
from engine.microscope.long_film import Sampling
from engine.model.polarity import polarity
from engine.model.rates import Rates

IRREGULAR = Parameters(c_d_total=1.551, c_e_total=1.0575)


@pytest.fixture(autouse=True)
def _shorter_films(monkeypatch):
    monkeypatch.setattr(measuring, "FRAMES", 25_000)


def films(parameters, cells, frames=150, interval=4.0, noise=0.04):
    """Return simulated polarities with noise, a row for each cell."""
    trace = simulate(parameters, interval * frames * cells, seed=1, trace_step=interval).trace[1:]
    values = polarity(trace["left_d"], trace["right_d"], Rates.of(parameters))
    return values.reshape(cells, -1) + np.random.default_rng(2).normal(0, noise, (cells, frames))


def traces_of(polarities, interval=4.0):
    return Traces(interval * np.arange(polarities.shape[-1]), 1 + polarities, 1 - polarities)


def by_definition(film, interval):
    x = film - film.mean()
    curve = np.correlate(x, x, "full")[len(x) - 1 :] / (x @ x)
    top = curve.argmin() + curve[curve.argmin() :].argmax()
    parabola = np.polynomial.Polynomial.fit([top - 1, top, top + 1], curve[top - 1 : top + 2], 2)
    (lag,) = parabola.deriv().roots()
    return lag * interval, parabola(lag), x.std()


def test_the_estimator_follows_the_definition():
    cells = films(preset("standard"), 40)
    expected = [by_definition(film, 4.0) for film in cells]
    np.testing.assert_allclose(np.transpose(measure(cells, 4.0)), expected, rtol=1e-9)


def test_filling_a_film_up_changes_nothing_and_lost_frames_change_little():
    cells, rng = films(preset("standard"), 100), np.random.default_rng(3)
    padded = np.pad(cells, ((0, 0), (7, 30)), constant_values=np.nan)
    np.testing.assert_allclose(autocovariance(padded, 150), autocovariance(cells), atol=1e-12)
    for lost in rng.random(cells.shape) < 0.3, np.arange(150) % 3 == 0:
        change = np.subtract(measure(np.where(lost, np.nan, cells), 4.0), measure(cells, 4.0))
        assert (abs(np.median(change, axis=1)) < [0.5, 0.02, 0.005]).all()


def test_a_long_regular_film_gives_its_period_and_no_multiple_of_it():
    periods = np.random.default_rng(4).uniform(6, 40, 50)
    waves = np.sin(2 * np.pi * np.arange(5000) / periods[:, None])
    np.testing.assert_allclose(measure(waves, 1.0).visible_period, periods, rtol=0.01)


def test_bleaching_offset_jitter_order_and_unequal_lengths_hardly_move_the_period():
    cells, rng = films(preset("standard"), 8), np.random.default_rng(5)
    kept = [rng.permutation(np.flatnonzero(rng.random(150 - 3 * i) > 0.05)) for i in range(8)]
    light = 500 * np.exp(-np.arange(150) / 150)
    halves = [
        [
            (100 + light * (1 + side * film))[frames]
            for film, frames in zip(cells, kept, strict=True)
        ]
        for side in (1, -1)
    ]
    times = [1000 + 4 * frames + rng.normal(0, 0.2, len(frames)) for frames in kept]
    rows = rhythm(Traces(times, *halves))
    assert [row["frame_interval"] for row in rows] == pytest.approx([4] * 8, rel=0.01)
    periods = measure(cells, 4.0).visible_period
    assert [row["visible_period"] for row in rows] == pytest.approx(periods, abs=3)


@pytest.mark.parametrize("frames", [50, 150, 600])
def test_chance_is_seldom_called_a_rhythm(frames):
    noise = rhythm(traces_of(np.random.default_rng(6).normal(0, 0.05, (200, frames))))
    assert sum(row["coherence"] > 0.1 for row in noise) > 50
    assert sum(row["visible_period"] is not None for row in noise) <= 4
    irregular = rhythm(traces_of(films(IRREGULAR, 200, frames)))
    assert sum(row["rhythm"] == "clear" for row in irregular) <= 6


def test_a_film_is_told_when_it_is_too_short_or_too_coarse():
    def told(frames, interval):
        cells = films(preset("standard"), 30, frames, interval)
        return [row["warnings"] or row["rhythm"] for row in rhythm(traces_of(cells, interval))]

    assert told(150, 4.0).count("clear") >= 28
    for frames, interval in (20, 4.0), (45, 4.0), (200, 1.0), (10, 60.0):
        assert all("too short" in one for one in told(frames, interval))
    for frames, interval in (100, 25.0), (60, 40.0), (20, 30.0):
        assert all("too coarse" in one for one in told(frames, interval))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([0, 1, 2], [1, 2, 3], [1, 2]), "3 times, 3 left and 2 right"),
        (([0, 1, 1], [1, 2, 3], [1, 2, 3]), "1 s comes twice"),
        (([0, 1, 2], [0, 0, 1], [0, 0, 1]), "Only 1 of 3 frames"),
        (([0, 1, 2], [[1, 2, 3]] * 2, [[1, 2, 3]] * 3), "left has 2 cells and right has 3"),
        (([0, 1, 2, 1e9], [1] * 4, [1] * 4), "the limit is 1,000,000"),
        (([0, 1, np.nan], [1] * 3, [1] * 3), "A time is missing"),
        (([], [], []), "Only 0 of 0"),
    ],
)
def test_wrong_traces_are_refused(arguments, words):
    with pytest.raises(InputError, match=words):
        Traces(*arguments)


# From a separate implementation: contrast, visible period and coherence, each with its error.
@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, (0.3792, 1e-4, 91.36, 0.06, 0.790, 0.001)),
        ({"c_e_total": 1.7}, (0.3211, 0.0011, 75.26, 0.06, 0.650, 0.001)),
        ({"n_cap": 3, "k_cap": 0.4}, (0.2628, 0.0006, 68.43, 0.14, 0.322, 0.002)),
        ({"c_d_total": 3.25}, (0.3773, 0.0003, 62.86, 0.06, 0.543, 0.002)),
        ({"c_e_total": 0.8}, (0.3575, 0.0002, 170.37, 0.36, 0.365, 0.003)),
    ],
)
def test_the_model_matches_the_reference(changes, expected):
    row = rhythm(changes, seed=1).row()
    for i, name in enumerate(("contrast", "visible_period", "coherence")):
        value, error = expected[2 * i : 2 * i + 2]
        assert abs(row[name] - value) < 4 * np.hypot(error, row[f"{name}_se"]) < 0.12 * value


@pytest.mark.parametrize("factor", [1e-3, 100])
def test_the_sampling_follows_the_cells_clock(factor):
    usual, scaled = rhythm(seed=1), rhythm({"time_scale": factor}, seed=1)
    assert scaled.visible_period * factor == pytest.approx(usual.visible_period, rel=0.01)
    assert scaled.coherence == pytest.approx(usual.coherence, abs=0.02)


def test_cells_at_the_extremes_and_a_row_that_runs_again():
    exact = rhythm("deterministic")
    period = simulate("deterministic", 1e4, burn_in=2000).statistics.period_mean
    assert (exact.visible_period, exact.coherence) == pytest.approx((period, 1), rel=0.003)
    for changes, words in [
        (IRREGULAR, "irregular"),
        ({"k_cap": 0}, "Nothing moves"),
        ("frozen", "hardly oscillates"),
        ({"c_e_total": 2.2}, "hardly oscillates"),
    ]:
        found = rhythm(changes, seed=1, start=0.5)
        assert found.visible_period is None
        assert words in repr(found)
    assert rhythm(found.row()).row() == found.row()


def test_the_quick_check_agrees_with_the_long_films():
    rng, base, verdicts = np.random.default_rng(7), preset("standard"), []
    for _ in range(12):
        cell = base.replace(
            c_d_total=rng.uniform(1.2, 4), c_e_total=rng.uniform(0.5, 1.4), time_scale=rng.gamma(1)
        )
        if abs((found := rhythm(cell, seed=1)).coherence - 0.1) > 0.03:
            verdicts.append("irregular" in repr(found))
            assert is_irregular(cell) == verdicts[-1]
    assert 2 <= sum(verdicts) <= 10
    assert not any(is_irregular(preset(name)) for name in ("frozen", "cytosolic", "noisy"))


def test_the_check_films_alike_with_either_kernel():
    sampling, setup = Sampling(2.0, 100), Setup(IRREGULAR, seed=0)
    alone, batched = sampling.film(setup, 500), _film_in_batch(sampling, setup, 500)
    np.testing.assert_allclose(alone[0], batched[0], atol=1e-9)
    assert alone[1] == batched[1]


@pytest.mark.parametrize(
    "call",
    [
        Simulation,
        simulate,
        lambda cell: replicate(cell, 1e4, replicates=2),
        lambda cell: field(cell, cells=10),
        lambda cell: dwell(cell, 0.3, seed=1),
        lambda cell: predict(cell, 100).warnings,
    ],
)
def test_every_result_says_when_its_oscillation_is_irregular(call):
    assert "irregular" in repr(call(IRREGULAR))
    assert "irregular" not in repr(call("episodes"))


def test_only_the_irregular_stages_of_a_protocol_are_named():
    changes = {3000: IRREGULAR.changes_from(Parameters()), 6000: {"c_d_total": 4}}
    assert "irregular from 3000 s:" in repr(simulate(protocol=changes))
    assert "irregular" not in repr(simulate(protocol=changes, burn_in=7000))
