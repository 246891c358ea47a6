"""How many small, random faults the tests notice: `python -m tests.benchmarks.mutations`.

Each mutation is made in a temporary copy of the tree, and the test files that concern its area run
until one fails. A mutation that survives needs a test of the rule that it breaks, unless it changes
no result, or its code can go. Forty mutations take about half an hour of one core.
"""

import argparse
import ast
import copy
import hashlib
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import pytest

ROOT = Path(__file__).parents[2]


def files(folder, names):
    return [f"{folder}{name}.py" for name in names.split()]


RELEASED = "tests/mindetui/files/test_released.py"
DYNAMICS = [
    *files("tests/engine/test_", "parameters thinning simulation event_times statistics"),
    RELEASED,
    *files("tests/engine/test_", "one_cell properties euler reference"),
]
STATISTICS = [
    *files("tests/engine/test_", "statistics reliability simulation"),
    RELEASED,
    *files("tests/engine/test_", "stalls pooling"),
    "tests/engine/test_reference.py::test_standard_errors_match_the_scatter_of_replicates",
]
PROFILE = [
    "tests/engine/test_profile.py",
    RELEASED,
    "tests/mindetui/cli/test_run.py::test_event_files_are_those_of_the_api",
]
POOLING = files("tests/engine/test_", "reliability stalls end_effects pooling")
RUNS = [
    RELEASED,
    *files("tests/mindetui/", "jobs/test_parts jobs/test_resuming cli/test_run jobs/test_cutting"),
]
SWEEPS = [RELEASED, *files("tests/mindetui/", "jobs/test_sweep_call cli/test_sweep")]

AREAS = {
    "dynamics": dict.fromkeys(
        files("engine/", "model/* solvers/exact solvers/waits solvers/trajectory"), DYNAMICS
    ),
    "statistics": {
        **dict.fromkeys(
            files("engine/statistics/", "batches columns episodes histogram summary tally"),
            STATISTICS,
        ),
        "engine/statistics/profile.py": PROFILE,
    },
    "pooling": dict.fromkeys(
        files("engine/statistics/", "pooling end_effects reliability"), POOLING
    ),
    "resuming": {
        **dict.fromkeys(files("mindetui/jobs/", "checkpoints event_files resuming headless"), RUNS),
        "mindetui/files/parts.py": RUNS,
        "mindetui/files/journal.py": SWEEPS,
    },
}
"""For each area, the files to mutate and the tests that concern each, the quickest first."""

OPPOSITES = [
    (ast.Add, ast.Sub),
    (ast.Mult, ast.Div),
    (ast.BitAnd, ast.BitOr),
    (ast.And, ast.Or),
    (ast.Lt, ast.Gt),
    (ast.LtE, ast.GtE),
    (ast.Eq, ast.NotEq),
]
OPPOSITE = {one: other for pair in OPPOSITES for one, other in (pair, pair[::-1])}

FOR_CONFTEST = """
settings.register_profile("quick", settings.get_profile("seeded"), phases=["explicit", "generate"])
settings.load_profile("quick")
compile_all = lambda: None  # a mutant compiles only what its tests call

def pytest_runtest_setup():
    signal.setitimer(signal.ITIMER_PROF, 100)  # seconds of CPU, after which a test is in a loop
"""
LONGEST_WAIT = 900
"""The seconds after which the tests of one mutation are taken to hang."""


class Mutation(NamedTuple):
    path: str
    owner: str
    """The function or constant in which it lies."""
    old: ast.AST
    new: ast.AST

    def __str__(self):
        old, new = (ast.unparse(node).partition("\n")[0] for node in (self.old, self.new))
        return f"{self.path}, {self.owner}: `{old}` to `{new}`"

    def key(self, seed):
        """Its place in the draw, which edits to other code do not change."""
        return hashlib.sha256(f"{seed} {self}".encode()).hexdigest()[:8]

    def applied_to(self, source):
        old, new = self.old, self.new

        def place(node):
            return type(node), [getattr(node, name) for name in node._attributes]

        class Replacer(ast.NodeTransformer):
            def visit(self, node):
                return new if place(node) == place(old) else self.generic_visit(node)

        return ast.unparse(Replacer().visit(ast.parse(source)))


