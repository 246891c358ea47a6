"""Every result has a figure, which is fit for a journal and shows the result's own numbers."""

import functools
import importlib.util
import io
import itertools
import re
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

import mindetui
from engine.fitting.estimation import Fit
from mindetui import InputError, Simulation, simulate
from mindetui.charts.figures.figure import plot, write_figure
from mindetui.charts.figures.panels import COLOURS
from mindetui.charts.inks import Ink
from mindetui.charts.pictures import replay
from mindetui.charts.pictures.results import picture_of


def advanced(parameters, duration, **options):
    cell = Simulation(parameters, seed=1, **options)
    cell.advance(duration)
    return cell


def measured(**condition):
    periods = np.random.default_rng(0).normal(90, 9, 60)
    return mindetui.Measurements({"period": periods}, condition=condition)


def fitted(strain):
    comparison = mindetui.compare(measured(strain=strain))
    return Fit(mindetui.Parameters(), {"k_off": (80, 75, 86)}, comparison, "simulator", ())


def swept(**vary):
    return mindetui.sweep(None, vary, 2e3, seed=1, replicates=2, jobs=1)


@functools.cache
def cations():
    protocol = "300:k_cap=2 900:k_cap=0.15 1100:k_cap=0"
    spread = {"c_e_total": 0.1, "k_nuc": 2}
    return mindetui.field(None, 1500, cells=400, protocol=protocol, spread=spread, seed=1, jobs=1)


RESULTS = {
    "field": cations,
    "one cell": lambda: mindetui.field(None, 10, cells=1, spread={"length": 0.1}, step=10, seed=1),
    **{
        table: lambda table=table: getattr(cations(), table)
        for table in ("course", "cells", "responses", "dependence")
    },
    "recording": lambda: simulate("episodes", 1e4, seed=1),
    "deterministic": lambda: simulate("deterministic", 2e3, seed=1, trace_step=10),
    "frozen": lambda: advanced("frozen", 1e4),
    "a moment": lambda: advanced({"length": 7, "c_d_total": 3.3, "k_on_e": 411.5}, 0.01),
    "protocol": lambda: advanced(None, 900, protocol={50 * i: {"k_cap": i} for i in range(1, 9)}),
    "replicates": lambda: mindetui.replicate(None, 2e3, replicates=3, seed=1, jobs=1),
    "many replicates": lambda: mindetui.replicate("noisy", 500, replicates=50, seed=1, jobs=1),
    "curve": lambda: swept(k_cap=[0.1, 0.3, 1]),
    "grid": lambda: swept(k_cap=[0.1, 1], capping=["stochastic", "threshold"]),
    "dwell": lambda: mindetui.dwell("noisy", 0.3, 600, seed=1, jobs=1),
    "rhythm": lambda: mindetui.rhythm(seed=1),
    "traces": lambda: mindetui.field("noisy", 900, cells=9, burn_in=300, seed=1).film(4, 0.1),
    "map": lambda: mindetui.limiting_map("cytosolic"),
    "prediction": lambda: mindetui.predict(),
    "no prediction": lambda: mindetui.predict({"k_nuc": 0}),
    "distribution": lambda: mindetui.predict(mesh=50).distributions["period"],
    "statistics": lambda: simulate("noisy", 1e4, seed=1).statistics,
    "histograms": lambda: simulate("noisy", 1e4, seed=1).histograms,
    "trace": lambda: simulate(None, 300, seed=1, trace_step=1).trace,
    "cappings": lambda: simulate(None, 300, seed=1).cappings,
    "transitions": lambda: simulate("noisy", 5e3, seed=1).transitions,
    "measurements": measured,
    "fits": lambda: [fitted("WT"), fitted("$\\nothing$ and a name that goes on for ever")],
}


