import csv
from collections import defaultdict
from pathlib import Path

import numpy as np

from engine import Parameters
from engine.model.cell import Kind


def reference(name):
    """The rows of a table of expected values, by the parameters that differ from the standard."""
    groups = defaultdict(list)
    with (Path(__file__).parent / "data" / name).open() as file:
        for row in csv.DictReader(file):
            groups[row["changed"]].append(row)
    return groups


def parameters_with(changed):
    return Parameters().replace(**dict(pair.split("=") for pair in changed.split()))


def events_until(simulation, *times):
    """The new events up to each of `times` in turn."""
    events = np.concatenate([s.events[1:] for time in times for s in simulation.stream(time)])
    return events[events["kind"] != Kind.NOTHING]


def mean_and_error(statistics, name):
    """Of one statistic over independent runs."""
    values = np.array([getattr(one, name) for one in statistics], dtype=float)
    return values.mean(), values.std(ddof=1) / np.sqrt(len(values))
