# The paper's protocol settles in the wrong place on links like these. Compare:
#   sdop sweep relay_points --set protocol.type=relay,projection --seeds 5 --out both.csv
format: 1
name: Five point robots meet by relay over lossy one-way links
duration: 60
tolerance: 0.02
protocol: {type: relay}
graph:
  type: periodic
  directed: true
  dwell: 1.0
  loss: 0.3
  phases:
    - [[r1, r2], [r3, r4], [r1, r3]]
    - [[r2, r3], [r4, r5], [r5, r1], [r1, r4]]
defaults:
  base: {type: holonomic, max_speed: 0.22}
robots:
  - {name: r1, start: [-4.5, 4], region: {type: ball, center: [3, 2.5], radius: 0.8}}
  - {name: r2, start: [4, 4.5], region: {type: box, center: [-3, 2], size: [2, 1], yaw: 0.4}}
  - name: r3
    start: [4.5, -3]
    region: {type: ellipsoid, center: [-2.5, -3], semi_axes: [1.2, 0.5], yaw: -0.6}
  - name: r4
    start: [-4, -4.5]
    region: {type: polytope, vertices: [[2, -3.5], [4, -2.5], [2.5, -1.5]]}
  - {name: r5, start: [0.5, -5], region: {type: point, center: [0.5, 4]}}
