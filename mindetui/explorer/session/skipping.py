"""Running a session ahead of the clock: to the next event, transition or collapse."""

import copy
import math
from collections.abc import Generator

from engine.bistability.plan import trap_of
from engine.model.cell import SIDES, Kind
from engine.model.rates import Rates
from engine.runs.protocol import LONGEST_RUN
from engine.runs.simulation import Simulation
from engine.statistics.episodes import Regime
from mindetui.explorer.session import compiling
from mindetui.explorer.session.session import Session, Work
from mindetui.words.numbers import rough, seconds

FIRST_LOOK = 250_000
"""If this many events bring no transition, a skip asks whether one can come at all."""

WORTH_WAITING = 1e8
"""A skip goes on if it expects a transition within this many events, about half a minute."""

HEAD_START, LATEST_OPENING = 30, 150
"""A run that opens under way is between these ages, in units of `Rates.period_scale`."""

HEAD_START_EVENTS, OPENING_EVENTS = 2000, 10_000
"""The head start ends early after the first number of events, and the whole opening after the
second. On a first start, plain Python simulates about 4,000 events a second."""

LASTING = 1.5
"""A collapse is worth watching if it lasts this many times `Rates.period_scale`."""

_EVENTS = {
    Kind.NUCLEATION: "a polymer nucleates",
    Kind.CAPPING: "MinE caps the polymer",
    Kind.RING_REACHES_POLE: "the MinE ring reaches the pole",
    Kind.DISAPPEARANCE: "the polymer is gone",
    Kind.TIP_REACHES_WALL: "the tip reaches the far wall",
    Kind.RING_STARVES: "MinE is too scarce for a ring",
    Kind.RING_RESUMES: "the MinE ring grows again",
}


def to_next_event(session: Session, limit: float = LONGEST_RUN) -> Work:
    """Run until just after the next event before `limit` (s), and tell the user what it was."""
    simulation = session.simulation
    while simulation.next_time <= limit:
        applied = simulation.changes_applied
        told = [
            f"{SIDES[side].title()} pole: {_EVENTS[kind]}."
            for stretch in session.stream(simulation.next_time)
            for kind, side in stretch.events[["kind", "side"]][1:].tolist()
            if kind in _EVENTS
        ]
        if told or simulation.changes_applied > applied:
            yield " ".join(told) or None
            return
        yield None
    yield "Nothing more will happen in this run."


def to_next_transition(session: Session, limit: float = LONGEST_RUN) -> Work:
    """Run until the next transition before `limit` (s) is recognised.

    If none can come, or none within reach, leave the run where it is and tell the user why.
    """
    simulation, regime = session.simulation, session.simulation.regime
    if (time := (yield from _find_transition(copy.copy(simulation), limit))) is None:
        return
    yield from session.run_until(max(time, simulation.time))
    # A transition is dated to the start of its streak, and is recognised some cappings later.
    stride = Rates.of(simulation.parameters).period_scale / 50
    while simulation.regime == regime and simulation.time < limit:
        yield from session.run_until(min(simulation.next_time, simulation.time + stride, limit))


def _find_transition(scout: Simulation, limit: float) -> Generator[str | None, None, float | None]:
    """Run `scout`, a copy of the cell, and return the time of its next transition, or None."""
    events, since, estimated = 0, scout.time, False
    for stretch in scout.stream(limit):
        if len(stretch.switches):
            return float(stretch.switches["time"][0])
        events += len(stretch.events)
        if scout.next_change_time < math.inf:
            events, since = 0, scout.time
        if scout.next_time == math.inf:
            yield "No transition can come: with these parameters the cell ends up at rest."
            return None
        if events > FIRST_LOOK and not estimated:
            if verdict := _why_never(scout):
                yield f"No transition can come: {verdict}."
                return None
            while not compiling.request(compiling.survey).wait(0.01):
                yield None
            estimated = True
            reach = min(WORTH_WAITING * (scout.time - since) / events, LONGEST_RUN)
            verdict, worthwhile = _prospect(scout, reach)
            yield verdict
            if not worthwhile:
                return None
        if events > 5 * WORTH_WAITING:
            break
        yield None
    yield f"No transition comes before {seconds(scout.time)}, so the run stays where it is."
    return None


def _why_never(cell: Simulation) -> str | None:
    """Return the reason why `cell`, which has settled, cannot leave its regime, if there is one."""
    rates = Rates.of(cell.parameters)
    if not (rates.nucleation.stochastic or rates.capping.stochastic):
        return "nothing is random, and the cell has settled"
    if trap_of(rates) == Regime[cell.regime.upper()]:
        return f"with these parameters a {cell.regime} cell stays so"
    return None


def _prospect(cell: Simulation, reach: float) -> tuple[str | None, bool]:
    """Say when `cell` can be expected to leave its regime, and whether that is within `reach` s."""
    from engine.bistability.phase import EFFORTS, survey

    dwell = survey(cell.parameters, len(EFFORTS) - 1).get(f"{cell.regime}_dwell_mean")
    if dwell is None or dwell.relation == "?":
        return None, True
    size = f"{'over' if dwell.relation == '>' else 'about'} {rough(dwell.value)} s"
    wait = f"The mean wait for a transition is {size}"
    if dwell.value > reach:
        return f"{wait}, which is too long to simulate.", False
    return f"{wait}. Looking for it…", True


def get_under_way(session: Session, lead: float) -> Generator[None, None, bool]:
    """Skip a run's beginning, and go on to `lead` seconds before a collapse, if one is near.

    Returns whether a collapse was found. The one chosen ends over `lead` seconds of oscillation,
    and lasts long enough to be seen. The session stays in view all the while: a copy of the cell
    looks ahead only while it oscillates, which takes few events.
    """
    cell, scale = session.simulation, Rates.of(session.simulation.parameters).period_scale
    end, events, searched = min(cell.time + LATEST_OPENING * scale, LONGEST_RUN), 0, 0.0
    head_start = cell.time + HEAD_START * scale
    while cell.time < end and events < OPENING_EVENTS:
        begun = cell.time >= head_start or events > HEAD_START_EVENTS
        if begun and cell.regime == "oscillating" and cell.time >= searched:
            scout = copy.copy(cell)
            collapse = yield from _lasting_collapse(scout, scale, end)
            if collapse and collapse - lead > max(cell.time, cell.regime_since + 2 * scale):
                yield from (None for _ in session.stream(collapse - lead))
                return True
            if scout.regime == "oscillating" and scout.regime_since == cell.regime_since:
                return False
            searched = scout.time
        elif begun and cell.regime == "frozen":
            return False
        # Events are counted in whole steps, so that a cold start and a warm one end alike.
        for stretch in session.stream(min(cell.time + scale, end)):
            events += len(stretch.events) - 1
            yield None
            if events > 10 * OPENING_EVENTS:
                break
    return False


def _lasting_collapse(
    scout: Simulation, scale: float, end: float
) -> Generator[None, None, float | None]:
    """Run `scout` out of its oscillating episode, in steps of `scale` s and at most until `end`.

    Returns the time in s at which the episode ended, if it did so in a collapse that lasted.
    """
    episode, events = scout.regime_since, 0
    while scout.regime_since == episode and scout.time < end and events < HEAD_START_EVENTS:
        for stretch in scout.stream(min(scout.time + scale, end)):
            events += len(stretch.events) - 1
            yield None
            if events > 10 * OPENING_EVENTS:
                return None
    if scout.regime != "cytosolic":
        return None
    collapse = scout.regime_since
    yield from (None for _ in scout.stream(max(collapse + LASTING * scale, scout.time)))
    return collapse if scout.regime_since == collapse else None
