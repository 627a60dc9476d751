import codecs
import json

import pytest
import yaml

from support.files import CLEAN, edited, load_text

SAME = {
    "byte-order mark": codecs.BOM_UTF8 + CLEAN.encode(),
    **{name: CLEAN.encode(name) for name in ("utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "windows-1252": CLEAN.encode("cp1252"),
    "utf-8 with a stray byte": CLEAN.encode() + b"# 90\xb0\n",
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "ctrl-z": CLEAN + "\x1a",
    "no-break spaces": CLEAN.replace("  ", "\u00a0\u00a0"),
    "document marks": f"---\n{CLEAN}...\n",
    "json with tabs": json.dumps(yaml.safe_load(CLEAN), indent="\t"),
    "exponent": edited("0.001", "1e-3"),
    "whole number": edited("2.0", "2"),
    "quoted number": edited("2.0", "' 2.0'"),
    "typeset minus": edited("-1.5", "−1.5"),
    "negative zero": edited("[3, 0]", "[3, -0.0]"),
    "key case": edited("type: ball, center", "Type: ball, CENTER"),
    "choice case": edited("periodic", "Periodic"),
    "flag": edited("false", "No"),
    "no spaces": edited("[[0, 0], [4, 0], [0, 4]]", "[[0,0],[4,0], [0,4]]"),
    "blank sections": edited("robots:", "  ros:\nobstacles: null\nrobots:"),
    "blank over a default": edited("  - name: r2", "    sensing:\n  - name: r2"),
    "alias": edited("[0, 0], radius", "&o [0, 0], radius").replace("[[0, 0]", "[*o"),
    "merge": edited("angle: 0.1}", "<<: {angle: 0.1, type: exact}}"),
    "python tuple": edited("[3, 0]", "!!python/tuple [3, 0]"),
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_it_gives_the_clean_files_result(tmp_path, content):
    scenario = load_text(tmp_path, content)
    assert (scenario.name, scenario.tolerance, scenario.warnings) == ("Café", 0.001, ())
    clean = load_text(tmp_path, CLEAN)
    assert (scenario.document, scenario.digest) == (clean.document, clean.digest)


@pytest.mark.parametrize("name", ["no", "On", "null", "y", "e1"])
def test_names_that_yaml_would_misread_are_used(tmp_path, name):
    scenario = load_text(tmp_path, edited("r1", name))
    assert scenario.graph.links(0, {}) == {name: ("r2",), "r2": (name,)}


def test_a_path_with_spaces_and_accents_names_a_nameless_scenario(tmp_path):
    assert load_text(tmp_path, edited("name: Café\n", ""), "mon été.yaml").name == "mon été"


def test_vertices_that_are_not_convex_give_their_hull_and_a_warning(tmp_path):
    scenario = load_text(tmp_path, edited("[4, 0], ", "[4, 0], [1, 1], "))
    (warning,) = scenario.warnings
    assert ":17: robots[1].region.vertices[2]:" in warning
    assert "hull is used" in warning
    assert len(scenario.robots[1].region.vertices) == 3
    assert load_text(tmp_path, edited("[4, 0], ", "[4, 0], [2, 2], ")).warnings == ()


def test_two_robots_on_one_absolute_topic_get_a_warning(tmp_path):
    shared = edited("defaults:", "defaults:\n  ros: {cmd_vel_topic: /cmd_vel}")
    (warning,) = load_text(tmp_path, shared).warnings
    assert "r1 and r2 both use /cmd_vel" in warning
