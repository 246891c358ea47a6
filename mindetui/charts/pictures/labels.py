"""The labels of axes, and the inks of regimes, that all pictures share."""

from collections.abc import Mapping

from engine.model.parameters import NAMED, Parameters, Value
from engine.statistics.summary import MEASURES, Measure
from mindetui.charts.inks import Ink
from mindetui.words.numbers import brief
from mindetui.words.setups import in_words

TIME = "time (s)"
AMPLITUDE, NEXT_AMPLITUDE, PERIOD = "amplitude (µm)", "next amplitude (µm)", "period (s)"

REGIMES = {"oscillating": Ink.OSCILLATING, "cytosolic": Ink.CYTOSOLIC, "frozen": Ink.FROZEN}
"""The ink of each regime, by its name."""

_QUANTITIES = {
    "l_n": ("length at the other pole's nucleation", "µm"),
    "amplitude": ("amplitude", "µm"),
    "half_period": ("half period", "s"),
    "visible_period": ("visible period", "s"),
    "period": ("period", "s"),
}


def parameter_name(name: str) -> str:
    """Return what a sentence calls a parameter, such as `total MinE` or `shrinking rate`."""
    words = in_words(name)
    words += " rate" * (NAMED[name].unit.startswith("1/") and not words.endswith("rate"))
    return words if words.startswith("Min") else words[0].lower() + words[1:]


def parameters_text(parameters: Parameters | Mapping[str, Value]) -> str:
    """Name a parameter set, or its changes, by how it departs from the standard."""
    if isinstance(parameters, Parameters):
        parameters = parameters.changes_from(Parameters())
    said = ", ".join(f"{name} = {brief(value, 5)}" for name, value in parameters.items())
    return f"standard parameters{' except ' * bool(said)}{said}"


def density_labels(quantity: str) -> tuple[str, str]:
    """Return the labels of x and y for the distribution of a quantity, such as `paper_period`."""
    if quantity == "coherence":
        return quantity, "probability density"
    known = (names for ending, names in _QUANTITIES.items() if quantity.endswith(ending))
    name, unit = next(known, ("value", "µm or s"))
    return f"{name} ({unit})", f"probability density (1/{unit.replace(' or ', ' or 1/')})"


def statistic_name(column: str) -> str:
    """Return what a column of results holds in words, such as `Period, oscillating`."""
    if measure := _measure_of(column.removesuffix("_se")):
        return measure.label.partition(" (")[0]
    return column.removesuffix("_se").replace("_", " ").capitalize()


def statistic_label(column: str) -> str:
    """Return the label, with its unit, for an axis that shows a column of results."""
    if column.endswith("_se"):
        return f"error of the {statistic_label(column.removesuffix('_se'))}"
    if (measure := _measure_of(column)) is None:
        return "share of cells" if column.startswith("window_") else "number per run"
    name, _, unit = measure.label.removesuffix(")").partition(" (")
    if unit == "fraction":
        return "share of beats" if measure.over_beats else "share of time"
    figure = "sd of the" if column == measure.sd else "mean"
    return f"{figure} {name.partition(',')[0].lower()}{f' ({unit})' if unit else ''}"


def _measure_of(column: str) -> Measure | None:
    """Return the declaration of the statistic whose mean or standard deviation a column holds."""
    return next((one for name, one in MEASURES.items() if column in (name, one.sd)), None)
