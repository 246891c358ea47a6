"""Groups of options, declared once as a dataclass and taken by a command as one argument."""

import dataclasses
import functools
import inspect
import math
from collections.abc import Callable
from typing import Any, get_args

import typer

from engine.support.user_text import to_integer, to_number


def _number(given: object) -> float:
    if math.isnan(number := to_number(str(given))) and str(given).lower() != "nan":
        raise typer.BadParameter(f"{given!r} is not a number. Write it like 0.5 or 1e6.")
    return number


def _integer(given: object) -> int:
    if (whole := to_integer(str(given))) is None:
        raise typer.BadParameter(f"{given!r} is not a whole number. Write it like 20 or 1e6.")
    return whole


_PARSERS = {float: _number, int: _integer}


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Wrap `command` so that typer sees the fields of each dataclass argument as options.

    The wrapper puts the values back into their dataclasses before it calls `command`. Every option
    that is an `int` or a `float` is read by the rules of `engine.support.user_text`.
    """
    arguments = inspect.signature(command).parameters
    groups: dict[str, Any] = {
        name: argument.annotation
        for name, argument in arguments.items()
        if dataclasses.is_dataclass(argument.annotation)
    }
    members = {name: inspect.signature(group).parameters for name, group in groups.items()}
    flat = [
        one.replace(kind=one.KEYWORD_ONLY)
        for name, argument in arguments.items()
        for one in members.get(name, {name: argument}).values()
    ]
    for kind, option in filter(None, (get_args(one.annotation) for one in flat)):
        if parser := _PARSERS.get((get_args(kind) or [kind])[0]):
            option.parser = parser

    @functools.wraps(command, assigned=("__name__", "__doc__"))
    def regrouped(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{field: values.pop(field) for field in members[name]})
        command(**values)

    regrouped.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    regrouped.__annotations__ = {one.name: one.annotation for one in flat}
    return regrouped
