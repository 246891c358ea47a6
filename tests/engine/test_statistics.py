"""The streamed statistics against their definitions, applied to the list of cappings."""

import math

import numpy as np
import pytest

from engine import Change, EpisodeRule, Parameters, Simulation, preset, simulate
from engine.model.cell import EVENT, Kind
from engine.model.rates import Rates
from engine.statistics.episodes import EpisodeTracker, as_transitions, levels_of


def transitions_by_definition(cappings, rule, reach):
    """Pairs of the index of the streak's first capping and the transition's name."""
    found, oscillating, streak = [], True, []
    for index, (_, pole, amplitude) in enumerate(cappings.tolist()):
        if oscillating:
            streak = [*streak, pole] if amplitude < rule.collapse_level * reach else []
            done = len(streak) >= rule.collapse_streak and len(set(streak)) == 2
        else:
            kept = streak if streak[-1:] != [pole] else []
            streak = [*kept, pole] if amplitude > rule.recovery_level * reach else []
            done = len(streak) >= rule.recovery_streak
        if done:
            found.append((index - len(streak) + 1, "collapse" if oscillating else "recovery"))
            oscillating, streak = not oscillating, []
    return found


@pytest.mark.parametrize("name", ["episodes", "noisy"])
@pytest.mark.parametrize(
    "rule", [EpisodeRule(), EpisodeRule(collapse_level=0.2, collapse_streak=10, recovery_streak=4)]
)
def test_statistics_follow_their_definitions(name, rule):
    duration = 4e5
    run = simulate(preset(name), duration, seed=4, rule=rule)
    time, pole, amplitude = (run.cappings[field] for field in ("time", "pole", "amplitude"))
    expected = transitions_by_definition(run.cappings, rule, Rates.of(preset(name)).l_max)
    assert run.transitions[["time", "transition"]].tolist() == [(time[i], t) for i, t in expected]

    episode = np.searchsorted([i for i, _ in expected], np.arange(len(time)), side="right")
    periods, oscillating_periods = [], []
    for side in ("left", "right"):
        gaps, within = np.diff(time[pole == side]), episode[pole == side]
        periods.extend(gaps)
        oscillating_periods.extend(gaps[(np.diff(within) == 0) & (within[1:] % 2 == 0)])
    samples = {
        "amplitude": amplitude,
        "period": periods,
        "oscillating_amplitude": amplitude[episode % 2 == 0],
        "oscillating_period": oscillating_periods,
    }
    found = vars(run.statistics)
    for quantity, values in samples.items():
        assert found[f"{quantity}_mean"] == pytest.approx(np.mean(values))
        assert found[f"{quantity}_sd"] == pytest.approx(np.std(values, ddof=1))
        histogram = run.histograms[quantity].coarsened(100)
        assert np.array_equal(histogram.counts, np.histogram(values, histogram.edges)[0])

    lengths = np.diff([0, *run.transitions["time"], duration])
    assert run.transitions["episode_length"] == pytest.approx(lengths[:-1])
    assert found["oscillating_fraction"] == pytest.approx(lengths[::2].sum() / duration)
    for first, state in enumerate(("oscillating", "cytosolic")):
        time_per_exit = lengths[first::2].sum() / len(lengths[first:-1:2])
        assert found[f"{state}_dwell_mean"] == pytest.approx(time_per_exit)
    assert found["skipped_beat_fraction"] == pytest.approx(
        np.sum(pole[1:] == pole[:-1]) / len(pole)
    )
    assert found["collapses"] == math.ceil(len(expected) / 2)


@pytest.mark.parametrize("seed", range(5))
def test_any_order_of_cappings_gives_the_transitions_of_the_rule(seed):
    """Real cells seldom make long polymers at one pole twice in a row, as these cappings do."""
    rng, count = np.random.default_rng(seed), 2000
    rule, rates = (
        EpisodeRule(collapse_streak=3, recovery_streak=2 + seed % 3),
        Rates.of(Parameters()),
    )
    events = np.zeros(count + 1, EVENT)
    events["time"], events["kind"] = np.arange(count + 1), Kind.CAPPING
    events["kind"][0], events["side"] = Kind.NEW_PARAMETERS, rng.integers(0, 2, count + 1)
    shares = rng.choice([0.1, 0.4, 0.8], count + 1, p=[0.4, 0.1, 0.5])
    events["left_d"] = events["right_d"] = shares * rates.reach
    _, found = EpisodeTracker("oscillating").observe(events, count, levels_of(rule, rates))
    expected = transitions_by_definition(events[["time", "side", "left_d"]][1:], rule, rates.reach)
    assert len(expected) > 10
    assert as_transitions(found)[["time", "transition"]].tolist() == [
        (i + 1, t) for i, t in expected
    ]


def test_burn_in_drops_the_start_and_nothing_else():
    whole = simulate(preset("episodes"), 3e4, seed=1, trace_step=10)
    late = simulate(preset("episodes"), 3e4, seed=1, trace_step=10, burn_in=1e4)
    for table in ("cappings", "transitions", "trace"):
        rows = getattr(whole, table)
        assert np.array_equal(getattr(late, table), rows[rows["time"] >= 1e4])
    assert late.statistics.cappings == len(late.cappings)
    assert late.statistics.amplitude_mean == pytest.approx(late.cappings["amplitude"].mean())


def test_a_frozen_cell_is_not_oscillating_and_can_recover():
    protocol = [Change(1000, {"k_cap": 1e-9}), Change(5000, {"k_cap": 0.15})]
    run = simulate(None, 1e4, seed=1, protocol=protocol)
    assert run.transitions["transition"].tolist() == ["freeze", "recovery"]
    assert run.statistics.frozen_fraction == pytest.approx(0.4, abs=0.02)
    assert run.statistics.oscillating_fraction + run.statistics.frozen_fraction == pytest.approx(1)


def test_slow_beats_are_not_mistaken_for_a_freeze():
    assert simulate(preset("low-mine"), 1e6, seed=1).statistics.frozen_fraction == 0


def test_levels_follow_the_cell_length_where_l_max_exceeds_it():
    parameters = Parameters(c_d_total=24, c_e_total=3, k_nuc=1e-6, n_cap=3, k_cap=0.002)
    simulation = Simulation(parameters, seed=1)
    simulation.advance(1e5)
    assert Rates.of(parameters).l_max * 0.25 > parameters.length
    assert simulation.statistics().oscillating_fraction > 0.9


def test_short_runs_give_no_standard_error():
    statistics = simulate(None, 500, seed=1).statistics
    assert statistics.amplitude_mean > 0
    assert statistics.amplitude_mean_se is None
