"""The four-polymer model as rate rules and events.

Phases are flags of 0 or 1 that multiply the rates and the triggers, since COPASI stalls on
piecewise rates and compound triggers. It also reads exponential(1) as 1, hence −ln(uniform).

libroadrunner's `reset()` restores only what has a rate rule, and a changed parameter reaches only
assignment rules. So an event restores the rest, and all that follows from parameters is a rule.
"""

from engine.model.lab_units import MOLECULES_PER_UM3
from engine.model.parameters import SPECS, Parameters
from engine.model.presets import ParametersLike, as_parameters
from engine.model.rates import START_SHARE
from engine.model.scope import SBML
from engine.runs.setup import Setup
from engine.solvers.sbml.document import Document
from engine.version import __version__

NUMBER = "dimensionless"
NO, YES, NO_LENGTH = f"0 {NUMBER}", f"1 {NUMBER}", "0 um"
DRAW = f"-ln(uniform({NO}, {YES}))"

_UNITS = {"µM": "uM", "µm": "um", "nm": "nm", "1/s": "per_second", "1/(µM·s)": "per_uM_second"}


def to_sbml(parameters: ParametersLike = None, start: str | float = "oscillating") -> str:
    """Return the model as the XML text of an SBML Level 3 document.

    The numeric `parameters` can still be changed in the document, but the two switching modes are
    fixed. `start` is `oscillating`, `cytosolic`, or the length in µm of a capped polymer.
    """
    parameters = as_parameters(parameters)
    SBML.check(parameters)
    start = Setup(parameters, start=start).start
    notes = (
        "The stochastic polymer model of MinD/MinE oscillations (Borowski and Cytrynbaum, Phys. "
        f"Rev. E 80, 041916, 2009), written by mindetui {__version__}. Nucleation: "
        f"{parameters.nucleation}. Capping: {parameters.capping}. A stochastic switch fires when "
        "its integrated hazard passes a random budget, which is then drawn again. k_nuc and k_cap "
        "are the hazards at a concentration of one micromolar."
    )
    random = "stochastic" in (parameters.nucleation, parameters.capping)
    document = Document("min_polymer_model", notes, random)
    _constants(document, parameters)
    for protein in "de":
        formula = f"c_{protein}_total - (left_{protein} + right_{protein}) / s"
        document.derived(f"c_{protein}", formula, "uM", f"Cytosolic Min{protein.upper()}")
    document.variable("last_pole", 0, NUMBER, "Of the latest capping: 1 left, 2 right")
    document.variable("begun", 0, NUMBER, "Whether time has begun to pass", "0 per_second")
    for number, side in enumerate(("left", "right"), 1):
        _polymers(document, side, start if side == "left" else "cytosolic")
        _switches(document, side, parameters, _counters(document, side, number))
    document.start_event("start", "time >= 0 second")
    # Thresholds wait for time to pass, since parameters may be set after the events of time zero.
    document.event("begin", "time > 0 second", {"begun": YES})
    return document.text()


def _constants(document: Document, parameters: Parameters) -> None:
    """Add the numeric parameters that it implements, and the constants that follow from them."""
    for name, spec in SPECS.items():
        if name in SBML.parameters and not spec.choices:
            unit = "per_second" if name in ("k_nuc", "k_cap") else _UNITS.get(spec.unit, NUMBER)
            document.constant(name, getattr(parameters, name), unit, spec.meaning)
    volume = "pi * radius * radius * length"
    document.derived("gamma", "0.001 um_per_nm * d * cos(theta)", "um", "Axial length per subunit")
    document.derived(
        "s", f"gamma * {volume} * {MOLECULES_PER_UM3} per_um3_uM", "um_per_uM", "Length per protein"
    )
    enough = _flag("k_on_e * c_e_total > k_off")
    document.derived("rings_form", enough, NUMBER, "Whether there is enough MinE for a ring")


def _polymers(document: Document, side: str, start: str | float) -> None:
    """Add one pole's lengths, the flags for its phase, and the events that need no trigger."""
    d, e, capped = f"{side}_d", f"{side}_e", start != "cytosolic"
    growing, shrinking, ring, covered = (
        f"{side}_{flag}" for flag in ("growing", "shrinking", "ring_growing", "ring_at_pole")
    )
    document.variable(f"{side}_empty", not capped, NUMBER, "No polymer")
    document.variable(f"{side}_uncapped", 0, NUMBER, "A polymer that can be capped")
    document.variable(growing, 0, NUMBER, "An uncapped polymer short of the far wall")
    document.variable(shrinking, capped, NUMBER, "A capped polymer")
    document.variable(ring, capped, NUMBER, "A ring with room to grow")
    document.variable(covered, 0, NUMBER, "A ring that covers the whole polymer")

    d_rate = f"gamma * ({growing} * k_on_d * c_d - {shrinking} * k_off)"
    e_rate = f"rings_form * gamma * ({ring} * k_on_e * c_e - ({ring} + {covered}) * k_off)"
    # The integrated lengths leave out the starting polymer, which follows the parameters.
    own_d, own_e, gone = d, e, {shrinking: NO, ring: NO, covered: NO}
    if capped:
        own_d, own_e, gone = f"{d}_change", f"{e}_change", gone | {"first_polymer": NO}
        _starting_polymer(document, side, start)
    what = "Change in length" if capped else "Length"
    document.variable(own_d, 0, "um", f"{what} of the MinD polymer", d_rate)
    document.variable(own_e, 0, "um", f"{what} of the MinE ring", e_rate)

    at_wall = {growing: NO, own_d: "length"}
    document.event(f"{side}_reaches_wall", f"{growing} * {d} > length", at_wall)
    document.event(
        f"{side}_ring_reaches_pole",
        f"{e} > {d} + ({YES} - rings_form * {ring}) * length",
        {ring: NO, covered: YES, own_e: f"{d} - first_polymer * start_e" if capped else d},
    )
    document.event(
        f"{side}_disappears",
        f"{d} < ({shrinking} - {YES}) * length",
        {f"{side}_empty": YES, own_d: NO_LENGTH, own_e: NO_LENGTH} | gone,
    )


