"""In every chart, a point without an error is there, looks different, and is explained."""

import numpy as np
import pytest
from rich.console import Console

import mindetui
from mindetui.charts.chart import Chart, Series
from mindetui.charts.pictures.results import picture_of
from mindetui.charts.terminal.printing import print_chart

RESULTS = {
    "sweep": lambda: mindetui.sweep("standard", {"k_cap": [0.1, 0.4, 0.5, 2]}, 3e5, seed=1),
    "field": lambda: mindetui.field("episodes", 2000, cells=300, spread={"c_e_total": 0.2}, seed=1),
    "replicates": lambda: mindetui.replicate("episodes", 6e4, replicates=10, seed=1),
    "statistics": lambda: mindetui.simulate("episodes", 2e4, seed=1).statistics,
}


def marked(figure, hollow):
    lines = (line for axes in figure.axes for line in axes.lines if line.get_marker() != "None")
    chosen = (line for line in lines if (line.get_markerfacecolor() == "white") == hollow)
    return {(x, y) for line in chosen for x, y in line.get_xydata().tolist() if np.isfinite(y)}


def legends(figure):
    texts = (t for axes in figure.axes if axes.get_legend() for t in axes.get_legend().get_texts())
    return " ".join(" ".join(text.get_text().split()) for text in texts)


@pytest.mark.parametrize("name", RESULTS)
def test_results_draw_each_point_without_an_error_hollow(name):
    result = RESULTS[name]()
    lacking = {
        (x, y)
        for chart in picture_of(result).panels
        for one in chart.series
        if one.error is not None
        for x, y, error in zip(one.x, one.y, one.error, strict=True)
        if np.isfinite(y) and np.isnan(error)
    }
    figure = mindetui.plot(result)
    assert lacking
    assert marked(figure, hollow=True) == lacking
    assert "no error: too" in legends(figure)


def test_a_field_drops_no_class_of_cells():
    found = RESULTS["field"]()
    figure = mindetui.plot(found)
    periods = {(row["value"], row["oscillating_period_mean"]) for row in found.dependence}
    assert {one for one in periods if one[1]} <= marked(figure, True) | marked(figure, False)


@pytest.mark.parametrize("seed", range(10))
def test_random_charts_tell_points_apart_in_files_and_in_the_terminal(seed):
    rng = np.random.default_rng(seed)
    x, y, lacks = np.arange(9.0), rng.uniform(1, 2, 9), rng.permutation(9) <= rng.integers(9)
    reasons, errors = rng.choice(["this", "that"], 9), np.where(lacks, np.nan, 0.1)
    series = Series("", x, y, rng.choice(["points", "joined"]), error=errors, no_error=reasons)
    chart, console = Chart("", "", "", (series,)), Console(width=80, record=True)
    figure = mindetui.plot(chart)
    for hollow in (True, False):
        chosen = lacks == hollow
        assert marked(figure, hollow) == set(zip(x[chosen], y[chosen], strict=True))
    print_chart(console, chart)
    printed = console.export_text()
    assert printed.count("○") == lacks.sum() + len(set(reasons[lacks]))
    for reason in reasons[lacks]:
        assert f"no error: {reason}" in legends(figure)
        assert f"no error: {reason}" in printed


def test_a_sweep_with_no_error_promises_none(cli):
    line = "sweep --vary k_cap=0.01:5:10:log --duration 1e5 --seed 1 --show oscillating_fraction"
    printed = cli(line, "--out", "sweep.csv").out
    assert "standard error" not in printed
    assert "○ no error: too short" in printed


def test_a_heat_map_marks_the_boxes_without_an_error():
    rows = mindetui.sweep("episodes", {"k_cap": [0.01, 0.15], "k_off": [79, 80]}, 2e5, seed=1)
    (heat_map,) = picture_of(rows, show="oscillating_fraction").panels
    assert heat_map.marks == {(0, 0): "○", (0, 1): "○"}
    assert len(heat_map.values) == 4
    assert "○ no error: too short" in heat_map.title
