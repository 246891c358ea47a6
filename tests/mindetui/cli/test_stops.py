"""A stopped command destroys nothing. The commands and their outputs are found in the app."""

import contextlib
import inspect
import itertools
import re
import signal
from pathlib import Path

import pytest
import typer.main

from mindetui.cli import app
from mindetui.cli.common import console
from mindetui.files import atomic
from tests.processes import Terminal, rows_of

pytestmark = pytest.mark.usefixtures("rough_dwells")

PERIODS = Path(__file__).with_name("simulated-periods.csv")
INPUTS = {"--params", "--protocol", "--resume", "--data", "--points"}
"""Every other option that takes a path counts as an output."""


def outputs_of(command):
    """The flags of a command whose values are paths, less the inputs."""
    arguments = inspect.signature(command.callback).parameters
    paths = {name for name, one in arguments.items() if "Path" in str(one.annotation)}
    flags = [option.opts[0] for option in command.params if option.name in paths]
    return [flag for flag in flags if flag.startswith("--") and flag not in INPUTS]


OUTPUTS = {name: outputs_of(one) for name, one in typer.main.get_command(app).commands.items()}
WRITERS = [name for name, flags in OUTPUTS.items() if flags]
QUICK = {
    "run": "--headless --duration 3000 --replicates 2 --trace-step 50",
    "field": "--cells 20",
    "dwell": "--preset episodes --jobs 1",
    "sweep": "--vary k_cap=0.1,0.4 --duration 900",
    "reproduce": "maps --format svg",
    "predict": "--mesh 100",
    "compare": str(PERIODS),
    "fit": f"{PERIODS} --free time_scale",
}
LONG = {
    "run": ("--duration 1e9 --trace-step 5000 --stretch 0:100", 1),
    "field": ("--cells 1e6 --jobs 1", 1),
    "dwell": ("--precision 0.005", 80),
}
"""For commands with partial results: more work, and the reports of progress until there is one."""
PARTIAL = re.compile(rb",covers\n|this covers")
OLD = b"an earlier result\n"


def files():
    return {path: path.read_bytes() for path in Path().iterdir() if path.suffix != ".progress"}


def with_old_files(cli, name, flags):
    """Make an old file for each of the outputs `flags`, and return the line that replaces them."""
    line = f"{name} {QUICK.get(name, '')}"
    if name == "reproduce":
        for ending in (".csv", ".svg"):
            Path(f"figure-03-maps{ending}").write_bytes(OLD)
        return f"{line} --out ."
    words = []
    for flag in flags:
        endings = re.findall(r"\.\w+", cli(f"{line} {flag} x.y", code=2).err.split("Use")[1])
        path = Path(flag[2:] + (".svg" if ".svg" in endings else endings[0]))
        path.write_bytes(OLD)
        words += [flag, str(path)]
    return " ".join([line, *words])


@pytest.mark.parametrize("name", WRITERS)
def test_a_stop_during_the_work_replaces_no_file(cli, monkeypatch, name):
    more, reports = LONG.get(name, ("", 0))
    line = with_old_files(cli, name, [flag for flag in OUTPUTS[name] if flag != "--checkpoint"])
    old, count = files(), itertools.count(1)

    @contextlib.contextmanager
    def progress(*_):
        if not reports:
            signal.raise_signal(signal.SIGINT)
        yield lambda done: next(count) == reports and signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(console, "_log", progress)
    if not reports:  # some commands show no progress
        monkeypatch.setattr(atomic.os, "fsync", lambda _: signal.raise_signal(signal.SIGINT))
    messages = cli(f"{line} {more}", code=130).err
    new = files()
    assert {path: new.pop(path) for path in old} == old
    assert len(new) == (len(old) if reports else 0)
    for path, content in new.items():
        assert f"The new file is {path}." in messages
        assert PARTIAL.search(content)


@pytest.mark.parametrize("name", WRITERS)
def test_a_stop_after_the_first_file_comes_too_late(cli, monkeypatch, name):
    def put_in_place(draft, target, usual=atomic._put_in_place):
        usual(draft, target)
        signal.raise_signal(signal.SIGINT)

    line = with_old_files(cli, name, OUTPUTS[name])
    old = files()
    monkeypatch.setattr(atomic, "_put_in_place", put_in_place)
    cli(line)
    assert files().keys() == old.keys()
    assert not [path for path, new in files().items() if new == OLD or PARTIAL.search(new)]


def test_an_explorer_that_is_cut_off_replaces_no_file(folder):
    Path("s.csv").write_bytes(OLD)
    with Terminal("run --speed max --duration 500 --out s.csv") as terminal:
        terminal.expect("Reached")
        terminal.process.terminate()
        assert terminal.exit_code() == 130
    assert Path("s.csv").read_bytes() == OLD
    assert rows_of("s-interrupted.csv")[0]["covers"] == "the first 500 s"
