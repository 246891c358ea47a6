"""Sampling the history for the panels on the kymograph's time axis, at any zoom."""

import functools

import numpy as np

from engine.model.cell import Phase
from engine.model.flow import fill_states
from engine.model.hazard import Trigger, hazard, peak_hazard
from engine.model.rates import Rates
from engine.model.states import as_trace
from engine.runtime.compiled import is_interpreted
from engine.support.arrays import Floats, Records
from mindetui.charts.terminal.polymers import COVER
from mindetui.explorer.session.frame import FOCUS_AT, Picture, Window
from mindetui.explorer.session.timeline import Timeline

LENGTHS = ("left_d", "left_e", "right_d", "right_e")

# Where beats are too fast to draw, a column sums them up under a triangular window. Its samples
# are jittered, one in each of many equally likely strata, so that they cannot alias.
_STRATA = 192
_SHARES = (np.arange(_STRATA) + np.random.default_rng(0).random(_STRATA)) / _STRATA
_TRIANGULAR = np.where(_SHARES < 0.5, np.sqrt(2 * _SHARES) - 1, 1 - np.sqrt(2 - 2 * _SHARES))


def sample(timeline: Timeline, window: Window) -> Picture:
    """Return the picture of the part of a run that `window` selects.

    Columns are tied to multiples of the window's step, so the picture scrolls without shimmering.
    """
    step, columns = window.step, window.columns
    now, earliest = timeline.simulation.time, timeline.earliest
    rates = Rates.of(timeline.simulation.parameters)
    first = int(now // step) - columns + 1
    if window.focus is not None:
        first = int(window.focus // step) - int(columns * FOCUS_AT)
    first = max(first, 0)
    if window.focus is not None and window.focus_column is not None:
        first = int(window.focus // step) - window.focus_column
    centres = (first + np.arange(columns) + 0.5) * step
    drawn = (centres - step / 2 <= now) & (centres + step / 2 > earliest)
    centres = np.clip(centres, earliest, now)

    if averaged := step > rates.period_scale / 12:
        # Plain Python, which stands in while the engine compiles, has time for few samples.
        offsets = _TRIANGULAR[8::16] if is_interpreted(fill_states) else _TRIANGULAR
        times = centres[:, None] + offsets * max(step, rates.period_scale / 2)
        # Beyond either end, the window is folded back onto what is known.
        times = np.clip(now - np.abs(now - earliest - np.abs(times - earliest)), earliest, now)
        order = np.argsort(times, axis=None)
        values = np.empty((10, times.size))
        values[:, order] = _values_at(timeline, times.ravel()[order])
        samples = values.reshape(10, *times.shape)
        ranks = [int((1 - share) * len(offsets)) for share in COVER]
        lengths = np.sort(samples[0:4:2])[:, :, ranks].transpose(2, 0, 1)
        cytosol = samples[4:].mean(axis=2)
    else:
        lengths, cytosol = np.split(_values_at(timeline, centres), [4])
    free, hazards, exposed = np.where(drawn, cytosol, 0.0).reshape(3, 2, columns)
    _add_brief_exposures(exposed, timeline, first, step)
    return Picture(
        window=window,
        first=first,
        moment=now if window.focus is None else window.focus,
        averaged=averaged,
        lengths=lengths * drawn / rates.cell_length,
        regimes=np.where(drawn, timeline.regimes_at(centres), -1),
        free=free,
        hazards=hazards,
        exposed=exposed,
    )


def hazards_of(c_d: float, c_e: float, rates: Rates) -> Floats:
    """Return the hazards of nucleation and capping in 1/s, for free MinD and MinE in µM.

    A threshold trigger has the hazard zero up to its threshold, and infinity above it.
    """
    return np.array([peak_hazard(rates.nucleation, c_d), peak_hazard(rates.capping, c_e)])


def _hazards(trigger: Trigger, total: float, free: Floats) -> Floats:
    """Return the trigger's hazard at many concentrations, from zero to `total` µM."""
    if not trigger.stochastic:
        return np.where(free > trigger.threshold, np.inf, 0.0)
    return np.asarray(np.interp(free, *_hazard_table(trigger, total)))


@functools.lru_cache(maxsize=256)
def _hazard_table(trigger: Trigger, total: float) -> tuple[Floats, Floats]:
    """Tabulate the engine's hazard, which takes one concentration at a time, for interpolation."""
    free = total * np.linspace(0, 1, 513) ** 2
    return free, np.array([hazard(trigger, c) for c in free.tolist()])


def _values_at(timeline: Timeline, times: Floats) -> Floats:
    """Return ten rows for rising `times`: the `LENGTHS`, then `free`, `hazards` and `exposed`."""
    parts = []
    for states, rates in timeline.history.states_by_rates(times):
        trace = as_trace(states, rates)
        nucleation = _hazards(rates.nucleation, rates.d_total, trace["c_d"])
        capping = _hazards(rates.capping, rates.e_total, trace["c_e"])
        lengths = [states[name] for name in LENGTHS]
        parts.append(
            np.vstack([*lengths, trace["c_d"], trace["c_e"], nucleation, capping, _exposed(states)])
        )
    return np.hstack(parts)


def _add_brief_exposures(exposed: Floats, timeline: Timeline, first: int, step: float) -> None:
    """Set `exposed` in the columns where an empty pole or an uncapped tip fell between samples."""
    idle = (first + np.flatnonzero(~exposed.all(axis=0))).astype(float) * step
    edges = (first + np.array([0, exposed.shape[1]])) * step
    for events in timeline.history.events_around(idle, idle + step):
        low, high = np.searchsorted(events["time"], edges)
        near = events[max(low - 1, 0) : high]
        columns = (near["time"] // step).astype(int) - first
        for row, after in zip(exposed, _exposed(near), strict=True):
            touched = np.concatenate([columns[after], columns[1:][after[:-1]]])
            row[touched[touched >= 0]] = 1.0


def _exposed(states: Records) -> Floats:
    """Return for each state whether it has an empty pole, and whether it has an uncapped tip."""
    phases = np.array([states["left_phase"], states["right_phase"]])
    uncapped = (phases == Phase.GROWING.value) | (phases == Phase.AT_WALL.value)
    return np.array([(phases == Phase.EMPTY.value).any(axis=0), uncapped.any(axis=0)])
