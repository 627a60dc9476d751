"""A run's world and robots, seen on the plane of the first two axes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection, PolyCollection
from matplotlib.colors import ListedColormap
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Patch
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Affine2D

from sdop_ros.analysis.palette import robot_colour
from sdop_ros.analysis.plots.style import GUIDE, INK, MUTED, SOLID, marker_key
from sdop_ros.analysis.run import Run
from sdop_ros.geometry import Array, ConvexSet, vector
from sdop_ros.maps.occupancy_map import UNKNOWN, OccupancyMap
from sdop_ros.sensing import ScanSensing

MAX_NAMED = 12
MAX_LINKED = 50
"""Beyond this many robots, names and then links would hide the picture."""

OPTIMUM: dict[str, Any] = {"color": INK, "ms": 15, "mec": "white", "mew": 0.6, "ls": "none"}
_BOX_RATIO = 0.8
_PADDING = 1.2
_OBSTACLE: dict[str, Any] = {"facecolor": "#dde1e7", "edgecolor": MUTED, "hatch": "////"}
_WALL, _UNKNOWN = "#4a4f57", "#eef0f3"


class Scene:
    """On a line, each robot gets a lane of its own in place of the second axis."""

    def __init__(self, run: Run, *, all_search_areas: bool = False) -> None:
        """By default a search area is drawn only in place of a region that is unknown."""
        self.run = run
        robots = run.scenario.robots
        self.colours = vector([robot_colour(index) for index in range(len(robots))])
        self.radii = vector([robot.config.base.radius for robot in robots])
        self.weight = min(1.0, (MAX_NAMED / len(robots)) ** 0.35)
        """How boldly to draw each robot: less so in a crowd."""
        self.starts = vector([robot.config.start.position for robot in robots])
        self.paths = self.flatten(run.positions)
        self._on_a_line = run.scenario.dimension == 1
        self._crowded = len(robots) > MAX_LINKED
        self._regions = self._outlines([robot.region for robot in robots])
        self._objects = self._outlines([robot.solid for robot in robots])
        self._obstacles = self._outlines(run.scenario.obstacles)
        self._searched = self._outlines(
            [
                r.config.sensing.disc
                if (all_search_areas or r.region is None)
                and isinstance(r.config.sensing, ScanSensing)
                else None
                for r in robots
            ]
        )

    def flatten(self, points: Array) -> Array:
        """Points by robot, as they are drawn."""
        if points.shape[-1] > 1:
            return points[..., :2]
        lanes = np.broadcast_to(np.arange(points.shape[-2])[:, None], points.shape)
        return np.concatenate([points, lanes], axis=-1)

    def frame(self, axes: Axes, around: Array | None = None) -> None:
        """Show these points, or else everything, to the same scale on both axes."""
        if around is None:
            shapes = (self._regions, self._obstacles, self._searched)
            outlines = [outline for group in shapes for outline in group.values()]
            reach = self.radii[:, None]
            ends = [(self.paths + side).reshape(-1, 2) for side in (-reach, reach)]
            starts = self.flatten(self.starts)
            if (building := self.run.scenario.map) is not None:
                outlines.append(building.known.corners())
            around = np.vstack([starts - reach, starts + reach, *ends, *outlines])
        low, high = np.nanmin(around, axis=0), np.nanmax(around, axis=0)
        half = np.maximum(_PADDING * (high - low) / 2.0, self.run.scenario.tolerance)
        if self._on_a_line:
            half[1] += 0.5
            names = self.run.scenario.names
            named = names if len(names) <= MAX_NAMED else ()
            axes.set_yticks(range(len(named)), named)
        else:
            half = np.maximum(half, half[::-1] * [1.0 / _BOX_RATIO, _BOX_RATIO])
            axes.set_ylabel("y (m)")
        (left, bottom), (right, top) = (low + high) / 2.0 - half, (low + high) / 2.0 + half
        axes.set(xlim=(left, right), ylim=(bottom, top), xlabel="x (m)")
        axes.set_box_aspect(_BOX_RATIO)

    def draw_world(self, axes: Axes, tint: float = 1.0) -> list[Artist]:
        """Draw what stands still, and return its legend entries."""
        keys: list[Artist] = []
        if (building := self.run.scenario.map) is not None:
            keys.append(_draw_map(axes, building))
        if self._regions:
            fill = 0.14 * tint * self.weight**3
            tints = [(*self.colours[index], fill) for index in self._regions]
            self._shapes(axes, self._regions, facecolors=tints)
            keys.append(Patch(label="region", facecolor=(0, 0, 0, 0.07), edgecolor=MUTED))
        if specks := [i for i, outline in self._regions.items() if not np.ptp(outline, 0).any()]:
            x, y = np.transpose([self._regions[index][0] for index in specks])
            axes.scatter(x, y, 30 * self.weight**2, self.colours[specks], marker="D", zorder=2)
            keys.append(marker_key("point region", "D", ms=5))
        if self._objects:
            self._shapes(axes, self._objects, facecolors=SOLID)
            keys.append(Patch(label="solid object", facecolor=SOLID, edgecolor=MUTED))
        if self._searched:
            self._shapes(axes, self._searched, facecolors="none", linestyles=":")
            keys.append(Line2D([], [], label="search area", color=MUTED, linestyle=":"))
        if self._obstacles:
            axes.add_collection(PolyCollection(list(self._obstacles.values()), **_OBSTACLE))
            keys.append(Patch(label="obstacle", **_OBSTACLE))
        if (optimum := self.run.result.optimum) is not None:
            if self._on_a_line:
                keys.append(axes.axvline(optimum[0], label="optimum", **GUIDE))
            else:
                # Under a few robots it still shows; under a crowd it would not.
                layer = 4.5 if len(self.radii) <= MAX_NAMED else 6
                keys += axes.plot(*optimum[:2], "*", label="optimum", zorder=layer, **OPTIMUM)
        return keys

    def draw_paths(self, axes: Axes, until: int | None = None, alpha: float = 1.0) -> Artist:
        lines = LineCollection(
            list(self.paths[:until].swapaxes(0, 1)),
            colors=self.colours,
            linewidths=1.5 * self.weight,
            alpha=alpha * self.weight**0.5,
            rasterized=self._crowded,
            zorder=3,
        )
        return axes.add_collection(lines)

    def draw_starts(self, axes: Axes) -> None:
        x, y = self.flatten(self.starts).T
        size, width = 36 * self.weight**2, 1.4 * self.weight
        axes.scatter(x, y, size, "white", edgecolor=self.colours, linewidths=width, zorder=4)

    def draw_robots(self, axes: Axes, at: Array, yaws: Array, size: float = 1.0) -> list[Artist]:
        """A dot for each robot, and its body to scale with a line for its heading."""
        area = np.where(self.radii > 0.0, 10.0, 45.0) * (size * self.weight) ** 2
        x, y = at.T
        drawn: list[Artist] = [axes.scatter(x, y, area, self.colours, linewidths=0, zorder=5)]
        bodies = np.flatnonzero((self.radii > 0.0) & np.isfinite(at[:, 0]))
        if len(bodies) and not self._on_a_line:
            centers, radii, colours = at[bodies], self.radii[bodies], self.colours[bodies]
            ahead = np.column_stack([np.cos(yaws[bodies]), np.sin(yaws[bodies])])
            noses = np.stack([centers, centers + radii[:, None] * ahead], axis=1)
            discs = PatchCollection(
                list(map(Circle, centers, radii)),
                facecolors=0.55 + 0.45 * colours,
                edgecolors=colours,
                zorder=4,
            )
            headings = LineCollection(list(noses), colors=colours, linewidths=1.2, zorder=4)
            drawn += [axes.add_collection(discs), axes.add_collection(headings)]
        return drawn

    def draw_names(self, axes: Axes, at: Array, rise: float = 11.0) -> list[Artist]:
        if len(at) > MAX_NAMED or self._on_a_line:
            return []
        style: dict[str, Any] = {"textcoords": "offset points", "ha": "center", "zorder": 7}
        style |= {"path_effects": [withStroke(linewidth=2.5, foreground="white")]}
        style |= {"va": "center", "weight": "bold"}
        # On the side away from the others, where no path leads.
        middle = np.nanmean(at[:, 1])
        names = [
            axes.annotate(
                name, (x, y), (0, np.copysign(rise, y - middle)), color=0.8 * colour, **style
            )
            for name, (x, y), colour in zip(self.run.scenario.names, at, self.colours, strict=True)
            if np.isfinite(x)
        ]
        for name in names:
            name.set_in_layout(False)
        return list(names)

    def draw_links(self, axes: Axes, snapshot: int) -> list[Artist]:
        """A line for each open link, with an arrowhead at the hearer if it runs one way."""
        if self._crowded:
            return []
        at = dict(zip(self.run.scenario.names, self.paths[snapshot], strict=True))
        arcs = set(self.run.links_at(float(self.run.t[snapshot])))
        heard = [(a, b) for a, b in sorted(arcs) if np.isfinite(at[a] + at[b]).all()]
        both_ways = [(at[a], at[b]) for a, b in heard if (b, a) in arcs and a < b]
        width = self.weight**2
        lines = LineCollection(both_ways, colors=INK, linewidths=width, alpha=width, zorder=3.5)
        arrow = {"arrowstyle": "-|>", "color": INK, "lw": width, "shrinkA": 0, "shrinkB": 3}
        arrows = [
            axes.annotate("", tuple(at[b]), tuple(at[a]), arrowprops=arrow)
            for a, b in heard
            if (b, a) not in arcs
        ]
        return [axes.add_collection(lines), *arrows]

    def _outlines(self, shapes: Sequence[ConvexSet | None]) -> dict[int, Array]:
        def outline(index: int, shape: ConvexSet) -> Array:
            if not self._on_a_line:
                return shape.outline(36 if self._crowded else 360)
            low, high = (shape.support(vector([side]))[0] for side in (-1.0, 1.0))
            return vector([[low, -0.2], [high, -0.2], [high, 0.2], [low, 0.2]]) + vector([0, index])

        return {i: outline(i, shape) for i, shape in enumerate(shapes) if shape is not None}

    def _shapes(self, axes: Axes, outlines: dict[int, Array], **style: Any) -> None:
        edges = [(*self.colours[index], 0.8 * self.weight) for index in outlines]
        shapes = list(outlines.values())
        axes.add_collection(PolyCollection(shapes, edgecolors=edges, lw=self.weight, **style))


def _draw_map(axes: Axes, building: OccupancyMap) -> Artist:
    known = building.known
    (height, width), (x, y) = known.cells.shape, known.origin.position
    placed = Affine2D().scale(known.resolution).rotate(known.origin.yaw).translate(x, y)
    # Unlike `imshow`, this leaves the limits and the aspect of the axes alone.
    image = AxesImage(
        axes,
        cmap=ListedColormap([_UNKNOWN]),
        origin="lower",
        interpolation="nearest",
        extent=(0, width, 0, height),
        zorder=0,
    )
    image.set_data(np.ma.masked_not_equal(known.cells, UNKNOWN))
    image.set_transform(placed + axes.transData)
    image.set_clip_path(axes.patch)
    axes.add_image(image)
    walls = PolyCollection(list(known.wall_rectangles()), color=_WALL, lw=0.3, rasterized=True)
    axes.add_collection(walls, autolim=False)
    return Patch(label="wall", color=_WALL)
