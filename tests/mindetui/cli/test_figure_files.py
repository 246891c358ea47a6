"""The rules for figure files. The commands that draw them are found in the app."""

import io
import re
import shlex
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import typer.main
from matplotlib.colors import to_rgb
from PIL import Image

import mindetui
from engine.model.parameters import NAMED
from mindetui.charts.chart import Chart, ResultPicture, Series
from mindetui.charts.figures import movie
from mindetui.charts.figures.panels import COLOURS
from mindetui.charts.figures.rendering import PAGE
from mindetui.charts.figures.wording import for_print
from mindetui.charts.heat_map import axis_label
from mindetui.charts.inks import Ink
from mindetui.cli import app
from tests.mindetui.cli.test_stops import QUICK

pytestmark = pytest.mark.usefixtures("rough_dwells")

FLAGS = {
    name: {flag for option in command.params for flag in option.opts}
    for name, command in typer.main.get_command(app).commands.items()
}
DRAWING = [name for name, flags in FLAGS.items() if flags & {"--figure", "--format"}]
UNUSUAL = {
    "--set": "k_cap=0.21 --set theta=1.39",
    "--at": "500..700:c_e_total=1.4",
    "--stretch": "400:900",
    "--from": "0.9",
    "--collapse-streak": "5",
}
"""Options that a command is given if it has them, and that its stored command must not lose."""


def stored(path):
    """The version and the command in a file, read as plain text, as `grep` would."""
    content = Path(path).read_bytes().decode("latin-1")
    command = re.search(
        r"mindetui ([a-z].*?(figure\.[a-z]{3}|--format ...)( --no-captions)?)", content
    )
    return re.search(r"mindetui (\d\.\d+\.\d+)", content)[1], command and command[1]


def made_again(cli, path):
    """Run the command that a file holds, and return the bytes that it gives."""
    version, command = stored(path)
    assert version == mindetui.__version__
    if Path(path).read_bytes().startswith(b"<?xml"):
        command = ElementTree.parse(path).findtext(".//{*}source").removeprefix("mindetui")
    cli("", *shlex.split(command))
    (new,) = Path().glob(f"figure*{Path(path).suffix}")
    return new.read_bytes()


def texts_of(path):
    return [one.text for one in ElementTree.parse(path).iterfind(".//{*}text") if one.text]


@pytest.mark.parametrize("name", DRAWING)
def test_a_figure_is_in_words_and_is_made_again_by_its_own_command(cli, name):
    quick = QUICK.get(name, "")
    more = [f"{flag} {value}" for flag, value in UNUSUAL.items() if flag in FLAGS[name]]
    files = "--figure first.svg" if "--figure" in FLAGS[name] else "--out ."
    printed = cli(" ".join([name, quick, *more, files, "--no-captions"])).out
    path = next(Path().glob("*.svg")).rename("first.svg")
    caption, drawn = ElementTree.parse(path).findtext(".//{*}description"), texts_of(path)
    assert printed.endswith(f"\n{caption}\n")
    assert not re.search(rb"font(-weight)?: 700", path.read_bytes())  # a title is bold
    assert not [text for text in drawn if len(text) > 30 and text in caption]
    assert not [text for text in (*drawn, caption) if re.search(r"_|--|\^|\b1/|theta", text)]
    assert made_again(cli, path) == path.read_bytes()


@pytest.mark.parametrize("form", ["png", "pdf", "gif"])
def test_every_format_holds_a_command_with_the_drawn_seed(cli, monkeypatch, form):
    monkeypatch.setattr(movie, "FRAMES", 3)
    Path("p.toml").write_text("k_cap = 0.3")
    cli(f"run --headless --params p.toml --duration 150 --figure first.{form}")
    Path("p.toml").unlink()
    assert made_again(cli, f"first.{form}") == Path(f"first.{form}").read_bytes()


def test_a_command_that_reads_a_file_stores_the_seed_that_it_drew(cli):
    Path("points.csv").write_text("k_cap,n_cap\n0.1,5\n0.3,4\n")
    cli("sweep --points points.csv --duration 900 --show period_mean --out t.csv --figure a.svg")
    assert "t.csv" not in stored("a.svg")[1]
    assert made_again(cli, "a.svg") == Path("a.svg").read_bytes()


def swept():
    vary = {"min_e_molecules": [1500, 1900, 2500]}
    return mindetui.sweep({"time_scale": 2}, vary, 900, replicates=2, start=1.0, jobs=1)


CALLS = {
    "simulate": lambda: mindetui.simulate("noisy", 900, replicate=3, burn_in=100, start=0.5),
    "field": lambda: mindetui.field(None, 300, cells=9, spread={"length": 0.1}, step=7),
    "sweep": swept,
    "limiting_map": lambda: mindetui.limiting_map({"k_cap": 0.3}),
}


@pytest.mark.parametrize("name", CALLS)
def test_a_figure_from_python_is_made_again_by_its_command(cli, name):
    figure = mindetui.plot(CALLS[name]())
    figure.savefig("first.svg")
    assert texts_of("first.svg")[-1] in figure.caption
    assert made_again(cli, "first.svg") == Path("first.svg").read_bytes()


