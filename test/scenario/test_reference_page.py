import re

from sdop_ros.scenario.schema.keys import SCENARIO
from sdop_ros.scenario.schema.reference import reference


def keys_of(schema):
    properties = schema.get("properties", {})
    yield from properties
    items = [schema["items"]] if "items" in schema else []
    for part in [*properties.values(), *schema.get("anyOf", ()), *items]:
        yield from keys_of(part)


def test_every_key_has_a_row_and_no_section_repeats_one():
    sections = [re.findall(r"^\| `(\w+)` \|", text, re.M) for text in reference().split("\n## ")]
    assert {key for rows in sections for key in rows} == set(keys_of(SCENARIO))
    assert all(len(rows) == len(set(rows)) for rows in sections)


def test_a_type_names_the_keys_that_it_needs_and_takes():
    assert re.search(r"- `scan`: .* needs `near` and `within`, and takes `mount`\.", reference())
    assert "Every type takes `directed`, `dwell`, `loss` and `delay`." in reference()
