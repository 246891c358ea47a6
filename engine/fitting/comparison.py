"""Testing whether measurements could have come from the model."""

from dataclasses import dataclass
from types import EllipsisType

import numpy as np

from engine.fitting.measurements import QUANTITIES, UNITS, Measurements, Microscope, check_arguments
from engine.fitting.synthetic import MOST_ROWS, ModelSample, resolve_poles
from engine.model.parameters import SPECS, Parameters
from engine.model.presets import ParametersLike, as_parameters
from engine.runs.setup import draw_seed
from engine.runtime.cores import cores_for
from engine.runtime.long_calls import interruptible
from engine.support.arrays import Floats, Indices
from engine.support.digits import brief
from engine.support.errors import as_row, check_integer
from engine.support.table import Summarised, Summary
from engine.version import __version__

DRAWS = 999
LEVEL = 0.05
NEAR_HALF = 0.1  # A measured mean this close to half of the model's may be of half periods.
RANKS = 4096
BEATS_PER_ROW = 300
FEWEST_IN_POOL = 200_000


@dataclass(frozen=True)
class WeightedValues:
    """The values of one quantity, measured or simulated, with weights that sum to one."""

    values: Floats
    weights: Floats

    def __repr__(self) -> str:
        return f"{brief(self.mean, 4)} (sd {brief(self.sd, 3)})"

    @property
    def mean(self) -> float:
        """The weighted mean of the values, in s or µm."""
        return float(self.weights @ self.values)

    @property
    def sd(self) -> float:
        """The weighted standard deviation of the values in s or µm, with Bessel's correction."""
        spread = self.weights @ np.square(self.values - self.mean)
        return float(np.sqrt(spread / (1 - self.weights @ self.weights)))


@dataclass(frozen=True)
class Match:
    """How the measured periods, or the measured amplitudes, compare with the model's."""

    measured: WeightedValues
    model: WeightedValues
    distance: float
    """The Kolmogorov–Smirnov distance, with each value ranked at its own cell's length."""
    p_value: float


@dataclass(frozen=True, repr=False)
class Comparison(Summarised):
    """The result of `compare`: a verdict, and the figures for each measured quantity."""

    matches: dict[str, Match]
    p_value: float
    """The p-value of periods and amplitudes together, on which the verdict rests."""
    microscope: Microscope
    data: Measurements
    seed: int
    parameters: Parameters

    def _summary(self) -> Summary:
        lines = {
            f"{name} ({UNITS[name]})": f"measured {one.measured}, model {one.model}, "
            f"p = {one.p_value:.3f}"
            for name, one in self.matches.items()
        }
        warnings = [f"Warning: {warning}" for warning in self.warnings]
        return self.data.outline, self.data.condition | lines, [self.verdict, *warnings]

    @property
    def warnings(self) -> tuple[str, ...]:
        """Doubts about how the table was read, which may undo the verdict."""
        period, advice = self.matches.get("period"), self.data.if_halves
        if not (period and abs(period.measured.mean / period.model.mean - 0.5) < NEAR_HALF):
            return self.data.warnings
        halves = (
            "The periods lie near half of the model's. If they run from one pole to the other, "
            f"{advice}. If the cells are just faster, fit time_scale."
        )
        return *(one for one in self.data.warnings if advice not in one), halves

    @property
    def verdict(self) -> str:
        """A sentence that says whether the measurements fit the model, with the p-value."""
        verdict = "do not fit the model" if self.rejected else "are consistent with the model"
        return f"The measurements {verdict} (p = {self.p_value:.3f})."

    @property
    def rejected(self) -> bool:
        """Whether the test rejects the model at the 5% level."""
        return self.p_value <= LEVEL

    def condition_columns(self) -> dict[str, str]:
        """Return the condition as columns of a file, renamed where a name is already taken."""
        taken = {*SPECS, *vars(self.microscope), "time_scale", "version", "seed", "cells", "beats"}
        taken.add("warnings")
        return {
            f"condition_{name}" if name in taken else name: value
            for name, value in self.data.condition.items()
        }

    def row(self) -> dict[str, object]:
        """Return the parameters, figures and warnings as the row that `compare --out` writes."""
        row: dict[str, object] = {**self.condition_columns(), **self.parameters.as_dict()}
        row |= {"version": __version__, "seed": self.seed}
        row |= {**vars(self.microscope), "p_value": self.p_value}
        for name in QUANTITIES:
            match = self.matches.get(name)
            row[f"{name}_count"] = len(match.measured.values) if match else 0
            for side in ("measured", "model"):
                for figure in ("mean", "sd"):
                    row[f"{name}_{side}_{figure}"] = match and getattr(getattr(match, side), figure)
            row[f"{name}_distance"] = match and match.distance
            row[f"{name}_p_value"] = match and match.p_value
        row |= {"cells": int(self.data.cells[-1]) + 1, "beats": self.data.total_beats}
        return row | {"warnings": " ".join(self.warnings) or None}


