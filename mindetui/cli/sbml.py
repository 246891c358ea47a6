"""`mindetui sbml`."""

from pathlib import Path
from typing import Annotated

from mindetui.cli import options

EXAMPLES = options.examples("mindetui sbml --preset episodes --out episodes.xml")


def sbml(
    out: Annotated[
        Path, options.option(None, "A .xml or .sbml file; - is standard output.", metavar="FILE")
    ] = Path("-"),
    start: options.Start = None,
    preset: options.Preset = None,
    file: options.Params = None,
    settings: options.Set = None,
) -> None:
    """Write the model as SBML, for libroadrunner or COPASI."""
    from engine.sbml import to_sbml
    from mindetui.files.atomic import check_outputs, write_text

    parameters = options.parameters_from(preset, file, settings)
    check_outputs({"--out": out}, (".xml", ".sbml"), inputs=[file])
    write_text(out, to_sbml(parameters, "oscillating" if start is None else start))
