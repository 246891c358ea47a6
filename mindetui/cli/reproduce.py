"""The command `mindetui reproduce`, which recomputes the paper's figures and claims."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from engine.runs.setup import Setup
from engine.runtime.cores import cores_for
from engine.support.errors import InputError, match_name
from mindetui.cli.common import options
from mindetui.cli.common.options import option

if TYPE_CHECKING:
    from mindetui.paper.figures import PaperFigure

EXAMPLES = options.examples(
    "mindetui reproduce --out paper",
    "mindetui reproduce skipped-beats --out paper --format pdf",
    "mindetui reproduce claims",
)

TABLES = ("claims", "experiments")
WHICH = (
    "The paper's number, or maps (3), cooperativity (4), amplitude-theory (5), periods (6), "
    "period-theory (7), mean-period (8), skipped-beats (9), episodes (10), densities (11); our "
    "own dwell-times (12); or the table claims or experiments. Everything if left out."
)


def reproduce(
    which: Annotated[str | None, typer.Argument(help=WHICH, metavar="[FIGURE]")] = None,
    out: Annotated[Path | None, option(None, "The folder for the files.", metavar="DIR")] = None,
    figure_format: Annotated[
        str | None,
        option(None, "Of figure files: png (default), svg or pdf.", "--format", metavar="NAME"),
    ] = None,
    seed: options.FixedSeed = 1,
    jobs: options.Jobs = None,
) -> None:
    """Recompute the paper's figures, check its claims, and compare with experiments."""
    from engine.bistability.measurement import warm_up
    from mindetui.charts.chart import write_curves
    from mindetui.charts.figures.figure import write_figure
    from mindetui.charts.terminal.printing import print_chart
    from mindetui.cli.common.console import compile_kernels, progress_bar, results, table, tell
    from mindetui.files.paths import missing_library
    from mindetui.files.tables import write_table
    from mindetui.paper import claims, experiments
    from mindetui.paper.lab import Lab

    figures, tables = _chosen(which)
    lab, workers = Lab(Setup(seed=seed).seed), cores_for(jobs)
    ending = match_name(
        "png" if figure_format is None else figure_format, ("png", "svg", "pdf"), "format"
    )
    cannot_draw = missing_library(f".{ending}")
    if figure_format and cannot_draw:
        raise InputError(cannot_draw)
    if out:
        endings = ["csv"] if cannot_draw else ["csv", ending]
        names = [f"{_stem(one)}.{kind}" for one in figures for kind in endings]
        _check_folder(out, [*names, *(f"{name}.csv" for name in tables)])

    runs = [run for one in figures for run in one.runs]
    runs += claims.RUNS if "claims" in tables else []
    runs += experiments.RUNS if "experiments" in tables else []
    if runs:
        compile_kernels("exact")
        with progress_bar("Simulating", 1.0) as report:
            lab.prepare(runs, workers, report)
    if dwells := [parameters for one in figures for parameters in one.dwells]:
        compile_kernels("exact", more=warm_up)
        with progress_bar("Measuring dwell times", 1.0) as report:
            lab.measure_dwells(dwells, workers, report)
    # All is computed before the first file is written, since a stop then comes too late.
    drawn = [(one, one.charts(lab)) for one in figures]
    rows = claims.check_claims(lab) if "claims" in tables else []
    comparisons = experiments.compare_with_experiments(lab) if "experiments" in tables else []
    console = results()
    for one, charts in drawn:
        console.rule(f"Figure {one.number}: {one.title}", align="left", style="none")
        for chart in charts:
            print_chart(console, chart, height=19)
        if out:
            stem = out / _stem(one)
            write_curves(stem.with_suffix(".csv"), charts)
            if not cannot_draw:
                write_figure(stem.with_suffix(f".{ending}"), one.picture(charts, lab.seed))
    if "claims" in tables:
        lines = table("The paper's claim", "Measured", "Verdict")
        for row in rows:
            lines.add_row(*row, style="none" if row.verdict == "holds" else "bold")
        console.print(lines)
        if out:
            write_table(out / "claims.csv", [row._asdict() for row in rows])
    if "experiments" in tables:
        lines = table(*experiments.HEADINGS)
        for comparison in comparisons:
            lines.add_row(*comparison)
        console.rule("The model beside published measurements", align="left", style="none")
        console.print(lines)
        if out:
            write_table(out / "experiments.csv", [one._asdict() for one in comparisons])
    if out:
        tell(f"Wrote the files to {out}. {cannot_draw or ''}".rstrip())


def _chosen(which: str | None) -> tuple[list["PaperFigure"], list[str]]:
    """Return the figures and the names of the tables that the command's argument asks for."""
    from mindetui.paper.figures import FIGURES

    if which is None or which.lower() == "all":
        return list(FIGURES), list(TABLES)
    number = which.lower().removeprefix("figure").removeprefix("fig").lstrip(" -_.0")
    name = next((one.name for one in FIGURES if str(one.number) == number), which)
    name = match_name(name, [*(one.name for one in FIGURES), *TABLES], "figure")
    return [one for one in FIGURES if one.name == name], [name] if name in TABLES else []


def _stem(figure: "PaperFigure") -> str:
    return f"figure-{figure.number:02}-{figure.name}"


def _check_folder(folder: Path, names: list[str]) -> None:
    from mindetui.files.atomic import STDOUT
    from mindetui.files.outputs import check_outputs

    if folder == STDOUT:
        raise InputError("--out - will not do, since there are several files. Name a folder.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"--out {folder}: cannot make this folder ({error.strerror}).") from None
    for path in (folder / name for name in names):
        check_outputs({"--out": path}, [path.suffix])