@pytest.mark.usefixtures("rough_dwells")
@pytest.mark.filterwarnings("error:.*(layout|Glyph|axis|limits)")
@pytest.mark.parametrize("name", RESULTS)
def test_a_figure_is_labelled_and_readable_within_its_edges(name):
    figure = plot(RESULTS[name]())
    assert isinstance(figure, Figure)
    assert figure.get_figwidth() == 3.4 or name == "histograms"
    figure.draw_without_rendering()
    words = list(figure.texts)
    for axes in figure.axes:
        assert axes.get_ylabel()
        for label in (axes.get_xlabel(), axes.get_ylabel()):
            if re.search("period|amplitude|density|position|length|^time", label.lower()):
                assert re.search(r"\((s|µm)(⁻¹)?\)$", label)
        words += [axes._left_title, axes.xaxis.label, axes.yaxis.label, *axes.texts]
        low, high = axes.get_xlim()
        words += [one for one in axes.get_xticklabels() if low <= one.get_position()[0] <= high]
        words += axes.get_legend().get_texts() if axes.get_legend() else []
    words = [one for one in words if one.get_text().strip()]
    assert min(one.get_fontsize() for one in words) >= 7
    boxes = {one: one.get_window_extent().padded(-1) for one in words}
    for one, box in boxes.items():
        assert all(figure.bbox.contains(*corner) for corner in box.corners()), one
    for one, other in itertools.combinations(boxes, 2):
        assert not boxes[one].overlaps(boxes[other]), (one, other)


def random_run(seed):
    rng = np.random.default_rng(seed)
    values = {"c_e_total": rng.uniform(1.3, 1.8), "n_cap": 3, "length": rng.uniform(2, 4)}
    protocol = {rng.uniform(0, 3e3): {"k_cap": rng.choice([0, 0.1, 1])} for _ in range(seed % 3)}
    options = {"seed": seed, "replicate": seed % 2, "protocol": protocol}
    return simulate(values, 4e3, trace_step=7, **options), sorted(rng.uniform(0, 4e3, 2))


@pytest.mark.parametrize("seed", range(9))
def test_the_kymograph_is_the_run_itself(seed):
    run, (start, end) = random_run(seed)
    kymograph, free = picture_of(run, stretch=(start, end)).panels[:2]
    assert kymograph.x_range == free.x_range == (start, end)
    trace = run.trace[(run.trace["time"] > start) & (run.trace["time"] < end)]
    left, right, left_ring, _ = (one for one in kymograph.series if one.kind == "area")
    for x, y, wanted in (
        (left.x, left.y, trace["left_d"]),
        (right.x, right.base - right.y, trace["right_d"]),
        (left.x, left_ring.y - left_ring.base, trace["left_e"]),
        (left.x, free.series[1].y, trace["c_e"]),
    ):
        assert np.interp(trace["time"], x, y) == pytest.approx(wanted, abs=0.05)
    for time, pole, amplitude in run.cappings.tolist():
        if start < time < end and pole == "left":
            assert np.interp(time, left.x, left.y) == pytest.approx(amplitude)

    regimes = [*run.transitions["ended"], Simulation(run.setup).regime]
    if len(run.transitions):
        began = {"collapse": "cytosolic", "recovery": "oscillating", "freeze": "frozen"}
        regimes[-1] = began[run.transitions["transition"][-1]]
    wanted = np.take(regimes, np.searchsorted(run.transitions["time"], trace["time"]))
    shown = np.full(len(trace), "oscillating")
    for one in kymograph.series:
        if one.kind == "backdrop":
            shown[np.interp(trace["time"], one.x, one.y, 0, 0) > 0] = one.label
    assert shown.tolist() == wanted.tolist()


def test_a_stretch_of_too_many_beats_shows_their_reach(monkeypatch):
    monkeypatch.setattr(replay, "MOST_EVENTS", 100)
    run = simulate("standard", 1e4, seed=1)
    picture = picture_of(run, stretch=(0, 1e4))
    left = next(one for one in picture.panels[0].series if one.label == "MinD")
    assert left.y.max() == run.cappings["amplitude"][run.cappings["pole"] == "left"].max()
    assert "too many" in picture.notes[0]


