"""What a fit matches: the mean of each of a few bands of the sorted values.

Unlike quantiles these change smoothly even if periods are whole frames, and unlike the mean and
the variance they ignore outliers. Where cell lengths are given, values are taken per µm of cell,
which removes most of the spread that the lengths cause.
"""

import numpy as np
from scipy import linalg, ndimage

from engine.fitting.measurements import Measurements, Microscope
from engine.fitting.synthetic import MOST_ROWS, ModelSample, NoOscillationError, resolve_poles
from engine.model.parameters import Parameters
from engine.model.scope import DISTRIBUTION_MAP
from engine.support.arrays import Floats
from engine.theory.distribution_map import predict

BANDS = np.array([0.04, 0.15, 0.35, 0.65, 0.85, 0.96])
FEW_BANDS, FEW_ROWS = np.array([0.1, 0.35, 0.65, 0.9]), 100

MESH = 160
MAP_LENGTHS = 3
DRAWS = 1000
FIRST_BEATS = 20_000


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
    they are for means per cell, of which the map says nothing.
    """

    def __init__(self, data: Measurements, microscope: Microscope, seed: int, jobs: int) -> None:
        self._data, self._microscope, self._seed, self._jobs = data, microscope, seed, jobs
        fewest = min(len(data.present(name)) for name in data.values)
        self._edges = BANDS if fewest >= FEW_ROWS else FEW_BANDS
        per = 1.0 if data.lengths is None else data.lengths
        values = [(x / per)[~np.isnan(x)] for x in data.values.values()]
        self.measured = np.concatenate([band_means(x, None, self._edges) for x in values])
        errors = [(x.std() + 0.01 * x.mean() + 1e-9) / np.sqrt(len(x)) for x in values]
        self._whitening = np.diag(np.repeat(0.4 / np.array(errors), len(self._edges) - 1))
        self._map_error = np.zeros_like(self.measured)
        self._beats = FIRST_BEATS
        self._anchors = 0
        self._resolved = microscope

    def misfit(self, parameters: Parameters) -> Floats:
        """Return the model's band means less the measured ones, in independent standard errors."""
        found, holds = self._by_map(parameters)
        if found is None or not holds:
            model = self._of(self._sample(parameters, self._beats, self._seed, 1))
        else:
            model = found - self._map_error
        return self._whitening @ (model - self.measured)

    def map_holds(self, parameters: Parameters) -> bool:
        """Return whether `misfit` uses the distribution map at these parameters."""
        return self._by_map(parameters)[1]

    def anchor(self, parameters: Parameters, rough: bool) -> None:
        """Measure, at these parameters, the map's error and the covariance of the band means.

        With `rough`, this simulation and those that follow are small.
        """
        self._anchors += 1
        self._resolved = resolve_poles(self._microscope, self._data, parameters)
        rows, seed = min(self._data.total_beats, MOST_ROWS), self._seed + self._anchors
        self._beats = FIRST_BEATS if rough else int(np.clip(200 * rows, 50_000, 500_000))
        try:
            sample = self._sample(parameters, 4 * self._beats, seed, self._jobs)
        except NoOscillationError:  # near the edge, where the search's own seed was luckier
            sample = self._sample(parameters, 4 * self._beats, self._seed, self._jobs)
        model, found = self._of(sample), self._by_map(parameters)[0]
        if found is not None:
            self._map_error = found - model
        values = {name: self._per_length(sample, name) for name in sample.values}
        drawn = [
            np.concatenate(
                [band_means(values[name][at], None, self._edges) for name, at in one.items()]
            )
            for one in sample.draw(DRAWS, np.random.default_rng(seed))
        ]
        simulated_rows = self._beats * len(self._data) / self._data.total_beats
        covariance = np.cov(np.transpose(drawn)) * sample.scatter_ratio(1 / simulated_rows) ** 2
        covariance += np.diag(np.square(1e-4 * model + 1e-9))  # keeps a noiseless model invertible
        self._whitening = linalg.inv(linalg.cholesky(covariance, lower=True))

    def _sample(self, parameters: Parameters, size: int, seed: int, jobs: int) -> ModelSample:
        """Simulate about `size` beats as the microscope would see them."""
        return ModelSample(parameters, self._data, self._resolved, size, seed, jobs)

    def _per_length(self, sample: ModelSample, name: str) -> Floats:
        """Return a sample's values of one quantity, per µm of cell if lengths were measured."""
        return sample.values[name] / (
            1.0 if self._data.lengths is None else sample.lengths[sample.groups]
        )

    def _of(self, sample: ModelSample) -> Floats:
        """Return the band means of a simulated sample."""
        return np.concatenate(
            [
                band_means(self._per_length(sample, name), sample.weights(name), self._edges)
                for name in sample.values
            ]
        )

    def _by_map(self, parameters: Parameters) -> tuple[Floats | None, bool]:
        """Return the band means from the distribution map, or None, and whether the map holds."""
        if self._data.beats is not None or DISTRIBUTION_MAP.refusal(parameters):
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
