"""The figures that show a quantity over time."""

from collections.abc import Callable, Mapping, Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullLocator

from sdop_ros.analysis.optimum import cost
from sdop_ros.analysis.palette import DISTINCT_COLOURS
from sdop_ros.analysis.plots.labels import figure_label, plain_label
from sdop_ros.analysis.plots.moments import progress
from sdop_ros.analysis.plots.scene import Scene
from sdop_ros.analysis.plots.style import (
    BAD,
    CHART_SIZE,
    GOOD,
    GUIDE,
    INK,
    new_figure,
    room_for_text,
)
from sdop_ros.analysis.recording.recorder import axis_names
from sdop_ros.analysis.run import Run
from sdop_ros.geometry import Array, vector
from sdop_ros.sensing import AngleSensing

MAX_COORDINATES = 4

# Paul Tol's high-contrast colours, so that a run is not taken for a robot.
_RUN_COLOURS = (INK, "#bb5566", "#ddaa33", "#4477aa", "#8a93a1")
_RUN_DASHES = ("-", (0, (5, 1.5)), (0, (1.5, 1)))
_FLOOR = 1e-3  # of the tolerance: where a logarithmic axis stops, and a line leaves it
_EARLY = 0.04  # of the run: motion that ends sooner needs a logarithmic clock to be seen
_MAX_PROJECTIONS = 20_000
_LEGEND_WIDTH, _KEY_WIDTH = 60, 6  # characters
_PLAIN = "{:g}".format


def draw_distance(runs: Mapping[str, Run], quantity: str) -> Figure:
    """`error` or `disagreement`, on a logarithmic scale."""
    floor = _FLOOR * min(run.scenario.tolerance for run in runs.values())

    def distances(run: Run) -> Array:
        # Without true regions the recorded error is only the disagreement again.
        known = quantity != "error" or run.scenario.regions is not None
        return vector(np.maximum(getattr(run, quantity), floor / 10.0 if known else np.nan))

    axes = _chart(runs, distances)
    _guides(axes, [run.scenario.tolerance for run in runs.values()], "tolerance")
    if quantity == "error":
        met = [r for r in runs.values() if r.result.converged and r.result.optimum and len(r.t)]
        times = vector([run.result.time_to_converge or 0.0 for run in met])
        errors = [np.interp(t, r.t, r.error) for t, r in zip(times, met, strict=True)]
        if met:
            axes.plot(times, np.maximum(errors, 1.5 * floor), "o", color=GOOD, label="met")
    axes.set(yscale="log", ylabel=f"{quantity} (m, log scale)")
    low, high = axes.get_ylim()
    axes.set_ylim(max(min(low, high / 30.0), floor), high)
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: _PLAIN(value)))
    axes.yaxis.set_minor_locator(NullLocator())
    return _finished(axes)


def draw_cost(runs: Mapping[str, Run]) -> Figure:
    axes = _chart(runs, lambda run: run.cost)
    least = [
        cost(regions, vector(run.result.optimum))
        for run in runs.values()
        if (regions := run.scenario.regions) and run.result.optimum
    ]
    _guides(axes, least, "least possible")
    axes.set_ylabel("cost (m²)")
    return _finished(axes)


def draw_clearance(runs: Mapping[str, Run]) -> Figure:
    axes = _chart(runs, lambda run: run.clearance)
    robots = [robot.config for run in runs.values() for robot in run.scenario.robots]
    _guides(axes, sorted(r.safety.clearance for r in robots if r.base.has_body)[:1], "gap to keep")
    axes.axhline(0.0, color=BAD, linewidth=1.0, label="contact")
    axes.set_ylabel("clearance (m)")
    return _finished(axes)