@pytest.mark.parametrize("seed", range(4))
def test_the_chosen_stretch_shows_a_transition_or_the_protocol_after_the_burn_in(seed):
    run = simulate("episodes", 1e5, seed=seed, burn_in=2e4)
    start, end = picture_of(run).panels[0].x_range
    assert 2e4 <= start < run.transitions["time"][0] < end < start + 1000
    run = simulate(None, 1e5, seed=seed, protocol="5e4:k_cap=2 5.1e4:k_cap=0.15 9e4:k_cap=1")
    assert list(picture_of(run).panels[0].marks.values()) == ["k_cap = 2", "k_cap = 0.15"]


def test_theory_lies_over_the_oscillating_beats_and_is_dashed_where_it_fails():
    for chart in picture_of(advanced("episodes", 3e6)).panels[2:]:
        every, oscillating, theory = chart.series
        assert every.y @ np.diff(every.bar_edges) == pytest.approx(1)
        expected = np.interp(oscillating.x, theory.x, theory.y, 0, 0)
        assert oscillating.y == pytest.approx(expected, abs=0.1 * expected.max())
        assert (theory.label, theory.kind) == ("theory", "line")
    figure = plot(advanced({"c_e_total": 0.8}, 1e4))
    for axes in figure.axes[2:]:
        (line,) = axes.lines
        assert (line.get_label(), line.get_linestyle()) == ("theory (does not hold)", "--")
    assert "does not hold" in figure.caption
    picture = picture_of(advanced(None, 1e4, protocol="50:k_cap=0.2"))
    assert "theory" not in [one.label for one in picture.panels[2].series]
    assert "no theory is drawn" in picture.notes[-1]


def test_a_fields_picture_shows_its_own_numbers():
    found = cations()
    course, share, period, *_ = picture_of(found).panels
    table, (*regimes, halves) = pd.DataFrame(found.course), course.series
    assert [one.label for one in regimes] == ["oscillating", "cytosolic", "frozen", "stalled"]
    for one in regimes:
        assert one.y.tolist() == table[f"{one.label}_fraction"].tolist()
        assert one.error.tolist() == table[f"{one.label}_fraction_se"].tolist()
    assert list(course.marks) == [300, 900, 1100]
    assert len(halves.x) == 4  # the last change also stalls the cells
    around = [np.interp(halves.x + shift, regimes[0].x, regimes[0].y) for shift in (-10, 10)]
    assert np.all((around[0] - halves.y) * (around[1] - halves.y) < 0)
    assert share.x_label == period.x_label == "c_e_total (µM)"


def test_a_fields_rows_alone_give_the_same_dependence():
    found = mindetui.field(None, 2000, cells=600, spread={"c_e_total": 0.05}, seed=1)
    whole = picture_of(found).panels[2].series[0]
    alone = picture_of(pd.DataFrame(found.cells)).panels[1].series[0]
    # Rows are put into classes with other edges, so only the range that both span is compared.
    within = (alone.x[0] <= whole.x) & (whole.x <= alone.x[-1])
    assert within.sum() > 5
    assert np.interp(whole.x[within], alone.x, alone.y) == pytest.approx(whole.y[within], rel=0.02)


def test_a_doubt_about_the_measurements_is_written_under_their_figure():
    data = mindetui.Measurements(measured().values, warnings=["Is it in frames?"])
    for result in (data, mindetui.compare(data)):
        assert "Warning: Is it in frames?" in picture_of(result).notes


def test_a_sweep_is_known_from_its_rows_in_any_form(folder):
    rows = swept(k_cap=[0.1, 0.3, 1])
    pooled = [mindetui.pool(rows[i : i + 2]).amplitude_mean for i in (0, 2, 4)]
    frame = pd.DataFrame(rows)
    texts = [{name: "" if v is None else str(v) for name, v in row.items()} for row in rows]
    for form in (rows, frame, frame[::-1], texts):
        (chart,) = picture_of(form, show="amplitude_mean").panels
        assert chart.series[0].x.tolist() == [0.1, 0.3, 1]
        assert chart.series[0].y == pytest.approx(pooled)
    assert picture_of(frame.iloc[3]).title == picture_of(simulate(rows[3])).title
    grid = picture_of(swept(n_cap=[4, 6], c_e_total=[1.2, 1.4, 1.6])).panels[0]
    assert (grid.x.name, grid.y.name, len(grid.values)) == ("n_cap", "c_e_total", 6)


