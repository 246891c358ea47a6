"""The options that several commands share."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from engine.model.lab_units import overridden
from engine.model.parameters import NAMED, Parameters, Value, check_value
from engine.model.presets import PRESETS, preset
from engine.runs.protocol import Change
from engine.support.errors import InputError, match_name
from mindetui.explorer.terminal.display import LOW_BUDGET, Display
from mindetui.system.invocation import command

if TYPE_CHECKING:
    from mindetui.charts.chart import Chart
    from mindetui.files.tables import About


def option(panel: str | None, text: str, *names: str, **settings: Any) -> Any:
    """Declare a typer option that `--help` lists with `text` under the heading `panel`."""
    return typer.Option(*names, help=text, rich_help_panel=panel, **settings)


def examples(*commands: str) -> str:
    """Format command lines as the section of examples that ends a command's help."""
    lines = [line.replace("mindetui", command(), 1) for line in commands]
    return "\n  ".join(["\b\nExamples:", *lines])


def _complete_preset(incomplete: str) -> list[str]:
    return [name for name in PRESETS if name.startswith(incomplete)]


def _complete_assignment(incomplete: str) -> list[str]:
    return [f"{name}=" for name in NAMED if name.startswith(incomplete)]


MODEL, RUN, EPISODES, EXPLORER = "Model", "Run", "Episodes", "Explorer"
TABLES = ".csv, .csv.gz, .json or .parquet"

Protocol = Annotated[
    Path | None, option(MODEL, "Timed parameter changes from a file.", "--protocol", metavar="FILE")
]
At = Annotated[
    list[str] | None,
    option(
        MODEL,
        "A timed change; a ramp if TIME is START..END. Repeatable.",
        "--at",
        metavar="TIME:NAME=VALUE",
    ),
]
Seed = Annotated[
    int | None, option(MODEL, "The random seed; drawn if left out.", "--seed", metavar="N")
]
FixedSeed = Annotated[int, option(None, "The random seed.", "--seed", metavar="N")]
Start = Annotated[
    str | None,
    option(
        MODEL, "oscillating (default), cytosolic, or a length in µm.", "--start", metavar="START"
    ),
]
Resume = Annotated[
    Path | None, option(MODEL, "Go on from a saved session.", "--resume", metavar="FILE")
]
Out = Annotated[
    Path | None,
    option(None, f"Write the figures as {TABLES}; - is standard output.", "--out", metavar="FILE"),
]
Figure = Annotated[
    Path | None, option(None, "Draw the result as .png, .svg or .pdf.", "--figure", metavar="FILE")
]
Jobs = Annotated[
    int | None, option(None, "Cores to use; all allotted ones if left out.", "--jobs", metavar="N")
]
FrameInterval = Annotated[
    float | None,
    option(None, "The time between the frames of traces.", "--frame-interval", metavar="SECONDS"),
]
FieldSpread = Annotated[
    list[str] | None,
    option(EXPLORER, "Let the field's cells differ; 0.1 is 10%.", "--spread", metavar="NAME=CV"),
]


def split_assignment(flag: str, text: str, example: str) -> tuple[str, str]:
    """Split `NAME=VALUE` into the parameter's proper name and the text of the value.

    `flag` and `example` go into the error message if there is no equals sign.
    """
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"{flag} {text!r} has no value. Write it like {flag} {example}.")
    return match_name(name, NAMED, "parameter"), value


@dataclass(frozen=True)
class Model:
    """The options that choose the model's parameters: `--preset`, `--params` and `--set`."""

    preset: Annotated[
        str | None,
        option(
            MODEL,
            f"Start from this parameter set; '{command('params')}' lists them.",
            "--preset",
            metavar="NAME",
            autocompletion=_complete_preset,
        ),
    ] = None
    file: Annotated[
        Path | None, option(MODEL, "Then apply a TOML or JSON file.", "--params", metavar="FILE")
    ] = None
    settings: Annotated[
        list[str] | None,
        option(
            MODEL,
            "Then set one parameter. Repeatable.",
            "--set",
            metavar="NAME=VALUE",
            autocompletion=_complete_assignment,
        ),
    ] = None

    @property
    def chosen(self) -> bool:
        """Whether the user gave any of `--preset`, `--params` and `--set`."""
        return bool(self.preset is not None or self.file or self.settings)

    def parameters(self, default: str = "standard") -> Parameters:
        """Return the preset (or `default`), overridden by the file and then by each `--set`."""
        return self.start(default).replace(**self.values())

    def start(self, default: str = "standard") -> Parameters:
        """Return the parameters of the preset, or of `default` if none was given."""
        return preset(default if self.preset is None else self.preset)

    def values(self) -> dict[str, Value]:
        """Return the values in the file, overridden by each `--set`."""
        from mindetui.files.parameter_file import read_parameters

        values = read_parameters(self.file) if self.file else {}
        for text in self.settings or ():
            parameter, value = split_assignment("--set", text, "k_cap=0.5")
            values = overridden(values, {parameter: check_value(parameter, value)})
        return values


