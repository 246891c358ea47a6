from pathlib import Path

import pytest

from tests.processes import rows_of

EXAMPLE = Path(__file__).parents[3] / "examples" / "simulated-cells.csv"


def test_the_example_is_rejected_then_fitted_then_accepted(cli):
    before = cli("compare --out c.csv", EXAMPLE)
    (row,) = rows_of("c.csv")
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
