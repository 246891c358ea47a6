"""Many seeds of the explorer's two monkeys.

python -m tests.benchmarks.keys [SEEDS [FIRST]]
"""

import contextlib
import sys
import tempfile

from tests.mindetui.explorer import monkey


def main(seeds=20, first=100):
    for seed in range(int(first), int(first) + int(seeds)):
        for one in (monkey.careful, monkey.wild):
            with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
                print(one.__name__, seed, flush=True)
                monkey.set_loose(one, seed, rounds=15)
    print(f"{seeds} seeds of 15 bursts did no harm.")


if __name__ == "__main__":
    main(*sys.argv[1:])
