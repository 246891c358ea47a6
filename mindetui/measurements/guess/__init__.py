"""Completing the user's options to a `TableLayout`. All guessing happens in this package."""

import numpy as np

from engine.support.errors import InputError

from ..apply import CONSECUTIVE, RESTARTS, chosen_rows, identify_cells
from ..headings import CELL_NAME, is_named, only_place, places
from ..labels import LabelColumn, combined
from ..layout import TableLayout
from ..long_table import HEADING, LongTable
from ..options import LABEL_ROLES, TIMES, TableOptions
from .cells import guess_cells, guess_pole
from .formats import guess_format
from .kinds import find_labels
from .means import guess_beats


def guess_layout(
    table: LongTable, options: TableOptions
) -> tuple[TableLayout, list[LabelColumn], str]:
    """Return the layout of a table's regions, its labels, and any question that is left open."""
    sheets, roles = tuple(s.name for s in table.sheets if s.name), _label_roles(table, options)
    if "cell" in roles:
        table.add_prefix(roles["cell"])
    layout = TableLayout(
        separator=options.separator,
        sheets=options.sheet if sheets[1:] and len(options.sheet) == 1 else sheets,
        regions=table.regions,
        cell=roles.get("cell"),
        cell_length=roles.get("cell_length"),
        pole=roles.get("pole"),
        beats=roles.get("beats") or options.beats or 1,
        skip=options.skip,
        where=tuple((table.find(name), value) for name, value in options.where),
        by=tuple((name, table.find(name)) for name in dict.fromkeys(options.by)),
        pool=tuple(map(table.find, options.pool)),
    )
    labels, words = find_labels(table, layout), [w for w in options.cells if w.lower() != "none"]
    keys = tuple(w if w in (CONSECUTIVE, RESTARTS) else table.find(w, True) for w in words)
    layout = layout._replace(cells=keys if options.cells else guess_cells(table, layout, labels))
    chosen, cells = chosen_rows(table, layout), identify_cells(table, layout)

    wanted = [*dict.fromkeys(one.role for region in table.regions for one in region.columns)]
    timed, question = set(wanted) & set(TIMES), ""
    if len({"period", *TIMES} & set(wanted)) > 1:
        raise InputError("periods come from one column. Name only one of period and the times.")
    if (options.beats and "beats" in roles) or (timed and layout.beats != 1):
        raise InputError("times, or a column of beats, give the count already. Leave out --beats.")
    if timed and "pole" not in options.column:
        layout = layout._replace(pole=guess_pole(labels, cells))
    if not (timed or options.beats or "beats" in roles):
        apart = combined(cells, *(table.label(name).codes for _, name in layout.by))
        beats, question = guess_beats(table, layout, np.flatnonzero(chosen), apart[chosen], options)
        layout, labels = layout._replace(beats=beats), [one for one in labels if one.name != beats]
    wanted = ["cell_length"] * bool(layout.cell_length) + wanted
    formats = tuple(guess_format(role, table, layout, chosen, options) for role in wanted)
    return layout._replace(formats=formats), labels, question


def _label_roles(table: LongTable, options: TableOptions) -> dict[str, str]:
    """Return the name of the label that gives the cell, its length, the beats and the pole."""
    region, roles, by_place = table.regions[0], {}, table.regions[0].label_names
    names = [by_place.get(place, "") for place in range(region.area.right + 1)]
    names += [name for name in table.names if name not in names and name[0] != "("]
    if table.wide in ("columns", "conditions"):  # here a column cannot describe the cells
        names = [name * (name in dict(region.label_rows)) for name in names]
    for role in LABEL_ROLES:
        found = [place for place in places(role, names, options) if names[place]]
        if not found and options.column.get(role, "none").lower() != "none":
            roles[role] = table.find(options.column[role])
        elif (place := only_place(role, found, names, options)) is not None:
            roles[role] = names[place]
    free, said = [n for n in names if n and n not in roles.values()], {*roles, *options.column}
    named = [n for n in free if all(is_named(CELL_NAME, text) for text in table.texts[n][:2])]
    named = [HEADING] * (HEADING in table.texts) if table.wide else named
    roles |= {"cell": named[0]} if named and "cell" not in said else {}
    for name in [n for n in free if is_named("length|len|l", n) and "cell_length" not in said][:1]:
        if not (table.wide or "=amplitude" in table.texts or "amplitude" in said):
            raise InputError(
                f"{name!r} could be the cell's length or the zone's. Say --column cell_length="
                f"{name} or --column amplitude={name}, or else --column cell_length=none."
            )
        roles["cell_length"] = name
    for role, name in roles.items() if table.regions[1:] else ():
        if len(np.unique(table.region[table.texts[name] != ""])) < len(np.unique(table.region)):
            raise InputError(f"not all its tables have {name!r}. Say --column {role}=none.")
    return roles
