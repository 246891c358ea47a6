"""Every solver and theory against the exact method, with each parameter of the table moved.

A new parameter needs no new test: each part must either refuse it or get its effect right.
"""

import dataclasses
import functools
import math

import numpy as np
import pytest

import engine
from engine import InputError, Parameters, Simulation, simulate
from engine.bistability.ensemble import Ensemble, evolve
from engine.bistability.plan import Effort, Plan
from engine.bistability.walkers import Boundary
from engine.model import scope
from engine.model.cell import Kind, cell_after
from engine.model.cytosol import concentration
from engine.model.flow import free_min_d, free_min_e
from engine.model.parameters import SPECS, nudged
from engine.model.rates import Rates
from engine.model.states import as_trace, states_at
from engine.solvers.random import new_stream
from engine.statistics.episodes import Regime
from tests.engine import roadrunner_runs
from tests.engine.helpers import events_until

RANDOM = Parameters(
    c_e_total=1.2, n_cap=12, k_cap=1.5, n_nuc=12, k_nuc=2e-5, c_d_threshold=2.6, c_e_threshold=1.0
)
"""Its switches are sharp, so that short runs give precise means and the maps are accurate."""
MIXED = RANDOM.replace(nucleation="threshold")
CERTAIN = Parameters(nucleation="threshold", capping="threshold")
AT_WALL = CERTAIN.replace(c_d_total=7, c_d_threshold=4)
STARVED = Parameters(c_e_total=0.2, k_cap=600)


def is_random(parameters):
    return Rates.of(parameters).random


@functools.cache
def exact(parameters):
    cell = Simulation(parameters, seed=1, burn_in=1000)
    for stretch in cell.stream(6e5):
        if len(stretch.cappings) > (stretch.end - stretch.start) / 5:  # it has collapsed
            break
    return cell.statistics()


def means(parameters):
    return exact(parameters).amplitude_mean, exact(parameters).period_mean


def is_regular(parameters):
    found = exact(parameters)
    return found.cappings > 100 and found.skipped_beat_fraction < 0.001


def path(parameters, **options):
    """The free MinD and MinE in µM, every 2 s."""
    trace = simulate(parameters, 300, seed=1, trace_step=2.0, **options).trace
    return np.array([trace["c_d"], trace["c_e"]])


def effect(parameters, base):
    """The change from `base`, where 1 is a few times the tolerances of the checks."""
    shift = np.abs(np.divide(means(parameters), means(base)) - 1).max() / 0.08
    if not is_random(base):
        return shift
    return max(
        shift, abs(math.log(exact(parameters).amplitude_sd / exact(base).amplitude_sd)) / 0.6
    )


def moves(name, base, direction):
    """Yield `base` with `name` further and further away, while it oscillates regularly."""
    first = value = getattr(base, name)
    for presses in range(1, 250):
        value = nudged(name, value, direction)
        if presses < 4 or presses % 4 == 0:
            moved = base.replace(**{name: value})
            if (first and not first / 20 < value < 20 * first) or not is_regular(moved):
                return
            yield moved
            if effect(moved, base) > 1 or value in (SPECS[name].low, SPECS[name].high):
                return


@functools.cache
def cases(name):
    """Four kinds of cell, each with `name` moved."""
    bases = RANDOM, CERTAIN, MIXED, AT_WALL
    if choices := SPECS[name].choices:
        return [base.replace(**{name: value}) for base in bases[:3] for value in choices]
    ends = {base: [[base, *moves(name, base, way)][-1] for way in (1, -1)] for base in bases}
    return [max(ends[base], key=lambda one: (effect(one, base), one != base)) for base in bases]


