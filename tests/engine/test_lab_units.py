"""Molecule counts and the time scale, wherever a parameter is named."""

import dataclasses
import math

import numpy as np
import pytest

from engine import InputError, Parameters, preset, simulate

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
