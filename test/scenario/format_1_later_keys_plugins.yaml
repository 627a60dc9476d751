# The keys of plugins, which were added to format 1 after its release.
protocol:
  type: plugin
  class: "my_lab.methods:Admm"
  options: {gain: 2}
robots:
  - name: r1
    start: [0, 0]
    sensing:
      type: plugin
      class: "my_lab.sensors:Nearest"
      options: {beams: 3}
      near: [1, 0]
      within: 0.5
