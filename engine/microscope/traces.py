"""Traces: the brightness of the two halves of cells, frame by frame."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from engine.support.arrays import Floats, as_floats
from engine.support.errors import InputError, as_list, check_number, is_empty
from engine.support.table import Summarised, Summary, Table

FEWEST_FRAMES, MOST_FRAMES = 3, 1_000_000
"""The limits for one cell. Missing frames count towards the upper one alone."""


def check_frame_interval(value: object) -> float:
    """Return the time in s between frames that a user gave, or raise `InputError`."""
    return check_number("frame-interval", value, 1e-6, 1e6, "s")


class Film:
    """One cell of `Traces`: its `times` in s, in order, and the brightness `left` and `right`.

    `length` is in µm, or None. `polarity` is (left − right) / (left + right) at every multiple of
    `frame_interval` from the first time on, and NaN where a frame is missing or dark.
    """

    def __init__(self, name: str, times: Any, left: Any, right: Any, length: Any = None) -> None:
        self.name = name
        self.length = None if is_empty(length) else check_number("length", length, 0.1, 1e3, "µm")
        given = [as_floats(*one) for one in (("time", times), ("left", left), ("right", right))]
        if len({one.shape for one in given}) > 1 or given[0].ndim != 1:
            sizes = "{} times, {} left and {} right values".format(*(one.size for one in given))
            raise InputError(f"There are {sizes}. Give one of each for every frame.")
        if not np.isfinite(given[0]).all() or np.isinf(given).any():
            raise InputError("A time is missing or a value is infinite. Remove that frame.")
        self.times, self.left, self.right = np.array(given)[:, np.argsort(given[0])]
        if len(twice := self.times[1:][np.diff(self.times) == 0]):
            raise InputError(f"The time {twice[0]:g} s comes twice. Give each cell its own name.")
        lit = self.left + self.right > 0
        if lit.sum() < FEWEST_FRAMES:
            raise InputError(
                f"Only {lit.sum()} of {len(lit):,} frames have a left and a right value whose sum "
                f"is above 0, and at least {FEWEST_FRAMES} are needed. Leave the cell out."
            )
        times, left, right = self.times[lit], self.left[lit], self.right[lit]
        self.frame_interval = _frame_interval(times)
        frames = np.rint((times - times[0]) / self.frame_interval)
        if frames[-1] >= MOST_FRAMES:
            raise InputError(
                f"The times span {frames[-1] + 1:,.0f} frames of {self.frame_interval:g} s, and "
                f"the limit is {MOST_FRAMES:,}. Check the times, or cut the film."
            )
        self.polarity: Floats = np.full(max(int(frames[-1]) + 1, FEWEST_FRAMES), np.nan)
        self.polarity[frames.astype(int)] = np.clip((left - right) / (left + right), -1, 1)

    @property
    def duration(self) -> float:
        """The time in s from the first frame of `polarity` to the last."""
        return (len(self.polarity) - 1) * self.frame_interval


class Traces(Summarised):
    """The brightness of the left and right halves of some cells over time.

    `left` and `right` have a row for each cell, or are one cell's. Rows may differ in length, and
    NaN marks a missing frame. `times`, in s, are one row for all cells or a row for each.
    `lengths` are the cells' lengths in µm, and `warnings` any doubts about where the values came
    from. `films` holds the cells.
    """

    def __init__(
        self,
        times: Any,
        left: Any,
        right: Any,
        *,
        names: Iterable[object] | None = None,
        lengths: Iterable[float | None] | None = None,
        warnings: Sequence[str] = (),
    ) -> None:
        left, right, times = _rows(left), _rows(right), _rows(times)
        columns = {
            "names": as_list(range(1, len(left) + 1) if names is None else names),
            "times": times * len(left) if len(times) == 1 else times,
            "left": left,
            "right": right,
            "lengths": [None] * len(left) if lengths is None else as_list(lengths),
        }
        for what, column in columns.items():
            if len(column) != len(left):
                raise InputError(
                    f"left has {len(left):,} cells and {what} has {len(column):,}. Give one row or "
                    "value for each cell."
                )
        name, uses = Counter(map(str, columns["names"])).most_common(1)[0]
        if uses > 1:
            raise InputError(f"{uses} cells are called {name!r}. Give each its own name.")
        self.films = tuple(map(_film, *columns.values()))
        self.warnings = tuple(warnings)

    def __len__(self) -> int:
        return len(self.films)

    def polarities(self) -> Floats:
        """Return each film's `polarity` in a row, filled up with NaN to the longest."""
        table = np.full((len(self), max(len(film.polarity) for film in self.films)), np.nan)
        for row, film in zip(table, self.films, strict=True):
            row[: len(film.polarity)] = film.polarity
        return table

    def frame_intervals(self) -> Floats:
        """Return the time in s between the frames of each film."""
        return np.array([film.frame_interval for film in self.films])

    def table(self) -> Table:
        """Return a row for each cell and frame, with the columns that `read_traces` reads."""
        return Table(
            {"cell": film.name, "time": time, "left": left, "right": right, "length": film.length}
            for film in self.films
            for time, left, right in np.array([film.times, film.left, film.right]).T.tolist()
        )

    def _summary(self) -> Summary:
        values = {
            "cells": len(self),
            "duration": _range([film.duration for film in self.films]),
            "frame_interval": _range(self.frame_intervals().tolist()),
        }
        return "Traces", values, self.warnings


def _film(name: object, *columns: Any) -> Film:
    try:
        return Film(str(name), *columns)
    except InputError as error:
        raise InputError(f"Cell {name}: {error}") from None


def _rows(values: Any) -> list[Any]:
    """Return the rows of a table of numbers. A plain sequence of numbers is one row."""
    rows = as_list(values.to_numpy() if hasattr(values, "to_numpy") else values)
    return rows if rows and np.ndim(rows[0]) else [rows]


def _frame_interval(times: Floats) -> float:
    """Return the step of the even grid on which `times` lie, but for gaps and jitter."""
    gaps = np.diff(times)
    short = np.quantile(gaps, 0.25, method="lower")
    step = gaps[abs(gaps - short) < short / 2].mean()
    return float(gaps.sum() / np.rint(gaps / step).sum())


def _range(seconds: list[float]) -> str:
    return " to ".join(dict.fromkeys(f"{one(seconds):.6g}" for one in (min, max))) + " s"
