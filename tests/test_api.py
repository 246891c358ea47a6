"""The public API takes what people pass, and its results print readably."""

import contextlib
import copy
import csv
import doctest
import io
import json
import math
import pickle
import random
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import engine
import mindetui
from engine.model.parameters import Parameters
from mindetui import Change, InputError, Setup, Simulation, preset, replicate, simulate


def test_mindetui_offers_all_of_engine_and_loads_nothing_heavy():
    for name in set(engine.__all__) - {"pool"}:  # a long call is wrapped in its progress bar
        ours = getattr(mindetui, name)
        assert any(
            getattr(engine, name) is one for one in (ours, getattr(ours, "__wrapped__", ours))
        )
    assert all(hasattr(mindetui, name) for name in dir(mindetui))
    assert doctest.testmod(mindetui) == (0, 2)
    code = "import sys, mindetui; print({'numpy', 'numba', 'rich'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize(
    "value",
    [
        "Episodes",
        {"c_e_total": 1.7},
        {"C-E-Total": "1.7"},
        pd.Series({"c_e_total": 1.7}),
        pd.DataFrame({"c_e_total": [1.7]}),
        mindetui.PRESETS["episodes"],
    ],
)
def test_parameters_by_name_or_mapping(value):
    episodes = preset("episodes")
    assert Setup(value).parameters == simulate(value, 10).setup.parameters == episodes
    assert mindetui.to_sbml(value) == mindetui.to_sbml(episodes)
    assert mindetui.limiting_map(value) == mindetui.limiting_map(episodes)
    assert mindetui.predict(value, 50).row() == mindetui.predict(episodes, 50).row()


@pytest.mark.parametrize("seed", [7.0, "7", np.int32(7), np.float32(7), "7.0"])
def test_a_seed_in_any_form(seed):
    assert repr(Simulation(seed=seed).setup.seed) == "7"


def test_no_seed_draws_one_and_a_rounded_seed_is_refused():
    assert len({Simulation(seed=None).setup.seed for _ in range(3)}) > 1
    with pytest.raises(InputError, match="lost digits"):
        Simulation(seed=float(2**60 + 1))


@pytest.mark.parametrize(
    "protocol", ["5:k_cap=1", ["5:k_cap=1"], {5: {"k_cap": 1}}, [(5, {"k_cap": 1})]]
)
def test_a_protocol_in_any_form(protocol):
    assert Setup(protocol=protocol).protocol == (Change(5, {"k_cap": 1}),)


def test_assigning_parameters_changes_them():
    assigned, changed = Simulation(seed=1), Simulation(seed=1)
    assigned.advance(100), changed.advance(100)
    assigned.parameters = "episodes"
    changed.change(c_e_total=1.7)
    assert assigned.to_data() == changed.to_data()
    for name in ("k_cap", "seed", "setup", "time"):
        with pytest.raises(InputError, match="cannot be assigned"):
            setattr(assigned, name, 1)


@pytest.mark.parametrize("clone", [copy.copy, lambda cell: pickle.loads(pickle.dumps(cell))])
def test_a_copy_has_the_same_future_and_its_own_state(clone):
    cell = Simulation("noisy", seed=1)
    cell.advance(500)
    before, twin = cell.to_data(), clone(cell)
    twin.change(k_cap=1), twin.advance(500)
    assert cell.to_data() == before
    cell.change(k_cap=1), cell.advance(500)
    assert cell.row() == twin.row()


@pytest.mark.parametrize("options", [{}, {"method": "euler", "dt": 0.01, "protocol": "9:k_cap=1"}])
def test_a_row_runs_again_from_any_reader(options):
    rows = replicate("noisy", 500, replicates=2, seed=2**62 + 1, burn_in=10, **options)
    text = pd.DataFrame(rows).to_csv(index=False)
    frame = pd.read_csv(io.StringIO(text))
    for row in (
        list(csv.DictReader(io.StringIO(text)))[1],
        json.loads(json.dumps(rows))[1],
        frame.iloc[1],
        frame.query("replicate == 1"),
        frame.convert_dtypes().iloc[1],
        list(frame.itertuples())[1],
    ):
        assert replicate(row, replicates=1) == [rows[1]]
        assert simulate(row).statistics.cappings == rows[1]["cappings"]
        with pytest.warns(UserWarning, match="protocol") if options else contextlib.nullcontext():
            assert mindetui.limiting_map(row) == mindetui.limiting_map("noisy")
        assert mindetui.pool(row).cappings == rows[1]["cappings"]
        assert mindetui.sweep(row, {"k_off": [80]}) == [rows[1]]
    with pytest.raises(InputError, match="has 2 rows"):
        simulate(frame)


@pytest.mark.usefixtures("rough_dwells")
@pytest.mark.parametrize("window", [None, 600])
def test_a_row_of_dwell_runs_again(window, monkeypatch):
    monkeypatch.setattr("mindetui.jobs.sweep.SHORT_WORK", math.inf)  # threads, as rough as this one
    row = mindetui.dwell("noisy", 0.2, window, seed=5, rule=pd.Series({"collapse_streak": 8})).row()
    frame = pd.read_csv(io.StringIO(pd.DataFrame([row]).to_csv()))
    assert mindetui.dwell(frame).row() == row
    assert mindetui.sweep(frame, {"k_off": [80]}, dwell=True) == [row]


