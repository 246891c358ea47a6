"""The model as many short-lived cells, for films and for cells that differ."""

import copy
import itertools
import math
from collections.abc import Iterator

import numpy as np

from engine.fitting.films import FilmedCells, rhythm_values
from engine.fitting.measurements import Measurements, Microscope
from engine.fitting.synthetic import ModelSample, NoOscillationError, as_filmed
from engine.model.parameters import Parameters
from engine.model.rates import Rates
from engine.runs.batch import Batch, RunGroup, Watch
from engine.runs.many import run_many
from engine.runs.setup import Setup
from engine.runs.spread import Spread
from engine.runtime.long_calls import raise_if_interrupted
from engine.support.arrays import Floats, Indices

SETTLING = 25
"""A cell runs for so many period scales before it is looked at."""
PILOT = 6
"""So many films for each cell give the size of the model's signal, to which noise is scaled."""
MOST_BEATS = 100
"""A simulated cell gives at most so many beats. A longer series repeats them."""
PATIENCE = 5
"""A cell that takes more period scales than this for each beat is left out, as a person would."""
MOST_CELLS, FEWEST_COPIES = 100, 100


class CellSample(ModelSample):
    """Simulated rows from `copies` cells for each measured one, which differ by `spread`.

    Each simulated cell gives equally many rows, and a data set is drawn cell by cell.
    """

    def __init__(
        self,
        parameters: Parameters,
        spread: Spread,
        data: Measurements,
        microscope: Microscope,
        copies: int,
        seed: int,
        jobs: int = 1,
    ) -> None:
        self._spread, self._jobs, self._rng = spread, jobs, np.random.default_rng(seed)
        self._setup, self._span = Setup(parameters, seed), 1
        spread.check(self._setup)
        if isinstance(data, FilmedCells):
            self._data, self.row_groups = data, data.cells
            lengths, places = data.length_groups(len(data), parameters.length)
            self.lengths = lengths[places]
            runs = self._films(data, copies)
        else:
            self._group(_at_mean_lengths(data), parameters.length)
            runs = self._tables(microscope, copies)
        self._join(runs)
        self.size = len(data) * self._sizes.sum() / self._span / (data.cells[-1] + 1)

    def _films(self, data: FilmedCells, copies: int) -> list[dict[str, Floats]]:
        """Film and measure `copies` cells as each of the measured ones was."""
        runs, noises = [], data.noise_for(list(self._polarities(data, PILOT)))
        for film, noise, clean in zip(
            data.traces.films, noises, self._polarities(data, copies), strict=True
        ):
            seen = np.clip(clean + noise * self._rng.standard_normal(clean.shape), -1, 1)
            runs.append(rhythm_values(seen, film))
        return runs

    def _polarities(self, data: FilmedCells, copies: int) -> Iterator[Floats]:
        """Yield `copies` films without noise for each measured cell, with its frames and gaps."""
        groups = []
        for place, film in enumerate(data.traces.films):
            setup = self._settled(self.lengths[place], place * copies)
            # Very regular cells are still in step after settling, so films begin at random frames.
            slack = min(2 * setup.burn_in / SETTLING, film.duration)
            duration = setup.burn_in + film.duration + slack + film.frame_interval / 2
            groups.append(RunGroup(setup, duration, copies, self._spread, film.frame_interval))
        simulated = (one for batch in self._batches(groups) for one in batch.films())
        for film in data.traces.films:
            long, frames = np.array(list(itertools.islice(simulated, copies))), len(film.polarity)
            first = (self._rng.random((copies, 1)) * (long.shape[1] - frames + 1)).astype(np.intp)
            cut = np.take_along_axis(long, first + np.arange(frames), axis=1)
            yield np.where(np.isnan(film.polarity), np.nan, cut)

    def _tables(self, microscope: Microscope, copies: int) -> list[dict[str, Floats]]:
        """Simulate the rows of each group, from cells that give as many as the longest measured."""
        cells = self._data.cells
        self._span = min(int(np.bincount(cells).max()), MOST_BEATS)
        shares = np.bincount(self.row_groups[np.diff(cells, prepend=-1) > 0]) / (cells[-1] + 1)
        counts = np.maximum(shares * copies * min(cells[-1] + 1, MOST_CELLS), FEWEST_COPIES)
        runs, first = [], 0
        for length, averaged, count in zip(self.lengths, self.beats, counts, strict=True):
            setup, first = self._settled(length, first), first + int(count)
            seen = self._beats(setup, int(count), self._span * averaged, microscope)
            shape = -1, min(averaged, MOST_BEATS)
            runs.append({name: one.reshape(shape).mean(axis=1) for name, one in seen.items()})
        return runs

    def _beats(
        self, setup: Setup, count: int, wanted: int, microscope: Microscope
    ) -> dict[str, Floats]:
        """Return the first `wanted` periods and amplitudes of each cell that has so many."""
        wanted, rates = min(wanted, MOST_BEATS), Rates.of(setup.parameters)
        cappings = math.ceil(wanted * (2.4 if microscope.poles == "one" else 1.2)) + 6
        duration = setup.burn_in + PATIENCE * cappings * rates.period_scale
        group = RunGroup(setup, duration, count, self._spread)
        watch = Watch(spans=np.empty((0, 2)), beats=cappings)
        beats = np.concatenate([batch.beats() for batch in self._batches([group], watch)])
        values, cells = as_filmed(beats, microscope, rates.shrink_speed, self._rng)
        sizes = np.bincount(cells, minlength=count)
        if np.mean(sizes >= wanted) < 0.1:
            raise NoOscillationError(
                f"With these parameters a cell of {setup.parameters.length:g} µm hardly "
                "oscillates. Start from others, such as --preset standard."
            )
        kept = (np.cumsum(sizes) - sizes)[sizes >= wanted, None] + np.arange(wanted)
        return {name: one[kept] for name, one in values.items()}

    def _settled(self, length: float, replicate: int) -> Setup:
        """Return the setup of cells of this length in µm, with the burn-in that settles them."""
        cell = self._setup.parameters.replace(length=length)
        burn_in = SETTLING * Rates.of(cell).period_scale
        return self._setup.replace(parameters=cell, burn_in=burn_in, replicate=replicate)

    def _batches(self, groups: list[RunGroup], watch: Watch | None = None) -> Iterator[Batch]:
        for batch in run_many(groups, self._jobs, watch=watch):
            raise_if_interrupted()
            assert isinstance(batch, Batch)
            yield batch
        raise_if_interrupted()

    def _places(self, shares: Floats, sizes: Indices, rows: Indices) -> Indices:
        cells = (shares * (sizes // self._span)).astype(np.intp)
        return np.asarray(cells * self._span + rows % self._span)

    @property
    def _shared(self) -> float:
        return 0.0


def _at_mean_lengths(data: Measurements) -> Measurements:
    """Return the measurements with each cell at its mean length, so that it lies in one group."""
    if data.lengths is not None:
        means = np.bincount(data.cells, data.lengths) / np.bincount(data.cells)
        data = copy.copy(data)
        vars(data).update(lengths=means[data.cells].round(9))
    return data
