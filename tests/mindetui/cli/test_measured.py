import json
import shlex
from pathlib import Path

import numpy as np
import pytest

import mindetui
from mindetui.cli.common.measured import TableFlags
from tests.engine.simulated_data import means_per_cell
from tests.mindetui.measurements.random_tables import simulated
from tests.processes import rows_of

EXAMPLE = Path(__file__).parents[3] / "examples" / "simulated-cells.csv"


def test_the_example_is_rejected_then_fitted_then_accepted(cli):
    before = cli("compare --out c.csv", EXAMPLE)
    (row,) = rows_of("c.csv")
    assert before.out.startswith("25 cells, 20 beats each.\n")
    assert "Read 500 rows of 25 cells" in before.err
    assert "do not fit" in before.out
    assert (row["period_count"], round(float(row["period_measured_mean"]), 2)) == ("500", 46.38)
    assert float(row["period_model_mean"]) == pytest.approx(90.5, abs=1)

    (row,) = cli("fit --free time_scale,c_d_total --out -", EXAMPLE).rows
    for name, truth in (("time_scale", 2.2), ("c_d_total", 4.3)):
        low, value, high = (float(row[f"{name}{end}"]) for end in ("_low", "", "_high"))
        assert low < value < high
        assert abs(value - truth) < high - low
    assert "are consistent" in cli("compare --params simulated-cells-fit.toml", EXAMPLE).out


def test_a_warning_goes_with_the_verdict_and_the_printed_options_give_the_same(cli):
    periods = np.sort(simulated("standard", "one")[:40, 0])
    Path("m.csv").write_text("\n".join(["Period (s)", *map(str, periods)]))
    report = cli("compare m.csv --out first.csv").out
    (row,) = rows_of("first.csv")
    assert f"(p = {float(row['p_value']):.3f}).\nWarning: {row['warnings']}\n" in report
    assert ("sorted by" in row["warnings"], row["poles"]) == (True, "both")
    assert "correlation" not in report

    options = shlex.split(report.split("Options for this reading:")[1].splitlines()[0])
    cli("compare m.csv --out again.csv", *options)
    assert rows_of("again.csv") == [row]
    result = mindetui.compare(data := mindetui.read_measurements("m.csv"), "noisy", seed=5)
    assert result.warnings == (row["warnings"],)
    assert mindetui.compare(data, result.row()).row() == result.row()


def test_rounded_periods_get_a_hint(cli):
    Path("p.txt").write_text("90\n85\n95\n100\n" * 10)
    assert "steps of 5 s" in cli("compare p.txt --bare period").out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--free timescale", "Did you mean time_scale"),
        ("--free k_off,k_cap,k_nuc,d", "1 to 3"),
        ("--free c_d_threshold", "no effect"),
        ("--free length", "measurements give it"),
        ("--free k_off --bounds k_off=90:10", "rising order"),
        ("--free k_off --frame-interval 1000", "too long to show periods"),
        ("--free k_off --frame-interval -1", "frame-interval"),
    ],
)
def test_wrong_input(cli, folder, arguments, words):
    assert words in cli(f"fit {arguments}", EXAMPLE, code=2).err
    assert list(folder.iterdir()) == []


def test_the_measurements_are_never_overwritten(cli):
    Path("m.csv").write_text("period\n90\n91\n")
    assert "also an input" in cli("compare m.csv --out m.csv", code=2).err


@pytest.fixture
def treated(folder):
    """Simulated beats of 4 cells without and with an inducer that halves the period."""
    periods = mindetui.simulate("standard", 2e4, seed=1).cappings["time"][10::2]
    lines = [
        f"{level},{row // 15 % 4},{period / scale:.2f}"
        for level, scale in (("-IPTG", 1), ("+IPTG", 2))
        for row, period in enumerate(periods[1:61] - periods[:60])
    ]
    Path("m.csv").write_text("\n".join(["Treatment,Cell,Period (s)", *lines]))
    return mindetui.read_measurements("m.csv", by="treatment")


def test_each_condition_is_fitted_as_from_python(cli, treated):
    assert "--by treatment" in cli("fit m.csv --free time_scale", code=2).err
    run = cli("fit m.csv --by treatment --free time_scale --out -")
    assert [next(iter(row.items())) for row in run.rows] == [
        ("treatment", "'-IPTG"),
        ("treatment", "'+IPTG"),
    ]
    for row, truth in zip(run.rows, (1, 2), strict=True):
        value, low, high = (float(row[f"time_scale{end}"]) for end in ("", "_low", "_high"))
        assert abs(value - truth) < high - low
    assert mindetui.fit(treated["+IPTG"], free="time_scale").row()["time_scale"] == value
    assert (
        "are consistent"
        in cli("compare m.csv --where treatment=+iptg --params m-fit-+IPTG.toml").out
    )


def test_each_condition_is_compared_as_from_python(cli, treated):
    run = cli("compare m.csv --by treatment --out c.json")
    assert "treatment=+IPTG: The measurements do not fit" in run.out
    for row, data in zip(json.loads(Path("c.json").read_text()), treated.values(), strict=True):
        assert row.items() >= mindetui.compare(data).row().items()


def test_means_are_compared_and_kept_out_of_the_explorer(cli):
    means = means_per_cell(mindetui.Parameters(), 1, [10] * 30).values["period"]
    Path("m.csv").write_text("Cell,Period\n" + "".join(f"{i},{x}\n" for i, x in enumerate(means)))
    report = cli("compare m.csv --beats 10").out
    assert report.startswith("30 cells, one mean of 10 beats each.\n")
    assert "are consistent" in report
    with pytest.raises(mindetui.InputError, match="use 'mindetui compare'"):
        TableFlags(beats=10).read(Path("m.csv"))
    assert len(TableFlags(beats=1, where=["cell=1", "cell=2"]).read(Path("m.csv"))) == 2


def test_traces_get_a_verdict_and_take_no_options_for_beats(cli):
    traces = EXAMPLE.with_name("simulated-traces.csv")
    found = cli("compare --traces --spread time_scale=0.01 --out verdict.json", traces)
    assert "30 cells, filmed for 600 s every 4 s" in found.out
    assert "are consistent" in found.out
    assert "time_scale=0.01" in Path("verdict.json").read_text(encoding="utf-8")
    for flag in ("--by strain", "--poles one", "--period-noise 2"):
        refused = cli(f"fit --traces --free time_scale {flag}", traces, code=2)
        assert f"{flag.split()[0]} is for beats" in refused.err
