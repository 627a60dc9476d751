# Each robot is told only a disc that holds its object, and finds the object with an LDS-01.
# `region` is for the simulator and the scoring: no agent reads it.
format: 1
name: A round, an oval and a box-shaped object, found by laser
duration: 120
protocol:
  stepsize: {type: harmonic, a: 4, b: 8}
defaults:
  margin: 0.2
robots:
  - name: r1
    start: [-2.6, 1.8]
    sensing: {type: scan, near: [-1.5, 0.3], within: 0.7}
    region: {type: ball, center: [-1.4, 0.4], radius: 0.35}
  - name: r2
    start: [2.6, 2.0]
    sensing: {type: scan, near: [1.4, 0.7], within: 0.8}
    region: {type: ellipsoid, center: [1.4, 0.6], semi_axes: [0.55, 0.3], yaw: 1.2}
  - name: r3
    start: [-1.8, -2.2]
    sensing: {type: scan, near: [0.1, -1.5], within: 0.8}
    region: {type: box, center: [0, -1.5], size: [0.9, 0.5], yaw: 0.2}
