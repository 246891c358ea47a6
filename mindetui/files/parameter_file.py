"""Parameter files, in TOML or JSON."""

import json
from pathlib import Path

from engine.model.parameters import SPECS, Parameters, Value, check_values, with_implied
from engine.support.errors import InputError
from mindetui.files.atomic import write_text
from mindetui.files.text import read_document

VERSION = 1
ENDINGS = (".toml", ".json")


def read_parameters(path: Path) -> dict[str, Value]:
    """Return the checked values in a parameter file by name. It need not name them all."""
    document = read_document(path, VERSION)
    try:
        return with_implied(check_values(document))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def write_parameters(path: Path, parameters: Parameters) -> None:
    """Write all parameters as JSON or, for any other ending, as TOML with comments."""
    values = parameters.as_dict()
    if path.suffix.lower() == ".json":
        write_text(path, json.dumps({"format_version": VERSION, **values}, indent=2) + "\n")
        return
    lines = [f"format_version = {VERSION}", ""]
    for name, spec in SPECS.items():
        assignment = f"{name} = {json.dumps(values[name])}"
        lines.append(f"{assignment:26} # {spec.meaning}: {spec.allowed} {spec.unit}".rstrip())
    write_text(path, "\n".join(lines) + "\n")
