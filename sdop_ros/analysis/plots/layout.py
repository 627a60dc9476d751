"""A scenario's layout, before anything has run."""

import numpy as np
from matplotlib.figure import Figure

from sdop_ros.analysis.plots.scene import Scene
from sdop_ros.analysis.plots.space import draw_space
from sdop_ros.analysis.plots.style import MAP_SIZE, legend_below, marker_key, new_figure
from sdop_ros.analysis.result import Result
from sdop_ros.analysis.run import Run
from sdop_ros.scenario import Scenario


def draw_layout(scenario: Scenario, optimum: list[float] | None) -> Figure:
    """Starts with bodies and headings, regions, search areas, obstacles and the optimum."""
    run = Run.from_rows(
        scenario, Result(optimum=optimum), metrics=[], rows=[], links_at=lambda _: []
    )
    scene = Scene(run, all_search_areas=True)
    if scenario.dimension == 3:
        return draw_space(scene)
    figure = new_figure(MAP_SIZE)
    axes = figure.add_subplot()
    keys = scene.draw_world(axes)
    starts = scene.flatten(scene.starts)
    scene.draw_robots(axes, starts, np.array([robot.config.start.yaw for robot in scenario.robots]))
    scene.draw_names(axes, starts)
    scene.frame(axes)
    legend_below(axes, [marker_key("start", "o"), *keys])
    return figure
