"""Checks of the values themselves: whether they look like a series of beats.

The levels come from the simulator. `tests/benchmarks/tables.py` counts how often simulated beats
trip them, for each preset that oscillates.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from scipy.special import pdtrc

from engine.support.arrays import Floats, Indices
from engine.support.errors import InputError

from ..foreign import BRING, TRACES
from ..headings import CLOCK, is_intensity, is_named, split_heading
from ..labels import STRETCH, steps
from ..numbers import each, is_missing, is_number, roughly
from ..options import TIMES
from ..units import SCALES
from .subject import CheckedRows

SHORTEST_BEAT = 20  # Rows that follow each other evenly within fewer seconds are frames.
UNLIKELY = 0.002  # A count of odd values with a smaller chance than this gets a warning.
_HALF = r".*\b(half|halb|semi|demi|pole to pole).*"
_QUANTILES = [0.05, 0.25, 0.5, 0.75, 0.95]


def check_headings(rows: CheckedRows) -> Iterator[str]:
    """Find values whose heading calls them intensities, or half periods that were not doubled."""
    for role, _, heading, _ in rows.layout.regions[0].columns:
        if is_intensity(heading) and role not in TIMES:
            yield rows.refuse(f"{heading!r} names an intensity, not the {role}. {TRACES}")
            return
        halves = role == "period" and is_named(_HALF, heading)
        if halves and not is_number(rows.options.unit.get(role, "")):
            yield f"{heading!r} may hold half periods. If so, {rows.if_halves()}."
            return


def check_series(rows: CheckedRows) -> Iterator[str]:
    """Test that each quantity varies from row to row as beats do, and give one doubt for each."""
    for quantity, values in rows.values.items():
        checks = _clock, _grid, _frames, _repeats, _sorted, _smooth
        yield from islice(filter(None, (check(rows, quantity, values) for check in checks)), 1)


def _even_step(values: Floats, cells: Indices) -> float:
    """Return the step by which values change within their cells if nearly all agree, or else 0."""
    step = np.median(rises) if len(rises := steps(values, cells)) >= 4 else 0
    return float(abs(step)) if step and np.mean(np.abs(rises / step - 1) <= 0.03) >= 0.8 else 0.0


def _clock(rows: CheckedRows, quantity: str, values: Floats) -> str:
    """Find periods that rise as the times of peaks do, or spread evenly as those of frames do."""
    rises, vague = steps(values, rows.cells), rows.is_called("t", quantity)
    if quantity != "period" or quantity not in rows.read or len(rises) < 4:
        return ""
    low, middle, high = np.quantile(rises, [0.25, 0.5, 0.75])
    regular = len(rises) >= 8 and high - low < 0.6 * middle and middle > np.nanmin(values) / 3
    if np.mean(rises > 0) > 0.5 + min(0.49, 1.5 / len(rises) ** 0.5) and (vague or regular):
        column = rows.layout.regions[0].columns[0]
        bare = rows.table.wide or not column.heading
        flag = ("--bare {}" if bare else f"--column {{}}={column.place + 1}").format
        return rows.refuse(
            f"{rows.heading(quantity)} keeps rising, as a clock in a time trace does. For peaks at "
            f"one pole, say {flag('peak_time')}; for both poles in turn, {flag('switch_time')}."
        )
    first, low, middle, high, last = np.nanquantile(values / np.nanmedian(values), _QUANTILES)
    # The model's periods can scatter as widely, but only downwards.
    upwards = last - 1 > 0.75 * (1 - first) + (0 if vague else 0.1 + 3 / len(rises) ** 0.5)
    if len(rises) >= 20 and high - low > (0.45 if vague else 0.72) and first < 0.4 and upwards:
        reason = f"{rows.heading(quantity)} spreads evenly, as the times of frames or spots do."
        return rows.refuse(f"{reason} {BRING}", surely=vague)
    return ""


def _grid(rows: CheckedRows, quantity: str, values: Floats) -> str:
    """Find values that fill a regular grid once each, unlike periods that are rounded to frames."""
    values, cells = values[:20_000], rows.cells[:20_000] * rows.has_series
    count, order = len(steps(values, cells)), np.lexsort((values, cells))
    for axis, name in ((values, "time trace or a histogram"), (1 / (values + 1e-9), "spectrum")):
        fewest = 5 if _even_step(axis, cells) else 20
        # In random order, the frames of several tracks fill the grid several times over.
        levels, counts = np.unique(axis[~np.isnan(axis)], return_counts=True)
        flat = len(levels) >= 25 and counts.max() <= 1.6 * counts.mean() and counts.mean() > 1.5
        flat = flat and _even_step(levels, np.zeros(len(levels), np.intp))
        if flat or (_even_step(axis[order], cells[order]) and count >= fewest):
            rows.ordered, beside = False, any(np.ptp(label.codes) for label in rows.labels)
            reason = f"{rows.heading(quantity)} lies on a regular grid, as in a {name}. {BRING}"
            return rows.refuse(reason, surely=beside and count >= 7)
    return ""


def _frames(rows: CheckedRows, quantity: str, values: Floats) -> str:
    """Find a clock beside the values that rises in even steps, too short to hold a beat."""
    clocks = {f"the {role}": rows.read[role] for role in TIMES if role in rows.read}
    alone = "period" not in rows.read or bool(rows.table.wide)
    for name in [name for name in rows.table.names if name not in rows.layout.pool]:
        factor = SCALES["period"].factors.get(split_heading(name)[1] or "")
        if factor or (alone and is_named(CLOCK, name)):  # beside periods it may count beats
            clocks[repr(name)] = roughly(rows.table.texts[name][rows.rows]) * (factor or 4)
    for name, seconds in clocks.items():
        if 0 < _even_step(seconds, rows.cells) < SHORTEST_BEAT and not rows.averaged:
            smooth = _roughness(values, rows.cells) < 0.15
            reason = f"{name} rises in even steps, as in a time trace with a row for each frame."
            reason += " The values are too smooth to be single beats." * smooth
            return rows.refuse(f"{reason} {BRING}", surely=alone or smooth)
    return ""


def _repeats(rows: CheckedRows, quantity: str, values: Floats) -> str:
    """Find a column with one value for each cell beside its beats: a mean, or a temperature."""
    distinct, rises = np.unique(values[~np.isnan(values)]), steps(values, rows.cells)
    setting = rows.is_called("t", quantity) and rows.assumes(quantity) and distinct[-1] < 47
    setting = setting and len(distinct) <= len(values) / 3 and np.sum(rises != 0) <= len(rises) / 5
    several = len(values) > STRETCH * rows.count and len(distinct) > 1 and rows.count > 2
    if not setting and (rises.any() or not several):
        return ""
    return rows.refuse(
        f"{rows.heading(quantity)} has one value for each cell, as a mean or a temperature has. "
        f"Leave it out with --column {quantity}=none, or name another column."
    )


def _sorted(rows: CheckedRows, quantity: str, values: Floats) -> str:
    """Find values that are sorted, in the whole table or within each cell."""
    for cells, fewest in ((rows.cells * 0, 9), (rows.cells, 7 + 2 * np.sqrt(rows.count))):
        rises = steps(values, cells)
        against = min(np.sum(rises > 0), np.sum(rises < 0))
        if np.sum(rises != 0) >= fewest + 20 * against and rows.has_series and not rows.averaged:
            rows.ordered = False
            return (
                f"The rows are sorted by {rows.heading(quantity)}, so nothing is inferred from "
                "their order. Say where the beats are from with --poles one or --poles both. If "
                "these values are the axis of a histogram or a spectrum, the result means nothing."
            )
    return ""


def _roughness(values: Floats, cells: Indices) -> float:
    """Return the mean squared step between neighbours' ranks, over twice their variance in a cell.

    It is 0.5 to 1 for the model's periods at one pole, 0.2 to 0.45 for those of both poles in
    turn, and near 0 for a smooth curve.
    """
    known = ~np.isnan(values)
    _, inverse, counts = np.unique(values[known], return_inverse=True, return_counts=True)
    ranks, cells = (np.cumsum(counts) - counts / 2)[inverse], cells[known]
    means = np.bincount(cells, ranks) / np.maximum(np.bincount(cells), 1)
    squares = np.sum(np.square(ranks - means[cells])) if len(counts) > 3 else 0
    return float(np.sum(np.square(steps(ranks, cells))) / (2 * squares)) if squares > 0 else 1.0


def _smooth(rows: CheckedRows, quantity: str, values: Floats) -> str:
    """Find values that change more smoothly than the model's single beats do."""
    _, low, middle, high, _ = np.nanquantile(values, _QUANTILES)
    # Only where the model's beats scatter widely are neighbours as alike as the lower figure says.
    usual = (0.3 if high - low < 0.13 * middle else 0.19) * (1 if quantity == "period" else 1.6)
    count, found = len(steps(values, rows.cells)), _roughness(values, rows.cells)
    if count < 15 or rows.averaged or found >= (level := usual * np.exp(-4 / np.sqrt(count))):
        return ""
    reason = (
        f"{rows.heading(quantity)} is too smooth to be single beats, as a sliding window, a wavelet"
        f" ridge or a time trace is. {BRING} If it mixes cells, tell them apart with --cells NAME."
    )
    return rows.refuse(reason, surely=found < min(level / 2, 0.08))


