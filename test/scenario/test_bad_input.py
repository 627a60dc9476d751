"""Every refusal names the file, the line, the key and what would be right."""

import random
from contextlib import suppress
from pathlib import Path

import pytest

from sdop_ros.cli import main
from sdop_ros.errors import InputError
from sdop_ros.scenario import build_scenario, limits, load_scenario
from support.files import CLEAN, edited, load_text

BAD = [
    ("tolerance", "tolerence", "2: tolerence", "Did you mean tolerance?"),
    ("protocol:", "Tolerance: 1\nprotocol:", "3: tolerance", "repeats the key on line 2"),
    ("  rate", "\trate", "4", "tab"),
    ("2.0", "2,5", "4: protocol.rate", "1.5, not 1,5"),
    ("radius: 1", "radius: 1,5", "14: robots[0].region.5", "1.5, not 1,5"),
    ("[3, 0]", "[3,5, 0]", "16: robots[1].start", "1.5, not 1,5"),
    ("[-1.5, 0]", "[-1,5, 0,5]", "13: robots[0].start", "1.5, not 1,5"),
    ("[-1.5, 0]", "[-1,5, 0]", "14: robots[0].region.center", "1.5, not 1,5"),
    ("radius: 1", "radius:1", "14: robots[0].region.radius:1", "space after the colon"),
    ("radius: 1", "radius: 1 m", "14: robots[0].region.radius", "plain number"),
    ("radius: 1", "radius: -1", "14: robots[0].region.radius", "more than 0"),
    ("radius: 1", "radius: 1e-300", "14: robots[0].region.radius", "at least 1e-12"),
    (", radius: 1", "", "14: robots[0].region", "lacks `radius`"),
    ("type: ball, ", "", "14: robots[0].region", "needs a `type`"),
    ("type: ball", "type: bal", "14: robots[0].region.type", "Did you mean ball?"),
    ("type: ball", "typ: ball", "14: robots[0].region.typ", "Did you mean type?"),
    ("  type: periodic\n", "", "7: graph.phases", "`type: periodic`"),
    ("angle: 0.1", "angle: 30", "10: defaults.sensing.angle", "for 30 degrees write 0.5236"),
    ("[3, 0]", "[3, 0]\n    yaw: 90", "17: robots[1].yaw", "for 90 degrees write 1.5708"),
    ("0.001", ".nan", "2: tolerance", "finite"),
    ("0.001", "1e999", "2: tolerance", "finite"),
    ("0.001", "", "2: tolerance", "not nothing"),
    ("name: r2", "name: r1", "15: robots[1].name", "already a robot's name (line 12)"),
    ("name: r1", "name: 1", "12: robots[0].name", "ROS namespace"),
    ("[r1, r2]", "[r1, R2]", "8: graph.phases[0][0][1]", "Did you mean r2?"),
    ("[r1, r2]", "[r1, r1]", "8: graph.phases[0][0]", "to itself"),
    ("[[[r1, r2]]]", "[[r1, r2]]", "8: graph.phases[0][0]", "b hears a"),
    ("[3, 0]", "[3, 0, 1]", "16: robots[1].start", "has 3 coordinates"),
    ("false", "maybe", "7: graph.directed", "true or false"),
    ("name: Café", "colour: red\nformat: 2", "2: format", "reads only 1"),
    ("name: Café", "seed: 1.5", "1: seed", "whole number"),
    ("Café", '"\\e[2J"', "1: name", "control character"),
    ("Café", "\x01", "1", "control character"),
    ("Café", "!include other.yaml", "1: name", "tag"),
    ("Café", "*nowhere", "1: name", "&nowhere"),
    ("[3, 0]", "[3, 0", "17", "begins on line 16"),
    ("robots:", "---\nrobots:", "11", "second YAML document"),
    (CLEAN, f"```yaml\n{CLEAN}```", "1", "Markdown fence"),
    (CLEAN, "# nothing\n", "1", "empty"),
    (CLEAN, "name: alone", "1", "lacks `robots`"),
]


@pytest.mark.parametrize(("old", "new", "place", "cause"), BAD, ids=[row[1][:30] for row in BAD])
def test_a_refusal_names_the_place_and_the_cause(tmp_path, old, new, place, cause):
    with pytest.raises(InputError) as refusal:
        load_text(tmp_path, edited(old, new))
    assert str(refusal.value).startswith(f"{tmp_path / 'fleet.yaml'}:{place}: ")
    assert cause in str(refusal.value)


def fleet(count, rest):
    robots = ", ".join(f"{{name: r{i}}}" for i in range(count))
    return f"robots: [{robots}]\n{rest}"


POINTS = "defaults: {start: [0], region: {type: point, center: [0]}}"
ALIASES = "".join(f"a{i}: &a{i} [{f'*a{i - 1}, ' * 9}]\n" for i in range(1, 12))
PAST_A_LIMIT = {
    "4,000,000 bytes": "#" * (limits.MAX_FILE_BYTES + 1),
    "20 levels": "[" * 100,
    "aliases expanded": f"a0: &a0 0\n{ALIASES}",
    "limit of 2,000": edited("2.0", "1" * 1_000_000 + "x"),
    "items, more than the limit of 10,000": fleet(10_001, ""),
    "has 10,004 items": edited("[4, 0], ", "[4, 0], " * 10_002),
    "handed to every robot": fleet(
        1000, f"defaults: {{region: {{type: polytope, vertices: [{'[0], ' * 1000}]}}}}"
    ),
    "complete graph": fleet(1501, POINTS),
    "phases times robots": fleet(300, f"{POINTS}\ngraph: {{type: periodic, phases: {[[]] * 999}}}"),
    r"at most 1e\+09": edited("[3, 0]", "[3e9, 0]"),
}


@pytest.mark.parametrize("cause", PAST_A_LIMIT)
def test_past_a_limit(tmp_path, cause):
    with pytest.raises(InputError, match=cause):
        load_text(tmp_path, PAST_A_LIMIT[cause])


def test_python_data_that_holds_itself():
    data = {"robots": []}
    data["robots"].append(data)
    with pytest.raises(InputError, match="nested deeper"):
        build_scenario(data)


@pytest.mark.parametrize(
    ("argument", "cause"),
    [("paper_emty", "Did you mean paper_empty?"), (".", "folder"), ("~no_one/x", "no such")],
)
def test_the_command_exits_with_2_and_one_line(capsys, argument, cause):
    assert main(["check", argument, "--json"]) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert cause in err


@pytest.mark.parametrize("key", ["robots.3.yaw", "robots.².yaw", "duration.x", "graph.los"])
def test_a_bad_change_is_named(key):
    with pytest.raises(InputError, match=f"as changed: {key}: "):
        load_scenario("paper_empty", {key: 1})


def test_mangled_files_load_or_are_refused_and_never_crash(tmp_path):
    rng = random.Random(1)
    text = Path(__file__).with_name("format_1.yaml").read_text(encoding="utf-8")
    scraps = [*"[]{}:,-&*!|'\"#?\t\n 0", "", "1e9", "null", "[]", "{}", "<<: "]
    loaded = 0
    for _ in range(200):
        at = rng.randrange(len(text))
        with suppress(InputError):
            load_text(tmp_path, text[:at] + rng.choice(scraps) + text[at + rng.randrange(4) :])
            loaded += 1
    assert 0 < loaded < 100
