"""The model as a microscope would see it, and data sets drawn from that in the measured layout."""

import dataclasses
import math
from collections.abc import Iterator

import numpy as np

from engine.fitting.measurements import QUANTITIES, Measurements, Microscope
from engine.model.parameters import Parameters
from engine.model.rates import Rates
from engine.runs.protocol import LONGEST_RUN
from engine.runs.simulation import Simulation
from engine.runtime.long_calls import thread_pool
from engine.support.arrays import Floats, Indices, Records
from engine.support.errors import InputError

LENGTH_GROUPS = 24
COUNT_GROUPS = 12
MOST_ROWS = 10_000
"""Synthetic data sets have at most this many rows. Their scatter is scaled to any more."""

FEWEST_BEATS = 200
FEWEST_MEANS = 100
EFFORT = 40
"""A run gives up after this many cappings for each oscillating beat that it should yield."""


class NoOscillationError(InputError):
    """The model has too few oscillating beats to compare with."""


def resolve_poles(microscope: Microscope, data: Measurements, parameters: Parameters) -> Microscope:
    """Return the microscope with `poles='auto'` replaced by the choice that suits the data.

    Periods at the two poles overlap by half, so rows from both in turn are much more alike than
    rows from one. Means show no such thing, and are taken to be over whole cycles, which is to say
    at one pole. Rows that are not in the order of time show nothing.
    """
    if microscope.poles != "auto":
        return microscope
    if data.beats is not None:
        return dataclasses.replace(microscope, poles="one")
    if not data.ordered:
        return dataclasses.replace(microscope, poles="both")
    name = next(name for name in QUANTITIES if name in data.values)
    measured = _neighbour_correlation(data.present(name), data.cells[~np.isnan(data.values[name])])
    cell = parameters.replace(length=data.length_groups(1, parameters.length)[0][0])

    def gap(choice: Microscope) -> float:
        values = observe(cell, choice, 10_000, 0, 0)[name]
        return abs(_neighbour_correlation(values, np.zeros(len(values), np.intp)) - measured)

    # Where nothing can be told, the first is the cautious choice.
    return min((dataclasses.replace(microscope, poles=poles) for poles in ("both", "one")), key=gap)


def _neighbour_correlation(values: Floats, cells: Indices) -> float:
    """Return how alike neighbouring values are: a correlation that ignores outliers and cells."""
    values = np.clip(values, *np.quantile(values, [0.02, 0.98]))
    near, far = (np.square(values[n:] - values[:-n])[cells[n:] == cells[:-n]] for n in (1, 3))
    return float(1 - near.mean() / far.mean()) if far.any() else 1.0


def _oscillating_beats(simulation: Simulation, count: int) -> Records:
    """Run on for `count` beats inside oscillating episodes, or as many as are worth the wait."""
    chunks, kept, seen = [], 0, 0
    until = min(EFFORT * count * Rates.of(simulation.parameters).period_scale, LONGEST_RUN)
    for leg in np.linspace(0, until, 20 * EFFORT + 1)[1:]:
        for stretch in simulation.stream(leg):
            chunks.append(stretch.beats[stretch.beats["since"] <= stretch.beats["time"]])
            kept, seen = kept + len(chunks[-1]), seen + len(stretch.beats)
            if kept >= count or seen >= EFFORT * min(count, 1000 + 5 * kept):
                return np.concatenate(chunks)[:count]
    return np.concatenate(chunks)


