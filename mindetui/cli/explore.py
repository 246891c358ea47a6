"""Bare `mindetui`."""

from typing import Annotated

import typer

from engine.errors import InputError
from engine.version import __version__
from mindetui.cli import measured, options

EXAMPLES = options.examples(
    "mindetui",
    "mindetui --preset standard --set c_d_total=3.5",
    "mindetui run --headless --out stats.csv",
)


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"mindetui {__version__}")
        raise typer.Exit


def explore(
    context: typer.Context,
    preset: options.Preset = None,
    file: options.Params = None,
    settings: options.Set = None,
    protocol: options.Protocol = None,
    seed: options.Seed = None,
    resume: options.Resume = None,
    speed: options.Speed = "40",
    theme: options.Theme = "auto",
    ascii_only: options.Ascii = False,
    no_mouse: options.NoMouse = False,
    low_bandwidth: options.LowBandwidth = False,
    data: measured.Data = None,
    column: measured.Column = None,
    unit: measured.Unit = None,
    bare: measured.Bare = None,
    decimal: measured.Decimal = None,
    sheet: measured.Sheet = None,
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Explore the stochastic polymer model of MinD/MinE oscillations in E. coli.

    With no command this opens the explorer on the preset 'episodes', where the cell collapses
    and recovers. Every command starts from 'standard' instead.
    """
    if command := context.invoked_subcommand:
        for one in context.command.params:
            if context.params.get(one.name or "") not in (None, (), [], one.default):
                raise InputError(f"{one.opts[0]} stands before '{command}'. Put it after.")
        return

    from mindetui.cli.launch import run_explorer
    from mindetui.cli.setups import setup_from
    from mindetui.display import Display
    from mindetui.files.outputs import Outputs
    from mindetui.job import Job

    parameters = None
    if preset is not None or file or settings or not resume:
        parameters = options.parameters_from(preset or "episodes", file, settings)
    changes = options.protocol_from(protocol, None) or None
    setup, saved = setup_from(resume, parameters=parameters, protocol=changes, seed=seed)
    display = Display.of(speed, theme, ascii_only, no_mouse, low_bandwidth)
    measurements = (
        measured.read_and_tell(data, column, unit, bare, decimal, sheet) if data else None
    )
    run_explorer(Job(setup, None, Outputs(), saved=saved), display, measurements)
