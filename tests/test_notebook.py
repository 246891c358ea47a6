"""The Python API in a real Jupyter kernel, and its progress bar on a terminal and in a pipe."""

import subprocess
import sys
from pathlib import Path

import nbclient
import nbformat
import pytest
from jupyter_client.manager import start_new_kernel

from tests.processes import PATIENCE, Terminal

EXAMPLE = Path(__file__).parent.parent / "examples" / "cations.ipynb"
ENDLESS = "mindetui.replicate('episodes', 1e5, replicates=100_000, seed=1)"


def shown(cell, kind):
    return [
        output.data[kind] for output in cell.get("outputs", []) if kind in output.get("data", {})
    ]


def test_the_example_runs_and_shows_what_is_stored_in_it(folder):
    stored, fresh = (nbformat.read(EXAMPLE, as_version=4) for _ in range(2))
    nbclient.NotebookClient(fresh, timeout=PATIENCE).execute()
    assert sum(len(shown(cell, "image/png")) for cell in fresh.cells) == 5
    for old, new in zip(stored.cells, fresh.cells, strict=True):
        assert len(shown(new, "image/png")) == len(shown(old, "image/png"))
        assert [table.count("<tr") for table in shown(new, "text/html")] == [
            table.count("<tr") for table in shown(old, "text/html")
        ]


@pytest.fixture
def kernel(folder):
    """Run code in a kernel, and return its messages. The stop button follows `until`.

    The requests are those of a console, unless they name a `cell` as JupyterLab's do.
    """
    with Path("kernel.log").open("wb") as log:
        manager, client = start_new_kernel(startup_timeout=PATIENCE, stderr=log)

    def run(code, until=None, cell=None, **options):
        client.session.metadata = {"cellId": cell} if cell else {}
        messages = []

        def hear(message):
            nonlocal until
            messages.append(str(message["content"]))
            if until and until in messages[-1]:
                until = None
                manager.interrupt_kernel()

        client.execute_interactive(
            code, output_hook=hear, stop_on_error=False, timeout=PATIENCE, **options
        )
        return "\n".join(messages)

    yield run
    client.stop_channels()
    manager.shutdown_kernel(now=True)


def test_the_stop_button_ends_the_bar_and_keeps_what_was_finished(kernel):
    stopped = kernel(f"import mindetui\n{ENDLESS}", until="%, about", cell="a")
    assert "<progress" in stopped
    assert "KeyboardInterrupt" in stopped
    assert "'text': 'True" in kernel(
        "row = mindetui.interrupted_result()[0]\nprint(row == mindetui.simulate(row).row())"
    )


def test_a_console_gets_a_bar_of_text_and_a_forked_worker_none(kernel):
    # A Qt console shows a display once and ignores its updates, but it obeys a carriage return.
    stopped = kernel(f"import mindetui\n{ENDLESS}", until="%, about")
    assert "\\r[-" in stopped
    assert "display_id" not in stopped
    call = "p.FIRST_WAIT = 0; mindetui.simulate(None, 1e7)"
    assert "<progress" in kernel(f"import mindetui.progress as p; {call}", allow_stdin=False)
    fork = (
        "from multiprocessing import get_context\n"
        "worker = get_context('fork').Process(target=mindetui.simulate, args=(None, 1e7))\n"
        "worker.start(); worker.join(); print('exit code', worker.exitcode)"
    )
    for cell in (None, "a"):
        messages = kernel(fork, cell=cell)
        assert "exit code 0" in messages
        assert "simulate: " not in messages
    assert "from fork" not in Path("kernel.log").read_text()


def test_a_terminal_gets_a_bar_that_an_interrupt_clears():
    code = f"import mindetui\ntry: {ENDLESS}\nexcept KeyboardInterrupt: print('stopped')"
    with Terminal(program=[sys.executable, "-c", code]) as terminal:
        terminal.expect("] replicate: ")
        terminal.type("\x03")
        assert terminal.exit_code() == 0
        assert terminal.text.replace("^C", "").split() == ["stopped"]


HASTY = (
    "import mindetui, mindetui.progress as p; p.FIRST_WAIT = 0; mindetui.simulate(None, 1e7, {})"
)


def test_a_pipe_gets_no_bar():
    done = subprocess.run([sys.executable, "-c", HASTY.format("")], capture_output=True, check=True)
    assert (done.stdout, done.stderr) == (b"", b"")


@pytest.mark.parametrize("quiet", [False, True])
def test_a_terminal_gets_none_when_told_to_be_quiet(quiet):
    with Terminal(program=[sys.executable, "-c", HASTY.format(f"quiet={quiet}")]) as terminal:
        assert terminal.exit_code() == 0
        assert bool(terminal.received) != quiet
