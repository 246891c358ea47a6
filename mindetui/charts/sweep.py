"""The result of a sweep as a curve or a heat map."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from engine.replicates import pooled
from engine.sweep.grid import Axis, Sweep
from mindetui.charts.chart import Chart, Series
from mindetui.charts.heat_map import HeatMap, axis_label, value_label


def sweep_plot(
    sweep: Sweep, rows: Mapping[int, Mapping[str, object]], statistic: str
) -> Chart | HeatMap:
    """Over the first two axes that vary, at the first value of any other; replicates are pooled."""
    shown = [axis for axis in sweep.axes if len(axis.values) > 1][:2] or [sweep.axes[0]]
    fixed = {axis.name: axis.values[0] for axis in sweep.axes if axis not in shown}
    title = ", ".join([statistic, *(f"{name} = {value_label(v)}" for name, v in fixed.items())])
    groups = defaultdict(list)
    for index, row in rows.items():
        point = sweep.point(index)
        if all(point[name] == value for name, value in fixed.items()):
            groups[tuple(point[axis.name] for axis in shown)].append(row)
    found = {point: pooled(group, statistic) for point, group in groups.items()}

    x = shown[0]
    if len(shown) == 1 and not isinstance(x.values[0], str):
        table = np.array(sorted((*point, *result) for point, result in found.items()), dtype=float)
        series = Series(
            "mean ± standard error", table[:, 0], table[:, 1], "points", error=table[:, 2]
        )
        return Chart(title, axis_label(x), "", (series,), log_x=x.log)
    y = shown[1] if len(shown) > 1 else Axis("length", (sweep.base.parameters.length,))
    across, up = ({value: i for i, value in enumerate(axis.values)} for axis in (x, y))
    values = {
        (across[point[0]], up[point[1]] if len(shown) > 1 else 0): mean
        for point, (mean, _) in found.items()
        if mean is not None
    }
    return HeatMap(title, x, y, values)
