"""A small scenario file, and changes to its text."""

from sdop_ros.scenario import load_scenario

CLEAN = """\
name: Café
tolerance: 0.001
protocol:
  rate: 2.0
graph:
  type: periodic
  directed: false
  phases: [[[r1, r2]]]
defaults:
  sensing: {type: angle, angle: 0.1}
robots:
  - name: r1
    start: [-1.5, 0]
    region: {type: ball, center: [0, 0], radius: 1}
  - name: r2
    start: [3, 0]
    region: {type: polytope, vertices: [[0, 0], [4, 0], [0, 4]]}
"""


def edited(old, new):
    assert old in CLEAN
    return CLEAN.replace(old, new)


def load_text(folder, content, name="fleet.yaml"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return load_scenario(path)
