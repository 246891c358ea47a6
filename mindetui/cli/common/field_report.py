"""The printed report on a field of cells."""

import itertools
from collections.abc import Mapping
from typing import Any

from rich.console import Console

from engine.population.course import STATES, answers
from engine.population.field import Field
from mindetui.charts.heat_map import axis_label
from mindetui.charts.pictures.field import Rows, dose_charts, field_chart, spread_text, stage_text
from mindetui.charts.pictures.run import setup_label
from mindetui.charts.terminal.printing import print_chart
from mindetui.cli.common.console import table
from mindetui.words.numbers import brief, counted, seconds, with_error
from mindetui.words.setups import describe


def print_field(console: Console, field: Field) -> None:
    """Print the time course, the response to each change, and the effect of each spread."""
    console.print(
        f"{counted(field.size, 'cell')}: {setup_label(field.setup, describe)}", style="bold"
    )
    console.print(f"They differ in {spread_text(field.spread)}.\n" if field.spread else "")
    for dose in dose_charts(field):
        print_chart(console, dose, height=6)
    print_chart(console, field_chart(field))
    last = field.course[-1]
    shares = [
        f"{state} {with_error(last[f'{state}_fraction'], last[f'{state}_fraction_se'])}"
        for state in STATES
        if state == "oscillating" or last[f"{state}_fraction"]
    ]
    console.print(f"Shares at {seconds(last['time'])}: {', '.join(shares)}")
    if field.responses:
        _print_responses(console, field)
    for name in field.spread:
        _print_dependence(console, field, name)
    notes = [*field.notes, "Errors are standard errors, from the scatter of cells."]
    console.print("\n" + "\n".join(notes), style="dim")


def _print_responses(console: Console, field: Field) -> None:
    def half_time(one: Mapping[str, Any]) -> str:
        if one["half_time"] is None:
            return "no clear response"
        return with_error(one["half_time"], one["half_time_se"]) + " (a)" * (not one["settled"])

    rows: list[dict[str, Any]] = [
        {**row, **one, "state": state}
        for row in field.responses
        for state, one in answers(row).items()
    ]
    columns = {
        "At": [seconds(one["time"]) for one in rows],
        "Change": [one["change"].replace(",", ", ") for one in rows],
        "Share": [f"{one['state']} {one['before']:.3f} to {one['after']:.3f}" for one in rows],
        "Half response after (s)": list(map(half_time, rows)),
    }
    _print_columns(console, columns)
    if any(one["settled"] is False for one in rows):
        console.print("(a) The share was still changing, so the full response takes longer.")


def _print_dependence(console: Console, field: Field, name: str) -> None:
    """Print the share that oscillates and the period by class, with a column for each stage."""
    rows = (row for row in field.dependence if row["parameter"] == name)
    stages = [list(group) for _, group in itertools.groupby(rows, stage_text)]
    shares = {
        f"Oscillating\nat {seconds(rows[0]['until'])}": _estimates(rows, "oscillating_fraction")
        for rows in stages
    }
    periods = {
        f"Period (s)\nin {stage_text(rows[0])}": _estimates(rows, "oscillating_period_mean")
        for rows in stages
    }
    classes = {
        axis_label(name): _told_apart([row["value"] for row in stages[0]]),
        "Cells": [f"{row['cells']:,}" for row in stages[0]],
    }
    for figures in [shares | periods] if len(stages) == 1 else [shares, periods]:
        _print_columns(console, classes | figures)


def _estimates(rows: Rows, column: str) -> list[str]:
    return [with_error(row[column], row[f"{column}_se"]) for row in rows]


def _told_apart(values: list[float]) -> list[str]:
    """Write values with three digits, or with as many more as make them all differ."""
    choices = [[brief(value, digits) for value in values] for digits in range(3, 8)]
    return next((texts for texts in choices if len(set(texts)) == len(texts)), choices[0])


def _print_columns(console: Console, columns: dict[str, list[str]]) -> None:
    """Print a table that wraps its entries on a narrow terminal, and cuts none of them."""
    lines = table(*columns)
    for column in lines.columns:
        column.overflow = "fold"
    for cells in zip(*columns.values(), strict=True):
        lines.add_row(*cells)
    console.print("", lines)
