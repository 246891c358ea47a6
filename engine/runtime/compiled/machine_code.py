"""Getting a kernel's machine code from numba, by the fastest way that the installed numba has."""

import contextlib
import functools
from collections.abc import Callable, Sequence
from typing import Any

import numba
from numba.extending import overload

from engine.runtime.compiled.fingerprint import describe

Function = Callable[..., Any]

ERROR_MODEL = "numpy"
"""A division by zero then gives infinity, which is the wait for an impossible event."""


@functools.cache
def register(called: Function, function: Function) -> None:
    """Tell numba to compile `function` wherever compiled code calls `called`.

    The two are the same for a helper, which is inlined, and differ for a kernel, which is not.
    """
    options = {"error_model": ERROR_MODEL, "forceinline": called is function}
    overload(called, jit_options=options, strict=False)(lambda *args: function)


def build(
    function: Function, args: Sequence[object], on_miss: Callable[[], None]
) -> Function | None:
    """Return `function` compiled for arguments like `args`, or None if `NUMBA_DISABLE_JIT` is set.

    `on_miss` is called when the disk cache does not have the code.
    """
    if numba.config.DISABLE_JIT:
        return None
    signature = tuple(numba.typeof(one) for one in args)
    fast: Any
    with contextlib.suppress(Exception):
        # Kernels allocate nothing, so they need no reference counting and its atomic operations.
        fast = numba.njit(error_model=ERROR_MODEL, nogil=True, _nrt=False)(function)
        if not _attach_cache(fast, function, on_miss):
            on_miss()
        fast.compile(signature)
        return fast  # type: ignore[no-any-return]
    on_miss()
    public: Any = numba.njit(error_model=ERROR_MODEL, nogil=True)(function)
    public.compile(signature)
    return public  # type: ignore[no-any-return]


def _attach_cache(dispatcher: Any, function: Function, on_miss: Callable[[], None]) -> bool:
    """Give numba's `dispatcher` the disk cache of `function`, and return whether that worked."""
    with contextlib.suppress(Exception):
        from engine.runtime.compiled.cache import DiskCache

        options = describe((ERROR_MODEL, register.__wrapped__.__code__, build.__code__))
        dispatcher._cache = DiskCache(function, options, on_miss)
        return True
    return False
