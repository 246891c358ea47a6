"""Running a kernel as plain Python, with the bits that its machine code would give."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np


def interpret(function: Callable[..., Any], args: Sequence[object]) -> Any:
    """Call a kernel's Python source, with arguments that behave as they do in compiled code."""
    with np.errstate(all="ignore"):
        return _as_builtin(function(*map(_as_compiled_code_sees, args)))


def _as_compiled_code_sees(value: Any) -> Any:
    """Give records their fields as attributes, and let floats divide by zero without raising."""
    if isinstance(value, np.ndarray | np.void) and value.dtype.names:
        return value.view(np.dtype((np.record, value.dtype)))
    if isinstance(value, tuple):
        items = map(_as_compiled_code_sees, value)
        return value._make(items) if hasattr(value, "_make") else tuple(items)
    return np.float64(value) if isinstance(value, float) else value


def _as_builtin(value: Any) -> Any:
    if type(value) is tuple:  # a named tuple goes on to other compiled code, and stays as it is
        return tuple(map(_as_builtin, value))
    return value.item() if isinstance(value, np.generic) else value
