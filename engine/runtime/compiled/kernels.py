"""The decorators for compiled code, and the choice between machine code and plain Python."""

import contextlib
import contextvars
import functools
import subprocess
import sys
import threading
import warnings
from collections.abc import Callable, Sequence
from typing import Any, TypeVar, cast

from engine.runtime.long_calls import BackgroundCall

Function = TypeVar("Function", bound=Callable[..., Any])

MARKED: dict[Callable[..., Any], Callable[..., Any]] = {}
"""For each function that compiled code may call, the one to compile for it."""

_ready: dict[Callable[..., Any], Callable[..., Any]] = {}
"""For each kernel that has been called, the form of it that runs."""
_building = threading.Lock()
_compiling: set[object] = set()
"""The kernels that were not in the cache, and whose machine code is being made now."""

_background: list[threading.Event] = []
"""For each `compile_in_background`, the event that marks its end."""
_delegate = contextvars.ContextVar[Callable[[], None] | None]("delegate", default=None)
"""Set in a background thread: what fills the cache from another process."""

# It waits on a copy of standard input, since on Windows NumPy hangs while a thread reads that one.
_CHILD = """
import os, sys, threading
parent = os.dup(0)
os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
threading.Thread(target=lambda: (os.read(parent, 1), os._exit(1)), daemon=True).start()
sys.path[:] = sys.argv[1:]
from {module} import {name} as work
work()
"""


def compiled(function: Function) -> Function:
    """Mark a function that compiled code may call. Called from Python, it runs as Python."""
    MARKED[function] = function
    return function


def kernel(function: Function) -> Function:
    """Mark a function that is compiled when Python first calls it, and then cached on disk.

    A kernel releases the GIL, cannot allocate arrays, and takes positional arguments only.
    """

    @functools.wraps(function)
    def call(*args: Any) -> Any:
        if function not in _ready:
            if is_interpreted(call):
                return _interpret(function, *args)
            # In a thread, since an interrupt inside numba would leave it broken. The thread of an
            # interrupted call goes on, and its work is there for the next call.
            BackgroundCall(lambda: _prepare(function, args), daemon=True).run()
        return _ready[function](*args)

    MARKED[call] = function
    return cast(Function, call)


def is_interpreted(kernel: Any) -> bool:
    """Return whether a call of `kernel` would now run as plain Python."""
    if (form := _ready.get(kernel.__wrapped__)) is not None:
        return isinstance(form, functools.partial)
    return _delegate.get() is None and not all(done.is_set() for done in _background)


def is_loaded(kernel: Any) -> bool:
    """Return whether `kernel` has been called, so that another call has nothing to wait for."""
    return kernel.__wrapped__ in _ready


def is_compiling() -> bool:
    """Return whether machine code is being made now, because the disk cache did not have it."""
    return bool(_compiling)


def compile_in_background(warm_up: Callable[[], object]) -> threading.Event:
    """Get ready the kernels that `warm_up` calls, and return an event that is set when they are.

    Until then every kernel that has no machine code yet runs as plain Python, about a thousand
    times slower. What the cache lacks is compiled by another process, which leaves this one
    responsive; so `warm_up` must be a module's top-level function. Requests are done in turn.
    """
    earlier, done = list(_background), threading.Event()

    def work() -> None:
        try:
            for one in earlier:
                one.wait()
            _delegate.set(functools.cache(lambda: _run_in_child(warm_up)))
            warm_up()
        finally:
            done.set()

    _background.append(done)
    threading.Thread(target=work, name="mindetui-compiler", daemon=True).start()
    return done


def _prepare(function: Callable[..., Any], args: Sequence[object]) -> None:
    """Put into `_ready` the fastest form of `function` that works on this machine."""
    delegate = _delegate.get()

    def on_miss() -> None:
        if function in _ready:  # numba compiles for other types of argument, within a call
            return
        _compiling.add(function)
        if delegate:
            delegate()

    with _building:
        if function in _ready:
            return
        try:
            from engine.runtime.compiled import machine_code

            for pair in MARKED.copy().items():
                machine_code.register(*pair)
            built = machine_code.build(function, args, on_miss)
        except Exception as error:
            message = f"numba failed, so {function.__name__} runs as slow, plain Python: {error}"
            warnings.warn(message, RuntimeWarning, stacklevel=1)
            built = None
        finally:
            _compiling.discard(function)
        _ready[function] = built or functools.partial(_interpret, function)


def _interpret(function: Callable[..., Any], *args: object) -> Any:
    from engine.runtime.compiled.plain import interpret

    return interpret(function, args)


def _run_in_child(function: Callable[[], object]) -> None:
    """Call a top-level function in a new process, which ends if this one does, however it does."""
    program = _CHILD.format(module=function.__module__, name=function.__name__)
    command = [sys.executable, "-P", "-c", program, *map(str, sys.path)]
    pipe, nowhere = subprocess.PIPE, subprocess.DEVNULL
    with (
        contextlib.suppress(OSError),
        subprocess.Popen(command, stdin=pipe, stdout=nowhere, stderr=nowhere) as child,
    ):
        child.wait()
