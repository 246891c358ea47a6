"""Groups of options, declared once as a dataclass and taken by a command as one argument."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from typing import Any


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Wrap `command` so that typer sees the fields of each dataclass argument as options.

    The wrapper puts the values back into their dataclasses before it calls `command`.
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

    @functools.wraps(command, assigned=("__name__", "__doc__"))
    def regrouped(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{field: values.pop(field) for field in members[name]})
        command(**values)

    regrouped.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    regrouped.__annotations__ = {one.name: one.annotation for one in flat}
    return regrouped
