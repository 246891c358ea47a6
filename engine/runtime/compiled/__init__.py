"""Marking the functions that numba compiles. They also run as plain Python, with the same bits.

`kernels` decides which of the two happens, `machine_code` and `cache` deal with numba,
`fingerprint` names the cache's entries, and `plain` runs a kernel without numba. Importing this
package loads neither numba nor NumPy.
"""

from engine.runtime.compiled.kernels import (
    compile_in_background,
    compiled,
    is_compiling,
    is_interpreted,
    is_loaded,
    kernel,
)

__all__ = [
    "compile_in_background",
    "compiled",
    "is_compiling",
    "is_interpreted",
    "is_loaded",
    "kernel",
]
