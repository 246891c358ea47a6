"""Which source files compiled code can come from, and the cache folder that is named after them."""

import contextlib
import functools
import hashlib
import os
import stat
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

ENGINE = Path(__file__).parents[2]
_SIMULATOR = ("runtime/compiled", "model", "solvers", "statistics")
CALLABLE_FROM = {
    "model": _SIMULATOR,
    "solvers": _SIMULATOR,
    "statistics": _SIMULATOR,
    "runs": (*_SIMULATOR, "runs"),
    "bistability": (*_SIMULATOR, "bistability"),
}
"""The packages with compiled code, and for each the packages whose code it may call."""


def package_of(function: Callable[..., Any]) -> str:
    """Return the name of the function's package. Raises if the cache does not watch that one."""
    package = Path(function.__code__.co_filename).parent
    if package.parent != ENGINE or package.name not in CALLABLE_FROM or function.__closure__:
        raise RuntimeError(
            f"The cache would miss a change to {function.__qualname__}. Define it at the top level "
            f"of a module in one of: {', '.join(f'engine/{name}' for name in CALLABLE_FROM)}."
        )
    return package.name


def digest(content: bytes) -> str:
    """Return a short hexadecimal checksum."""
    return hashlib.sha256(content).hexdigest()[:16]


@functools.cache
def cache_folder(package: str) -> Path | None:
    """Return the folder for a package's machine code, or None if there is nowhere to keep it."""
    files = [
        path for name in CALLABLE_FROM[package] for path in sorted(ENGINE.glob(f"{name}/*.py"))
    ]
    name = f"kernels-{digest(b''.join(path.read_bytes() for path in files))}"
    for root in _cache_roots():
        with contextlib.suppress(OSError):
            (root / name).mkdir(parents=True, exist_ok=True)
            return root / name
    return None


def _cache_roots() -> Iterator[Path]:
    """Yield the user's cache folder, and then a private temporary one for a job with no home."""
    import platformdirs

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
