"""Pooling the replicates in a file."""

import os
from pathlib import Path

import engine
from engine.statistics.summary import Statistics
from mindetui.files.table_reader import read_table


def pool(rows: object) -> Statistics:
    """Pool replicates of one setup into one set of `Statistics`, with errors from their scatter.

    `rows` is the path of a file of statistics, a list of rows of results, or a data frame. Use this
    in place of a mean over a column, which gives short runs the wrong weights.
    """
    if isinstance(rows, str | os.PathLike):
        rows = list(read_table(Path(rows).expanduser()))
    return engine.pool(rows)