def draw_sensing_angle(scene: Scene) -> Figure | None:
    """None if no robot was ever far enough from a known region to have an angle."""
    robots = scene.run.scenario.robots
    shares = np.linspace(0.0, 1.0, max(_MAX_PROJECTIONS // len(robots), 2)) ** 2
    run = scene.run.select(np.unique(np.round(shares * (len(scene.run.t) - 1)).astype(int)))
    angles = np.degrees(run.sensing_angles())
    if not np.isfinite(angles).any():
        return None
    axes = new_figure(CHART_SIZE).add_subplot()
    if len(robots) <= DISTINCT_COLOURS:
        for robot, colour, series in zip(robots, scene.colours, angles.T, strict=True):
            axes.plot(run.t, series, color=colour, linewidth=1.0, label=figure_label(robot.name))
    else:
        axes.plot(run.t, np.fmax.reduce(angles, axis=1), color=INK, label="largest in the fleet")
    bounds = {r.config.sensing.angle for r in robots if isinstance(r.config.sensing, AngleSensing)}
    if bounds:
        allowed = [max(bound(t) for bound in bounds) for t in run.t.tolist()]
        axes.plot(run.t, np.degrees(allowed), label="most allowed", **{**GUIDE, "color": INK})
    _time_axis(axes, [scene.run])
    axes.set(ylabel="sensing angle (degrees)", ylim=(0.0, max(axes.get_ylim()[1], 0.1)))
    return _finished(axes)


def draw_coordinates(scene: Scene) -> Figure:
    """Each coordinate of every robot, for runs that do not fit on a plane."""
    run, (width, height) = scene.run, CHART_SIZE
    names = axis_names(run.scenario.dimension)[:MAX_COORDINATES]
    figure = new_figure((width, max(height, 1.25 * len(names))))
    for axis, name in enumerate(names):
        axes = figure.add_subplot(len(names), 1, axis + 1)
        axes.set_prop_cycle(color=list(scene.colours))
        lines = axes.plot(run.t, run.positions[..., axis], linewidth=1.5 * scene.weight)
        if len(lines) <= DISTINCT_COLOURS:
            for line, robot in zip(lines, run.scenario.names, strict=True):
                line.set_label(figure_label(robot))
        if run.result.optimum is not None:
            _guides(axes, [run.result.optimum[axis]], "optimum")
        _time_axis(axes, [run])
        axes.set_ylabel(f"{name} (m)")
        if name != names[-1]:
            axes.set_xlabel("")
            axes.tick_params(labelbottom=False)
    return _finished(figure.axes[0])


def _chart(runs: Mapping[str, Run], series: Callable[[Run], Array]) -> Axes:
    """One line for each run that has the quantity, labelled if there are several runs."""
    axes = new_figure(CHART_SIZE).add_subplot()
    for (label, run), colour, dashes in zip(runs.items(), cycle(_RUN_COLOURS), cycle(_RUN_DASHES)):
        if np.isfinite(values := series(run)).any():
            # The legend would leave out a label that begins with an underscore.
            name = f" {figure_label(label)}" if len(runs) > 1 else None
            marker = "o" if len(values) == 1 else ""
            axes.plot(run.t, values, color=colour, linestyle=dashes, marker=marker, label=name)
    _time_axis(axes, [run for run in runs.values() if len(run.t)])
    return axes


def _time_axis(axes: Axes, runs: Sequence[Run]) -> None:
    end = max(float(run.t[-1]) for run in runs)
    nearly_there = min(float(run.t[np.argmax(progress(run) >= 0.9)]) for run in runs)
    axes.set_xlabel("time (s)")
    if nearly_there < _EARLY * end and end > 10.0:
        axes.set_xscale("symlog", linthresh=1.0, linscale=0.5)
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: _PLAIN(value)))
        axes.set_xlabel("time (s, log scale)")
    axes.set_xlim(0.0, end or 1.0)
    for side in ("top", "right"):
        axes.spines[side].set_visible(False)


def _guides(axes: Axes, levels: Sequence[float], label: str) -> None:
    for index, level in enumerate(sorted(set(levels))):
        axes.axhline(level, label=None if index else label, **GUIDE)


def _finished(axes: Axes) -> Figure:
    """Put the legend above the axes, where it hides nothing, in as many columns as fit."""
    if labels := axes.get_legend_handles_labels()[1]:
        widths = sorted((len(plain_label(label)) + _KEY_WIDTH for label in labels), reverse=True)
        columns = max(1, int(np.searchsorted(np.cumsum(widths), _LEGEND_WIDTH * room_for_text())))
        axes.legend(loc="lower left", bbox_to_anchor=(0.0, 1.0), ncol=columns, borderaxespad=0.2)
    assert isinstance(axes.figure, Figure)
    return axes.figure
