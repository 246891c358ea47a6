"""A disk cache for numba that never yields stale, foreign or damaged code.

Numba's own cache watches only the file in which a function is defined, and not the files of the
functions that it calls. It also numbers its entries through a shared index, so that nodes which
compile at once can be handed each other's machine code. Here an entry is named after all that it
depends on.

This is the only module that uses numba's private parts. If they change, only the cache is lost.
"""

import contextlib
import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, compiler, serialize

from engine.runtime.compiled.sources import digest


class DiskCache(caching.NullCache):  # type: ignore[misc]
    """The machine code of one kernel, in one file for each signature and kind of machine.

    A file holds a checksum, a newline and the code. `on_miss` is called before a missing entry is
    looked for a second time. Whatever goes wrong with a file, numba compiles and the run goes on.
    """

    def __init__(self, name: str, folder: Path, on_miss: Callable[[], None]) -> None:
        self._name, self._folder, self._on_miss = name, folder, on_miss

    def load_overload(self, signature: object, context: Any) -> Any:
        """Give numba the cached code, or None. After a miss, call `on_miss` and look again."""
        context.refresh()
        if (found := self._load(signature, context)) is not None:
            return found
        self._on_miss()
        return self._load(signature, context)

    def save_overload(self, signature: object, result: Any) -> None:
        with contextlib.suppress(Exception):
            if not result.library.has_dynamic_globals:  # addresses that hold in this process only
                code = serialize.dumps(result._reduce())
                content = digest(code).encode() + b"\n" + code
                self._file(signature, result.codegen).write_bytes(content)

    def _load(self, signature: object, context: Any) -> Any:
        with contextlib.suppress(Exception):
            content = self._file(signature, context.codegen()).read_bytes()
            checksum, _, code = content.partition(b"\n")
            if checksum.decode() == digest(code):
                return compiler.CompileResult._rebuild(context, *pickle.loads(code))
        return None

    def _file(self, signature: object, codegen: Any) -> Path:
        machine = codegen.magic_tuple()  # the system, the CPU and its instruction sets
        key = repr((signature, machine, numba.__version__, sys.version))
        return self._folder / f"{self._name}-{digest(key.encode())}.nbc"
