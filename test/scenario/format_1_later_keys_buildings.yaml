# The keys of maps and models, which were added to format 1 after its release.
robots:
  - name: r1
    start: [0, 0]
    region: {type: point, center: [1, 0]}
    model: turtlebot3_burger
