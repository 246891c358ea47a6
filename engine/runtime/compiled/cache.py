"""A disk cache for numba that never yields stale, foreign or damaged code.

Numba's own cache watches only the file in which a function is defined, and not the files of the
functions that it calls. It also numbers its entries through a shared index, so that nodes which
compile at once can be handed each other's machine code. Here an entry is named after all that it
depends on.

This is the only module that uses numba's private parts. If they change, only the cache is lost.
"""

import contextlib
import os
import pickle
import stat
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core import caching, compiler, serialize

from engine.runtime.compiled.fingerprint import digest, fingerprint


class DiskCache(caching.NullCache):  # type: ignore[misc]
    """The machine code of one kernel, in one file for each signature and kind of machine.

    A file holds a checksum, a newline and the code. `options` stands for how the kernel is
    compiled. `on_miss` is called before a missing entry is looked for a second time. Whatever goes
    wrong with a file, numba compiles and the run goes on.
    """

    def __init__(
        self, kernel: Callable[..., Any], options: str, on_miss: Callable[[], None]
    ) -> None:
        self._kernel, self._options, self._on_miss = kernel, options, on_miss
        self._folder = _cache_folder()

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
        if (code := fingerprint(self._kernel)) is None:
            raise FileNotFoundError
        key = repr((code, self._options, signature, machine, numba.__version__, sys.version))
        name = f"{self._kernel.__module__}.{self._kernel.__name__}"
        return self._folder / f"{name}-{digest(key.encode())}.nbc"


def _cache_folder() -> Path:
    """Return the folder for machine code, or raise `OSError` if there is nowhere to keep it."""
    for root in _cache_roots():
        with contextlib.suppress(OSError):
            (root / "kernels").mkdir(parents=True, exist_ok=True)
            return root / "kernels"
    raise FileNotFoundError


def _cache_roots() -> Iterator[Path]:
    """Yield the user's cache folder, and then a private temporary one for a job with no home."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen)
        return
    with contextlib.suppress(RuntimeError, KeyError, OSError):
        if (usual := Path(platformdirs.user_cache_dir("mindetui"))).is_absolute():
            yield usual
    if hasattr(os, "getuid"):
        with contextlib.suppress(OSError):
            private = Path(tempfile.gettempdir(), f"mindetui-cache-{os.getuid()}")
            private.mkdir(mode=0o700, exist_ok=True)
            found = private.lstat()  # its files are run, so nobody else may be able to write them
            if found.st_uid == os.getuid() and stat.filemode(found.st_mode) == "drwx------":
                yield private
