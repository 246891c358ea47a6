"""Means with standard errors for correlated samples, by batch means.

The run is divided into equal spans of time. Whenever it outgrows them, neighbours merge and the
span doubles, so that between 32 and 64 are in use however long it lasts.
"""

import math
from typing import Any

import numpy as np

from engine.runtime.compiled import compiled
from engine.support.arrays import Floats, Record

BATCHES = 64
FEWEST_BATCHES = 5

SERIES = np.dtype(
    [
        ("per_second", "f8"),  # batches per second
        ("first", "f8"),  # sums are taken relative to the first sample, so that no digits cancel
        ("started", "i8"),
        ("weight", "f8", BATCHES),
        ("total", "f8", BATCHES),
        ("squares", "f8", BATCHES),
    ]
)

FIRST_SPAN = 2.0**-10
"""A batch's first span in s: a power of two, so that a merge never splits a batch."""


SUMS = np.dtype(
    [
        ("weight", "f8"),
        ("mean", "f8"),  # NaN if there are no samples
        ("scatter", "f8"),  # the sum of the squared distances of all samples from the mean
        ("squares", "f8"),  # the sum of the batches' squared residuals
        ("largest", "f8"),  # the largest size of a batch's residual
        ("batches", "f8"),  # how many have samples
    ]
)
"""A series in brief. A batch's residual is its total less the mean times its weight."""


@compiled
def merge_neighbours(values: np.ndarray) -> None:
    """Add up pairs into the first half of an array, and clear the second."""
    half = len(values) // 2
    for i in range(half):
        values[i] = values[2 * i] + values[2 * i + 1]
    for i in range(half, len(values)):
        values[i] = 0


@compiled
def make_room(series: Record, time: float) -> None:
    """Widen the batches of a series until they cover `time` seconds."""
    while time * series.per_second >= BATCHES:
        series.per_second *= 0.5
        if series.started:
            merge_neighbours(series.weight)
            merge_neighbours(series.total)
            merge_neighbours(series.squares)


@compiled
def add_sample(series: Record, time: float, value: float, weight: float) -> None:
    """Add to a series a value that was seen `time` seconds after counting began."""
    make_room(series, time)
    if not series.started:
        series.first, series.started = value, True
    batch, offset = int(time * series.per_second), value - series.first
    series.weight[batch] += weight
    series.total[batch] += weight * offset
    series.squares[batch] += weight * offset * offset


@compiled
def add_span(series: Record, start: float, end: float, value: float) -> None:
    """Add to a series a value that held from `start` to `end`, weighted by that time."""
    make_room(series, end)
    while start < end:
        stop = min((math.floor(start * series.per_second) + 1.0) / series.per_second, end)
        add_sample(series, start, value, stop - start)
        start = stop


@compiled
def add_up(values: Floats) -> float:
    """Return the sum over all batches, rounded as NumPy's `sum` would. The values are spoilt."""
    for row in range(8, BATCHES, 8):
        for i in range(8):
            values[i] += values[row + i]
    first = (values[0] + values[1]) + (values[2] + values[3])
    return float(first + ((values[4] + values[5]) + (values[6] + values[7])))


@compiled
def sum_up(series: Record, sums: Record) -> None:
    """Write the `SUMS` record of a series, whose own batches are used up as scratch space."""
    if not series.started:
        sums.weight = sums.scatter = sums.squares = sums.largest = sums.batches = 0.0
        sums.mean = math.nan
        return
    weights, totals, scratch = series.weight, series.total, series.squares
    squares = add_up(scratch)
    for i in range(BATCHES):
        scratch[i] = weights[i]
    weight = add_up(scratch)
    for i in range(BATCHES):
        scratch[i] = totals[i]
    offset, largest, used = add_up(scratch) / weight, 0.0, 0
    for i in range(BATCHES):
        residual = abs(totals[i] - offset * weights[i])
        scratch[i], largest = residual * residual, max(largest, residual)
        used += weights[i] > 0.0
    sums.weight, sums.mean = weight, series.first + offset
    sums.scatter = max(squares - weight * (offset * offset), 0.0)
    sums.squares, sums.largest, sums.batches = add_up(scratch), largest, used


@np.errstate(all="ignore")
def ratio_error(squares: Any, largest: Any, parts: Any, weight: Any) -> Floats:
    """Return the standard error of a ratio of sums over independent batches or replicates.

    A part's residual is its sum less the ratio times its weight; `squares` is the sum of their
    squares. The `largest` counts twice, since rare large ones are more often missed than met. For
    normal residuals that widens the error about as Student's t would. Too few `parts` give NaN.
    """
    error = np.sqrt(np.divide(squares * parts, parts - 1) + largest**2) / weight
    return np.where(parts >= FEWEST_BATCHES, error, np.nan)