def check_summaries(rows: CheckedRows) -> Iterator[str]:
    """Find rows that sum up the rows before them, with no label or one in an unknown language."""
    table, first = rows.table, rows.layout.regions[0].columns[0]
    labels = table.texts[table.names[0]][rows.rows[-1000:]]
    numbered, found = each(is_number, labels), np.zeros(len(rows.rows), bool)
    worded = ~numbered & ~each(is_missing, labels)
    if first.place and numbered.sum() > 4 and np.argmax(worded) >= max(len(labels) - 8, 5):
        found[-len(worded) :] = worded  # words at the foot of a column of numbers
    known, gaps = np.flatnonzero(rows.read[first.role] > 0), np.diff(table.numbers[rows.rows])
    for cells in (rows.cells[known], known * 0):  # the mean of each cell, and that of all
        order, sizes = known[np.argsort(cells, kind="stable")], np.bincount(cells)
        values = np.append(rows.read[first.role][order], 0)
        sums, squares = np.cumsum(values) - values, np.cumsum(values**2) - values**2
        for back in range(1, 5):
            at, count = (np.cumsum(sizes) - back)[sizes > back + 2], sizes[sizes > back + 2] - back
            mean = (sums[at] - sums[at - count]) / count
            sd = np.sqrt(np.abs(squares[at] - squares[at - count] - count * mean**2) / (count - 1))
            close = np.isclose(values[at], mean, 4e-3 if len(at) > 3 else 1e-3) & (sd > mean / 1e3)
            # One such value is chance, unless a deviation follows it or a gap sets it apart.
            spread = np.isclose(values[at + 1], [sd, sd / np.sqrt(count)], 0.05).any()
            alone = len(at) == 1 and count[0] >= 10
            backed = alone and (spread or gaps[order[at[0]] - 1] > np.median(gaps))
            if backed or close.sum() > max(0.9 * len(at), len(sizes) / 2, 2 - bool(table.wide)):
                found[order[(at[close, None] + np.arange(back)).ravel()]] = True
    if found.any():
        reason = f"{rows.locate(found)} looks like a summary, such as the mean of those before it."
        yield rows.refuse(f"{reason} Leave such rows out with {rows.skip(found)}.")