def replacements(node):
    """The faulty forms of one node of a syntax tree."""

    def changed(**fields):
        twin = copy.copy(node)
        vars(twin).update(fields)
        return twin

    if opposite := OPPOSITE.get(type(getattr(node, "op", None))):
        yield changed(op=opposite())
    match node:
        case ast.BinOp(left=left):
            yield left
        case ast.BoolOp(values=values):
            yield values[0]
        case ast.Compare(ops=[op]) if type(op) in OPPOSITE:
            yield changed(ops=[OPPOSITE[type(op)]()])
        case ast.UnaryOp(operand=operand):
            yield operand
        case ast.Call(func=ast.Name(id="min" | "max"), args=[first, _]):
            yield first
        case ast.Constant(value=bool(value)):
            yield ast.Constant(not value)
        case ast.Constant(value=int(value) | float(value)):
            yield ast.Constant(2 * value or value + 1)
        case ast.If() | ast.IfExp():
            yield changed(test=ast.Constant(False))
        case ast.Expr(value=ast.Call()) | ast.AugAssign():
            yield ast.Pass()


def definitions(path):
    """The functions, methods and constants of a file, by name."""
    for top in ast.parse(path.read_text()).body:
        for node in top.body if isinstance(top, ast.ClassDef) else [top]:
            if isinstance(node, ast.FunctionDef):
                yield node.name, node
            elif node is top and isinstance(node, ast.Assign):
                yield ast.unparse(node.targets[0]), node


def mutations_in(path):
    for name, definition in definitions(path):
        for statement in getattr(definition, "body", [definition]):
            for node in ast.walk(statement):
                for new in replacements(node):
                    yield Mutation(path.relative_to(ROOT).as_posix(), name, node, new)


def draw(area, count, seed):
    """So many mutations with their tests, by key."""
    found = {
        one.key(seed): (one, tests)
        for pattern, tests in area.items()
        for path in ROOT.glob(pattern)
        for one in mutations_in(path)
    }
    return dict(sorted(found.items())[:count])


def first_failure(tests, tree):
    """The first of `tests` that fails in the copy `tree`, or how they ended otherwise, or None."""
    command = [sys.executable, "-m", "pytest", "-xq", "--tb=no", *tests]
    env = {"NUMBA_CACHE_DIR": str(tree / ".cache"), **os.environ, "PYTHONPATH": str(tree)}
    try:
        done = subprocess.run(
            command, cwd=tree, env=env, capture_output=True, text=True, timeout=LONGEST_WAIT
        )
    except subprocess.TimeoutExpired:
        return "a hang"
    if done.returncode in (0, -signal.SIGPROF):
        return "an endless loop" if done.returncode else None
    if done.returncode == pytest.ExitCode.USAGE_ERROR and "conftest" not in done.stderr:
        sys.exit(done.stderr)
    failure = re.search(r"^(?:FAILED|ERROR) ([^\s\[]+)", done.stdout, re.MULTILINE)
    return failure[1] if failure else "a crash"


def noticed_by(mutation, tests, tree):
    source = (path := tree / mutation.path).read_text()
    path.write_text(mutation.applied_to(source))
    failure = first_failure(tests, tree)
    path.write_text(source)
    if failure and failure.startswith("tests/") and first_failure([failure], tree):
        sys.exit(f"{failure} fails with no mutation too.")
    return failure


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("keys", nargs="*", help="try only the mutations with these keys")
    parser.add_argument("--count", type=int, default=10, help="how many to draw in each area")
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        tree = Path(folder, "tree")
        shutil.copytree(ROOT, tree, ignore=shutil.ignore_patterns(".*", "screenshots"))
        with (tree / "tests/conftest.py").open("a") as file:
            file.write(FOR_CONFTEST)
        for name, area in AREAS.items():
            drawn = draw(area, given.count, given.seed)
            failures = []
            for key in [key for key in drawn if key in given.keys or not given.keys]:
                failures.append(noticed_by(*drawn[key], tree))
                print(key, drawn[key][0], "\n   ", failures[-1] or "SURVIVED", flush=True)
            print(f"{name}: {failures.count(None)} of {len(failures)} survived", flush=True)


if __name__ == "__main__":
    main()
