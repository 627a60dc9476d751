"""Every generated world, read by the real SDFormat parser."""

import os
import shutil
import subprocess
from xml.etree import ElementTree

import pytest

from sdop_ros.bringup.gazebo import sdf
from sdop_ros.bringup.gazebo.folder import export
from sdop_ros.bringup.gazebo.releases import HARMONIC, RELEASES
from sdop_ros.scenario import bundled_scenarios, load_scenario
from support.ros.gazebo import fleet, menagerie, world_of

FLAT = [name for name in bundled_scenarios() if load_scenario(name).dimension == 2]
OWN = {
    "menagerie": menagerie,
    "holonomic": lambda: fleet(*[{"base": {"type": "holonomic", "radius": 0.2}}] * 3),
    "markup": lambda: fleet({}, frame="</odom_frame><%= é %>&", name="<!-- ]]>"),
}
each_release = pytest.mark.parametrize("release", RELEASES.values(), ids=RELEASES)


@pytest.fixture(scope="module")
def parser():
    for tool in filter(shutil.which, ("gz", "ign")):

        def run(*words, tool=tool):
            return subprocess.run([tool, "sdf", *words], capture_output=True, text=True)

        if run("--versions").stdout[:1].isdigit():
            return run
    reason = "needs the SDFormat parser: sudo apt install libsdformat-dev ignition-tools"
    return pytest.fail(reason) if os.environ.get("CI") == "true" else pytest.skip(reason)


@pytest.fixture(scope="module")
def specification(parser):
    """Each element's children, as a nested dictionary."""
    text = parser("--describe", sdf.VERSION).stdout
    # The descriptions are not all well-formed XML.
    lines = (line for line in text.splitlines() if line.lstrip().startswith(("<element", "</ele")))

    def children(element):
        return {child.get("name"): children(child) for child in element}

    return children(ElementTree.fromstring("".join(lines)))


def is_valid(parser, path):
    answer = parser("--check", str(path))
    return answer.returncode == 0 and "Valid." in answer.stdout and "Error" not in answer.stderr


def unknown_tags(element, known):
    for child in element:
        if child.tag not in known:
            yield child.tag
        elif child.tag != "plugin":
            yield from unknown_tags(child, known[child.tag])


@each_release
@pytest.mark.parametrize("name", [*FLAT, *OWN])
def test_the_parser_accepts_the_world(parser, name, release, tmp_path):
    export(OWN[name]() if name in OWN else load_scenario(name), release, tmp_path)
    assert is_valid(parser, tmp_path / "world.sdf")


def test_the_parser_refuses_a_broken_world(parser, tmp_path):
    export(menagerie(), HARMONIC, tmp_path)
    path = tmp_path / "world.sdf"
    path.write_text(path.read_text().replace("<child>left_wheel", "<child>no_wheel"))
    assert not is_valid(parser, path)


@each_release
def test_every_tag_is_in_the_specification(specification, release):
    """The parser lets an unknown tag pass, so a misspelt one would just be ignored."""
    unknown = unknown_tags(world_of(menagerie(), release), specification["world"])
    assert set(unknown) == {release.sensor_frame_tag}