@interruptible
def compare(
    data: Measurements,
    parameters: ParametersLike = None,
    microscope: Microscope | None = None,
    seed: int | EllipsisType | None = ...,
    jobs: int = 1,
) -> Comparison:
    """Test whether measured periods and amplitudes could have come from the model.

    The distance between the measured and the model's distribution is ranked among the distances
    of 999 simulated data sets that have the same cells and gaps.

    Args:
        data: The measurements, from `read_measurements` or `Measurements`.
        parameters: The model's parameters or a preset's name. The default is `standard`. A row of
            an earlier comparison also gives its microscope and seed, unless these are passed.
        microscope: The frame interval and the errors of measurement to apply to the model.
        seed: The seed of the simulations, or None to draw one. The default is 1.
        jobs: The number of threads that simulate.

    Returns:
        A `Comparison`, with the `verdict`, its `p_value`, any `warnings` about the table, and
        under `matches` the means and standard deviations in s and µm.
    """
    row = as_row(parameters) or {}
    if "version" in row and "poles" in row and microscope is None:
        microscope = Microscope(**{name: row[name] for name in vars(Microscope())})
    seed = row.get("seed", 1) if seed is ... else seed
    parameters, (seed, jobs) = as_parameters(parameters), check_seed_and_jobs(seed, jobs)
    microscope = resolve_poles(check_arguments(data, microscope), data, parameters)
    size = max(BEATS_PER_ROW * min(data.total_beats, MOST_ROWS), FEWEST_IN_POOL)
    pool = ModelSample(parameters, data, microscope, size, seed, jobs)
    rankings = {name: _Ranking(pool, data, name, microscope) for name in data.values}
    drawn = [
        [rankings[name].distance(rankings[name].of_pool[beats[name]]) for name in rankings]
        for beats in pool.draw(DRAWS, np.random.default_rng(seed))
    ]
    null = np.array(drawn) * pool.scatter_ratio()
    found = np.array([ranking.distance(ranking.of_data) for ranking in rankings.values()])

    matches = {}
    for column, name in enumerate(rankings):
        values = data.present(name)
        measured = WeightedValues(values, np.full(len(values), 1 / len(values)))
        model = WeightedValues(pool.values[name], pool.weights(name))
        matches[name] = Match(
            measured, model, float(found[column]), _p_value(null[:, column], found[column])
        )
    usual = null.mean(axis=0) + 1e-12
    together = _p_value((null / usual).max(axis=1), (found / usual).max())
    return Comparison(matches, together, microscope, data, seed, parameters)


def check_seed_and_jobs(seed: object, jobs: object) -> tuple[int, int]:
    """Check a seed and a number of threads, and return both. A seed of None is drawn anew."""
    seed = draw_seed() if seed is None else seed
    return check_integer("seed", seed, 0, 2**63 - 1), cores_for(jobs)


def _p_value(null: Floats, found: float) -> float:
    """Return the share of simulated distances, and `found` itself, that are at least `found`."""
    return float((1 + np.sum(null >= found)) / (1 + len(null)))


class _Ranking:
    """The rank of each value, from 0 to `RANKS`, among the model's values for the same length."""

    def __init__(
        self, pool: ModelSample, data: Measurements, name: str, microscope: Microscope
    ) -> None:
        measured, groups = data.present(name), pool.row_groups[~np.isnan(data.values[name])]
        if (
            name == "period"
            and (frame := microscope.frame_interval)
            and not microscope.period_noise
        ):
            # The model's periods are whole frames. Digits lost in the file must not break the ties.
            step = frame / pool.beats[groups]
            whole = np.rint(measured / step) * step
            measured = np.where(np.abs(measured - whole) < 0.1 * frame, whole, measured)
        measured, model = measured.round(5), pool.values[name].round(5)
        self.of_data, self.of_pool = np.zeros(len(measured), np.intp), np.zeros(len(model), np.intp)
        for group in range(len(pool.lengths)):
            members = np.flatnonzero(pool.groups == group)
            members = members[np.argsort(model[members])]
            ordered = model[members]
            self.of_pool[members] = _ranks(ordered, ordered)
            self.of_data[groups == group] = _ranks(ordered, measured[groups == group])
        self._expected = np.cumsum(np.bincount(self.of_pool, pool.weights(name), RANKS + 1))

    def distance(self, ranks: Indices) -> float:
        """Return the Kolmogorov–Smirnov distance between these ranks and the model's."""
        below = np.cumsum(np.bincount(ranks, minlength=RANKS + 1)) / max(len(ranks), 1)
        return float(np.abs(below - self._expected).max())


def _ranks(ordered: Floats, values: Floats) -> Indices:
    """Rank `values` among the sorted `ordered`, from 0 to `RANKS`. Ties get their middle rank."""
    twice = np.searchsorted(ordered, values, "left") + np.searchsorted(ordered, values, "right")
    return np.asarray(twice * RANKS // (2 * len(ordered)))