def check_moments(parameters, found):
    """To four standard errors, and a little for the start of the run and the time step."""
    ours = exact(parameters)
    for name in ("amplitude", "period"):
        mean, sd = getattr(ours, f"{name}_mean"), getattr(ours, f"{name}_sd")
        error = sd * math.sqrt(2 / found.cappings + 2 / ours.cappings)
        assert getattr(found, f"{name}_mean") == pytest.approx(mean, abs=4 * error + 0.003 * mean)
    if is_regular(parameters):
        assert found.amplitude_sd == pytest.approx(ours.amplitude_sd, rel=0.3)


# Each check returns whether it applied to the parameters.


def euler(parameters):
    if is_random(parameters):
        run = simulate(parameters, 1.5e4, seed=2, burn_in=300, method="euler", dt=0.02)
        check_moments(parameters, run.statistics)
    else:
        assert path(parameters, method="euler") == pytest.approx(path(parameters), abs=2e-3)
    return True


@functools.cache
def runner_for(**modes):
    return roadrunner_runs.load(Parameters(**modes))


def sbml(parameters):
    """One document serves all values, as it does for a user who changes them in it."""
    engine.to_sbml(parameters)
    values = {name: getattr(parameters, name) for name in sorted(scope.SBML.parameters)}
    runner = runner_for(**{name: values.pop(name) for name in list(values) if SPECS[name].choices})
    for name, value in values.items():
        runner[name] = value
    if is_random(parameters):
        check_moments(parameters, roadrunner_runs.statistics(runner, 6000, seed=1))
    else:
        runner.reset()
        found = np.array(runner.simulate(0, 300, 151, ["c_d", "c_e"])).T
        assert found == pytest.approx(path(parameters), abs=1e-4)
    return True


def dwell(parameters):
    """Tilted beats keep their total weight, and last as long as plain ones."""
    rng, size = new_stream(1), 1000
    plan = Plan(parameters, engine.EpisodeRule(), Effort(1, 1, size, 1, 1), rng)
    if not (is_random(parameters) and is_regular(parameters)):
        return False
    start = plan.routes[Regime.OSCILLATING].start
    ensemble, boundary = Ensemble.of(start, size, 2, 2, plan.rates), Boundary.of(start, 1)
    weights, times, dynamics = [], [], plan.tilted(Regime.OSCILLATING)
    for _ in range(12):
        size, time = evolve(ensemble, size, 1, dynamics, boundary, rng)
        weights.append(ensemble.walkers["weight"][:size].sum())
        times.append(time / weights[-1])
        ensemble.walkers["weight"] /= weights[-1]
    assert np.mean(weights) == pytest.approx(1, abs=0.04)
    assert 2 * np.mean(times[4:]) == pytest.approx(exact(parameters).period_mean, rel=0.02)
    return True


def check_map(found, capping):
    """A map leaves out the noise, whose effect on the means is a fraction of the spread."""
    parameters = found.parameters
    modes = (parameters.nucleation, parameters.capping) == ("threshold", capping)
    if applies := modes and found.holds and is_regular(parameters):
        spread = exact(parameters).amplitude_sd / exact(parameters).amplitude_mean
        expected = pytest.approx(means(parameters), rel=0.005 + 0.4 * spread)
        assert (found.stable_amplitude, found.period) == expected
    return applies


def deterministic_map(parameters):
    return check_map(engine.deterministic_map(parameters), "threshold")


def limiting_map(parameters):
    return check_map(engine.limiting_map(parameters), "stochastic")


def distribution_map(parameters):
    found = engine.predict(parameters, 150, check=False).distributions
    if applies := is_random(parameters) and is_regular(parameters):
        predicted = found["amplitude"].mean, found["period"].mean
        assert predicted == pytest.approx(means(parameters), rel=0.02)
        assert found["amplitude"].sd == pytest.approx(
            exact(parameters).amplitude_sd, rel=0.3, abs=0.01
        )
    return applies


