"""What every command with a figure has: `--no-captions`, and its own arguments for the metadata."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

from engine.support.errors import InputError
from mindetui.cli.common.options import option

WITHOUT_EFFECT = ("out", "curves", "save", "figure", "no_captions", "jobs", "scheduler", "resume")
"""The options that change nothing in what a figure shows."""

_ADDED = {
    "context": (typer.Context, inspect.Parameter.empty),
    "no_captions": (
        Annotated[bool, option(None, "Print the title and caption instead.", "--no-captions")],
        False,
    ),
}


def with_figure_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give `--no-captions` to a command from `with_groups`, if it has an option for figures."""
    arguments = list(inspect.signature(command).parameters.values())
    place = next((i + 1 for i, one in enumerate(arguments) if one.name.startswith("figure")), None)
    if place is None:
        return command

    @functools.wraps(command, assigned=("__name__", "__doc__"), updated=())
    def drawing(context: typer.Context, no_captions: bool, **values: Any) -> None:
        from mindetui.charts.figures.figure import REQUEST, FigureRequest
        from mindetui.cli.common.console import results

        if no_captions and not values.get("figure", True):
            raise InputError("--no-captions is about the figure. Add --figure FILE.")
        token = REQUEST.set(request := FigureRequest(_deciding(context), not no_captions))
        try:
            command(**values)
        finally:
            REQUEST.reset(token)
            for caption in request.left_out:
                results(values.values()).print(f"\n{caption}", soft_wrap=True)

    arguments[place:place] = (
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, annotation=kind, default=default)
        for name, (kind, default) in _ADDED.items()
    )
    drawing.__signature__ = inspect.Signature(arguments)  # type: ignore[attr-defined]
    drawing.__annotations__ = {one.name: one.annotation for one in arguments}
    return drawing


def _deciding(context: typer.Context) -> list[str]:
    """Return the arguments of the running command that decide its result, with any seed last."""
    words = [str(context.info_name)]
    for one in sorted(context.command.params, key=lambda one: one.name == "seed"):
        value = context.params[str(one.name)]
        flag = [name for name in one.opts[:1] if name[0] == "-"]
        usual = value == one.default and one.name != "seed"
        if value is not None and not usual and one.name not in WITHOUT_EFFECT:
            for each in value if isinstance(value, list | tuple) else [value]:
                words += flag if each is True else [*flag, str(each)]
    return words
