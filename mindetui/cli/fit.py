"""The command `mindetui fit`, which estimates parameters from measurements."""

import re
from pathlib import Path
from typing import Annotated

from engine.runtime.cores import cores_for
from engine.support.errors import InputError
from mindetui.cli.common import measured, options
from mindetui.cli.common.options import option

EXAMPLES = options.examples(
    "mindetui fit cells.xlsx --free time_scale --by temperature",
    "mindetui fit cells.xlsx --free time_scale,c_d_total --save fitted.toml --out estimates.csv",
    "mindetui fit film.csv --traces --free time_scale,c_d_total_cv",
)


def fit(
    *,
    path: measured.File,
    free: Annotated[
        list[str],
        option(
            None,
            "Up to three parameters; time_scale scales all rates, NAME_cv is a spread.",
            metavar="NAME,...",
        ),
    ],
    traces: measured.Traces = False,
    spread: measured.Spread = None,
    bounds: Annotated[
        list[str] | None, option(None, "Where to search. Repeatable.", metavar="NAME=LOW:HIGH")
    ] = None,
    save: Annotated[
        Path | None,
        option(None, "The parameter file to write; else a new FILE-fit.toml.", metavar="FILE"),
    ] = None,
    out: options.Out = None,
    figure: options.Figure = None,
    seed: options.FixedSeed = 1,
    jobs: options.Jobs = None,
    model: options.Model,
    reading: measured.TableFlags,
    optics: measured.MicroscopeOptions,
) -> None:
    """Estimate parameters from measurements, with 95% intervals."""
    from engine.fitting.measurements import Microscope
    from engine.fitting.space import Space
    from engine.model.parameters import SPECS
    from engine.runs.setup import Setup
    from mindetui.charts.figures.figure import write_figure
    from mindetui.cli.common.console import compile_kernels, progress_bar, results, tell
    from mindetui.files.outputs import check_outputs
    from mindetui.files.parameter_file import ENDINGS, write_parameters

    setup, workers = Setup(model.parameters(), seed), cores_for(jobs)
    limits = dict(map(_bounds, bounds or ()))
    space = Space(setup.parameters, free, limits, spread)
    microscope = Microscope(**vars(optics))
    check_outputs({"--save": save}, ENDINGS, inputs=[path], stdout=False)
    check_outputs({"--figure": figure}, inputs=[path, model.file])
    length = SPECS["length"].high if "length" in space.names else setup.parameters.length
    parts, console = measured.read_file(path, traces, reading, optics, length), results([out])
    targets = _targets(save, path, [data.condition for data in parts])
    for target in targets:
        check_outputs({"--save": target}, ENDINGS, inputs=[path], stdout=False)
    check_outputs({"--out": out}, inputs=[path, model.file, *targets])
    measured.print_reading(console, parts)

    from engine.fitting import estimation
    from mindetui.cli.common import comparison_report

    for data in parts:
        with data.blamed():
            estimation.check_fit(data, space)
    compile_kernels(setup.method)
    fits: list[estimation.Fit] = []
    with progress_bar("Fitting", len(parts)) as report:
        for data in parts:
            with data.blamed():
                found = estimation.fit(
                    data,
                    setup.parameters,
                    space.names,
                    microscope,
                    bounds=limits,
                    spread=space.spread,
                    seed=seed,
                    jobs=workers,
                    report=lambda share: report(len(fits) + share),
                )
            fits.append(found)
    comparison_report.print_comparisons(console, [one.comparison for one in fits], microscope.poles)
    comparison_report.print_estimates(console, fits)
    for target, one in zip(targets, fits, strict=True):
        write_parameters(target, one.parameters)
    if out:
        comparison_report.write_results(
            out, [(one.comparison, one.parameters, one.row()) for one in fits]
        )
    if figure:
        write_figure(figure, fits)
    rest = " A spread is no parameter, so give it with --spread." * space.cells_differ
    tell(f"Wrote {', '.join(map(str, targets))}, for use with --params.{rest}")


def _bounds(text: str) -> tuple[str, tuple[str, str]]:
    """Split a `--bounds` text such as `k_cap=0.01:2` into the name and its two limits."""
    name, _, limits = text.partition("=")
    low, _, high = limits.partition(":")
    if not (low and high):
        raise InputError(f"--bounds {text!r} is not NAME=LOW:HIGH. Write it like k_cap=0.01:2.")
    return name, (low, high)


def _targets(save: Path | None, path: Path, conditions: list[dict[str, str]]) -> list[Path]:
    """Return the path of the parameter file to write for each condition, which its name ends in."""
    from mindetui.files.paths import unused

    base = save or Path(f"{path.stem}-fit.toml")
    tags = [re.sub(r"[^\w.+-]+", "_", "-".join(one.values()))[:60] for one in conditions]
    if len(set(map(str.casefold, tags))) < len(tags):  # some file systems ignore letter case
        tags = [f"{number}-{tag}" for number, tag in enumerate(tags, 1)]
    files = [base.with_stem(f"{base.stem}-{tag}") if tag else base for tag in tags]
    return files if save else list(map(unused, files))
