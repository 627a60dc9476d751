import math

import pytest
import yaml

from sdop_ros import InputError, load_run
from sdop_ros.cli import main
from sdop_ros.scenario import load_scenario
from sdop_ros.scenario.changes import parse_changes, split_settings
from support.files import edited, load_text
from support.recordings import trio

WRITTEN = "{Kp: 2, kp: 1e-3, on: true, mode: no, id: '7', top: .inf, none: null, M: [[1, -2.5]]}"
OPTIONS = {"Kp": 2, "kp": 0.001, "on": True, "mode": "no", "id": "7"}
OPTIONS |= {"top": math.inf, "none": None, "M": [[1, -2.5]]}
PLUGIN = {"type": "plugin", "class": "lab:Method"}


def test_options_keep_their_case_and_types_however_they_are_given(tmp_path):
    text = edited("  rate: 2.0", f"  type: plugin\n  class: lab:Method\n  options: {WRITTEN}")
    changes = parse_changes([f"protocol={PLUGIN}", f"protocol.options={WRITTEN}"])
    for scenario in (
        load_text(tmp_path, text),
        trio(protocol={**PLUGIN, "options": OPTIONS}),
        load_scenario("paper_empty", changes),
    ):
        for each in (scenario, load_text(tmp_path, scenario.source)):
            assert repr(each.protocol.options) == repr(OPTIONS)
            assert each.digest == scenario.digest


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        (["protocol.type=plugin"], "needs a `class`"),
        (["protocol.class=lab:Method"], "needs `type` beside it"),
        ([f"protocol={PLUGIN}", "protocol.options=2"], "expected a mapping"),
        ([f"defaults.sensing={PLUGIN}", "defaults.sensing.within=1"], "both `near` and `within`"),
        (["graph.type=''"], "graph.type: is empty. Choose from: complete"),
        (["graph.loss"], "expected KEY=VALUE"),
        (["graph.loss=0,3"], "decimals with a point"),
        (["seed=1", "SEED=2"], "twice"),
        (["robots.r9.yaw=1"], "no 'r9'"),
    ],
)
def test_a_bad_setting_is_refused_with_its_cause(settings, cause):
    with pytest.raises(InputError, match=cause):
        load_scenario("paper_empty", parse_changes(settings))


def test_the_recording_holds_the_values_that_were_set(tmp_path):
    settings = ["duration=1", "robots[0].start=[1, 2]", "robots.r2.yaw=0.5", "defaults=null"]
    options = [word for setting in settings for word in ("--set", setting)]
    assert main(["simulate", "paper_empty", *options, "--out", str(tmp_path)]) == 1
    run = load_run(tmp_path)
    assert (run.t[-1], run.positions[0, 0].tolist(), run.yaws[0, 1]) == (1, [1, 2], 0.5)
    recorded = yaml.safe_load((tmp_path / "scenario.yaml").read_bytes())
    assert (recorded["duration"], recorded["robots"][0]["start"]) == (1, [1, 2])
    assert "defaults" not in recorded


def test_one_launch_argument_holds_several_settings():
    text = " seed=1 robots.0.start=[1, 2]; name=two words,graph={type: ring, loss: 0.1}"
    assert split_settings(text) == [
        *("seed=1", "robots.0.start=[1, 2]", "name=two words"),
        "graph={type: ring, loss: 0.1}",
    ]
