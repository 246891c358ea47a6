"""Python has all that the commands compute. The commands and their outputs are found in the app."""

import json
import tomllib
from pathlib import Path

import pandas as pd
import pytest

import mindetui as m
from mindetui.files.table_reader import read_table
from tests.mindetui.cli.test_stops import OUTPUTS, PERIODS

pytestmark = pytest.mark.usefixtures("rough_dwells")


def histogram_rows(run):
    found = (one.coarsened() for one in run.histograms.values())
    return [{"count": count} for one in found for count in one.counts]


def one_row(result):
    return [result.row()]


CALLS = {
    "run --headless --duration 3e4 --seed 1 --trace-step 500": (
        lambda: m.simulate("episodes", 3e4, seed=1, trace_step=500),
        {
            "--out": one_row,
            "--cappings": lambda run: run.cappings,
            "--transitions": lambda run: run.transitions,
            "--trace": lambda run: run.trace,
            "--profile": lambda run: run.profile,
            "--histograms": histogram_rows,
        },
    ),
    "field --cells 5 --duration 300 --seed 1": (
        lambda: m.field("episodes", 300, cells=5, seed=1),
        {"--out": lambda found: found.cells, "--course": lambda found: found.course},
    ),
    "sweep --vary k_off=70,80 --duration 300 --seed 1": (
        lambda: m.sweep("episodes", {"k_off": [70, 80]}, 300, seed=1),
        {"--out": list},
    ),
    "map": (lambda: m.deterministic_map("episodes"), {"--out": one_row}),
    "predict --mesh 100": (lambda: m.predict("episodes", 100), {"--out": one_row}),
    "dwell --seed 1": (lambda: m.dwell("episodes", seed=1), {"--out": one_row}),
    "rhythm --seed 1": (lambda: m.rhythm("episodes", seed=1), {"--out": one_row}),
    f"compare {PERIODS}": (
        lambda: m.compare(m.read_measurements(PERIODS), "standard"),
        {"--out": one_row},
    ),
    f"fit {PERIODS} --free time_scale": (
        lambda: m.fit(m.read_measurements(PERIODS), "standard", ["time_scale"]),
        {"--out": one_row},
    ),
}
ELSEWHERE = {
    "--figure": "the tests of figures hold each to `plot`",
    "--curves": "the points of that figure",
    "fit --save": "the parameters in the fit's row",
    "reproduce --out": "the manual names it as the exception",
    "field --traces": "below",
    "run --checkpoint": "below",
    "params --out": "below",
    "sbml --out": "below",
}


def test_every_output_is_accounted_for():
    compared = {f"{line.split()[0]} {flag}" for line, (_, flags) in CALLS.items() for flag in flags}
    for name, flags in OUTPUTS.items():
        for flag in flags:
            assert {flag, f"{name} {flag}"} & {*compared, *ELSEWHERE}, f"{name} {flag}"


@pytest.mark.parametrize("line", CALLS, ids=lambda line: line.split()[0])
def test_a_call_gives_the_numbers_in_a_commands_files(cli, line):
    call, tables = CALLS[line]
    preset = "standard" if str(PERIODS) in line else "episodes"
    cli(line, f"--preset={preset}", *(f"{flag}={flag[2:]}.json" for flag in tables))
    result = call()
    for flag, table_of in tables.items():
        written = list(read_table(Path(f"{flag[2:]}.json")))
        ours = pd.DataFrame(table_of(result))
        assert len(ours)
        pd.testing.assert_frame_equal(pd.DataFrame(written)[ours.columns], ours, check_dtype=False)


def test_the_documents_that_commands_write_are_those_of_calls(cli):
    cli("sbml --preset episodes --out m.xml")
    assert Path("m.xml").read_text(encoding="utf-8") == m.to_sbml("episodes")
    cli("params --preset episodes --out p.toml")
    written = tomllib.loads(Path("p.toml").read_text(encoding="utf-8"))
    assert written.items() >= m.preset("episodes").as_dict().items()
    cli("field --cells 2 --duration 300 --seed 1 --traces t.csv")
    ours = m.field(None, 300, cells=2, seed=1).film().polarities()
    assert m.read_traces("t.csv").polarities() == pytest.approx(ours)
    cli("run --headless --duration 500 --seed 1 --checkpoint c.json")
    (run,) = json.loads(Path("c.json").read_text())["content"]["runs"]
    assert m.Simulation.from_data(run["simulation"]).row() == m.simulate(None, 500, seed=1).row()


@pytest.mark.parametrize("name", ["s.csv", "s.json", "s.csv.gz", "s.parquet"])
def test_pool_takes_a_file(cli, name):
    cli("run --headless --preset episodes --duration 2e4 --replicates 9 --seed 1 --out", name)
    assert (
        m.pool(name)
        == m.pool(Path(name))
        == m.replicate("episodes", 2e4, replicates=9, seed=1).statistics
    )
