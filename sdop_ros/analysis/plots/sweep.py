"""A sweep's table as a figure, with the spread over seeds."""

import math
from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sdop_ros.analysis.palette import robot_colour
from sdop_ros.analysis.plots.labels import figure_label
from sdop_ros.analysis.plots.style import CHART_SIZE, new_figure
from sdop_ros.analysis.sweep import Outcome
from sdop_ros.scenario.parsing.options import NUMBER
from sdop_ros.scenario.write import flow_text

_PANELS = {
    "time_to_converge": "time to meet (s)",
    "error": "final error (m)",
    "min_clearance": "least\nclearance (m)",
    "converged": "converged (%)",
}
_PANEL_HEIGHT, _KEY_HEIGHT = 1.5, 0.22  # inches
_LEAST_ERROR = 1e-9  # m, where the logarithmic axis ends
_MAX_IN_LEGEND = 12
_ROOM_FOR_TICKS = 50  # characters

# By the values of the other keys, and then by the value of the first key.
_Series = dict[str, dict[str, list[Outcome]]]


def draw_sweep(rows: Sequence[tuple[Mapping[str, Any], Outcome]]) -> Figure:
    """The first key runs along x, and each combination of the others is a line.

    A mark is the median over the seeds, and its bar reaches from the least to the greatest.
    """
    key, series = _grouped(rows)
    ticks = list(next(iter(series.values())))
    is_numeric = all(NUMBER.fullmatch(tick) for tick in ticks)
    places = np.array([float(t) for t in ticks] if is_numeric else range(len(ticks)), dtype=float)
    is_logarithmic = bool(is_numeric and 0.0 < 30.0 * places.min() < places.max())
    panels = [name for name in _PANELS if any(getattr(o, name) is not None for _, o in rows)]
    listed = len(series) if 1 < len(series) <= _MAX_IN_LEGEND else 0
    figure = new_figure((CHART_SIZE[0], 0.5 + _PANEL_HEIGHT * len(panels) + _KEY_HEIGHT * listed))
    column = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    for axes, name in zip(column, panels, strict=True):
        for index, (label, marker) in enumerate(zip(series, cycle("os^Dv"))):
            # Side by side, so that one line's bars do not hide another's.
            aside = 0.03 * (index / (len(series) - 1) - 0.5) if len(series) > 1 else 0.0
            x = _shifted(places, aside, is_logarithmic=is_logarithmic)
            values = [_values(series[label].get(tick, []), name) for tick in ticks]
            style = {
                "color": robot_colour(index),
                "marker": marker,
                "ls": "-" if is_numeric else "",
            }
            _draw_spread(axes, x, values, label=f" {figure_label(label)}", **style)
        axes.set(ylabel=_PANELS[name], yscale="log" if name == "error" else "linear")
    column[-1].set(ylim=(-8, 108), xlabel=figure_label(key))
    if is_logarithmic:
        column[-1].set_xscale("log")
    if not is_numeric or len(ticks) <= _MAX_IN_LEGEND:
        crowded = len(ticks) * max(map(len, ticks)) > _ROOM_FOR_TICKS
        slant = {"rotation": 20, "ha": "right"} if crowded else {}
        column[-1].set_xticks(places, list(map(figure_label, ticks)), **slant)
    if not is_numeric:
        column[-1].set_xlim(-0.5, len(ticks) - 0.5)
    if listed:
        column[0].legend(loc="lower left", bbox_to_anchor=(0.0, 1.0), borderaxespad=0.2)
    return figure


def _grouped(rows: Sequence[tuple[Mapping[str, Any], Outcome]]) -> tuple[str, _Series]:
    texts = [({key: flow_text(value) for key, value in row.items()}, o) for row, o in rows]
    varied = [key for key in texts[0][0] if len({row[key] for row, _ in texts}) > 1]
    first, *others = [key for key in varied if key != "seed"] or varied or [""]
    series: _Series = {}
    for row, outcome in texts:
        label = ", ".join(f"{key.rpartition('.')[2]} = {row[key]}" for key in others)
        series.setdefault(label, {}).setdefault(row.get(first, ""), []).append(outcome)
    return first, series


def _values(outcomes: Sequence[Outcome], name: str) -> list[float]:
    known = [value for outcome in outcomes if (value := getattr(outcome, name)) is not None]
    if name == "converged":
        return [100.0 * float(np.mean(known))] if known else []
    return [max(value, _LEAST_ERROR) for value in known] if name == "error" else known


def _shifted(places: Any, share: float, *, is_logarithmic: bool) -> Any:
    if is_logarithmic:
        return places * (places.max() / places.min()) ** share
    return places + share * np.ptp(places)


def _draw_spread(axes: Axes, x: Any, values: Sequence[list[float]], **style: Any) -> None:
    order = np.argsort(x)
    spreads = [np.percentile(each or [math.nan], [0, 50, 100]) for each in values]
    least, median, greatest = np.array(spreads)[order].T
    axes.vlines(x[order], least, greatest, color=style["color"], linewidth=1.0)
    axes.plot(x[order], median, markersize=4, **style)
