"""The flag that lets the cells of the explorer's field differ."""

from typing import Annotated

from mindetui.cli.common.options import EXPLORER, option

FieldSpread = Annotated[
    list[str] | None,
    option(EXPLORER, "Let the field's cells differ; 0.1 is 10%.", "--spread", metavar="NAME=CV"),
]
