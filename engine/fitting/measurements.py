"""Measured periods and amplitudes, and the microscope that they were measured with."""

import contextlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.fitting.columns import cell_numbers, named_columns, numbers
from engine.model.parameters import SPECS
from engine.support.arrays import Floats, Indices
from engine.support.digits import brief
from engine.support.errors import InputError, check_integer, check_number, match_name
from engine.support.table import Summarised, Summary

QUANTITIES = ("period", "amplitude")
UNITS = {"period": "s", "amplitude": "µm", "visible_period": "s", "coherence": ""}
POLES = ("auto", "one", "both")
MOST_AVERAGED = 10_000


@dataclass(frozen=True)
class Microscope:
    """How the cells were filmed. `compare` and `fit` apply this to the model's beats.

    Args:
        frame_interval: The time between frames in s, or 0 if times were measured exactly.
        period_noise: The standard deviation of the error in one period, in s.
        amplitude_noise: The standard deviation of the error in one amplitude, in µm.
        poles: Whether a cell's successive rows are from `one` pole, or from `both` in turn. With
            `auto`, the correlation of neighbouring rows decides.
    """

    frame_interval: float = 0.0
    period_noise: float = 0.0
    amplitude_noise: float = 0.0
    poles: str = "auto"

    def __post_init__(self) -> None:
        vars(self).update(
            frame_interval=check_number("frame-interval", self.frame_interval, 0, 1e3, "s"),
            period_noise=check_number("period-noise", self.period_noise, 0, 1e3, "s"),
            amplitude_noise=check_number("amplitude-noise", self.amplitude_noise, 0, 10, "µm"),
            poles=match_name(self.poles, POLES, "choice of poles"),
        )

    def check(self, data: "Measurements") -> None:
        """Refuse frames so far apart that the measured periods could not have been seen."""
        period = np.median(data.present("period")) if "period" in data.values else np.inf
        if self.frame_interval > period / 2:
            raise InputError(
                f"frame-interval = {self.frame_interval:g} s is too long to show periods of "
                f"{period:.3g} s. Give it in seconds."
            )

    def noise(self, quantity: str) -> float:
        """Return the standard deviation of the error in one period (s) or amplitude (µm)."""
        return self.period_noise if quantity == "period" else self.amplitude_noise


