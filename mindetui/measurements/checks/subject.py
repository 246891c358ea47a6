"""What the checks look at: the rows of one condition, as a layout read them."""

import numpy as np

from engine.support.arrays import Floats, Indices
from engine.support.errors import InputError

from ..apply import BeatTable
from ..headings import is_named
from ..labels import LabelColumn, combined
from ..numbers import Mask, split_unit
from ..options import TIMES, TableOptions, as_flags
from ..units import CLOCK_FORMATS, factor_of, plain_unit


class CheckedRows:
    """The values, cells and labels of some `rows` of a table that has been read.

    `count` is the number of cells, and `has_series` says that they have several rows each. The
    `open` labels are those about which the user has said nothing, not even under another name.
    The checks fill in `ordered` and `pooled`, the labels whose groups are taken together unasked.
    """

    def __init__(
        self, beats: BeatTable, rows: Indices, labels: list[LabelColumn], options: TableOptions
    ) -> None:
        self.table, self.layout, self.options, self.rows = beats.table, beats.layout, options, rows
        self.read = {role: column[rows] for role, column in beats.read.items()}
        values = {k: self.read.get(k, column[rows]) for k, column in beats.values.items()}
        self.values = {k: column for k, column in values.items() if not np.isnan(column).all()}
        self.lengths = options.length if beats.lengths is None else beats.lengths[rows]
        self.cells, self.averaged = combined(beats.cells[rows]), bool(np.any(beats.beats[rows] > 1))
        self.count = int(self.cells.max()) + 1
        self.has_series = self.count <= len(rows) / 2
        self.labels, self.ordered = [label.take(rows) for label in labels], True
        self.pooled: list[str] = []
        stated = options.cells or (options.wide and not self.table.wide)
        said = {*self.layout.selectors, self.layout.pole, *(self.layout.cells if stated else ())}
        self.open = [label for label in self.labels if label.name not in said]
        for told in [one for one in self.labels if one.name in said and np.ptp(one.codes)]:
            groups = combined(told.codes)
            self.open = [x for x in self.open if not np.array_equal(combined(x.codes), groups)]

    def assumes(self, role: str) -> bool:
        """Say whether the unit of a role was assumed, since neither table nor user named it."""
        return any(one.assumed and one.role == role for one in self.layout.formats)

    def heading(self, quantity: str) -> str:
        """Return how a message calls the values of a quantity, such as `'Period (s)'`."""
        found = {one.heading for one in self.layout.regions[0].columns if one.role == quantity}
        return repr(found.pop()) if len(found) == 1 and any(found) else f"the {quantity}"

    def is_called(self, pattern: str, quantity: str) -> bool:
        """Say whether a quantity's column was guessed, from a heading that matches a pattern."""
        return quantity not in self.options.column and is_named(pattern, self.heading(quantity))

    def flag(self, option: str, label: str, value: str | None = None) -> str:
        """Write an option that names a label, such as `--by strain` or `--where strain=WT`."""
        return as_flags({option: self.table.spelling(label) + (f"={value}" if value else "")})

    def locate(self, found: Mask) -> str:
        """Return where the first of the `found` rows is in the file, such as `row 12`."""
        return self.table.locate(self.rows[np.argmax(found)])

    def skip(self, found: Mask) -> str:
        """Write the option that leaves the `found` rows out, and lists them if they are few."""
        references = ",".join(map(self.table.reference, self.rows[found][:60]))
        return as_flags({"skip": references}) if found.sum() <= 60 else "a column for --where"

    def if_halves(self) -> str:
        """Say what to do if the periods are half periods, from one pole to the other."""
        if self.read.keys() & set(TIMES):
            return "read the times of both poles in turn with --column switch_time=NAME"
        for form in [one for one in self.layout.formats if one.role == "period"]:
            typed = any(split_unit(text)[1] for text in self.table.texts["=period"][self.rows[:99]])
            if not typed and plain_unit(form.unit) not in CLOCK_FORMATS:  # which no factor changes
                return f"double them with --unit period={2 * factor_of('period', form.unit):g}"
        return "double them in the table"

    def refuse(self, reason: str, surely: bool = True) -> str:
        """Refuse a `surely` wrong reading unless `--beats` insists, and else return a warning."""
        if surely and self.options.beats is None:
            raise InputError(f"{reason} If each row is a beat all the same, say --beats 1.")
        return reason[0].upper() + reason[1:]

    def relative(self, quantity: str, within_cells: bool = False) -> Floats:
        """Return each value per cell length, over the median of all or of its own cell's beats."""
        values = self.values[quantity] / self.lengths
        known = np.flatnonzero(values > 0)
        overall = np.median(values[known]) if len(known) else 1.0
        medians = np.full(self.count, overall)
        if within_cells:
            ordered = values[known][np.lexsort((values[known], self.cells[known]))]
            counts = np.bincount(self.cells[known], minlength=len(medians))
            medians[counts > 4] = ordered[(np.cumsum(counts) - (counts + 1) // 2)[counts > 4]]
        # A cell in a spell of short beats has a low median, beside which usual beats seem doubled.
        return np.asarray(values / np.maximum(medians, 0.85 * overall)[self.cells])
