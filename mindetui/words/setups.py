"""A setup in words, and as the command that repeats it."""

import dataclasses
from pathlib import Path

from engine.model.parameters import Parameters, assignments
from engine.model.presets import nearest_preset, preset
from engine.runs.setup import EpisodeRule, Setup
from engine.support.errors import exact_text
from mindetui.system.invocation import command


def _base_of(parameters: Parameters) -> str:
    """Return the name of the preset that equals `parameters`, or else `standard`."""
    name = nearest_preset(parameters)
    return name if preset(name) == parameters else "standard"


def describe(parameters: Parameters) -> str:
    """Name a parameter set: by its preset, or else as in `standard with k_cap=0.2`."""
    name = _base_of(parameters)
    changes = assignments(parameters.changes_from(preset(name)))
    return f"{name} with {', '.join(changes)}" if changes else name


def command_for(setup: Setup, duration: float, *extra: str, verb: str = "run") -> str:
    """Return the command `verb` with flags that repeat a setup for `duration` s, and `extra`."""
    name = _base_of(setup.parameters)
    words = [verb, "--preset", name]
    for assignment in assignments(setup.parameters.changes_from(preset(name))):
        words += ["--set", assignment]
    for change in setup.protocol:
        words += ["--at", str(change)]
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
    return command(*words, *extra)


def resume_command(path: Path) -> str:
    """Return the command that goes on from the session that is saved at `path`."""
    return command("--resume", str(path))
