from pathlib import Path

import numpy as np
import pytest

from sdop_ros import load_scenario
from sdop_ros.analysis.plots.labels import figure_label
from sdop_ros.analysis.plots.layout import draw_layout
from sdop_ros.analysis.plots.sweep import draw_sweep
from sdop_ros.analysis.sweep import Outcome
from sdop_ros.cli import main
from support.fleets import ball
from support.recordings import trio

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")


def test_the_layout_shows_all_that_the_scenario_places():
    scenario = load_scenario("turtlebots", {"obstacles": [ball(9, 9, 0.5)]})
    axes = draw_layout(scenario, [0.0, 0.0]).axes[0]
    keys = {text.get_text() for text in axes.get_legend().get_texts()}
    assert keys == {"start", "region", "solid object", "search area", "obstacle", "optimum"}
    points = [(9.5, 9.5), *(robot.config.start.position for robot in scenario.robots)]
    assert all(axes.viewLim.contains(*point) for point in points)


@pytest.mark.parametrize("dimension", [1, 3, 5])
def test_check_draws_a_layout_in_any_dimension(dimension, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("fleet.yaml").write_bytes(trio(dimension).source)
    assert main(["check", "fleet.yaml", "--plot"]) == 0
    assert Path("fleet_layout.png").read_bytes().startswith(b"\x89PNG")


def test_a_sweeps_figure_has_the_median_and_the_range_over_seeds():
    times = {"0.5": [4.0, 9.0, None], "0": [1.0, 2.0, 6.0]}
    rows = [
        ({"graph.loss": loss, "seed": seed}, Outcome(bool(time), time, None, 0.0, None, 9.0, 0.0))
        for loss, each in times.items()
        for seed, time in enumerate(each)
    ]
    time, _, converged = draw_sweep(rows).axes
    assert time.lines[0].get_xydata().tolist() == [[0, 2], [0.5, 6.5]]
    assert np.array(time.collections[0].get_segments())[..., 1].tolist() == [[1, 6], [4, 9]]
    assert converged.lines[0].get_ydata() == pytest.approx([100, 200 / 3])


@pytest.mark.parametrize(
    ("text", "label"), [(r"$\alpha$ = 1", r"$\alpha$ = 1"), (r"$\no$", r"\$\no\$"), ("5$", r"5\$")]
)
def test_a_label_is_mathematics_only_if_it_parses(text, label):
    assert figure_label(text) == label


def test_one_command_draws_the_papers_two_figures(tmp_path):
    options = ["--set", "duration=40", "--set", "tolerance=0.6", "--figures", "pdf"]
    assert main(["paper", "--out", str(tmp_path), "--width", "3.5in", *options]) == 0
    assert sorted(p.name for p in tmp_path.iterdir()) == ["paper_empty.pdf", "paper_nonempty.pdf"]
    assert b"/MediaBox [ 0 0 252 " in (tmp_path / "paper_empty.pdf").read_bytes()
