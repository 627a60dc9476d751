format: 1
name: Four flying robots and four shapes in 3-D
duration: 300
graph: {type: random, directed: true, window: 3}
defaults:
  base: {type: holonomic, max_speed: 2.0}
  sensing: {type: angle, angle: {type: harmonic, a: 5, b: 20}}
robots:
  - name: d1
    start: [-5, 4, 0.5]
    region: {type: ball, center: [-1, 0.5, 2], radius: 1.6}
  - name: d2
    start: [5, 3, 4]
    region: {type: ellipsoid, center: [1.2, 0.6, 2.4], semi_axes: [2, 1, 0.8], yaw: 0.4}
  - name: d3
    start: [3, -5, 1]
    region: {type: box, center: [0.4, -1, 1.8], size: [1.5, 2.4, 1.2], yaw: 0.3}
    margin: 0.2
  - name: d4
    start: [-4, -4, 5]
    region:
      type: polytope
      vertices: [[0, 0, 1.8], [-1.5, -1, 4], [1.5, -1, 4], [0, 1.5, 4]]
    margin: 0.2