@pytest.mark.parametrize(
    "thing", [None, 3, "standard", [], {}, [1, 2], np.ones(3), mindetui.Table(), pd.DataFrame()]
)
def test_anything_else_is_refused(thing):
    with pytest.raises(InputError, match="no picture"):
        plot(thing)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"stretch": (50, 200)}, "ends after the run"),
        ({"stretch": (50, 50)}, "is empty"),
        ({"stretch": 50}, "not a start and an end"),
        ({"stretch": (float("nan"), 5)}, "stretch"),
        ({"show": "period_mean"}, "of a sweep"),
    ],
)
def test_wrong_options_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        plot(advanced(None, 100), **options)


def test_text_stays_text_whatever_the_users_settings():
    with matplotlib.rc_context({"svg.fonttype": "path", "pdf.fonttype": 3, "font.size": 30}):
        figure, svg, pdf = plot(mindetui.deterministic_map()), io.BytesIO(), io.BytesIO()
        figure.savefig(svg, format="svg")
        figure.savefig(pdf, format="pdf")
        assert matplotlib.rcParams["font.size"] == 30
    texts = {one.text for one in ElementTree.fromstring(svg.getvalue()).iter()}
    assert {"Next amplitude (µm)", "unstable", "1.5"} <= texts
    assert b"/FontFile2" in pdf.getvalue()
    assert b"/Type3" not in pdf.getvalue()
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_inks_that_meet_differ_in_grey():
    def grey(ink):
        return np.dot(to_rgb(COLOURS[ink]), [0.3, 0.59, 0.11])

    regimes = Ink.OSCILLATING, Ink.CYTOSOLIC, Ink.FROZEN
    for group in ((Ink.MIN_D, Ink.MIN_E), regimes, (Ink.OSCILLATING, Ink.DATA, Ink.THEORY)):
        assert np.diff(sorted(map(grey, group))).min() > 0.15


@pytest.mark.parametrize(
    ("command", "result"), [("map", mindetui.deterministic_map), ("predict", mindetui.predict)]
)
def test_the_flag_gives_what_plot_gives(cli, command, result):
    cli(f"{command} --preset episodes --figure flag.SVG")
    write_figure(Path("call.svg"), result("episodes"))
    assert Path("flag.SVG").read_bytes() == Path("call.svg").read_bytes()


@pytest.mark.parametrize("command", ["map", "predict", "dwell"])
def test_the_flag_is_refused_before_the_work(cli, folder, monkeypatch, command):
    assert ".svg" in cli(f"{command} --out t.csv --figure f.jpg", code=2).err
    assert "does not exist" in cli(f"{command} --out t.csv --figure no/f.png", code=2).err
    find = importlib.util.find_spec
    monkeypatch.setattr(
        importlib.util,
        "find_spec",
        lambda name, *a: None if name == "matplotlib" else find(name, *a),
    )
    assert "install" in cli(f"{command} --out t.csv --figure f.png", code=2).err
    assert list(folder.iterdir()) == []


def test_a_failure_leaves_the_earlier_file(folder, monkeypatch):
    def fail(figure, file, **options):
        file.write(b"half")
        raise OSError(28, "No space left on device")

    Path("f.png").write_text("earlier")
    monkeypatch.setattr(Figure, "savefig", fail)
    with pytest.raises(OSError, match="No space"):
        write_figure(Path("f.png"), mindetui.deterministic_map())
    assert [path.read_text() for path in folder.iterdir()] == ["earlier"]
