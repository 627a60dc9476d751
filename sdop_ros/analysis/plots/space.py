"""A 3-D run in perspective."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from mpl_toolkits.mplot3d.art3d import Line3DCollection, Poly3DCollection
from scipy.spatial import ConvexHull

from sdop_ros.analysis.plots.maps import path_keys
from sdop_ros.analysis.plots.moments import last_known
from sdop_ros.analysis.plots.scene import MAX_NAMED, OPTIMUM, Scene
from sdop_ros.analysis.plots.style import MAP_SIZE, MUTED, SOLID, legend_below, scaled
from sdop_ros.geometry import Array
from sdop_ros.scenario.python_regions import corners

_CORNERS_IN_ALL = 12_000
_CORNERS_EACH = (12, 400)
_LIGHT = np.array([0.3, -0.5, 0.81])


def draw_space(scene: Scene) -> Figure:
    run, scenario = scene.run, scene.run.scenario
    figure = Figure(figsize=scaled(MAP_SIZE))
    axes: Any = figure.add_axes((0.0, 0.13, 0.91, 0.9), projection="3d", computed_zorder=False)
    regions = zip((robot.region for robot in scenario.robots), scene.colours, strict=True)
    shapes = [(region, colour, 0.13 * scene.weight**2) for region, colour in regions if region]
    shapes += [(obstacle, np.full(3, 0.5), 0.4) for obstacle in scenario.obstacles]
    count = int(np.clip(_CORNERS_IN_ALL // max(len(shapes), 1), *_CORNERS_EACH))
    clouds = [corners(shape, count) for shape, _, _ in shapes]
    faces, tints = [], []
    for cloud, (_, colour, alpha) in zip(clouds, shapes, strict=True):
        if len(cloud) <= 2:
            axes.plot(*cloud.T, color=colour, marker="D", ms=5 * scene.weight)
        else:
            triangles, brightness = _surface(cloud)
            faces += list(triangles)
            tints += [(*(shade * colour), alpha) for shade in brightness]
    if faces:
        surfaces = Poly3DCollection(faces, facecolors=tints, linewidths=0, antialiaseds=False)
        surfaces.set_rasterized(True)
        axes.add_collection3d(surfaces)
    _draw_robots(scene, axes)
    keys = [
        *path_keys()[: None if len(run.t) else 1],
        Patch(label="region", facecolor=(0, 0, 0, 0.15)),
    ]
    if scenario.obstacles:
        keys.append(Patch(label="obstacle", facecolor=SOLID))
    if run.result.optimum is not None:
        keys += axes.plot(*run.result.optimum, marker="*", label="optimum", zorder=6, **OPTIMUM)
    _frame(axes, np.vstack([scene.starts, run.positions.reshape(-1, 3), *clouds]))
    legend_below(axes, keys, drop=0.0)
    return figure


def _surface(cloud: Array) -> tuple[Array, Array]:
    """The hull's triangles, and how brightly each is lit. Joggling lets a flat shape have one."""
    solid = np.vstack([cloud, cloud.mean(axis=0)])
    hull = ConvexHull(solid, qhull_options="QJ")
    return solid[hull.simplices], 0.75 + 0.25 * hull.equations[:, :3] @ _LIGHT


def _draw_robots(scene: Scene, axes: Any) -> None:
    positions, size = scene.run.positions, 36 * scene.weight**2
    dots = {"s": size, "edgecolors": scene.colours, "depthshade": False, "zorder": 4}
    axes.scatter(*scene.starts.T, c="white", **dots)
    if len(scene.starts) <= MAX_NAMED:
        names = scene.run.scenario.names
        for name, start, colour in zip(names, scene.starts, scene.colours, strict=True):
            axes.text(*start, f"{name}\n", color=0.8 * colour, weight="bold", ha="center")
    heard = np.isfinite(positions[..., 0])
    if len(robots := np.flatnonzero(heard.any(axis=0))):
        paths = [positions[heard[:, robot], robot] for robot in robots]
        colours, width = scene.colours[robots], 1.5 * scene.weight
        axes.add_collection3d(Line3DCollection(paths, colors=colours, linewidths=width, zorder=3))
        axes.scatter(*last_known(positions)[robots].T, c=colours, **{**dots, "edgecolors": "none"})


def _frame(axes: Any, points: Array) -> None:
    low, high = np.nanmin(points, axis=0), np.nanmax(points, axis=0)
    half = np.maximum(high - low, 0.3 * (high - low).max() or 1.0) / 2.0
    for name, middle, reach in zip("xyz", (low + high) / 2.0, half, strict=True):
        axes.set(**{f"{name}lim": (middle - reach, middle + reach), f"{name}label": f"{name} (m)"})
        getattr(axes, f"{name}axis").set_pane_color((1.0, 1.0, 1.0, 0.0))
    axes.set_box_aspect(half)
    axes.locator_params(nbins=5)
    axes.tick_params(colors=MUTED)
    axes.view_init(elev=24, azim=-58)
