"""Simulated measurements with known parameters, made from the public list of cappings."""

import numpy as np
from scipy import special

from engine import simulate
from engine.fitting.measurements import Measurements
from engine.microscope.traces import Traces


def cell_beats(parameters, count, seed, replicate, poles="one", frame=0.0):
    """Successive periods and amplitudes inside oscillating episodes, after a burn-in."""
    duration = 2e4 + 400 * count
    run = simulate(parameters, duration, seed=seed, replicate=replicate, trace_step=frame or None)
    time, pole, amplitude = (run.cappings[name] for name in ("time", "pole", "amplitude"))
    episode = np.searchsorted(run.transitions["time"], time, side="right")
    seen = time
    if frame:  # read the peak off the film
        before = np.minimum(time // frame, len(run.trace) - 2).astype(int)
        film = np.array([run.trace["left_d"], run.trace["right_d"]])
        around = np.array([film[(pole == "right").astype(int), before + i] for i in (0, 1)])
        seen, amplitude = (before + around.argmax(axis=0)) * frame, around.max(axis=0)
    period = np.full(len(time), np.nan)
    for side in ("left", "right") if poles == "both" else ("left",):
        at = np.flatnonzero(pole == side)
        period[at[1:]] = np.where(np.diff(episode[at]) == 0, np.diff(seen[at]), np.nan)
    kept = np.flatnonzero(~np.isnan(period) & (episode % 2 == 0) & (time > 1e4))[:count]
    return period[kept], amplitude[kept]


def unequal_cells(parameters, lengths, spread, rng):
    """The parameters of each cell, with a log-normal factor of mean 1 for each spread."""
    for length in lengths:
        sds = {name: np.sqrt(np.log1p(cv**2)) for name, cv in (spread or {}).items()}
        factors = {name: rng.lognormal(-(sd**2) / 2, sd) for name, sd in sds.items()}
        own = {name: parameters.value_of(name) * factor for name, factor in factors.items()}
        yield parameters.replace(length=length, **own)


def films(parameters, seed, cells=30, lengths=None, spread=None, noise=0.06, duration=600, frame=4):
    """Traces of settled cells with blur, unequal brightness, bleaching, an offset and shot noise.

    They are made from the lengths of the polymers, and share no code with the model's films.
    """
    rng, halves = np.random.default_rng([seed, 1]), []
    sizes = [parameters.length] * cells if lengths is None else lengths
    times = np.arange(0, duration + frame / 2, frame)
    for number, cell in enumerate(unequal_cells(parameters, sizes, spread, rng)):
        end = rng.uniform(8000, 9000) + duration
        run = simulate(cell, end, seed=10_000 + seed, replicate=number, trace_step=frame)
        trace, x = run.trace[-len(times) :], (np.arange(60) + 0.5) / 60 * cell.length
        bound = (x < trace["left_d"][:, None]) * 1.0 + (x[::-1] < trace["right_d"][:, None])
        free = trace["c_d"][:, None] / cell.c_d_total
        density = (1 - free) * bound / np.maximum(bound.sum(1, keepdims=True), 1) + free / 60
        left = density @ special.ndtr((cell.length / 2 - x) / 0.25)
        light = rng.lognormal(0, 0.25) * np.exp(-times / 1500)
        mean = 2 * light * np.array([left, 1 - left]) + 0.3
        halves.append(mean + noise * np.sqrt(mean) * rng.normal(size=mean.shape))
    return Traces(times, *np.swapaxes(halves, 0, 1), lengths=lengths)


def measurements(
    parameters,
    seed,
    cells=25,
    beats=20,
    quantities=("period", "amplitude"),
    lengths=None,
    spread=None,
    **how,
):
    sizes = [parameters.length] * cells if lengths is None else lengths
    found = [
        cell_beats(cell, beats, 10_000 + seed, number, **how)
        for number, cell in enumerate(
            unequal_cells(parameters, sizes, spread, np.random.default_rng(seed))
        )
    ]
    counts = [len(period) for period, _ in found]
    columns = dict(zip(("period", "amplitude"), np.concatenate(found, axis=1), strict=True))
    return Measurements(
        {name: columns[name] for name in quantities},
        np.repeat(np.arange(len(sizes)), counts),
        None if lengths is None else np.repeat(lengths, counts),
    )


def means_per_cell(parameters, seed, counts, **layout):
    """Each cell's mean over its first beats, of which `counts` says how many."""
    single = measurements(parameters, seed, len(counts), max(counts), **layout)
    rows = [np.flatnonzero(single.cells == cell)[:count] for cell, count in enumerate(counts)]
    means = {name: [values[at].mean() for at in rows] for name, values in single.values.items()}
    return Measurements(means, lengths=layout.get("lengths"), beats=list(map(len, rows)))
