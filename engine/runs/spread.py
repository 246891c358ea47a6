"""Cells that differ: each has a lasting, log-normal factor on every parameter that is spread."""

import dataclasses
import itertools
import math
import re
import zlib
from collections.abc import Iterable, Mapping
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.model.lab_units import factors_on_parameters
from engine.model.parameters import NAMED, Value, refuse_rivals
from engine.runs.protocol import Change
from engine.runs.setup import LAST_REPLICATE, Setup
from engine.support.arrays import Floats
from engine.support.digits import significant
from engine.support.errors import (
    InputError,
    as_list,
    as_mapping,
    check_number,
    exact_text,
    match_name,
)

WIDEST = 5.0
"""The largest coefficient of variation."""
DIGITS = 6
"""A cell's values are rounded to so many digits, so that its row survives a spreadsheet."""
TRIAL_CELLS, MOST_DRAWS = 200, 200

_PAIR = re.compile(r"[\s,]+(?=[^\W\d])")
"""What stands between one `NAME=CV` and the next."""
_POWERS_OF_TEN = np.array([float(10**exponent) for exponent in range(23)])
"""All that a float holds exactly."""
_standard_normal = NormalDist().inv_cdf


class DrawnCell(NamedTuple):
    """One cell of a field."""

    setup: Setup
    """Its own parameters and protocol, and its number as the replicate."""
    factors: dict[str, float]
    """Its factor on each parameter that is spread."""


class Draw(NamedTuple):
    """How some cells differ from the setup that they share."""

    factors: dict[str, Floats]
    """For each parameter that is spread, each cell's factor on it."""
    redrawn: NDArray[np.bool_]
    """For each cell, whether its first factors gave values that are not allowed."""

    def own(self, name: str, value: float) -> Floats | float:
        """Return what a `value` that all cells are given for a parameter becomes in each."""
        factors = factors_on_parameters(self.factors)
        return _rounded(value * factors[name]) if name in factors else value

    def columns(self, shared: Setup) -> dict[str, list[Any]]:
        """Return those columns of the cells' rows in which they differ from `shared`."""
        factors, first = factors_on_parameters(self.factors), shared.parameters
        columns = {
            name: _rounded(getattr(first, name) * factors[name]).tolist() for name in factors
        }
        if any(factors.keys() & change.values.keys() for change in shared.protocol):
            cells = (
                dict(zip(factors, own, strict=True)) for own in zip(*factors.values(), strict=True)
            )
            protocols = (_own_protocol(shared.protocol, own) for own in cells)
            columns["protocol"] = [" ".join(map(str, protocol)) for protocol in protocols]
        return columns


