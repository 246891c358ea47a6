"""The one way to run many cells, against the same cells simulated one by one."""

import itertools

import numpy as np
import pytest

from engine import PRESETS, InputError, Setup, simulate
from engine.model.rates import Rates
from engine.runs import spread as spread_module
from engine.runs.batch import Batch, RunGroup
from engine.runs.kernel import NUMBERS
from engine.runs.many import Checkpoints, SingleRun, run_many
from engine.runs.spread import Spread
from engine.runtime.long_calls import listening
from engine.support.digits import significant


def random_group(rng):
    duration = rng.choice([30.0, 400.0, 900.0])
    options = {
        "seed": int(rng.integers(3)),
        "replicate": int(rng.integers(1000)),
        "start": rng.choice(np.array(["oscillating", "cytosolic", 0.4], object)),
        "burn_in": rng.choice([0, 0.2]) * duration,
        "rule": {"collapse_streak": int(rng.integers(3, 8))},
        "protocol": [
            (rng.uniform(0, 1.1) * duration, {"k_cap": rng.uniform(0, 0.4), "k_off": 70})
            for _ in range(rng.integers(3))
        ],
    }
    if duration < 100 and rng.random() < 0.5:
        options |= {"method": "euler", "dt": 0.01}
    spread = Spread({str(name): 0.03 for name in rng.choice(NUMBERS, rng.integers(3))})
    setup = Setup(rng.choice(sorted(PRESETS.keys() - {"cytosolic"})), **options)
    return RunGroup(setup, duration, int(rng.integers(1, 25)), spread)


@pytest.mark.parametrize("seed", range(4))
def test_any_groups_give_the_rows_of_their_cells_in_order(seed):
    rng, shares = np.random.default_rng(seed), []
    groups = [random_group(rng) for _ in range(10)]
    with listening(shares.append):
        pieces = list(run_many(groups, 1 + seed))
    expected = [
        simulate(cell.setup, group.duration).row()
        for group in groups
        for cell in group.spread.cells(group.setup, group.replicates)
    ]
    assert any(isinstance(piece, Batch) for piece in pieces)
    assert [row for piece in pieces for row in piece.rows()] == expected
    assert shares == sorted(shares)
    assert shares[-1] == pytest.approx(1)


def test_compiled_code_rounds_the_rates_of_a_cell_as_python_does():
    """The last bit of one rate is enough to give a row that does not repeat its run."""
    group = RunGroup(Setup(seed=1), 1e-3, 5000, Spread({"radius": 0.3, "theta": 0.03, "d": 0.2}))
    batch = Batch([group])
    list(batch.steps())
    cells = group.spread.cells(group.setup, group.replicates)
    expected = [Rates.of(cell.setup.parameters).period_scale for cell in cells]
    assert batch._cohort.cells["period_scale"].tolist() == expected


def test_values_are_rounded_in_bulk_as_one_by_one():
    rng = np.random.default_rng(1)
    ties = (rng.integers(10**5, 10**6, 2000) + 0.5) / 10.0 ** rng.integers(0, 9, 2000)
    values = np.concatenate([[0, 1, 1e-3], 10 ** rng.uniform(-30, 9, 5000), ties])
    assert spread_module._rounded(values).tolist() == [significant(one, 6) for one in values]


def test_the_cells_that_draw_again_are_those_whose_first_values_are_refused():
    shared = Setup({"k_nuc": 100, "k_cap": 3e4}, seed=1, start=2.0)
    spread = Spread({"k_cap": 0.5, "theta": 0.05, "c_d_total": 0.1})

    def refused(factors):
        try:
            spread_module._own_setup(shared, dict(zip(spread.variation, factors, strict=True)))
        except InputError:
            return True
        return False

    expected = list(map(refused, spread._factors(1, range(400), 0)))
    assert 20 < sum(expected) < 380
    assert spread.draw(shared, range(400)).redrawn.tolist() == expected


@pytest.mark.parametrize(("duration", "count"), [(2000.0, 10**6), (1e11, 5)])
def test_a_stop_leaves_the_first_runs_without_a_gap(duration, count):
    looks = itertools.count()
    pieces = list(run_many([RunGroup(Setup(seed=1), duration, count)], 3, lambda: next(looks) > 12))
    numbers = [row["replicate"] for piece in pieces for row in piece.rows()]
    assert 0 < len(numbers) < count
    assert numbers == list(range(len(numbers)))


def test_checkpoints_see_the_runs_under_way_and_change_nothing():
    seen, group = [], RunGroup(Setup("episodes", seed=1), 3e6, 2)
    saving = Checkpoints(0.01, lambda pieces: seen.extend(piece.simulated for piece in pieces))
    pieces = list(run_many([group], 2, checkpoints=saving))
    assert any(0 < time < 3e6 for time in seen)
    assert all(isinstance(piece, SingleRun) and piece.complete for piece in pieces)
    assert pieces[1].rows() == [simulate(group.setup, 3e6, replicate=1).row()]


@pytest.mark.parametrize("name", ["standard", "episodes", "low-mine", "frozen"])
def test_a_film_has_the_polarity_of_the_trace(name):
    setup = Setup(name, seed=1, burn_in=100, protocol={301: {"c_d_total": 5.5}})
    groups = [
        RunGroup(setup, 900, 3, Spread({"length": 0.2}), 2),
        RunGroup(setup, 150, 1, Spread(), 5),
    ]
    pieces = list(run_many(groups, 2))
    films = [film for piece in pieces for film in piece.films()]
    rows = [row for piece in pieces for row in piece.rows()]
    for film, row, step in zip(films, rows, (2, 2, 2, 5), strict=True):
        trace, half = simulate(row, trace_step=step).trace, row["length"] / 2
        bound = [trace["left_d"], trace["right_d"]]
        near, far = np.minimum(bound, half), np.maximum(np.subtract(bound, half), 0)
        per_um = Rates.of(Setup.from_columns(row).parameters).length_per_um
        all_min_d = sum(bound) + trace["c_d"] * per_um
        assert film == pytest.approx((near[0] + far[1] - near[1] - far[0]) / all_min_d)
