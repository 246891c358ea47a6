"""The kinds of array in use, and records as data that strict JSON holds without loss."""

import functools
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.support.errors import InputError

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Records = NDArray[np.void]

Record = Any
"""One element of a structured array. Compiled code reads and writes its fields as attributes."""

Data = dict[str, Any]


@functools.cache
def dtype_of(named_tuple: type) -> np.dtype[np.void]:
    """Return the record type that has the fields of a `NamedTuple` class, nested ones included."""
    fields = named_tuple.__annotations__.items()
    return np.dtype(
        [(name, dtype_of(kind) if issubclass(kind, tuple) else kind) for name, kind in fields],
        align=True,
    )


@functools.lru_cache(maxsize=64)
def as_record(values: tuple[object, ...]) -> Record:
    """Return a named tuple as a record, which kernels take faster. It must not be written to."""
    return np.array([values], dtype_of(type(values)))[0]


def copy_of(records: Records) -> Records:
    """Copy contiguous records as bytes, which is much faster than NumPy's copy field by field."""
    return records.view(np.uint8).copy().view(records.dtype)


def multiples(step: float, first: int, stop: int) -> Floats:
    """Return `step` times each of `range(first, stop)`, rounded so that 3 × 0.1 is 0.3."""
    counts, ratio = np.arange(first, stop, dtype=float), _simplest_ratio(step)
    return counts * ratio.numerator / ratio.denominator if float(ratio) == step else counts * step


@functools.lru_cache(maxsize=8)
def _simplest_ratio(value: float) -> Fraction:
    return Fraction(value).limit_denominator(10**9)


def pack(records: Records) -> Data:
    """Turn records into one list per field, for JSON. Infinity and NaN become text."""
    packed = {}
    for name in records.dtype.names or ():
        values = records[name].astype(object)
        special = ~np.isfinite(records[name])
        values[special] = records[name][special].astype(str)
        packed[name] = values.tolist()
    return packed


def unpack(packed: Data, dtype: np.dtype[np.void]) -> Records:
    """Turn the lists that `pack` made back into records of type `dtype`."""
    names = dtype.names or ()
    records = np.zeros(len(packed[names[0]]), dtype)
    for name in names:
        records[name] = np.array(packed[name], dtype=object)
    return records


def as_floats(name: str, values: object) -> Floats:
    """Return a number or a sequence of numbers as an array, or raise an error about `name`."""
    try:
        if values is None or np.iscomplexobj(np.asarray(values)):
            raise TypeError
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"{name} = {values!r:.60} is not numeric. Use a number or a list of numbers."
        ) from None
