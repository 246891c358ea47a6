"""Published measurements, each beside what the model gives."""

from typing import NamedTuple

from engine.model.parameters import Parameters
from engine.model.presets import preset
from mindetui.paper.lab import STANDARD, Lab, varied

HEADINGS = ("Quantity", "Measured", "Source", "Model")


class Experiment(NamedTuple):
    """A published measurement and what the model gives for it, as a row of text."""

    quantity: str
    measured: str
    source: str
    model: str


SHORT, LONG = varied("length", (2, 4))
COUNTED = STANDARD.replace(length=2.84, min_d_molecules=2205, min_e_molecules=1580)
SLOWED, FROZEN = STANDARD.replace(k_cap=STANDARD.k_cap / 10), preset("frozen")
RUNS = [STANDARD, SHORT, LONG, COUNTED, SLOWED, FROZEN]


def compare_with_experiments(lab: Lab) -> list[Experiment]:
    """Return the table of measurements beside the model. `lab` must have prepared `RUNS`."""

    def period(parameters: Parameters) -> str:
        return f"{lab.value(parameters, 'period_mean'):.0f} s"

    return [
        Experiment(
            "Period",
            "about 40 s at room temperature, and fourfold different from 20 to 40 °C",
            "Touhami et al. 2006",
            f"{period(STANDARD)}, with no temperature",
        ),
        Experiment(
            "Period against cell length",
            "fairly stable",
            "Parada et al. 2023",
            f"{period(SHORT)} at {SHORT.length:g} µm, {period(LONG)} at {LONG.length:g} µm",
        ),
        Experiment(
            "MinD per cell",
            "2,000; 2,776 in glucose and 4,928 in LB",
            "Shih et al. 2002; Schmidt et al. 2016",
            f"{STANDARD.min_d_molecules:,.0f}",
        ),
        Experiment(
            "MinE per cell",
            "1,400 to 4,000 monomers, which act as dimers",
            "the same, and Parada et al. 2023",
            f"{STANDARD.min_e_molecules:,.0f} subunits",
        ),
        Experiment(
            "MinD and MinE in a cell of 2.84 µm",
            "2,205 and 1,580",
            "Parada et al. 2023, their simulation script",
            f"with these, oscillates {lab.value(COUNTED, 'oscillating_fraction'):.0%} of the time, "
            f"and zones average {lab.value(COUNTED, 'amplitude_mean'):.2f} µm",
        ),
        Experiment(
            "Polar zone",
            "stops near midcell",
            "Shih et al. 2002",
            f"reaches {lab.value(STANDARD, 'amplitude_mean') / STANDARD.length:.0%} of the cell",
        ),
        Experiment(
            "Polycations",
            "slow the oscillation, and freeze it reversibly",
            "Downing et al. 2009",
            f"{period(SLOWED)} at k_cap = {SLOWED.k_cap:g}; frozen "
            f"{lab.value(FROZEN, 'frozen_fraction'):.0%} of the time at {FROZEN.k_cap:g}",
        ),
        Experiment(
            "Filamentous cells",
            "bands of about 8 µm",
            "Raskin & de Boer 1999",
            "no bands, since only the poles nucleate",
        ),
    ]
