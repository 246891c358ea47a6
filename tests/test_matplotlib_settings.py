"""The user's matplotlib settings reach no figure."""

import os
import subprocess
from pathlib import Path

import matplotlib
import pytest

from tests.processes import PROGRAM

SETTINGS = {
    "savefig.bbox": "tight",
    "savefig.facecolor": "black",
    "savefig.transparent": True,
    "svg.image_inline": False,
    "pdf.use14corefonts": True,
    "font.family": "monospace",
    "font.sans-serif": "DejaVu Serif",
    "axes.unicode_minus": False,
    "path.simplify": False,
    "text.hinting": "none",
}


@pytest.mark.parametrize(
    "line",
    [
        "run --headless --seed 1 --duration 1e3 --at 500:k_cap=0.2 --figure f.svg",
        "field --seed 1 --cells 4 --duration 500 --figure f.pdf",
        "sweep --seed 1 --vary k_cap=0.1,0.2 --duration 1e3 --show period_mean --figure f.png",
    ],
    ids=lambda line: line.split()[0],
)
def test_settings_neither_change_the_file_nor_are_changed(line, cli):
    path = Path(line.split()[-1])
    cli(line)
    plain = path.read_bytes()
    path.unlink()
    with matplotlib.rc_context(SETTINGS):
        cli(line)
        assert matplotlib.rcParams["savefig.bbox"] == "tight"
    assert path.read_bytes() == plain


def test_nor_does_a_matplotlibrc_or_a_backend_that_is_not_installed(cli):
    cli("map --figure plain.svg")
    Path("matplotlibrc").write_text("".join(f"{name}: {one}\n" for name, one in SETTINGS.items()))
    environment = os.environ | {"MPLBACKEND": "not_installed"}
    subprocess.run([*PROGRAM, "map", "--figure", "own.svg"], env=environment, check=True)
    assert Path("own.svg").read_bytes() == Path("plain.svg").read_bytes()
