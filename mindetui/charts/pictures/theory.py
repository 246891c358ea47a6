"""The pictures of the deterministic map and of the distribution map."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from engine.runs.setup import Setup
from engine.theory.amplitude_map import AmplitudeMap
from engine.theory.distribution import Distribution
from engine.theory.distribution_map import Prediction
from mindetui.charts.chart import Chart, ResultPicture, Series
from mindetui.charts.inks import Ink
from mindetui.charts.pictures.labels import (
    AMPLITUDE,
    NEXT_AMPLITUDE,
    density_labels,
    parameters_text,
)
from mindetui.words.numbers import brief
from mindetui.words.setups import describe, parameter_flags


def map_curve(found: AmplitudeMap, label: str = "map", ink: Ink = Ink.VALUE) -> Series:
    """Return a map as a curve over every amplitude that the cell can have."""
    x = np.linspace(0, found.rates.reach, 0 if found.frozen else 241)
    return Series(label, x, found(x), ink=ink)


def diagonal(reach: float) -> Series:
    """Return the line on which an amplitude equals the one before, from 0 to `reach`."""
    return Series("diagonal", np.array([0, reach]), np.array([0, reach]), "dotted", Ink.FAINT)


def map_chart(found: AmplitudeMap, iterates: Sequence[float] = ()) -> Chart:
    """Return the chart of a map with its fixed points, and the steps between `iterates` in µm."""
    corners = np.repeat(np.array(iterates, float), 2)
    steps = Series("steps", corners[:-1], corners[1:], "path", Ink.MIN_D)
    series = [diagonal(found.rates.reach), steps, map_curve(found)]
    for label, glyph, stable in (("stable", "●", True), ("unstable", "○", False)):
        at = np.array([point.amplitude for point in found.fixed_points if point.stable == stable])
        series.append(Series(label, at, at, "points", Ink.THEORY, glyph))
    limits = 0.0, found.rates.reach
    title = f"{found.kind.title()} map: {describe(found.parameters)}"
    return Chart(title, AMPLITUDE, NEXT_AMPLITUDE, tuple(series), limits, limits, shape="square")


def map_picture(found: AmplitudeMap, iterates: Sequence[float] = ()) -> ResultPicture:
    """Return `map_chart` with the map's figures and notes beneath it."""
    notes = found.notes
    if found.stable_amplitude and found.period:
        size, period = brief(found.stable_amplitude), brief(found.period)
        said = f"The stable oscillation has amplitude {size} µm and period {period} s."
        if found.unstable_amplitude:
            said += f" Amplitudes below {brief(found.unstable_amplitude)} µm die away."
        notes = (said, *notes)
    chart = dataclasses.replace(map_chart(found, iterates), title="")
    command = ["map", *parameter_flags(found.parameters)]
    if found.kind == "limiting":
        command.append("--limiting")
    if len(iterates):
        command += ["--from", str(iterates[0]), "--steps", str(len(iterates) - 1 or 1)]
    title = f"{found.kind.title()} map: {parameters_text(found.parameters)}"
    return ResultPicture(title, (chart,), notes, setup=Setup(found.parameters, 0), command=command)


def density_curve(distribution: Distribution, label: str, ink: Ink = Ink.THEORY) -> Series:
    """Return a distribution's density as a curve, up to where nothing more of it is visible."""
    shown = distribution.values <= 1.1 * distribution.quantile(1 - 1e-6)
    return Series(label, distribution.values[shown], distribution.density[shown], ink=ink)


def distribution_chart(
    title: str, distribution: Distribution, label: str = "theory", *others: Series
) -> Chart:
    """Return the chart of a distribution as an area, around its peak and under `others`."""
    area = dataclasses.replace(density_curve(distribution, label, Ink.OSCILLATING), kind="area")
    low, high = distribution.quantile([2e-3, 1 - 1e-4])
    for other in others:
        visible = other.x[other.y > 0.02 * other.y.max()]
        low, high = visible.min(initial=low), visible.max(initial=high)
    margin = max(0.1 * (high - low), 5 * distribution.step)
    limits = max(low - margin, 0.0), high + margin
    return Chart(title, *density_labels(distribution.quantity), (area, *others), limits)


def prediction_charts(prediction: Prediction) -> list[Chart]:
    """Return the charts of amplitude, period, half period and the first iterates, if any."""
    if not (found := prediction.distributions):
        return []

    def beside_the_paper(title: str, name: str) -> Chart:
        paper = density_curve(found[f"paper_{name}"], "as in the paper")
        return distribution_chart(title, found[name], "capping to capping", paper)

    iterates = [density_curve(p, f"iterate {i}") for i, p in enumerate(prediction.iterates[:6])]
    iterates.append(density_curve(found["l_n"], "fixed point"))
    return [
        distribution_chart("Amplitude", found["amplitude"]),
        beside_the_paper("Period", "period"),
        beside_the_paper("Half period", "half_period"),
        Chart("Iterates", *density_labels("l_n"), tuple(iterates)),
    ]


def prediction_picture(prediction: Prediction) -> ResultPicture:
    """Return the distributions of amplitude and period, with the theory's warnings."""
    charts = prediction_charts(prediction)[:2] or [
        Chart("Amplitude", *density_labels("amplitude"), ())
    ]
    title = f"Distribution map: {parameters_text(prediction.parameters)}"
    command = ["predict", *parameter_flags(prediction.parameters), "--mesh", str(prediction.mesh)]
    setup = Setup(prediction.parameters, 0)
    return ResultPicture(title, tuple(charts), prediction.warnings, setup=setup, command=command)
