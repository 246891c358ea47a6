import json

import numpy as np
import pytest

from engine import Change, Parameters, Setup, Simulation, preset, simulate
from mindetui.explorer.session import history, kymograph
from mindetui.explorer.session.controls import Controls
from mindetui.explorer.session.field import LiveField
from mindetui.explorer.session.frame import Window
from mindetui.explorer.session.session import Session
from mindetui.explorer.session.skipping import to_next_event, to_next_transition
from mindetui.explorer.session.timeline import ENTRIES_KEPT
from mindetui.explorer.terminal.display import Display
from mindetui.files.outputs import Outputs
from mindetui.files.session_file import Saved
from mindetui.jobs.job import Job


def session_at(time, name="episodes", **options):
    session = Session.begin(Setup(preset(name), seed=3, **options))
    session.advance_to(time)
    return session


def picture(session, **window):
    return kymograph.sample(session, Window(**window)).lengths


def get_under_way(controls):
    controls.player.get_under_way()
    return controls.play(60, lambda: False)


def test_the_explorer_and_the_headless_run_agree():
    controls = Controls(Job(Setup(preset("episodes"), seed=3), None, Outputs()), 500)
    for control in (
        controls.player.step,
        controls.toggle_skip,
        lambda: controls.edits.nudge("k_off", 1),
        controls.toggle_skip,
    ):
        control()
        for _ in range(20):
            controls.play(0.1, lambda: False)
    shown = controls.session.simulation
    again = Simulation(shown.setup)
    again.advance_to(shown.time)
    assert shown.setup.protocol[0].time == shown.setup.burn_in > 0
    assert again.row() == shown.row()


def test_planned_changes_are_logged_and_restart_the_statistics():
    session = session_at(900, "standard", protocol=[Change(600, {"k_off": 90})])
    assert [entry[:3] for entry in session.log] == [(600, "change", "k_off=90")]
    assert session.simulation.setup.burn_in == session.profile.start == 600


@pytest.mark.parametrize("name", ["episodes", "standard", "frozen"])
def test_skipping_stops_right_at_the_transition(name):
    session = session_at(0, name)
    list(to_next_transition(session))
    expected = simulate(preset(name), 2e6, seed=3).transitions[0]
    assert [entry.time for entry in session.log] == [expected["time"]]
    assert session.simulation.time - expected["time"] < (900 if name == "frozen" else 100)


def test_skipping_and_stepping_end_in_a_cell_at_rest():
    session = Session.begin(Setup(Parameters(k_nuc=0), start="cytosolic"))
    assert "No transition can come" in list(to_next_transition(session))[-1]
    assert "Nothing more" in list(to_next_event(session))[-1]


def test_a_step_is_one_event():
    session = session_at(0, "deterministic")
    told = [list(to_next_event(session))[-1] for _ in range(3)]
    assert told == [
        "Right pole: a polymer nucleates.",
        "Left pole: the MinE ring reaches the pole.",
        "Right pole: MinE caps the polymer.",
    ]


def test_history_gives_past_states_across_a_change():
    protocol = [Change(3000, {"k_off": 120})]
    session = session_at(1, protocol=protocol)
    for time in np.linspace(1, 9000, 300):
        session.advance_to(time)
    trace = simulate(preset("episodes"), 9000, seed=3, protocol=protocol, trace_step=11).trace
    parts = session.history.states_by_rates(trace["time"].copy())
    assert np.concatenate([states["left_d"] for states, _ in parts]) == pytest.approx(
        trace["left_d"]
    )


def test_history_and_log_are_bounded_and_the_overview_is_whole(monkeypatch):
    monkeypatch.setattr(history, "EVENTS_KEPT", 50_000)
    session = session_at(3e6, "noisy")
    assert len(session.log) == ENTRIES_KEPT < session.entries
    assert 3e6 - 2.5e5 < session.history.earliest < 3e6 - 1e5
    shares = session.totals.shares(3e6, session.simulation.regime, 50)
    assert shares[0].mean() == pytest.approx(session.simulation.statistics().oscillating_fraction)


