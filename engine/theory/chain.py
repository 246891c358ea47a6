"""The Markov chain of a regular oscillation, as matrices on a mesh of lengths.

A half period has three random lengths. When a polymer nucleates, the one at the other pole
measures n. When it is capped, that one has r left, which fixes the amplitude c. When that one is
gone, the new one measures d = c − r, and shrinks on to the next n. The half period is regular if r,
d and the next n are all positive.

The probability of an event within each mesh cell is exact. It is placed at its mean position and
shared between the two nearest nodes so that the mean is kept, which is accurate to second order.
This needs no inverse of the growth law, and so none of the paper's Lambert W functions.
"""

import numpy as np

from engine.model.rates import Rates
from engine.support.arrays import Floats, Indices
from engine.theory.half_period import Rundown, grown_length

CERTAIN = 200.0
"""An integrated hazard that nothing survives."""

NEGLIGIBLE = 1e-18
SPREAD = 6


class Chain:
    """The steps of a regular beat, on `mesh` evenly spaced lengths from 0 to l_max: the nodes.

    A matrix such as `d_to_n` holds the probability of going from the row's node to the column's
    while the beat stays regular. The letters are explained at the top of the module.
    """

    def __init__(self, rates: Rates, mesh: int) -> None:
        self._rates = rates
        self.nodes = np.linspace(0.0, rates.l_max, mesh)
        self.step = rates.l_max / (mesh - 1)

        start, end, weight = self._first_event(Rundown.nucleation(rates))
        self.d_to_n = self._matrix(start, end, weight)

        start, remaining, weight = self._first_event(Rundown.capping(rates))
        self.capped_in_time = np.bincount(start, weight, mesh)
        """For each n, the probability of a capping before the other polymer has gone."""
        amplitude = grown_length(rates, self.nodes[start], remaining)
        regular = amplitude > remaining
        self._n, self._weight = start[regular], weight[regular]
        self._r, self._c = remaining[regular], amplitude[regular]
        self.n_to_d = self._matrix(self._n, self._c - self._r, self._weight)

    def advance(self, n: Floats) -> Floats:
        """Return the probabilities of n one beat later, less those of beats that are not regular.

        This is the paper's operator F.
        """
        return n @ self.n_to_d @ self.d_to_n

    def amplitude(self, n: Floats) -> Floats:
        """Return the probability of each node as the amplitude, given the probabilities of n.

        A young polymer grows by several cells while the other loses one, so a single point for
        each cell would leave ripples. The cell's probability is spread over several.
        """
        weight, row = n[self._n] * self._weight, np.zeros_like(self._n)
        to_node = np.abs(self._r - np.rint(self._r / self.step) * self.step)
        reach = to_node if self._rates.capping.stochastic else 0.0
        total = np.zeros(len(self.nodes))
        for offset in (np.arange(SPREAD) + 0.5) * 2 / SPREAD - 1:
            lengths = grown_length(self._rates, self.nodes[self._n], self._r + offset * reach)
            total += self._matrix(row, lengths, weight, rows=1)[0]
        return total / SPREAD

    def nucleation_to_nucleation(self, n: Floats) -> Floats:
        """Return the weights of the paper's half period, given the probabilities of n.

        Entry i is for the time in which a polymer shrinks by i nodes; that length is n + d − n'.
        """
        return _of_sum_less_last(n[:, None] * self.n_to_d, self.d_to_n)

    def capping_to_capping(self, n: Floats) -> tuple[Floats, Floats]:
        """Return the weights of the half period and of the period, given the probabilities of n.

        Entry i is for the time in which a polymer shrinks by i nodes; those lengths are c − r' and
        c + d' − r''. Given d the future is independent of the past, so the sums are exact.
        """
        weight = n[self._n] * self._weight
        node, share = self._shared(self._c)
        c_and_d = self._matrix(node, self._c - self._r, weight * (1 - share))
        c_and_d += self._matrix(node + 1, self._c - self._r, weight * share)
        d_to_r = self.d_to_n @ self._matrix(self._n, self._r, self._weight)
        half = _of_difference(c_and_d @ d_to_r)
        c_and_d = c_and_d @ self.d_to_n @ self.n_to_d
        return half, _of_sum_less_last(c_and_d, d_to_r)

    def _first_event(self, rundown: Rundown) -> tuple[Indices, Floats, Floats]:
        """List every way for a trigger to fire while a polymer shrinks.

        Returns the node at which the polymer starts, its length in µm at the event, and the
        probability, as three arrays.
        """
        top, bottom = self.nodes[1:], self.nodes[:-1]
        if rundown.trigger.stochastic:
            hazard = np.maximum(rundown.integrated_hazard(top, bottom), 0.0)
            # The mean of an exponential wait that is known to end within the cell.
            x = np.maximum(hazard, 1e-4)
            depth = 1 / x - 1 / np.expm1(np.minimum(x, CERTAIN))
        else:
            threshold = rundown.trigger.threshold
            fires_at = rundown.length_at(threshold) if threshold >= rundown.floor else np.inf
            hazard = np.where(bottom < fires_at, CERTAIN, 0.0)
            depth = np.clip((top - fires_at) / self.step, 0.0, 1.0)
        hazard = np.minimum(hazard, CERTAIN)
        above = np.concatenate([np.cumsum(hazard[::-1])[::-1], [0.0]])  # from l_max to each node
        start, cell = np.tril_indices(len(self.nodes), -1)
        weight = np.exp(above[start] - above[cell + 1]) * -np.expm1(-hazard)[cell]
        kept = weight > NEGLIGIBLE
        return start[kept], (top - depth * self.step)[cell[kept]], weight[kept]

    def _shared(self, lengths: Floats) -> tuple[Indices, Floats]:
        """Return the node below each length, and the share of it that goes to the node above."""
        position = np.clip(lengths / self.step, 0, len(self.nodes) - 1 - 1e-9)
        node = position.astype(np.intp)
        return node, position - node

    def _matrix(self, row: Indices, lengths: Floats, weight: Floats, rows: int = 0) -> Floats:
        """Return a matrix that sums each weight in its row, at the two nodes around its length."""
        size = len(self.nodes)
        node, share = self._shared(lengths)
        flat, cells = row * size + node, (rows or size) * size
        total = np.bincount(flat, weight * (1 - share), cells).astype(float, copy=False)
        total += np.bincount(flat + 1, weight * share, cells)
        return total.reshape(-1, size)


def _of_sum_less_last(first_and_middle: Floats, middle_to_last: Floats) -> Floats:
    """Return the weights of first + middle − last, for three lengths that are counted in nodes.

    The first matrix holds joint weights, and the second the probability of last given middle.
    """
    size = len(first_and_middle)
    middle_and_sum = np.zeros((size, 2 * size - 1))
    for middle in range(size):
        middle_and_sum[middle, middle : middle + size] = first_and_middle[:, middle]
    return _of_difference(middle_and_sum.T @ middle_to_last)


def _of_difference(joint: Floats) -> Floats:
    """Return the total weight in a matrix for each value of row − column, from zero up."""
    return np.array([np.trace(joint, -difference) for difference in range(len(joint))])
