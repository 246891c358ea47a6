"""The options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

from engine.errors import InputError, match_name
from engine.parameters import SPECS, Parameters, check_value
from engine.presets import PRESETS, preset
from engine.protocol import Change


def _seconds(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise typer.BadParameter(
            f"{text!r} is not a number. Give seconds, as in 0.5 or 1e6."
        ) from None


def option(panel: str | None, text: str, *names: str, **settings: Any) -> Any:
    """An option that `--help` lists under the heading `panel`."""
    if settings.get("metavar") == "SECONDS":
        settings["parser"] = _seconds
    return typer.Option(*names, help=text, rich_help_panel=panel, **settings)


def examples(*commands: str) -> str:
    """The end of a command's help."""
    return "\n  ".join(["\b\nExamples:", *commands])


def _presets(incomplete: str) -> list[str]:
    return [name for name in PRESETS if name.startswith(incomplete)]


def _assignments(incomplete: str) -> list[str]:
    return [f"{name}=" for name in SPECS if name.startswith(incomplete)]


MODEL, RUN, EPISODES, EXPLORER = "Model", "Run", "Episodes", "Explorer"

Preset = Annotated[
    str | None,
    option(
        MODEL,
        "Start from this parameter set; 'mindetui params' lists them.",
        "--preset",
        metavar="NAME",
        autocompletion=_presets,
    ),
]
Params = Annotated[
    Path | None, option(MODEL, "Then apply a TOML or JSON file.", "--params", metavar="FILE")
]
Set = Annotated[
    list[str] | None,
    option(
        MODEL,
        "Then set one parameter. Repeatable.",
        "--set",
        metavar="NAME=VALUE",
        autocompletion=_assignments,
    ),
]
Protocol = Annotated[
    Path | None, option(MODEL, "Timed parameter changes from a file.", "--protocol", metavar="FILE")
]
At = Annotated[
    list[str] | None,
    option(MODEL, "One timed change. Repeatable.", "--at", metavar="TIME:NAME=VALUE"),
]
Seed = Annotated[
    int | None, option(MODEL, "Of the random numbers; drawn if left out.", "--seed", metavar="N")
]
FixedSeed = Annotated[int, option(None, "Of the random numbers.", "--seed", metavar="N")]
Start = Annotated[
    str | None, option(MODEL, "oscillating (default) or cytosolic.", "--start", metavar="STATE")
]
Resume = Annotated[
    Path | None, option(MODEL, "Go on from a saved session.", "--resume", metavar="FILE")
]
Out = Annotated[
    Path | None,
    option(
        None, "Write the figures as .csv or .json; - is standard output.", "--out", metavar="FILE"
    ),
]
Curves = Annotated[
    Path | None, option(None, "Write the curves, one point a row.", "--curves", metavar="FILE")
]
Jobs = Annotated[
    int | None, option(None, "Cores to use; all allotted ones if left out.", "--jobs", metavar="N")
]
BurnIn = Annotated[
    float | None,
    option(RUN, "Leave out this much of the duration.", "--burn-in", metavar="SECONDS"),
]
Method = Annotated[str | None, option(RUN, "exact (default) or euler.", "--method", metavar="NAME")]
Dt = Annotated[
    float | None, option(RUN, "The Euler step; 1e-4 if left out.", "--dt", metavar="SECONDS")
]
CollapseLevel = Annotated[
    float | None,
    option(EPISODES, "Short is below this; 0.25 of l_max.", "--collapse-level", metavar="X"),
]
CollapseStreak = Annotated[
    int | None,
    option(EPISODES, "Short cappings in a collapse; 6.", "--collapse-streak", metavar="N"),
]
RecoveryLevel = Annotated[
    float | None,
    option(EPISODES, "Long is above this; 0.5 of l_max.", "--recovery-level", metavar="X"),
]
RecoveryStreak = Annotated[
    int | None,
    option(EPISODES, "Long cappings in a recovery; 3.", "--recovery-streak", metavar="N"),
]
Speed = Annotated[
    str, option(EXPLORER, "Simulated seconds per second, or max.", "--speed", metavar="N")
]
Theme = Annotated[
    str, option(EXPLORER, "auto, dark, light or terminal.", "--theme", metavar="NAME")
]
Ascii = Annotated[bool, option(EXPLORER, "Draw with 7-bit characters only.", "--ascii")]
NoMouse = Annotated[bool, option(EXPLORER, "Leave the mouse to the terminal.", "--no-mouse")]
LowBandwidth = Annotated[
    bool, option(EXPLORER, "Fewer frames, at most 10 kB/s.", "--low-bandwidth")
]


def split_assignment(flag: str, text: str, example: str) -> tuple[str, str]:
    """The parameter's proper name and the text after the equals sign."""
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"{flag} {text!r} has no value. Write it like {flag} {example}.")
    return match_name(name, SPECS, "parameter"), value


def parameters_from(name: str | None, file: Path | None, settings: list[str] | None) -> Parameters:
    """The preset, overridden by the file, overridden by each `--set` in turn."""
    from mindetui.files.parameter_file import read_parameters

    base = preset("standard" if name is None else name)
    values = read_parameters(file) if file else {}
    for text in settings or ():
        parameter, value = split_assignment("--set", text, "k_cap=0.5")
        values[parameter] = check_value(parameter, value)
    return base.replace(**values)


def protocol_from(file: Path | None, changes: list[str] | None) -> tuple[Change, ...]:
    """The changes of `--protocol` and `--at` together."""
    from mindetui.files.protocol_file import read_protocol

    return (*(read_protocol(file) if file else ()), *map(Change.parse, changes or ()))


def jobs_from(jobs: int | None) -> int:
    """The number of workers."""
    from engine.errors import check_integer
    from engine.replicates import allotted_cores

    return allotted_cores() if jobs is None else check_integer("jobs", jobs, 1, 1024)
