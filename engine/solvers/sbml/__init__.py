"""The model as SBML Level 3."""

from engine.solvers.sbml.model import to_sbml

__all__ = ["to_sbml"]