def densities(parameters):
    """Each wait in a run is a fair draw from its density, so on average half of that lies below."""
    if not parameters.nucleation == parameters.capping == "stochastic":
        return False
    events = events_until(Simulation(parameters, seed=1), 1e4)
    events = events[events["side"] == 0]
    for density, begin, end in (
        (engine.nucleation_density, Kind.DISAPPEARANCE, Kind.NUCLEATION),
        (engine.capping_density, Kind.NUCLEATION, Kind.CAPPING),
    ):
        begins, ends = events[events["kind"] == begin], events["time"][events["kind"] == end]
        below = []
        for event in begins[:-1]:
            times = np.linspace(0, ends[ends > event["time"]][0] - event["time"], 100)
            below.append(np.trapezoid(density(parameters, times, event["right_d"]), times))
        assert np.mean(below) == pytest.approx(0.5, abs=4 / math.sqrt(12 * len(below)))
    return True


SCOPES = {name.lower(): one for name, one in vars(scope).items() if isinstance(one, scope.Scope)}
OTHERS = sorted(SCOPES.keys() - {"exact"})


@pytest.mark.parametrize("name", SPECS)
def test_each_parameter_has_an_effect(name):
    random, certain, *_ = cases(name)
    if SPECS[name].choices:
        assert len(set(map(means, cases(name)))) > 2
    else:
        assert effect(random, RANDOM) > 0.5 or np.abs(path(certain) - path(CERTAIN)).max() > 0.05


@pytest.mark.parametrize("name", SPECS)
def test_lengths_do_not_jump_and_protein_is_conserved(name):
    starved = STARVED.replace(**cases(name)[0].changes_from(RANDOM))
    for parameters in (*cases(name), starved):
        stretch = next(Simulation(parameters, seed=1).stream(1000))
        events, rates = stretch.events, stretch.rates
        for i, event in enumerate(events.view(np.recarray)[:-1][:40]):
            # From the event before, flow up to the next one, and also to just short of it.
            wait, cell = events["time"][i + 1] - event.time, cell_after(event)
            times = event.time + wait * np.array([0.99, 1])
            near, there = as_trace(states_at(events[i : i + 1], times, rates), rates)
            after = as_trace(events[i + 1 : i + 2], rates)[0]
            assert there.item() == pytest.approx(after.item(), abs=1e-9), Kind(
                events["kind"][i + 1]
            )
            for free, course in (("c_d", free_min_d), ("c_e", free_min_e)):
                expected = concentration(course(cell, rates), 0.99 * wait)
                assert near[free] == pytest.approx(expected, abs=1e-9), f"{free} is not conserved"


@pytest.mark.parametrize("part", OTHERS)
@pytest.mark.parametrize("name", SPECS)
def test_each_part_gets_the_effect_that_it_declares(name, part):
    accepted = [one for one in cases(name) if not SCOPES[part].refusal(one)]
    applied = [globals()[part](one) for one in accepted]
    assert any(applied) or len(accepted) < len(cases(name))


@pytest.fixture
def new_parameter(monkeypatch):
    """Stands for a parameter that is off its neutral value, and that only `parts` implement."""

    def add(*parts):
        monkeypatch.setattr(Parameters, "k_new", 2.0, raising=False)
        spec = dataclasses.replace(SPECS["k_off"], neutral=0.0)
        monkeypatch.setattr(scope, "SPECS", {**SPECS, "k_new": spec})
        for part in parts:
            monkeypatch.setitem(vars(part), "parameters", part.parameters | {"k_new"})

    return add


@pytest.mark.parametrize("part", SCOPES)
def test_each_part_refuses_what_it_does_not_declare(part, new_parameter):
    new_parameter(*(one for name, one in SCOPES.items() if name != part))
    call = Simulation if part == "exact" else globals()[part]
    with pytest.raises(InputError, match=f"{SCOPES[part].subject} does not implement k_new = 2"):
        call(RANDOM)


def test_a_neutral_value_is_accepted_by_all(new_parameter, monkeypatch):
    new_parameter()
    monkeypatch.setattr(Parameters, "k_new", 0.0)
    assert [one.refusal(RANDOM) for one in SCOPES.values() if one.refusal(RANDOM)] == []
