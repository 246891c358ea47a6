"""`compare` and `fit` for traces and for cells that differ. Calibration is in the benchmarks."""

import numpy as np
import pytest

from engine import InputError, Measurements, Microscope, Parameters, compare, fit, simulate
from engine.fitting import comparison
from engine.fitting.cells import CellSample
from engine.fitting.films import FilmedCells
from engine.fitting.space import Space
from engine.microscope.traces import Traces
from engine.runs.batch import RunGroup, Watch
from engine.runs.many import run_many
from engine.runs.setup import Setup
from engine.runs.spread import Spread
from tests.engine.simulated_data import films, means_per_cell, measurements

STANDARD, SPREAD = Parameters(), {"c_d_total": 0.1, "c_e_total": 0.05}
TIMES = np.arange(151) * 4.0


@pytest.fixture(autouse=True)
def small_simulations(monkeypatch):
    monkeypatch.setattr(comparison, "COPIES", 40)
    monkeypatch.setattr(comparison, "DRAWS", 199)


@pytest.fixture(scope="module")
def filmed():
    return films(STANDARD, 1)


def remade(traces, change):
    halves = [change(np.array([film.left, film.right])) for film in traces.films]
    return Traces(TIMES, *np.swapaxes(halves, 0, 1))


def test_traces_fit_their_own_model_and_not_one_that_is_15_percent_off(filmed):
    found = [compare(filmed, {"time_scale": scale}) for scale in (0.85, 1, 1.15)]
    assert [one.rejected for one in found] == [True, False, True]
    assert "differ" not in found[0].verdict + found[1].verdict + found[2].verdict


def test_one_long_film_gets_a_verdict():
    film = films(STANDARD, 1, cells=1, duration=3000)
    found = [compare(film, {"time_scale": scale}) for scale in (1, 1.15)]
    assert [one.rejected for one in found] == [False, True]
    assert found[0].row()["coherence_measured_sd"] is None


def test_no_verdict_rests_on_the_contrast():
    noisy = films(STANDARD, 2, noise=0.3)
    dimmed = remade(noisy, lambda halves: halves + 4 * halves.mean(axis=0))
    found, again = compare(noisy), compare(dimmed)
    assert again.matches["coherence"].model.mean == pytest.approx(
        found.matches["coherence"].model.mean, abs=0.005
    )
    match = found.matches["coherence"]
    assert match.model.mean == pytest.approx(match.measured.mean, abs=3 * match.model.sd / 30**0.5)
    assert match.model.mean < 0.55  # it is 0.70 without noise


def test_the_model_gets_each_cell_s_length_frames_and_gaps():
    cells = [
        films(STANDARD, 3, lengths=[length], duration=duration, frame=frame).films[0]
        for length, duration, frame in [(2.4, 400, 2), (3.6, 1500, 6)]
    ]
    cells[1].left[50:120] = np.nan
    columns = ([getattr(one, name) for one in cells] for name in ("times", "left", "right"))
    data = FilmedCells(Traces(*columns, lengths=[2.4, 3.6]), 3)
    sample = CellSample(STANDARD, Spread(), data, Microscope(), 50, seed=1)
    for film, model in zip(data.traces.films, sample._polarities(data, 2), strict=True):
        np.testing.assert_array_equal(np.isnan(model), [np.isnan(film.polarity)] * 2)
    periods = np.median(sample.values["visible_period"].reshape(2, 50), axis=1)
    assert periods == pytest.approx(data.values["visible_period"], rel=0.12)


def test_cells_without_a_rhythm_count(filmed):
    halves = np.array([[film.left, film.right] for film in filmed.films])
    halves[:14] = 1
    found = compare(Traces(TIMES, halves[:, 0], halves[:, 1]))
    assert found.rejected
    assert found.without_rhythm == pytest.approx((14 / 30, 0), abs=0.01)
    assert found.row()["visible_period_count"] == 16


