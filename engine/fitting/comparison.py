"""Testing whether measurements could have come from the model."""

from dataclasses import dataclass
from types import EllipsisType

import numpy as np

from engine.fitting.cells import CellSample
from engine.fitting.films import FilmedCells
from engine.fitting.measurements import QUANTITIES, Measurements, Microscope, label_of
from engine.fitting.moments import FEW_BANDS, band_means
from engine.fitting.synthetic import MOST_ROWS, ModelSample, resolve_poles
from engine.microscope.traces import Traces
from engine.model.parameters import SPECS, Parameters
from engine.model.presets import ParametersLike, as_parameters
from engine.runs.setup import draw_seed
from engine.runs.spread import Spread
from engine.runtime.cores import cores_for
from engine.runtime.long_calls import interruptible
from engine.support.arrays import Floats, Indices
from engine.support.digits import brief
from engine.support.errors import InputError, as_row, check_integer, is_empty
from engine.support.table import Summarised, Summary
from engine.version import __version__

DRAWS = 999
LEVEL = 0.05
NEAR_HALF = 0.1  # A measured mean this close to half of the model's may be of half periods.
RANKS = 4096
BEATS_PER_ROW = 300
FEWEST_IN_POOL = 200_000
COPIES = 200
"""For films, or with a spread: the simulated cells for each measured one."""
FEWEST_CELLS, SCATTER_LEVEL = 5, 0.01


@dataclass(frozen=True)
class WeightedValues:
    """The values of one quantity, measured or simulated, with weights that sum to one."""

    values: Floats
    weights: Floats

    def __repr__(self) -> str:
        return brief(self.mean, 4) + (f" (sd {brief(self.sd, 3)})" if len(self.values) > 1 else "")

    @property
    def mean(self) -> float:
        """The weighted mean of the values, in s or µm."""
        return float(self.weights @ self.values)

    @property
    def sd(self) -> float:
        """The weighted standard deviation of the values in s or µm, with Bessel's correction."""
        spread = self.weights @ np.square(self.values - self.mean)
        return float(np.sqrt(spread / ((1 - self.weights @ self.weights) or np.nan)))

    def above_zero(self) -> "WeightedValues":
        """Return only the values that are above zero."""
        weights = self.weights[self.values > 0]
        return WeightedValues(self.values[self.values > 0], weights / weights.sum())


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
    spread: str = ""
    """How the model's cells differ, as `NAME=CV` for each parameter."""
    scatter_p_value: float | None = None
    """How often the model's cells differ as much as the measured ones. It is None for fewer than
    five cells, or if most show no rhythm."""
    without_rhythm: tuple[float, float] | None = None
    """For traces: the share of cells that have no visible period, as measured and in the model."""

    def _summary(self) -> Summary:
        lines = {
            label_of(name): f"measured {one.measured}, model {one.model}, p = {one.p_value:.3f}"
            for name, one in self.matches.items()
        }
        warnings = [f"Warning: {warning}" for warning in self.warnings]
        return (
            self.data.outline,
            self.data.condition | lines,
            [self.verdict, *self.notes, *warnings],
        )

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences on the model's spread, and for traces on medians and cells without a rhythm."""
        notes = [f"The model's cells have the spread {self.spread}."] if self.spread else []
        if period := self.matches.get("visible_period"):  # whose mean a few stray values can move
            medians = (brief(np.median(one.values)) for one in (period.measured, period.model))
            notes.append("The median period is {} s, and the model's {} s.".format(*medians))
        if max(shares := self.without_rhythm or (0, 0)) >= 0.005:
            text = "{:.0%} of the cells have no visible period, and {:.0%} of the model's."
            notes.append(text.format(*shares))
        return tuple(notes)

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
        """Whether the measurements fit the model, with the p-value, and whether cells differ."""
        verdict = "do not fit the model" if self.rejected else "are consistent with the model"
        verdict = f"The measurements {verdict} (p = {self.p_value:.3f})."
        if (self.scatter_p_value or 1) > SCATTER_LEVEL:
            return verdict
        return (
            f"{verdict} {'The' if self.rejected else 'But the'} cells differ more than the model "
            f"allows (p = {self.scatter_p_value:.3f}). Give {'a wider' if self.spread else 'a'} "
            "--spread, such as c_d_total=0.1, or fit one with --free c_d_total_cv."
        )

    @property
    def rejected(self) -> bool:
        """Whether the test rejects the model at the 5% level."""
        return self.p_value <= LEVEL

    def condition_columns(self) -> dict[str, str]:
        """Return the condition as columns of a file, renamed where a name is already taken."""
        taken = {*SPECS, *vars(self.microscope), "time_scale", "version", "seed", "cells", "beats"}
        taken |= {"warnings", "spread"}
        return {
            f"condition_{name}" if name in taken else name: value
            for name, value in self.data.condition.items()
        }

    def row(self) -> dict[str, object]:
        """Return the parameters, figures and warnings as the row that `compare --out` writes."""
        row: dict[str, object] = {**self.condition_columns(), **self.parameters.as_dict()}
        row |= {"version": __version__, "seed": self.seed}
        row |= {} if self.without_rhythm else vars(self.microscope)
        row["p_value"] = self.p_value
        for name in self.data.values if self.without_rhythm else QUANTITIES:
            match = self.matches.get(name)
            row[f"{name}_count"] = len(match.measured.values) if match else 0
            for side in ("measured", "model"):
                for figure in ("mean", "sd"):
                    value = match and getattr(getattr(match, side), figure)
                    row[f"{name}_{side}_{figure}"] = None if is_empty(value) else value
            row[f"{name}_distance"] = match and match.distance
            row[f"{name}_p_value"] = match and match.p_value
        row["cells"] = int(self.data.cells[-1]) + 1
        if self.without_rhythm:
            row["no_rhythm_measured"], row["no_rhythm_model"] = self.without_rhythm
        else:
            row["beats"] = self.data.total_beats
        row["warnings"] = " ".join(self.warnings) or None
        return row | {"spread": self.spread or None, "scatter_p_value": self.scatter_p_value}