@dataclass(frozen=True, init=False, repr=False)
class Measurements(Summarised):
    """Measured periods and amplitudes, as `compare` and `fit` take them.

    Each row is one beat. The rows of a cell stand together, in the order of time.

    Args:
        values: A dict or a data frame with the column `period` in s, `amplitude` in µm, or both.
            It may also hold the next three arguments, as `cell`, `cell_length` and `beats`.
        cells: The name or number of each row's cell. Without it, all rows are of one cell.
        lengths: The length of each row's cell in µm. Without it, the model's length applies.
        beats: If each row is instead the mean of one cell, the number of beats in each mean.

    `read_measurements` fills in the other arguments, which become the attributes of their names.
    """

    values: dict[str, Floats]
    """The columns `period` in s, `amplitude` in µm, or both, with NaN for missing values."""
    cells: Indices
    """The number of each row's cell, counted from 0."""
    lengths: Floats | None
    """The length of each row's cell in µm, or None if it was not measured."""
    beats: Indices | None
    """The number of beats that each row is the mean of, or None if rows are single beats."""
    condition: dict[str, str]
    """The labels that set these rows apart in their table, such as `{"strain": "WT"}`."""
    account: tuple[str, ...]
    """Sentences that say which file was read, and how."""
    warnings: tuple[str, ...]
    """Doubts about the reading, each with the option that settles it."""
    options: dict[str, Any]
    """The keywords with which `read_measurements` gives this reading outright."""
    ordered: bool
    """False if the rows are known not to be in the order of time, which then tells nothing."""
    if_halves: str
    """What a warning advises if the periods look like half periods."""

    def __init__(
        self,
        values: Any,
        cells: Any = None,
        lengths: Any = None,
        beats: Any = None,
        *,
        condition: Mapping[str, str] | None = None,
        account: Iterable[str] = (),
        warnings: Iterable[str] = (),
        options: Mapping[str, Any] | None = None,
        ordered: bool = True,
        if_halves: str = "double them",
    ) -> None:
        vars(self).update(
            condition=dict(condition or {}), account=tuple(account), if_halves=if_halves
        )
        vars(self).update(warnings=tuple(warnings), options=dict(options or {}), ordered=ordered)
        others = {"cells": cells, "lengths": lengths, "beats": beats}
        given = named_columns(values) | {k: v for k, v in others.items() if v is not None}
        if not (names := [name for name in given if name in QUANTITIES]):
            raise InputError("There are no values. Pass a period column, an amplitude, or both.")
        rows = len(numbers(names[0], given[names[0]]))
        values = {name: numbers(name, given[name], rows) for name in names}
        for name, column in values.items():
            if (count := np.sum(~np.isnan(column))) < 2:
                raise InputError(
                    self.labelled(f"There are {count} values of the {name}, and 2 are the least.")
                )
        beats = _counts(numbers("beats", given.get("beats", 1), rows))
        vars(self).update(
            values=values,
            cells=cell_numbers(given.get("cells", 0) if beats is None else np.arange(rows), rows),
            lengths=_lengths(given["lengths"], rows) if "lengths" in given else None,
            beats=beats,
        )

    def __len__(self) -> int:
        return len(self.cells)

    def _summary(self) -> Summary:
        means = {k: f"mean {brief(self.present(k).mean(), 4)} {UNITS[k]}" for k in self.values}
        warnings = [f"Warning: {warning}" for warning in self.warnings]
        return self.outline, self.condition | means, [*self.account, *warnings]

    @property
    def outline(self) -> str:
        """A phrase that says what the rows are, such as `60 cells, one mean of 10 beats each`."""
        counts = np.bincount(self.cells) if self.beats is None else self.beats
        low, high = counts.min(), counts.max()
        each = f"{low:,} to {high:,}" if low < high else f"{low:,}"
        each += " beat" if high == 1 else " beats"
        if self.beats is not None:
            each = f"one mean of {each}"
        return f"1 cell, {each}" if len(counts) == 1 else f"{len(counts):,} cells, {each} each"

    @property
    def total_beats(self) -> int:
        """The number of beats that were measured. A mean of ten beats counts as ten."""
        return len(self) if self.beats is None else int(self.beats.sum())

    def labelled(self, text: str) -> str:
        """Return `text` with the condition, if there is one, before it: `strain=WT: text`."""
        which = ", ".join(f"{name}={value}" for name, value in self.condition.items())
        return f"{which}: {text}" if which else text

    @contextlib.contextmanager
    def blamed(self) -> Iterator[None]:
        """Put the condition before the message of any `InputError` raised in this block."""
        try:
            yield
        except InputError as error:
            raise type(error)(self.labelled(str(error))) from None

    def present(self, quantity: str) -> Floats:
        """Return the periods (s) or the amplitudes (µm) without the missing ones."""
        values = self.values[quantity]
        return values[~np.isnan(values)]

    def length_groups(self, most: int, default: float) -> tuple[Floats, Indices]:
        """Sort the rows into at most `most` classes of cell length, to run the model once for each.

        Returns each class's length in µm and each row's class. The length is `default` if the
        cells were not measured.
        """
        return _classes(np.full(len(self), default) if self.lengths is None else self.lengths, most)

    def count_groups(self, most: int) -> tuple[Indices, Indices]:
        """Sort the rows into at most `most` classes by the number of beats in their means.

        Returns each class's number of beats and each row's class.
        """
        counts, groups = _classes(np.ones(len(self)) if self.beats is None else self.beats, most)
        return np.rint(counts).astype(np.intp), groups


def label_of(quantity: str) -> str:
    """Return the name of a measured quantity with its unit, such as `visible period (s)`."""
    return f"{quantity.replace('_', ' ')} ({UNITS[quantity]})".removesuffix(" ()")


def _classes(values: Floats | Indices, most: int) -> tuple[Floats, Indices]:
    """Bin values into at most `most` classes. Returns each class's mean and each value's class."""
    centres, groups = np.unique(values.astype(float), return_inverse=True)
    if len(centres) > most:
        edges = np.geomspace(centres[0], centres[-1], most + 1)[1:-1]
        groups = np.unique(np.digitize(values, edges), return_inverse=True)[1]
        centres = np.bincount(groups, values) / np.bincount(groups)
    return centres, groups


def _counts(beats: Floats) -> Indices | None:
    """Check the number of beats in each row, and return them as integers, or None if all are 1."""
    for count in np.unique(beats):
        check_integer("beats", count, 1, MOST_AVERAGED)
    return beats.astype(np.intp) if beats.max() > 1 else None


def _lengths(column: object, rows: int) -> Floats:
    """Return a column of cell lengths in µm, which must be in the range that the model allows."""
    lengths, spec = numbers("lengths", column, rows), SPECS["length"]
    for length in (lengths.min(), lengths.max()):
        check_number("A cell's length", length, spec.low, spec.high, spec.unit)
    return lengths