def test_rows_that_no_command_gives_store_none(folder):
    runs = mindetui.replicate(None, 500, replicates=3, seed=1, jobs=1)
    for rows in (runs[::2], swept()[1:]):
        mindetui.plot(rows).savefig("some.svg")
        assert stored("some.svg") == (mindetui.__version__, None)


def worded(text, **about):
    picture = for_print(ResultPicture("", (Chart("", text, "", ()),), (text,), **about))
    return [one.replace("\xa0", " ") for one in (picture.panels[0].x_label, *picture.notes)]


def test_parameters_have_words_and_the_units_of_their_cooperativity():
    labels = {name: worded(axis_label(name))[0] for name in NAMED}
    assert len(set(labels.values())) == len(NAMED)
    assert all(re.fullmatch(r"[A-Z][a-z]+[A-Za-z ]+( \([^/^]+\))?", one) for one in labels.values())
    assert labels["c_e_total"] == "Total MinE (µM)"
    rate, setup = axis_label("k_cap"), mindetui.Setup({"n_cap": 4}, 1)
    assert worded(rate, setup=setup)[0] == "Capping rate (s⁻¹ µM⁻⁴)"
    for about in (
        {"setup": setup, "varied": ("n_cap",)},
        {"setup": setup.replace(protocol="5:n_cap=3")},
        {"setup": mindetui.Setup({"n_cap": 2.5}, 1)},
    ):
        assert worded(rate, **about)[0] == "Capping rate (s⁻¹ µM⁻ⁿ)"


@pytest.mark.parametrize(
    ("note", "printed"),
    [
        ("The length of a capping, at d=2.", "The length of a capping, at subunit size = 2 nm."),
        ("k_off = 2e-06 1/s.", "Shrinking rate = 2×10⁻⁶ s⁻¹."),
        ("Is it odd? If so, say --beats 1. Or not.", "Is it odd?"),
        ("Rows are pooled; --by splits them.", "Rows are pooled."),
        ("pH 7 of strain_A, '--x1'.", "pH 7 of strain_A, '--x1'."),
    ],
)
def test_a_note_keeps_its_doubt_and_loses_its_options(note, printed):
    assert worded(note)[1] == printed


@pytest.mark.filterwarnings("error:.*layout")
@pytest.mark.parametrize(("panels", "shape", "notes"), [(2, "square", 900), (500, "usual", 1)])
def test_no_figure_is_taller_than_a_page(panels, shape, notes):
    chart = Chart("A", "x", "y", (Series("", np.arange(2.0), np.arange(2.0)),), shape=shape)
    figure = mindetui.plot(ResultPicture("Word " * notes, (chart,) * panels, ("A note.",) * notes))
    figure.draw_without_rendering()
    assert figure.get_figheight() <= PAGE < 9
    assert min(axes.bbox.height for axes in figure.axes) > 0.5 * figure.dpi
    assert (f"Only {len(figure.axes)} of {panels}" in figure.caption) == (len(figure.axes) < panels)
    assert figure.caption.count("A note.") == notes


def test_the_movie_shows_the_cell_to_scale_beside_the_kymograph_so_far(monkeypatch):
    monkeypatch.setattr(movie, "FRAMES", 9)
    run, file = mindetui.simulate({"length": 4}, 800, seed=2, trace_step=100), io.BytesIO()
    mindetui.plot(run, stretch=(0, 800), captions=False).savefig(file, format="gif")
    film, ends = Image.open(file), []
    for number, state in enumerate(run.trace[1:], 1):
        film.seek(number)
        pixels = np.array(film.convert("RGB")) / 255
        min_d, min_e = (
            abs(pixels - to_rgb(COLOURS[ink])).max(axis=2) < 0.02 for ink in (Ink.MIN_D, Ink.MIN_E)
        )
        wall = pixels[:462, :160].max(axis=2) < 0.3
        rows, columns = np.flatnonzero(wall.any(axis=1)), np.flatnonzero(wall.any(axis=0))
        assert np.ptp(rows) / np.ptp(columns) == pytest.approx(4, rel=0.05)
        shown = [
            ink[:, int(columns.mean())].sum() * 4 / np.ptp(rows) for ink in (min_d | min_e, min_e)
        ]
        wanted = [state[f"left_{one}"] + state[f"right_{one}"] for one in "de"]
        assert shown == pytest.approx(wanted, abs=0.12)
        ends.append(np.flatnonzero((min_d | min_e)[rows[0] : rows[-1]].any(axis=0))[-1])
    assert np.diff(ends) == pytest.approx(np.diff(ends).mean(), abs=3)
    assert ends[-1] > 900


@pytest.mark.parametrize("name", [name for name in DRAWING if name not in ("run", "reproduce")])
def test_only_a_run_has_a_movie(cli, name):
    line = f"{name} {QUICK.get(name, '')}"
    assert "run can be a movie" in cli(f"{line} --figure x.gif", code=2).err
    assert "Add --figure" in cli(f"{line} --no-captions", code=2).err
