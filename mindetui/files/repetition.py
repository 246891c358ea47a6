"""Noticing that a run with the same settings and seed has come out differently."""

import contextlib
import filecmp
import itertools
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mindetui.files.paths import ending
from mindetui.files.stops import policy, tell
from mindetui.files.table_reader import read_table

SAME = 1e-6
"""The relative difference up to which a figure counts as repeated."""
OTHER_MACHINE = (
    "Unless the file was edited, it comes from another kind of machine. Maths libraries round "
    "differently, as glibc does on a processor without FMA, and a run can then take another path. "
    "Both results are valid."
)


def difference(earlier: Mapping[str, Any], row: Mapping[str, Any]) -> str | None:
    """Name a figure in which two rows of a run or of `dwell` differ, or return None."""
    for name in (
        ("cappings", "amplitude_mean") if "cappings" in row else ("oscillating_dwell_mean",)
    ):
        was, now = earlier.get(name), row.get(name)
        if isinstance(was, int | float) and not math.isclose(was, now or 0, rel_tol=SAME):
            return f"{name} = {was}, and this run gives {now}"
    return None


def report_other_path(source: object, found: str) -> None:
    """Warn that `source` has the difference `found`, and let the command replace no more files."""
    if not policy().label:
        tell(f"Warning: {source} has the same settings and seed, but {found}. {OTHER_MACHINE}")
        policy().label = "repeated"


def check_repetition(path: Path, draft: Path) -> None:
    """Report if the table `path` has the same runs as its new `draft`, and yet other figures."""
    if policy().label or path not in policy().outputs:
        return
    with contextlib.suppress(OSError, ValueError):
        if filecmp.cmp(path, draft, shallow=False) or _is_partial(path):
            return
        pairs = zip(read_table(path), read_table(draft, ending(path)), strict=False)
        for earlier, row in itertools.takewhile(lambda pair: _same_run(*pair), pairs):
            cut_short = earlier.get("timed_out") or row.get("timed_out")
            if not cut_short and (found := difference(earlier, row)):
                report_other_path(path, found)
                return


def _is_partial(path: Path) -> bool:
    if ending(path) != ".parquet":
        return "covers" in next(read_table(path), {})
    from mindetui.files.parquet import parquet_about

    with path.open("rb") as file:
        return "covers" in parquet_about(file)


def _same_run(earlier: Mapping[str, Any], row: Mapping[str, Any]) -> bool:
    """Say whether two rows agree in their settings, which are the columns up to `version`."""
    settings = [*itertools.takewhile(lambda name: name != "version", row), "version"]
    return "seed" in settings and all(earlier.get(name) == row.get(name) for name in settings)
