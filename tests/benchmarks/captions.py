"""The explorer's captions against a second run, for many random parameter sets.

python -m tests.benchmarks.captions [SETS]
"""

import sys

import numpy as np

from tests.mindetui.explorer import claims


def main(sets=1000):
    rng, checked = np.random.default_rng(1), set()
    for _ in range(int(sets)):
        checked |= claims.check_run(claims.random_parameters(rng), rng, moments=10)
    print(f"{sets} sets, 10 moments each: all true. Never said: {set(claims.CLAIMS) - checked}")


if __name__ == "__main__":
    main(*sys.argv[1:])
