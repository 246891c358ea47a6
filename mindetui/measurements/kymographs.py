"""From one cell's kymograph in a TIFF file to the brightness of its two halves."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from engine.support.arrays import Floats, Indices
from engine.support.errors import InputError

from .numbers import rough
from .units import SCALES, plain_unit

if TYPE_CHECKING:
    from tifffile import TiffFile

MOST_PIXELS = 2 * 10**7
FEWEST_PIXELS = 3
"""The least width and height of a kymograph."""
EDGE = 0.25
"""The cell ends where its brightness has fallen to this share of the way from margin to peak."""
DARK = 0.1
"""A frame is missing if the cell has less than this share of its median brightness."""

_ONE_PICTURE = "Save a grey kymograph of each cell as a TIFF of its own, with time running down."


class Kymograph(NamedTuple):
    """A picture of the shape (frames, positions), and the frame interval in s if it states one."""

    pixels: Floats
    frame_interval: float | None

    @classmethod
    def read(cls, path: Path) -> "Kymograph":
        """Read a TIFF file, or refuse it unless it holds one grey picture."""
        import tifffile

        try:
            with tifffile.TiffFile(path) as file:
                _check_kind(file)
                return cls(file.asarray().squeeze().astype(float), _stated_interval(file))
        except InputError:
            raise
        except Exception as error:  # a damaged file may raise anything
            raise InputError(
                f"it cannot be read as a TIFF ({error}). Save it again without compression."
            ) from None

    def halves(self) -> tuple[Indices, Floats, Floats]:
        """Return the frames' numbers, and the cell's mean brightness on the left and on the right.

        Empty frames are left out. A margin is cut off, and its brightness is subtracted.
        """
        frames = np.flatnonzero(np.isfinite(self.pixels).all(1) & self.pixels.any(1))
        if len(frames) < FEWEST_PIXELS:
            raise InputError("nearly all of its rows are black or hold NaN. Leave it out.")
        cell = _without_margin(frames, self.pixels[frames])
        half, brightness = cell.shape[1] // 2, cell.mean(1)
        lit = brightness > DARK * np.median(brightness)
        return frames[lit], cell[lit, :half].mean(1), cell[lit, -half:].mean(1)


def _without_margin(frames: Indices, pixels: Floats) -> Floats:
    """Return the columns that the cell covers, less the background if there is a margin.

    A pole is bright at some time, and a margin never. So columns are judged by their bright frames.
    """
    from scipy.ndimage import median_filter, uniform_filter1d

    calm = uniform_filter1d(pixels, min(5, 1 + len(pixels) // 20), axis=0)
    peaks = median_filter(np.quantile(calm, 0.95, axis=0), 3, mode="mirror")  # for hot pixels
    edge = 0 if peaks[0] < peaks[-1] else -1
    inside = np.flatnonzero(peaks > peaks[edge] + EDGE * (peaks.max() - peaks[edge]))
    if peaks[edge] >= (pixels.mean(0).min() + peaks.max()) / 2 or len(inside) < 2:
        return pixels
    margin = pixels[:, : inside[0]] if edge == 0 else pixels[:, : inside[-1] : -1]
    outer = margin[:, : max(margin.shape[1] // 2, 1)].mean(1)  # blur reaches into the rest
    background: Floats = np.polynomial.Polynomial.fit(frames, outer, 2)(frames)
    return pixels[:, inside[0] : inside[-1] + 1] - background[:, None]


def _check_kind(file: "TiffFile") -> None:
    """Refuse a colour image, a stack, and a picture that is too small or too large."""
    series = file.series[0]
    page, shape = series.keyframe, [size for size in series.shape if size > 1]
    # ImageJ stores a grey picture with a colour table as a palette, and keeps its values.
    if page.samplesperpixel > 1 or (page.colormap is not None and not file.is_imagej):
        raise InputError(f"it is a colour image, whose values are no intensities. {_ONE_PICTURE}")
    if (count := sum(one.size for one in file.series) // page.size) > 1:
        raise InputError(f"it is a stack of {count:,} pictures, such as a movie. {_ONE_PICTURE}")
    if len(shape) != 2 or min(shape) < FEWEST_PIXELS or page.size > MOST_PIXELS:
        raise InputError(
            f"it has {page.imagewidth:,} × {page.imagelength:,} pixels. A kymograph needs "
            f"{FEWEST_PIXELS} each way, and may have {MOST_PIXELS:,} in all."
        )


def _stated_interval(file: "TiffFile") -> float | None:
    """Return the time in s between two rows, as ImageJ or OME-TIFF state it, or else None."""
    about, seconds = file.imagej_metadata or {}, SCALES["period"].factors
    ome = dict(re.findall(r'\bTimeIncrement(Unit|)="([^"]*)"', file.ome_metadata or ""))
    stated = [
        (1 / file.pages.first.resolution[1], about.get("yunit", "")),  # a calibrated time axis
        (about.get("finterval"), about.get("tunit", "s")),
        (ome.get(""), ome.get("Unit", "s")),
    ]
    found = (rough(str(value)) * seconds.get(plain_unit(str(unit)), 0) for value, unit in stated)
    return next((interval for interval in found if interval > 0), None)
