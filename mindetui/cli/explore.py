"""The command `mindetui` alone, which opens the explorer."""

from typing import Annotated

import typer

from engine.support.errors import InputError
from engine.version import __version__
from mindetui.cli.common import measured, options

EXAMPLES = options.examples(
    "mindetui --preset standard --set c_d_total=3.5",
    "mindetui run --headless --out stats.csv",
)


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"mindetui {__version__}")
        raise typer.Exit


def explore(
    *,
    context: typer.Context,
    model: options.Model,
    protocol: options.Protocol = None,
    seed: options.Seed = None,
    resume: options.Resume = None,
    screen: options.DisplayOptions,
    spread: options.FieldSpread = None,
    data: measured.Data = None,
    reading: measured.TableFlags,
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Explore the stochastic polymer model of MinD/MinE oscillations in E. coli.

    With no command this opens the explorer on the preset 'episodes', with a run under way that
    will soon collapse and recover. Every command starts from 'standard' instead, and at time 0.
    """
    if command := context.invoked_subcommand:
        for one in context.command.params:
            if context.params.get(one.name or "") not in (None, (), [], one.default):
                raise InputError(f"{one.opts[0]} stands before '{command}'. Put it after.")
        return

    from mindetui.cli.common.launch import run_explorer
    from mindetui.files.outputs import Outputs
    from mindetui.jobs.job import Job
    from mindetui.jobs.resuming import setup_from

    parameters = None
    if model.chosen or not resume:
        parameters = model.parameters("episodes")
    changes = options.protocol_from(protocol, None) or None
    setup, saved = setup_from(resume, parameters=parameters, protocol=changes, seed=seed)
    display = screen.display()
    measurements = reading.read(data, setup.parameters.length) if data else None
    run_explorer(
        Job(setup, None, Outputs(), saved=saved),
        display,
        measurements,
        under_way=not (saved or changes),
        spread=spread,
    )
