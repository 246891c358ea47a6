"""From polarities to visible period, coherence and contrast, alike for data and for the model.

Time runs along the last axis of every array, in even frames. NaN stands for a missing frame, and
fills up a film that is shorter than the others.
"""

from typing import NamedTuple

import numpy as np

from engine.support.arrays import Floats, Indices

LEAST_COHERENCE = 0.1
"""Below this coherence a cell has no visible period."""

TIE = 0.02
"""Troughs or peaks that differ by less than this share count as equal, and the first one wins.

Those of a very regular cell differ by less than the error of interpolating between frames.
"""

STILL = 1e-9
"""A polarity whose standard deviation is below this varies by rounding alone."""


class Rhythms(NamedTuple):
    """What `measure` finds, with one value for each film."""

    lag: Floats
    """The lag in s of the autocorrelation's highest peak after its lowest point; NaN if none."""
    coherence: Floats
    """The height of that peak, and 0 if there is none above 0."""
    contrast: Floats
    """The standard deviation of the polarity."""

    @property
    def visible_period(self) -> Floats:
        """The `lag` in s where the coherence reaches `LEAST_COHERENCE`, and NaN elsewhere."""
        return np.where(self.coherence >= LEAST_COHERENCE, self.lag, np.nan)


def measure(polarities: Floats, frame_interval: float | Floats) -> Rhythms:
    """Measure films of the shape (..., frames), whose frames are `frame_interval` s apart."""
    return rhythms_in(autocovariance(polarities), frame_interval)


def autocovariance(polarities: Floats, lags: int | None = None) -> Floats:
    """Return each film's autocovariance at the first `lags` lags in frames, or at all.

    It is the usual biased estimate, which tapers to 0 at the film's length. Where frames are
    missing, the pairs that are left stand in for the lost ones.
    """
    lags = lags or polarities.shape[-1]
    present = ~np.isnan(polarities)
    count = np.maximum(present.sum(-1, keepdims=True), 1)
    mean = np.sum(polarities, -1, where=present, keepdims=True) / count
    covariance: Floats = _lagged_sums(np.where(present, polarities - mean, 0.0), lags) / count
    if present.all():
        return covariance
    unfilmed = present.argmax(-1) + present[..., ::-1].argmax(-1)
    span = present.shape[-1] - unfilmed[..., None]
    due = np.maximum(span - np.arange(lags), 0) * count / span
    # A lag that has lost most of its pairs is made up for only in part, lest noise be amplified.
    pairs = np.maximum(_lagged_sums(present.astype(float), lags), due * count / span / 2)
    covariance *= due / np.maximum(pairs, STILL)
    return covariance


def autocorrelation(covariance: Floats) -> Floats:
    """Scale autocovariances to 1 at lag 0. That of a film in which nothing moves is 0."""
    variance: Floats = np.where(covariance[..., :1] > STILL**2, covariance[..., :1], np.inf)
    return covariance / variance


def rhythms_in(covariance: Floats, frame_interval: float | Floats) -> Rhythms:
    """Read the rhythm off autocovariances of the shape (..., lags), with at least 3 lags."""
    curve = autocorrelation(covariance)
    before, here, after = curve[..., :-2], curve[..., 1:-1], curve[..., 2:]
    peaks, troughs = (here > before) & (here >= after), (here < before) & (here <= after)
    # Each peak and trough moves to the vertex of the parabola through it and its neighbours.
    slope, bend = (after - before) / 2, before - 2 * here + after
    shifts = -slope / np.where(peaks | troughs, bend, np.inf)
    heights, lags = here + slope * shifts / 2, np.arange(1, curve.shape[-1] - 1)
    lowest = _first_highest(np.where(troughs, -heights, -1.0))
    heights = np.where(peaks & (lags > lags[lowest]), heights, 0.0)
    highest = _first_highest(heights)
    coherence = np.take_along_axis(heights, highest, -1)[..., 0].clip(0.0, 1.0)
    lag = np.take_along_axis(lags + shifts, highest, -1)[..., 0] * frame_interval
    return Rhythms(np.where(coherence > 0, lag, np.nan), coherence, np.sqrt(covariance[..., 0]))


def _first_highest(values: Floats) -> Indices:
    top = values.max(-1, keepdims=True)
    first: Indices = np.argmax(values >= top - TIE * abs(top), -1, keepdims=True)
    return first


def _lagged_sums(values: Floats, lags: int) -> Floats:
    """Return the sums of values[t]·values[t + lag], through a Fourier transform of a fast size."""
    needed = values.shape[-1] + lags
    unit = 1 << max(needed.bit_length() - 3, 0)
    size = unit * (needed // unit + 1)
    spectrum = np.fft.rfft(values, size)
    return np.fft.irfft(spectrum.real**2 + spectrum.imag**2, size)[..., :lags]
