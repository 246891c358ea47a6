"""The result of `dwell`, and its row of a table."""

import dataclasses
import math
from dataclasses import dataclass

from engine.bistability.readings import Reading
from engine.model.parameters import Parameters
from engine.runs.setup import EpisodeRule
from engine.support.arrays import Floats
from engine.support.digits import brief
from engine.support.table import Summarised, Summary
from engine.version import __version__

KINDS = {"=": "estimate", ">": "lower bound", "<": "upper bound", "?": "unknown"}


def settings_of(
    parameters: Parameters, rule: EpisodeRule, seed: int, precision: float, window: float | None
) -> dict[str, float | str | None]:
    """Return all that a result of `dwell` depends on, as the first columns of its row."""
    asked = {"seed": seed, "precision": precision, "window": window}
    return {**parameters.as_dict(), **asked, **dataclasses.asdict(rule)}


@dataclass(frozen=True, repr=False, eq=False)
class Dwell(Summarised):
    """The result of `dwell`: mean dwell times in s, and shares of time or of films."""

    parameters: Parameters
    rule: EpisodeRule
    seed: int
    precision: float
    window: float | None
    readings: dict[str, Reading]
    """Each figure as (relation, value, standard error), by the name of its column."""
    methods: dict[str, str]
    """For each regime: `plain runs`, `weighted ensemble` or `cannot be left`."""
    lengths: dict[str, Floats]
    """For each regime, the lengths in s of plain runs' whole episodes. Empty for other methods."""
    notes: tuple[str, ...]
    """What a reader should know before quoting the figures."""

    def settings(self) -> dict[str, float | str | None]:
        """Return the columns from which `dwell` can repeat this result."""
        return settings_of(self.parameters, self.rule, self.seed, self.precision, self.window)

    def row(self) -> dict[str, float | str | None]:
        """Return the row of `dwell --out`.

        A figure's column `NAME` holds an estimate or None. A bound goes into `NAME_bound`.
        """
        row = self.settings() | {"version": __version__}
        for name, (relation, value, error) in self.readings.items():
            kind = "infinite" if value == math.inf else KINDS[relation]
            row[name] = value if kind == "estimate" else None
            row[f"{name}_se"] = error if kind == "estimate" else None
            row[f"{name}_kind"] = kind
            row[f"{name}_bound"] = value if relation in "<>" else None
        row |= {f"{regime}_method": method for regime, method in self.methods.items()}
        return row | {"notes": " ".join(self.notes) or None}

    def _summary(self) -> Summary:
        values: dict[str, object] = {}
        for name, (relation, value, error) in self.readings.items():
            if relation == "=":
                values[name], values[f"{name}_se"] = value, error
            else:
                values[name] = "unknown" if relation == "?" else f"{relation} {brief(value, 6)}"
        values |= {f"{regime}_method": method for regime, method in self.methods.items()}
        return f"Dwell times in s, seed {self.seed}", values, self.notes
