import math

import numpy as np
import pytest

from engine import Parameters, Setup, Simulation, preset
from mindetui.explorer.session import kymograph
from mindetui.explorer.session.frame import Window
from mindetui.explorer.session.session import Session


def test_of_the_moments_given_a_chance_that_share_go_on_to_switch():
    """Moments lie further apart than the horizon, and the outcome is what the run then does."""
    session, watcher = (
        Session.begin(Setup(preset("episodes"), seed=5)),
        Simulation("episodes", seed=5),
    )
    session.advance_to(3e5)
    given, happened = [], []
    for moment in np.arange(500, 2.99e5, 210):
        watcher.advance_to(moment)
        chance = session.forecasts.at(moment)
        assert chance.of == {"oscillating": "collapse", "cytosolic": "recovery"}[watcher.regime]
        given.append((chance.of, chance.value))
        happened.append(
            sum(len(part.switches) for part in watcher.stream(moment + chance.within)) > 0
        )
    kinds, chances = (np.array(column) for column in zip(*given, strict=True))
    groups = [
        (kinds == "recovery"),
        *(
            (kinds == "collapse") & (chances >= low) & (chances < high)
            for low, high in ((0, 0.08), (0.08, 0.15), (0.15, 0.5), (0.5, 1.01))
        ),
    ]
    for group in groups:
        assert group.sum() >= 15
        error = math.sqrt((chances * (1 - chances))[group].sum())
        assert np.array(happened)[group].sum() == pytest.approx(chances[group].sum(), abs=3 * error)


def test_a_forecast_leaves_the_run_alone_and_knows_nothing_of_what_came_later():
    early, late = (Session.begin(Setup(preset("episodes"), seed=3)) for _ in range(2))
    late.advance_to(3e4)
    collapse = late.log[-4].time
    for moment in collapse + np.array([-30, -10, 0, 2, 5, 30]):
        early.advance_to(moment)
        assert early.forecasts.at(moment) == late.forecasts.at(moment)
    early.advance_to(3e4)
    assert early.simulation.row() == late.simulation.row()


def test_a_capping_is_early_or_not_by_the_rates_of_its_own_time():
    session = Session.begin(Setup(preset("episodes"), seed=3))
    session.advance_to(3e4)
    level = session.simulation.setup.rule.recovery_level * session.history.rates.reach
    session.change({"c_d_total": 0.5})
    collapses = [entry.time for entry in session.log if entry.kind == "collapse"]
    causes = list(filter(None, map(session.forecasts.cause_of, collapses[:8])))
    assert [one.early for one in causes] == [one.amplitude < level for one in causes]
    assert any(one.early for one in causes)


def test_the_band_fills_in_and_then_rests():
    session = Session.begin(Setup(preset("deterministic"), seed=1))
    session.advance_to(1000)
    picture = kymograph.sample(session, Window(10, 2.5))
    assert sum(iter(lambda: session.forecasts.work_on(picture), False)) in (5, 6)
    assert {chance.value for chance in session.forecasts.view(picture).by_column} == {0}


def test_a_cell_too_busy_to_follow_gets_no_forecast():
    session = Session.begin(Setup(Parameters(k_cap=1e3, k_nuc=10), seed=1, start="cytosolic"))
    session.advance_to(1)
    assert session.forecasts.at(1.0) is None