@pytest.mark.parametrize("noise", [0, 0.05])
def test_films_of_nothing_do_not_fit_a_model_that_oscillates(noise):
    halves = np.random.default_rng(1).normal(1, noise, (2, 30, len(TIMES)))
    found = compare(Traces(TIMES, *halves))
    assert found.rejected
    assert "above the noise" in found.warnings[0]
    assert "--spread" not in found.verdict


@pytest.mark.parametrize(
    "make",
    [
        lambda: films(STANDARD, 4, spread=SPREAD),
        lambda: measurements(STANDARD, 4, spread=SPREAD, lengths=[2.6, 3.2] * 12, poles="both"),
        lambda: means_per_cell(STANDARD, 4, [4, 10] * 15, spread=SPREAD),
    ],
)
def test_cells_that_differ_are_told_so_and_fit_with_their_spread(make):
    data = make()
    alike, unlike = compare(data), compare(data, spread=SPREAD)
    assert alike.rejected
    assert "differ more than the model allows" in alike.verdict
    assert "--spread" in alike.verdict
    assert unlike.p_value > 0.01 < unlike.scatter_p_value
    assert compare(data, unlike.row(), jobs=2).row() == unlike.row()


def test_a_fit_finds_a_time_scale_and_a_spread_and_its_progress_moves():
    truth, shares = {"time_scale": 1.3, "c_d_total_cv": 0.1}, []
    data = films(STANDARD.replace(time_scale=1.3), 5, 12, spread={"c_d_total": 0.1}, duration=400)
    found = fit(data, free=list(truth), report=shares.append)
    for name, (value, low, high) in found.estimates.items():
        assert abs(value - truth[name]) < high - low < 0.3
    assert found.row()["spread"] == f"c_d_total={found.estimates['c_d_total_cv'].value}"
    assert 0 < shares[0] < shares[-1] < 1
    assert np.all(np.diff(shares) > 0)


def test_a_space_takes_counts_and_reaches_a_spread_of_zero():
    space = Space(STANDARD, "min_d_molecules,time_scale,min_e_molecules_cv", {}, "k_cap=0.2")
    parameters, spread = space.model(space.start + np.log([1.5, 2, 1]))
    assert (parameters.c_d_total, parameters.k_off) == pytest.approx((6, 160))
    assert spread.variation == {"k_cap": 0.2, "min_e_molecules": 0.05}
    assert space.model(space.low)[1].variation == {"k_cap": 0.2}


def test_a_batch_keeps_the_first_beats_after_the_burn_in():
    setup = Setup(STANDARD, 1, burn_in=700)
    batches = run_many([RunGroup(setup, 1e4, 3)], 1, watch=Watch(np.empty((0, 2)), 90))
    for number, kept in enumerate(np.concatenate([batch.beats() for batch in batches])):
        times = simulate(STANDARD, 1e4, seed=1, replicate=number).cappings["time"]
        np.testing.assert_array_equal(kept["time"], times[times >= 700][:90])


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda traces: compare(traces, None, Microscope(period_noise=1)), "estimated from them"),
        (lambda traces: fit(films(STANDARD, 1, 3), free="time_scale"), "needs 10 cells, not 3"),
        (lambda traces: fit(traces, free="c_d_total,min_d_molecules"), "same total"),
        (lambda traces: fit(Measurements({"period": [90] * 40}), free="d_cv"), "needs 10 cells"),
    ],
)
def test_wrong_arguments_are_named(filmed, call, words):
    with pytest.raises(InputError, match=words):
        call(filmed)


@pytest.mark.parametrize(
    ("fault", "camera"), [("too short", {"duration": 200}), ("too coarse", {"frame": 30})]
)
def test_films_that_cannot_show_their_period_are_told_so(fault, camera):
    assert fault in " ".join(FilmedCells(films(Parameters(), 1, cells=9, **camera), 3).warnings)
    assert FilmedCells(films(Parameters(), 1, cells=9), 3).warnings == ()
