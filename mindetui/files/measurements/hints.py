"""What the user can say about a file to settle an ambiguity."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from engine.errors import InputError, match_name
from engine.fitting.measurements import QUANTITIES

ROLES = ("period", "amplitude", "cell", "cell_length")
MEASURED = ("period", "amplitude", "cell_length")
DECIMAL_MARKS = {"point": ".", "comma": ","}


@dataclass(frozen=True)
class Hints:
    """Columns and units are by role."""

    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    bare: str | None = None
    decimal: str | None = None
    """The decimal mark itself."""
    sheet: str | None = None

    @classmethod
    def of(
        cls,
        columns: list[str] | None,
        units: list[str] | None,
        bare: str | None,
        decimal: str | None,
        sheet: str | None,
    ) -> "Hints":
        """From the flags."""
        return cls(
            _by_role("--column", columns, ROLES, "period='T [min]'"),
            _by_role("--unit", units, MEASURED, "period=min"),
            bare and match_name(bare, QUANTITIES, "quantity"),
            decimal and DECIMAL_MARKS[match_name(decimal, DECIMAL_MARKS, "decimal mark")],
            sheet,
        )


def _by_role(
    flag: str, texts: list[str] | None, roles: tuple[str, ...], example: str
) -> dict[str, str]:
    found = {}
    for text in texts or ():
        role, _, value = text.partition("=")
        if not value:
            raise InputError(f"{flag} {text!r} is not ROLE=VALUE. Write it like {flag} {example}.")
        found[match_name(role, roles, "role")] = value
    return found