@interruptible
def compare(
    data: Measurements | Traces,
    parameters: ParametersLike = None,
    microscope: Microscope | None = None,
    seed: int | EllipsisType | None = ...,
    jobs: int = 1,
    *,
    spread: object = None,
) -> Comparison:
    """Test whether measured periods and amplitudes, or traces, could have come from the model.

    The distance between the measured and the model's distribution is ranked among the distances
    of 999 simulated data sets that have the same cells and gaps. For traces the model is filmed as
    the cells were, and the visible period and the coherence of each cell are compared.

    Args:
        data: The measurements, from `read_measurements` or `Measurements`; or `Traces`.
        parameters: The model's parameters or a preset's name. The default is `standard`. A row of
            an earlier comparison also gives its microscope, spread and seed, if not passed.
        microscope: The frame interval and the errors of measurement to apply to the model.
        seed: The seed of the simulations, or None to draw one. The default is 1.
        jobs: The number of threads that simulate.
        spread: How the model's cells differ, as in `field`: `{'c_d_total': 0.1}` is 10%.

    Returns:
        A `Comparison`, with the `verdict`, its `p_value`, any `warnings` about the table, and
        under `matches` the means and standard deviations in s and µm.
    """
    row = as_row(parameters) or {}
    if "version" in row and "poles" in row and microscope is None:
        microscope = Microscope(**{name: row[name] for name in vars(Microscope())})
    seed = row.get("seed", 1) if seed is ... else seed
    parameters, (seed, jobs) = as_parameters(parameters), check_seed_and_jobs(seed, jobs)
    if spread is None and "p_value" in row and not is_empty(row.get("spread")):
        spread = row["spread"]
    spread = Spread(spread)
    data, microscope = check_arguments(data, microscope, parameters)
    microscope = resolve_poles(microscope, data, parameters)
    if spread or isinstance(data, FilmedCells):
        pool: ModelSample = CellSample(parameters, spread, data, microscope, COPIES, seed, jobs)
    else:
        size = max(BEATS_PER_ROW * min(data.total_beats, MOST_ROWS), FEWEST_IN_POOL)
        pool = ModelSample(parameters, data, microscope, size, seed, jobs)
    rankings = {name: _Ranking(pool, data, name, microscope) for name in data.values}
    scatter, drawn, scatters = _Scatter(pool, data), [], []
    for rows in pool.draw(DRAWS, np.random.default_rng(seed)):
        drawn.append([one.distance(one.of_pool[rows[name]]) for name, one in rankings.items()])
        scatters.append(scatter.among(scatter.of_pool[rows[scatter.quantity]]))
    null = np.array(drawn) * pool.scatter_ratio()
    found = np.array([ranking.distance(ranking.of_data) for ranking in rankings.values()])

    matches, without_rhythm = {}, None
    for column, name in enumerate(rankings):
        values = data.present(name)
        sides = [
            WeightedValues(values, np.full(len(values), 1 / len(values))),
            WeightedValues(pool.values[name], pool.weights(name)),
        ]
        if name == "visible_period":
            first, second = (float(side.weights[side.values == 0].sum()) for side in sides)
            without_rhythm, sides = (first, second), [side.above_zero() for side in sides]
        if all(len(side.values) for side in sides):
            p_value = _p_value(null[:, column], found[column])
            matches[name] = Match(sides[0], sides[1], float(found[column]), p_value)
    usual = null.mean(axis=0) + 1e-12
    together = _p_value((null / usual).max(axis=1), (found / usual).max())
    differ = None
    blind = isinstance(data, FilmedCells) and (data.faint or max(without_rhythm or [0]) > 0.5)
    if data.cells[-1] + 1 >= FEWEST_CELLS and not blind:
        differ = _p_value(np.array(scatters), scatter.among(scatter.of_data))
    return Comparison(
        matches, together, microscope, data, seed, parameters, str(spread), differ, without_rhythm
    )


