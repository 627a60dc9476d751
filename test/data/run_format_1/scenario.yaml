format: 1
name: Two discs
duration: 1
protocol: {rate: 5, stepsize: 1}
graph:
  type: periodic
  directed: true
  dwell: 0.4
  phases:
    - [[a, b]]
    - [[b, a]]
defaults:
  sensing: {type: angle, mode: fixed, angle: 0.1}
robots:
  - {name: a, start: [-3, 3], region: {type: ball, center: [-2, 0], radius: 1}}
  - {name: b, start: [4, 2], region: {type: ball, center: [2, 0], radius: 1}}
