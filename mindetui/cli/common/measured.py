"""What `compare` and `fit` share: their options for the data."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from engine.errors import InputError
from mindetui.cli.common.options import option
from mindetui.system.invocation import command

if TYPE_CHECKING:
    from rich.console import Console

    from engine.fitting.measurements import Measurements

READING, MICROSCOPE = "Reading measurements", "Microscope (applied to the model)"

File = Annotated[Path, typer.Argument(help="CSV, TSV or xlsx.", metavar="FILE")]
Data = Annotated[
    Path | None,
    option(READING, "Lay these over the explorer's histograms.", "--data", metavar="FILE"),
]


@dataclass(frozen=True)
class TableFlags:
    """What a table of measurements does not say itself."""

    column: Annotated[
        list[str] | None,
        option(
            READING,
            "The heading or number of the period, amplitude, peak_time, switch_time, cell, "
            "cell_length or beats; or none.",
            "--column",
            metavar="ROLE=NAME",
        ),
    ] = None
    unit: Annotated[
        list[str] | None,
        option(
            READING, "Such as period=min, or a factor to s or µm.", "--unit", metavar="ROLE=UNIT"
        ),
    ] = None
    bare: Annotated[
        str | None,
        option(
            READING, "What numbers without a heading are, such as period.", "--bare", metavar="ROLE"
        ),
    ] = None
    decimal: Annotated[
        str | None, option(READING, "point or comma.", "--decimal", metavar="MARK")
    ] = None
    sheet: Annotated[str | None, option(READING, "Of a workbook.", "--sheet", metavar="NAME")] = (
        None
    )
    wide: Annotated[
        str | None,
        option(
            READING,
            "Cells are columns, or rows; or columns are conditions.",
            "--wide",
            metavar="SHAPE",
        ),
    ] = None
    beats: Annotated[
        int | None,
        option(
            READING, "How many each row is the mean of; 1 for single beats.", "--beats", metavar="N"
        ),
    ] = None
    where: Annotated[
        list[str] | None,
        option(READING, "Only these rows. Repeatable.", "--where", metavar="COLUMN=VALUE"),
    ] = None
    by: Annotated[
        list[str] | None,
        option(READING, "Compare or fit each condition. Repeatable.", "--by", metavar="COLUMN"),
    ] = None
    pool: Annotated[
        list[str] | None,
        option(READING, "Take its conditions together. Repeatable.", "--pool", metavar="COLUMN"),
    ] = None

    def read(self, path: Path) -> "Measurements":
        """Single beats of one condition, for the explorer. It says what was read."""
        from mindetui.cli.common.console import tell

        if self.by:
            raise InputError("The explorer shows one condition. Choose it with --where.")
        (data,) = self.read_all(path)
        if data.beats is not None:
            raise InputError(
                f"{path} holds {data.outline}. Means scatter less than the single beats in the "
                f"explorer's histograms, so use '{command('compare')}', which averages the model "
                "alike."
            )
        tell("\n".join([f"{data.outline}.", *data.account, ""]))
        return data

    def read_all(self, path: Path) -> "list[Measurements]":
        """One for each condition of `--by`, or just one."""
        from mindetui.files.measurements import read_measurements

        found = read_measurements(path, **vars(self) | {"by": self.by or ()})
        return list(found.values())


Reading = TableFlags


def introduce(console: "Console", parts: "list[Measurements]") -> None:
    """Begin a report with what the rows are, and then say how they were read."""
    from mindetui.cli.common.console import tell

    for data in parts:
        console.print(data.labelled(f"{data.outline}."), style="bold")
    tell("\n".join([*parts[0].account, ""]))


@dataclass(frozen=True)
class Optics:
    """The fields of `Microscope`."""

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
