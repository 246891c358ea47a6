import numpy as np
import pytest

from engine import Simulation, preset, simulate
from engine.statistics.profile import Profile


def profile_of(name, *times):
    simulation, profile = Simulation(preset(name), seed=1), Profile(3.0, 0.0)
    for time in times:
        for stretch in simulation.stream(time):
            profile.observe(stretch.events, stretch.end, stretch.rates)
    return profile


@pytest.mark.parametrize("name", ["standard", "deterministic"])
def test_occupancy_is_the_time_average_of_a_dense_trace(name):
    profile, trace = (
        profile_of(name, 3e4),
        simulate(preset(name), 3e4, seed=1, trace_step=0.3).trace,
    )
    min_d = min_e = 0
    for side, x in (("left", profile.positions), ("right", 3 - profile.positions)):
        d, e = trace[f"{side}_d"][:, None], trace[f"{side}_e"][:, None]
        min_d, min_e = min_d + (x < d).mean(axis=0), min_e + ((x < d) & (x > d - e)).mean(axis=0)
    assert profile.occupancy() == pytest.approx(np.array([min_d, min_e]), abs=0.004)


def test_cuts_do_not_matter():
    cut = profile_of("episodes", *np.linspace(0, 2e4, 50))
    assert cut.occupancy() == pytest.approx(profile_of("episodes", 2e4).occupancy())
