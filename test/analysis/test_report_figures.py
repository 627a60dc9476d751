import numpy as np
import pytest
from matplotlib.collections import LineCollection
from matplotlib.text import Annotation

from sdop_ros import build_scenario, load_run, simulate
from sdop_ros.analysis.palette import DISTINCT_COLOURS, robot_colour
from sdop_ros.analysis.plots import charts, maps
from sdop_ros.analysis.plots.scene import Scene
from sdop_ros.analysis.report import facts, topics
from sdop_ros.geometry import Polytope
from support.fleets import ball, robots
from support.recordings import FORMAT_1_RUN, record, snapshot, status, trio

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")

BODY = {"base": {"type": "holonomic", "radius": 0.1}}
USUAL = {"paths", "close_up", "links", "error", "disagreement", "cost"}


def figures(run):
    """Every figure of the run's report, drawn, by name."""
    scenes = {"run": Scene(run)}
    drawings = [*topics.draw_places(scenes), *topics.draw_quantities(scenes)]
    for drawing in drawings:
        drawing.figure.draw_without_rendering()
    return {drawing.topic.name: drawing.figure for drawing in drawings}


def legend(figure):
    return {text.get_text() for text in figure.axes[0].get_legend().get_texts()}


def lines(figure):
    return {line.get_label(): line for line in figure.axes[0].lines}


def test_the_colours_differ_and_then_repeat():
    colours = [robot_colour(index) for index in range(DISTINCT_COLOURS + 1)]
    assert len(set(colours)) == DISTINCT_COLOURS
    assert colours[0] == colours[-1] == (0.0, 114 / 255, 178 / 255)


def test_the_map_shows_each_path_and_the_optimum_to_scale():
    run = load_run(FORMAT_1_RUN)
    figure = maps.draw_paths(Scene(run))
    axes = figure.axes[0]
    (paths,) = (c for c in axes.collections if isinstance(c, LineCollection))
    np.testing.assert_equal(paths.get_segments(), list(run.positions.swapaxes(0, 1)))
    assert lines(figure)["optimum"].get_xydata().tolist() == [run.result.optimum]
    assert np.ptp(axes.get_ylim()) / np.ptp(axes.get_xlim()) == pytest.approx(axes.get_box_aspect())
    assert all(axes.viewLim.contains(*point) for point in run.positions.reshape(-1, 2))


def test_an_arrow_points_at_the_robot_that_hears():
    run = load_run(FORMAT_1_RUN)
    first = maps.draw_moments(Scene(run)).axes[0]
    (arrow,) = (a for a in first.texts if isinstance(a, Annotation) and a.arrow_patch)
    assert run.links_at(0.0) == [("a", "b")]
    assert (arrow.xyann, arrow.xy) == ((-3, 3), (4, 2))


def test_the_charts_show_the_recorded_values_against_their_targets():
    run = load_run(FORMAT_1_RUN)
    error = charts.draw_distance({"run": run}, "error")
    np.testing.assert_equal(error.axes[0].lines[0].get_ydata(), run.error)
    assert lines(error)["tolerance"].get_ydata()[0] == 0.05
    assert lines(charts.draw_cost({"run": run}))["least possible"].get_ydata()[0] == pytest.approx(
        2
    )
    angle = lines(charts.draw_sensing_angle(Scene(run)))
    assert angle["a"].get_ydata()[0] == pytest.approx(np.degrees(0.1))
    assert angle["most allowed"].get_ydata()[0] == pytest.approx(np.degrees(0.1))


@pytest.mark.parametrize(("dimension", "lacks"), [(1, {"close_up"}), (3, set()), (6, set())])
def test_other_dimensions_add_the_coordinates(dimension, lacks):
    flat = Polytope(np.eye(3, dimension))
    drawn = figures(simulate(trio(dimension, regions={"r1": flat}, duration=1)))
    assert drawn.keys() == {*USUAL, "coordinates"} - lacks
    assert len(drawn["coordinates"].axes) == min(dimension, charts.MAX_COORDINATES)
    assert (drawn["paths"].axes[0].name == "3d") is (dimension == 3)


def test_a_run_without_true_regions_with_robots_missing(tmp_path):
    sensing = {"type": "scan", "near": [3, 3], "within": 1}
    fleet = [{"name": f"r{n}", "start": [n, 0], "sensing": sensing, **BODY} for n in (1, 2, 3)]
    r1, r2 = status("r1", [1, 0]), status("r2", [2, 0], [1.5, 0])
    scenario = build_scenario({"robots": fleet, "obstacles": [ball(0, 3, 0.5)]})
    record(tmp_path, scenario, [snapshot(0, r1), snapshot(1, r1, r2), snapshot(2, r2)])
    run = load_run(tmp_path)
    drawn = figures(run)
    assert drawn.keys() == {"paths", "close_up", "links", "disagreement", "clearance"}
    assert legend(drawn["paths"]) == {"start", "path", "end", "search area", "obstacle"}
    assert any("optimum is unknown" in note for note in facts.notes(run))
    assert "Final disagreement" in facts.outcome(run)


def test_one_snapshot_of_one_robot_at_its_point(tmp_path):
    fleet = robots(([0, 0], {"type": "point", "center": [0, 0]}))
    record(tmp_path, build_scenario({"robots": fleet}), [snapshot(0, status("r1", [0, 0]))])
    drawn = figures(load_run(tmp_path))
    assert drawn.keys() == USUAL
    assert "point region" in legend(drawn["paths"])


def test_a_crowd_has_no_names_or_links_and_one_line_for_its_angles():
    fleet = robots(*(([n, 9], ball(n, 0, 1)) for n in range(60)))
    defaults = {"sensing": {"type": "angle", "angle": 0.05}}
    data = {"duration": 0.2, "graph": {"type": "ring"}, "defaults": defaults, "robots": fleet}
    scene = Scene(simulate(build_scenario(data)))
    assert not maps.draw_moments(scene).axes[0].texts
    assert legend(charts.draw_sensing_angle(scene)) == {"largest in the fleet", "most allowed"}
