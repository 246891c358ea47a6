"""The built wheel, outside the checkout, and the cache of compiled code."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.processes import Terminal, rows_of

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    out = tmp_path_factory.mktemp("wheel")
    command = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", out, ROOT]
    subprocess.run(command, check=True, capture_output=True)
    return next(out.glob("*.whl"))


@pytest.fixture
def installed(wheel, folder):
    zipfile.ZipFile(wheel).extractall(folder / "site")
    return folder / "site"


def python(code, site, **variables):
    environment = {
        **os.environ,
        "PYTHONPATH": str(site),
        "PYTHONDONTWRITEBYTECODE": "1",
        **variables,
    }
    command = [sys.executable, "-c", code]
    return subprocess.run(
        command, env=environment, check=True, capture_output=True, text=True
    ).stdout


def test_explorer_opens_from_the_wheel(installed):
    assert python("import mindetui; print(mindetui.__file__)", installed).startswith(str(installed))
    with Terminal(PYTHONPATH=str(installed)) as terminal:
        terminal.expect("quit")
        terminal.type("q")
        assert terminal.exit_code() == 0


def test_runs_with_nowhere_to_cache_and_writes_nothing_into_the_installation(installed, folder):
    before = set(installed.rglob("*"))
    (folder / "blocked").touch()
    run = "from mindetui.cli import main; main('run --headless --duration 1e4 --out s.csv'.split())"
    python(run, installed, NUMBA_CACHE_DIR=str(folder / "blocked" / "cache"))
    assert int(rows_of("s.csv")[0]["cappings"]) > 200
    assert set(installed.rglob("*")) == before


def test_a_change_to_a_called_function_is_never_missed(installed, folder):
    probe = (
        "from engine import Simulation; from engine.solvers.trajectory import Trajectory;"
        "path = Trajectory(Simulation().setup); path.time = 1.0; print(path.now()['left_e'][0])"
    )
    cache = {"NUMBA_CACHE_DIR": str(folder / "cache")}
    before = float(python(probe, installed, **cache))
    assert list((folder / "cache").rglob("*.nbc"))
    source = installed / "engine" / "model" / "cytosol.py"
    source.write_text(source.read_text().replace("return limit * t +", "return 2 * limit * t +"))
    assert float(python(probe, installed, **cache)) > before + 0.01


def test_help_loads_no_heavy_library(installed):
    code = "import sys, mindetui.cli; print(*sys.modules)"
    assert not {"numpy", "numba", "scipy", "textual", "plotext"} & set(
        python(code, installed).split()
    )


def test_the_first_frame_waits_for_no_heavy_library(installed):
    code = "import sys, mindetui.cli.common.launch, mindetui.explorer.app; print(*sys.modules)"
    assert not {"numba", "scipy", "plotext"} & set(python(code, installed).split())
