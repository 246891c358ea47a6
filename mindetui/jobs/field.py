"""Simulating a field of cells, and writing its files in memory that does not grow with it."""

import itertools
from collections.abc import Callable, Sequence
from pathlib import Path

from engine.population.field import Field, FieldRun
from engine.population.film import FilmedCell
from mindetui.files.file_set import FileSet
from mindetui.files.stops import policy
from mindetui.files.tables import write_table


def simulate_field(
    run: FieldRun,
    jobs: int,
    files: FileSet,
    out: Path | None,
    traces: Path | None,
    stop: Callable[[], bool],
) -> Field | None:
    """Simulate cells on `jobs` threads until `stop` says so, and write a row for each to `out`.

    What the run's camera films goes to `traces`. Returns the field of the cells that were done, or
    None if there are none.
    """
    batches = run.batches(jobs, stop)
    if (first := next(batches, None)) is None:
        return None
    about = run.settings()
    columns: dict[Path, Sequence[str]] = {out: list(first.rows()[0])} if out else {}
    with files.tables(columns | ({traces: FilmedCell._fields} if traces else {}), about):
        for batch in itertools.chain([first], batches):
            if out:
                files.add(out, [list(row.values()) for row in batch.rows()])
            if traces and run.camera:
                for cell in run.camera.film(batch):
                    files.add(traces, cell.rows())
        about["cells"] = run.finished
        policy().end_work(
            f"{run.finished} of {run.size} cells" if run.finished < run.size else None
        )
    return run.result()


def write_field(field: Field, files: FileSet, course: Path | None, figure: Path | None) -> None:
    """Write the time course of a field and its figure, to those of the two paths that are given."""
    if course:
        with files.attempt(course):
            write_table(course, field.course, field.row())
    if figure:
        from mindetui.charts.figures.figure import write_figure

        with files.attempt(figure):
            write_figure(figure, field)
