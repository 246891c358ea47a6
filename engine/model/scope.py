"""Which parameters each solver and each theory implements.

Each has equations of its own, and refuses a parameter that is not listed for it here, unless that
has its neutral value. So a new parameter is refused by all until it is added to their lists.
`tests/engine/test_agreement.py` holds each to what it declares.
"""

from dataclasses import dataclass

from engine.model.hazard import triggers_of
from engine.model.parameters import SPECS, Parameters
from engine.support.errors import InputError, exact_text

PAPER = frozenset(
    {"c_d_total", "c_e_total", "k_off", "k_on_d", "k_on_e", "length", "radius", "d", "theta"}
    | {"nucleation", "k_nuc", "n_nuc", "c_d_threshold"}
    | {"capping", "k_cap", "n_cap", "c_e_threshold"}
)
"""The parameters of the published model. A new one does not go here."""


@dataclass(frozen=True)
class Scope:
    """The part of the model that one solver or theory implements."""

    subject: str
    parameters: frozenset[str]
    """Those whose effect it gets right, which includes having none."""
    any_hazard: bool = False
    """Whether it holds for any law in `hazard`, and not just for the power law."""

    def refusal(self, parameters: Parameters) -> str | None:
        """Return a sentence on what in `parameters` is not implemented, or None if all is."""
        for name in sorted(SPECS.keys() - self.parameters):
            value, neutral = getattr(parameters, name), SPECS[name].neutral
            if value != neutral:
                way_out = "" if neutral is None else f"Set it to {exact_text(neutral)}. "
                return (
                    f"{self.subject} does not implement {name} = {exact_text(value)}. {way_out}"
                    "engine/model/scope.py lists what does."
                )
        if self.any_hazard or all(t.power_law or not t.stochastic for t in triggers_of(parameters)):
            return None
        return (
            f"{self.subject} holds for the hazard k·c^n only, and engine/model/hazard.py has "
            "another law. Use the simulator."
        )

    def check(self, parameters: Parameters) -> None:
        """Raise `InputError` unless all of `parameters` is implemented."""
        if refusal := self.refusal(parameters):
            raise InputError(refusal)


EXACT = Scope("The exact method", PAPER, any_hazard=True)
EULER = Scope("The Euler method", PAPER, any_hazard=True)
SBML = Scope("The SBML export", PAPER)
DWELL = Scope("The measurement of dwell times", PAPER, any_hazard=True)
DETERMINISTIC_MAP = Scope("The deterministic map", PAPER, any_hazard=True)
LIMITING_MAP = Scope("The limiting map", PAPER)
DISTRIBUTION_MAP = Scope("The distribution map", PAPER)
DENSITIES = Scope("The density of a waiting time", PAPER)

MAPS = (DETERMINISTIC_MAP, LIMITING_MAP, DISTRIBUTION_MAP)


def has_theory(parameters: Parameters) -> bool:
    """Return whether all three maps implement `parameters`, so that a picture may show theory."""
    return not any(scope.refusal(parameters) for scope in MAPS)
