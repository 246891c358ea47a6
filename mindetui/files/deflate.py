"""The gzip format, written so that compressing can stop and go on later with the same bytes.

The state of zlib's compressor cannot be saved. So text is compressed in blocks of a fixed size that
do not refer to each other, and only the text of the unfinished block has to be remembered.
"""

import base64
import functools
import struct
import zlib
from collections.abc import Mapping
from typing import Any

BLOCK = 1 << 15
"""The bytes of text in one block."""

GZIP_HEADER = b"\x1f\x8b\x08\x00\x00\x00\x00\x00\x04\xff"
"""The start of a gzip file. It has no name or date, so that reruns give equal files."""


class Deflater:
    """Compresses one piece of text for a gzip file. `state` is what an earlier `to_data` gave."""

    def __init__(self, state: Mapping[str, Any] | None = None) -> None:
        self.crc, self.length, self._held = 0, 0, b""
        if state:
            self.crc, self.length = state["crc"], state["length"]
            self._held = zlib.decompressobj(-15).decompress(base64.b64decode(state["rest"]))

    def feed(self, text: bytes) -> bytes:
        """Take in more text, and return the compressed blocks that it completes."""
        self.crc, self.length = zlib.crc32(text, self.crc), self.length + len(text)
        text = self._held + text
        whole = len(text) - len(text) % BLOCK
        self._held = text[whole:]
        return b"".join(_deflate(text[at : at + BLOCK]) for at in range(0, whole, BLOCK))

    def rest(self) -> bytes:
        """Return the unfinished block, compressed as if the text ended here."""
        return _deflate(self._held) if self._held else b""

    def to_data(self) -> dict[str, Any]:
        """Return the state as data that JSON can hold."""
        rest = base64.b64encode(self.rest()).decode()
        return {"crc": self.crc, "length": self.length, "rest": rest}


def gzip_trailer(crc: int, length: int) -> bytes:
    """Return the end of a gzip file whose text has this CRC-32 and this length in bytes."""
    last_block = b"\x03\x00"
    return last_block + struct.pack("<II", crc, length % 2**32)


def joined_crc(first: int, second: int, second_length: int) -> int:
    """Return the CRC-32 of two texts in a row, from the CRC of each and the second's length."""
    for bit in range(second_length.bit_length()):
        if second_length >> bit & 1:
            first = _multiply(first, _shift(bit))
    return first ^ second


def _deflate(text: bytes) -> bytes:
    compressor = zlib.compressobj(1, wbits=-15)  # random digits hardly shrink more at higher levels
    return compressor.compress(text) + compressor.flush(zlib.Z_SYNC_FLUSH)


@functools.cache
def _shift(bit: int) -> int:
    """Return the polynomial by which 2**`bit` more bytes multiply a CRC-32: x**(8 * 2**bit)."""
    return _multiply(_shift(bit - 1), _shift(bit - 1)) if bit else 1 << 23


def _multiply(a: int, b: int) -> int:
    """Multiply two polynomials modulo that of CRC-32. The highest bit stands for x**0."""
    product = 0
    for bit in reversed(range(32)):
        if a >> bit & 1:
            product ^= b
        b = b >> 1 ^ (0xEDB88320 if b & 1 else 0)
    return product
