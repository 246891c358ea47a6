"""`rhythm`: the visible period, coherence and contrast of the model, or of each filmed cell."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any, overload

import numpy as np

from engine.microscope.estimator import (
    STILL,
    autocorrelation,
    autocovariance,
    rhythms_in,
)
from engine.microscope.irregular import LEAST_SHARE, irregular_sentence
from engine.microscope.long_film import Sampling
from engine.microscope.traces import Film, Traces
from engine.model.presets import ParametersLike, as_parameters
from engine.runs.setup import Setup, as_setup, row_value
from engine.runs.simulation import Row
from engine.runtime.long_calls import report_progress
from engine.support.arrays import Floats
from engine.support.digits import brief
from engine.support.errors import InputError
from engine.support.table import Summarised, Summary, Table
from engine.version import __version__

RUNS, FRAMES = 16, 250_000
"""The model is measured in so many films of so many frames, which is about 5,000 periods."""

FEWEST_PERIODS, FEWEST_FRAMES_PER_PERIOD = 3, 5
FEWEST_FRAMES = 30
"""In a film of fewer frames, noise alone can look like any rhythm."""
NOISE_MARGIN = 1.2
"""Camera noise stays within so many times the chance level at all lags, in 99 of 100 films."""


@dataclass(frozen=True, repr=False, eq=False)
class Rhythm(Summarised):
    """What a microscope without noise measures of the model in the long run. Times are in s."""

    setup: Setup
    visible_period: float | None
    """None where the coherence is under 0.1."""
    visible_period_se: float | None
    coherence: float
    coherence_se: float
    contrast: float
    contrast_se: float
    duration: float
    """The length of all films together."""
    frame_interval: float
    polarity: Floats
    """The first frames of one of the films."""
    autocorrelation: Floats
    """That of the polarity, at each multiple of `frame_interval`."""
    notes: tuple[str, ...]

    def row(self) -> Row:
        """Return the row of `mindetui rhythm --out`, from which `rhythm` gives this again."""
        setup = self.setup
        settings = {**setup.parameters.as_dict(), "seed": setup.seed, "start": setup.start}
        about = {"duration": self.duration, "notes": " ".join(self.notes) or None}
        return {**settings, "version": __version__, **self._figures(), **about}

    def _figures(self) -> Row:
        names = "visible_period", "coherence", "contrast"
        return {name + end: getattr(self, name + end) for name in names for end in ("", "_se")}

    def _summary(self) -> Summary:
        return f"Rhythm in s ({self.setup.label()})", self._figures(), self.notes


class CellRhythms(Table):
    """A `Table` with the rhythm of each cell of `traces`.

    The column `rhythm` is `clear`, `doubtful` or `none`, and `warnings` gives any doubts.
    """

    traces: Traces

    def outline(self) -> str:
        """Say in a sentence how many cells show a rhythm, and with which median period."""
        kinds = Counter(row["rhythm"] for row in self)
        periods = [row["visible_period"] for row in self if row["rhythm"] == "clear"]
        median = brief(float(np.median(periods))) if periods else None
        words = {
            "clear": f"a clear rhythm (median period {median} s)",
            "doubtful": "a doubtful rhythm",
            "none": "no rhythm",
        }
        parts = [f"{kinds[kind]:,} with {text}" for kind, text in words.items() if kinds[kind]]
        return f"Cells: {', '.join(parts)}."


@overload
def rhythm(source: Traces) -> CellRhythms: ...
@overload
def rhythm(
    source: ParametersLike = None, *, seed: int | None = None, start: str | float | None = None
) -> Rhythm: ...
def rhythm(
    source: Any = None, *, seed: int | None = None, start: str | float | None = None
) -> Rhythm | CellRhythms:
    """Measure the visible period (s), the coherence and the contrast, as a microscopist would.

    If `source` is `Traces`, the result is a table with a row for each cell. If it is a preset's
    name, a dict of changes from the standard, `Parameters`, or a result or its row, the result is
    the model's `Rhythm`, with standard errors. `seed` and `start` are as in `simulate`.
    """
    if isinstance(source, Traces):
        if seed is not None or start is not None:
            raise InputError("seed and start are for the model, not for traces. Leave them out.")
        table = CellRhythms(map(_of_film, source.films))
        table.traces = source
        return table
    given = as_setup(source, **({} if seed is None else {"seed": seed}))
    start = row_value(source, "start", start, given.start)
    return _of_model(Setup(as_parameters(source), given.seed, start=start))


def _of_model(setup: Setup) -> Rhythm:
    """Measure the mean autocovariance of `RUNS` films, with errors from leaving each one out."""
    sampling, sums, sizes, shares = Sampling.suited_to(setup), [], [], []
    for replicate in range(RUNS):
        film, share = sampling.film(setup.replace(replicate=replicate), FRAMES)
        if len(film) < sampling.lags:
            raise InputError(
                "This cell is capped too often to be filmed, and has no visible period. Lower "
                "k_nuc or k_cap."
            )
        sums.append(autocovariance(film, sampling.lags) * len(film))
        sizes.append([len(film)])
        shares.append(share)
        report_progress((replicate + 1) / RUNS)
    total, frames, step = np.sum(sums, axis=0), np.sum(sizes), sampling.frame_interval
    found = rhythms_in(total / frames, step)
    others = rhythms_in((total - sums) / (frames - sizes), step)
    period_se, coherence_se, contrast_se = (np.std(others, axis=1) * math.sqrt(RUNS - 1)).tolist()
    period = _number(found.visible_period)
    return Rhythm(
        setup,
        period,
        period and _number(period_se),
        float(found.coherence),
        coherence_se,
        float(found.contrast),
        contrast_se,
        float(frames * step),
        step,
        film[: 2 * sampling.lags].copy(),
        autocorrelation(total),
        tuple(_notes(period, float(found.contrast), float(np.mean(shares)))),
    )


def _notes(period: float | None, contrast: float, oscillating: float) -> list[str]:
    """Say why the model has no visible period, or for how much of the time it has one."""
    if contrast < STILL:
        return ["Nothing moves in this cell, so it has no visible period."]
    if oscillating < LEAST_SHARE:
        rest = "The figures may rest on a few episodes" if period else "It has no visible period"
        return [f"The cell hardly oscillates in the time filmed. {rest}."]
    if not period:
        return [irregular_sentence()]
    share = f"The cell oscillates for {oscillating:.0%} of the time. The figures span all regimes."
    return [share] if oscillating < 0.95 else []


def _chance_coherence(curve: Floats, frames: int) -> float:
    """Return the coherence that 1 in 100 films without a rhythm reach, if they vary as slowly.

    `curve` is the autocorrelation of a film of so many `frames`. Up to its first zero, it gives the
    number n of independent values by Bartlett's formula. The highest of n errors of 1/√n is about
    √(2·ln n) times that.
    """
    central = curve[: _first_zero(curve)]
    independent = max(frames / max(2 * float(central @ central) - 1, 1), math.e)
    return math.sqrt(2 * math.log(independent) / independent)


def _of_film(film: Film) -> dict[str, Any]:
    """Return the row of one cell."""
    covariance, frames = autocovariance(film.polarity), int(np.isfinite(film.polarity).sum())
    found, curve = rhythms_in(covariance, film.frame_interval), autocorrelation(covariance)
    noise_level = NOISE_MARGIN * _chance_coherence(np.zeros(1), frames)
    only_noise, chance = abs(curve[1:]).max() < noise_level, _chance_coherence(curve, frames)
    period = None if only_noise else _number(found.visible_period)
    sure = period if found.coherence >= chance else None
    doubts = [] if only_noise else _doubts(film, curve, sure)
    if frames < FEWEST_FRAMES and not doubts:
        doubts.append(f"the film is too short or too coarse: it has only {frames} frames")
    if period and not sure:
        doubts.append("chance can give this coherence in a film of this length")
    return {
        "cell": film.name,
        "rhythm": "none" if not period else "doubtful" if doubts else "clear",
        "visible_period": period,
        "coherence": float(found.coherence),
        "contrast": float(found.contrast),
        "chance_coherence": chance,
        "frames": frames,
        "frame_interval": film.frame_interval,
        "duration": film.duration,
        "length": film.length,
        "warnings": "; ".join(doubts) or None,
    }


def _doubts(film: Film, curve: Floats, period: float | None) -> list[str]:
    """Return what is wrong with a film for its rhythm, given its autocorrelation.

    Without a `period` that is beyond chance, the first zero of that stands for a quarter period.
    """
    quarter, step, doubts = _first_zero(curve), film.frame_interval, []
    highest = (quarter + int(curve[quarter:].argmax())) * step
    multiple = period and highest < 0.75 * period
    swing = highest if multiple else period or 4 * (quarter - 0.5) * step
    if film.duration < FEWEST_PERIODS * swing:
        doubts.append(f"the film is too short: it holds fewer than {FEWEST_PERIODS} periods")
    if swing < FEWEST_FRAMES_PER_PERIOD * step or curve[1] < 0:
        doubts.append(
            f"the film is too coarse: a period has under {FEWEST_FRAMES_PER_PERIOD} frames"
        )
    if multiple:
        doubts.append("the autocorrelation has a higher peak before its lowest point")
    return doubts


def _first_zero(curve: Floats) -> int:
    """Return the first lag at which an autocorrelation is not above 0, or else its last."""
    return int(np.argmax(curve <= 0)) if (curve <= 0).any() else len(curve) - 1


def _number(value: Floats | float) -> float | None:
    return None if np.isnan(value) else float(value)
