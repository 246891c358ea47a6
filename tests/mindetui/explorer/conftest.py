import itertools

import pytest

import mindetui.charts.terminal.histogram  # noqa: F401, so that no test waits for it to be loaded
from mindetui.explorer.session import compiling
from mindetui.explorer.session.controls import Controls
from mindetui.explorer.session.diagram import Diagram


@pytest.fixture(scope="session", autouse=True)
def machine_code():
    for part in (compiling.simulator, compiling.forecast, compiling.survey):
        compiling.request(part).wait()


@pytest.fixture(autouse=True)
def little_background_work(monkeypatch, folder):
    """The pilot waits for an idle processor after every key, so background work is cut short."""
    monkeypatch.setattr(Controls, "forecast", lambda controls: False)
    fill = Diagram._fill
    monkeypatch.setattr(Diagram, "_fill", lambda diagram: itertools.islice(fill(diagram), 24))
