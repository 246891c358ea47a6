"""Parameter files, in TOML or JSON."""

import json
from pathlib import Path

from engine.errors import InputError
from engine.parameters import SPECS, Parameters, Value, check_values
from mindetui.files.atomic import write_text
from mindetui.files.text import read_document

VERSION = 1
ENDINGS = (".toml", ".json")


def read_parameters(path: Path) -> dict[str, Value]:
    """The values in a file, which need not name every parameter."""
    document = read_document(path, VERSION)
    try:
        return check_values(document)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def write_parameters(path: Path, parameters: Parameters) -> None:
    """Write every parameter; in TOML, each with its meaning, range and unit."""
    values = parameters.as_dict()
    if path.suffix.lower() == ".json":
        write_text(path, json.dumps({"format_version": VERSION, **values}, indent=2) + "\n")
        return
    lines = [f"format_version = {VERSION}", ""]
    for name, spec in SPECS.items():
        assignment = f"{name} = {json.dumps(values[name])}"
        lines.append(f"{assignment:26} # {spec.meaning}: {spec.allowed} {spec.unit}".rstrip())
    write_text(path, "\n".join(lines) + "\n")
