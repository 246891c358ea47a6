"""Random numbers for compiled code: those of NumPy's PCG64, with the state in a plain array.

A `numpy.random.Generator` would serve, but that handing one to numba can crash on Ctrl-C and costs
more than a short run does. An array is also quick to copy, and to seed for thousands of runs.

The generator is O'Neill's PCG XSL RR 128/64, and exponential variates come from Marsaglia & Tsang's
ziggurat. Tests hold all of it to NumPy's own output.
"""

import decimal
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from engine.runtime.compiled import compiled
from engine.support.arrays import Data, Floats

Stream = NDArray[np.uint64]
"""Four words: the high and low halves of the state, and those of the increment."""

_FACTOR_HIGH, _FACTOR_LOW = uint64(0x2360ED051FC65DA4), uint64(0x4385DF649FCCF645)
_HALF, _LOW_HALF = uint64(32), uint64(0xFFFFFFFF)

_TAIL = "7.6971174701310497140446280481"
"""Where the tail of a ziggurat of 256 layers begins."""


def _ziggurat() -> tuple[Floats, Floats, Stream]:
    """Return each layer's width per integer drawn, its height, and the largest sure integer."""
    with decimal.localcontext(decimal.Context(prec=24)):
        edges = [decimal.Decimal(_TAIL)]
        heights = [(-edges[0]).exp()]
        area = (edges[0] + 1) * heights[0]
        for _ in range(254):
            heights.append(heights[-1] + area / edges[-1])
            edges.append(-heights[-1].ln())
        widths, inner = (
            [area / heights[0], *edges[::-1]],
            [edges[0], decimal.Decimal(0), *edges[:0:-1]],
        )
        return (
            np.array([float(width) for width in widths]) / 2**53,
            np.array([1.0, *map(float, heights[::-1])]),
            np.array([2 * int(a / b * 2**52) for a, b in zip(inner, widths, strict=True)], uint64),
        )


_WIDTHS, _HEIGHTS, _SURE = _ziggurat()
_TAIL_START = float(_TAIL)


@compiled
def _step(stream: Stream) -> None:
    """Replace the state by state·factor + increment, in 128 bits."""
    high, low = stream[0], stream[1]
    a, b, c, d = low >> _HALF, low & _LOW_HALF, _FACTOR_LOW >> _HALF, _FACTOR_LOW & _LOW_HALF
    middle = a * d + (b * d >> _HALF)
    overflow = a * c + (middle >> _HALF) + ((b * c + (middle & _LOW_HALF)) >> _HALF)
    new_low = low * _FACTOR_LOW + stream[3]
    carry = uint64(new_low < stream[3])
    stream[0] = high * _FACTOR_LOW + low * _FACTOR_HIGH + overflow + stream[2] + carry
    stream[1] = new_low


@compiled
def _bits(stream: Stream) -> Any:
    """Draw 64 random bits."""
    _step(stream)
    mixed, turn = stream[0] ^ stream[1], stream[0] >> uint64(58)
    return (mixed >> turn) | (mixed << ((uint64(64) - turn) & uint64(63)))


@compiled
def uniform(stream: Stream) -> float:
    """Draw a number from 0 up to, but not including, 1."""
    return np.int64(_bits(stream) >> uint64(11)) * 2.0**-53


@compiled
def exponential(stream: Stream) -> float:
    """Draw an exponential variate of mean 1."""
    while True:
        bits = _bits(stream)
        layer, whole = (bits >> uint64(3)) & uint64(255), bits >> uint64(11)
        value: float = np.int64(whole) * _WIDTHS[layer]
        if whole < _SURE[layer]:
            return value
        if layer == 0:
            return _TAIL_START - math.log1p(-uniform(stream))
        low, high = _HEIGHTS[layer], _HEIGHTS[layer - uint64(1)]
        if (high - low) * uniform(stream) + low < math.exp(-value):
            return value


def uniforms(stream: Stream, count: int) -> Floats:
    """Draw `count` numbers as `uniform` would, from Python."""
    generator = np.random.PCG64(0)
    generator.state = stream_to_data(stream)  # type: ignore[assignment]
    drawn = np.random.Generator(generator).random(count)
    stream[:] = stream_from_data(generator.state)
    return drawn


def new_stream(seed: int, *key: int) -> Stream:
    """Return the stream of NumPy's `PCG64(SeedSequence(seed, spawn_key=key))`."""
    return stream_from_data(np.random.PCG64(np.random.SeedSequence(seed, spawn_key=key)).state)


def new_streams(seed: int, keys: NDArray[np.integer[Any]]) -> Stream:
    """Return `new_stream(seed, key)` for each of `keys` at once, with the shape (keys, 4)."""
    mixed = np.random.SeedSequence(seed).pool[:, None]
    added = _hashed(np.tile(keys.astype(np.uint32), (4, 1)), 0x43B0D7E5, 0x931E8875, skipped=16)
    mixed = np.uint32(0xCA01F9DD) * mixed - np.uint32(0x4973F715) * added
    mixed ^= mixed >> 16
    halves = _hashed(np.tile(mixed, (2, 1)), 0x8B51F9DD, 0x58F38DED, skipped=0).astype(uint64)
    high, low, sequence_high, sequence_low = halves[::2] | halves[1::2] << _HALF
    increment = sequence_high << 1 | sequence_low >> 63, sequence_low << 1 | 1
    low += increment[1]
    streams = np.array([high + increment[0] + (low < increment[1]), low, *increment])
    _step(streams)
    return np.ascontiguousarray(streams.T)


def _hashed(words: NDArray[np.uint32], start: int, factor: int, skipped: int) -> NDArray[np.uint32]:
    """Hash each row of `words` as `SeedSequence` does, after `skipped` earlier words."""
    steps = range(skipped, skipped + len(words) + 1)
    constants = np.array([[start * pow(factor, step, 2**32) % 2**32] for step in steps], np.uint32)
    hashed = (words ^ constants[:-1]) * constants[1:]
    return np.asarray(hashed ^ hashed >> 16)


def stream_to_data(stream: Stream) -> Data:
    """Return a stream as the `state` of a NumPy `PCG64`, which is how checkpoints store it."""
    high, low, increment_high, increment_low = stream.tolist()
    state = {"state": high << 64 | low, "inc": increment_high << 64 | increment_low}
    return {"bit_generator": "PCG64", "state": state, "has_uint32": 0, "uinteger": 0}


def stream_from_data(data: Mapping[str, Any]) -> Stream:
    """Return the stream that goes on from the `state` of a NumPy `PCG64`."""
    state, increment = data["state"]["state"], data["state"]["inc"]
    return np.array([*divmod(state, 2**64), *divmod(increment, 2**64)], uint64)
