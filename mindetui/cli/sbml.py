"""The command `mindetui sbml`, which exports the model."""

from pathlib import Path
from typing import Annotated

from mindetui.cli.common import options

EXAMPLES = options.examples("mindetui sbml --preset episodes --out episodes.xml")


def sbml(
    *,
    out: Annotated[
        Path, options.option(None, "A .xml or .sbml file; - is standard output.", metavar="FILE")
    ] = Path("-"),
    start: options.Start = None,
    model: options.Model,
) -> None:
    """Write the model as SBML, for libroadrunner or COPASI."""
    from engine.solvers.sbml import to_sbml
    from mindetui.files.atomic import write_text
    from mindetui.files.outputs import check_outputs

    parameters = model.parameters()
    check_outputs({"--out": out}, (".xml", ".sbml"), inputs=[model.file])
    write_text(out, to_sbml(parameters, "oscillating" if start is None else start))