def check_arguments(
    data: object, microscope: object, parameters: Parameters
) -> tuple[Measurements, Microscope]:
    """Check the data and the microscope given to `compare` or `fit`. Traces are measured."""
    if not isinstance(microscope := microscope or Microscope(), Microscope):
        raise InputError(f"{microscope!r:.60} is no microscope. Use Microscope(frame_interval=2).")
    if isinstance(data, Traces):
        data = FilmedCells(data, parameters.length)
    if not isinstance(data, Measurements):
        raise InputError(
            f"The data are of type {type(data).__name__}. Pass one Measurements, as made by "
            "Measurements(table) or read_measurements(path), or Traces."
        )
    if not isinstance(data, FilmedCells):
        microscope.check(data)
        return data, microscope
    if microscope.period_noise or microscope.amplitude_noise:
        raise InputError("The noise of traces is estimated from them. Do not give any.")
    return data, Microscope(poles="both")


def check_seed_and_jobs(seed: object, jobs: object) -> tuple[int, int]:
    """Check a seed and a number of threads, and return both. A seed of None is drawn anew."""
    seed = draw_seed() if seed is None else seed
    return check_integer("seed", seed, 0, 2**63 - 1), cores_for(jobs)


def _p_value(null: Floats, found: float) -> float:
    """Return the share of simulated distances, and `found` itself, that are at least `found`."""
    return float((1 + np.sum(null >= found)) / (1 + len(null)))


class _Scatter:
    """How much the cells differ in their mean of one quantity: the period, if it was measured."""

    def __init__(self, pool: ModelSample, data: Measurements) -> None:
        self.quantity = name = "period" if "period" in data.values else next(iter(data.values))
        rows = pool.drawn_rows()
        rows = rows[~np.isnan(data.values[name][rows])]
        # Values count relative to the model's for their length, which takes out that difference.
        usual = np.bincount(pool.groups, pool.values[name]) / np.bincount(pool.groups) + 1e-9
        self.of_pool = pool.values[name] / usual[pool.groups]
        self.of_data = data.values[name][rows] / usual[pool.row_groups[rows]]
        self._cells = np.unique(data.cells[rows], return_inverse=True)[1]

    def among(self, values: Floats) -> float:
        """Return the gap between the cells with high and with low `values`, over the middle."""
        means = np.bincount(self._cells, values) / np.bincount(self._cells)
        low, middle, high = band_means(means, None, FEW_BANDS)
        return float((high - low) / (middle + 1e-9))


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