def check_sizes(rows: CheckedRows) -> Iterator[str]:
    """Test that values without a unit are believable, and that zone lengths fit into the cell."""
    for role in filter(rows.assumes, rows.read):
        values = rows.values.get("period", np.nan) if role in TIMES else rows.read[role]
        base, _, low, high = SCALES[role]
        if not np.isnan(values).all() and not low <= (median := np.nanmedian(values)) <= high:
            raise InputError(
                f"the {role} has no unit, and {median:g} {base} is an unlikely median. Give the "
                f"unit with --unit {role}=UNIT, or say --column {role}=none."
            )
    if (zones := rows.values.get("amplitude")) is None:
        return
    heading, known = rows.heading("amplitude"), zones[~np.isnan(zones)]
    long = np.sum(zones > 1.02 * rows.lengths) > 0.2 * len(known)
    cause = f"often exceeds the cell's length of {np.median(rows.lengths):.3g} µm"
    vague = rows.assumes("amplitude") and rows.is_called(r"(.* )?(amp\w*|a)", "amplitude")
    if vague and (long or known.max() <= 1):
        raise InputError(
            f"{heading} has no unit and {cause if long else 'never exceeds 1'}, so it may be an "
            "intensity or a contrast. If it is the zone's length, say --unit amplitude=um. Else "
            "say --column amplitude=none, or name another."
        )
    if long:
        yield (
            f"The zone's length {cause}. Give its unit with --unit amplitude=UNIT, or the cells' "
            "length with --set length=LENGTH, or leave it out with --column amplitude=none."
        )
    # Errors of measurement can push short zones to zero, but then others lie close to it.
    if (zeros := zones == 0).sum() > np.sum((known > 0) & (known < 0.15 * known.max())):
        reason = f"{rows.locate(zeros)}: {heading} is exactly 0, which is a placeholder, no length."
        yield rows.refuse(f"{reason} Write NA, or leave such rows out with {rows.skip(zeros)}.")


