format: 1
name: Three TurtleBots meet by ADMM
duration: 90
protocol:
  type: plugin
  class: "my_lab.methods:Admm"
  options: {gain: 2}
graph:
  type: periodic
  phases:
    - [[r1, r2]]
    - [[r2, r3]]
  loss: 0.2
defaults:
  base: turtlebot3_burger
robots:
  - {name: r1, start: [-2, 1], region: {type: ball, center: [-1.2, 0], radius: 0.4}}
  - {name: r2, start: [2, 1], yaw: 3.14, region: {type: box, center: [1.2, 0], size: [0.6, 1]}}
  - {name: r3, start: [0.5, -2], yaw: 1.57, region: {type: point, center: [0, -0.9]}}
