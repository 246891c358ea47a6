"""The options with which `compare`, `fit` and the explorer read a table of measurements."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from engine.support.errors import InputError
from mindetui.cli.common.options import EXPLORER, option
from mindetui.system.invocation import command

if TYPE_CHECKING:
    from rich.console import Console

    from engine.fitting.measurements import Measurements

READING, MICROSCOPE = "Reading measurements", "Microscope (applied to the model)"

File = Annotated[
    Path, typer.Argument(help="CSV, TSV or xlsx; for traces, TIFF too.", metavar="FILE")
]
Traces = Annotated[bool, option(None, "FILE holds traces of fluorescence, not beats.", "--traces")]
Spread = Annotated[
    list[str] | None,
    option(None, "Let the model's cells differ; 0.1 is 10%. Repeatable.", metavar="NAME=CV"),
]
Data = Annotated[
    Path | None,
    option(EXPLORER, "Show measurements, read as in 'compare --help'.", "--data", metavar="FILE"),
]


def _flag(name: str, metavar: str, text: str) -> Any:
    """Declare an option that says how to read a table."""
    return option(READING, text, f"--{name}", metavar=metavar)


One = str | None
Several = list[str] | None
_ROLES = "period, amplitude, peak_time, switch_time, cell, cell_length, beats or pole"


@dataclass(frozen=True)
class TableFlags:
    """The options that say how to read a table. Each is a keyword of `read_measurements`."""

    sheet: Annotated[Several, _flag("sheet", "NAME", "A sheet to read, or all.")] = None
    range: Annotated[
        Several, _flag("range", "B3:F40,...", "The part of the sheet to read, or several blocks.")
    ] = None
    column: Annotated[
        Several,
        _flag("column", "ROLE=NAME", f"The heading or numbers of the {_ROLES}; or none."),
    ] = None
    bare: Annotated[
        One, _flag("bare", "ROLE", "What numbers without a heading are, such as period.")
    ] = None
    unit: Annotated[
        Several, _flag("unit", "ROLE=UNIT", "Such as period=min, or a factor to s or µm.")
    ] = None
    wide: Annotated[
        One, _flag("wide", "SHAPE", "Cells are columns, or rows; or columns are conditions.")
    ] = None
    cells: Annotated[
        Several,
        _flag("cells", "COLUMN,...", "What tells cells apart: columns, block, sheet or none."),
    ] = None
    beats: Annotated[
        int | None, _flag("beats", "N", "How many beats each row is the mean of, or 1.")
    ] = None
    where: Annotated[
        Several, _flag("where", "COLUMN=VALUE", "Read only these rows. Repeatable.")
    ] = None
    skip: Annotated[
        Several, _flag("skip", "ROW,...", "Leave out rows or fields, such as 12,20:25,D7.")
    ] = None
    by: Annotated[Several, _flag("by", "COLUMN", "Compare or fit each condition. Repeatable.")] = (
        None
    )
    pool: Annotated[
        Several, _flag("pool", "COLUMN", "Take its different values together. Repeatable.")
    ] = None
    decimal: Annotated[One, _flag("decimal", "MARK", "point or comma.")] = None
    separator: Annotated[
        One, _flag("separator", "MARK", "tab, semicolon, comma, bar, space or none.")
    ] = None

    def read(self, path: Path, length: float | None = None) -> "Measurements":
        """Read single beats of one condition for the explorer, and tell the user what was read.

        `length` is the model's cell length in µm, which measured zones must fit into.
        """
        from mindetui.cli.common.console import tell

        if self.by:
            raise InputError("The explorer shows one condition. Choose it with --where.")
        (data,) = self.read_all(path, length)
        if data.beats is not None:
            raise InputError(
                f"{path} holds {data.outline}. Means scatter less than the single beats in the "
                f"explorer's histograms, so use '{command('compare')}', which averages the model "
                "alike."
            )
        warnings = [f"Warning: {warning}" for warning in data.warnings]
        tell("\n".join([f"{data.outline}.", *data.account, _options_line(data), *warnings, ""]))
        return data

    def read_all(self, path: Path, length: float | None) -> "list[Measurements]":
        """Read the measurements of each condition of `--by`, or else of the one that there is."""
        from mindetui.measurements import read_measurements

        found = read_measurements(path, **vars(self) | {"by": self.by or ()}, length=length)
        return list(found.values())


def print_reading(console: "Console", parts: "list[Measurements]") -> None:
    """Begin a report with what the rows are, how they were read, and the options that say so."""
    from mindetui.cli.common.console import tell

    for data in parts:
        console.print(data.labelled(f"{data.outline}."), style="bold")
    if parts[0].account:
        tell("\n".join(parts[0].account))
    console.print(f"{_options_line(parts[0])}\n" if parts[0].options else "", soft_wrap=True)


def _options_line(data: "Measurements") -> str:
    """Return the line with the options that read a table the same way with no guessing."""
    from mindetui.measurements.options import as_flags

    return f"Options for this reading: {as_flags(data.options)}"


@dataclass(frozen=True)
class MicroscopeOptions:
    """The options that describe the microscope. Each is an argument of `Microscope`."""

    frame_interval: Annotated[
        float, option(MICROSCOPE, "Time between frames.", "--frame-interval", metavar="SECONDS")
    ] = 0
    period_noise: Annotated[
        float,
        option(MICROSCOPE, "Standard deviation of the error.", "--period-noise", metavar="SECONDS"),
    ] = 0
    amplitude_noise: Annotated[
        float, option(MICROSCOPE, "The same, in µm.", "--amplitude-noise", metavar="LENGTH")
    ] = 0
    poles: Annotated[
        str,
        option(
            MICROSCOPE,
            "A cell's rows are from one pole, both, or auto.",
            "--poles",
            metavar="WHICH",
        ),
    ] = "auto"


def read_file(
    path: Path, traces: bool, reading: TableFlags, optics: MicroscopeOptions, length: float
) -> "list[Measurements]":
    """Read the beats of each condition, or measure `traces`. `length` is the model's, in µm."""
    if not traces:
        return reading.read_all(path, length)

    from engine.fitting.films import FilmedCells
    from mindetui.measurements.traces import read_traces

    usual = vars(TableFlags()) | vars(MicroscopeOptions(optics.frame_interval))
    for name, value in (vars(reading) | vars(optics)).items():
        if (value or None) != (usual[name] or None):
            raise InputError(
                f"--{name.replace('_', '-')} is for beats, not for --traces. Leave it out."
            )
    return [FilmedCells(read_traces(path, frame_interval=optics.frame_interval or None), length)]
