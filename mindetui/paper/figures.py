"""Every data figure of the paper, and one of our own, as charts."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.model.parameters import Parameters
from engine.model.presets import preset
from engine.model.rates import Rates
from engine.runs.recording import simulate
from engine.support.arrays import Floats
from engine.theory.amplitude_map import deterministic_map, limiting_map
from engine.theory.half_period import capping_density, nucleation_density
from mindetui.charts.chart import INKS_IN_TURN, Chart, ResultPicture, Series
from mindetui.charts.inks import Ink
from mindetui.charts.pictures.labels import AMPLITUDE, NEXT_AMPLITUDE, REGIMES, TIME, density_labels
from mindetui.charts.pictures.theory import density_curve, diagonal, map_curve
from mindetui.paper.lab import MIN_D, MIN_E, PAIRS, STANDARD, Lab, varied

TOTALS = {"c_d_total": "MinD", "c_e_total": "MinE"}
RANGES = {"c_d_total": MIN_D, "c_e_total": MIN_E}
PERIOD_RUNS = {
    "c_d_total": varied("c_d_total", (3.25, 3.5, 3.75, 4, 4.5)),
    "c_e_total": varied("c_e_total", (0.8, 1.2, 1.4, 1.5, 1.6)),
}
THEORY_RUNS = [*varied("c_d_total", (3.25, 4)), *varied("c_e_total", (0.8, 1.6))]
DWELL_RUNS = varied("c_e_total", [value / 10 for value in range(10, 22)])

IN_FIGURES = {
    r"n_nuc/n_cap =": "cooperativities",
    r"l_[dn] =": "other polymer",
    r"n_cap (\d), k_cap (.+)": r"capping rate \2 1/(s·µM^\1)",
    r"^episodes$": "as in (a)",
    r"^fast-capping$": "as in (b)",
}
"""Words for the symbols and presets by which the tables of curves name panels and series."""


class PaperFigure(NamedTuple):
    """A figure under the paper's number.

    `charts` makes its panels, from a lab that has prepared `runs` and measured `dwells`.
    """

    number: int
    name: str
    title: str
    charts: Callable[[Lab], list[Chart]]
    runs: Sequence[Parameters] = ()
    dwells: Sequence[Parameters] = ()

    def picture(self, charts: Sequence[Chart], seed: int) -> ResultPicture:
        """Return the figure's `charts` with its title and its caption."""
        notes = ["Parameters that are not named have their standard values."]
        if any(one.n_nuc != one.n_cap for one in self.runs):
            notes.append("Cooperativities are those of nucleation and of capping.")
        notes += ["Bars are one standard error."] * any(one.has_errors for one in charts)
        command = "reproduce", self.name, "--seed", str(seed)
        panels, columns = tuple(map(_in_words, charts)), min(len(charts), 2)
        return ResultPicture(self.title, panels, tuple(notes), columns, command=command)


def _in_words(chart: Chart) -> Chart:
    for symbols, words in IN_FIGURES.items():
        series = (replace(one, label=re.sub(symbols, words, one.label)) for one in chart.series)
        chart = replace(chart, title=re.sub(symbols, words, chart.title), series=tuple(series))
    return chart


def _pair(parameters: Parameters) -> str:
    return f"n_nuc/n_cap = {parameters.n_nuc:g}/{parameters.n_cap:g}"


def _total(parameters: Parameters, name: str) -> str:
    return f"{TOTALS[name]} {getattr(parameters, name):g} µM"


def _simulated(lab: Lab, parameters: Parameters, quantity: str, label: str, number: int) -> Series:
    histogram = lab.histogram(parameters, quantity).coarsened(200)
    return Series(label, histogram.centres, histogram.density, ink=INKS_IN_TURN[number])


def _against_theory(lab: Lab, parameters: Parameters, quantity: str, title: str) -> Chart:
    """Return the simulated and the predicted density of `amplitude` or `period` in one chart."""
    histogram = lab.histogram(parameters, quantity).coarsened(140)
    found = lab.predict(parameters).distributions
    series = [
        Series("simulation", histogram.centres, histogram.density, "points", Ink.THEORY),
        density_curve(found[quantity], "theory", Ink.MIN_D),
    ]
    if quantity == "amplitude":
        return Chart(title, *density_labels(quantity), tuple(series), (0, 2.4))
    series.append(density_curve(found["paper_period"], "theory, as in the paper", Ink.MIN_E))
    return Chart(
        title,
        *density_labels(quantity),
        tuple(series),
        (0, max(1.1 * histogram.quantile(0.998), 140)),
    )