@dataclass(frozen=True)
class SetupOptions:
    """The options that set fields of `Setup`. Each is None where the user gave nothing."""

    start: Start = None
    seed: Seed = None
    burn_in: Annotated[
        float | None,
        option(RUN, "Leave out this much of the duration.", "--burn-in", metavar="SECONDS"),
    ] = None
    method: Annotated[
        str | None, option(RUN, "exact (default) or euler.", "--method", metavar="NAME")
    ] = None
    dt: Annotated[
        float | None, option(RUN, "The Euler step; 1e-4 if left out.", "--dt", metavar="SECONDS")
    ] = None


@dataclass(frozen=True)
class EpisodeOptions:
    """The options that set fields of `EpisodeRule`. Each is None where the user gave nothing."""

    collapse_level: Annotated[
        float | None,
        option(EPISODES, "Short is below this; 0.25 of l_max.", "--collapse-level", metavar="X"),
    ] = None
    collapse_streak: Annotated[
        int | None,
        option(EPISODES, "Short cappings in a collapse; 6.", "--collapse-streak", metavar="N"),
    ] = None
    recovery_level: Annotated[
        float | None,
        option(EPISODES, "Long is above this; 0.5 of l_max.", "--recovery-level", metavar="X"),
    ] = None
    recovery_streak: Annotated[
        int | None,
        option(EPISODES, "Long cappings in a recovery; 3.", "--recovery-streak", metavar="N"),
    ] = None


@dataclass(frozen=True)
class DisplayOptions:
    """The options that say how the explorer is shown."""

    speed: Annotated[
        str, option(EXPLORER, "Simulated seconds per second, or max.", "--speed", metavar="N")
    ] = "40"
    theme: Annotated[
        str, option(EXPLORER, "auto, dark, light or terminal.", "--theme", metavar="NAME")
    ] = "auto"
    colours: Annotated[
        str, option(EXPLORER, "auto, true, 256, 16 or none.", "--colours", metavar="N")
    ] = "auto"
    ascii_only: Annotated[bool, option(EXPLORER, "Draw with 7-bit characters only.", "--ascii")] = (
        False
    )
    no_mouse: Annotated[
        bool, option(EXPLORER, "Leave the mouse to the terminal.", "--no-mouse")
    ] = False
    low_bandwidth: Annotated[
        bool,
        option(EXPLORER, f"Fewer frames, at most {LOW_BUDGET / 1000:g} kB/s.", "--low-bandwidth"),
    ] = False

    def display(self) -> Display:
        """Return the explorer's settings for these flags on this terminal."""
        return Display.of(**vars(self))


@dataclass(frozen=True)
class ResultFiles:
    """The options that write a result with one row of figures: as a table, curves and a picture."""

    out: Out = None
    curves: Annotated[
        Path | None, option(None, "Write the curves, one point a row.", "--curves", metavar="FILE")
    ] = None
    figure: Figure = None

    def check(self, model: Model) -> None:
        """Raise `InputError` unless all these files can be written, and spare the model's file."""
        from mindetui.files.outputs import check_outputs

        check_outputs({f"--{name}": path for name, path in vars(self).items()}, inputs=[model.file])

    def write(self, row: "About", charts: "list[Chart]", result: object, about: "About") -> None:
        """Write the `row`, the points of `charts` and the figure of `result`, where wanted.

        `about` holds the settings, for the metadata of Parquet files.
        """
        from mindetui.charts.chart import write_curves
        from mindetui.charts.figures.figure import write_figure
        from mindetui.files.tables import write_table

        if self.out:
            write_table(self.out, [row], about)
        if self.curves:
            write_curves(self.curves, charts, about)
        if self.figure:
            write_figure(self.figure, result)


def protocol_from(file: Path | None, changes: list[str] | None) -> tuple[Change, ...]:
    """Return the timed changes in the file of `--protocol`, followed by those of `--at`."""
    from mindetui.files.protocol_file import read_protocol

    return (*(read_protocol(file) if file else ()), *map(Change.parse, changes or ()))
