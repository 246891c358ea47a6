import csv
import gc
import io
import os
import signal
from types import SimpleNamespace

import pytest
from hypothesis import settings

from engine.bistability import measurement
from mindetui.cli import main
from tests.compile import main as compile_all

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

gc.set_threshold(100_000)  # the libraries hold a million objects, which each search visits

os.environ.pop("NO_COLOR", None)
os.environ |= {"LC_ALL": "C.UTF-8", "COLUMNS": "100", "OPENBLAS_NUM_THREADS": "1"}

# A shell's `&` and `nohup` hand these down as ignored, and tests that send them would never end.
signal.signal(signal.SIGINT, signal.default_int_handler)
for name in ("SIGHUP", "SIGQUIT", "SIGTSTP"):
    if hasattr(signal, name):
        signal.signal(getattr(signal, name), signal.SIG_DFL)


@pytest.fixture(scope="session", autouse=True)
def compiled():
    compile_all()


@pytest.fixture
def rough_dwells(monkeypatch):
    """Let `dwell` begin with an eighth of its usual work."""
    effort = measurement.EFFORT._replace(trial_beats=30_000, walkers=250, episodes=32)
    monkeypatch.setattr(measurement, "EFFORT", effort)
    monkeypatch.setattr(measurement, "REPEATS", 8)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty working folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def cli(folder, capsys):
    """Run a command line in this process, and check its exit code."""

    def run(line, *more, code=0):
        with pytest.raises(SystemExit) as ending:
            main([*line.split(), *map(str, more)])
        out, err = capsys.readouterr()
        assert (ending.value.code or 0) == code, err
        return SimpleNamespace(out=out, err=err, rows=list(csv.DictReader(io.StringIO(out))))

    return run
