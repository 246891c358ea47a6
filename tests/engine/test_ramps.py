"""A parameter that moves linearly in time."""

import json

import numpy as np
import pytest

from engine import Change, InputError, Setup, Simulation, field, simulate
from engine.runs import protocol as protocol_module
from engine.runs.protocol import RAMP_STEPS
from mindetui.charts.pictures.results import picture_of
from mindetui.files.protocol_file import read_protocol, write_protocol

WASH_IN = "500..1500:k_cap=2"


def random_protocol(rng):
    changes = []
    for time in np.sort(rng.uniform(0, 900, rng.integers(1, 5))).round().tolist():
        ranges = {"k_cap": (0, 0.6), "c_d_total": (3, 5), "c_e_total": (1, 1.7)}
        names = rng.choice(list(ranges), rng.integers(1, 3), replace=False).tolist()
        until = time + rng.uniform(1, 500) if rng.random() < 0.7 else None
        changes.append(Change(time, {n: rng.uniform(*ranges[n]) for n in names}, until=until))
    return changes


def plainly(name, first, changes, time):
    """Return a parameter's value at a time, with ramps as straight lines."""
    if not (due := [one for one in changes if one.time <= time and name in one.values]):
        return first
    *earlier, last = due
    if last.until is None:
        return last.values[name]
    ends = plainly(name, first, earlier, last.time), last.values[name]
    return np.interp(time, (last.time, last.until), ends)


@pytest.mark.parametrize("seed", range(12))
def test_values_follow_straight_lines_to_within_a_step(seed):
    rng = np.random.default_rng(seed)
    setup = Setup(protocol=(changes := random_protocol(rng)))
    schedule = setup.schedule()
    for name, widest in (("k_cap", 0.6), ("c_d_total", 2), ("c_e_total", 0.7)):
        for time in rng.uniform(0, 1500, 30):
            expected = plainly(name, getattr(setup.parameters, name), changes, time)
            assert getattr(schedule.at(time), name) == pytest.approx(
                expected, abs=widest / RAMP_STEPS
            )


@pytest.mark.parametrize("seed", range(6))
def test_a_row_repeats_a_ramp_however_it_was_run(seed):
    rng = np.random.default_rng(seed)
    changes, cell = random_protocol(rng), Simulation(seed=seed)
    for place in rng.permutation(len(changes)):
        cell.plan(changes[place])
    for time in np.sort(rng.uniform(0, 1200, 3)):
        cell.advance_to(time)
        cell = Simulation.from_data(json.loads(json.dumps(cell.to_data())))
    cell.change(k_cap=0.2)
    cell.advance_to(1200)
    assert len(cell.row()["protocol"].split()) == len(changes) + 1 == len(cell.setup.protocol)
    assert simulate(cell.row()).row() == cell.row()
    spread = {"k_cap": 0.2, "c_e_total": 0.03}
    for row in field(None, 1200, cells=2, protocol=changes, spread=spread, seed=seed).cells:
        assert simulate(row).row() == row


@pytest.mark.parametrize("steps", [RAMP_STEPS, 5 * RAMP_STEPS])
def test_the_shares_are_those_of_a_separate_implementation(steps, monkeypatch):
    """The expected values are from 20,000 cells, with errors of up to 0.004."""
    monkeypatch.setattr(protocol_module, "RAMP_STEPS", steps)
    expected = {800: 0.967, 1000: 0.824, 1200: 0.558, 1500: 0.155, 2000: 0.007}
    found = field(None, 2000, cells=800, protocol=WASH_IN, seed=1)
    course = {row["time"]: row for row in found.course}
    for time, share in expected.items():
        value, error = (course[time][f"oscillating_fraction{end}"] for end in ("", "_se"))
        assert value == pytest.approx(share, abs=3 * np.hypot(error, 0.004))
    (response,) = found.responses
    assert response["time"] == 500
    assert response["half_time"] == pytest.approx(735, abs=15 + 3 * response["half_time_se"])


def test_a_cell_freezes_during_a_ramp():
    options = {"protocol": "0..9000:k_nuc=0.02", "seed": 1}
    assert simulate({"k_cap": 1e-9}, 2000, **options).statistics.frozen_fraction > 0.9
    assert field({"k_cap": 1e-9}, 2000, cells=5, **options).course[-1]["frozen_fraction"] == 1


def test_a_ramp_is_one_entry_in_every_form(folder):
    (change,) = Setup(protocol=WASH_IN).protocol
    assert str(change) == WASH_IN
    for time in ((500, 1500), "500..1500", "500.0 .. 1.5e3"):
        assert Setup(protocol={time: {"k_cap": 2}}).protocol == (change,)
    write_protocol(folder / "p.toml", [change])
    assert read_protocol(folder / "p.toml") == (change,)


@pytest.mark.parametrize(
    "text",
    ["9..5:k_cap=2", "5..5:k_cap=2", "5..:k_cap=2", "0...5:k_cap=2", "1..5:capping=threshold"],
)
def test_a_wrong_ramp_is_refused(text):
    with pytest.raises(InputError, match="ramp"):
        Change.parse(text)


def test_the_picture_shows_the_dose_and_begins_with_the_burn_in():
    found = field(None, 900, cells=40, protocol="50:k_off=81 400..600:k_cap=1", burn_in=200, seed=1)
    *_, dose, course = picture_of(found).panels
    assert dose.x_range == course.x_range == (200, 900)
    assert min(one.x.min(initial=900) for one in course.series) == 200
    assert list(course.marks) == [400, 600]
    line = dose.series[0]
    assert np.interp([300, 501.5, 800], line.x, line.y) == pytest.approx([0.15, 0.58, 1], abs=0.01)
    assert [one["time"] for one in found.responses] == [400]
