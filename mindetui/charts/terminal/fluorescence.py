"""Simulated fluorescence of MinD, blurred by a lens and with a camera's noise, as inks."""

import numpy as np

from engine.model.rates import Rates
from engine.support.arrays import Floats, Indices
from mindetui.charts.inks import Ink, tint
from mindetui.charts.terminal.canvas import LEVELS

BLUR, MARGIN = 0.11, 0.3
"""In µm: the standard deviation of the lens's blur, and the dark border around the cell."""
NOISE, DARK_NOISE = 0.1, 0.035
"""The noise of the brightest pixel and of a dark one, as shares of the full brightness."""
SHADES = 10
"""Few shades keep down the bytes that a flickering picture sends."""

_ALONG, _ACROSS = (np.linspace(0.5, count - 0.5, count) / count for count in (240, 48))
"""The points at which the cell shines, as shares of its length and of its width."""
_DRAWS = np.random.default_rng(0).standard_normal(100_003)


def noise_in(numbers: Indices) -> Floats:
    """Return a normal random value for each whole number, and the same one every time."""
    return _DRAWS[numbers % len(_DRAWS)]


def film_inks(lengths: Floats, free: Floats, rates: Rates, first: int, rows: int) -> Indices:
    """Return the inks of a filmed kymograph of so many `rows`, whose frames count from `first`.

    `lengths` are the polymers' as shares of the cell, shape (2, frames), and `free` is MinD in µM.
    """
    pixels = _pixels_in(rows)
    light = _lens(pixels, _ALONG, rates.cell_length) @ sum(_shining(lengths, free, rates))
    numbers = (first + np.arange(len(free))) * pixels + np.arange(pixels)[:, None]
    return _exposed(light, numbers, rows)


def image_inks(
    lengths: Floats, free: float, rates: Rates, radius: float, number: int, size: tuple[int, int]
) -> Indices:
    """Return the inks of frame `number` of an upright cell, to scale in `size` (columns, rows).

    `lengths` are the two polymers' as shares of the cell, `free` is in µM, and `radius` in µm.
    Bound MinD shines from the membrane, which is brightest where the eye looks along it.
    """
    (columns, rows), length = size, rates.cell_length
    pixels = _pixels_in(rows)
    beyond = np.maximum(abs(_ALONG - 0.5) * length - max(length / 2 - radius, 0), 0) / radius
    off_axis = beyond[:, None] ** 2 + (2 * _ACROSS - 1) ** 2
    body, core = (np.sqrt(np.maximum(reach**2 - off_axis, 0)) for reach in (1, 0.85))
    bound, loose = _shining(lengths[:, None], np.array([free]), rates)
    wide = 2 * rows // pixels  # the columns of a square pixel
    span = (length + 2 * MARGIN) / pixels * (columns // wide)
    across = _lens(columns // wide, _ACROSS, 2 * radius, span / 2 - radius)
    light = (
        _lens(pixels, _ALONG, length) @ (4 * bound * (body - core) + 1.3 * loose * body) @ across.T
    )
    numbers = number * light.size + np.arange(light.size).reshape(light.shape)
    return np.repeat(_exposed(light, numbers, rows), wide, axis=1)


def _pixels_in(rows: int) -> int:
    """Return how many pixels lie along the cell: two in a row, or one if rows are plenty."""
    return rows if rows >= 20 else 2 * rows


def _shining(lengths: Floats, free: Floats, rates: Rates) -> tuple[Floats, Floats]:
    """Return the light of bound and of free MinD along the cell, where a zone has about 1."""
    zone = rates.cell_length * rates.um_per_length
    full = 1.15 * zone + max(rates.d_total - zone, 0.15 * rates.d_total)
    polymers = (_ALONG[:, None] < lengths[0]) * 1.0 + (_ALONG[::-1, None] < lengths[1])
    return polymers * zone / full, free / full


def _lens(pixels: int, points: Floats, size: float, margin: float = MARGIN) -> Floats:
    """Return the matrix that blurs the `points` of an object of `size` µm onto a row of pixels."""
    pitch = (size + 2 * margin) / pixels
    blur = np.hypot(BLUR, pitch / 3)
    distances = ((np.arange(pixels) + 0.5) * pitch - margin)[:, None] - points * size
    matrix: Floats = np.exp(-((distances / blur) ** 2) / 2) / (blur * np.sqrt(2 * np.pi))
    return matrix * size / len(points)


def _exposed(light: Floats, numbers: Indices, rows: int) -> Indices:
    """Add the noise that belongs to each pixel's number, and return inks for so many `rows`."""
    seen = light + np.sqrt(NOISE**2 * light + DARK_NOISE**2) * noise_in(numbers)
    shades = np.rint(seen * SHADES) / SHADES
    inks = np.where(shades > 0, tint(Ink.MIN_D, shades), Ink.PLOT)
    return np.repeat(inks, LEVELS * rows // len(light), axis=0)
