"""Guessing the unit and the decimal mark of each column of numbers."""

import numpy as np

from engine.support.errors import InputError
from mindetui.measurements.numbers import usual_mark

from .. import units
from ..apply import texts_of
from ..headings import split_heading
from ..layout import NumberFormat, TableLayout
from ..long_table import LongTable
from ..numbers import GROUP_OR_FRACTION, Mask, is_missing, roughly, split_unit
from ..options import DECIMAL_MARKS, TIMES, TableOptions


def guess_format(
    role: str, table: LongTable, layout: TableLayout, chosen: Mask, options: TableOptions
) -> NumberFormat:
    """Return how a role's numbers are written, judging by their headings and the chosen rows."""
    scale, column = units.SCALES[role], texts_of(table, layout, role)[chosen]
    texts = [text for text in column[column != ""][:20_000] if not is_missing(text)]
    digits, typed = zip(*map(split_unit, texts or [""]), strict=True)
    headed = {one.unit for region in table.regions for one in region.columns if one.role == role}
    if role == "cell_length":
        headed = {split_heading(layout.cell_length or "")[1]}
    common = {one for one in set(typed) if one and typed.count(one) > len(typed) / 2}
    told = sorted({units.plain_unit(one) for one in (headed - {None} or common) if one})
    stated = options.unit.get(role) or (options.unit.get("period") if role in TIMES else None)
    unit = stated or next(iter(told), None)

    if units.plain_unit(unit or "") in units.CLOCK_FORMATS:
        return NumberFormat(role, ".", str(unit))
    if scale.base == "s" and (clocked := [text for text in texts[:1000] if ":" in text]):
        if unit != "h" and units.are_whole_minutes(roughly(texts)):
            raise InputError(
                f"times like {clocked[0]!r} may have been typed as minutes and seconds. Say --unit "
                f"{role}=mm:ss, or --unit {role}=h:mm:ss if they are hours and minutes."
            )
        return NumberFormat(role, ".", "h:mm" if unit == "h" else "h:mm:ss")
    factors = {units.factor_of(role, one, bool(stated)) for one in ([stated] if stated else told)}
    if len(factors) > 1:
        raise InputError(f"the {role} is in {' and in '.join(told)}. Give its columns one unit.")
    mark = DECIMAL_MARKS.get(options.decimal or "") or _mark(role, digits, max(factors, default=1))
    if mark == "," and layout.separator == "none" and not options.decimal and len(digits) > 4:
        wholes = np.floor(roughly(digits))
        if wholes.min() < 2 < np.ptp(wholes) and np.isin(np.diff(wholes), (0, 1)).mean() > 0.75:
            raise InputError("its commas are ambiguous. Say --decimal comma or --separator comma.")
    return NumberFormat(role, mark, unit or scale.base, assumed=not unit and not all(typed))


def _mark(role: str, texts: tuple[str, ...], factor: float) -> str:
    """Return the decimal mark that most numbers have, or ask if it may separate thousands."""
    marked = [text for text in texts if "." in text or "," in text]
    plain = [text for text in marked if not GROUP_OR_FRACTION.fullmatch(text)]
    _, _, low, high = units.SCALES[role]
    if marked and not plain and low <= 1000 * factor * np.nanmedian(roughly(texts)) <= high:
        raise InputError(f"{marked[0]!r} may be in the thousands. Say --decimal point or comma.")
    return usual_mark(plain or marked)
