"""The disk cache and the fallbacks, on tiny kernels."""

import os
import resource
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numba
import platformdirs
import pytest
from numba.core import compiler
from numba.core.codegen import JITCPUCodegen

import engine
from engine.runtime.compiled import cache, is_interpreted, kernels

SOURCE = """
from enum import IntEnum
from typing import NamedTuple
import numpy as np
from engine.runtime.compiled import compiled, kernel
FACTOR, TABLE = 2, np.zeros(2000)
class Sign(IntEnum):
    PLUS = 1
class Pair(NamedTuple):
    first: float
    second: float
@compiled
def twice(x):
    pair = Pair(float(x), 0.0)
    return FACTOR * (pair.first - pair.second) * Sign.PLUS.value + TABLE[1000]
@kernel
def inner(x):
    return twice(x)
@kernel
def double(x):
    return inner(x)
"""


def run(source):
    names = {"__name__": __name__}
    exec(source, names)
    return names


@pytest.fixture
def define(folder, monkeypatch):
    """Define and call the kernel as a new process would."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(folder / "cache"))

    def defined(source=SOURCE, x=21, expected=None):
        double = run(source)["double"]
        assert double(x) == (2 * x if expected is None else expected)
        return double

    return defined


@pytest.fixture
def start(define):
    """As `define`, but gives whether the machine code came from the disk."""
    return lambda *a, **k: bool(kernels._ready[define(*a, **k).__wrapped__].stats.cache_hits)


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda code: code[:-99], lambda code: code[:500] + bytes(99) + code[599:]],
)
def test_a_damaged_entry_is_compiled_again(start, folder, damage):
    start()
    (entry,) = folder.rglob("*.nbc")
    entry.write_bytes(damage(entry.read_bytes()))
    assert [start(), start()] == [False, True]


def test_a_full_disk_costs_only_the_cache(start):
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (300, usual[1]))
    try:
        start()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert [start(), start()] == [False, True]


def test_each_cpu_and_signature_has_its_own_file(start, folder, monkeypatch):
    assert [start(), start(x=0.25)] == [False, False]
    with monkeypatch.context() as other_node:
        other_node.setattr(JITCPUCodegen, "magic_tuple", lambda self: ("x86_64", "other", "+avx"))
        assert [start(), start()] == [False, True]
    assert [start(), start(x=0.25), len(list(folder.rglob("*.nbc")))] == [True, True, 3]


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("FACTOR * (", "-FACTOR * (", -42),
        ("= 2,", "= 3,", 63),
        ("PLUS = 1", "PLUS = 2", 84),
        ("first: float\n    second", "second: float\n    first", -42),
        ("class Sign", "TABLE[1000] = 1\nclass Sign", 43),
    ],
)
def test_a_change_to_anything_that_a_kernel_uses_recompiles_it(start, old, new, expected):
    assert [start(), start(SOURCE.replace(old, new), expected=expected)] == [False, False]


def test_a_call_with_other_types_leaves_nothing_marked_as_compiling(define):
    double = define()
    assert double(0.25) == 0.5
    assert double.__wrapped__ not in kernels._compiling


def test_other_changes_keep_the_machine_code(start):
    assert [start(), start(f"# Moved down.\nUNUSED = 1\n{SOURCE}")] == [False, True]


def test_reloaded_code_warns_and_stays_out_of_the_cache(define):
    names = run(SOURCE)
    names["inner"](21)
    names["FACTOR"] = 3
    with pytest.warns(RuntimeWarning, match="Restart Python"):
        names["double"](21)
    define(SOURCE.replace("= 2,", "= 3,"), expected=63)


NOTEBOOK = """
import sys, pathlib
from engine import InputError
from engine.model.hazard import Trigger, hazard
from engine.runtime.compiled import compile_in_background
from engine.runtime.edits import require_unedited
from engine.model import early
assert early.law() == hazard(early.TRIGGER, 2.0)
if sys.argv[1:]:
    file = pathlib.Path("engine/model/hazard.py")
    file.write_text(file.read_text().replace("return trigger.rate *", "return 3 * trigger.rate *"))
from engine.runs import late
compile_in_background(late.law).wait()
try:
    require_unedited()
    print(early.law(), late.law(), "workers")
except InputError:
    print(early.law(), late.law(), "none")
"""

USER_OF_HAZARD = """
from engine.model.hazard import Trigger, hazard
from engine.runtime.compiled import kernel
TRIGGER = Trigger(True, 1.0, 2.0, 0.0)
@kernel
def at(trigger, c):
    return hazard(trigger, c)
def law():
    return at(TRIGGER, 2.0)
"""


def test_an_edit_under_an_open_notebook_poisons_nothing(folder):
    """Call one kernel, edit `hazard`, import and call another, and restart."""
    shutil.copytree(Path(engine.__file__).parent, "engine")
    for name in ("model/early.py", "runs/late.py"):
        Path("engine", name).write_text(USER_OF_HAZARD)
    env = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache"), "PYTHONPATH": str(folder)}
    before, after = (
        subprocess.check_output([sys.executable, "-c", NOTEBOOK, *edit], env=env, text=True)
        for edit in (["edit"], [])
    )
    assert (before, after) == ("4.0 4.0 none\n", "12.0 12.0 workers\n")
    assert len(list(folder.rglob("*.nbc"))) == 4  # the restart took the one of the compiler's child


def refuse(*args, **kwargs):
    raise RuntimeError("not in this release")


def without_private_options(function=None, njit=numba.njit, **options):
    return refuse() if any(name.startswith("_") for name in options) else njit(function, **options)


@pytest.mark.parametrize(
    "change",
    [
        lambda patch: patch.setitem(
            sys.modules, "engine.runtime.compiled.cache", None
        ),  # an import fails
        lambda patch: patch.setattr(compiler.CompileResult, "_rebuild", refuse),
        lambda patch: patch.setattr(cache.DiskCache, "load_overload", lambda self: None),
        lambda patch: patch.setattr(cache.DiskCache, "save_overload", lambda self: None),
        lambda patch: patch.setattr(cache, "serialize", None),
        lambda patch: patch.setattr(numba, "njit", without_private_options),
    ],
)
def test_other_insides_of_numba_cost_only_the_cache(define, start, monkeypatch, change):
    change(monkeypatch)
    assert not is_interpreted(define())
    assert not start()


def test_a_kernel_that_numba_cannot_compile_runs_as_python_and_says_so(define, monkeypatch):
    monkeypatch.setattr(numba, "njit", refuse)
    with pytest.warns(RuntimeWarning, match="runs as slow, plain Python: not in this"):
        assert is_interpreted(define())


@pytest.mark.parametrize("home", [refuse, lambda name: "~/.cache", lambda name: os.devnull])
def test_without_a_home_the_cache_is_a_private_temporary_folder(start, folder, monkeypatch, home):
    monkeypatch.delenv("NUMBA_CACHE_DIR")
    monkeypatch.setattr(platformdirs, "user_cache_dir", home)
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    assert [start(), start()] == [False, True]
    assert not Path("~").exists()
    (private,) = folder.glob("mindetui-cache-*")
    private.chmod(0o777)  # others could now put code there
    assert not start()
