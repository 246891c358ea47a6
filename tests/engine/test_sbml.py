import math

import libsbml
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
        ("", 4e4),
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
