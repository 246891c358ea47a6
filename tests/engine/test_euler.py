"""The exact method against forward Euler, in the corners that the reference values do not reach."""

import math

import numpy as np
import pytest

from engine import Change, InputError, Parameters, Setup, Simulation, preset, simulate
from engine.model.cell import Kind
from tests.engine.helpers import events_until, mean_and_error, parameters_with

CASES = {
    "standard": ("", Kind.RING_REACHES_POLE),
    "far wall": ("c_d_total=6.5 k_nuc=0.002", Kind.TIP_REACHES_WALL),
    "no ring": ("c_e_total=0.2 k_cap=600", Kind.RING_STARVES),
    "threshold nucleation": ("nucleation=threshold", Kind.RING_REACHES_POLE),
    "threshold capping": ("capping=threshold c_d_total=4.8 k_nuc=0.002", Kind.RING_REACHES_POLE),
    "real cooperativities": ("n_nuc=4.5 n_cap=2.7 k_cap=0.1", Kind.RING_REACHES_POLE),
}


def statistics(parameters, duration, **options):
    for replicate in range(16):
        run = Simulation(parameters, seed=2, replicate=replicate, burn_in=200, **options)
        run.advance(duration)
        yield run.statistics()


@pytest.mark.parametrize("case", CASES)
def test_statistics_agree(case):
    changed, typical = CASES[case]
    parameters = parameters_with(changed)
    assert np.sum(events_until(Simulation(parameters, seed=0), 1e4)["kind"] == typical) > 30
    exact = list(statistics(parameters, 2e4))
    euler = list(statistics(parameters, 2e4, method="euler", dt=4e-3))
    for name in ("amplitude_mean", "amplitude_sd", "period_mean", "period_sd", "cappings"):
        (a, a_error), (b, b_error) = mean_and_error(exact, name), mean_and_error(euler, name)
        step_error = 5e-4 * a  # a few steps' worth, out of a beat
        assert a == pytest.approx(b, abs=4 * math.hypot(a_error, b_error) + step_error), name


@pytest.mark.parametrize(
    "protocol",
    [
        (),
        (Change(5, {"k_on_e": 20}), Change(30, {"k_on_e": 320})),  # the ring starves and resumes
        (Change(52, {"k_on_e": 60}),),  # a ring at the pole feeds a starved one
        (Change(40, {"c_d_total": 7}),),  # two polymers grow, and reach the wall
        (Change(40, {"c_d_total": 2, "c_d_threshold": 1, "c_e_total": 1.3}),),
    ],
)
def test_deterministic_paths_agree(protocol):
    setup = Setup(preset("deterministic"), protocol=protocol)
    exact = simulate(setup, 300, trace_step=0.5).trace
    euler = simulate(setup, 300, trace_step=0.5, method="euler").trace
    for name in exact.dtype.names:
        assert exact[name] == pytest.approx(euler[name], abs=1e-3), name


def test_error_is_first_order_in_the_step():
    def error(dt):
        run = simulate(preset("deterministic"), 2000, method="euler", dt=dt, burn_in=300)
        return abs(run.statistics.amplitude_mean - 1.824982)

    assert error(1e-3) < error(1e-1) / 20


def test_unstable_step_is_refused():
    with pytest.raises(InputError, match="dt = 5 s is too long"):
        Setup(Parameters(), method="euler", dt=5)
