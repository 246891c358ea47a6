"""The random numbers of compiled code, against NumPy's own."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from engine.solvers import random as chance

SEEDS = st.integers(0, 2**63 - 1)


def test_draws_are_those_of_numpy():
    generator = np.random.default_rng(np.random.SeedSequence(7, spawn_key=(3,)))
    stream = chance.new_stream(7, 3)
    with np.errstate(over="ignore"):
        drawn = [chance.exponential(stream) for _ in range(40_000)]
        assert drawn == generator.standard_exponential(40_000).tolist()
        assert max(drawn) > 7.7  # so the tail was tried too
        assert [chance.uniform(stream) for _ in range(99)] == generator.random(99).tolist()
    assert chance.uniforms(stream, 5).tolist() == generator.random(5).tolist()
    assert chance.stream_to_data(stream) == generator.bit_generator.state


@given(SEEDS, st.lists(st.integers(0, 2**31 - 1), min_size=1, max_size=8))
def test_streams_seeded_together_are_those_seeded_alone(seed, keys):
    together = chance.new_streams(seed, np.array(keys))
    assert together.tolist() == [chance.new_stream(seed, key).tolist() for key in keys]
