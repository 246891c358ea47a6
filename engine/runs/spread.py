"""Cells that differ: each has a lasting, log-normal factor on every parameter that is spread."""

import math
import re
import zlib
from collections.abc import Mapping
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from engine.model.parameters import SPECS, Value
from engine.runs.protocol import Change
from engine.runs.setup import LAST_REPLICATE, Setup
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
_standard_normal = NormalDist().inv_cdf


class DrawnCell(NamedTuple):
    """One cell of a field."""

    setup: Setup
    """Its own parameters and protocol, and its number as the replicate."""
    factors: dict[str, float]
    """Its factor on each parameter that is spread."""
    redrawn: bool
    """Whether its first factors gave values that are not allowed."""


class Spread:
    """How cells differ, given as a coefficient of variation for each of some numeric parameters.

    `variation` is a dict such as `{'c_e_total': 0.1}`, or `NAME=CV` as one text or several.
    """

    def __init__(self, variation: object = None) -> None:
        self.variation: dict[str, float] = {}
        """The coefficients of variation by parameter. Those of zero are left out."""
        seen = set()
        for given, size in _pairs(variation):
            name = match_name(given, SPECS, "parameter")
            if SPECS[name].choices:
                raise InputError(f"{name} is a mode, and cannot be spread. Spread a number.")
            if name in seen:
                raise InputError(f"{name} is spread twice. Keep one.")
            seen.add(name)
            try:
                if size := check_number(f"The spread of {name}", size, 0, WIDEST):
                    self.variation[name] = size
            except InputError as error:
                raise InputError(f"{error} It is a coefficient of variation: 0.1 is 10%.") from None

    def __bool__(self) -> bool:
        return bool(self.variation)

    def __str__(self) -> str:
        return " ".join(f"{name}={exact_text(size)}" for name, size in self.variation.items())

    def factor_at(self, name: str, share: float) -> float:
        """Return the factor on `name` that this share of cells is below. The factors' mean is 1."""
        variance = math.log1p(self.variation[name] ** 2)
        return math.exp(math.sqrt(variance) * _standard_normal(share) - variance / 2)

    def cells(self, shared: Setup, numbers: range) -> list[DrawnCell]:
        """Draw the cells with these replicate `numbers`, around the setup that they share.

        A cell depends on the seed and on its own number alone. If its values are not allowed, it
        draws all its factors again.
        """
        cells = []
        for number, factors in zip(numbers, self._factors(shared.seed, numbers, 0), strict=True):
            for draw in range(MOST_DRAWS):
                if draw:
                    (factors,) = self._factors(shared.seed, range(number, number + 1), draw)
                if not isinstance(setup := _own_setup(shared, factors, number), InputError):
                    cells.append(DrawnCell(setup, factors, draw > 0))
                    break
            else:
                raise self._too_wide(setup)
        return cells

    def check(self, shared: Setup) -> None:
        """Refuse a spread under which most cells would get values that are not allowed."""
        drawn = self._factors(shared.seed, range(TRIAL_CELLS if self else 0), 0)
        setups = [_own_setup(shared, factors, 0) for factors in drawn]
        refusals = [one for one in setups if isinstance(one, InputError)]
        if len(refusals) > 0.6 * TRIAL_CELLS:
            raise self._too_wide(refusals[0])

    def _too_wide(self, example: object) -> InputError:
        return InputError(
            f"With the spread {self}, most cells get values that are not allowed. Use a narrower "
            f"one. For example: {example}"
        )

    def _factors(self, seed: int, numbers: range, draw: int) -> list[dict[str, float]]:
        """Draw factors for cells. Each parameter has a stream of its own, which no run uses."""
        factors: list[dict[str, float]] = [{} for _ in numbers]
        for name in self.variation:
            key = LAST_REPLICATE + 1, zlib.crc32(name.encode()), draw
            stream = np.random.PCG64(np.random.SeedSequence(seed, spawn_key=key))
            shares = np.random.Generator(stream.advance(numbers.start)).random(len(numbers))
            for own, share in zip(factors, shares.tolist(), strict=True):
                own[name] = self.factor_at(name, share or 0.5)
        return factors


def scaled(values: Mapping[str, Value], factors: Mapping[str, float]) -> dict[str, Value]:
    """Return what parameter `values` that all cells are given become in one with these factors."""
    return {
        name: significant(float(value) * factors[name], DIGITS) if name in factors else value
        for name, value in values.items()
    }


def _own_setup(shared: Setup, factors: Mapping[str, float], number: int) -> Setup | InputError:
    """Return the setup of the cell with these factors, or the reason why there is none."""
    try:
        own = scaled({name: getattr(shared.parameters, name) for name in factors}, factors)
        protocol = [
            Change(one.time, scaled(one.values, factors), one.seed)
            if factors.keys() & one.values.keys()
            else one
            for one in shared.protocol
        ]
        parameters = shared.parameters.replace(**own)
        return shared.replace(parameters=parameters, protocol=protocol, replicate=number)
    except InputError as error:
        return error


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
