import json
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft7Validator
from jsonschema.validators import validator_for

from sdop_ros.scenario import bundled_scenarios
from sdop_ros.scenario.bundled import editor_schema_path
from sdop_ros.scenario.generate import generated_files
from sdop_ros.scenario.starter import starter
from support.files import CLEAN, edited

CHECKOUT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def validator():
    schema = json.loads(editor_schema_path().read_bytes())
    assert validator_for(schema, default=None) is Draft7Validator
    Draft7Validator.check_schema(schema)
    return Draft7Validator(schema)


@pytest.mark.parametrize("name", generated_files())
def test_it_is_current(name):
    current = (CHECKOUT / name).read_text(encoding="utf-8") == generated_files()[name]
    assert current, "run python -m sdop_ros.scenario.generate"


def test_an_editor_accepts_good_files(validator):
    every_key = Path(__file__).with_name("format_1.yaml").read_text(encoding="utf-8")
    texts = [path.read_bytes() for path in bundled_scenarios().values()]
    # Editors read YAML 1.2, in which `no` is text.
    texts += [every_key.replace("no], [no", "r1], [r1"), starter(3, "jackal", "relay"), CLEAN]
    texts.append(edited("  - name: r2", "    sensing: {mode: fixed}\n  - name: r2"))
    for text in texts:
        validator.validate(yaml.safe_load(text))


@pytest.mark.parametrize(
    ("old", "new"),
    [("tolerance", "tolerence"), ("radius: 1", "radius: 0"), ("ball", "bal"), ("r2", "2r")],
)
def test_an_editor_marks_mistakes(validator, old, new):
    assert not validator.is_valid(yaml.safe_load(edited(old, new)))
