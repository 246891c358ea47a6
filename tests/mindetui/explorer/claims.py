"""Each statement that the explorer can make about a cell, and a plain check of it."""

import math
import re
from types import SimpleNamespace

import numpy as np

from engine import InputError, Parameters, Setup, Simulation, simulate
from engine.model.rates import Rates
from mindetui.explorer.panels.caption import caption
from mindetui.explorer.session.controls import Controls
from mindetui.files.outputs import Outputs
from mindetui.jobs.job import Job

RATES = ("k_off", "k_on_d", "k_on_e", "k_nuc", "k_cap")


def random_parameters(rng):
    while True:
        values = {name: getattr(Parameters(), name) * 3 ** rng.uniform(-1, 1) for name in RATES}
        values |= {"c_d_total": rng.uniform(1.5, 7), "c_e_total": rng.uniform(0.3, 2.3)}
        values |= {"length": rng.uniform(1.5, 6), "n_cap": rng.choice([1, 3, 6])}
        values |= {name: "threshold" for name in ("nucleation", "capping") if rng.random() < 0.25}
        values |= {name: 0 for name in ("k_nuc", "k_cap", "c_e_total") if rng.random() < 0.1}
        try:
            return Parameters(**values)
        except InputError:
            continue


def controls_for(parameters, seed=1):
    return Controls(Job(Setup(parameters, seed=seed), None, Outputs()), 40)


def facts_of(frame):
    """What a second run with the same seed does around the frame's moment."""
    p, moment, rates = frame.parameters, frame.picture.moment, Rates.of(frame.parameters)
    cell = Simulation(frame.setup)
    cappings = np.concatenate([one.cappings for one in cell.stream(moment)])
    now, blink = cell.state(), min(1e-3, (cell.next_time - moment) / 2)
    cell.advance(blink)
    picture = frame.picture
    return SimpleNamespace(
        frame=frame,
        p=p,
        now=now,
        length=lambda side: getattr(now, f"{side}_d"),
        ring=lambda side: getattr(cell.state(), f"{side}_e"),
        speed=lambda side: (getattr(cell.state(), f"{side}_d") - getattr(now, f"{side}_d")) / blink,
        fastest=rates.d_growth * p.c_d_total,
        short=0.25 * rates.reach,
        last=cappings[-6:],
        recent=len(cappings) and moment - cappings["time"][-1] < rates.period_scale,
        midcell=lambda: np.mean(picture.lengths[::2, picture.regimes >= 0].max(axis=0) > 0.5),
        chance=frame.forecasts.at_moment,
    )


def never(f, kind):
    """Whether an empty cell, or one that has nucleated, fails to do this for a long time."""
    run = simulate(f.p, 1e3, seed=1, start="cytosolic", trace_step=10)
    return not len(run.cappings) and (kind == "cap" or not run.trace["left_d"].any())


def eaten(f, side):
    return f.speed(side) < 0 < f.ring(side)


CLAIMS = {
    r"The (left|right) pole is bare": lambda f, side: f.length(side) == 0 == f.speed(side),
    r"MinD grows from the (\w+) pole": lambda f, side: f.speed(side) > 0.009 * f.fastest,
    r"MinD stands at the (\w+) pole": lambda f, side: 0 <= f.speed(side) < 0.011 * f.fastest,
    r"MinD from the (\w+) fills the cell": lambda f, side: math.isclose(f.length(side), f.p.length),
    r"MinD shrinks back to the (\w+) pole": lambda f, side: f.speed(side) < 0 < 2e-3 - f.ring(side),
    r"MinE eats back the (left|right) polymer": eaten,
    r"MinE eats back the polymers at both poles": lambda f: eaten(f, "left") and eaten(f, "right"),
    r"No polymer can nucleate, so all MinD and MinE stay free in the cytosol": lambda f: (
        never(f, "nucleate") and (f.now.c_d, f.now.c_e) == (f.p.c_d_total, f.p.c_e_total)
    ),
    r"Both poles are bare, and all MinD and MinE are free in the cytosol": lambda f: (
        (f.now.c_d, f.now.c_e) == (f.p.c_d_total, f.p.c_e_total)
    ),
    r"The cell is frozen: MinD stands on the membrane, and MinE (has not capped|cannot cap) it": (
        lambda f, verb: (
            f.now.left_d + f.now.right_d > 0 == f.now.left_e + f.now.right_e
            and max(f.speed("left"), f.speed("right")) < 0.011 * f.fastest
            and (verb == "has not capped" or never(f, "cap"))
        )
    ),
    r"The oscillation has collapsed: (so much MinE is free that it|MinE) caps (most|each) .*": (
        lambda f, who, which: (
            f.recent
            and f.frame.regime_then == "cytosolic"
            and (who == "MinE" or f.now.c_e > f.p.c_e_total / 2)
            and np.mean(f.last["amplitude"] < f.short) > 0.5
            and (which == "most" or not f.last["amplitude"].any())
        )
    ),
    r"The oscillation falters, and a collapse is likely": lambda f: (
        f.chance.of == "collapse" and f.chance.value > 0.5
    ),
    r"A polymer has escaped early capping, and a recovery is likely": lambda f: (
        f.chance.of == "recovery" and f.chance.value > 0.5 and max(f.now[1:5]) > f.short
    ),
    r"MinD builds up at one pole, MinE strips it off, and it moves to the other": lambda f: (
        f.recent and len(set(f.last["pole"][f.last["amplitude"] > f.short])) == 2
    ),
    r"Midcell stays mostly clear": lambda f: f.midcell() < 0.5,
    r"Zoomed out: the stronger the shade, the more of the time MinD is there": lambda f: (
        f.frame.picture.averaged and f.frame.picture.lengths.any()
    ),
    r"In the gaps the cell has collapsed": lambda f: (f.frame.picture.regimes == 1).any(),
    r"This capping, at ([\d.]+) µm, took the chance of a collapse from .* to .*": lambda f, size: (
        f.last["time"][-1] == f.now.time and abs(f.last["amplitude"][-1] - float(size)) < 0.0051
    ),
}


def check_caption(frame):
    """Returns the patterns that were checked. A sentence without one fails."""
    facts, checked = facts_of(frame), set()
    for sentence in {one for text in caption(frame) for one in text.removesuffix(".").split(". ")}:
        (match,) = filter(None, (re.fullmatch(pattern, sentence) for pattern in CLAIMS))
        assert CLAIMS[match.re.pattern](facts, *match.groups()), (sentence, frame.setup, facts.now)
        checked.add(match.re.pattern)
    return checked


def check_run(parameters, rng, moments):
    """Watch a run live, paused, zoomed out and looking back, and check every caption."""
    controls, checked = controls_for(parameters, int(rng.integers(1000))), set()
    session, scale = controls.session, Rates.of(parameters).period_scale
    for time in np.sort(scale * 30 ** rng.uniform(-1, 1, moments)):
        session.advance_to(time)
        controls.viewport.follow()
        controls.viewport.fit_zoom()
        controls.player.paused = rng.random() < 0.3
        if (roll := rng.random()) < 0.15:
            controls.viewport.step *= 10
        elif roll < 0.3:
            controls.viewport.pan(-1)
        elif roll < 0.4 and session.log:
            controls.viewport.jump(session.log[-1])
        session.forecasts.at(controls.frame(False).picture.moment)
        checked |= check_caption(controls.frame(False))
    return checked