def check_outliers(rows: CheckedRows) -> Iterator[str]:
    """Warn of values far from the rest, such as a placeholder or a value in another unit."""
    for quantity, values in rows.values.items():
        ratios = rows.relative(quantity)
        tiny = (ratios < 0.06) & (quantity == "period")  # as when some are in minutes
        usual = np.sum((ratios < 0.5) & ~tiny) + 0.002 * len(ratios)
        if (far := (ratios > 4) | (tiny & (_chance(tiny.sum(), usual) < UNLIKELY))).any():
            yield (
                f"Some {quantity}s lie far from the rest, as {values[far][0]:g} in "
                f"{rows.locate(far)} does. Mend them, or leave them out with {rows.skip(far)}."
            )


def check_peaks(rows: CheckedRows) -> Iterator[str]:
    """Warn of too many periods near half or twice the rest, as doubled and missed peaks give."""
    if "period" not in rows.values:
        return
    ratios = rows.relative("period", within_cells=True)
    known = ratios[ratios > 0]
    below, half, under, _, over, twice = np.histogram(known, [0, 0.41, 0.59, 0.8, 1.25, 1.65, 4])[0]
    # The model's tails fall off smoothly, so the scatter and the bands beside foretell these two.
    count, scatter = len(known), np.median(np.abs(known - 1))
    halves = 0.7 * below + 0.08 * under + 0.2 * over + 0.07 * count * scatter + 0.06
    doubles = (0.04 + 0.6 * scatter) * over + 6 * count * scatter**4 + 0.02 / count
    if _chance(half, halves) * _chance(twice, doubles) < UNLIKELY:
        odd = (np.abs(ratios - 0.5) < 0.12) | ((ratios > 1.55) & (ratios <= 4))
        yield (
            f"{odd.sum():,} of {count:,} periods lie near half or twice the rest, far more than in "
            f"the model, as doubled and missed peaks do. Leave them out with {rows.skip(odd)}."
        )


def _chance(count: int, expected: float) -> float:
    """Return the chance that a Poisson count with the mean `expected` reaches `count`."""
    return float(pdtrc(count - 1, expected)) if count else 1.0
