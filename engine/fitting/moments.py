"""What a fit matches: the mean of each of a few bands of the sorted values.

Unlike quantiles these change smoothly even if periods are whole frames, and unlike the mean and
the variance they ignore outliers. Where cell lengths are given, values are taken per µm of cell,
which removes most of the spread that the lengths cause.

Films, and cells that differ, give only as many independent values as there are cells. Their bands
are turned into a middle, the logarithm of a width, and a skew, whose errors depend little on the
width. Otherwise cells that happen to be alike would give too narrow an interval for their spread.
"""

import numpy as np
from scipy import linalg, ndimage

from engine.fitting.cells import CellSample
from engine.fitting.films import FilmedCells
from engine.fitting.measurements import UNITS, Measurements, Microscope
from engine.fitting.synthetic import MOST_ROWS, ModelSample, NoOscillationError, resolve_poles
from engine.model.parameters import Parameters
from engine.model.scope import DISTRIBUTION_MAP
from engine.runs.spread import Spread
from engine.support.arrays import Floats
from engine.theory.distribution_map import predict

BANDS = np.array([0.04, 0.15, 0.35, 0.65, 0.85, 0.96])
FEW_BANDS, FEW_ROWS = np.array([0.1, 0.35, 0.65, 0.9]), 100

MESH = 160
MAP_LENGTHS = 3
DRAWS = 1000
FIRST_BEATS, FIRST_COPIES, COPIES = 20_000, 16, 64
"""The size of a simulation before the first anchor, and after it for each measured cell."""
STEP, CELL_STEP = 0.015, 0.04
"""The step of finite differences, in strides: long enough to rise above a simulation's noise."""


def band_means(values: Floats, weights: Floats | None, edges: Floats) -> Floats:
    """Return the mean of the values between each pair of neighbouring quantiles in `edges`."""
    order = np.argsort(values)
    weights = np.ones(len(values)) if weights is None else weights[order]
    weights = weights / weights.sum()
    shares, sums = (np.concatenate([[0], np.cumsum(x)]) for x in (weights, weights * values[order]))
    return np.asarray(np.diff(np.interp(edges, shares, sums)) / np.diff(edges))


