"""Which figures a report has, and what it says about each."""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from sdop_ros.analysis.plots import charts, maps
from sdop_ros.analysis.plots.scene import MAX_LINKED, Scene
from sdop_ros.analysis.plots.space import draw_space
from sdop_ros.analysis.run import Run
from sdop_ros.sensing import ExactSensing


class Topic(NamedTuple):
    name: str
    """Of its figures' files."""
    heading: str
    explanation: str


PATHS = Topic(
    "paths",
    "Where the robots went",
    "Each robot knows only its own region, drawn in its colour. The optimum is the point nearest "
    "to all regions at once. No robot is told where it is.",
)
CLOSE_UP = Topic(
    "close_up",
    "Where they ended",
    "A close-up of the end. Every robot's estimate must stay inside the dashed circle. Robots "
    "with a body cannot share a point, so they park around it.",
)
LINKS = Topic(
    "links",
    "Who heard whom",
    "Moments on the way. A black line is a link that was open both ways, and an arrow points at "
    f"the robot that heard. Links are drawn for fleets of up to {MAX_LINKED}.",
)
ANIMATION = Topic(
    "animation",
    "The run in motion",
    "Black lines are open links. The clock runs slowly while the robots move fast.",
)
COORDINATES = Topic(
    "coordinates",
    "Position over time",
    f"Each robot's place along each axis, up to the first {charts.MAX_COORDINATES}. The lines "
    "merge as the robots meet.",
)
ERROR = Topic(
    "error",
    "How far from the optimum",
    "Each robot keeps an estimate of the meeting point. The error is the distance from the "
    "optimum to the worst estimate. It must fall below the tolerance and stay there. The robots "
    "have met once they have also parked.",
)
DISAGREEMENT = Topic(
    "disagreement",
    "How far from agreeing",
    "The distance from the mean of the estimates to the farthest one. Robots can agree and still "
    "be wrong, so this can be small while the error is not.",
)
COST = Topic(
    "cost",
    "How good the meeting point was",
    "The sum of the squared distances from the mean estimate to every region. The optimum makes "
    "it least, and that least is zero if the regions share a point.",
)
CLEARANCE = Topic(
    "clearance",
    "How near to a collision",
    "The smallest gap between any robot's body and another body, object or obstacle.",
)
SENSING_ANGLE = Topic(
    "sensing_angle",
    "How well they sensed their regions",
    "The angle between the point that a robot steered by and the truly nearest point of its "
    "region, as seen from its estimate. Zero is perfect. There is none in or next to the region.",
)


class Drawing(NamedTuple):
    topic: Topic
    label: str | None
    """The run that it shows, or None for all of them."""
    figure: Figure


def draw_places(scenes: Mapping[str, Scene]) -> Iterator[Drawing]:
    yield from _each(scenes, PATHS, draw_paths)
    moved = {label: scene for label, scene in scenes.items() if has_rows(scene.run)}
    planar = {label: s for label, s in moved.items() if s.run.scenario.dimension > 1}
    yield from _each(planar, CLOSE_UP, maps.draw_close_up)
    yield from _each(moved, LINKS, maps.draw_moments)
    others = {label: s for label, s in moved.items() if s.run.scenario.dimension != 2}
    yield from _each(others, COORDINATES, charts.draw_coordinates)


def draw_quantities(scenes: Mapping[str, Scene]) -> Iterator[Drawing]:
    runs = {label: scene.run for label, scene in scenes.items()}
    scored = any(np.isfinite(run.cost).any() for run in runs.values())
    if scored:
        yield Drawing(ERROR, None, charts.draw_distance(runs, "error"))
    if any(map(has_rows, runs.values())):
        yield Drawing(DISAGREEMENT, None, charts.draw_distance(runs, "disagreement"))
    if scored:
        yield Drawing(COST, None, charts.draw_cost(runs))
    if any(np.isfinite(run.clearance).any() for run in runs.values()):
        yield Drawing(CLEARANCE, None, charts.draw_clearance(runs))
    inexact = {label: s for label, s in scenes.items() if _senses_inexactly(s.run)}
    yield from _each(inexact, SENSING_ANGLE, charts.draw_sensing_angle)


def has_rows(run: Run) -> bool:
    return bool(np.isfinite(run.positions).any())


def _senses_inexactly(run: Run) -> bool:
    robots = run.scenario.robots
    return has_rows(run) and not all(isinstance(r.config.sensing, ExactSensing) for r in robots)


def draw_paths(scene: Scene) -> Figure:
    return draw_space(scene) if scene.run.scenario.dimension == 3 else maps.draw_paths(scene)


def _each(
    scenes: Mapping[str, Scene], topic: Topic, draw: Callable[[Scene], Figure | None]
) -> Iterator[Drawing]:
    for label, scene in scenes.items():
        if (figure := draw(scene)) is not None:
            yield Drawing(topic, label, figure)
