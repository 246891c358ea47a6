"""`dwell`: independent repeats, advanced until their scatter is small enough."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from engine.bistability.plan import Effort, Method, Plan
from engine.bistability.readings import RAREST_ENTRY, PooledRepeats, Reading
from engine.bistability.repeat import Repeat
from engine.bistability.result import Dwell
from engine.microscope.irregular import irregular_cell
from engine.model.parameters import Parameters
from engine.model.presets import as_parameters
from engine.runs.protocol import LONGEST_RUN
from engine.runs.setup import EpisodeRule, Setup, SetupLike, as_setup, row_value
from engine.runtime.cores import cores_for
from engine.runtime.long_calls import interruptible, raise_if_interrupted, report_progress
from engine.runtime.threads import ThreadRunner
from engine.solvers.random import new_stream
from engine.statistics.episodes import Regime
from engine.support.errors import check_number

EFFORT = Effort(trial_beats=200_000, trial_episodes=32, walkers=1000, beats=16, episodes=256)
REPEATS = 16
SETTLING, FIRST_ROUNDS, MOST_ROUNDS = 3, 9, 120
"""How many rounds a repeat leaves out, makes before the first look, and makes at the most.
Work is counted in rounds and not by the clock, so that a seed gives one result on any machine."""

FINEST, USUAL, COARSEST = 0.005, 0.1, 0.3
STATES = (Regime.OSCILLATING, Regime.CYTOSOLIC)


@interruptible
def dwell(
    parameters: SetupLike = None,
    precision: float | None = None,
    window: float | None = None,
    *,
    seed: int | None = None,
    jobs: int | None = None,
    rule: EpisodeRule | None = None,
    progress: Callable[[float], None] = lambda share: None,
    stop: Callable[[], bool] = lambda: False,
) -> Dwell:
    """Measure how long oscillating and cytosolic episodes last, however rarely they end.

    `parameters` is a preset's name, a dict of changes from the standard, or `Parameters`. Of a
    `Simulation`, they are those in force.
    `precision` is the relative standard error to reach in both means, by default 0.1. `window` adds
    the shares of cells that, filmed for so many seconds, stay in one regime or switch. An earlier
    result or its row brings its own values of these two, its seed and its `rule`. The work is done
    on `jobs` cores, or all.

    The result's `row()` has the mean lengths in s, and the share of time in each regime. `progress`
    is told the share of the work that seems done. Once `stop` says so, the result is that of the
    work until then, and `KeyboardInterrupt` is raised if that is too little.
    """
    given = {name: one for name, one in (("seed", seed), ("rule", rule)) if one is not None}
    setup = as_setup(parameters, **given)
    if setup.protocol:
        fixed = as_parameters(setup.columns() if isinstance(parameters, Setup) else parameters)
        setup = setup.replace(parameters=fixed, protocol=None)
    precision, window = check_request(
        row_value(parameters, "precision", precision, USUAL),
        row_value(parameters, "window", window),
    )
    jobs = cores_for(jobs)
    plan = Plan(setup.parameters, setup.rule, EFFORT, new_stream(setup.seed, 0))
    repeats = [
        Repeat(plan, new_stream(setup.seed, 1 + i), sample_starts=window is not None)
        for i in range(REPEATS)
    ]

    def steps(repeat: Repeat) -> Iterator[None]:
        while len(repeat.tallies) < wanted:
            repeat.advance()
            yield

    wanted = expected = FIRST_ROUNDS
    while True:
        for _ in ThreadRunner(repeats, steps, jobs).work(stop):
            share = sum(len(one.tallies) for one in repeats) / (REPEATS * expected)
            progress(share)
            report_progress(share)
            raise_if_interrupted()
        rounds = min(len(one.tallies) for one in repeats)
        if rounds < FIRST_ROUNDS:
            raise KeyboardInterrupt
        pooled = PooledRepeats(plan, repeats, max(SETTLING, rounds // 5), rounds)
        expected = _rounds_needed(pooled, rounds, precision)
        if rounds < wanted or expected <= rounds:
            return _result(setup, precision, window, pooled)
        wanted = min(expected, 3 * rounds)


def check_request(precision: object, window: object) -> tuple[float, float | None]:
    """Return the precision, and the window in s, after checking that both make sense."""
    seconds = None if window is None else check_number("window", window, 1e-3, LONGEST_RUN, "s")
    return check_number("precision", precision, FINEST, COARSEST), seconds


def warm_up() -> None:
    """Compile the kernels of `dwell`, or load them from the cache."""
    rng = new_stream(0, 0)
    Repeat(Plan(Parameters(), EpisodeRule(), Effort(1, 1, 8, 1, 1), rng), rng).advance()


def _rounds_needed(pooled: PooledRepeats, rounds: int, precision: float) -> int:
    """Guess from the errors so far how many rounds will reach `precision`, within the limit."""
    pursued = [regime for regime in STATES if not pooled.hardly_entered(regime)]
    errors = [pooled.dwells[regime].relative_error for regime in pursued]
    needed = MOST_ROUNDS if math.inf in errors else rounds
    for error in errors:
        if precision < error < math.inf:
            guess = math.ceil(rounds * max(1.2 * (error / precision) ** 2, 1.3))
            needed = max(needed, min(guess, round(MOST_ROUNDS * max(USUAL / precision, 1) ** 2)))
    return needed


def _result(setup: Setup, precision: float, window: float | None, pooled: PooledRepeats) -> Dwell:
    """Put together the result of `dwell` from all repeats."""
    readings, methods, lengths = {}, {}, {}
    for regime in STATES:
        name = regime.name.lower()
        method, known = pooled.plan.routes[regime].method, not pooled.hardly_entered(regime)
        episodes = np.concatenate(pooled.episodes(regime))
        readings[f"{name}_dwell_mean"] = pooled.dwells[regime] if known else Reading("?")
        methods[name] = method.value
        lengths[name] = episodes["length"][episodes["whole"] & (known and method == Method.PLAIN)]
    readings["oscillating_fraction"], _, readings["frozen_fraction"] = pooled.shares()
    if window is not None:
        films = ("oscillating", "cytosolic", "frozen", "switching")
        for name, reading in zip(films, pooled.windows(window), strict=True):
            readings[f"window_{name}"] = reading
    return Dwell(
        setup.parameters,
        setup.rule,
        setup.seed,
        precision,
        window,
        readings,
        methods,
        lengths,
        (*irregular_cell(setup.parameters), *_notes(pooled, precision)),
    )


def _notes(pooled: PooledRepeats, precision: float) -> Iterator[str]:
    """Yield a sentence for each thing that a reader should know before quoting the result."""
    trap = pooled.plan.trap
    if trap is not None:
        yield f"The {trap.name.lower()} regime cannot be left."
    for regime in STATES:
        name, reading = regime.name.lower(), pooled.dwells[regime]
        if pooled.hardly_entered(regime):
            yield (
                f"Under {RAREST_ENTRY:g} of all transitions lead into the {name} regime: too few "
                "to tell how its episodes begin, and so how long they last."
            )
        elif reading.value == math.inf:
            if regime != trap:
                yield f"Nothing is random, and the {name} regime goes on for good."
        elif reading.relation != "=":
            yield (
                f"The repeats do not agree on how long the {name} regime lasts, or never saw it "
                "end. The bound is from plain runs, with 95% confidence."
            )
        else:
            if not pooled.entered(regime):
                yield (
                    f"No way into the {name} regime was found, so its length counts from the start "
                    "of a run."
                )
            if reading.relative_error > precision:
                yield f"The {name} mean has reached {reading.relative_error:.1%} only."
    if trap is not None and pooled.shares()[trap].relation == "=":
        yield f"Shares are for the long run, in which every cell ends up {trap.name.lower()}."