def _maps(_: Lab) -> list[Chart]:
    """Return figure 3: the deterministic map at several totals of MinD and of MinE."""
    charts = []
    for name, values in (("c_d_total", (3, 3.5, 4, 4.5)), ("c_e_total", (1.3, 1.5, 1.7, 1.9))):
        series = [diagonal(0.9)]
        for ink, one in zip(INKS_IN_TURN, varied(name, values), strict=False):
            curve = map_curve(deterministic_map(one))
            series.append(
                Series(_total(one, name), curve.x / one.length, curve.y / one.length, ink=ink)
            )
        labels = "amplitude / cell length", "next amplitude / cell length"
        charts.append(
            Chart(f"Varying {TOTALS[name]}", *labels, tuple(series), (0, 0.9), (-0.01, 0.9))
        )
    return charts


def _cooperativity(lab: Lab) -> list[Chart]:
    """Return figure 4: simulated amplitudes and periods for four pairs of cooperativities."""
    return [
        Chart(
            quantity.title(),
            *density_labels(quantity),
            tuple(_simulated(lab, one, quantity, _pair(one), i) for i, one in enumerate(PAIRS)),
            (0, top),
        )
        for quantity, top in (("amplitude", 2.4), ("period", 140))
    ]


def _amplitude_theory(lab: Lab) -> list[Chart]:
    return [_against_theory(lab, one, "amplitude", _pair(one)) for one in PAIRS]


def _periods(lab: Lab) -> list[Chart]:
    """Return figure 6: simulated periods at several totals of MinD and of MinE."""
    return [
        Chart(
            f"Varying {TOTALS[name]}",
            *density_labels("period"),
            tuple(
                _simulated(lab, one, "period", _total(one, name), i) for i, one in enumerate(runs)
            ),
            (0, top),
        )
        for (name, runs), top in zip(PERIOD_RUNS.items(), (150, 280), strict=True)
    ]


def _period_theory(lab: Lab) -> list[Chart]:
    return [
        _against_theory(lab, one, "period", ", ".join(_total(one, name) for name in TOTALS))
        for one in THEORY_RUNS
    ]


def _statistic(
    lab: Lab, name: str, base: Parameters, column: str, label: str, number: int
) -> Series:
    """Return a column of the runs that vary the total `name`, in the ink with this `number`."""
    runs = varied(name, RANGES[name], base)
    values, errors = lab.values(runs, column), lab.values(runs, f"{column}_se")
    x, ink, reasons = np.array(RANGES[name]), INKS_IN_TURN[number], lab.no_errors(runs, column)
    return Series(label, x, values, "points", ink, error=errors, no_error=reasons)


def _mean_period(lab: Lab) -> list[Chart]:
    """Return figure 8: the simulated and the predicted mean period against each total."""
    charts = []
    for name, values in RANGES.items():
        rows = [lab.predict(one).row() for one in varied(name, values)]
        means = np.array([row["paper_period_mean"] for row in rows], dtype=float)
        series = (
            Series("theory", np.array(values), means),
            _statistic(lab, name, STANDARD, "period_mean", "simulation", 2),
        )
        charts.append(
            Chart(
                f"Varying {TOTALS[name]}", f"total {TOTALS[name]} (µM)", "mean period (s)", series
            )
        )
    return charts


def _skipped_beats(lab: Lab) -> list[Chart]:
    """Return figure 9: the share of skipped beats against each total, by cooperativity."""
    return [
        Chart(
            f"Varying {protein}",
            f"total {protein} (µM)",
            "fraction of skipped beats",
            tuple(
                _statistic(lab, name, one, "skipped_beat_fraction", _pair(one), i)
                for i, one in enumerate(PAIRS)
            ),
            log_y=True,
        )
        for name, protein in TOTALS.items()
    ]


