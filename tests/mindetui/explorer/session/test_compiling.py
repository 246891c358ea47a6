from unittest import mock

from engine.bistability import repeat
from mindetui.explorer.session import compiling


def test_the_phase_diagrams_warm_up_reaches_the_ensemble():
    with mock.patch.object(repeat, "evolve", wraps=repeat.evolve) as evolve:
        compiling.survey()
    assert evolve.called
