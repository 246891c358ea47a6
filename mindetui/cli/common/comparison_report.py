"""Printing the reports of `compare` and `fit`, and writing their results to a file."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from rich.console import Console

from engine.fitting.comparison import Comparison
from engine.fitting.estimation import Fit, estimate_warnings, unit_of
from engine.fitting.measurements import label_of
from engine.model.parameters import Parameters
from engine.support.digits import brief
from engine.version import __version__
from mindetui.charts.pictures.comparison import comparison_chart, rounding_step
from mindetui.charts.terminal.printing import print_chart
from mindetui.cli.common.console import table
from mindetui.files.tables import write_table

_FORMULA = re.compile(r"[=@]|[+-](?![\d.]*$)")
"""The start of a text that a spreadsheet would take for a formula, such as +IPTG."""


def print_comparisons(console: Console, comparisons: Sequence[Comparison], poles: str) -> None:
    """Print the figures, verdict and warnings of each comparison; for just one, histograms too.

    `poles` is the value of `--poles`.
    """
    names = list(comparisons[0].data.condition)
    narrow = names or comparisons[0].without_rhythm
    lines = table(*names, "", "n", "measured", "model", *([] if narrow else ["distance"]), "p")
    for one in comparisons:
        for name, match in one.matches.items():
            if not names:
                print_chart(console, comparison_chart(name, match, one.microscope), height=12)
            lines.add_row(
                *one.data.condition.values(),
                label_of(name),
                f"{len(match.measured.values):,}",
                *map(repr, (match.measured, match.model)),
                *([] if narrow else [f"{match.distance:.3f}"]),
                f"{match.p_value:.3f}",
            )
    console.print(lines, "")
    for one in comparisons:
        console.print(one.data.labelled(one.verdict), style="bold")
        for warning in one.warnings:  # on one line, so that its options can be copied
            console.print(f"Warning: {one.data.labelled(warning)}", style="bold", soft_wrap=True)
    remarks = [dict.fromkeys(_remarks(one, poles), one) for one in comparisons]
    for remark, one in (pair for found in remarks for pair in found.items()):
        if not all(remark in found for found in remarks):
            console.print(one.data.labelled(remark))
        elif one is comparisons[0]:
            console.print(remark)


def _remarks(comparison: Comparison, poles: str) -> list[str]:
    """Return a comparison's notes, and remarks on its poles and on periods that look rounded."""
    data, microscope, remarks = comparison.data, comparison.microscope, list(comparison.notes)
    if poles == "auto" and data.beats is not None:
        remarks.append("The model is averaged alike, at one pole; --poles both overrides this.")
    elif poles == "auto" and not data.ordered:
        remarks.append("Rows without an order are taken to be from both poles, to be cautious.")
    elif poles == "auto" and np.any(data.cells[3:] == data.cells[:-3]):
        which = {"one": "one pole", "both": "both poles in turn"}[microscope.poles]
        remarks.append(
            f"By their correlation, a cell's rows are from {which}; --poles overrides this."
        )
    period = comparison.matches.get("period")
    if period and not microscope.frame_interval and data.beats is None:
        step = rounding_step(period.measured.values)
        if step > 0.05 * period.measured.sd:
            size = brief(step, 3)
            remarks.append(f"The periods come in steps of {size} s. Is that the --frame-interval?")
    return remarks


def print_estimates(console: Console, fits: Sequence[Fit]) -> None:
    """Print the estimates of all conditions in one table, and then the warnings about them."""
    lines = table(
        *fits[0].comparison.data.condition, "Parameter", "Estimate", "95% interval", "Unit"
    )
    for fit in fits:
        for name, (value, low, high) in fit.estimates.items():
            figures = brief(value, 4), f"{brief(low, 4)} to {brief(high, 4)}"
            lines.add_row(*fit.comparison.data.condition.values(), name, *figures, unit_of(name))
    methods = " or the ".join(dict.fromkeys(fit.method for fit in fits))
    console.print("", lines, f"\nThe model's side came from the {methods}.")
    for fit in fits:
        for warning in estimate_warnings(fit):
            console.print(f"Warning: {fit.comparison.data.labelled(warning)}", style="bold")


def write_results(
    path: Path, results: Sequence[tuple[Comparison, Parameters, Mapping[str, object]]]
) -> None:
    """Write the file of `--out`, with a row of labels, parameters and figures per condition."""
    rows = []
    for comparison, parameters, figures in results:
        condition = comparison.condition_columns()
        if path.suffix.lower() not in (".json", ".parquet"):
            condition = {k: f"'{v}" if _FORMULA.match(v) else v for k, v in condition.items()}
        rows.append(
            {**condition, **parameters.as_dict(), "version": __version__, **figures} | condition
        )
    write_table(path, rows, None if condition else parameters.as_dict())