class Spread:
    """How cells differ, given as a coefficient of variation for each of some numeric parameters.

    `variation` is a dict such as `{'c_e_total': 0.1}`, or `NAME=CV` as one text or several.
    """

    def __init__(self, variation: object = None) -> None:
        self.variation: dict[str, float] = {}
        """The coefficients of variation by parameter. Those of zero are left out."""
        seen = set()
        for given, size in _pairs(variation):
            name = match_name(given, NAMED, "parameter")
            if NAMED[name].choices:
                raise InputError(f"{name} is a mode, and cannot be spread. Spread a number.")
            if name in seen:
                raise InputError(f"{name} is spread twice. Keep one.")
            seen.add(name)
            refuse_rivals(seen)
            try:
                if size := check_number(f"The spread of {name}", size, 0, WIDEST):
                    self.variation[name] = size
            except InputError as error:
                raise InputError(f"{error} It is a coefficient of variation: 0.1 is 10%.") from None

    def __bool__(self) -> bool:
        return bool(self.variation)

    def __str__(self) -> str:
        return " ".join(f"{name}={exact_text(size)}" for name, size in self.variation.items())

    def factors_at(self, name: str, shares: Iterable[float]) -> list[float]:
        """Return the factor on `name` that each share of cells is below. Their mean is 1."""
        variance = math.log1p(self.variation[name] ** 2)
        sd = math.sqrt(variance)
        return [math.exp(sd * _standard_normal(share) - variance / 2) for share in shares]

    def draw(self, shared: Setup, numbers: range) -> Draw:
        """Draw the cells with these replicate `numbers`, around the setup that they share.

        A cell depends on the seed and on its own number alone. If its values are not allowed, it
        draws all its factors again.
        """
        if not self:
            return Draw({}, np.zeros(len(numbers), bool))
        factors = self._factors(shared.seed, numbers, 0)
        refused = ~self._allowed(shared, factors)
        for place in np.flatnonzero(refused).tolist():
            for attempt in range(1, MOST_DRAWS):
                factors[place] = self._factors(shared.seed, numbers[place : place + 1], attempt)
                if not (refusal := self._refusal(shared, factors[place])):
                    break
            else:
                raise self._too_wide(refusal)
        return Draw(dict(zip(self.variation, factors.T, strict=True)), refused)

    def cells(self, shared: Setup, numbers: range) -> list[DrawnCell]:
        """Return the cells of `draw` one by one, each with a setup of its own."""
        drawn, cells = self.draw(shared, numbers).factors, []
        for place, number in enumerate(numbers):
            factors = {name: float(column[place]) for name, column in drawn.items()}
            cells.append(DrawnCell(_own_setup(shared, factors).replace(replicate=number), factors))
        return cells

    def check(self, shared: Setup) -> None:
        """Refuse a spread under which most cells would get values that are not allowed."""
        if self:
            factors = self._factors(shared.seed, range(TRIAL_CELLS), 0)
            if len(refused := factors[~self._allowed(shared, factors)]) > 0.6 * TRIAL_CELLS:
                raise self._too_wide(self._refusal(shared, refused[0]))

    def _allowed(self, shared: Setup, factors: Floats, depth: int = 0) -> NDArray[np.bool_]:
        """Return for each row of `factors` whether a cell may have them.

        Every limit is on something that only rises or only falls with each parameter. So where the
        corners of a box are allowed, so is all within it. Otherwise the box is halved.
        """
        if len(factors) <= 2 ** factors.shape[1]:
            return np.array([not self._refusal(shared, row) for row in factors], bool)
        allowed = np.ones(len(factors), bool)
        corners = itertools.product(*zip(factors.min(axis=0), factors.max(axis=0), strict=True))
        if any(self._refusal(shared, corner) for corner in corners):
            for half in np.array_split(np.argsort(factors[:, depth % factors.shape[1]]), 2):
                allowed[half] = self._allowed(shared, factors[half], depth + 1)
        return allowed

    def _refusal(self, shared: Setup, factors: Iterable[float]) -> InputError | None:
        """Return why a cell may not have these factors, or None if it may."""
        try:
            _own_setup(shared, dict(zip(self.variation, factors, strict=True)))
        except InputError as error:
            return error
        return None

    def _too_wide(self, example: object) -> InputError:
        return InputError(
            f"With the spread {self}, most cells get values that are not allowed. Use a narrower "
            f"one. For example: {example}"
        )

    def _factors(self, seed: int, numbers: range, attempt: int) -> Floats:
        """Draw factors by cell and parameter. Each parameter has a stream that no run uses."""
        columns = []
        for name in self.variation:
            key = LAST_REPLICATE + 1, zlib.crc32(name.encode()), attempt
            stream = np.random.PCG64(np.random.SeedSequence(seed, spawn_key=key))
            shares = np.random.Generator(stream.advance(numbers.start)).random(len(numbers))
            columns.append(self.factors_at(name, np.where(shares, shares, 0.5).tolist()))
        return np.array(columns).T


def scaled(values: Mapping[str, Value], factors: Mapping[str, float]) -> dict[str, Value]:
    """Return what parameter `values` that all cells are given become in one with these factors."""
    factors = factors_on_parameters(factors)
    return {
        name: significant(float(value) * factors[name], DIGITS) if name in factors else value
        for name, value in values.items()
    }


def _own_setup(shared: Setup, factors: Mapping[str, float]) -> Setup:
    """Return the setup of a cell with these factors, or raise `InputError` if it is not allowed."""
    if not factors:
        return shared
    factors = factors_on_parameters(factors)
    own = scaled({name: getattr(shared.parameters, name) for name in factors}, factors)
    protocol = _own_protocol(shared.protocol, factors)
    return shared.replace(parameters=shared.parameters.replace(**own), protocol=protocol)


def _own_protocol(protocol: Iterable[Change], factors: Mapping[str, float]) -> list[Change]:
    """Return what a protocol that all cells are given becomes in one with these factors."""
    return [
        dataclasses.replace(change, values=scaled(change.values, factors))
        if factors.keys() & change.values.keys()
        else change
        for change in protocol
    ]


def _rounded(values: Floats) -> Floats:
    """Return `significant(value, DIGITS)` for each of `values`, and much faster."""
    with np.errstate(divide="ignore"):
        places = DIGITS - 1 - np.floor(np.log10(values))
    scale = _POWERS_OF_TEN[places.clip(0, 22).astype(int)]
    whole = np.rint(values * scale)
    rounded: Floats = whole / scale
    unsure = (places < 0) | (places > 22) | (abs(values * scale - whole) > 0.499)
    rounded[unsure] = [significant(value, DIGITS) for value in values[unsure].tolist()]
    return rounded


def _pairs(variation: object) -> list[tuple[str, object]]:
    if variation is None:
        return []
    if isinstance(variation, Spread):
        return list(variation.variation.items())
    if (mapping := as_mapping(variation)) is not None:
        return list(mapping.items())
    pairs: list[tuple[str, object]] = []
    texts = variation if isinstance(variation, str) else " ".join(map(str, as_list(variation)))
    for text in filter(None, _PAIR.split(texts.strip())):
        name, equals, size = text.partition("=")
        if not equals:
            raise InputError(
                f"The spread {text!r:.60} is not NAME=CV. Write it like c_e_total=0.1."
            )
        pairs.append((name.strip(), size))
    return pairs
