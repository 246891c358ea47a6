"""A setup in words, and as the command that repeats it."""

import dataclasses
from collections.abc import Iterable
from pathlib import Path

from engine.model.parameters import NAMED, Parameters, assignments
from engine.model.presets import nearest_preset, preset
from engine.runs.setup import EpisodeRule, Setup
from engine.support.errors import exact_text
from mindetui.system.invocation import command


def in_words(name: str) -> str:
    """Return a parameter's label, after that of its group if it would be ambiguous alone."""
    spec = NAMED[name]
    shared = sum(one.label == spec.label for one in NAMED.values()) > 1
    return f"{spec.group} {spec.label.lower()}" if shared else spec.label or spec.meaning


def _base_of(parameters: Parameters) -> str:
    """Return the name of the preset that equals `parameters`, or else `standard`."""
    name = nearest_preset(parameters)
    return name if preset(name) == parameters else "standard"


def describe(parameters: Parameters) -> str:
    """Name a parameter set: by its preset, or else as in `standard with k_cap=0.2`."""
    name = _base_of(parameters)
    changes = assignments(parameters.changes_from(preset(name)))
    return f"{name} with {', '.join(changes)}" if changes else name


def repeated(flag: str, values: Iterable[object]) -> list[str]:
    """Return the arguments that give an option each of `values`."""
    return [word for value in values for word in (flag, str(value))]


def parameter_flags(parameters: Parameters) -> list[str]:
    """Return the arguments of a command that choose these parameters."""
    name = _base_of(parameters)
    changes = assignments(parameters.changes_from(preset(name)))
    return ["--preset", name, *repeated("--set", changes)]


def command_for(setup: Setup, duration: float, *extra: str, verb: str = "run") -> str:
    """Return the command `verb` with flags that repeat a setup for `duration` s, and `extra`."""
    return command(verb, *setup_flags(setup, duration), *extra)


def setup_flags(setup: Setup, duration: float) -> list[str]:
    """Return the arguments of a command that repeat a setup for `duration` s, or for 0 without."""
    words = [*parameter_flags(setup.parameters), *repeated("--at", setup.protocol)]
    words += ["--seed", str(setup.seed)]
    options = {
        "first-replicate": (setup.replicate, 0),
        "start": (setup.start, Setup.start),
        "method": (setup.method, Setup.method),
        "dt": (setup.dt, Setup.dt),
        "burn-in": (setup.burn_in if setup.burn_in < duration else 0.0, 0.0),
        **{
            field.name.replace("_", "-"): (getattr(setup.rule, field.name), field.default)
            for field in dataclasses.fields(EpisodeRule)
        },
        "duration": (duration, 0.0),
    }
    for flag, (value, default) in options.items():
        if value != default:
            words += [f"--{flag}", exact_text(value)]
    return words


def resume_command(path: Path) -> str:
    """Return the command that goes on from the session that is saved at `path`."""
    return command("--resume", str(path))
