"""From the tallies of independent repeats to values with errors, or to bounds."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv

from engine.bistability.plan import Method, Plan
from engine.bistability.repeat import Repeat, exit_rates, time_shares
from engine.statistics.episodes import Regime
from engine.support.arrays import Floats, Indices, Records

CONFIDENCE = 0.95
"""The confidence with which a bound holds."""
ROUGHEST = 0.3
"""The largest relative error that is reported. Beyond it, one walker carries most of the flux."""
DRIFT = 3.0
"""Halves of the rounds that differ by more standard errors show a flux that is not yet steady.
Their difference then takes the place of the error."""
RAREST_ENTRY = 1e-20
"""The least share of all transitions that must lead into a regime for it to be measured. Down a
rarer way an ensemble sends only a stray walker now and then, which is no fair sample."""
NEGLIGIBLE = 1e-12
"""Bounds the share of time in a regime so rarely entered, with room for its episodes to be long."""


class Reading(NamedTuple):
    """A value (`=`), a bound on one (`>` or `<`), or nothing that can be said (`?`).

    The dwell time of a regime that cannot be left equals infinity.
    """

    relation: str
    value: float = math.nan
    se: float | None = None

    @property
    def relative_error(self) -> float:
        """The standard error over the value; infinite if the reading is a bound or unknown."""
        if self.relation != "=":
            return math.inf
        return self.se / self.value if self.se else 0.0


def shortest_mean(episodes: Records) -> Reading:
    """Return the lower confidence bound on the mean length of `episodes`, taken as exponential."""
    exits = gammaincinv(episodes["whole"].sum() + 1, CONFIDENCE)
    return Reading(">", float(episodes["length"].sum() / exits))


def long_run_shares(plan: Plan, rates: Floats, dwells: dict[Regime, Reading]) -> list[Reading]:
    """Return the share of time in each `Regime`, given the `rates` of exit between them.

    One regime whose dwell time is only bounded makes bounds of all the shares.
    """
    may_freeze = Regime.FROZEN in dwells or plan.trap == Regime.FROZEN
    unknown = [Reading("?"), Reading("?"), Reading("?") if may_freeze else Reading("=", 0.0)]
    bounded = [regime for regime in dwells if dwells[regime].relation != "="]
    if plan.trap is not None:
        lasting = {regime for regime in dwells if dwells[regime].value == math.inf}
        trapped = [Reading("=", float(regime == plan.trap)) for regime in Regime]
        return unknown if bounded or lasting - {plan.trap} else trapped
    if len(bounded) > 1:
        return unknown
    rates, relations = rates.copy(), ["="] * 3
    for regime in bounded:
        successor = Regime.CYTOSOLIC if regime == Regime.OSCILLATING else Regime.OSCILLATING
        rates[regime] = 0.0
        rates[regime, successor] = 1 / dwells[regime].value
        relations = [">" if one == regime else "<" for one in Regime]
    shares = time_shares(rates)
    if np.isnan(shares).any():
        return unknown
    return [
        Reading(relation if share else "=", share)
        for relation, share in zip(relations, shares.tolist(), strict=True)
    ]


class PooledRepeats:
    """What rounds `first` to `last` of all repeats say about dwell times and shares.

    Errors come from leaving out each repeat in turn.
    """

    def __init__(self, plan: Plan, repeats: Sequence[Repeat], first: int, last: int) -> None:
        self.plan = plan
        self._rounds = np.array([one.tallies[first:last] for one in repeats])
        """`TALLY` records by repeat, round and regime."""
        self._time = self._rounds["time"].sum(axis=1)
        self._flux = self._rounds["flux"].sum(axis=1)
        self._episodes = [one.episodes[first:last] for one in repeats]
        self._all = np.arange(len(repeats))
        frozen = [Regime.FROZEN] if self._flux[..., Regime.FROZEN].any() else []
        self.dwells = {
            regime: self._dwell(regime)
            for regime in (Regime.OSCILLATING, Regime.CYTOSOLIC, *frozen)
        }

    def entered(self, regime: Regime) -> bool:
        """Return whether a regime's episodes began with real transitions, not as a run begins."""
        return bool(self._rounds["entered"][:, -1, regime].all())

    def hardly_entered(self, regime: Regime) -> bool:
        """Return whether a regime's episodes are short, and begin too rarely to be sampled."""
        rates = self._rates(self._all)
        arrivals = time_shares(rates) @ rates
        short = self.plan.routes[regime].method == Method.PLAIN
        return short and bool(0 < arrivals[regime] < RAREST_ENTRY * arrivals.sum())

    def episodes(self, regime: Regime) -> list[Records]:
        """Return for each repeat the `EPISODE` records that it saw of a regime."""
        return [np.concatenate([one[regime] for one in rounds]) for rounds in self._episodes]

    def shares(self) -> list[Reading]:
        """Return the long-run share of time in each `Regime`."""
        return self._bounded(self._read(self._shares))

    def windows(self, seconds: float) -> list[Reading]:
        """Return the shares of films of this length that stay in each regime, and that switch."""
        episodes = {regime: self.episodes(regime) for regime in self.dwells}

        def films(kept: Indices) -> list[Reading]:
            staying, switching = self._shares(kept), 0.0
            relation = max((share.relation for share in staying), key="=<>?".index)
            for regime, mean in self.dwells.items():
                share = staying[regime]
                if mean.value == math.inf or not share.value > 0:
                    continue
                seen = np.concatenate([episodes[regime][i] for i in kept])
                length = 1 / self._rates(kept)[regime].sum() if mean.relation == "=" else mean.value
                early, late = split_before_the_end(seen, length, seconds)
                switching += share.value * late
                staying[regime] = share._replace(value=share.value * early)
                if not early:  # no episode was that long: the rule of three
                    staying[regime] = Reading("<", share.value * min(3 / len(seen), 1))
            return [*staying, Reading(relation.replace(">", "<"), switching)]

        *staying, switching = self._read(films)
        return [*self._bounded(staying), switching]

    def _bounded(self, shares: list[Reading]) -> list[Reading]:
        """Replace by an upper bound the share of any regime that is hardly ever entered."""
        return [
            Reading("<", NEGLIGIBLE) if self.hardly_entered(regime) else share
            for regime, share in zip(Regime, shares, strict=True)
        ]

    def _rates(self, kept: Indices) -> Floats:
        """Return the rates of exit in 1/s from each regime to each other, in the repeats `kept`."""
        return exit_rates(self._time[kept].sum(axis=0), self._flux[kept].sum(axis=0))

    def _shares(self, kept: Indices) -> list[Reading]:
        return long_run_shares(self.plan, self._rates(kept), self.dwells)

    def _read(self, readings: Callable[[Indices], list[Reading]]) -> list[Reading]:
        """Return the `readings` of all repeats together, with the jackknife's errors."""
        errors = self._error(lambda kept: np.array([one.value for one in readings(kept)]))
        return [
            one._replace(se=error) if one.relation == "=" and math.isfinite(error) else one
            for one, error in zip(readings(self._all), errors.tolist(), strict=True)
        ]

    def _error(self, figure: Callable[[Indices], Floats]) -> Floats:
        """Return the jackknife's standard error of `figure`, a function of the repeats kept."""
        with np.errstate(all="ignore"):
            values = np.array([figure(np.delete(self._all, i)) for i in self._all])
            error: Floats = np.std(values, axis=0) * math.sqrt(len(values) - 1)
        return error

    def _dwell(self, regime: Regime) -> Reading:
        """Return a regime's mean dwell time in s, or a lower bound if the repeats disagree."""
        route, tallies = self.plan.routes[regime], self._rounds[..., regime]
        if route.method == Method.NONE:
            return Reading("=", math.inf)

        def mean(kept: Indices, rounds: slice = slice(None)) -> Floats:
            return np.array(
                tallies["time"][kept, rounds].sum() / tallies["flux"][kept, rounds].sum()
            )

        def drift(kept: Indices) -> Floats:
            half = tallies.shape[1] // 2
            return np.log(mean(kept, slice(half)) / mean(kept, slice(half, None)))

        with np.errstate(all="ignore"):
            value, error = float(mean(self._all)), float(self._error(mean))
            if route.method == Method.PLAIN and math.isfinite(error):
                return Reading("=", value, error)
            change = abs(float(drift(self._all)))
            if not change <= DRIFT * self._error(drift):
                error = float(np.maximum(error, change * value))
        if error <= ROUGHEST * value < math.inf:
            return Reading("=", value, error)
        return shortest_mean(route.trial)


def split_before_the_end(episodes: Records, mean: float, seconds: float) -> tuple[float, float]:
    """Return the shares of a regime's time that lie more and less than `seconds` before an exit.

    Episodes that were cut off had forgotten their beginning. The rest of each is taken as
    exponential, and as long as gives all the known `mean`.
    """
    lengths, cut = episodes["length"], ~episodes["whole"]
    early, late = np.maximum(lengths - seconds, 0.0).sum(), np.minimum(lengths, seconds).sum()
    if cut.any():
        rest = max((mean * len(lengths) - lengths.sum()) / cut.sum(), lengths[cut].mean() / 100)
        missing = np.maximum(seconds - lengths[cut], 0.0) / rest
        early += rest * np.exp(-missing).sum()
        late -= rest * np.expm1(-missing).sum()
    total = float(early + late)
    return (float(early) / total, float(late) / total) if total else (0.0, 1.0)