def test_a_resumed_session_looks_and_goes_on_the_same():
    session = session_at(5000, protocol=[Change(4900, {"k_off": 90})])
    copy = Session.begin(Setup(), json.loads(json.dumps(session.to_data(), allow_nan=False)))
    assert np.array_equal(picture(copy), picture(session))
    for one in (session, copy):
        one.advance_to(2e4)
    assert (copy.log, copy.simulation.row()) == (session.log, session.simulation.row())
    assert np.array_equal(copy.profile.occupancy(), session.profile.occupancy())


def test_a_column_holds_the_lengths_at_its_middle():
    trace = simulate(preset("episodes"), 300, seed=3, trace_step=2.5).trace[1::2]
    wanted = np.array([trace[name] for name in kymograph.LENGTHS]) / 3
    assert picture(session_at(299), step=5) == pytest.approx(wanted)


@pytest.mark.parametrize("step", [25, 50, 100, 250, 1000, 98.5075 * 192])
def test_a_steady_oscillation_does_not_alias_when_zoomed_out(step):
    reach = picture(session_at(70 * step, "deterministic"), step=step)[:, :, 5:-5]
    assert np.ptp(reach, axis=2).max() < 0.08
    assert reach[0] == pytest.approx(1.825 / 3, abs=0.04)


@pytest.mark.parametrize("seed", range(5))
def test_a_run_under_way_has_content_and_collapses_when_it_says(seed):
    controls = Controls(Job(Setup(preset("episodes"), seed=seed), None, Outputs()), Display.speed)
    assert "collapse in about 12 s" in get_under_way(controls)
    session, opened = controls.session, controls.session.simulation.time
    assert session.simulation.regime == "oscillating"
    assert session.simulation.statistics().oscillating_cappings > 40
    list(to_next_transition(session))
    assert (session.log[-1].kind, session.log[-1].time - opened) == ("collapse", pytest.approx(480))


@pytest.mark.parametrize("name", ["episodes", "cytosolic"])
def test_the_opening_is_brief_and_ends_alike_in_the_short_stretches_of_a_first_start(
    name, monkeypatch
):
    def opening(seed):
        controls = Controls(Job(Setup(preset(name), seed=seed), None, Outputs()), Display.speed)
        notice = get_under_way(controls)
        assert len(controls.session.history.events_until(1e9, 10**6)[0]) < 12_000
        return notice, controls.session.simulation.state()

    warm = [opening(seed) for seed in range(8)]
    monkeypatch.setattr("engine.runs.simulation.is_interpreted", lambda kernel: True)
    assert [opening(seed) for seed in range(8)] == warm


@pytest.mark.parametrize("name", ["deterministic", "frozen"])
def test_no_collapse_is_promised_where_none_comes(name):
    controls = Controls(Job(Setup(preset(name), seed=1), None, Outputs()), Display.speed)
    assert "collapse" not in get_under_way(controls)
    assert controls.session.simulation.time > 4000


def test_a_change_stops_the_whole_field_and_its_undoing_restarts_it():
    parameters = preset("standard")
    field, shares = LiveField(Setup(parameters, seed=1)), []
    for k_cap in (0.15, 0.15, 2, 0.15):
        field.change_to(parameters.replace(k_cap=k_cap))
        list(field.play(1000))
        shares.append(field.view().shares[-1])
    assert shares[2] == 0
    assert min(shares[1], shares[3]) > 0.9


def test_a_reset_replays_the_protocol_of_a_resumed_session():
    session = session_at(600, "standard", protocol=[Change(500, {"k_cap": 5})])
    saved = Saved([session.to_data()])
    controls = Controls(Job(saved.setup, None, Outputs(), saved=saved), 40)
    controls.edits.reset()
    assert controls.session.simulation.setup == saved.setup.replace(burn_in=0)
