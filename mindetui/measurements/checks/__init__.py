"""Testing a reading, however it was reached.

A check raises `InputError` where the evidence shows that the reading is wrong, and yields a
warning where it may be right. Both name the option that settles the doubt.
"""

from . import columns, conditions, values
from .subject import CheckedRows


def check(rows: CheckedRows) -> list[str]:
    """Run every check on the rows of one condition, and return the warnings."""
    warnings = list(values.check_headings(rows))
    warnings += [*values.check_summaries(rows), *values.check_series(rows)]
    conditions.check_conditions(rows)
    warnings += [*values.check_sizes(rows), *columns.check_cells(rows), *columns.check_unread(rows)]
    # A column that marks the odd values is the better way to leave them out.
    flags = list(columns.check_flags(rows))
    warnings += flags or [*values.check_outliers(rows), *values.check_peaks(rows)]
    return list(dict.fromkeys(warnings))
