"""A checksum of all the code and constants that go into a kernel's machine code.

It is taken from the objects in memory, which are what numba compiles. The files that they came from
may have been edited or upgraded since.
"""

import enum
import hashlib
import warnings
from collections.abc import Callable, Iterator
from types import CodeType, ModuleType
from typing import Any

import numpy as np

from engine.runtime.compiled.kernels import MARKED

_first_seen: dict[Callable[..., Any], str] = {}


def digest(content: bytes) -> str:
    """Return a short hexadecimal checksum."""
    return hashlib.sha256(content).hexdigest()[:16]


def fingerprint(kernel: Callable[..., Any]) -> str | None:
    """Return the checksum of a kernel and all that it calls, or None if part of it was reloaded.

    Numba may then hold the old form of that part, so that no checksum would be true.
    """
    functions, texts = [kernel], []
    for function in functions:
        used = list(_values_used(function))
        called = (MARKED[one] for one in used if callable(one) and one in MARKED)
        functions += [one for one in dict.fromkeys(called) if one not in functions]
        texts.append(describe((function.__module__, function.__name__, function.__code__, *used)))
    if texts != list(map(_first_seen.setdefault, functions, texts)):
        message = "Compiled code cannot be reloaded, and may be part old, part new. Restart Python."
        warnings.warn(message, RuntimeWarning, stacklevel=1)
        return None
    return digest(repr(texts).encode())


def describe(value: Any) -> str:
    """Return a text that differs if `value` means something else to numba, in any process."""
    if isinstance(value, tuple):
        return f"({', '.join(map(describe, value))})"
    if isinstance(value, CodeType):
        return describe((value.co_code, value.co_consts, value.co_names, value.co_varnames))
    if isinstance(value, np.ndarray):
        return repr((value.dtype, value.shape, value.tobytes()))
    if isinstance(value, enum.EnumType):
        return repr(value.__members__)
    if "_field_defaults" in getattr(value, "__dict__", ()):  # a `NamedTuple` class
        return describe((repr(value), *value.__annotations__.items(), value._field_defaults))
    if isinstance(value, ModuleType):
        return value.__name__
    if callable(value) and value in MARKED:
        return f"{value.__module__}.{value.__qualname__}"
    return repr(value)


def _values_used(function: Any) -> Iterator[object]:
    """Yield what a function takes from outside its code, the types of its arguments included."""
    yield from function.__annotations__.values()
    yield from function.__defaults__ or ()
    yield from (cell.cell_contents for cell in function.__closure__ or ())
    names, modules = list(_names_in(function.__code__)), [function.__globals__]
    for module in modules:
        for value in (module[name] for name in names if name in module):
            yield value
            ours = isinstance(value, ModuleType) and value.__name__.split(".")[0] == "engine"
            if ours and not any(vars(value) is one for one in modules):
                modules.append(vars(value))


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names_in(inner)
