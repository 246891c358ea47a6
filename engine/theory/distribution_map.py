"""The distribution map: amplitudes and periods of a regular oscillation, by quadrature."""

from dataclasses import dataclass

import numpy as np

from engine.microscope.irregular import irregular_cell
from engine.model.parameters import Parameters
from engine.model.presets import ParametersLike, as_parameters
from engine.model.rates import Rates
from engine.model.scope import DISTRIBUTION_MAP
from engine.runs.setup import row_value
from engine.support.errors import check_integer
from engine.support.table import Summarised, Summary
from engine.theory.accuracy import check_by_simulation
from engine.theory.caveats import Caveat, caveats
from engine.theory.chain import Chain
from engine.theory.distribution import Distribution
from engine.version import __version__

DEFAULT_MESH = 400
FINEST_MESH = 5000
TOLERANCE = 1e-9
MOST_ITERATIONS = 500
VANISHING = 1e-9

QUANTITIES = ("l_n", "amplitude", "half_period", "period", "paper_half_period", "paper_period")


@dataclass(frozen=True, repr=False)
class Prediction(Summarised):
    """The fixed point of the distribution map and what follows from it, in µm and s."""

    parameters: Parameters
    mesh: int
    """The number of points on which lengths were integrated."""
    iterates: tuple[Distribution, ...]
    """The distribution of `l_n` beat by beat, from a uniform start. `l_n` is the length of the
    shrinking polymer when the other pole nucleates."""
    change: float | None
    """The probability that the last iteration moved."""
    regular_fraction: float
    """The probability that a regular beat is followed by another regular one."""
    distributions: dict[str, Distribution]
    """The distributions by the names in `QUANTITIES`; empty if no beat is regular."""
    caveats: tuple[Caveat, ...]
    accuracy: str = ""
    """The errors against the simulator, in words; empty if they were not measured."""

    def _summary(self) -> Summary:
        return "Prediction of the distribution map (µm, s)", self._findings(), ()

    @property
    def warnings(self) -> tuple[str, ...]:
        """Sentences that say why the theory does not hold here, and by how much; or none."""
        reasons = tuple(caveat.text for caveat in self.caveats)
        return (*reasons, self.accuracy) if reasons and self.accuracy else reasons

    @property
    def holds_within_episodes(self) -> bool:
        """Whether the theory describes the oscillating episodes, whatever happens between them."""
        return not any(caveat.within_episodes for caveat in self.caveats)

    @property
    def converged(self) -> bool:
        """Whether the iteration reached its fixed point."""
        return self.change is not None and self.change < TOLERANCE

    def row(self) -> dict[str, float | str | None]:
        """Return the row of `mindetui predict --out`, from which `predict` gives this again."""
        return {**self.parameters.as_dict(), "version": __version__, **self._findings()}

    def _findings(self) -> dict[str, float | str | None]:
        row: dict[str, float | str | None] = {
            "mesh": self.mesh,
            "iterations": len(self.iterates) - 1,
            "last_change": self.change,
            "regular_fraction": self.regular_fraction,
        }
        for name in QUANTITIES:
            found = self.distributions.get(name)
            row[f"{name}_mean"], row[f"{name}_sd"] = (
                (found.mean, found.sd) if found else (None, None)
            )
        return {**row, "warnings": " ".join(self.warnings) or None}


def predict(
    parameters: ParametersLike = None, mesh: int | None = None, *, check: bool = True
) -> Prediction:
    """Compute the distributions of amplitude (µm) and period (s) in a regular oscillation.

    `parameters` is a preset's name, a dict of changes from the standard, `Parameters`, or a result
    or its row. The distribution map is iterated to its fixed point on `mesh` lengths: from 50 to
    5,000, and by default 400 or as many as the row says. The result's `distributions` are by name,
    and its `warnings` say where the theory fails. With `check`, a short simulation measures the
    errors. Without it the call is quicker, but `warnings` can miss a large error.
    """
    mesh = check_integer("mesh", row_value(parameters, "mesh", mesh, DEFAULT_MESH), 50, FINEST_MESH)
    parameters = as_parameters(parameters)
    DISTRIBUTION_MAP.check(parameters)
    rates = Rates.of(parameters)
    chain = Chain(rates, mesh)
    iterates = [Distribution.normalised(chain.step, np.ones(mesh), "l_n")]
    change = None
    for _ in range(MOST_ITERATIONS):
        moved = chain.advance(iterates[-1].mass)
        if (regular := min(float(moved.sum()), 1.0)) < VANISHING:
            warning = "There is no regular oscillation here, so the theory predicts nothing."
            return Prediction(parameters, mesh, tuple(iterates), None, 0.0, {}, (Caveat(warning),))
        iterates.append(Distribution.normalised(chain.step, moved, "l_n"))
        if (change := float(np.abs(iterates[-1].mass - iterates[-2].mass).sum()) / 2) < TOLERANCE:
            break

    n, tick = iterates[-1].mass, chain.step / rates.shrink_speed
    half, whole = chain.capping_to_capping(n)
    paper_half = chain.nucleation_to_nucleation(n)
    weights = {
        "amplitude": (chain.step, chain.amplitude(n)),
        "half_period": (tick, half),
        "period": (tick, whole),
        "paper_half_period": (tick, paper_half),
        "paper_period": (tick, np.convolve(paper_half, paper_half)),
    }
    distributions = {"l_n": iterates[-1]}
    distributions |= {name: Distribution.normalised(*one, name) for name, one in weights.items()}
    late = min(max(1 - float(n @ chain.capped_in_time), 0.0), 1 - regular)
    found = caveats(rates, regular, late, iterates[-1], distributions["amplitude"])
    if change is not None and change >= TOLERANCE:
        found.append(Caveat(f"The iteration has not settled after {MOST_ITERATIONS} half periods."))
    accuracy, measured = check_by_simulation(parameters, distributions) if check else ("", [])
    found = [*map(Caveat, irregular_cell(parameters) if check else ()), *measured, *found]
    return Prediction(
        parameters, mesh, tuple(iterates), change, regular, distributions, tuple(found), accuracy
    )
