"""Write simulated-cells.csv: 25 simulated cells of 20 beats, whose true parameters are known."""

import csv
from pathlib import Path

import numpy as np

from engine import Parameters, simulate

TIME_SCALE = 2.2
RATES = ("k_off", "k_on_d", "k_on_e", "k_nuc", "k_cap")


def main() -> None:
    cell = Parameters(c_d_total=4.3)
    cell = cell.replace(**{name: TIME_SCALE * getattr(cell, name) for name in RATES})
    lengths = np.random.default_rng(1).uniform(2.4, 3.6, 25).round(1)
    with Path(__file__).with_name("simulated-cells.csv").open("w", encoding="utf-8") as file:
        rows = csv.writer(file, lineterminator="\n")
        rows.writerow([f"SIMULATED DATA: time_scale {TIME_SCALE} and c_d_total {cell.c_d_total}"])
        rows.writerow(["Cell", "Cell length (µm)", "Period (s)", "Zone length (µm)"])
        for number, length in enumerate(lengths, 1):
            run = simulate(cell.replace(length=length), 3000, seed=number, burn_in=500)
            left = run.cappings[run.cappings["pole"] == "left"][:21]
            for period, amplitude in zip(np.diff(left["time"]), left["amplitude"][1:], strict=True):
                rows.writerow([number, length, f"{period:.2f}", f"{amplitude:.3f}"])


if __name__ == "__main__":
    main()