def _episodes(lab: Lab) -> list[Chart]:
    """Return figure 10: three runs that collapse and recover, and their limiting maps."""
    charts = []
    for name, duration in (("episodes", 1e4), ("fast-capping", 1e4), ("noisy", 5e3)):
        parameters = preset(name)
        trace = simulate(parameters, duration, seed=lab.seed, trace_step=duration / 5000).trace
        series = (
            Series("left tip", trace["time"], trace["left_d"], "trace"),
            Series(
                "right tip", trace["time"], parameters.length - trace["right_d"], "trace", Ink.MIN_E
            ),
        )
        min_e = _total(parameters, "c_e_total")
        title = f"{min_e}, n_cap {parameters.n_cap:g}, k_cap {parameters.k_cap:g}"
        charts.append(
            Chart(title, TIME, "position of the tips (µm)", series, (0, duration), (0, 3))
        )
    names = ("standard", "episodes", "fast-capping")
    curves = [
        map_curve(limiting_map(preset(name)), name, INKS_IN_TURN[i]) for i, name in enumerate(names)
    ]
    series_of_maps = (diagonal(Rates.of(STANDARD).reach), *curves)
    return [*charts, Chart("Limiting maps", AMPLITUDE, NEXT_AMPLITUDE, series_of_maps)]


def _densities(_: Lab) -> list[Chart]:
    """Return figure 11: the densities of the waits for a nucleation and for a capping."""
    charts, times = [], np.linspace(0, 50, 501)
    for title, density, name, values, cooperativity in (
        (
            "Time until nucleation, l_d = 1.5 µm",
            nucleation_density,
            "c_d_total",
            (3.7, 4, 4.3),
            "n_nuc",
        ),
        (
            "Time until capping, l_n = 1.5 µm",
            capping_density,
            "c_e_total",
            (1.3, 1.5, 1.7),
            "n_cap",
        ),
    ):
        series = [
            Series(_total(one, name), times, density(one, times, 1.5), ink=INKS_IN_TURN[i])
            for i, one in enumerate(varied(name, values))
        ]
        low = STANDARD.replace(**{cooperativity: 3})
        label = f"{_total(low, name)}, {cooperativity} = 3"
        series.append(Series(label, times, density(low, times, 1.5), "dotted", Ink.MIN_E))
        charts.append(Chart(title, TIME, "probability density (1/s)", tuple(series)))
    return charts


def _dwell_times(lab: Lab) -> list[Chart]:
    """Return figure 12, which is not in the paper: both mean dwell times against total MinE."""
    rows = [lab.dwells[one].row() for one in DWELL_RUNS]

    def column(name: str) -> Floats:
        return np.array([row[name] for row in rows], dtype=float)

    series = tuple(
        Series(
            regime,
            column("c_e_total"),
            column(f"{regime}_dwell_mean"),
            "points",
            REGIMES[regime],
            error=column(f"{regime}_dwell_mean_se"),
        )
        for regime in ("oscillating", "cytosolic")
    )
    title = "Dwell times (ours, not in the paper)"
    return [Chart(title, "total MinE (µM)", "mean episode (s)", series, log_y=True)]


def _across_totals(bases: Sequence[Parameters]) -> list[Parameters]:
    return [one for base in bases for name in RANGES for one in varied(name, RANGES[name], base)]


FIGURES = (
    PaperFigure(3, "maps", "The deterministic map", _maps),
    PaperFigure(4, "cooperativity", "Amplitude and period by cooperativity", _cooperativity, PAIRS),
    PaperFigure(
        5, "amplitude-theory", "Amplitude: theory and simulation", _amplitude_theory, PAIRS
    ),
    PaperFigure(
        6, "periods", "Periods by total concentration", _periods, _across_totals([STANDARD])
    ),
    PaperFigure(7, "period-theory", "Period: theory and simulation", _period_theory, THEORY_RUNS),
    PaperFigure(8, "mean-period", "Mean period", _mean_period, _across_totals([STANDARD])),
    PaperFigure(9, "skipped-beats", "Skipped beats", _skipped_beats, _across_totals(PAIRS)),
    PaperFigure(10, "episodes", "Episodes, and the maps behind them", _episodes),
    PaperFigure(11, "densities", "The conditional densities", _densities),
    PaperFigure(
        12, "dwell-times", "Ours: dwell times against MinE", _dwell_times, dwells=DWELL_RUNS
    ),
)
