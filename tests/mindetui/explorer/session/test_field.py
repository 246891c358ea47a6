import numpy as np
import pytest

from engine import InputError, Setup, preset
from engine.population.field import field
from engine.runs.spread import Spread
from mindetui.explorer.session.controls import Controls
from mindetui.explorer.session.field import CELLS, LiveField
from mindetui.explorer.session.frame import Needs
from mindetui.jobs.job import Job


@pytest.mark.parametrize("spread", [{}, {"c_e_total": 0.1, "k_cap": 0.3, "length": 0.2}])
def test_it_is_the_field_of_the_command(spread):
    setup = Setup(preset("episodes"), seed=7, protocol={300: {"k_cap": 2}})
    live = LiveField(setup, Spread(spread))
    list(live.play(700))
    live.change_to(live.parameters.replace(k_cap=0.1, c_e_total=1.6))
    list(live.play(1300))
    view = live.view()
    whole = field(view.setup, 2000, cells=CELLS, spread=view.spread, step=view.step)
    decided = slice(-10)  # the command runs on until the last streaks are decided
    course = [row["oscillating_fraction"] for row in whole.course]
    assert view.shares[decided] == pytest.approx(course[decided])
    assert view.shares.min() < view.shares[-1] - 0.5
    for cell in live.cells:
        assert cell.statistics().cappings == whole.cells[cell.setup.replicate]["cappings"]
    assert all(np.diff(view.values.get("c_e_total", [])) > 0)


def test_a_bad_spread_is_refused_before_the_explorer_opens(cli):
    assert "is a mode" in cli("--spread capping=0.1", code=2).err
    assert "negative" in cli("run --spread k_cap=-1", code=2).err
    assert "mindetui field" in cli("run --headless --spread k_cap=0.1", code=2).err


def test_a_value_that_one_cell_cannot_take_changes_nothing_and_undo_reaches_the_field():
    controls = Controls(Job(Setup(seed=1), None), 40, Spread({"n_cap": 0.2}))
    controls.supply(Needs(field=True))
    before = [cell.parameters for cell in controls.edits.field.cells]
    with pytest.raises(InputError, match="of the field"):
        controls.edits.change({"n_cap": 49})
    assert controls.edits.undo() == "There is nothing to undo."
    controls.edits.change({"n_cap": 3})
    assert controls.edits.field.cells[0].parameters.n_cap == pytest.approx(
        before[0].n_cap / 2, 1e-5
    )
    controls.edits.undo()
    assert [cell.parameters for cell in controls.edits.field.cells] == before
