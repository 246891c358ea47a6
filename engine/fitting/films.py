"""Traces as `compare` and `fit` see them: a row for each cell, and a camera for the model."""

import numpy as np

from engine.fitting.measurements import Measurements
from engine.microscope.estimator import STILL, measure
from engine.microscope.rhythm import rhythm
from engine.microscope.traces import Film, Traces
from engine.support.arrays import Floats
from engine.support.errors import InputError

MOST_FRAMES = 20_000
FAINT = 0.25
"""Below this share of the noise's variance, that of a signal is too uncertain to scale by."""


class FilmedCells(Measurements):
    """The `visible_period` in s and the `coherence` of each cell of `traces`.

    A cell without a rhythm has the visible period 0, so that it counts like any other.
    """

    def __init__(self, traces: Traces, default_length: float) -> None:
        films = traces.films
        if (frames := max(len(film.polarity) for film in films)) > MOST_FRAMES:
            raise InputError(
                f"A film has {frames:,} frames, and the limit here is {MOST_FRAMES:,}. Cut it, or "
                "keep only every few frames."
            )
        found = [rhythm_values(film.polarity, film) for film in films]
        lengths = np.array([film.length or default_length for film in films])
        self.traces = traces
        self._signal, self._noise = np.transpose([_variances(film.polarity) for film in films])
        doubt = "Next to nothing shows above the noise, so the model keeps its full contrast."
        vars(self).update(
            values={name: np.array([one[name] for one in found]) for name in found[0]},
            cells=np.arange(len(films)),
            lengths=lengths if any(film.length for film in films) else None,
            warnings=(*traces.warnings, *[doubt] * self.faint, *_faults(traces)),
        )
        vars(self).update(beats=None, condition={}, account=(), options={}, ordered=True)
        vars(self).update(if_halves="")

    @property
    def outline(self) -> str:
        """A phrase that says what was filmed, such as `30 cells, filmed for 600 s every 4 s`."""
        films = self.traces._summary()[1]
        cells = "1 cell" if len(self) == 1 else f"{len(self):,} cells"
        return f"{cells}, filmed for {films['duration']} every {films['frame_interval']}"

    def noise_for(self, model: list[Floats]) -> Floats:
        """Return the sd of the noise to add to the model's polarities, for each measured cell.

        `model` has a few of its films for each cell. Blur and background shrink a measured polarity
        by an unknown factor, so the noise is scaled to be as large beside the model's signal as it
        is beside the measured one. What the model has of its own is taken off.
        """
        signal, own = np.transpose([_variances(films) for films in model], (1, 0, 2))
        scale = 1.0 if self.faint else _typical(signal) / _typical(self._signal)
        return np.asarray(np.sqrt(np.maximum(scale * self._noise - own.mean(axis=1), 0)))

    @property
    def faint(self) -> bool:
        """Whether the films hold too little signal to scale the noise by."""
        return bool(_typical(self._signal) <= FAINT * np.median(self._noise) + STILL**2)


def rhythm_values(polarities: Floats, film: Film) -> dict[str, Floats]:
    """Measure polarities of the shape (..., frames) that were taken at the frames of `film`."""
    found = measure(polarities, film.frame_interval)
    return {"visible_period": np.nan_to_num(found.visible_period), "coherence": found.coherence}


def _variances(polarities: Floats) -> tuple[Floats, Floats]:
    """Split the variance of films of the shape (..., frames) into a smooth signal and noise.

    Third differences remove what is smooth, and have 20 times the variance of white noise.
    """
    squares = np.square(np.diff(polarities, 3))
    noise = np.nansum(squares, -1) / np.maximum(np.isfinite(squares).sum(-1), 1) / 20
    return np.maximum(np.nanvar(polarities, -1) - noise, 0), noise


def _typical(signals: Floats) -> float:
    """Return the median variance of the cells that move much, whatever the share of the others."""
    return float(np.median(signals[signals >= np.quantile(signals, 0.9) / 4]))


def _faults(traces: Traces) -> list[str]:
    """Return a warning if most films are too short for their period, and one if too coarse."""
    found = [row["warnings"] or "" for row in rhythm(traces)]
    return [
        f"Most films are {fault} for their period, so they say little about the model."
        for fault in ("too short", "too coarse")
        if 2 * sum(fault in one for one in found) > len(found)
    ]
