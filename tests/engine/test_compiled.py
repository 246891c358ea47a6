"""The disk cache and the fallbacks, on a tiny kernel in a stand-in for the engine's folder."""

import os
import resource
import runpy
import sys
import tempfile
from pathlib import Path

import numba
import platformdirs
import pytest
from numba.core import compiler
from numba.core.codegen import JITCPUCodegen

from engine.runtime.compiled import cache, is_interpreted, kernels, sources

SOURCE = """
from engine.runtime.compiled import compiled, kernel
@compiled
def twice(x):
    return 2 * x
@kernel
def double(x):
    return twice(x)
"""


@pytest.fixture
def define(folder, monkeypatch):
    """Define and call the kernel as a new process would."""
    for package in ("model", "bistability"):
        (folder / package).mkdir()
        (folder / package / "tiny.py").write_text(SOURCE)
    monkeypatch.setattr(sources, "ENGINE", folder)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(folder / "cache"))

    def defined(package="model", x=21):
        sources.cache_folder.cache_clear()
        double = runpy.run_path(str(folder / package / "tiny.py"), run_name=__name__)["double"]
        assert double(x) == 2 * x
        return double

    yield defined
    sources.cache_folder.cache_clear()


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


def test_a_change_recompiles_just_what_may_call_it(start, folder):
    assert [start(), start("bistability")] == [False, False]
    (folder / "bistability" / "called.py").write_text("a = 1")
    assert [start(), start("bistability")] == [True, False]
    (folder / "model" / "called.py").write_text("a = 1")
    assert [start(), start("bistability")] == [False, False]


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
    with pytest.warns(RuntimeWarning, match="double runs as slow, plain Python: not in this"):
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
