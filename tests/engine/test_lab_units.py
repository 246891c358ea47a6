"""Molecule counts and the time scale, wherever a parameter is named."""

import dataclasses
import math

import numpy as np
import pytest

from engine import Change, InputError, Parameters, Setup, Simulation, field, preset, simulate

RATES = ("k_off", "k_on_d", "k_on_e", "k_nuc", "k_cap")


def test_they_apply_last_in_any_order():
    rng = np.random.default_rng(1)
    for _ in range(50):
        length, radius, k_cap, scale = rng.uniform(0.5, 3, 4).tolist()
        given = {"length": length, "radius": radius, "k_cap": k_cap, "time_scale": scale}
        given |= {"min_d_molecules": 900, "Min-E-Molecules": "700"}
        shuffled = {name: given[name] for name in rng.permutation(list(given)).tolist()}
        per_um = 602 * math.pi * radius**2 * length
        plain = Parameters(length=length, radius=radius, k_cap=k_cap).as_dict()
        plain |= {name: plain[name] * scale for name in RATES}
        plain |= {"c_d_total": 900 / per_um, "c_e_total": 700 / per_um}
        made = Parameters(**shuffled)
        assert made.as_dict() == pytest.approx(plain, rel=1e-11)
        assert made == Parameters().replace(**shuffled) == dataclasses.replace(made)
        assert (made.min_d_molecules, made.min_e_molecules) == pytest.approx((900, 700))


def test_the_time_scale_changes_only_the_clock():
    slow, fast = simulate(None, 2000, seed=1), simulate({"time_scale": 4}, 500, seed=1)
    assert fast.cappings["time"] * 4 == pytest.approx(slow.cappings["time"])
    assert fast.cappings["amplitude"] == pytest.approx(slow.cappings["amplitude"])


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"c_d_total": 2, "min_d_molecules": 2000}, "both set the same total"),
        ({"min_e_molecules": 1e9}, "With min_e_molecules=1000000000: c_e_total = .* too large"),
        ({"time_scale": 0}, "time_scale = 0 is too small"),
        ({"min_d_molecule": 1}, "Did you mean min_d_molecules"),
    ],
)
def test_refusals(values, message):
    with pytest.raises(InputError, match=message):
        Parameters(**values)


def test_the_preset_has_its_counts_and_its_period():
    cell = preset("lab-counts")
    assert (round(cell.min_d_molecules), round(cell.min_e_molecules)) == (2200, 1500)
    found = simulate(cell, 1e6, seed=1).statistics
    assert found.period_mean == pytest.approx(40.0, abs=0.05 + 4 * found.period_mean_se)


def test_a_protocol_is_kept_as_the_parameters_that_it_sets():
    protocol = "100:k_cap=1 200..300:time_scale=2 400:min_e_molecules=1000,time_scale=0.5"
    setup = Setup({"length": 2}, protocol=protocol)
    assert "molecules" not in setup.columns()["protocol"]
    assert setup.parameters_at(250).k_cap == pytest.approx(1.5, abs=0.01)
    assert setup.parameters_at(300) == Parameters(length=2, k_cap=1, time_scale=2)
    assert setup.parameters_at(400) == Parameters(length=2, k_cap=1, min_e_molecules=1000)
    with pytest.raises(InputError, match="9 s: time_scale multiplies the rates in force"):
        Setup(protocol="5:time_scale=2 9:time_scale=1")


def test_a_running_cell_takes_them_now_or_later():
    cell = Simulation(seed=1)
    cell.change(time_scale=2)
    cell.plan(Change(10, {"min_d_molecules": 5000}))
    cell.advance(20)
    assert cell.parameters == Parameters(time_scale=2, min_d_molecules=5000)
    assert Setup.from_columns(cell.row()) == cell.setup


def test_a_spread_of_counts_and_time_scale_beside_one_of_size():
    spread = {"min_d_molecules": 0.1, "time_scale": 0.2, "radius": 0.1, "length": 0.2}
    found = field(None, 100, cells=1500, spread=spread, protocol="50:k_cap=1", seed=1, jobs=1)
    cells = [Setup.from_columns(row).parameters_at(50) for row in found.cells]
    counts = np.array([one.min_d_molecules for one in cells]) / Parameters().min_d_molecules
    assert counts.mean() == pytest.approx(1, abs=4 * 0.1 / 1500**0.5)
    assert counts.std() == pytest.approx(0.1, abs=4 * 0.1 / 3000**0.5)
    scales = np.array([[one.k_off / 80, one.k_nuc / 0.015, one.k_cap] for one in cells]).T
    assert scales[1:] == pytest.approx(scales[[0, 0]], rel=2e-5)
    assert scales[0].std() == pytest.approx(0.2, rel=0.1)
    assert simulate(found.cells[7]).row() == found.cells[7]
    with pytest.raises(InputError, match="both set"):
        field(spread={"c_d_total": 0.1, "min_d_molecules": 0.1})
