"""The scenarios and the client in the manual's pages on robots and nodes work as printed."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from sdop_ros.scenario import build_scenario

DOCS = Path(__file__).parents[2] / "docs"


def examples(page, language):
    return re.findall(f"```{language}\n(.*?)```", (DOCS / page).read_text("utf-8"), re.DOTALL)


def test_the_scenarios_for_real_robots_load():
    scenarios = [build_scenario(yaml.safe_load(text)) for text in examples("hardware.md", "yaml")]
    sources = [scenario.robots[0].config.ros.pose_source for scenario in scenarios]
    assert sources == ["odom_from_start", "amcl"]
    assert not any(scenario.warnings for scenario in scenarios)


@pytest.mark.ros
def test_the_client_waits_until_the_robots_have_met(lab):
    from std_msgs.msg import Bool

    from support.ros.plant import LATCHED

    met = lab.node.create_publisher(Bool, "/sdop/met", LATCHED)
    met.publish(Bool(data=False))
    (program,) = examples("nodes.md", "python")
    (lab.folder / "client.py").write_text(program)
    client = subprocess.Popen([sys.executable, lab.folder / "client.py"], env=lab.environment)
    try:
        lab.wait_for(met.get_subscription_count)
        assert client.poll() is None
        met.publish(Bool(data=True))
        lab.wait_for(lambda: client.poll() is not None)
        assert client.returncode == 0
    finally:
        client.kill()
        client.wait()
