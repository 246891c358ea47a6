import contextlib
import functools
import os

from engine.sweeps.workers import Processes


def test_a_worker_does_not_wait_on_standard_input():
    """On Windows, NumPy cannot be imported while another thread does."""
    with contextlib.closing(Processes(1)) as workers:
        # The child calls its task without arguments, so any picklable function can stand in.
        standard_input = workers.submit(functools.partial(os.fstat, 0)).result()
    assert os.path.samestat(standard_input, os.stat(os.devnull))  # noqa: PTH116
