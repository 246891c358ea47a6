"""The command `mindetui params`, which lists the parameters or writes them to a file."""

from pathlib import Path
from typing import Annotated

from engine.model.parameters import LAB_SPECS, SPECS, Parameters, assignments
from engine.model.presets import PRESETS
from engine.support.errors import exact_text
from mindetui.cli.common import options

EXAMPLES = options.examples(
    "mindetui params --preset episodes",
    "mindetui params --set k_cap=0.3 --out cell.toml",
)


def params(
    *,
    model: options.Model,
    out: Annotated[
        Path | None,
        options.option(None, "Write a .toml or .json file to edit; - prints TOML.", metavar="FILE"),
    ] = None,
) -> None:
    """List the parameters, their units and ranges, and the presets."""
    from mindetui.cli.common.console import results, table, tell
    from mindetui.files.atomic import STDOUT
    from mindetui.files.outputs import check_outputs
    from mindetui.files.parameter_file import ENDINGS, write_parameters

    parameters = model.parameters()
    if out:
        check_outputs({"--out": out}, ENDINGS, inputs=[model.file])
        write_parameters(out, parameters)
        if out != STDOUT:
            tell(f"Wrote {out}. Use it with --params.")
        return

    values = table("Parameter", "Value", "Unit", "Range", "Meaning")
    for column in values.columns[:3]:
        column.no_wrap = True
    for name, spec in SPECS.items():
        value = exact_text(getattr(parameters, name))
        values.add_row(name, value, spec.unit, spec.allowed, spec.meaning)
    values.add_row()
    for name, spec in LAB_SPECS.items():
        values.add_row(name, f"{parameters.value_of(name):.0f}", "", spec.allowed, spec.meaning)
    presets = table("Preset", "Changes", "Shows")
    for name, (changed, shows) in PRESETS.items():
        presets.add_row(name, " ".join(assignments(changed.changes_from(Parameters()))), shows)
    results().print(values, "", presets)
