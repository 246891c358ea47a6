"""The labels of axes, and the inks of regimes, that all pictures share."""

from engine.statistics.summary import MEASURES
from mindetui.charts.inks import Ink

TIME = "time (s)"
AMPLITUDE, NEXT_AMPLITUDE, PERIOD = "amplitude (µm)", "next amplitude (µm)", "period (s)"

REGIMES = {"oscillating": Ink.OSCILLATING, "cytosolic": Ink.CYTOSOLIC, "frozen": Ink.FROZEN}
"""The ink of each regime, by its name."""

_QUANTITIES = {
    "l_n": ("length at the other pole's nucleation", "µm"),
    "amplitude": ("amplitude", "µm"),
    "half_period": ("half period", "s"),
    "period": ("period", "s"),
}


def density_labels(quantity: str) -> tuple[str, str]:
    """Return the labels of x and y for the distribution of a quantity, such as `paper_period`."""
    known = (names for ending, names in _QUANTITIES.items() if quantity.endswith(ending))
    name, unit = next(known, ("value", "µm or s"))
    return f"{name} ({unit})", f"probability density (1/{unit.replace(' or ', ' or 1/')})"


def statistic_label(column: str) -> str:
    """Return the label, with its unit, for an axis that shows a column of results."""
    if column.endswith("_se"):
        return f"error of the {statistic_label(column.removesuffix('_se'))}"
    for word, label in (("amplitude", AMPLITUDE), ("period", PERIOD), ("dwell", "dwell time (s)")):
        if column.endswith((f"{word}_mean", f"{word}_sd")):
            return f"mean {label}" if column.endswith("mean") else f"sd of the {label}"
    if column.startswith("window_"):
        return "share of cells"
    if column.endswith("_fraction") and column in MEASURES:
        return "share of beats" if MEASURES[column].over_beats else "share of time"
    return MEASURES[column].label if column in MEASURES else f"{column.replace('_', ' ')} per run"
