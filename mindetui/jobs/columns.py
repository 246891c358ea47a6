"""The columns of the tables that a run can write, apart from its statistics."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from engine.model.states import CAPPING, TRACE
from engine.runs.simulation import Simulation
from engine.statistics.episodes import TRANSITION
from engine.statistics.profile import PROFILE
from engine.support.arrays import Records

HISTOGRAM_BINS = 256

Columns = dict[str, Any]
"""Some rows of a table, as a NumPy array for each column."""

_FIELDS = {
    "cappings": CAPPING,
    "transitions": TRANSITION,
    "trace": TRACE,
    "histograms": np.dtype(
        [("quantity", "U"), ("low", "f8"), ("high", "f8"), ("count", "i8"), ("density", "f8")]
    ),
    "profile": PROFILE,
}


def row_type(output: str, replicates: int) -> np.dtype[np.void]:
    """Return the columns of the table `output`. Several replicates add the column `replicate`."""
    return np.dtype(_FIELDS[output].descr + [("replicate", "<i8")] * (replicates > 1))


def column_names(output: str, replicates: int) -> tuple[str, ...]:
    """Return the names of the columns in `row_type`."""
    return row_type(output, replicates).names or ()


def as_columns(records: Records) -> Columns:
    """Return the fields of a structured array by name."""
    return {name: records[name] for name in records.dtype.names or ()}


def histogram_columns(simulation: Simulation) -> Iterator[Columns]:
    """Yield the rows of each of a run's histograms, in at most `HISTOGRAM_BINS` bins."""
    for quantity, fine in simulation.histograms().items():
        histogram = fine.coarsened(HISTOGRAM_BINS)
        edges = np.array([float(f"{edge:.12g}") for edge in histogram.edges])
        yield {
            "quantity": np.full(len(edges) - 1, quantity),
            "low": edges[:-1],
            "high": edges[1:],
            "count": histogram.counts,
            "density": histogram.density,
        }
