"""The printed report on a field of cells."""

from rich.console import Console

from engine.digits import brief, with_error
from engine.parameters import SPECS
from engine.population.field import Field
from mindetui.charts.field import field_chart
from mindetui.charts.printing import print_chart
from mindetui.cli.common.console import table
from mindetui.words.numbers import counted, percent, seconds
from mindetui.words.setups import describe


def print_field(console: Console, field: Field) -> None:
    """Print the time course, the response to each change, and the effect of each spread."""
    spread = "".join(f", {name} ± {percent(size)}" for name, size in field.spread.items())
    setup = f"{describe(field.setup.parameters)}{spread}, seed {field.setup.seed}"
    console.print(f"{counted(field.size, 'cell')}: {setup}\n", style="bold")
    print_chart(console, field_chart(field))
    last = field.course[-1]
    shares = [
        f"{regime} {with_error(last[f'{regime}_fraction'], last[f'{regime}_fraction_se'])}"
        for regime in ("oscillating", "cytosolic", "frozen")
        if regime == "oscillating" or last[f"{regime}_fraction"]
    ]
    console.print(f"Shares at {seconds(last['time'])}: {', '.join(shares)}")
    if field.responses:
        _print_responses(console, field)
    for name in field.spread:
        _print_dependence(console, field, name)
    notes = [*field.notes, "Errors are standard errors, from the scatter of cells."]
    console.print("\n" + "\n".join(notes), style="dim")


def _print_responses(console: Console, field: Field) -> None:
    lines = table("At", "Change", "Share oscillating", "Half of the response after (s)")
    for one in field.responses:
        half = "no clear response"
        if one["half_time"] is not None:
            half = with_error(one["half_time"], one["half_time_se"])
            half += "" if one["settled"] else " (a)"
        shares = f"{one['before']:.3f} to {one['after']:.3f}"
        lines.add_row(seconds(one["time"]), one["change"], shares, half)
    console.print("", lines)
    if any(one["settled"] is False for one in field.responses):
        console.print("(a) The share was still changing, so the full response takes longer.")


def _print_dependence(console: Console, field: Field, name: str) -> None:
    unit = f" ({SPECS[name].unit})" if SPECS[name].unit else ""
    at_end = f"Oscillating at {seconds(field.duration)}"
    lines = table(f"{name}{unit}", "Cells", at_end, "Period, oscillating (s)")
    for one in field.dependence:
        if one["parameter"] == name:
            lines.add_row(
                brief(one["value"]),
                f"{one['cells']:,}",
                with_error(one["oscillating_fraction"], one["oscillating_fraction_se"]),
                with_error(one["oscillating_period_mean"], one["oscillating_period_mean_se"]),
            )
    console.print("", lines)