def _starting_polymer(document: Document, side: str, start: str | float) -> None:
    """Add the lengths at the pole that starts with a capped polymer, as that plus their changes."""
    wanted = (
        f"{START_SHARE} {NUMBER} * s * c_d_total" if isinstance(start, str) else f"{start!r} um"
    )
    polymer = _least(wanted, _least("s * c_d_total", "length"))
    ring = _least("rings_form * s * (c_e_total - k_off / k_on_e)", "start_d")
    document.variable("first_polymer", 1, NUMBER, "Whether the starting polymer is still there")
    for protein, length, name in (("d", polymer, "MinD polymer"), ("e", ring, "MinE ring")):
        document.derived(f"start_{protein}", length, "um", f"Starting length of the {name}")
        formula = f"first_polymer * start_{protein} + {side}_{protein}_change"
        document.derived(f"{side}_{protein}", formula, "um", f"Length of the {name}")


def _flag(condition: str) -> str:
    """Return the formula that is 1 where `condition` holds, and 0 elsewhere."""
    return f"piecewise({YES}, {condition}, {NO})"


def _least(first: str, second: str) -> str:
    """Return the formula for the smaller of two formulas."""
    return f"piecewise({first}, {first} < {second}, {second})"


def _counters(document: Document, side: str, number: int) -> dict[str, str]:
    """Add one pole's running sums, and return the assignments by which a capping updates them.

    Statistics follow from these sums without a dense time course.
    """
    d, count, last = f"{side}_d", f"{side}_cappings", f"{side}_last_capping"
    period = f"piecewise(time - {last}, {count} > {NO}, 0 second)"
    sums = {
        "cappings": (NUMBER, YES),
        "skipped_beats": (NUMBER, _flag(f"last_pole == {number} {NUMBER}")),
        "amplitude_sum": ("um", d),
        "amplitude_squares": ("um2", f"{d} * {d}"),
        "period_sum": ("second", period),
        "period_squares": ("second2", f"{period} * {period}"),
    }
    document.variable(last, 0, "second", "Time of the latest capping")
    for name, (unit, _) in sums.items():
        document.variable(f"{side}_{name}", 0, unit, f"Running {name.replace('_', ' ')}")
    added = {f"{side}_{name}": f"{side}_{name} + {term}" for name, (_, term) in sums.items()}
    return {**added, last: "time", "last_pole": f"{number} {NUMBER}"}


def _switches(
    document: Document, side: str, parameters: Parameters, counted: dict[str, str]
) -> None:
    """Add one pole's nucleation and capping events. A capping also makes the `counted` updates."""
    empty, uncapped, growing = f"{side}_empty", f"{side}_uncapped", f"{side}_growing"
    nucleated = {empty: NO, uncapped: YES, growing: YES}
    capped = {
        uncapped: NO,
        growing: NO,
        f"{side}_shrinking": YES,
        f"{side}_ring_growing": YES,
    }
    for name, short, protein, ready, assignments in (
        ("nucleation", "nuc", "d", empty, nucleated),
        ("capping", "cap", "e", uncapped, capped | counted),
    ):
        if getattr(parameters, name) == "stochastic":
            hazard, budget = f"{side}_{name}_hazard", f"{side}_{name}_budget"
            rate = f"{ready} * k_{short} * (abs(c_{protein}) / 1 uM)^n_{short}"
            document.variable(hazard, 0, NUMBER, f"Integrated hazard of {name}", rate)
            document.variable(budget, DRAW, NUMBER, f"Hazard at which {name} happens")
            condition, assignments = (
                f"{hazard} > {budget}",
                assignments | {hazard: NO, budget: DRAW},
            )
        else:
            condition = f"begun * {ready} * {_sensed(protein)} > c_{protein}_threshold"
            if name == "nucleation" and parameters.capping == "threshold":
                # Otherwise the polymer would be capped at birth without end.
                condition += f" && {_sensed('e')} <= c_e_threshold"
        document.event(f"{side}_{name}", condition, assignments)


def _sensed(protein: str) -> str:
    """Return the formula for a free concentration, or for zero if it can never pass its threshold.

    Rounding would otherwise carry it over a threshold that equals the total.
    """
    return _flag(f"c_{protein}_total > c_{protein}_threshold") + f" * c_{protein}"
