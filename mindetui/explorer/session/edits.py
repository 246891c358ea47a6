"""All that the user can do to a run: change it, restart it, replace it, and take that back."""

import copy
from collections.abc import Mapping
from typing import Any, NamedTuple

from engine.model.parameters import Parameters, assignments, nudged, restarts_run
from engine.model.presets import preset
from engine.runs.setup import draw_seed
from engine.runs.spread import Spread
from mindetui.explorer.session.field import LiveField
from mindetui.explorer.session.player import Player
from mindetui.explorer.session.session import Session
from mindetui.explorer.session.viewport import Viewport
from mindetui.files.session_file import Saved
from mindetui.words.numbers import seconds

UNDO_DEPTH = 100
"""This many edits can be taken back. The last `undo` always leads to the run as it was opened."""


class _Version(NamedTuple):
    """The run and the field on one side of an edit, and the name of that edit."""

    edit: str
    session: Session
    field: LiveField | None
    field_parameters: Parameters | None


class Edits:
    """Edits the player's session and the field. Each edit keeps what it replaces, for `undo`.

    A method that returns a string returns a notice for the user.
    """

    def __init__(self, player: Player, viewport: Viewport, spread: Spread | None) -> None:
        self._player, self._viewport, self._spread = player, viewport, spread
        self._earlier: list[_Version] = []
        self._later: list[_Version] = []
        self._field: LiveField | None = None
        self._field_in_view = False

    @property
    def field(self) -> LiveField | None:
        """The field of cells while it is in view, and otherwise None."""
        return self._field if self._field_in_view else None

    def show_field(self, in_view: bool) -> None:
        """Note whether the field is in view, and if so make it, unless there is one already."""
        self._field_in_view = in_view
        if in_view and self._field is None:
            self._field = LiveField.beside(self._player.session, self._spread)

    @property
    def parameters(self) -> Parameters:
        """The parameters on the screen: those of the field if it is in view, or else the run's."""
        return (self.field or self._player.session.simulation).parameters

    def change(self, values: Mapping[str, Any], edit: str = "") -> str | None:
        """Apply parameter values to the run and to the field. A new geometry restarts both.

        `edit` names the change in later notices. Bad values raise `InputError`, and change nothing.
        """
        session, shown = self._player.session, self.parameters
        if not (changes := shown.replace(**values).changes_from(shown)):
            return None
        before = session.simulation.parameters
        parameters, edit = before.replace(**changes), edit or ", ".join(assignments(changes))
        if restarts_run(changes):
            to_come = session.simulation.setup.protocol[session.simulation.changes_applied :]
            setup = session.opened_with.replace(
                parameters=shown.replace(**changes), protocol=to_come
            )
            restarted = Session.begin(setup)
            restarted.baseline = session.next_baseline(before)
            self._replace(edit, restarted)
            return "A new geometry restarts the run."
        version = self._version(edit)._replace(session=session.copy())
        own = parameters.changes_from(before)
        copy.copy(session.simulation).change(**own)  # if this is refused, the field is unchanged
        if self._field:
            self._field.change_to(self._field.parameters.replace(**changes))
        if own:
            session.change(own)
            self._player.cancel()
        self._keep(version)
        return None

    def nudge(self, name: str, direction: int) -> str | None:
        """Move the parameter `name` one step up (`direction` 1) or down (-1)."""
        return self.change({name: nudged(name, self.parameters.value_of(name), direction)})

    def choose_preset(self, name: str) -> str | None:
        """Change every parameter to its value in the preset `name`."""
        return self.change(preset(name).as_dict(), f"the preset {name}")

    def reset(self, new_seed: bool = False) -> str:
        """Restart the run: with the protocol that it came with, or else the parameters in force."""
        setup = self._player.session.opened_with
        if not setup.protocol:
            setup = setup.replace(parameters=self.parameters)
        setup = setup.replace(seed=draw_seed() if new_seed else setup.seed)
        self._replace("the reset", Session.begin(setup))
        return f"Restarted with seed {setup.seed}. u brings the old run back."

    def resume(self, saved: Saved) -> str:
        """Replace the run with the first one of a saved session."""
        self._replace("the resuming", Session.begin(saved.setup, saved.runs[0]))
        now = seconds(self._player.session.simulation.time)
        return f"Going on from {now}. u brings the other run back."

    def open_cell(self, place: int) -> str | None:
        """Replace the run with the field's cell at this `place`, simulated again from its start."""
        if (field := self._field) is None:
            return None
        cell = field.cells[place]
        number = cell.setup.replicate
        self._replace(f"the opening of cell {number}", Session.begin(cell.setup), field)
        self._player.rush_to(cell.time)
        return f"This is cell {number} of the field. u brings the earlier run back."

    def undo(self) -> str:
        """Go back to the run as it was just before the last edit."""
        if not self._earlier:
            return "There is nothing to undo."
        edit = self._swap(self._earlier, self._later)
        now = seconds(self._player.session.simulation.time)
        rewound = "" if self.field else f" The run is as it was at {now}."
        return f"Took back {edit}.{rewound} U redoes it."

    def redo(self) -> str:
        """Return to the run as it was just before the last `undo`."""
        if not self._later:
            return "There is nothing to redo."
        return f"Brought back {self._swap(self._later, self._earlier)}."

    def _version(self, edit: str) -> _Version:
        field = self._field
        return _Version(edit, self._player.session, field, field.parameters if field else None)

    def _keep(self, version: _Version) -> None:
        self._later.clear()
        self._earlier.append(version)
        if len(self._earlier) > UNDO_DEPTH:
            del self._earlier[1]
        _save_memory(self._earlier)

    def _replace(self, edit: str, session: Session, field: LiveField | None = None) -> None:
        self._keep(self._version(edit))
        self._field = field
        self._show(session)

    def _swap(self, source: list[_Version], target: list[_Version]) -> str:
        """Show the last version of `source`, and put the present one on `target`."""
        version = source.pop()
        target.append(self._version(version.edit))
        _save_memory(target)
        self._field = version.field
        self._show(version.session)
        if version.field and version.field_parameters:
            version.field.change_to(version.field_parameters)
        return version.edit

    def _show(self, session: Session) -> None:
        before = self._player.session.simulation.parameters
        self._player.load(session)
        self._viewport.follow()
        if restarts_run(session.simulation.parameters.changes_from(before)):
            self._viewport.fit_zoom()
        self.show_field(self._field_in_view)


def _save_memory(versions: list[_Version]) -> None:
    """Let all but the last three versions keep only as many events as a saved session does."""
    if len(versions) > 3:
        versions[-4].session.history.shorten()