def test_replicates_have_the_numbers_of_the_command(cli, folder):
    line = "run --headless --preset noisy --seed 3 --duration 2e4 --replicates 9"
    rows = replicate("noisy", 2e4, seed=3, replicates=9)
    summary = cli(line, "--out", "rows.json").out
    assert json.loads((folder / "rows.json").read_text(encoding="utf-8")) == rows
    assert f"{rows.statistics.period_mean:.2f} ± {rows.statistics.period_mean_se:.2f}" in summary


def test_results_print_readably():
    run = simulate("episodes", 1e4, seed=1, trace_step=1)
    results = {
        "c_e_total=1.7, seed 1": run,
        "no error: too short": run.statistics,
        "values in": run.histograms["period"],
        "at 0 s, oscillating": Simulation(),
        "1.82498": mindetui.deterministic_map(),
        "regular_fraction": mindetui.predict(mesh=50),
        "Pooled": replicate(None, 1e3),
    }
    for expected, result in results.items():
        text = repr(result)
        assert expected in text
        assert len(text.splitlines()) < 60
        assert "array(" not in text


def test_a_ramp_checks_each_change_once(monkeypatch):
    checked, check = [], Parameters._check_pace
    monkeypatch.setattr(Parameters, "_check_pace", lambda self: checked.append(check(self)))
    cell = Simulation(seed=1)
    for step in range(300):
        cell.advance(1)
        cell.change(k_cap=0.2 + step / 1000)
        cell.restart_statistics()
    for step in range(300):
        cell.plan(Change(400 + step, {"k_cap": 0.5 - step / 1000}))
    cell.advance(1000)
    assert len(cell.setup.stages()) == 601
    assert len(checked) < 4 * 600


def test_a_change_that_spoils_a_later_one_is_refused_and_forgotten():
    cell = Simulation(seed=1, protocol="100:k_cap=1e6")
    before = cell.to_data()
    with pytest.raises(InputError, match="change at 100 s"):
        cell.change(k_nuc=1e6)
    assert cell.to_data() == before


ODD = [
    *(None, True, 0, 1, -1, 7.0, 0.5, math.nan, math.inf, 10**400, 1j, b"1", object, len),
    *("", "7", "1,5", "episodes", "cytosolic", "5:k_cap=1", pd.NA, np.float32(2), np.int8(3)),
    *([], [1, 2], [[1], [2, 3]], ["a"], (1, 2), {1}, np.array(2.0), np.ones((2, 2))),
    *({}, {"k_cap": 1}, {"k_cap": None}, {1: 2}, {"seed": 1}, {"replicate": 0}, {"self": 1}),
    *(pd.Series([1.0, 2.0]), pd.DataFrame({"k_cap": [1, 2]}), Parameters(), Setup(seed=1)),
    *(Change(1, {"k_cap": 1}), [Change(1, {"k_cap": 1})], mindetui.PRESETS["noisy"]),
]
RUN = {"parameters": None, "seed": 1, "replicate": 0, "start": "cytosolic", "method": "exact"}
RUN |= {"dt": 0.01, "burn_in": 0, "rule": None, "protocol": ()}
DENSITY = {"parameters": None, "times": [1, 2]}
CALLS = [
    (Parameters, {"k_cap": 1, "capping": "threshold"}),
    (Parameters().replace, {"k_cap": 1}),
    (mindetui.EpisodeRule, {"collapse_level": 0.2, "recovery_streak": 3}),
    (Change, {"time": 1, "values": {"k_cap": 1}}),
    (Change.parse, {"text": "5:k_cap=1"}),
    (preset, {"name": "noisy"}),
    (Setup, RUN),
    (Setup.from_columns, {"row": Setup().columns()}),
    (Simulation, RUN),
    (Simulation.from_data, {"data": Simulation().to_data()}),
    (lambda value: Simulation().advance(value), {"value": 1}),
    (lambda value: Simulation().advance_to(value), {"value": 1}),
    (lambda value: Simulation().change(k_cap=value), {"value": 1}),
    (lambda value: Simulation().plan(value), {"value": "5:k_cap=1"}),
    (lambda value: setattr(Simulation(), "parameters", value), {"value": None}),
    (simulate, {"parameters": None, "duration": 10, "trace_step": None, "seed": 1}),
    (replicate, {"parameters": None, "duration": 10, "replicates": 1, "jobs": 1}),
    (mindetui.pool, {"rows": [Simulation().row()]}),
    (mindetui.deterministic_map, {"parameters": None}),
    (mindetui.limiting_map, {"parameters": None}),
    (mindetui.deterministic_map(), {"amplitude": 1}),
    (mindetui.deterministic_map().iterate, {"start": 1, "steps": 2}),
    (mindetui.predict, {"parameters": None, "mesh": 50}),
    (mindetui.capping_density, DENSITY | {"l_n": 1}),
    (mindetui.nucleation_density, DENSITY | {"l_d": 1}),
    (mindetui.to_sbml, {"parameters": None, "start": "cytosolic"}),
]


@pytest.mark.parametrize(("call", "usual"), CALLS)
def test_any_argument_works_or_raises_input_error(call, usual):
    call(**usual)
    draw = random.Random(0)
    singly = [{name: value} for name in usual for value in ODD]
    together = [{name: draw.choice(ODD) for name in draw.choices([*usual], k=2)} for _ in range(20)]
    for odd in singly + together:
        with contextlib.suppress(InputError):
            repr(call(**usual | odd))
