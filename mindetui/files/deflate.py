"""Members of a gzip file, written so that compressing can stop and go on with the same bytes.

The state of zlib's compressor cannot be saved. So text is compressed in blocks of a fixed size that
do not refer to each other, and only the text of the unfinished block has to be remembered.
"""

import base64
import struct
import zlib
from collections.abc import Mapping
from typing import Any

BLOCK = 1 << 15
"""The bytes of text in one block."""

GZIP_HEADER = b"\x1f\x8b\x08\x00\x00\x00\x00\x00\x04\xff"
"""The start of a gzip member. It has no name or date, so that reruns give equal files."""


class GzipMember:
    """Compresses the text that follows a `GZIP_HEADER`. `state` is what `to_data` gave earlier."""

    def __init__(self, state: Mapping[str, Any] | None = None) -> None:
        self._crc, self.length, self._held = 0, 0, b""
        if state:
            self._crc, self.length = state["crc"], state["length"]
            self._held = zlib.decompressobj(-15).decompress(base64.b64decode(state["rest"]))

    def feed(self, text: bytes) -> bytes:
        """Take in more text, and return the compressed blocks that it completes."""
        self._crc, self.length = zlib.crc32(text, self._crc), self.length + len(text)
        text = self._held + text
        whole = len(text) - len(text) % BLOCK
        self._held = text[whole:]
        return b"".join(_deflate(text[at : at + BLOCK]) for at in range(0, whole, BLOCK))

    def end(self) -> bytes:
        """Return the bytes that close the member: its last block, its checksum and its length."""
        trailer = struct.pack("<II", self._crc, self.length % 2**32)
        return _deflate(self._held, zlib.Z_FINISH) + trailer

    def to_data(self) -> dict[str, Any]:
        """Return the state as data that JSON can hold."""
        rest = base64.b64encode(_deflate(self._held)).decode()
        return {"crc": self._crc, "length": self.length, "rest": rest}


def _deflate(text: bytes, flush: int = zlib.Z_SYNC_FLUSH) -> bytes:
    compressor = zlib.compressobj(1, wbits=-15)  # random digits hardly shrink more at higher levels
    return compressor.compress(text) + compressor.flush(flush)