def observe(
    parameters: Parameters, microscope: Microscope, count: int, seed: int, stream: int
) -> dict[str, Floats]:
    """Simulate about `count` successive beats inside oscillating episodes, as filmed.

    Returns their `period` (s) and `amplitude` (µm). `stream` is the number of the replicate.
    """
    rates, simulation = Rates.of(parameters), Simulation(parameters, seed=seed, replicate=stream)
    beats = _oscillating_beats(simulation, count)
    rng = np.random.default_rng([seed, stream])
    values, cells = as_filmed(beats[None], microscope, rates.shrink_speed, rng)
    if len(cells) < min(FEWEST_BEATS, count // 2):
        raise NoOscillationError(
            f"With these parameters a cell of {parameters.length:g} µm hardly oscillates: "
            f"{len(cells)} beats in {simulation.time:.3g} s. "
            "Start from others, such as --preset standard."
        )
    return values


def as_filmed(
    beats: Records, microscope: Microscope, shrink_speed: float, rng: np.random.Generator
) -> tuple[dict[str, Floats], Indices]:
    """Return the `period` (s) and `amplitude` (µm) that a person would note, and the cell of each.

    `beats` has a row of `BEAT` records for each cell, in which a time of NaN stands for none.
    """
    cells, beats = np.repeat(np.arange(len(beats)), beats.shape[1]), beats.ravel()
    time, amplitude = beats["time"], beats["amplitude"]
    if frame := microscope.frame_interval:
        # The peak is seen in the nearest frame, and the tip moves at about v on both sides of it.
        frames = np.rint(time / frame) * frame
        time, amplitude = frames, amplitude - shrink_speed * np.abs(time - frames)
    period = np.full(len(beats), np.nan)
    for side in (0, 1):
        at = np.flatnonzero(beats["side"] == side)
        whole = (beats["since"][at[1:]] <= beats["time"][at[:-1]]) & (np.diff(cells[at]) == 0)
        period[at[1:][whole]] = np.diff(time[at])[whole]
    order = np.flatnonzero(~np.isnan(period))
    if microscope.poles == "one":
        order = order[np.argsort((2 * cells + beats["side"])[order], kind="stable")]
    return {
        name: np.maximum(values[order] + microscope.noise(name) * rng.normal(size=len(order)), 0)
        for name, values in (("period", period), ("amplitude", amplitude))
    }, cells[order]


def _means(values: Floats, beats: int) -> Floats:
    """Return the mean of each group of `beats` successive values."""
    if len(values) < 2 * beats:
        raise NoOscillationError(f"With these parameters a cell hardly makes {beats} beats.")
    return np.asarray(values[: len(values) // beats * beats].reshape(-1, beats).mean(axis=1))


class ModelSample:
    """Simulated rows from about `size` beats, one group after the other.

    A group has one cell length, and one number of beats that each of its rows is the mean of.
    """

    def __init__(
        self,
        parameters: Parameters,
        data: Measurements,
        microscope: Microscope,
        size: int,
        seed: int,
        jobs: int = 1,
    ) -> None:
        self._group(data, parameters.length)
        rows = np.bincount(self.row_groups)

        def run(group: int) -> dict[str, Floats]:
            beats = int(self.beats[group])
            share = size * int(rows[group]) * beats // data.total_beats
            count = max(share, 5 * FEWEST_BEATS, FEWEST_MEANS * beats)
            cell = parameters.replace(length=self.lengths[group])
            seen = observe(cell, microscope, count, seed, group)
            return {name: _means(values, beats) for name, values in seen.items()}

        with thread_pool(jobs) as threads:
            # The longest cells go first: where the model stops oscillating, they tend to fail.
            self._join(list(threads.map(run, reversed(range(len(rows)))))[::-1])
        self.size = float(len(data) ** 2 / np.sum(np.square(rows) / self._sizes))
        """The number of rows, in proportion to the measured ones, that would be as precise."""

    def weights(self, quantity: str) -> Floats:
        """Return a weight for each simulated row, so that groups count as in the measurements."""
        measured = self.row_groups[~np.isnan(self._data.values[quantity])]
        shares = np.bincount(measured, minlength=len(self._sizes)) / len(measured)
        return np.asarray((shares / self._sizes)[self.groups])

    def draw(self, count: int, rng: np.random.Generator) -> Iterator[dict[str, Indices]]:
        """Yield `count` data sets with the measured cells and gaps, as indices of simulated rows.

        Each cell is a series of successive beats, so that it has the model's correlations.
        """
        rows = self.drawn_rows()
        cells = np.cumsum(np.diff(self._data.cells[rows], prepend=-1) != 0) - 1
        groups = self.row_groups[rows]
        first, sizes = (np.cumsum(self._sizes) - self._sizes)[groups], self._sizes[groups]
        present = {name: ~np.isnan(values[rows]) for name, values in self._data.values.items()}
        for _ in range(count):
            beats = first + self._places(rng.random(cells[-1] + 1)[cells], sizes, rows)
            yield {name: beats[where] for name, where in present.items()}

    def scatter_ratio(self, other_error: float = 0.0) -> float:
        """Return the factor by which real measurements scatter more than the data sets of `draw`.

        The sample is finite: measurements miss its mean by its error, while its own parts share
        that error. `other_error` is a further variance, as a share of that of one row.
        """
        drawn = len(self.drawn_rows())
        within = max(1 / drawn - self._shared, 0.5 / drawn)
        return float(np.sqrt((1 / len(self._data) + 1 / self.size + other_error) / within))

    def _group(self, data: Measurements, default_length: float) -> None:
        """Sort the measured rows into groups."""
        self._data = data
        lengths, by_length = data.length_groups(LENGTH_GROUPS, default_length)
        counts, by_count = data.count_groups(COUNT_GROUPS)
        pairs, self.row_groups = np.unique(by_length * len(counts) + by_count, return_inverse=True)
        self.lengths, self.beats = lengths[pairs // len(counts)], counts[pairs % len(counts)]

    def _join(self, runs: list[dict[str, Floats]]) -> None:
        """Put the simulated rows of all groups one after the other."""
        names = list(self._data.values)
        self.values = {name: np.concatenate([one[name] for one in runs]) for name in names}
        self._sizes = np.array([len(one[names[0]]) for one in runs])
        self.groups = np.repeat(np.arange(len(runs)), self._sizes)

    def _places(self, shares: Floats, sizes: Indices, rows: Indices) -> Indices:
        """Return where measured `rows` fall in their groups, if their cells begin at `shares`."""
        return np.asarray(((shares * sizes).astype(np.intp) + rows) % sizes)

    @property
    def _shared(self) -> float:
        """The variance that drawn data sets have in common, as a share of that of one row."""
        return 1 / self.size if self._data.beats is None else 0.0  # means are drawn one by one

    def drawn_rows(self) -> Indices:
        """Return the numbers of all measured rows or, if very many, of evenly spread hundreds."""
        rows = np.arange(len(self._data))
        return np.flatnonzero(rows // 100 % math.ceil(len(rows) / MOST_ROWS) == 0)
