# Section 8 (ii) of the paper. The optimum is (0, -1).
format: 1
name: The paper's three discs that do not intersect
duration: 2000
protocol:
  stepsize: {type: harmonic, a: 20, b: 20}
graph:
  type: periodic
  dwell: 1.0
  phases:
    - [[r3, r2]]
    - [[r1, r2]]
defaults:
  sensing: {type: angle, mode: fixed, angle: {type: harmonic, a: 1, b: 50}}
robots:
  - {name: r1, start: [-3, 3], region: {type: ball, center: [-1.7320508, 0], radius: 1}}
  - {name: r2, start: [4, 2], region: {type: ball, center: [1.7320508, 0], radius: 1}}
  - {name: r3, start: [-5, -3], region: {type: ball, center: [0, -3], radius: 1}}
