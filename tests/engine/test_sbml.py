import math
import re
from pathlib import Path

import libsbml
import numpy as np
import pytest

from engine import PRESETS, Parameters, Simulation, preset, to_sbml
from tests.engine import roadrunner_runs
from tests.engine.helpers import mean_and_error, parameters_with


@pytest.mark.parametrize("start", ["oscillating", "cytosolic"])
@pytest.mark.parametrize(
    "parameters",
    [*(one.parameters for one in PRESETS.values()), Parameters(capping="threshold", n_nuc=2.5)],
)
def test_consistent_down_to_the_units(parameters, start):
    document = libsbml.readSBMLFromString(to_sbml(parameters, start))
    document.checkConsistency()
    assert document.getLevel() == 3
    assert [document.getError(i).getMessage() for i in range(document.getNumErrors())] == []


@pytest.mark.parametrize(
    ("changed", "duration"),
    [
        ("", 2e4),
        ("n_nuc=4.5 n_cap=2.7 k_cap=0.3", 1e4),
        ("c_d_total=6.5 k_nuc=0.002", 2e4),
        ("c_e_total=0.2 k_cap=600", 2e4),
        ("nucleation=threshold", 2e4),
    ],
)
def test_libroadrunner_gets_our_statistics(changed, duration):
    parameters = parameters_with(changed)
    runner = roadrunner_runs.load(parameters)
    theirs = [roadrunner_runs.statistics(runner, duration, seed) for seed in range(1, 13)]
    ours = [Simulation(parameters, seed=seed) for seed in range(200)]
    for simulation in ours:
        simulation.advance(duration)
    ours = [simulation.statistics() for simulation in ours]
    for name in vars(theirs[0]):
        expected, error = mean_and_error(ours, name)
        tolerance = 4 * error * math.sqrt(1 + len(ours) / len(theirs)) + 1e-6
        assert mean_and_error(theirs, name)[0] == pytest.approx(expected, abs=tolerance), name


def test_libroadrunner_gets_the_deterministic_beat():
    found = roadrunner_runs.statistics(roadrunner_runs.load(preset("deterministic")), 3000, 1)
    assert (found.amplitude_mean, found.period_mean) == pytest.approx((1.824982, 98.5075), rel=1e-5)


@pytest.mark.parametrize("start", ["oscillating", "cytosolic", 0.5])
@pytest.mark.parametrize("reset_first", [False, True])
def test_a_reset_run_with_other_parameters_is_the_simulators_run(start, reset_first):
    rng, base = np.random.default_rng(1), preset("deterministic")
    runner = roadrunner_runs.load(base, start)
    names = [
        "c_d_total",
        "c_e_total",
        "k_off",
        "k_on_d",
        "k_on_e",
        "length",
        "radius",
        "d",
        "c_d_threshold",
    ]
    cases = [
        {name: getattr(base, name) * rng.uniform(0.85, 1.2) for name in names} for _ in range(9)
    ]
    cases += [
        {"c_d_total": 2, "c_d_threshold": 1.2},
        {"c_e_total": 0.2},
        {"c_d_total": base.c_d_threshold},
        {"c_e_total": base.c_e_threshold},
        {"c_d_total": base.c_d_threshold, "c_e_total": base.c_e_threshold},
    ]
    for case in cases:
        parameters = base.replace(**case)
        if reset_first:
            runner.reset()
        for name in names:
            runner[name] = getattr(parameters, name)
        if not reset_first:
            runner.reset()
        cell = Simulation(parameters, start=start, burn_in=0)
        for time, *free in runner.simulate(0, 330, 12, ["time", "c_d", "c_e"]):
            cell.advance_to(time)
            assert free == pytest.approx([cell.state().c_d, cell.state().c_e], abs=1e-4), case
        assert runner["left_cappings"] + runner["right_cappings"] == cell.statistics().cappings


@pytest.mark.parametrize(
    "changed", ["nucleation=threshold c_d_total=2.5", "capping=threshold c_e_total=1.25"]
)
def test_a_threshold_that_equals_the_total_is_never_passed(changed):
    parameters = parameters_with(changed)
    runner, cell = roadrunner_runs.load(parameters), Simulation(parameters, seed=1)
    runner.simulate(0, 2000, 2)
    cell.advance(2000)
    assert runner["left_cappings"] + runner["right_cappings"] == cell.statistics().cappings == 0


def test_the_manuals_loop_gives_the_simulators_amplitudes(tmp_path, monkeypatch, capsys):
    page = (Path(__file__).parents[2] / "docs/sbml.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    Path("episodes.xml").write_text(to_sbml("deterministic"), encoding="utf-8")
    exec("".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), {})
    printed = np.loadtxt(capsys.readouterr().out.splitlines())
    assert len(printed) == 3
    for total, amplitude in printed:
        cell = Simulation(preset("deterministic").replace(c_d_total=total))
        cell.advance(5000)
        assert amplitude == pytest.approx(cell.statistics().amplitude_mean, rel=0.01)
