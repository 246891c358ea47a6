import functools
import re
from pathlib import Path

import libsbml
import numpy as np
import pytest

from mindetui.paper import claims, lab
from mindetui.paper.figures import FIGURES
from tests.processes import rows_of


def test_map(cli):
    result = cli("map --from 0.4 --steps 5 --out m.csv --curves c.csv")
    (row,) = rows_of("m.csv")
    found = [float(row[name]) for name in ("stable_amplitude", "unstable_amplitude", "period")]
    assert found == pytest.approx([1.824982, 0.357430, 98.5075], rel=1e-5)
    assert "Iterates (µm): 0.4," in result.out
    assert max(float(r["y"]) for r in rows_of("c.csv") if r["series"] == "map") == pytest.approx(
        found[0]
    )


@pytest.mark.parametrize(
    "arguments", ["--set c_e_total=1 --from 1", "--limiting --preset cytosolic"]
)
def test_map_without_oscillation(cli, arguments):
    result = cli(f"map {arguments} --out -")
    assert "No oscillation" in result.err
    assert result.rows[0]["stable_amplitude"] == result.rows[0]["period"] == ""


def test_predict(cli):
    result = cli("predict --out p.csv --curves c.csv")
    assert float(rows_of("p.csv")[0]["paper_period_sd"]) == pytest.approx(9.531, rel=0.03)
    assert "Converged" in result.out
    assert "Error against" in result.out
    assert "Warning" not in result.out
    x, y = np.array(
        [(r["x"], r["y"]) for r in rows_of("c.csv") if r["panel"] == "Amplitude"], float
    ).T
    assert np.trapezoid(y, x) == pytest.approx(1, abs=1e-3)


def test_predict_warns_of_a_spread_that_it_understates(cli):
    assert re.search(
        r"amplitude sd -[34]\d", cli("predict --set k_on_e=265 --out -").rows[0]["warnings"]
    )


def test_predict_where_nothing_is_regular(cli):
    assert "Warning: There is no regular" in cli("predict --set k_nuc=0 --curves c.csv").out


def test_sbml(cli):
    cli("sbml --preset episodes --out m.xml")
    document = libsbml.readSBMLFromFile("m.xml")
    assert document.getModel().getParameter("c_e_total").getValue() == 1.7


def test_reproduce_everything_from_shorter_runs(cli, monkeypatch, rough_dwells):
    monkeypatch.setattr(lab, "dwell", functools.partial(lab.dwell, precision=0.3))
    monkeypatch.setattr(lab, "LONGEST", 5e6)
    monkeypatch.setattr(lab, "ENOUGH_CAPPINGS", 100_000)
    assert cli("reproduce --out paper").out.count("Figure ") == len(FIGURES) == 10
    for figure in FIGURES:
        stem = Path(f"paper/figure-{figure.number:02}-{figure.name}")
        assert stem.with_suffix(".png").read_bytes().startswith(b"\x89PNG")
        assert len(rows_of(stem.with_suffix(".csv"))) > 20
    verdicts = {row["claim"]: row["verdict"] for row in rows_of("paper/claims.csv")}
    assert verdicts["Under 1% of beats are skipped at the standard parameters"] == "holds"
    assert verdicts["MinE from 1.2 to 1.6 µM gives regular oscillation"] == "holds loosely"
    dwells = [float(row["y"]) for row in rows_of("paper/figure-12-dwell-times.csv") if row["y"]]
    assert max(dwells) > 1e10 * min(dwells)
    check_the_manual_against(rows_of("paper/experiments.csv"))


def check_the_manual_against(experiments):
    """Its table comes from longer runs, so that a figure's last digit may differ."""
    page = (Path(__file__).parents[3] / "docs/paper.md").read_text(encoding="utf-8")
    number = r"\d[\d,.]*\d|\d"

    def digits(text):
        return [int(re.sub(r"\D", "", one)) for one in re.findall(number, text)]

    assert experiments
    for row in experiments:
        start = "| {quantity} | {measured} | {source} | ".format(**row)
        printed = re.search(re.escape(start) + r"(.*) \|", page)[1]
        assert re.split(number, printed) == re.split(number, row["model"])
        assert digits(printed) == pytest.approx(digits(row["model"]), abs=2)


def test_a_verdict_follows_the_measurement():
    class Irregular(lab.Lab):
        def value(self, parameters, name):
            return 0.2

    assert next(claims._regularity(Irregular(1))).verdict == "fails"


@pytest.mark.parametrize("name", ["11", "Fig11", "densities"])
def test_one_figure_as_pdf(cli, name):
    cli(f"reproduce {name} --out . --format pdf")
    assert Path("figure-11-densities.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    "name", ["figure-03-maps.csv", "figure-09-skipped-beats.png", "experiments.csv"]
)
def test_every_file_is_checked_before_the_work(cli, name):
    Path(name).mkdir()
    assert f"{name}: this is a folder" in cli("reproduce --out .", code=2).err


def test_unknown_figure(cli):
    assert "Did you mean episodes" in cli("reproduce episode", code=2).err
