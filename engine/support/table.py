"""Rows of results, and how results print in a terminal or a notebook."""

import html
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from engine.support.digits import brief, with_error

WIDTH = 100
ROWS_SHOWN = 20
LONGEST_CELL = 40
GAP = "…"


class Table(list[dict[str, Any]]):
    """A list of rows, each a dict by column. `pandas.DataFrame` takes it as it is.

    It prints the columns in which its rows differ, and beneath them those that all rows share.
    """

    def __repr__(self) -> str:
        grid, shared = self._layout()
        widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
        fitting = sum(sum(widths[: i + 1]) + 2 * i <= WIDTH for i in range(len(widths)))
        lines = [self._title()]
        lines += ["  ".join(map(str.rjust, cells, widths[:fitting])) for cells in grid]
        if fitting < len(widths):
            lines.append(_paragraph("More columns", grid[0][fitting:]))
        if shared:
            lines.append(_paragraph("In every row", shared))
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        grid, shared = self._layout()
        rows = "".join(_html_row("td" if i else "th", cells) for i, cells in enumerate(grid))
        note = f"<p>In every row: {html.escape(', '.join(shared))}</p>" if shared else ""
        return f'<p>{self._title()}</p><div style="overflow:auto"><table>{rows}</table></div>{note}'

    def _names(self) -> list[str]:
        return list(dict.fromkeys(name for row in self for name in row))

    def _title(self) -> str:
        return f"Table of {len(self):,} × {len(self._names())} (rows × columns)"

    def _layout(self) -> tuple[list[list[str]], list[str]]:
        """Return the cells to show, header first, and the shared values as `name=value`."""
        names = self._names()
        same = [n for n in names if all(row.get(n) == self[0].get(n) for row in self)]
        shared = [f"{cell(name)}={cell(self[0].get(name))}" for name in same]
        names = [name for name in names if name not in same]
        if not names:
            return [], shared
        half = ROWS_SHOWN // 2
        gap = dict.fromkeys(names, GAP)
        rows = self if len(self) <= ROWS_SHOWN else [*self[:half], gap, *self[-half:]]
        return [[*map(cell, names)], *([cell(row.get(n)) for n in names] for row in rows)], shared


Summary = tuple[str, Mapping[str, object], Sequence[str]]
"""What a result shows of itself: a title, values by name, and notes."""


class Summarised:
    """A result that prints its `_summary`, as text or as a table in a notebook.

    A dataclass that derives from this needs `repr=False`.
    """

    def __repr__(self) -> str:
        title, values, notes = self._summary()
        return "\n".join([listing(title, values), *notes])

    def _repr_html_(self) -> str:
        return html_listing(*self._summary())

    def _summary(self) -> Summary:
        raise NotImplementedError


def cell(value: object) -> str:
    """Write a value in one short line, for a cell of a printed table."""
    text = brief(value, 6) if isinstance(value, float) else " ".join(str(value).split())
    return text if len(text) <= LONGEST_CELL else text[: LONGEST_CELL - 1] + GAP


def listing(title: str, values: Mapping[str, object]) -> str:
    """Write a title, then a line for each value with the standard error that `NAME_se` holds."""
    lines = _with_errors(values)
    width = max(map(len, lines), default=0)
    return "\n".join([title, *(f"  {name:{width}}  {text}" for name, text in lines.items())])


def html_listing(title: str, values: Mapping[str, object], notes: Iterable[str] = ()) -> str:
    """Write what `listing` does as an HTML table for a notebook, with a paragraph for each note."""
    rows = "".join(_html_row("td", pair) for pair in _with_errors(values).items())
    after = "".join(f"<p>{html.escape(note)}</p>" for note in notes)
    return f"<p><b>{html.escape(title)}</b></p><table>{rows}</table>{after}"


def _with_errors(values: Mapping[str, Any]) -> dict[str, str]:
    lines = {}
    for name, value in values.items():
        if name.endswith("_se") and name.removesuffix("_se") in values:
            continue
        if (error := values.get(f"{name}_se")) is not None:
            lines[name] = with_error(value, error)
        else:
            lines[name] = value if isinstance(value, str) else cell(value)
    return lines


def _paragraph(lead: str, items: Iterable[str]) -> str:
    return textwrap.fill(f"{lead}: {', '.join(items)}", WIDTH, subsequent_indent="  ")


def _html_row(tag: str, cells: Sequence[str]) -> str:
    return f"<tr>{''.join(f'<{tag}>{html.escape(text)}</{tag}>' for text in cells)}</tr>"
