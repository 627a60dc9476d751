# The keys of maps and models, which were added to format 1 after its release.
map: ../../config/maps/office.yaml
map_known: false
robots:
  - name: r1
    start: [1, 1]
    region: {type: point, center: [1, 0]}
    model: turtlebot3_burger
    solid: true
  - name: r2
    start: [2, 1]
    region: {type: map}
    sensing: {type: scan, near: [1.4, 2.3], within: 0.7}
    look_first: true
