"""The figures that show where the robots were."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle
from scipy.spatial.distance import pdist

from sdop_ros.analysis.plots.moments import last_known, moments, phases_apart
from sdop_ros.analysis.plots.scene import MAX_NAMED, Scene
from sdop_ros.analysis.plots.style import (
    GOOD,
    INK,
    MAP_SIZE,
    MUTED,
    legend_below,
    marker_key,
    new_figure,
)
from sdop_ros.geometry import vector

_CLOSE_UP_MARGIN = 1.25
_NAME_ROOM = 0.15  # of the close-up's reach


def path_keys() -> list[Artist]:
    path = Line2D([], [], label="path", color=MUTED)
    return [marker_key("start", "o", mfc="white"), path, marker_key("end", "o")]


def draw_paths(scene: Scene) -> Figure:
    figure = new_figure(MAP_SIZE)
    axes = figure.add_subplot()
    keys = scene.draw_world(axes)
    scene.draw_starts(axes)
    scene.draw_names(axes, scene.flatten(scene.starts))
    if len(scene.paths):
        scene.draw_paths(axes)
        scene.draw_robots(axes, last_known(scene.paths), last_known(scene.run.yaws))
        keys = path_keys() + keys
    scene.frame(axes)
    legend_below(axes, keys)
    return figure


def draw_close_up(scene: Scene) -> Figure:
    """The meeting point, as near as shows every robot and the tolerance."""
    run, tolerance = scene.run, scene.run.scenario.tolerance
    ends, estimates = last_known(scene.paths), last_known(run.estimates)[:, :2]
    optimum = run.result.optimum
    center = vector(optimum[:2]) if optimum else np.nanmean(estimates, axis=0)
    distances = np.linalg.norm(ends - center, axis=1) + scene.radii
    reach = _CLOSE_UP_MARGIN * np.nanmax([tolerance, *distances])
    figure = new_figure(MAP_SIZE)
    axes = figure.add_subplot()
    keys = [marker_key("end", "o"), *scene.draw_world(axes, tint=0.4)]
    ring = Circle(tuple(center), tolerance, fill=False, color=GOOD, ls="--", lw=1.2, zorder=6)
    axes.add_patch(ring)
    keys.append(Line2D([], [], label="tolerance", color=GOOD, ls="--", lw=1.2))
    scene.draw_robots(axes, ends, last_known(run.yaws))
    if not np.allclose(ends, estimates, equal_nan=True):
        x, y = estimates.T
        axes.scatter(x, y, 30 * scene.weight**2, scene.colours, marker="x", zorder=7)
        keys.append(marker_key("estimate", "x"))
    if _are_apart(scene, reach):
        scene.draw_names(axes, ends)
    scene.frame(axes, np.array([center - reach, center + reach]))
    legend_below(axes, keys)
    return figure


def draw_moments(scene: Scene) -> Figure:
    """Four snapshots with their open links."""
    figure = new_figure(MAP_SIZE)
    grid = figure.add_gridspec(2, 2)
    for cell, snapshot in enumerate(phases_apart(scene.run, moments(scene.run, 5)[:4]).tolist()):
        axes = figure.add_subplot(grid[cell])
        scene.draw_world(axes)
        draw_moment(scene, axes, snapshot, size=0.8)
        if cell == 0:
            scene.draw_names(axes, scene.paths[snapshot], rise=9.0)
        scene.frame(axes)
        axes.set(xlabel="", ylabel="", xticks=[])
        if scene.run.scenario.dimension > 1:
            axes.set_yticks([])
    return figure


def draw_moment(scene: Scene, axes: Axes, snapshot: int, size: float = 1.0) -> list[Artist]:
    """Draw what moves, and return it."""
    run = scene.run
    axes.set_title(f"t = {run.t[snapshot]:.1f} s", color=INK)
    return [
        scene.draw_paths(axes, until=snapshot + 1, alpha=0.45),
        *scene.draw_links(axes, snapshot),
        *scene.draw_robots(axes, scene.paths[snapshot], run.yaws[snapshot], size),
    ]


def _are_apart(scene: Scene, reach: float) -> bool:
    """Whether names at the robots' ends would stay clear of each other."""
    return len(scene.radii) <= MAX_NAMED and bool(
        np.all(np.nan_to_num(pdist(last_known(scene.paths)), nan=reach) > _NAME_ROOM * reach)
    )