class Moments:
    """The band means of the measurements, and those of the model at any parameters.

    The distribution map gives them quickly and smoothly where it holds. Its small error there is
    measured against the simulator at the `anchor`, and taken off. Elsewhere they are simulated, as
    they are for means per cell, for films and for cells that `differ`, of which it says nothing.
    """

    def __init__(
        self, data: Measurements, microscope: Microscope, differ: bool, seed: int, jobs: int
    ) -> None:
        self._data, self._microscope, self._seed, self._jobs = data, microscope, seed, jobs
        self._by_cell = differ or isinstance(data, FilmedCells)
        self.step = CELL_STEP if self._by_cell else STEP
        fewest = min(len(data.present(name)) for name in data.values)
        self._edges = BANDS if fewest >= FEW_ROWS and not self._by_cell else FEW_BANDS
        values = [x[~np.isnan(x)] for x in self._values(data).values()]
        self.measured = np.concatenate([self._summarise(x, None) for x in values])
        scatters = [x.std() + 0.01 * x.mean() + 1e-9 for x in values]
        if self._by_cell:
            errors = np.ravel([(sd, 1, 1) for sd in scatters]) / np.sqrt(data.cells[-1] + 1)
        else:
            errors = np.repeat(scatters / np.sqrt([len(x) for x in values]), len(self._edges) - 1)
        self._whitening = np.diag(0.4 / errors)
        self._map_error = self._bias = np.zeros_like(self.measured)
        self._size = FIRST_COPIES if self._by_cell else FIRST_BEATS
        self._anchors = 0
        self._resolved = microscope

    def misfit(self, parameters: Parameters, spread: Spread) -> Floats:
        """Return the model's band means less the measured ones, in independent standard errors."""
        found, holds = self._by_map(parameters)
        if found is None or not holds:
            model = self._of(self._sample(parameters, spread, self._size, self._seed, 1))
        else:
            model = found - self._map_error
        return np.asarray(self._whitening @ (model + self._bias - self.measured))

    def map_holds(self, parameters: Parameters) -> bool:
        """Return whether `misfit` uses the distribution map at these parameters."""
        return self._by_map(parameters)[1]

    def anchor(self, parameters: Parameters, spread: Spread, rough: bool) -> None:
        """Measure, at these parameters, the map's error and the covariance of the band means.

        With `rough`, simulations stay as small as they were.
        """
        self._anchors += 1
        self._resolved = resolve_poles(self._microscope, self._data, parameters)
        rows, seed = min(self._data.total_beats, MOST_ROWS), self._seed + self._anchors
        if not rough:
            self._size = COPIES if self._by_cell else int(np.clip(200 * rows, 50_000, 500_000))
        try:
            sample = self._sample(parameters, spread, 4 * self._size, seed, self._jobs)
        except NoOscillationError:  # near the edge, where the search's own seed was luckier
            sample = self._sample(parameters, spread, 4 * self._size, self._seed, self._jobs)
        model, found = self._of(sample), self._by_map(parameters)[0]
        if found is not None:
            self._map_error = found - model
        values = self._values(sample)
        drawn = [
            np.concatenate([self._summarise(values[name][at], None) for name, at in one.items()])
            for one in sample.draw(DRAWS, np.random.default_rng(seed))
        ]
        if self._by_cell:  # the width of a few cells is not, on average, that of many
            self._bias = np.mean(drawn, axis=0) - model
        covariance = np.cov(np.transpose(drawn)) * sample.scatter_ratio(4 / sample.size) ** 2
        covariance += np.diag(np.square(1e-4 * model + 1e-9))  # keeps a noiseless model invertible
        self._whitening = linalg.inv(linalg.cholesky(covariance, lower=True))

    def _sample(
        self, parameters: Parameters, spread: Spread, size: int, seed: int, jobs: int
    ) -> ModelSample:
        """Simulate about `size` beats, or cells for each measured one, as they would be seen."""
        if self._by_cell:
            return CellSample(parameters, spread, self._data, self._resolved, size, seed, jobs)
        return ModelSample(parameters, self._data, self._resolved, size, seed, jobs)

    def _values(self, source: Measurements | ModelSample) -> dict[str, Floats]:
        """Return the values of each quantity; per µm if it has a unit and lengths were measured."""
        if (lengths := self._data.lengths) is None:
            return source.values
        if isinstance(source, ModelSample):
            lengths = source.lengths[source.groups]
        return {name: x / lengths if UNITS[name] else x for name, x in source.values.items()}

    def _summarise(self, values: Floats, weights: Floats | None) -> Floats:
        """Return the moments of one quantity: its band means, or their middle, width and skew."""
        bands = band_means(values, weights, self._edges)
        if not self._by_cell:
            return bands
        low, middle, high = bands
        width = high - low + 1e-3 * high + 1e-9
        return np.array([middle, np.log(width), (high + low - 2 * middle) / width])

    def _of(self, sample: ModelSample) -> Floats:
        """Return the moments of a simulated sample."""
        values = self._values(sample).items()
        return np.concatenate([self._summarise(x, sample.weights(name)) for name, x in values])

    def _by_map(self, parameters: Parameters) -> tuple[Floats | None, bool]:
        """Return the band means from the distribution map, or None, and whether the map holds."""
        if self._by_cell or self._data.beats is not None or DISTRIBUTION_MAP.refusal(parameters):
            return None, False
        lengths, groups = self._data.length_groups(MAP_LENGTHS, parameters.length)
        predictions = [
            predict(parameters.replace(length=length), MESH, check=False) for length in lengths
        ]
        if not all(prediction.distributions for prediction in predictions):
            return None, False
        moments = []
        for name in self._data.values:
            # Rounding both ends of a period to a frame adds a sixth of its square to the variance.
            frame = self._microscope.frame_interval if name == "period" else 0.0
            blur = np.hypot(self._microscope.noise(name), frame / np.sqrt(6))
            values, weights = [], []
            for length, rows, prediction in zip(
                lengths, np.bincount(groups), predictions, strict=True
            ):
                found = prediction.distributions[name]
                mass = np.pad(found.mass, (0, len(found.mass)))
                mass = ndimage.gaussian_filter1d(mass, min(blur / found.step, MESH) + 1e-3)
                per = 1.0 if self._data.lengths is None else length
                values.append(np.arange(len(mass)) * (found.step / per))
                weights.append(mass * rows)
            moments.append(band_means(np.concatenate(values), np.concatenate(weights), self._edges))
        return np.concatenate(moments), all(one.holds_within_episodes for one in predictions)
