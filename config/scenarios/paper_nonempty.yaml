# Section 8 (i) of the paper. Any point in all three discs is optimal.
format: 1
name: The paper's three discs that intersect
duration: 2000
protocol:
  stepsize: {type: harmonic, a: 20, b: 20}
graph:
  type: periodic
  directed: true
  dwell: 1.0
  phases:  # [a, b]: b hears a
    - [[r2, r1], [r3, r2]]
    - [[r1, r3]]
defaults:
  sensing: {type: angle, mode: fixed, angle: {type: harmonic, a: 1, b: 50}}
robots:
  - {name: r1, start: [-4, 3], region: {type: ball, center: [-1, 0], radius: 2}}
  - {name: r2, start: [3, 5], region: {type: ball, center: [1, 0], radius: 1}}
  - {name: r3, start: [-6, -3], region: {type: ball, center: [0, -2], radius: 2}}
